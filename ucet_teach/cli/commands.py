"""The `ucet-teach` command. Each subcommand imports only what it needs, to start quickly."""

from __future__ import annotations

import argparse
import io
import json
import os
import sys
import warnings
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NoReturn

from ..arguments import BAD_INPUT, NO_ANSWER, SUCCESS, Parser, folder_name
from ..errors import InputError, SolverError
from . import notebooks_command, sweep_command


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # some consoles lack é or ≤
    try:
        status = _run(list(sys.argv[1:] if argv is None else argv))
        print(end="", flush=True)
        return status
    except OSError as error:
        if not isinstance(error, BrokenPipeError):  # which is normal with `| head`
            print(f"ucet-teach: {error}", file=sys.stderr)
        try:
            print(end="", flush=True)
        except OSError:  # Python would try again on its way out, and complain
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return NO_ANSWER


def _run(argv: list[str]) -> int:
    report: dict[str, Any] = {}  # what --json prints; a result outlives an error in saving it
    try:
        if argv[:1] == ["bench"]:
            from ..bench import main as bench

            return bench(argv[1:])
        options = _parser().parse_args(argv)
        with warnings.catch_warnings():
            warnings.showwarning = lambda text, *_, **__: print(f"warning: {text}", file=sys.stderr)
            status = options.run(options, report)
    except SystemExit as stop:  # argparse has answered --help or --version, or refused a flag
        if not isinstance(stop.code, int):
            raise
        return stop.code
    except (InputError, SolverError, KeyboardInterrupt, MemoryError) as error:
        wording = {KeyboardInterrupt: "interrupted", MemoryError: "out of memory"}
        report["error"] = wording.get(type(error), str(error))
        print(f"ucet-teach: {report['error']}", file=sys.stderr)
        status = BAD_INPUT if isinstance(error, InputError) else NO_ANSWER
    if "--json" in argv:
        print(json.dumps(report, allow_nan=False))
    return status


def _case(options: argparse.Namespace) -> Any:
    from ..inputs.library import load

    case = load(options.case, options.first, options.hours, mapping=options.mapping)
    return case.vary(**dict(options.set)) if options.set else case


def _setting(text: str) -> tuple[str, float]:
    field, _, number = text.partition("=")
    try:
        return field.strip().replace("-", "_"), float(number)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not FIELD=NUMBER") from None


def _solve_options(options: argparse.Namespace) -> dict[str, Any]:
    names = ("method", "gap", "time_limit", "solver", "pieces", "threads")
    return {name: value for name in names if (value := getattr(options, name)) is not None}


def _solve(options: argparse.Namespace, report: dict[str, Any]) -> int:
    from ..files import check_targets
    from ..result.outcome import is_interrupted
    from ..result.progress import live_progress
    from ..result.saving import FILES
    from ..solver import solve

    case = _case(options)
    if options.out is not None:
        check_targets(options.out, FILES, overwrite=options.overwrite)
    with live_progress(f"solving {case.name}") as progress:
        result = solve(case, progress=progress, **_solve_options(options))
    if result.on is None and is_interrupted(result):
        options.out = None  # there is nothing to put in the place of an earlier result
    _save_and_print(result, options, report)
    return NO_ANSWER if result.on is None else SUCCESS


def _sweep(options: argparse.Namespace, report: dict[str, Any]) -> int:
    from ..files import check_targets
    from ..result.sweep_files import FILES

    case = _case(options)
    if options.out is not None:
        check_targets(options.out, FILES, overwrite=options.overwrite)
    found = sweep_command.study(case, options, _solve_options(options) | {"progress": True})
    has_schedule = any(result.on is not None for result in found.results)
    if found.interrupted and not has_schedule:
        options.out = None
    _save_and_print(found, options, report)
    return SUCCESS if has_schedule else NO_ANSWER


def _save_and_print(found: Any, options: argparse.Namespace, report: dict[str, Any]) -> None:
    """A result or a sweep is shown even if it cannot be saved."""
    if options.json:
        report.update(found.to_dict())
    try:
        if options.out is not None:
            found.save(options.out, overwrite=options.overwrite)
    finally:
        if not options.json:
            print(found.summary())
    if options.out is not None and not options.json:
        print(f"Saved in     {options.out}")


def _relax(options: argparse.Namespace, report: dict[str, Any]) -> int:
    from ..algebra.export import check_target
    from ..result import counted, json_ready
    from ..result.progress import live_progress
    from ..solver.relaxations import relax

    case = _case(options)
    if options.write is not None:
        check_target(options.write, options.overwrite)
    with live_progress(f"relaxing {case.name}"):
        found = relax(
            case,
            options.formulation,
            pieces=options.pieces,
            solver=options.solver,
            time_limit=options.time_limit,
        )
    if options.json:
        report.update(json_ready({"case": case.name, **asdict(found)}))
    else:
        value = "none" if found.value is None else f"${found.value:,.2f}"
        print(f"Case         {case.name}")
        print(f"Formulation  {found.formulation}")
        print(f"Status       {found.status}" + f": {found.message}" * bool(found.message))
        print(f"Value        {value}")
        print(f"Cuts         {found.cuts:,} in {counted(found.rounds, 'round')}")
        print(f"Time         {found.seconds:.1f} s")
    if options.write is not None:
        found.polyhedron.write(options.write, overwrite=options.overwrite)
        if not options.json:
            print(f"Written to   {options.write}")
    return NO_ANSWER if found.value is None else SUCCESS


