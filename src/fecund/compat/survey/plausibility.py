"""The checks of a population as 1.1.0 had them, which add their warnings to the sheet's notices."""

from fecund.survey.checks import population
from fecund.survey.women import Reasons, Women
from fecund.tables.sheet import Sheet


def _logged(sheet: Sheet, reasons: Reasons) -> Reasons:
    for text in population.warnings([reasons]):
        sheet.warn(text)
    return reasons


def repeated_births(sheet: Sheet, women: Women, where: str) -> Reasons:
    """A birth that is listed twice looks like twins."""
    return _logged(sheet, population.repeated_births(sheet, women, where))


def hidden_men(sheet: Sheet, women: Women) -> Reasons:
    """Men look like childless women."""
    return _logged(sheet, population.hidden_men(women))


def top_coded_parity(sheet: Sheet, women: Women) -> Reasons:
    """The highest parity may stand for "or more"."""
    return _logged(sheet, population.top_coded_parity(women))


def heavy_weights(sheet: Sheet, women: Women) -> Reasons:
    """A few women may have far more weight than any design gives."""
    return _logged(sheet, population.heavy_weights(sheet, women))


def doubts(sheet: Sheet, women: Women, births_in: str) -> dict[str, Reasons]:
    """Every such doubt, under the rows that it bears on."""
    found = population.doubts(sheet, women, births_in)
    return {kind: _logged(sheet, reasons) for kind, reasons in found.items()}
