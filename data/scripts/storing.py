"""Decide whether a remade table differs from the stored one by more than rounding."""

import io
import math
import re
from pathlib import Path

import pandas as pd

from fecund.tables.output import csv_bytes

# An optimiser stops a little earlier or later on another processor.
RELATIVE, ABSOLUTE = 2e-3, 2e-4
_NUMBER = re.compile(r"\d+(?:\.\d+)?")


def _same_note(old: str, new: str) -> bool:
    """The same words, with numbers that differ by at most one in their last digit."""
    pairs = zip(_NUMBER.findall(old), _NUMBER.findall(new), strict=True)
    return _NUMBER.sub("0", old) == _NUMBER.sub("0", new) and all(
        abs(float(a) - float(b)) < 1.5 * 10 ** -len(a.partition(".")[2]) for a, b in pairs
    )


def _same(old: str, new: str, column: str, whole_numbers: bool) -> bool:
    if old == new or whole_numbers:
        return old == new
    if column == "note":
        return _same_note(old, new)
    try:
        return math.isclose(float(old), float(new), rel_tol=RELATIVE, abs_tol=ABSOLUTE)
    except ValueError:
        return False


def difference(table: pd.DataFrame, path: Path) -> str:
    """The first place where `table` differs from the file at `path`, or nothing if they agree."""
    new = pd.read_csv(io.BytesIO(csv_bytes(table)), dtype=str, keep_default_na=False)
    try:
        old = pd.read_csv(path, dtype=str, keep_default_na=False)
    except (FileNotFoundError, ValueError):
        return "it is not stored, or cannot be read"
    if list(old.columns) != list(new.columns):
        return "it has other columns"
    if len(old) != len(new):
        return f"it has {len(new)} rows, and the stored table has {len(old)}"
    for column in new.columns:
        counts = pd.api.types.is_integer_dtype(table[column])
        for line, (a, b) in enumerate(zip(old[column], new[column], strict=True), 2):
            if not _same(a, b, column, counts):
                return f"line {line}, {column}: {b!r} where {a!r} is stored"
    return ""
