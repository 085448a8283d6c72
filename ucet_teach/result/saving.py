"""Save a result as a folder, and load it again."""

from __future__ import annotations

import io
import json
import math
import reprlib
import warnings
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any, TypeVar, get_args

import numpy as np

from ..case import Array, Case, Line, Market, Store, Unit
from ..case.field_rules import ONLY_BUS
from ..case.flows import Flows
from ..case.options import check_pieces
from ..case.scale import Scale
from ..case.validate import audit as replay
from ..errors import InputError
from ..files import RESULT_TABLES, check_targets, csv_bytes, parse_json, read_bytes, write_files
from .outcome import (
    FIGURES,
    Result,
    Status,
    Step,
    books_of,
    congestion_of,
    json_ready,
    price_columns,
    schedule_columns,
    shed_columns,
    shedding_buses,
    storage_columns,
)
from .prices import Prices

T = TypeVar("T")

FORMAT_VERSION = 5
PICTURES = (
    "dispatch.png",
    "storage-levels.png",
    "prices.png",
    "line-loading.png",
    "bus-prices.png",
)
FILES = ("result.json", *RESULT_TABLES, *PICTURES)
MAX_RESULT_BYTES = 1_000_000_000  # about three times the result of the largest case allowed


def save_result(result: Result, folder: str | Path, *, overwrite: bool = False) -> None:
    """The work behind `Result.save`."""
    from . import network_pictures, pictures

    check_targets(folder, FILES, overwrite=overwrite)
    contents = {"result.json": json_bytes(record_of(result))}
    if result.on is not None:
        contents["schedule.csv"] = _table(schedule_columns(result))
        contents["accounts.csv"] = _table(books_of(result).accounts(result.prices))
        contents["dispatch.png"] = picture(pictures.dispatch, result)
        if result.case.storage:
            contents["schedule-storage.csv"] = _table(storage_columns(result))
            contents["storage-levels.png"] = picture(pictures.storage, result)
        if result.case.shed_price:
            contents["schedule-shed.csv"] = _table(shed_columns(result))
        if result.case.lines:
            contents["schedule-lines.csv"] = _table(congestion_of(result).line_columns())
            contents["schedule-buses.csv"] = _table(congestion_of(result).bus_columns())
            contents["line-loading.png"] = picture(network_pictures.line_loading, result)
    if result.prices is not None:
        contents["prices.csv"] = _table(price_columns(result))
        contents["prices.png"] = picture(pictures.prices, result)
        if result.case.lines:
            contents["bus-prices.png"] = picture(network_pictures.bus_prices, result)
    stale = [name for name in FILES if name not in contents]
    write_files(folder, contents, overwrite=overwrite, stale=stale)


def record_of(result: Result) -> dict[str, Any]:
    return {**result.to_dict(), "input": json_ready(asdict(result.case))}


def json_bytes(record: dict[str, Any]) -> bytes:
    """A saved file: the format's version, and then a line for each key."""
    keys = {"format_version": FORMAT_VERSION, **record}
    lines = [f'"{key}": {json.dumps(value, allow_nan=False)}' for key, value in keys.items()]
    return ("{\n" + ",\n".join(lines) + "\n}\n").encode("ascii")


def load_result(path: str | Path) -> Result:
    """Read a saved result from its folder or its result.json. The schedule is checked again."""
    return restored(*read_record(path, "result.json"), result_from)


def read_record(path: str | Path, name: str) -> tuple[Path, dict[str, Any]]:
    """The saved file, which has this `name` if `path` is a folder, and what it holds."""
    try:
        path = Path(path).expanduser()
        if path.is_dir():
            path /= name
        data = read_bytes(path, MAX_RESULT_BYTES)
        text = data.decode(json.detect_encoding(data))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (UnicodeError, RuntimeError) as error:
        raise InputError(f"{path} is damaged or is not JSON: {error}") from None

    record = parse_json(text, str(path), "format_version")
    version = record.get("format_version") if isinstance(record, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"{path} has no format_version, so it was not written by --out or save")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this release reads up to"
            f" {FORMAT_VERSION}. Upgrade ucet-teach to open it"
        )
    if ("results" in record) != (name == "sweep.json"):
        raise InputError(f"{path} is no {name}; load_result opens a result, and load_sweep a sweep")
    return path, record


