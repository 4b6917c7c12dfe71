"""Imported as parts of ``fecund.survey``."""

from collections.abc import Callable
from typing import Any

from fecund.estimators.rows import Record
from fecund.notes import Note


def in_place(check: Callable[..., list[Record]], records: list[Record], *given: Any) -> None:
    """Write a check's notes into the rows, which a program may have built without `notes`."""
    rows = [{"notes": (Note(row["note"]),) if row["note"] else (), **row} for row in records]
    for row, found in zip(records, check(rows, *given), strict=True):
        row.update({key: found[key] for key in row})
