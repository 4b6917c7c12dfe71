"""Where a survey comes from, and its women as an analyst looks at them."""

from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path, PurePath
from typing import Any, Self

import numpy as np
import pandas as pd

from fecund import values
from fecund.display.brief import Block, Brief
from fecund.errors import InputError, option
from fecund.survey import reading
from fecund.tables.files import Source
from fecund.tables.sheet import Hints


def _as_spelt(survey: reading.Survey, by: Any) -> reading.Survey:
    """The survey with its grouping columns named as in `by`, which may differ from the file."""
    size = max(map(len, survey.parts.values()), default=0)
    names = (by,) if isinstance(by, str) and size == 1 else values.listed(by, "+")
    if len(names) != size:
        return survey
    parts = {group: dict(zip(names, x.values(), strict=True)) for group, x in survey.parts.items()}
    return replace(survey, parts=parts)


@dataclass(frozen=True)
class Origin:
    """The arguments of `fecund.read_survey`, as the user gave them."""

    data: Source
    columns: Any = None
    births: Source | None = None
    births_where: Any = None
    yes: Any = None
    hints: Hints | None = None
    pool: Any = False

    def read(self, by: Any = None) -> reading.Survey:
        """The survey, in the groups of a column or of a list of columns."""
        if by is not None and not isinstance(by, str):
            if hasattr(by, "to_numpy") and not isinstance(by, pd.Index):
                raise InputError("by takes a column's name, or a list of names, and not its values")
            by = tuple(map(str, by if np.iterable(by) else [by])) or None
        columns, where, yes = (
            values.pairs(option(name), getattr(self, name))
            for name in ("columns", "births_where", "yes")
        )
        pool = values.switch(option("pool"), self.pool)
        survey = reading.read(self.data, columns, by, self.births, where, yes, self.hints, pool)
        return survey if by is None else _as_spelt(survey, by)

    def kept(self) -> Self:
        """The same, safe from later changes to a data frame or to the working folder."""

        def keep(source: Any) -> Any:
            if isinstance(source, str | PathLike):
                return Path(source).expanduser().absolute()
            # From version 3, pandas itself copies a frame's columns before it changes them.
            is_frame = isinstance(source, pd.DataFrame)
            return source.copy(deep=pd.__version__ < "3") if is_frame else source

        return replace(self, data=keep(self.data), births=keep(self.births))

    def stamps(self) -> list[tuple[int, int] | None]:
        """The size and time of each file, which change when it does."""
        paths = [x for x in (self.data, self.births) if isinstance(x, Path)]
        return [(x.stat().st_size, x.stat().st_mtime_ns) if x.exists() else None for x in paths]


@dataclass(frozen=True, repr=False, eq=False)
class SurveyWomen:
    """The women of a survey, as `read_survey` gives them. Pass them to `estimate`.

    ``len(women)`` counts them, and displaying them shows the columns that were recognised.
    """

    origin: Origin
    survey: reading.Survey
    is_pooled: bool = False  # of several surveys, which the user has not asked to merge
    stamps: list[Any] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.survey.women)

    @property
    def columns(self) -> dict[str, str]:
        """The file's column for each role."""
        return dict(self.survey.columns)

    @property
    def remarks(self) -> list[str]:
        """All that the reader noticed."""
        return list(self.survey.notices)

    def read(self, by: Any = None) -> reading.Survey:
        """The survey in these groups. Only the needed columns are held, so `by` reads again."""
        if by is None and not self.is_pooled:
            return self.survey
        if self.origin.stamps() != self.stamps:
            raise InputError(
                f"{self.survey.source} has changed or gone since it was read, and the column for "
                "by must come from it. Call read_survey again"
            )
        return self.origin.read(by)

    def to_frame(self) -> pd.DataFrame:
        """A row per woman, as she was understood.

        `age` is in years, and the dates of her union and births are in months before the interview,
        latest birth first. `problem` names anything that leaves her out of some method.
        """
        women = self.survey.women
        found = {
            "age": women.age / 12,
            "weight": women.weight,
            "months_since_union": women.married,
            "months_since_birth": women.last_birth,
        }
        table = pd.DataFrame({name: x for name, x in found.items() if x is not None})
        for name in ("parity", "in_union", "pregnant", "amenorrhoeic"):
            if (answers := getattr(women, name)) is not None:
                table[name] = pd.array(answers, dtype="Int64" if name == "parity" else "boolean")
        if women.births is not None:
            table = table.join(
                pd.DataFrame(women.births).rename(columns=lambda i: f"birth_{i + 1}")
            )
        problem = np.full(len(women), "", dtype=object)
        for reasons in women.faults.values():
            for reason, marks in reasons.items():
                problem[marks & (problem == "")] = str(reason)
        return table.assign(problem=problem)

    def _brief(self) -> Brief:
        roles = pd.DataFrame(self.survey.columns.items(), columns=["role", "column"])
        title = f"{len(self):,} women from {PurePath(self.survey.source).name}"
        closing = "Use .to_frame() to see each woman, and fecund.estimate() for the estimates."
        return Brief(title, [Block("The columns that were read", roles)], self.remarks, closing)

    def __repr__(self) -> str:
        return self._brief().text()

    def _repr_html_(self) -> str:
        return self._brief().html()
