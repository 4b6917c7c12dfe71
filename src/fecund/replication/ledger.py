"""Every printed result with its verdict, and the score of each paper."""

from functools import cache

import pandas as pd

from fecund import PAPERS
from fecund.replication import (
    birth_counts,
    first_conception,
    infecundity,
    last_birth_rates,
    open_status,
)
from fecund.replication.verdicts import VERDICTS, Entry

_ENTRIES = {
    "open_status": open_status.entries,
    "infecundity": infecundity.entries,
    "birth_counts": birth_counts.entries,
    "first_conception": first_conception.entries,
}
IMMATERIAL = 0.01


@cache
def _entries(paper: str) -> list[Entry]:
    return _ENTRIES[paper]() if paper in _ENTRIES else []


def ledger(*papers: str) -> pd.DataFrame:
    """The rows of ledger.csv, for the papers named or for all."""
    rows = [{"paper": p, **vars(entry)} for p in papers or PAPERS for entry in _entries(p)]
    return pd.DataFrame(rows, columns=["paper", *Entry.__annotations__])


def grade(paper: str) -> str:
    """``full`` if every result holds or is within 1%, ``failed`` if none is, else ``partial``.

    The last-birth paper prints no number, so its claim stands in for them.
    """
    if paper == "last_birth_rates":
        close = abs(last_birth_rates.restored_over_true() - 1) <= IMMATERIAL
    else:
        rows = ledger(paper).query("verdict != 'input'")
        miss = abs(rows.printed.astype(float) / rows.recomputed - 1)
        close = (rows.verdict != "differs") | (miss <= IMMATERIAL)
    return "full" if close.all() else "partial" if close.any() else "failed"


def scores(*papers: str) -> pd.DataFrame:
    """By paper: its grade, its number of printed results, and how many got each verdict."""
    rows = {}
    for paper in papers or PAPERS:
        verdicts = [entry.verdict for entry in _entries(paper)]
        counts = {verdict: verdicts.count(verdict) for verdict in VERDICTS}
        rows[paper] = {"grade": grade(paper), "results": len(verdicts), **counts}
    return pd.DataFrame.from_dict(rows, orient="index")
