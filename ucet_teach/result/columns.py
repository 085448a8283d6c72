"""Arrays of things × hours as the columns of one long table."""

from __future__ import annotations

from typing import Any

from numpy.typing import NDArray

Columns = dict[str, list[Any]]


def by_hour(noun: str, names: list[str], **hourly: NDArray[Any]) -> Columns:
    """A row for each name and hour, with the names under the heading `noun`."""
    hours = next(iter(hourly.values())).shape[1]
    return {
        noun: [name for name in names for _ in range(hours)],
        "hour": list(range(1, hours + 1)) * len(names),
        **{column: values.ravel().tolist() for column, values in hourly.items()},
    }
