"""The spans of Yadava and Srivastava's Table 1, and the slip in its rows for 84-120 months."""

import pandas as pd

from fecund.compat.replication import entries_of
from fecund.models.infecundity import women_in_view
from fecund.replication.verdicts import Entry, Value, value

SPANS = ((0, 60), (0, 84), (0, 120), (60, 84), (60, 120), (84, 120))


def slip(row: pd.Series) -> Value:
    """The fecund women of 84-120 months over all women of 60-120 months."""

    def formula(ppr: float, to_60: float, to_84: float, to_120: float) -> float:
        return ppr * (to_120 - to_84) / women_in_view(ppr, to_120 - to_60, 60)

    return value(formula, row.ppr, row.integral_60, row.integral_84, row.integral_120)


def entries() -> list[Entry]:
    """The paper's rows of the ledger."""
    return entries_of("infecundity")
