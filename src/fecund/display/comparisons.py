"""Rows of the ledger as tables, printed beside recomputed."""

import re
from collections.abc import Callable
from typing import Any

import pandas as pd
from markupsafe import Markup

from fecund.display import markup

Layout = Callable[[dict[str, Markup]], pd.DataFrame]
_LEGEND = (
    "Each cell has the printed value above ours. A printed value that differs is bold and starred."
)


def _printed(row: Any) -> str:
    text = row.printed.replace("-", "−")
    return Markup("<strong>{}*</strong>").format(text) if row.verdict == "differs" else text


def _recomputed(row: Any, further_digits: int = 0) -> str:
    """With as many decimals as were printed, and a leading zero only if that was."""
    text = markup.number(row.recomputed, len(row.printed.partition(".")[2]) + further_digits)
    return re.sub(r"^(−?)0\.", r"\1.", text) if re.match(r"-?\.", row.printed) else text


def _worded(item: str) -> str:
    return item.replace("alpha", "α").replace("theta", "θ").replace("chi-squared", "χ²")


def grid(rows: pd.DataFrame, caption: str, omit: str = "") -> Markup:
    """A table in the paper's own layout, from items that read "row, column"."""

    def crossed(by_item: dict[str, Markup]) -> pd.DataFrame:
        cells: dict[str, dict[str, Markup]] = {}
        for item, cell in by_item.items():
            down, across = _worded(item).split(", ")
            cells.setdefault(down, {})[re.sub(omit, "", across)] = cell
        return pd.DataFrame(list(cells.values()), list(cells)).fillna("").reset_index(names="")

    return laid_out(rows, caption, crossed)


def laid_out(rows: pd.DataFrame, caption: str, layout: Layout) -> Markup:
    """The table that `layout` makes of each item's cell."""
    frame = layout({x.item: markup.stacked(_printed(x), _recomputed(x)) for x in rows.itertuples()})
    counts = ", ".join(f"{name} ({n})" for name, n in sorted(rows.verdict.value_counts().items()))
    verdicts = markup.paragraph(f"Verdicts on these {len(rows)} numbers: {counts}.", "tally")
    return markup.table(frame, caption + " " + _LEGEND) + verdicts


def listed(rows: pd.DataFrame, caption: str) -> Markup:
    """A line for each result, with one more digit than was printed, its verdict and its note."""
    lines = list(rows.itertuples())
    columns = {
        "result": [_worded(row.item) for row in lines],
        "printed": [row.printed.replace("-", "−") for row in lines],
        "recomputed": [
            _recomputed(row, int(not round(row.recomputed, 7).is_integer())) for row in lines
        ],
        "verdict": [row.verdict for row in lines],
        "note": [row.note for row in lines],
    }
    return markup.table(pd.DataFrame(columns), caption)
