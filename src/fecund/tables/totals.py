"""Rows headed "Total": checked against the rows that they sum, then set aside."""

import numpy as np

from fecund.tables import numbers
from fecund.tables.sheet import Sheet, is_total
from fecund.values import Array


def _counts(sheet: Sheet, name: str) -> Array:
    parse = numbers.parser(sheet, name)
    return sheet.convert(name, lambda cell: np.nan if is_total(cell) else parse(cell))


def _rounding(counts: Array) -> float:
    """How far a total can be off because weighted counts are shown rounded."""
    for digits in range(9):
        if np.allclose(counts.round(digits), counts, rtol=0, atol=1e-9, equal_nan=True):
            return 0.5 * 10.0**-digits * len(counts) if digits else 0
    return 1e-8 * len(counts)


def _candidates(sheet: Sheet, row: int, totals: Array, counts: list[str]) -> list[Array]:
    """The sets of rows that a total may cover: all, those like it, or the block above it."""
    alike = ~totals
    for name in sheet.cells.columns.difference(counts):
        texts = sheet.text(name)
        if texts[row] and not is_total(texts[row]):
            alike = alike & (texts == texts[row])
    positions = np.arange(len(sheet))
    start = positions[:row][totals[:row]].max(initial=-1)
    return [~totals, alike, (positions > start) & (positions < row)]


def marked(sheet: Sheet) -> Array:
    """Which rows say that they are totals."""
    totals = np.isin(sheet.cells.index, sheet.cells.attrs.get("total_rows", []))
    for name in sheet.cells.columns:
        if not sheet.is_numeric(name):
            totals |= sheet.convert(name, is_total, bool)
    return totals


def drop(sheet: Sheet, counts: list[str]) -> Sheet:
    """The sheet without its total rows, each of which must agree in the columns `counts`."""
    totals = marked(sheet)
    if totals.all() or not totals.any():
        return sheet
    columns = {name: _counts(sheet, name) for name in counts}
    for row in np.flatnonzero(totals).tolist():
        candidates = _candidates(sheet, row, totals, counts)
        for name, column in columns.items():
            sums = np.array([np.nansum(column[rows]) for rows in candidates])
            if (np.abs(sums - column[row]) > _rounding(column) + 1e-9 * sums).all():
                shown = sums[1] if candidates[1].any() else sums[0]
                sheet.fail(row, name, f"is given as a total, but its rows add to {shown:.10g}")
    sheet.notice(f"the total at {sheet.place(int(totals.argmax()))} was checked and set aside")
    return sheet.take(~totals)
