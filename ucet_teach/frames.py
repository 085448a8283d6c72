"""How tables are shown: a name such as `$x$` stays text in Jupyter, and numbers stay plain."""

from __future__ import annotations

import pandas as pd


def without_maths(page: str) -> str:
    """Keep MathJax off some HTML. It never pairs dollar signs that sit in separate elements."""
    page = page.replace("$", "<span>$</span>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{page}</div>'


class Frame(pd.DataFrame):
    """A DataFrame whose cells are never typeset as maths."""

    @property
    def _constructor(self) -> type[Frame]:
        return Frame

    def _repr_html_(self) -> str | None:
        page = pd.DataFrame(self)._repr_html_()  # type: ignore[operator]
        return page and without_maths(page)


class PlainNumbers(Frame):
    """A table that is shown with every column, and with no exponents however its sizes differ."""

    def __repr__(self) -> str:
        with _plain_display():
            return super().__repr__()

    def _repr_html_(self) -> str | None:
        with _plain_display():
            return super()._repr_html_()


def _plain_display() -> pd.option_context:
    return pd.option_context(
        "display.float_format", pd.get_option("display.float_format") or _plain_number,
        "display.max_columns", None,
        "display.expand_frame_repr", False,
    )  # fmt: skip


def _plain_number(number: float) -> str:
    is_small = 0 < round(abs(number), 5) < 0.1  # such as a gap
    return f"{number:.5f}" if is_small else f"{number:z,.2f}"
