"""What the plots have in common: the palette, the frame, the hour axis and the legend."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

# Okabe and Ito's palette for colour-blind readers, with grey in place of black.
COLORS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#999999")
FIGURE_SIZE = (8.5, 4.0)
_LONG_LEGEND = 14  # more entries than this fit beside a plot only in small type


def axes(ax: Axes | None, title: str, xlabel: str, ylabel: str) -> Axes:
    """Title and label `ax`, or else the Axes of a new figure."""
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=FIGURE_SIZE, layout="constrained")
    ax.set_title(title, parse_math=False)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.yaxis.set_major_formatter(StrMethodFormatter("{x:z,.12g}"))
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def hour_axis(ax: Axes, first: float, last: float) -> None:
    ax.set_xlim(first, last)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 2.4, 4, 10]))


def legend(ax: Axes, entries: Sequence[tuple[Artist, str]]) -> None:
    """Labels are filled in afterwards, or Matplotlib would hide `_a` and typeset `$x$`."""
    handles, blanks = [handle for handle, _ in entries], [" "] * len(entries)
    size = "small" if len(entries) > _LONG_LEGEND else None
    box = ax.legend(
        handles, blanks, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=size
    )
    for text, (_, label) in zip(box.get_texts(), entries, strict=True):
        text.set(text=label, parse_math=False)


def short(name: str) -> str:
    """A name on one line, cut in the middle if it would crowd out the plot."""
    name = " ".join(name.split())
    return name if len(name) <= 28 else f"{name[:18]}…{name[-9:]}"
