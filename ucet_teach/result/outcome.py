"""What a solve returns: a checked schedule, a proved bound and the steps that led to them."""

from __future__ import annotations

import html
import math
from collections.abc import Callable, Mapping
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal
from warnings import warn

import numpy as np
from numpy.typing import NDArray

from ..case import Array, Case
from ..case.flows import Flows
from ..case.options import Pieces
from ..case.tally import Tally
from ..errors import InputError
from .accounts import Books
from .carrying import continued
from .columns import Columns, by_hour
from .congestion import Congestion
from .prices import Prices

if TYPE_CHECKING:
    import pandas as pd

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]
FIGURES = ("cost", "quadratic_cost", "lower_bound", "emissions", "bought", "sold", "seconds")
NOISE = 1e-9  # fewer MW than this share of the peak demand are a solver's rounding
INTERRUPTED = "interrupted"  # how a result's message begins after Ctrl-C


@dataclass(frozen=True)
class Step:
    """One step of an algorithm. `cost` and `bound` are the best known once it has ended."""

    kind: str
    seconds: float
    cost: float | None = None
    bound: float | None = None
    r: float | None = None
    mu: float | None = None
    g: float | None = None
    note: str = ""
    nodes: int | None = None  # of branch and bound in this step; None if it solved no MILP


