"""The work behind the methods of `Case` that turn it into files and tables, and back."""

from __future__ import annotations

import os
from pathlib import Path

from ..case import Case
from .findings import announced
from .sources.case_frames import all_frames, from_frames, to_frames, to_html
from .sources.folders import write_folder
from .sources.workbooks import write_workbook

__all__ = ["all_frames", "announced", "export", "from_frames", "to_frames", "to_html"]


def export(case: Case, target: str | os.PathLike[str], *, overwrite: bool) -> None:
    path = Path(os.path.expanduser(target))
    is_workbook = path.suffix.lower() == ".xlsx" and not os.path.isdir(path)
    (write_workbook if is_workbook else write_folder)(case, path, overwrite=overwrite)
