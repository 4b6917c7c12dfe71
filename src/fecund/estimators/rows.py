"""The layout of estimates.csv."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from fecund.inference.intervals import Estimate
from fecund.notes import Kind, Note

COLUMNS = ("paper", "group", "method", "parameter", "estimate", "se", "lower", "upper", "n", "note")
SMALL_GROUP = 50
_SMALL = Note(f"small group: under {SMALL_GROUP} women", Kind.SMALL_GROUP)

Record = dict[str, Any]  # a row: a value for each of COLUMNS, and the `notes` behind its `note`


def group_name(*parts: str) -> str:
    """Parts joined as in ``v025=urban; age=30-34``, or ``all`` where there is none."""
    return "; ".join(part for part in parts if part) or "all"


def rows(paper: str, group: str, n: int | None, estimates: Iterable[Estimate]) -> list[Record]:
    """Place estimates in their paper and group, flagging a small or a weighted sample."""
    flag = _SMALL if n and n < SMALL_GROUP else ""
    if n is None:
        flag = "weighted counts: the interval takes their total as the sample size"
    return [{"paper": paper, "group": group, "n": n, **vars(row.noting(flag))} for row in estimates]


def noted(record: Record, *notes: Note) -> Record:
    """A copy of the row with `notes` ahead of its own, as a check's findings matter most."""
    if not notes:
        return record
    both = (*notes, *record["notes"])
    return {**record, "note": "; ".join(both), "notes": both}


def frame(records: list[Record]) -> pd.DataFrame:
    """The rows as a table in the columns of estimates.csv."""
    numbers = dict.fromkeys(("estimate", "se", "lower", "upper"), float)
    return pd.DataFrame(records, columns=COLUMNS).astype({**numbers, "n": "Int64"})
