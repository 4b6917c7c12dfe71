"""A reader's small table: named columns, checked counts and an optional group."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from fecund import limits
from fecund.errors import InputError
from fecund.inference.tally import Tally
from fecund.own_tables.result import Result as Result
from fecund.tables import files, numbers, totals
from fecund.tables.grid import Request
from fecund.tables.sheet import Hints, Sheet, as_text, key
from fecund.values import Array

_OPEN_CLASS = re.compile(
    r"(\d+)\s*(?:\+|or more|and (?:over|more))|(?:>=|≥)\s*(\d+)", re.IGNORECASE
)


class Table:
    """The columns that a method needs, found under any spelling of their names."""

    def __init__(
        self,
        file: files.Source,
        keys: tuple[str, ...],
        counts: tuple[str, ...],
        hints: Hints | None,
    ) -> None:
        self.names: dict[str, str] = {}
        unused: list[str] = []

        def choose(header: list[str]) -> list[str]:
            found = {key(name): name for name in header}
            if lacking := [name for name in (*keys, *counts) if key(name) not in found]:
                raise InputError(
                    f"no column {', '.join(map(repr, lacking))}. The table needs "
                    f"{', '.join((*keys, *counts))}, and its header has {', '.join(header[:20])}"
                )
            self.names = {n: found[key(n)] for n in ("group", *keys, *counts) if key(n) in found}
            unused.extend(name for name in header if name and name not in self.names.values())
            return list(self.names.values())

        request = Request(frozenset(map(key, ("group", *keys, *counts))), choose, limits.TABLE_ROWS)
        sheet = files.read(file, request, hints or Hints(), limits.TABLE_MEGABYTES * 1e6)
        self.sheet: Sheet = totals.drop(sheet, [self.names[name] for name in counts])
        if unused:
            self.sheet.notice(f"columns not used: {', '.join(unused[:20])}")

    def refuse(self, bad: Array, column: str, cause: str) -> None:
        """Stop at the first row marked `bad`."""
        self.sheet.refuse(bad, self.names[column], cause)

    def _in_range(self, values: Array, column: str, low: float, high: float) -> Array:
        self.refuse(values < low, column, "is negative" if low == 0 else f"is below {low:g}")
        self.refuse(values > high, column, f"is above the limit of {high:,.0f}")
        return values

    def counts(self, column: str, high: float = limits.WOMEN) -> Array:
        """Numbers from 0 up, none blank."""
        values = numbers.column(self.sheet, self.names[column])
        self.refuse(np.isnan(values), column, "needs a number; write 0 for none")
        return self._in_range(values, column, 0, high)

    def classes(
        self,
        column: str,
        low: int,
        high: int,
        words: tuple[str, ...] = (),
        may_be_open: bool = False,
    ) -> tuple[Array, Array]:
        """Whole numbers, NaN for any of `words`, and which of them read like ``5+``."""
        name = self.names[column]
        number = numbers.parser(self.sheet, name, whole=True)

        def parse(cell: Any) -> float:
            text = as_text(cell).casefold()
            if text in words:
                return np.nan
            match = _OPEN_CLASS.fullmatch(text) if may_be_open else None
            value = float(match[1] or match[2]) if match else number(cell)
            if np.isnan(value) and "" not in words:
                raise ValueError("needs a number" + (f" or the word {words[0]}" if words else ""))
            return value

        is_open = self.sheet.convert(
            name, lambda cell: bool(_OPEN_CLASS.fullmatch(as_text(cell))), bool
        )
        return self._in_range(self.sheet.convert(name, parse), column, low, high), is_open

    def groups(self, *keys: Array) -> Iterator[tuple[str, Array]]:
        """Each group's label and rows, in the table's order. `keys` identify a class in a group."""
        labels = np.full(len(self.sheet), "", dtype=object)
        if "group" in self.names:
            labels = self.sheet.text(self.names["group"])
            if labels.astype(bool).any():
                self.refuse(labels == "", "group", "needs a label, as other rows have one")
        order = pd.unique(labels)
        if len(order) > limits.GROUPS:
            raise InputError(
                f"{self.sheet.source}: {len(order)} groups; the limit is {limits.GROUPS}"
            )
        repeated = pd.DataFrame(dict(enumerate((labels, *keys)))).duplicated().to_numpy()
        if repeated.any():
            first = self.sheet.place(int(repeated.argmax()))
            self.sheet.notice(
                f"rows that repeat a class were added together (the first is {first})"
            )
        for label in order:
            yield label, labels == label


def tally(classes: Array, women: Array, size: int) -> Tally:
    """Add rows into `size` classes."""
    return Tally.of(np.bincount(classes.astype(int), women, size))
