"""Numbers as people type them: decimal points or commas, and thousands separators."""

import math
import re
from collections.abc import Callable
from numbers import Number
from typing import Any

import numpy as np

from fecund.errors import option
from fecund.tables import missing
from fecund.tables.sheet import BLANKS, Sheet, as_text, unaccented
from fecund.values import Array


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    mark = rf"[{thousands}'’\s]"
    grouped = rf"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+|[1-9]\d?(?:{mark}\d\d)+{mark}\d{{3}}"
    return re.compile(rf"([+-]?)(\d+|{grouped})?(?:[{decimal}](\d*))?([eE][+-]?\d+)?")


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
_COUNTED = r"(?:child(?:ren)?|years? old|(?:birth|year|enfant|naissance|ano?|hij[oa]|filh[oa])s?)"
_COUNT = re.compile(
    rf"(\d+) ?(?:\+|or more|ou plus|et plus|[oy] mas|ou mais)? ?{_COUNTED}?(?: \(\1 or more\))?"
    rf"|none|(?:no|sans|pas d.?|sin|sem) ?{_COUNTED}"
    rf"|(?:aucune?|ningun[oa]?|nenhuma?)(?: {_COUNTED})?"
    r"|(?:less than|under|moins d.?|menos de|menor de) ?(?:1|one|un|um)(?: year| an| ano)?"
)
_SPELT = (
    "zero one two three four five six seven eight nine ten",
    "zero un deux trois quatre cinq six sept huit neuf dix",
    "cero uno dos tres cuatro cinco seis siete ocho nueve diez",
    "zero um dois tres quatro cinco seis sete oito nove dez",
)
_DIGITS = {word: str(i) for words in _SPELT for i, word in enumerate(words.split())}


def count_in(label: str) -> int | None:
    """The number that a label such as "No children", "Two" or "30+" stands for, if any."""
    first, space, rest = unaccented(label).strip().partition(" ")
    match = _COUNT.fullmatch(_DIGITS.get(first, first) + space + rest)
    return int(match[1] or 0) if match else None


def _reading(text: str, decimal: str) -> float | None:
    match = _PATTERNS[decimal].fullmatch(text.replace("−", "-").removeprefix("'"))
    if not match or not (match[2] or match[3]):
        return None
    digits = re.sub(r"\D", "", match[2] or "0")
    return float(f"{match[1]}{digits}.{match[3] or 0}{match[4] or ''}")


def _texts(sheet: Sheet, column: str) -> list[str]:
    cells = [] if sheet.is_numeric(column) else sheet.distinct(column)[1]
    return [cell.strip() for cell in cells if isinstance(cell, str)]


def _marks_proved(texts: list[str]) -> set[str]:
    """The decimal marks shown by cells that only one convention can read, such as 12,5."""
    readable = ([mark for mark in _PATTERNS if _reading(text, mark) is not None] for text in texts)
    return {marks[0] for marks in readable if len(marks) == 1}


def _decimal_mark(sheet: Sheet, column: str, whole: bool) -> str:
    """Settle whether 1.234 and 1,234 are about one or about a thousand, or stop."""
    texts = _texts(sheet, column)
    marked = [text for text in texts if "." in text or "," in text]
    if sheet.hints.decimal or not marked:
        return sheet.hints.decimal or "point"
    proved = _marks_proved(marked)
    doubtful = [text for text in marked if re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", text)]
    if proved or not doubtful:
        return "comma" if proved == {"comma"} else "point"
    as_thousands = "comma" if "." in doubtful[0] else "point"
    as_decimals = "point" if "." in doubtful[0] else "comma"
    if whole:
        return as_decimals if all(text.endswith("000") for text in doubtful) else as_thousands
    proved = set().union(*(_marks_proved(_texts(sheet, other)) for other in sheet.cells))
    if len(proved) == 1:
        return proved.pop()
    # Left to go by: the separator's usual mark, and whether the column's other cells are whole.
    usual = "comma" if sheet.delimiter == ";" else "point"
    bare = [text for text in texts if text.isdigit() and text != "0"]
    likely = as_thousands if bare and max(map(len, bare)) <= 3 else as_decimals
    if sheet.delimiter != "," and likely != usual:
        cause = (
            "is ambiguous: a decimal mark or a thousands separator? "
            f"Set {option('decimal')} to point or comma"
        )
        sheet.refuse(sheet.text(column) == doubtful[0], column, cause)
    taken = f"{doubtful[0]} was read as {_reading(doubtful[0], usual):g}"
    sheet.notice(f"{taken}; if not, set {option('decimal')}")
    return usual


def parser(sheet: Sheet, column: str, whole: bool = False) -> Callable[[Any], float]:
    """A function that reads one cell of this column. A blank gives NaN."""
    decimal = _decimal_mark(sheet, column, whole)

    def parse(cell: Any) -> float:
        text = as_text(cell)
        if text.casefold() in BLANKS:
            return math.nan
        is_number = isinstance(cell, Number) and not isinstance(cell, bool)
        value = float(cell) if is_number else _reading(text, decimal)
        if value is None or math.isinf(value):
            other = _marks_proved([text]) and value is None
            raise ValueError(f"is not a number{f' with a decimal {decimal}' if other else ''}")
        if whole and not value.is_integer():
            raise ValueError("is not a whole number")
        return value

    return parse


def answers(sheet: Sheet, name: str, whole: bool = False, unknown: str | None = None) -> Array:
    """A survey's answers, with NaN for any kind of missing. `unknown` matches further codes.

    Labels that were exported in place of codes, such as "No children" and "30+", are read too.
    """
    kind = missing.judge(sheet, name, unknown=unknown)
    if sheet.is_numeric(name) and not unknown:
        absent = [code for code in sheet.value_labels.get(name, {}) if kind(code)]
        return np.where(sheet.cells[name].isin(absent), np.nan, column(sheet, name, whole))
    number = parser(sheet, name, whole)

    def parse(cell: Any) -> float:
        if kind(cell):
            return math.nan
        if whole and isinstance(cell, str) and (count := count_in(cell)) is not None:
            return count
        return number(cell)

    return sheet.convert(name, parse)


def column(sheet: Sheet, name: str, whole: bool = False) -> Array:
    """A column of finite numbers, with NaN for blanks."""
    if not sheet.is_numeric(name):
        return sheet.convert(name, parser(sheet, name, whole))
    values = sheet.cells[name].to_numpy(dtype=float, na_value=np.nan)
    sheet.refuse(np.isinf(values), name, "is not a number")
    if whole:
        sheet.refuse(values > np.floor(values), name, "is not a whole number")
    return values