# A function to call with each step, or whether to show a live line. None shows one in Jupyter.
Progress = Callable[[Step], None] | bool | None


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """The outcome of `solve`. Without a schedule, the fields that describe one are None."""

    case: Case
    status: Status
    method: str
    solver: str
    seconds: float
    message: str = ""  # why the search ended; for an infeasible case, what is lacking
    lower_bound: float | None = None
    on: NDArray[np.int8] | None = None  # physical units × hours
    power: Array | None = None  # MW, same shape
    cost: float | None = None
    quadratic_cost: float | None = None
    emissions: float | None = None
    bought: float | None = None
    sold: float | None = None
    steps: tuple[Step, ...] = ()
    prices: Prices | None = None
    pieces: Pieces | None = None  # the fuel curves on which `cost` is counted, if known
    charge: Array | None = None  # MW, stores × hours
    discharge: Array | None = None
    shed_by_bus: Array | None = None  # MW of load not served, `case.buses` × hours
    flow: Array | None = None  # MW from `from_bus` to `to_bus`, lines × hours
    # What an `Extension` added. The validator knows no rule for these, and took them as given.
    added_by_bus: Array | None = None  # MW of supply, `case.buses` × hours
    added_cost: float = 0.0  # counted in `cost`
    added_emissions: float = 0.0  # counted in `emissions`
    values: Mapping[str, Array] = field(default_factory=dict)  # of its variables, by name

    @property
    def warnings(self) -> list[str]:
        """Everything that the reader had to say about the input."""
        return list(self.case.warnings)

    @property
    def gap(self) -> float | None:
        """(cost − lower_bound) / |cost|, or None where that has no value."""
        if self.cost is None or self.lower_bound is None:
            return None
        if not math.isfinite(self.lower_bound):
            return None
        if self.cost == 0:
            return 0.0 if self.lower_bound == 0 else None
        return (self.cost - self.lower_bound) / abs(self.cost)

    @property
    def level(self) -> Array | None:
        """Stores × hours: the MWh in each store at the end of each hour."""
        return None if self.on is None else flows_of(self).levels(self.case)

    @property
    def shed(self) -> Array | None:
        """The MW of demand not served, by hour."""
        return None if self.on is None else flows_of(self).shed

    @property
    def added_supply(self) -> Array | None:
        """The MW that an `Extension` supplied, by hour."""
        return None if self.on is None else flows_of(self).added_supply

    @property
    def congestion_rent(self) -> float | None:
        """What the loads pay beyond what the suppliers earn, each at its own bus's price."""
        return None if self.prices is None else float(congestion_of(self).rents().sum())

    @property
    def free_allowances(self) -> float | None:
        """The tonnes that the units' output earned at their `free_rate`."""
        if self.power is None:
            return None
        return float(self.case.column("free_rate") @ self.power.sum(axis=1))

    @property
    def unused_allowances(self) -> float:
        """The tonnes that were neither emitted nor sold. It is 0 without a schedule."""
        if self.emissions is None:
            return 0.0
        held = self.case.market.allowance + (self.free_allowances or 0) + (self.bought or 0)
        return max(held - self.emissions - (self.sold or 0), 0.0)

    @property
    def cost_breakdown(self) -> dict[str, float] | None:
        """The parts of `cost`: `fuel`, `starts` (stops included), `carbon` (tonnes bought less
        tonnes sold), `shedding`, and what an extension `added`."""
        return None if self.on is None else books_of(self).cost_breakdown()

    def carry_over(self, case: Case, banking: bool = False) -> Case:
        """The case for the hours that follow, with its units and stores beginning where this
        schedule leaves them. With `banking`, tonnes neither used nor sold join its allowance."""
        on, power = schedule_of(self)
        if not isinstance(case, Case):
            raise InputError(f"carry_over takes the Case of the next hours, not {case!r:.60}")
        case = continued(self.case, on, power, flows_of(self).levels(self.case)[:, -1], case)
        if not banking:
            return case
        if self.sold:
            advice = "to bank them, solve with sell_limit=0"
            warn(f"{self.sold:,.1f} t were sold, and so are not banked; {advice}", stacklevel=2)
        return case.vary(allowance=case.market.allowance + self.unused_allowances)

    def to_dict(self) -> dict[str, Any]:
        """The object that `ucet-teach solve --json` prints."""
        units = []
        if self.on is not None:
            units = [
                {"name": name, "on": on.tolist(), "power": power.tolist()}
                for name, on, power in zip(self.case.unit_names, *schedule_of(self), strict=True)
            ]
        names = ["status", "message", "method", "solver", "pieces", "warnings", *FIGURES, "gap"]
        names += ["free_allowances", "cost_breakdown", "congestion_rent"]
        return {
            "case": self.case.name,
            **{name: json_ready(getattr(self, name)) for name in names},
            "read_as": list(self.case.read_as),
            "prices": self.prices and json_ready(_price_keys(self.prices, self.case)),
            "steps": [json_ready(asdict(step)) for step in self.steps],
            "units": units,
            **_flow_keys(self),
        }

    def summary(self) -> str:
        """A few lines for a person to read."""
        return "\n".join(f"{label:<13}{text}" for label, text in self._lines())

    def schedule_frame(self) -> pd.DataFrame:
        """One row per physical unit and hour: `unit`, `hour` (from 1), `on`, `power` (MW)."""
        from ..frames import Frame

        return Frame(schedule_columns(self))

    def storage_frame(self) -> pd.DataFrame:
        """One row per store and hour: `store`, `hour` (from 1), `charge` and `discharge` (MW),
        and `level` (MWh at the hour's end)."""
        from ..frames import Frame

        return Frame(storage_columns(self))

    def lines_frame(self) -> pd.DataFrame:
        """One row per line and hour: `line`, `hour` (from 1), `flow` (MW), `loading` (its share of
        the limit) and `rent` (the flow times the rise in price along it)."""
        from ..frames import Frame

        return Frame(congestion_of(self).line_columns())

    def buses_frame(self) -> pd.DataFrame:
        """One row per bus and hour: `bus`, `hour` (from 1), `load` and `shed` (MW), `injection`
        (the MW that its lines carry away) and `price` per MWh."""
        from ..frames import Frame

        return Frame(congestion_of(self).bus_columns())

    def prices_frame(self) -> pd.DataFrame:
        """One row per hour: `hour` (from 1), `energy` per MWh, and `carbon` per tonne."""
        from ..frames import Frame

        return Frame(price_columns(self))

    def accounts_frame(self, shares: Mapping[str, float] | None = None) -> pd.DataFrame:
        """One row per physical unit and store, indexed by name: `fuel`, `energy`, `emissions`,
        `starts`, `fuel_cost`, `start_cost`, `carbon_cost`, `revenue`, `profit` and `uplift`.

        The units own the market's allowance in proportion to `shares`, a dict or Series by name,
        or else to their emissions.
        """
        from ..frames import Frame

        return Frame(books_of(self).accounts(self.prices, shares)).set_index("name")

    def steps_frame(self) -> pd.DataFrame:
        """One row per step, numbered from 1. A figure that a step lacks is NaN."""
        from ..frames import Frame

        names = [column.name for column in fields(Step)]
        frame = Frame(map(astuple, self.steps), range(1, len(self.steps) + 1), names)
        numbers = {name: float for name in names if name not in ("kind", "note")}
        return frame.astype(numbers).rename_axis("step")

    def save(self, folder: str | Path, overwrite: bool = False) -> None:
        """Write result.json and, if there is a schedule, its CSV tables and plots."""
        from .saving import save_result

        save_result(self, folder, overwrite=overwrite)

    def __str__(self) -> str:
        return self.summary()

    def __repr__(self) -> str:
        cost = "" if self.cost is None else f", cost ${self.cost:,.2f}"
        return f"<Result for {self.case.name}: {self.status}{cost}>"

    def _repr_html_(self) -> str:
        from ..frames import Frame, without_maths

        left = 'style="text-align: left"'
        rows = "".join(
            f"<tr><th {left}>{label}</th><td {left}>{html.escape(text)}</td></tr>"
            for label, text in self._lines()
        )
        page = f"<table>{rows}</table>"
        if self.on is not None:
            on, power = schedule_of(self)
            hours = range(1, self.case.hours + 1)
            output = Frame(np.where(on, power, np.nan), self.case.unit_names, hours)
            page += output.rename_axis(columns="MW in hour").to_html(
                max_rows=12, max_cols=24, na_rep="off", float_format="{:,.1f}".format, border=0
            )
        return without_maths(page)

    def _lines(self) -> list[tuple[str, str]]:
        read = [("Read", ", ".join(self.case.read_as))] * bool(self.case.read_as)
        return [*self._facts().items(), *read, *(("Warning", text) for text in self.warnings)]

    def _facts(self) -> dict[str, str]:
        case = self.case
        facts = {
            "Case": f"{case.name} ({counted(case.size, 'unit')}, {counted(case.hours, 'hour')})",
            "Status": f"{self.status}: {self.message}" if self.message else self.status,
        }
        if self.cost is not None:
            exact = "on the exact fuel curves"
            if self.pieces != "exact":
                exact = f"${self.quadratic_cost:,.2f} {exact}"
            facts["Cost"] = f"${self.cost:,.2f} ({exact})"
        if parts := self.cost_breakdown:
            shown = {kind: money for kind, money in parts.items() if money or kind == "fuel"}
            facts["Of which"] = ", ".join(f"{kind} {dollars(shown[kind])}" for kind in shown)
        if json_ready(self.lower_bound) is not None:
            gap = "" if self.gap is None else f" (gap {100 * self.gap:z.4f} %)"
            facts["Lower bound"] = f"${self.lower_bound:,.2f}{gap}"
        if self.emissions is not None and (self.emissions or case.market.allowance):
            earned = f" earned {free:,.1f} t," if (free := self.free_allowances) else ""
            facts["Emissions"] = (
                f"{self.emissions:,.1f} t (allowance {case.market.allowance:,.1f} t,{earned}"
                f" bought {self.bought:,.1f} t, sold {self.sold:,.1f} t)"
            )
        if self.on is not None:
            facts |= _network_facts(self) | _flow_facts(case, flows_of(self))
        if self.method == "reference" and facts.pop("Extension", ""):
            facts["Your edits"] = (
                f"added ${self.added_cost:z,.2f} to the cost (emissions and trades are counted as"
                " in the case)"
            )
        how = f"{self.method} on {self.solver}, {counted(len(self.steps), 'step')}"
        return facts | {"Time": f"{self.seconds:.1f} s ({how})"}


