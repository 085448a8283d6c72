"""Units that are written around a table: over some of its columns, or in a title or a remark.

One that plainly belongs to a column is honoured. Any other is reported if it could matter.
"""

from __future__ import annotations

from collections.abc import Sequence

from ..findings import Findings
from ..readings import BY_GUESS, Reading, TableReading
from ..vocabulary import measures
from ..vocabulary.measures import NONE, UNSTATED, Measure
from ..vocabulary.quantities import AS_IT_IS, NUMBER, TEXT
from .margins import MAY_BE_MINIMUM, Caption

ADVICE = "a mapping can give each column its unit"


def honour_or_report(table: TableReading, captions: Sequence[Caption], findings: Findings) -> None:
    open_to_doubt = [
        column
        for column in table.used
        if column.position is not None
        and column.quantity not in (TEXT, NUMBER)
        and not column.is_unit_mapped
    ]
    for caption in captions:
        _warn_of_unknown_group(caption, open_to_doubt, table, findings)
    # The row nearest the headings has the first say.
    left = [c for c in reversed(captions) if not _honoured(c, open_to_doubt, table, findings)]
    for caption in reversed(left):
        for unit, measure in measures.named_in(caption.text).items():
            bare = (column for column in open_to_doubt if column.measure == UNSTATED)
            if labels := [column.label for column in bare if _would_change(column, measure)]:
                listing = ", ".join(labels[:8]) + ", …" * (len(labels) > 8)
                findings.notes.append(
                    f"{table.source}, {caption.place}: ignoring the {caption.noun} "
                    f"{caption.text!r:.80}, so {unit} is not applied to {listing}; {ADVICE}"
                )


def _warn_of_unknown_group(
    caption: Caption, columns: list[Reading], table: TableReading, findings: Findings
) -> None:
    """`Min` is p_min under `Limits`, but not under `Voltage`."""
    if measures.parse(caption.text):
        return
    for column in columns:
        is_one_short_word = len(column.heading) <= len("Ramp") and column.basis == BY_GUESS
        if is_one_short_word and column.position in caption.over:
            reading = f"it is read as {column.field}, whatever {caption.text!r:.40} above it means"
            findings.notes.append(f"{table.place(column)}: {reading}; a mapping can say what it is")


def _honoured(
    caption: Caption, columns: list[Reading], table: TableReading, findings: Findings
) -> bool:
    """Give the caption's unit to the columns under it. False if it fits none of them."""
    under = [column for column in columns if column.position in caption.over]
    # A first cell is often a label, such as `Day`, so it is read as running text is.
    whole_cell = measures.parse(caption.text) if caption.over.start else None
    units = {caption.text: whole_cell} if whole_cell else measures.named_in(caption.text)
    if len(units) != 1 or not under or UNSTATED in units.values():
        return False
    ((unit, measure),) = units.items()
    place = f"{table.source}, {caption.place}"

    fits, is_telling = False, measure.is_foreign and unit not in MAY_BE_MINIMUM
    for column in under:
        conversion = column.quantity.conversion(measure)
        if conversion and column.measure == UNSTATED and unit not in MAY_BE_MINIMUM:
            column.take(column.field, column.basis, unit.strip("()[]"), measure)
            column.remark = f"the unit is in {caption.place}"
        elif conversion != column.conversion and (conversion or is_telling):
            why = f"which is read in {column.unit or column.quantity.unit}"
            where = f"{caption.text!r:.40} above {column.label}"
            findings.notes.append(f"{place}: ignoring {where}, {why}; {ADVICE}")
        fits = fits or conversion is not None

    # Without merged cells, nothing shows how many columns the caption is meant for.
    beside = (c for c in columns if c.position == caption.over.stop and caption.may_run_on)
    for column in beside:
        conversion = column.quantity.conversion(measure)
        if fits and column.measure == UNSTATED and conversion not in (None, AS_IT_IS):
            doubt = f"it is not clear whether {caption.text!r:.40} also stands over {column.label}"
            findings.faults.append(f"{place}: {doubt}; {ADVICE}")
    return fits


def _would_change(column: Reading, measure: Measure) -> bool:
    """Whether the column would be read otherwise, if a title's unit were meant for it."""
    if column.field == "hour":
        return False
    conversion = column.quantity.conversion(measure)
    if conversion and conversion.is_relative:
        return True
    if conversion or not measure.is_foreign:
        return bool(conversion) and measure.is_foreign
    # `in kW` bears on a cost per MWh too, and `in thousands` on anything.
    shared = zip(measure.exponents, column.quantity.exponents, strict=True)
    is_one_dimension = len(measure.symbols) == 1 or sum(map(bool, measure.exponents)) == 1
    return measure.exponents == NONE or (is_one_dimension and any(a and b for a, b in shared))
