"""A Sphinx extension that turns the notebooks' outputs into the text of the book.

Prose that a cell displayed becomes Markdown of the page, so its headings, links and mathematics
work. A figure gets its caption and number, and code folds away.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fecund import display, replication
from fecund.book import prose
from fecund.tables import output

Cell = dict[str, Any]
_HIDDEN = "pass"  # a cell without source would be dropped, with its output
_ONLY_TELLS = re.compile(r"if chapter.replicating:\s+chapter.tell\(\"\w+\"\)")


def _markdown(source: Any) -> Cell:
    return {"cell_type": "markdown", "source": "".join(source), "metadata": {}}


def _code(source: str, tag: str, outputs: list[Any], **mystnb: Any) -> Cell:
    metadata = {"tags": [tag], "mystnb": mystnb}
    return {
        "cell_type": "code",
        "source": source,
        "outputs": outputs,
        "metadata": metadata,
        "execution_count": None,
    }


def _outputs(cell: Cell) -> Iterator[Cell]:
    """A cell for each thing that `cell` shows."""
    if cell["cell_type"] != "code":
        yield _markdown(cell["source"])
    for shown in cell.get("outputs", ()):
        data, metadata = shown.get("data", {}), shown.get("metadata", {})
        if text := data.get("text/markdown") or data.get("text/html"):
            if not metadata.get("is_caption"):
                yield _markdown(text)
        elif caption := metadata.get("caption"):
            image = {"alt": caption, "width": "640px"}
            bare = [{**shown, "metadata": {}}]
            yield _code(_HIDDEN, "remove-input", bare, figure={"caption": caption}, image=image)
        else:
            yield _code(_HIDDEN, "remove-input", [shown])


def _page(cells: list[Cell]) -> Iterator[Cell]:
    """The outputs in order, with each section's code in one fold at its end."""
    code: list[str] = []

    def fold() -> Iterator[Cell]:
        if code:
            prompts = {"code_prompt_show": "Show the code", "code_prompt_hide": "Hide the code"}
            yield _code("\n\n".join(code), "hide-input", [], **prompts)
        code.clear()

    for cell in cells:
        for part in _outputs(cell):
            if part["source"].startswith("##"):
                yield from fold()
            yield part
        source = "".join(cell["source"])
        if cell["cell_type"] == "code" and not _ONLY_TELLS.fullmatch(source.strip()):
            code.append(source)
    yield from fold()


def _read(app: Any, name: str, source: list[str]) -> None:
    if name.startswith("notebooks/"):
        notebook = json.loads(source[0])
        cells = [{**cell, "id": f"cell-{i}"} for i, cell in enumerate(_page(notebook["cells"]))]
        source[0] = json.dumps({**notebook, "cells": cells})
    else:
        source[0] = prose.page(source[0])


def _drop_thebe(app: Any, name: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book loads this unused live-code script twice, which is an error on every page."""
    context["script_files"] = [
        script
        for script in context.get("script_files", ())
        if "thebe" not in f"{script.filename} {script.attributes}".lower()
    ]


def _skip_tuple_fields(app: Any, what: str, name: str, member: Any, *_: Any) -> bool | None:
    return str(member.__doc__).startswith("Alias for field") or None


def _add_files(app: Any, error: Exception | None) -> None:
    if error is None:
        style = Path(display.__file__).with_name("tables.css").read_bytes()
        ledger = output.csv_bytes(replication.ledger())
        output.write(app.outdir, {"ledger.csv": ledger, "_static/tables.css": style})


def setup(app: Any) -> dict[str, bool]:
    """Sphinx's entry point."""
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("source-read", _read)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("autodoc-skip-member", _skip_tuple_fields)
    app.connect("build-finished", _add_files)
    app.add_css_file("tables.css")
    return {"parallel_read_safe": True}
