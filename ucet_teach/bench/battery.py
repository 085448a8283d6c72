"""A student's own rule on a real fleet: a battery, added to the reference solver's tight model."""

import mip

from .. import reference
from ..case import Case
from ..result import Progress, Result


def solve_with_battery(case: Case, megawatts: float, seconds: float, progress: Progress) -> Result:
    """Prove 1 %. The battery lasts four hours, loses 8 % each way, and begins half full."""
    model = reference.TightModel(case)
    level = half_full = 2 * megawatts
    for t in model.hours:
        charge, discharge = model.add_var(), model.add_var()
        charging = model.add_var(var_type=mip.BINARY)
        model += charge <= megawatts * charging
        model += discharge <= megawatts * (1 - charging)
        model += model.add_supply(t, lb=-megawatts) == discharge - charge
        level = level + 0.92 * charge - discharge / 0.92
        model += level >= (half_full if t == case.hours else 0)
        model += level <= 2 * half_full
    return reference.solve(model, gap=0.01, time_limit=seconds, progress=progress)
