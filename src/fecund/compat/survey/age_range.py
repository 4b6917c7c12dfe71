"""The check of ages as 1.1.0 had it."""

from fecund.compat.survey import in_place
from fecund.estimators.rows import Record
from fecund.survey.checks import age_range


def annotate(records: list[Record], low: int, high: int) -> None:
    """`age_range.checked`, changing the rows."""
    in_place(age_range.checked, records, low, high)
