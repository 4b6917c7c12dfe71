"""The results of one method on a table."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path, PurePath
from typing import Any, Self

import pandas as pd

from fecund.display import markup
from fecund.display.brief import MOST_ROWS, Block, Brief
from fecund.estimators.rows import Record, frame, group_name, rows
from fecund.inference.intervals import Estimate
from fecund.notes import Note
from fecund.results import Place, Results
from fecund.tables import output


def placed(
    paper: str, label: str, part: str | None, n: int | None, found: Iterable[Estimate]
) -> list[Record]:
    """The rows for one group of a table. `part` is None for a method that never divides one."""
    name = group_name(label) if part is None else group_name(output.text_label(label), part)
    place = {"group": label} if label else {}, part or ""
    return [{**record, "place": place} for record in rows(paper, name, n, found)]


@dataclass(frozen=True, repr=False)
class Result(Results):
    """The rows of estimates.csv, the reader's notices, and what each group's fit started from.

    `options` are the settings that were given, and `tests` has each group's test of no adolescent
    sterility, if `draws` was among them.
    """

    estimates: pd.DataFrame
    notices: list[str]
    source: Any
    inputs: dict[str, Any] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)
    tests: pd.DataFrame | None = None
    notes: dict[str, tuple[Note, ...]] = field(default_factory=dict)  # by their joined text
    places: dict[str, Place] = field(default_factory=dict)

    @classmethod
    def of(cls, records: list[Record], notices: list[str], source: Any, inputs: Any = ()) -> Self:
        """The result whose rows were made by `placed`."""
        notes = {record["note"]: record["notes"] for record in records}
        places = {record["group"]: record["place"] for record in records}
        return cls(frame(records), notices, source, dict(inputs), notes=notes, places=places)

    @property
    def paper(self) -> str:
        """The method's name."""
        return str(self.estimates.paper.iloc[0])

    @property
    def source_name(self) -> str:
        """The file's name, without its folder."""
        is_path = isinstance(self.source, str | PathLike)
        return PurePath(self.source).name if is_path else "a data frame"

    @property
    def remarks(self) -> list[str]:
        """What the reader noticed."""
        return self.notices

    @property
    def annotated(self) -> pd.DataFrame:
        """`estimates`, with each row's `notes` as data in one more column."""
        notes = [self.notes.get(x, (Note(x),) if x else ()) for x in self.estimates.note.fillna("")]
        return self.estimates.assign(notes=notes)

    def exhibits(self) -> list[Any]:
        """The tables and figures of the report, for `fecund.notebook.show`."""
        from fecund.own_tables import exhibits

        return exhibits.everything(self)

    def write(self, folder: Any, report: bool = False) -> Path:
        """Write ``estimates.csv`` into `folder`, and with `report` also ``report.html``."""
        content = {"estimates.csv": output.estimates_csv(self.estimates)}
        if report:
            from fecund.own_tables import exhibits

            content["report.html"] = exhibits.report(self).encode()
        return output.write(folder, content, [self.source])[0]

    def brief(self) -> Brief:
        """The headline estimates, and the test of no adolescent sterility if it was run."""
        brief = super().brief()
        if self.tests is None or self.tests.empty:
            return brief
        table = self.tests[:MOST_ROWS].map(lambda x: x if isinstance(x, str) else markup.number(x))
        return replace(brief, blocks=[*brief.blocks, Block("The test of θ = 0", table)])

    def _title(self) -> str:
        return f"Estimates from {self.source_name}"

    def _place(self, group: str) -> Place:
        return self.places.get(group, ({"group": group}, ""))

    def _has_fit(self) -> bool:
        return self.paper != "open_status" and bool(self.inputs)

    def _draw_fit(self, axes: Any, rows: pd.DataFrame) -> None:
        from fecund.display import panels
        from fecund.own_tables import exhibits

        exhibits.draw_fit(axes, self, rows)
        axes.set_title(panels.label(rows.subgroup.iloc[0]), parse_math=False)
        panels.legend(axes)
