"""Algorithm CP as the fast solver runs it. `ucet_teach.reference` has the paper's box as printed.

Steps 0 to 2 choose a trial point, and `examine` takes it through steps 3 to 6.
"""

from __future__ import annotations

import itertools

from ..case import Array
from ..model.cuts import OuterApproximation
from ..model.fleet import Indices
from .examine import Examination
from .finders import Stage, finders
from .linear_approximation import linear_approximation
from .run import Part, Run


def center_point(run: Run, part: Part, labels: Indices) -> Array | None:
    """Run CP on the model in which units with equal `labels` form a group.

    Returns None when there is no more to do, or else the commitment on which it stalled: the
    groups promise more than their units can deliver, and must be broken up.
    """
    settings, engine = run.settings, run.engine
    outer = OuterApproximation(run.model(part, labels), settings.cuts)

    # 0) Initialisation: LA gives the cuts Ω^R and the center.
    relaxed = None
    if settings.relax_first:
        record = run.recorder(proves=part.is_whole)  # by symmetry, lockstep costs an LP nothing
        relaxed = linear_approximation(outer, engine, settings, record, engine.remaining / 2)
        if relaxed is None:
            return None
    stage, iteration = Stage(run, part, labels, outer, relaxed), itertools.count()

    for finder in finders(stage):
        verdict = "again"
        while verdict == "again" and not run.finished:
            # 1) and 2) The ellipsoid factor, and a trial point such as the center (29).
            trial = finder.find(settings.mu_at(next(iteration)))
            if trial is None:
                break
            examination = Examination(stage, trial.x)
            finder.record(trial, examination.g)
            # 3) and 4) A center with no room around it ends the search. The paper also wants it
            # feasible, but points tied at r = 0 need never be: any schedule in hand will do.
            if run.finished or (trial.no_room and run.best):
                return None
            # 5) and 6) Can its commitment meet the cap (31), and at what least cost (30)?
            verdict = finder.judge(trial, examination.dispatch_and_cut())
            if verdict == "stalled" and not run.finished:
                return examination.on
    return None
