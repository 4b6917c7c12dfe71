"""Tables and figures as a cell's outputs, the same in Jupyter and in the book."""

import json
from base64 import b64encode
from collections.abc import Mapping
from typing import Any

import pandas as pd
from IPython.display import display
from markupsafe import Markup
from matplotlib.figure import Figure

from fecund.display import markup
from fecund.display.explorer import Explorer
from fecund.display.figures import Plot


def _output(data: Mapping[str, Any], metadata: dict[str, Any], name: str = "") -> None:
    """An output with a `name` can be shown on another page, by MyST-NB's glue."""
    glued = {"scrapbook": {"name": name, "mime_prefix": ""}} if name else {}
    display(data, metadata={**metadata, **glued}, raw=True)


def html(content: Markup, name: str = "", **metadata: Any) -> None:
    """Show a piece of HTML, with `metadata` stored beside it in the notebook."""
    _output({"text/html": str(content)}, metadata, name)


def say(sentence: str, name: str = "") -> None:
    """Show a sentence whose numbers were computed."""
    html(markup.paragraph(sentence, "said"), name)


def _draw(figure: Figure, name: str = "", **other_forms: Any) -> None:
    """A figure's labels go with it as text, which nbval compares."""
    plot = Plot(figure, "")
    if plot.has_glyphs:
        image = {"image/png": b64encode(plot.image("png")).decode()}
    else:  # the browser has fonts for every script
        image = {"image/svg+xml": plot.image("svg").decode()}
    _output(
        {**image, **other_forms, "text/plain": plot.labels}, {"image/png": {"width": 640}}, name
    )


def _caption(caption: str, number: str) -> Markup:
    return markup.paragraph(markup.numbered("Figure", number, caption), "figure-caption")


def picture(figure: Figure, caption: str, name: str = "", *, number: str = "") -> None:
    """Show a figure above its caption."""
    _draw(figure, name)
    if caption:
        html(_caption(caption, number))


def explore(
    grid: pd.DataFrame,
    start: Mapping[str, Any],
    x: str,
    y: str,
    caption: str,
    *,
    number: str = "",
    fixed: pd.DataFrame | None = None,
    marks: Mapping[str, str] | None = None,
) -> None:
    """Show a figure with a control for each key of `start`, which gives its first value.

    `grid` has a column for each control, in every combination: evenly spaced numbers give a slider,
    booleans a checkbox, and text a choice. It also has the columns `x`, `y` and ``series``, and may
    have ``says``, a short line to show with each setting. `fixed` holds the series that no control
    moves. `marks` may draw a series as ``bar``, ``point``, ``line`` or ``step``.
    """
    explorer = Explorer.of(grid, start, x, y, fixed, marks or {})
    spec = explorer.spec()
    # Jupyter would prefer HTML to the chart, so the copy that the book draws is a second output.
    _draw(explorer.still(), "", **{"application/vnd.vegalite.v5+json": spec})
    text = json.dumps(spec, ensure_ascii=False, separators=(",", ":"))
    html(Markup('<div class="explorer" data-spec="{}"></div>').format(text))
    html(_caption(caption, number))


def table(rows: Any, caption: str = "", decimals: int | None = None, *, number: str = "") -> None:
    """Show a DataFrame, with its index if that has a name, or a mapping of names to values."""
    if not isinstance(rows, pd.DataFrame):
        rows = pd.DataFrame(list(rows.items()), columns=["quantity", "value"], dtype=object)
    if any(rows.index.names):
        rows = rows.reset_index(col_level=rows.columns.nlevels - 1)
    html(markup.table(rows, markup.numbered("Table", number, caption), decimals))


def show(*items: Markup | Plot) -> None:
    """Show ready-made tables, paragraphs and figures."""
    for item in items:
        if isinstance(item, Plot):
            picture(item.figure, item.caption)
        else:
            html(item)