def schedule_of(result: Result) -> tuple[NDArray[np.int8], Array]:
    """`on` and `power`, or an InputError that says why the result has neither."""
    if not isinstance(result, Result):
        raise InputError(f"expected a Result, such as one of a sweep's results, not {result!r:.60}")
    if result.on is None or result.power is None:
        why = f"{result.status}: {result.message}" if result.message else result.status
        raise InputError(f"the result for {result.case.name} has no schedule ({why})")
    return result.on, result.power


def is_interrupted(result: Result) -> bool:
    return result.message.startswith(INTERRUPTED)


def despite_interrupt(message: str) -> str:
    """The message of a run that met Ctrl-C, even if its work was done by then."""
    return message if message.startswith(INTERRUPTED) else f"{INTERRUPTED}, but {message}"


def uninterrupted(result: Result) -> Result:
    """`solve` takes Ctrl-C to end itself alone. For a caller that makes many solves, raise it."""
    if is_interrupted(result):
        raise KeyboardInterrupt
    return result


def flows_of(result: Result) -> Flows:
    """The rest of the schedule, with zeros for what the result leaves out, or an InputError."""
    schedule_of(result)
    given = {part.name: getattr(result, part.name) for part in fields(Flows)}
    known = {name: value for name, value in given.items() if value is not None}
    return replace(Flows.none(result.case), **known)


def books_of(result: Result) -> Books:
    """What the accounts need, or an InputError if there is no schedule."""
    (on, power), case = schedule_of(result), result.case

    def books(pieces: Pieces) -> Books:
        tally = Tally.of(case, on > 0, power, pieces)
        return Books(case, power, tally, flows_of(result), result.bought or 0, result.sold or 0)

    if result.pieces is not None:
        return books(result.pieces)
    # A result of format version 1 does not say L, so find one that gives its cost.
    for found in map(books, (4, *range(1, 101))):
        if math.isclose(sum(found.cost_breakdown().values()), result.cost or 0, rel_tol=1e-9):
            return found
    return books("exact")


def congestion_of(result: Result) -> Congestion:
    """What the network's figures need, or an InputError if there is no schedule."""
    (_, power), case = schedule_of(result), result.case
    prices = result.prices or Prices(np.full(case.hours, np.nan), np.nan)
    return Congestion(case, power, flows_of(result), prices.by_bus(case))


