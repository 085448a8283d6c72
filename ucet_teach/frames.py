"""Tables in which a name such as `$x$` stays text when Jupyter shows them."""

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
