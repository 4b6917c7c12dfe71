"""Numbers as text, and tables as HTML. Any text that is not `Markup` is escaped."""

import math
import re
from collections.abc import Iterable
from itertools import groupby
from typing import Any

import pandas as pd
from markupsafe import Markup

# These classes keep MathJax from reading a label's dollar signs as mathematics.
_PLAIN = "tex2jax_ignore mathjax_ignore"
_NUMERIC = re.compile(r"[−+<]? ?[\d.,∞]+%?( \(.*\))?|–|\W*")


def number(value: Any, decimals: int | None = None) -> str:
    """A number to `decimals` places, or else to about three digits. A missing one is a dash."""
    if pd.isna(value):
        return "–"
    if math.isinf(value):
        return "∞"
    # A float's last bits must not decide a tie, or the number of digits.
    value = float(f"{round(float(value), 12):.11g}")
    if decimals is None:
        decimals = 0 if value == 0 else min(max(2 - math.floor(math.log10(abs(value))), 0), 4)
    return f"{value:z,.{decimals}f}".replace("-", "−")


def percent(share: float, decimals: int = 0) -> str:
    """A share as a percentage."""
    return "–" if pd.isna(share) else f"{number(100 * share, decimals)}%"


def p_value(p: float) -> str:
    """A p-value, which is never shown as 0."""
    return "< 0.001" if p < 0.001 else number(p, 3)


def stacked(top: Any, below: Any) -> Markup:
    """A cell of two lines, the second smaller."""
    return Markup("{}<br><small>{}</small>").format(top, below)


def _text(cell: Any, decimals: int | None) -> str:
    if isinstance(cell, str):
        # A blank line would end the HTML block in Markdown.
        return cell if isinstance(cell, Markup) else " ".join(cell.split())
    return number(cell, 0 if isinstance(cell, int) else decimals)


def _row(tag: str, cells: Iterable[tuple[Any, str]]) -> Markup:
    cell = Markup("<{0}{2}>{1}</{0}>")
    return Markup("<tr>{}</tr>").format(
        Markup().join(cell.format(tag, x, Markup(a)) for x, a in cells)
    )


def _alignment(column: Iterable[str]) -> str:
    lines = [str(cell).partition("<br>")[0] for cell in column]
    lines = [re.sub(r"\*?</?strong>", "", line) for line in lines]
    if all(map(_NUMERIC.fullmatch, lines)):
        return ' class="number"'
    return ' class="prose"' if max(map(len, lines)) > 24 else ' class="label"'


def table(frame: pd.DataFrame, caption: str = "", decimals: int | None = None) -> Markup:
    """The columns of `frame`, under one or two rows of headings. Numbers are set right.

    A column named ``note`` goes beneath its row, where it does not widen the table.
    """
    notes = [""] * len(frame)
    if "note" in frame:
        notes, frame = frame.note.tolist(), frame.drop(columns="note")
    rows = [[_text(x, decimals) for x in row] for row in frame.astype(object).to_numpy().tolist()]
    styles = [_alignment(row[i] for row in rows) for i in range(frame.shape[1])]
    head = [_row("th", zip(frame.columns.get_level_values(-1), styles, strict=True))]
    if frame.columns.nlevels > 1:
        spans = [(name, len(list(run))) for name, run in groupby(frame.columns.get_level_values(0))]
        head.insert(0, _row("th", ((x, f' class="span" colspan="{n}"') for x, n in spans)))
    remark = Markup('<tr class="remark"><td colspan="{}"><small>{}</small></td></tr>')
    body = (
        _row("td", zip(row, styles, strict=True))
        + (note and remark.format(len(row), _text(note, 0)))
        for row, note in zip(rows, notes, strict=True)
    )
    return Markup(
        '<div class="exhibit {}">{}<div class="scroll" tabindex="0"><table>\n'
        "<thead>{}</thead><tbody>\n{}\n</tbody></table></div></div>"
    ).format(
        _PLAIN,
        Markup('<p class="legend">{}</p>').format(_text(caption, None)) if caption else "",
        Markup().join(head),
        Markup("\n").join(body),
    )


def numbered(kind: str, number: str, caption: str) -> str:
    """A caption after its label, as in "Table 2.1", if it has a number."""
    return Markup("<b>{} {}.</b> {}").format(kind, number, caption) if number else caption


def folded(summary: str, content: Markup) -> Markup:
    """Content that opens on a click."""
    return Markup('<details class="more"><summary>{}</summary>{}</details>').format(
        summary, content
    )


def paragraph(text: str, kind: str = "") -> Markup:
    """Plain text, with an optional class."""
    return Markup('<p class="{} {}">{}</p>').format(kind, _PLAIN, text)
