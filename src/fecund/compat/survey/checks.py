"""The check of ids as 1.1.0 had it, which adds its warning to the sheet's notices."""

from fecund.survey.checks.file import repeated_ids
from fecund.tables.sheet import Sheet
from fecund.values import Array


def refuse_repeated_women(sheet: Sheet, ids: Array, traits: list[Array], name: str) -> None:
    """An id that recurs with the same `traits` is one woman in several rows."""
    for text in repeated_ids(sheet, ids, traits, name):
        sheet.warn(text)
