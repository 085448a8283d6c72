"""Write linear expressions and rows as algebra, in plain text or in LaTeX, cut short when long."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..case import Array
from .names import Label, Names

MOST_TERMS = 10
MOST_LINES = 8
SYMBOLS = {"P": r"\tilde P", "eta": r"\eta", "eta_terms": r"\eta"}


class Line(NamedTuple):
    """Σ weights · x[columns], then `relation number`, or `+ number` if there is no relation."""

    columns: NDArray[np.int32]
    weights: Array
    number: float
    relation: str = ""


def as_text(line: Callable[[int], Line], count: int, names: Names | None, noun: str) -> str:
    """The first and last of `count` lines, one below the other."""
    label = (names or Names()).column
    lines = [
        f"... ({count:,} {noun} in all)"
        if k is None
        else _written(line(k), lambda j: f" {label(j)}")
        for k in _shown(count, MOST_LINES)
    ]
    return "\n".join(lines) or f"(no {noun})"


def as_latex(line: Callable[[int], Line], count: int, names: Names | None, noun: str) -> str:
    """The same lines, for Jupyter to typeset."""
    label = (names or Names()).column

    def typeset(k: int | None) -> str:
        if k is None:
            return rf"\vdots \quad \text{{({count:,} {noun} in all)}}"
        text = _written(line(k), lambda j: rf"\,{_symbol(label(j))}")
        text = re.sub(r"\.\.\. \((.*?)\)", r"\\cdots \\text{(\1)}", text)
        text = re.sub(r"(?<![\w{,])([\d.]+)e\+?(-?)0*(\d+)", r"\1 \\cdot 10^{\2\3}", text)
        return text.replace("<=", r"\le").replace(">=", r"\ge").replace("==", "=")

    body = r" \\ ".join(map(typeset, _shown(count, MOST_LINES))) or rf"\text{{(no {noun})}}"
    return rf"$\begin{{array}}{{l}} {body} \end{{array}}$"


def with_values(line: Line, x: Array) -> str:
    """A row with each variable's value in its place, and what its left side comes to."""
    line = _upright(line)
    filled = _written(line._replace(relation="", number=0), lambda j: f"*({x[j]:z.6g})")
    total = line.weights @ x[line.columns]
    excess = total - line.number
    holds = {"<=": excess <= 0, ">=": excess >= 0, "==": excess == 0}[line.relation]
    digits = next((n for n in range(6, 17) if f"{total:.{n}g}" != f"{line.number:.{n}g}"), 6)
    verdict = f"which is {'' if holds else 'not '}{line.relation} {line.number:z.{digits}g}"
    return f"{filled} = {total:z.{digits}g}, {verdict}"


def _upright(line: Line) -> Line:
    """A row with only negative terms reads better the other way round."""
    if line.relation == "<=" and len(line.weights) and (line.weights < 0).all():
        return Line(line.columns, -line.weights, -line.number, ">=")
    return line


def _written(line: Line, variable: Callable[[int], str]) -> str:
    """Positive terms come first. `variable` gives the text that follows a coefficient."""
    columns, weights, number, relation = _upright(line)
    order, terms = np.argsort(weights < 0, kind="stable"), []
    for k in _shown(len(order), MOST_TERMS):
        if k is None:
            terms.append(f"+ ... ({len(order):,} terms in all)")
            continue
        weight, name = weights[order[k]], variable(int(columns[order[k]]))
        size = f"{abs(weight):.6g}"
        term = re.sub(r"^( |\*|\\,)", "", name) if size == "1" else size + name
        terms.append(f"{'-' if weight < 0 else '+'} {term}")
    if not relation and number:
        terms.append(f"{'-' if number < 0 else '+'} {abs(number):.6g}")
    left = re.sub("^- ", "-", " ".join(terms).removeprefix("+ ")) or "0"
    return f"{left} {relation} {number:z.8g}" if relation else left


def _shown(count: int, most: int) -> list[int | None]:
    """Which of `count` things to show. None stands for those left out."""
    if count <= most:
        return [*range(count)]
    return [*range(most - 3), None, count - 2, count - 1]


def _symbol(label: Label) -> str:
    plain = label.family if len(label.family) == 1 else _upright_word(label.family)
    symbol = SYMBOLS.get(label.family, plain)
    indices = [index if index.isdecimal() else _upright_word(index) for index in label.indices]
    return f"{symbol}_{{{','.join(indices)}}}" if indices else symbol


def _upright_word(word: str) -> str:
    """A name as LaTeX. A character that might be read as a command becomes a space."""
    safe = re.sub(r"[^\w#+]", " ", word).replace("+", "{+}")
    escaped = re.sub("([_# ])", r"\\\1", safe)
    return rf"\mathrm{{{escaped}}}"