def _flow_keys(result: Result) -> dict[str, Any]:
    """The part of the JSON object on stores, lines, shedding and an extension."""
    keys: dict[str, Any] = {"storage": [], "lines": [], "shed": {}, "added": None, "values": {}}
    if result.on is None:
        return keys
    case, flows = result.case, flows_of(result)
    hourly = zip(case.storage, flows.charge, flows.discharge, flows.levels(case), strict=True)
    keys["storage"] = [
        {"name": store.name, "charge": charge, "discharge": discharge, "level": level}
        for store, charge, discharge, level in hourly
    ]
    keys["lines"] = [
        {"name": line.name, "flow": flow} for line, flow in zip(case.lines, flows.flow, strict=True)
    ]
    keys["shed"] = dict(zip(shedding_buses(case), flows.shed_by_bus, strict=False))
    if flows.is_extended:
        keys["added"] = {
            "supply": flows.added_supply,
            "buses": dict(zip(case.buses, flows.added_by_bus, strict=True)),
            "cost": flows.added_cost,
            "emissions": flows.added_emissions,
        }
    keys["values"] = dict(flows.values)
    return json_ready(keys)


def _price_keys(prices: Prices, case: Case) -> dict[str, Any]:
    return {**prices._asdict(), "buses": dict(zip(case.buses, prices.by_bus(case), strict=True))}


def shedding_buses(case: Case) -> list[str]:
    """The first of the case's buses, as many as a result lists the load shed for."""
    if not case.shed_price:
        return []
    return case.buses if case.loads else case.buses[:1]


def _network_facts(result: Result) -> dict[str, str]:
    case = result.case
    if not case.lines:
        return {}
    full = int(congestion_of(result).is_full().any(axis=1).sum())
    size = f"{len(case.buses):,} buses and {counted(len(case.lines), 'line')}"
    facts = {"Network": f"{size}, of which {full or 'none'} at the limit in some hour"}
    if result.prices is not None:
        prices, rent = result.prices.by_bus(case), dollars(result.congestion_rent or 0)
        span = f"{prices.min():z,.2f} to {prices.max():z,.2f} $/MWh"
        facts["Bus prices"] = f"{span}, and a congestion rent of {rent}"
    return facts


def _flow_facts(case: Case, flows: Flows) -> dict[str, str]:
    """The summary's lines on stores, shedding and an extension."""
    facts = {}
    if case.storage:
        facts["Storage"] = (
            f"{flows.charge.sum():z,.1f} MWh charged, {flows.discharge.sum():z,.1f} MWh discharged"
            f" ({counted(len(case.storage), 'store')})"
        )
    if case.shed_price:
        facts["Load shed"] = "none"
        if hours := int((flows.shed > NOISE * max(case.demand)).sum()):
            facts["Load shed"] = f"{flows.shed.sum():,.3f} MWh in {counted(hours, 'hour')}"
    if flows.is_extended:
        facts["Extension"] = (
            f"added {flows.added_supply.sum():z,.1f} MWh, ${flows.added_cost:z,.2f} and"
            f" {flows.added_emissions:z,.1f} t (taken as given, not checked)"
        )
    return facts


def schedule_columns(result: Result) -> Columns:
    """The schedule as the columns of a table with one row per physical unit and hour."""
    on, power = schedule_of(result)
    return by_hour("unit", result.case.unit_names, on=on, power=power)


def storage_columns(result: Result) -> Columns:
    """The stores' schedule as the columns of a table with one row per store and hour."""
    flows, case = flows_of(result), result.case
    hourly = {"charge": flows.charge, "discharge": flows.discharge, "level": flows.levels(case)}
    return by_hour("store", [store.name for store in case.storage], **hourly)


def shed_columns(result: Result) -> Columns:
    """The load shed as the columns of a table with one row per bus and hour."""
    buses = shedding_buses(result.case)
    return by_hour("bus", buses, shed=flows_of(result).shed_by_bus[: len(buses)])


def price_columns(result: Result) -> Columns:
    """The prices as the columns of a table with one row per hour, or an InputError."""
    schedule_of(result)
    if result.prices is None:
        raise InputError(f"the result for {result.case.name} has no prices")
    energy, carbon = result.prices
    hours = list(range(1, len(energy) + 1))
    return {"hour": hours, "energy": energy.tolist(), "carbon": [carbon] * len(hours)}


def json_ready(value: Any) -> Any:
    """A copy made of plain Python values. JSON has no NaN or infinity, so these become None."""
    if isinstance(value, Mapping):
        return {key: json_ready(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def dollars(amount: float) -> str:
    """As in "$1,080.00" and "-$4.50"."""
    return f"{amount:z,.2f}".replace("-", "-$") if round(amount, 2) < 0 else f"${amount:z,.2f}"


def counted(number: int, noun: str) -> str:
    """As in "1 unit" and "1,080 units"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
