"""Decide what each column of a table is. The mapping speaks first, then the fields' own names,
and only then a guess. Whatever is left over is accounted for."""

from __future__ import annotations

from dataclasses import replace

from ...errors import InputError
from ..findings import Findings
from ..readings import Reading, TableReading
from ..vocabulary.columns import NAMED_COLUMNS
from . import captions, guesses, leftovers, mapped, named_columns
from .layout import Expected, Table


def match(table: Table, expected: Expected, findings: Findings) -> tuple[Table, TableReading]:
    """The table, less any rows that the mapping skips, and how its columns are to be read."""
    kind, entries = expected.kind, expected.mapping.of(expected.kind)
    reading = _undecided(table, kind)
    if skipped := mapped.skipped_rows(reading, entries, findings):
        kept = [row for number, row in enumerate(table.rows) if number not in skipped]
        if not kept:
            raise InputError(f"{table.source}: the mapping skips every row")
        table = replace(table, rows=kept)
        reading = replace(_undecided(table, kind), skipped_rows=len(skipped))

    mapped.apply(reading, entries, findings)
    may_guess = not mapped.ignores_all_others(entries)
    if kind in NAMED_COLUMNS:
        named_columns.match_names(reading, expected, findings, may_guess=may_guess)
    guesses.claim(reading, findings, is_file=table.is_file, may_guess=may_guess)
    leftovers.drop_what_is_not_needed(reading)
    mapped.settle_the_rest(reading, entries)
    captions.honour_or_report(reading, table.captions, findings)
    leftovers.account_for(reading, findings, is_file=table.is_file, may_guess=may_guess)
    for column in reading.used:
        findings.note_labels(column.measure, reading.place(column))
    findings.tables.append(reading)
    return table, reading


def _undecided(table: Table, kind: str) -> TableReading:
    bare = [*table.bare_header, *[""] * (len(table.header) - len(table.bare_header))]
    columns = [
        Reading(kind, heading, table.column(position), position, bare[position])
        for position, heading in enumerate(table.header)
    ]
    return TableReading(kind, table.source, len(table.rows), columns, table.runs_down)
