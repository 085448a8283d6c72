"""What `compare_cuts` and `compare_methods` share: naming the things that they compare."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

Thing = TypeVar("Thing")


def labelled(
    given: Thing | Sequence[Thing] | Mapping[str, Thing], name_of: Callable[[Any], str]
) -> dict[str, Thing]:
    """One thing, a list or a dict, by name. A name that is taken gains its place in the list.

    An empty list counts as one thing, which the caller then refuses like any other wrong one.
    """
    listed: Any = given if isinstance(given, Mapping | list | tuple) and given else [given]
    pairs = listed.items() if isinstance(listed, Mapping) else [(name_of(x), x) for x in listed]
    things: dict[str, Thing] = {}
    for place, (name, thing) in enumerate(pairs, start=1):
        label = str(name)
        while label in things:
            label += f" ({place})"
        things[label] = thing
    return things


def case_name(problem: Any) -> str:
    """The name of a case, or of a model's case."""
    return str(getattr(getattr(problem, "case", problem), "name", ""))
