"""Read files within a limit, write them without destroying any, and keep CSV free of formulas."""

from __future__ import annotations

import csv
import io
import json
import os
import re
import tempfile
import uuid
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from .errors import InputError

MAX_BYTES = 64_000_000
MAX_JSON_PARTS = 4_000_000  # lists and objects; each takes some 25 times its text in memory
# A result or a sweep may be saved beside its case, so none of these is the name of a case's table.
RESULT_TABLES = (
    "schedule.csv", "schedule-storage.csv", "schedule-shed.csv", "schedule-lines.csv",
    "schedule-buses.csv", "prices.csv", "accounts.csv",
)  # fmt: skip
SWEEP_TABLES = ("sweep.csv", "sweep-fuels.csv", "sweep-schedules.csv")

# Leading apostrophes are looked past, so that text which already has one can be restored too.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")


def read_bytes(path: Path, most: int = MAX_BYTES) -> bytes:
    """The content of an input file. One that is too large is refused unread."""
    try:
        if not path.is_file():
            raise InputError(f"{path.name}: there is no such file in {path.parent}")
        if path.stat().st_size > most:
            limit = f"{most // 10**6} MB"
            raise InputError(f"{path.name}: the file is beyond the limit of {limit}")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path.name}: cannot be read: {error.strerror}") from None


def parse_json(text: str, source: str, needed_key: str, **options: Any) -> Any:
    """The content of a JSON file that is of no use without `needed_key`.

    Parsing junk is slow and fills the memory, so a long text without that key counts as {}.
    """
    if len(text) > 1_000_000 and f'"{needed_key}"' not in text:
        return {}
    if text.count("[") + text.count("{") > MAX_JSON_PARTS:
        raise InputError(f"{source} is beyond the limit of {MAX_JSON_PARTS:,} lists and objects")
    try:
        return json.loads(text, **options)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is damaged or is not JSON: {error}") from None


def check_targets(folder: str | Path, names: Iterable[str], *, overwrite: bool = False) -> None:
    """Raise InputError unless these files could be written now. Leaves the disk as it was."""
    try:
        targets = [Path(folder).expanduser() / name for name in names]
        if folders := [str(path) for path in targets if path.is_dir()]:
            raise InputError(f"cannot write a file in place of the folder {', '.join(folders)}")
        if not overwrite and (taken := [str(path) for path in targets if os.path.lexists(path)]):
            raise InputError(
                f"already there: {', '.join(taken)}. Choose another folder, or replace the files"
                " with --overwrite (overwrite=True in Python)"
            )
        for home in {next(filter(os.path.lexists, path.absolute().parents)) for path in targets}:
            if not home.is_dir():
                raise InputError(f"cannot write to {folder}: {home} is not a folder")
            tempfile.TemporaryFile(dir=home).close()
    except (OSError, RuntimeError, StopIteration) as error:  # the last two: no such home or drive
        reason = getattr(error, "strerror", None) or "no such place"
        raise InputError(f"cannot write to {folder}: {reason}") from None


def write_files(
    folder: str | Path,
    contents: Mapping[str, bytes],
    *,
    overwrite: bool = False,
    stale: Sequence[str] = (),
) -> None:
    """Write each named file under `folder`. Names may contain subfolders.

    All files are first written under temporary names and then renamed, so neither a full disk
    nor Ctrl-C leaves half a file. `stale` files would pass for part of what is written, so
    they count as in the way, and overwriting removes them.
    """
    check_targets(folder, [*contents, *stale], overwrite=overwrite)
    drafts: dict[Path, Path] = {}
    try:
        for name, data in contents.items():
            target = Path(folder).expanduser() / name
            target.parent.mkdir(parents=True, exist_ok=True)
            drafts[target] = target.with_name(f".{uuid.uuid4().hex}.part")
            with drafts[target].open("xb") as draft:
                draft.write(data)
                draft.flush()
                os.fsync(draft.fileno())
        for target, finished in drafts.items():
            os.replace(finished, target)
        for name in stale:
            target = Path(folder).expanduser() / name
            target.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror or error}") from None
    finally:
        for leftover in drafts.values():
            with suppress(OSError):
                leftover.unlink()


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """Encode rows as CSV. Floats keep every digit, and None is an empty cell.

    Text that a spreadsheet would run as a formula gains an apostrophe, which `unguard` removes.
    """
    table = io.StringIO()
    csv.writer(table).writerows([_guard(cell) for cell in row] for row in rows)
    text = table.getvalue()
    return text.encode("ascii" if text.isascii() else "utf-8-sig")  # Excel needs the mark


def unguard(text: str) -> str:
    """The text of a cell as it was before `csv_bytes` wrote it."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _guard(cell: object) -> object:
    if isinstance(cell, str) and _FORMULA.match(cell):
        return "'" + cell
    return float(cell) if isinstance(cell, float) else cell  # NumPy's floats print their type
