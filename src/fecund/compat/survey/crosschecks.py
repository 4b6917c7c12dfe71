"""The check against counts as 1.1.0 had it."""

from fecund.compat.survey import in_place
from fecund.estimators.rows import Record
from fecund.survey.checks import against_counts
from fecund.survey.settings import Settings
from fecund.survey.women import Women


def annotate(records: list[Record], label: str, women: Women, settings: Settings) -> None:
    """`against_counts.checked`, changing the rows."""
    in_place(against_counts.checked, records, label, women, settings)