def _check(options: argparse.Namespace, report: dict[str, Any]) -> int:
    from ..inputs.report import check

    found = check(options.case, options.first, options.hours, mapping=options.mapping)
    if options.json:
        report.update(found.to_dict())
        if not found:
            report["error"] = "\n".join(found.faults)
    else:
        print(found)
    if options.draft or options.out is not None:
        path = found.write_draft(options.out, overwrite=options.overwrite)
        if not options.json:
            print(f"\nWrote a draft of the mapping to {path}")
    return SUCCESS if found else BAD_INPUT


def _cases(options: argparse.Namespace, report: dict[str, Any]) -> int:
    from ..inputs.library import case_names, describe

    names = case_names()
    width = max(map(len, names))
    for name in names:
        print(f"{name:<{width}}  {describe(name)}")
    return SUCCESS


def _export(options: argparse.Namespace, report: dict[str, Any]) -> int:
    case = _case(options)
    case.export(options.folder, overwrite=options.overwrite)
    print(f"Wrote {case.name} to {options.folder}")
    return SUCCESS


class _Version(argparse.Action):
    """Looks the version up only when asked, because that is slow."""

    def __call__(self, parser: argparse.ArgumentParser, *unused: object) -> NoReturn:  # type: ignore[override]
        from importlib.metadata import PackageNotFoundError, version

        try:
            print("ucet-teach", version("ucet-teach"))
        except PackageNotFoundError:
            print("ucet-teach (not installed, run from source)")
        parser.exit()


def _pieces(text: str) -> int | str:
    return int(text) if text.isdecimal() and len(text) < 9 else text  # the solver checks it


def _parser() -> argparse.ArgumentParser:
    parser = Parser(
        prog="ucet-teach",
        description="Unit commitment with carbon emission trading: a course and a solver.",
        epilog="Exit status: 0 with an answer, 1 with none, 2 for bad input.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action=_Version, nargs=0, help="show the version and exit")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: object, purpose: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        added.set_defaults(run=run)
        return added

    solve = command("solve", _solve, "find a schedule and prove how good it is")
    sweep = command("sweep", _sweep, "solve at several carbon prices, caps or other values")
    relax = command("relax", _relax, "compute the bound of a continuous relaxation")
    check = command("check", _check, "show how each column of a case is read, without solving")
    command("cases", _cases, "list the built-in cases")
    export = command("export", _export, "write a case as CSV files or an .xlsx workbook, to edit")
    notebooks = command("notebooks", notebooks_command.run, "copy the course to a folder")
    notebooks_command.add_arguments(notebooks)
    command("bench", None, "run the comparisons in the docs")  # `_run` hands it over unparsed

    default = "default: %(default)s"
    for sub in (solve, sweep, relax, check, export):
        sub.add_argument(
            "case",
            metavar="CASE",
            help="a built-in case's name, a case folder, a workbook, a pglib-uc file or RTS_Data",
        )
        sub.add_argument(
            "--first", metavar="HOUR|DATE", help="begin at this hour (from 1), or as in 2020-07-06"
        )
        sub.add_argument("--hours", type=int, metavar="N", help="take only N hours")
        sub.add_argument(
            "--mapping",
            metavar="FILE",
            help="say which heading is which field; default: mapping.csv in the case's folder",
        )
    for sub in (solve, sweep, relax, export):
        sub.add_argument(
            "--set",
            type=_setting,
            action="append",
            metavar="FIELD=NUMBER",
            help="first change a field throughout the case, as in allowance=0 or carbon_price=30",
        )
    check.add_argument(
        "--draft", action="store_true", help="write a mapping to edit, beside the data"
    )
    check.add_argument("--out", metavar="FILE", help="write that draft to FILE instead")
    export.add_argument("folder", metavar="DIR", type=folder_name, help="where to write")
    sweep_command.add_arguments(sweep)
    methods = ("center-point", "paper", "direct", "reference")
    for sub, gaps in ((solve, "0.0005"), (sweep, "0.0005, or 0.005 with --range")):
        sub.add_argument("--method", choices=methods, default=methods[0], help=default)
        sub.add_argument(
            "--gap", type=float, help=f"stop at this gap (0.01 is 1 %%); default: {gaps}"
        )
        sub.add_argument(
            "--threads", type=int, metavar="N", help="use at most N cores; default: up to two"
        )
        sub.add_argument("--out", metavar="DIR", type=folder_name, help="save tables and plots")
    forms = ("original", "cp-la", "s-pw", "pc-pw", "tight")
    relax.add_argument("--formulation", choices=forms, default=forms[0], help=default)
    for sub, limit in ((solve, 60), (sweep, 60), (relax, 600)):
        sub.add_argument("--time-limit", type=float, default=limit, metavar="SECONDS", help=default)
        sub.add_argument("--solver", choices=("cbc", "highs"), default="cbc", help=default)
        sub.add_argument(
            "--pieces",
            type=_pieces,
            default=4,
            metavar="N|exact",
            help=f"L + 1 tangents stand in for each fuel curve: L, or exact; {default}",
        )
    for sub in (solve, sweep, relax, check):
        sub.add_argument("--json", action="store_true", help="print one JSON object, nothing else")
    relax.add_argument("--write", metavar="FILE", help="write the last LP as an .lp or .mps file")
    replaced = {solve: "a saved result in DIR", sweep: "a saved sweep in DIR"}
    replaced |= {export: "a case in DIR", relax: "FILE", check: "a mapping with the draft"}
    for sub, what in replaced.items():
        sub.add_argument("--overwrite", action="store_true", help=f"replace {what}")
    return parser
