"""The verdicts and findings that the notebooks recorded, and the score of each paper."""

import json
from functools import cache
from pathlib import Path

import pandas as pd

from fecund import PAPERS
from fecund.errors import InputError
from fecund.paths import DATA, ROOT
from fecund.replication.verdicts import FINDINGS, VERDICTS, Claim, Entry

IMMATERIAL = 0.01
_COLUMNS = {
    "ledger": list(Entry.__annotations__),
    "claims": list(Claim.__annotations__),
    "tests": ["kind", "result"],
    "departures": ["what"],
}


def records(folder: Path, kind: str) -> pd.DataFrame:
    """What the five notebooks in `folder` recorded: ledger, claims, tests or departures."""
    rows = []
    for paper in PAPERS:
        path = folder / f"{paper}.ipynb"
        cells = json.loads(path.read_text("utf-8"))["cells"]
        outputs = [x.get("metadata", {}) for cell in cells for x in cell.get("outputs", ())]
        recorded = [metadata["fecund"] for metadata in outputs if "fecund" in metadata]
        if not recorded:
            raise InputError(f"{path} has recorded no verdict. Execute it, and save its outputs")
        rows += [{"paper": paper, **json.loads(x)} for each in recorded for x in each.get(kind, ())]
    return pd.DataFrame(rows, columns=["paper", *_COLUMNS[kind]])


def gather(folder: Path) -> dict[str, pd.DataFrame]:
    """The tables ``ledger`` and ``claims``, from the outputs of the five notebooks in `folder`."""
    return {kind: records(folder, kind) for kind in ("ledger", "claims")}


def nearest_notebooks() -> Path:
    """The folder of a reader's own copies of the five notebooks, or else of the package's."""
    places = Path(), Path("notebooks"), ROOT / "notebooks"
    return next(x for x in places if all((x / f"{paper}.ipynb").exists() for paper in PAPERS))


@cache
def _stored(name: str) -> pd.DataFrame:
    path, text = DATA / "derived" / f"{name}.csv", {"printed": str}
    return pd.read_csv(path, dtype=text, keep_default_na=False, na_values={"tolerance": ""})


def _of(name: str, papers: tuple[str, ...]) -> pd.DataFrame:
    rows = _stored(name)
    return pd.concat([rows[rows.paper == paper] for paper in papers or PAPERS], ignore_index=True)


def ledger(*papers: str) -> pd.DataFrame:
    """The rows of ledger.csv, for the papers named or for all."""
    return _of("ledger", papers)


def claims(*papers: str) -> pd.DataFrame:
    """Each claim with its place, its finding and the evidence, for the papers named or for all."""
    return _of("claims", papers)


def grade_of(results: pd.DataFrame, findings: pd.Series) -> str:
    """``full`` if every result holds or is within 1%, ``failed`` if none is, else ``partial``.

    Where a paper prints no number, its first claim stands in for them, and a slip is no failure.
    """
    rows = results[~results.verdict.isin(["input", "untestable"])]
    miss = abs(rows.printed.astype(float) / rows.recomputed - 1)
    close = (rows.verdict != "differs") | (miss <= IMMATERIAL)
    if rows.empty:
        close = findings.head(1).isin(FINDINGS[:2])
    return "full" if close.all() else "partial" if close.any() else "failed"


def grade(paper: str) -> str:
    """A paper's grade in the stored ledger."""
    return grade_of(ledger(paper), claims(paper).finding)


def scores(*papers: str) -> pd.DataFrame:
    """By paper: its grade, its number of printed results, and how many got each verdict.

    The grade looks only at the printed numbers, or where there are none at the formula as given.
    It is too coarse to cite, and the book does not use it: see `claims` instead.
    """
    rows = {}
    for paper in papers or PAPERS:
        verdicts = ledger(paper).verdict.tolist()
        counts = {verdict: verdicts.count(verdict) for verdict in VERDICTS}
        rows[paper] = {"grade": grade(paper), "results": len(verdicts), **counts}
    return pd.DataFrame.from_dict(rows, orient="index")