def restored(path: Path, record: dict[str, Any], build: Callable[[dict[str, Any]], T]) -> T:
    """What `build` makes of a file's record, or an InputError that says how it is damaged."""
    try:
        return build(record)
    except KeyError as error:
        raise InputError(f"{path} is damaged: {error} is missing") from None
    except (TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _upgraded(record: dict[str, Any]) -> dict[str, Any]:
    """A record of any version with the keys of the present one."""
    if record["format_version"] < 2:  # it had no prices and no warnings, and did not say L
        record |= {"prices": None, "pieces": None}
        record["input"] |= {"ramping_reserve": None, "warnings": []}
    if record["format_version"] < 3:  # it had only the units to serve the demand
        record |= {"storage": [], "shed": {}, "added": None, "values": {}}
        record["input"] |= {"shed_price": [], "storage": []}
    # The fields that version 4 added all have defaults.
    if record["format_version"] < 5:  # it had one bus
        record |= {"lines": []}
        record["input"] |= {"loads": {}, "lines": []}
        if record["added"]:
            record["added"] |= {"buses": {ONLY_BUS: record["added"]["supply"]}}
    return record


def _table(columns: dict[str, list[Any]]) -> bytes:
    return csv_bytes([columns, *zip(*columns.values(), strict=True)])


def picture(draw: Callable[..., object], subject: object) -> bytes:
    """One of the plots, as a PNG file."""
    from matplotlib.figure import Figure  # unlike pyplot, it needs no display and keeps no state

    from .chart import FIGURE_SIZE

    figure, file = Figure(figsize=FIGURE_SIZE, layout="constrained"), io.BytesIO()
    draw(subject, figure.add_subplot())
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(file, format="png", dpi=150)
    return file.getvalue()


def result_from(record: dict[str, Any]) -> Result:
    record = _upgraded(record)
    status, case = record["status"], _case(record["input"])
    if status not in get_args(Status):
        raise ValueError(f"{status!r} is not a status")
    if bool(record["units"]) != (status in ("optimal", "feasible")):
        raise ValueError(f"the status {status!r} does not fit the list of units")
    figures: dict[str, Any] = {name: saved_number(record, name) for name in FIGURES}
    figures["seconds"] = saved_number(record, "seconds", required=True)
    if record["units"]:
        figures |= _schedule(record, case)
    elif any(figures[name] is not None for name in ("cost", "emissions")):
        raise ValueError("it gives a cost or emissions without a schedule")
    elif any(record[name] for name in ("storage", "lines", "shed", "added", "values")):
        raise ValueError("it gives a part of a schedule, but no units")
    texts: dict[str, Any] = {name: str(record[name]) for name in ("method", "solver", "message")}
    if (pieces := record["pieces"]) is not None:
        check_pieces(pieces)
    figures |= {"pieces": pieces, "prices": _prices(record["prices"], case)}
    steps = tuple(map(_step, record["steps"]))
    return Result(case=case, status=status, steps=steps, **(figures | texts))


def _schedule(record: dict[str, Any], case: Case) -> dict[str, Any]:
    if [unit["name"] for unit in record["units"]] != case.unit_names:
        raise ValueError("the schedule's units are not those of the case")
    on, power = ([unit[key] for unit in record["units"]] for key in ("on", "power"))
    if any(len(row) != case.hours for row in on + power):
        raise ValueError(f"not every unit has a schedule for {case.hours} hours")
    scale = Scale.of(case)
    if record["format_version"] == 1:  # its tolerances did not shrink with a small case
        scale = Scale(*np.maximum(scale, 1))
    flows = _flows(record, case)
    audit = replay(case, on, power, 4, scale, flows)
    if audit.faults:
        raise ValueError(f"the schedule breaks a rule ({audit.faults[0]})")
    saved_number(record, "cost", required=True)  # it depends on L, so the audit's may differ
    for name in ("quadratic_cost", "emissions", "bought", "sold"):
        saved = saved_number(record, name, required=True)
        if not math.isclose(saved, getattr(audit, name), rel_tol=1e-6, abs_tol=1e-4):
            raise ValueError(f"{name} is {saved}, but the schedule gives {getattr(audit, name)}")
    return {"on": np.array(on, dtype=np.int8), "power": np.array(power, dtype=float), **vars(flows)}


def _flows(record: dict[str, Any], case: Case) -> Flows:
    for key, parts in (("storage", "stores"), ("lines", "lines")):
        if [part["name"] for part in record[key]] != [part.name for part in getattr(case, key)]:
            raise ValueError(f"the schedule's {parts} are not those of the case")
    if record["shed"].keys() != set(shedding_buses(case)):
        raise ValueError("the load shed does not fit the case's buses and shed_price")
    values = {name: _array(v, f"the values of {name!r}") for name, v in record["values"].items()}
    flows = replace(Flows.none(case), values=values)
    levels = np.zeros(flows.charge.shape)
    for row, store in enumerate(record["storage"]):
        flows.charge[row], flows.discharge[row], levels[row] = (
            _hourly(store[key], case, f"the {key} of {store['name']}")
            for key in ("charge", "discharge", "level")
        )
    if not np.allclose(levels, flows.levels(case), rtol=1e-6, atol=1e-4):
        raise ValueError("a store's level does not follow from its charge and discharge")
    for row, line in enumerate(record["lines"]):
        flows.flow[row] = _hourly(line["flow"], case, f"the flow of {line['name']}")
    flows = replace(flows, shed_by_bus=_by_bus(record["shed"], case, "the load shed"))
    if (added := record["added"]) is not None:
        flows = replace(
            flows,
            added_by_bus=_by_bus(added["buses"], case, "the added supply"),
            added_cost=saved_number(added, "cost", required=True),
            added_emissions=saved_number(added, "emissions", required=True),
        )
        if not np.allclose(_hourly(added["supply"], case, "the added supply"), flows.added_supply):
            raise ValueError("the added supply is not the sum over its buses")
    return flows


def _hourly(saved: Any, case: Case, what: str) -> Array:
    values = _array(saved, what)
    if values.shape != (case.hours,) or not np.isfinite(values).all():
        raise ValueError(f"{what} should be a number for each of the {case.hours} hours")
    return values


def _by_bus(saved: dict[str, Any], case: Case, what: str) -> Array:
    """Buses × hours, with 0 for a bus that is left out."""
    if strangers := saved.keys() - set(case.buses):
        raise ValueError(f"{what} names a bus {min(strangers)!r}, which the case does not have")
    nothing = [0] * case.hours
    return np.array([_hourly(saved.get(bus, nothing), case, what) for bus in case.buses])


def _array(values: Any, what: str) -> Array:
    """Nested lists of numbers as an array, with NaN for null."""
    cells = np.array(values, dtype=object)
    if not all(cell is None or type(cell) in (int, float) for cell in cells.ravel()):
        raise ValueError(f"{what} should hold only numbers, in rows of one length")
    return cells.astype(float)[()]  # a lone number stays a number


def _case(record: dict[str, Any]) -> Case:
    def with_infinities(row: dict[str, Any]) -> dict[str, Any]:
        return {key: math.inf if value is None else value for key, value in row.items()}

    return Case(
        name=record["name"],
        units=tuple(Unit(**with_infinities(unit)) for unit in record["units"]),
        demand=tuple(record["demand"]),
        reserve=tuple(record["reserve"]),
        ramping_reserve=record["ramping_reserve"],
        shed_price=[math.inf if price is None else price for price in record["shed_price"]],
        storage=[Store(**store) for store in record["storage"]],
        loads=record["loads"],
        lines=[
            Line(**line | with_infinities({"limit": line["limit"]})) for line in record["lines"]
        ],
        warnings=record["warnings"],
        read_as=record.get("read_as", ()),
        market=Market(**with_infinities(record["market"])),
    )


def _prices(record: dict[str, Any] | None, case: Case) -> Prices | None:
    if record is None:
        return None
    energy = [
        saved_number({"a price": price}, "a price", required=True) for price in record["energy"]
    ]
    if len(energy) != case.hours:
        raise ValueError(f"it should have {case.hours} energy prices, not {len(energy)}")
    buses = record["buses"] if case.lines else dict.fromkeys(case.buses, energy)
    by_bus = {bus: _hourly(buses[bus], case, f"the price at bus {bus}") for bus in case.buses}
    return Prices(np.array(energy), saved_number(record, "carbon", required=True), by_bus)


def _step(record: dict[str, Any]) -> Step:
    figures = {name: saved_number(record, name) for name in ("cost", "bound", "r", "mu", "g")}
    seconds = saved_number(record, "seconds", required=True)
    nodes = record.get("nodes")  # version 1 did not count them
    if nodes is not None and (type(nodes) is not int or nodes < 0):
        raise ValueError(f"nodes should be a whole number, not {nodes!r}")
    return Step(str(record["kind"]), seconds, note=str(record["note"]), nodes=nodes, **figures)


def saved_number(record: dict[str, Any], name: str, *, required: bool = False) -> Any:
    value = record[name]
    if value is None and not required:
        return None
    if type(value) not in (int, float) or not math.isfinite(value):
        raise ValueError(f"{name} should be a number, not {reprlib.repr(value)}")
    return float(value)
