"""Rows of the ledger, printed beside recomputed."""

import re
from typing import Any

import pandas as pd
from markupsafe import Markup

from fecund import replication
from fecund.display import markup, papers
from fecund.replication.published import decimals

_LEGEND = "Printed above, recomputed beneath; a printed value that differs is underlined."


def entry(paper: str, item: str) -> Any:
    """One row of the ledger."""
    return replication.ledger(paper).set_index("item").loc[item]


def _printed(row: Any) -> str:
    text = row.printed.replace("-", "−")
    return Markup("<strong>{}</strong>").format(text) if row.verdict == "differs" else text


def _recomputed(row: Any, further_digits: int = 0) -> str:
    """With as many decimals as were printed, and a leading zero only if that was."""
    text = markup.number(row.recomputed, decimals(row.printed) + further_digits)
    return (
        text.replace("0.", ".", 1)
        if re.match(r"-?\.", row.printed) and abs(row.recomputed) < 1
        else text
    )


def _further_digits(row: Any) -> int:
    """One more digit shows how near a value comes, unless it is whole or plainly different."""
    is_plain = row.verdict == "differs" and "." in row.printed
    return 0 if is_plain or float(row.recomputed).is_integer() else 1


def _worded(item: str) -> str:
    return item.replace("alpha", "α").replace("theta", "θ").replace("chi-squared", "χ²")


def paired(rows: pd.DataFrame, caption: str, omit: str = "") -> Markup:
    """A table in the paper's own layout, from items that read "row, column"."""
    cells: dict[str, dict[str, Markup]] = {}
    for row in rows.itertuples():
        down, across = _worded(row.item).split(", ")
        cell = markup.stacked(_printed(row), _recomputed(row))
        cells.setdefault(down, {})[re.sub(omit, "", across)] = cell
    frame = pd.DataFrame(list(cells.values()), list(cells)).fillna("").reset_index(names="")
    return markup.table(frame, f"{caption} {_LEGEND}")


def listed(rows: pd.DataFrame, caption: str, verdicts: bool = True, observed: Any = ()) -> Markup:
    """A line for each result, with its verdict and note, and any `observed` women beside it."""
    lines = list(rows.itertuples())
    columns = {
        "result": [_worded(row.item) for row in lines],
        "observed": [*map(int, observed), *[""] * (len(lines) - len(observed))],
        "printed": [row.printed.replace("-", "−") for row in lines],
        "recomputed": [_recomputed(row, _further_digits(row)) for row in lines],
        "verdict": [row.verdict for row in lines],
        "note": [row.note for row in lines],
    }
    idle = ["observed"] * (len(observed) == 0) + ["verdict"] * (not verdicts)
    return markup.table(pd.DataFrame(columns).drop(columns=idle), caption)


def score_table() -> Markup:
    """Each paper's grade and verdicts."""
    scores = replication.scores().rename(index=papers.TITLES)
    scores.loc["All five"] = ["", *scores.drop(columns="grade").sum()]
    return markup.table(scores.rename(columns={"grade": "replication"}).reset_index(names="paper"))
