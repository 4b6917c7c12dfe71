"""A few lines about a survey or its results, as text and as HTML, however large they are."""

import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import pandas as pd
from markupsafe import Markup

from fecund.display import markup
from fecund.display.text import heading, printable
from fecund.notes import Kind, Level, Note

MOST_ROWS = 10
MOST_NOTES = 5
_LABEL_LENGTH, _NOTE_LENGTH = 40, 400


def _cut(text: str, length: int) -> str:
    text = " ".join(printable(text).split())
    return text if len(text) <= length else text[: length - 1] + "…"


def _first(notes: Sequence[str], kind: str) -> list[str]:
    more = [f"There are {len(notes) - MOST_NOTES:,} more {kind}."] * (len(notes) > MOST_NOTES)
    return [*(_cut(note, _NOTE_LENGTH) for note in notes[:MOST_NOTES]), *more]


@dataclass(frozen=True)
class Block:
    """A small table of text, with lines to go beneath it."""

    caption: str
    table: pd.DataFrame
    below: list[str] = field(default_factory=list)

    @property
    def shown(self) -> pd.DataFrame:
        """The table with long labels cut short."""
        table = self.table.map(lambda cell: _cut(str(cell), _LABEL_LENGTH))
        return table.rename(columns=lambda name: _cut(name, _LABEL_LENGTH))


def _cell(estimate: float, lower: float, upper: float) -> str:
    interval = "" if pd.isna(lower) else f" ({markup.number(lower)} to {markup.number(upper)})"
    return markup.number(estimate) + interval


def _matters(note: Note) -> bool:
    is_rejected = note.kind is Kind.TEST_OF_FIT and note.facts["p"] < 0.05
    return note.level > Level.DETAIL or is_rejected


def _row_notes(notes: Iterable[tuple[Note, ...]]) -> list[str]:
    rows = list(notes)
    counts = Counter(note for row in rows for note in row if _matters(note))
    where = {
        note: f" on {n} of these {len(rows)} estimates" * (n < len(rows))
        for note, n in counts.most_common()
    }
    return _first([f"Note{share}: {note}" for note, share in where.items()], "notes")


def headline(title: str, rows: pd.DataFrame) -> Block:
    """A line for each of the first groups and methods, and a column for each parameter."""
    line = rows.groupby(["group", "method"], sort=False).ngroup()
    shown, methods = rows[line < MOST_ROWS], rows.method.unique()
    by, lines = [], []
    for _, cells in shown.groupby(["group", "method"], sort=False):
        first = cells.iloc[0]
        ours = dict([first["part"].split("=")] if first["part"] else [])
        if len(methods) > 1:
            ours["method"] = first["method"]
        for row in cells.itertuples():
            ours[heading(row.parameter)] = _cell(row.estimate, row.lower, row.upper)
        by.append(first["by"])
        lines.append(ours)
    table = pd.concat([pd.DataFrame(by), pd.DataFrame(lines).fillna("")], axis=1)
    hidden = line.max() + 1 - MOST_ROWS
    below = [f"There are {hidden:,} more rows."] * int(hidden > 0) + _row_notes(shown.notes)
    return Block(f"{title}, with 95% intervals", table, below)


@dataclass(frozen=True)
class Brief:
    """A title, small tables, a closing line, and the `remarks` that are more than detail."""

    title: str
    blocks: list[Block]
    remarks: Sequence[str]
    closing: str

    @property
    def _doubts(self) -> list[str]:
        notes = [note for note in map(Note.of, self.remarks) if note.level > Level.DETAIL]
        notes.sort(key=lambda note: -note.level)
        return _first([f"{note.level.name.title()}: {note.text}" for note in notes], "remarks")

    def text(self) -> str:
        """For a terminal."""
        parts = [_cut(self.title, _NOTE_LENGTH)]
        for block in self.blocks:
            table = textwrap.indent(block.shown.to_string(index=False), "  ")
            parts.append("\n".join([f"{block.caption}:", table, *block.below]))
        return "\n\n".join(filter(None, [*parts, "\n".join(self._doubts), self.closing]))

    def html(self) -> str:
        """For Jupyter."""
        parts = [markup.paragraph(Markup("<b>{}</b>").format(_cut(self.title, _NOTE_LENGTH)))]
        for block in self.blocks:
            parts.append(markup.table(block.shown, f"{block.caption}."))
            parts += [markup.paragraph(Markup("<small>{}</small>").format(x)) for x in block.below]
        parts += [markup.paragraph(text, "notice") for text in self._doubts]
        box = Markup('<div style="border-left: 3px solid #8888; padding-left: 1em">{}</div>')
        return str(box.format(Markup("\n").join([*parts, markup.paragraph(self.closing)])))
