"""Yadava and Srivastava's Table 1, and the percentages that their text takes from it."""

from dataclasses import replace

import pandas as pd

from fecund.models.infecundity import fecund_share, women_in_view
from fecund.replication import published
from fecund.replication.verdicts import Entry, Value, exact, value

SPANS = ((0, 60), (0, 84), (0, 120), (60, 84), (60, 120), (84, 120))
_SLIP = "the fecund women of 84-120 months over all women of 60-120 months"


def _share(row: pd.Series, c1: int, c2: int, over_from: int | None = None) -> Value:
    """Equation 8; with `over_from`, its numerator over the women from that bound to `c2`."""

    def formula(ppr: float, *integrals: float) -> float:
        to = dict(zip((0, 60, 84, 120), (0, *integrals), strict=True))
        among = {c: women_in_view(ppr, to[c2] - to[c], c2 - c) for c in to}
        share = fecund_share(ppr, to[c1], to[c2], c1, c2)
        return float(share * among[c1] / among[c1 if over_from is None else over_from])

    return value(formula, row.ppr, row.integral_60, row.integral_84, row.integral_120)


def slip(row: pd.Series) -> Value:
    """What the printed last column turns out to be."""
    return _share(row, 84, 120, over_from=60)


def _table_entry(row: pd.Series, c1: int, c2: int) -> Entry:
    printed, causes = row[f"fecund_{c1}_{c2}"], {}
    if c1 == 84:
        slipped = slip(row)
        near = f"probably {_SLIP}, which is {slipped.value:.4f}, with one digit changed"
        digits = zip(printed, f"{slipped.value:.4f}", strict=False)
        causes = {
            f"it is {_SLIP}": slipped.gives(printed),
            near: sum(a != b for a, b in digits) == 1,
        }
    item = f"parity {row.parity}, fecund share at {c1}-{c2} months"
    return exact("Table 1", item, printed, _share(row, c1, c2), causes)


def _text_entry(row: pd.Series, c1: int, c2: int, percent: str) -> Entry:
    share = _share(row, c1, c2)
    ours = Value(100 * share.value, 100 * share.carried)
    in_table = Value(100 * float(row[f"fecund_{c1}_{c2}"]))
    note = ""
    if percent.endswith("0"):
        ours, note = (
            replace(ours, carried=ours.carried + 4.5),
            "'around', so read to the nearest ten",
        )
    item = f"parity {row.parity}, per cent fecund at {c1}-{c2} months"
    causes = {"it repeats the last column of Table 1": in_table.gives(percent)}
    return exact("text", item, percent, ours, causes, note)


def entries() -> list[Entry]:
    """The 42 shares and the four percentages."""
    rows = {row.parity: row for _, row in published.table("infecundity_table_1").iterrows()}
    found = [_table_entry(row, *span) for row in rows.values() for span in SPANS]
    for parity, c1, c2, percent in published.table("infecundity_text").to_numpy():
        found.append(_text_entry(rows[parity], int(c1), int(c2), percent))
    return found
