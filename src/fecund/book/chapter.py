"""A notebook's voice: its passages of prose, its figures, and the results on a reader's data."""

from base64 import b64encode
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display
from markupsafe import Markup
from matplotlib.figure import Figure

from fecund.book import own_fits, parameters, prose
from fecund.display import markup, papers
from fecund.display.figures import Plot
from fecund.own_tables import Result


class Chapter:
    """`replicating` is true unless the reader gave one of `inputs`.

    The prose about a paper's own numbers is in ``book/chapters``, not in Markdown cells. So its
    numbers are always the computed ones, and a run on a reader's data carries none of it.
    """

    def __init__(self, name: str, *inputs: Any) -> None:
        shell = get_ipython()
        parameters.refuse_unknown(shell.user_ns["In"] if shell else [])
        self.name = name
        self.replicating = all(given is None for given in inputs)

    def tell(self, passage: str, **values: Any) -> None:
        """Show a passage with `values` in its blanks."""
        display({"text/markdown": prose.passage(self.name, passage, values)}, raw=True)

    def figure(self, figure: Figure, passage: str, **values: Any) -> None:
        """Show a figure with a passage as its caption."""
        self.show(Plot(figure, " ".join(prose.passage(self.name, passage, values).split())))

    def show(self, *items: papers.Item) -> None:
        """Show tables, paragraphs and figures."""
        for item in items:
            if not isinstance(item, Plot):
                display({"text/html": str(item)}, raw=True)
                continue
            # nbval would compare an SVG, but only an SVG shows labels in every script.
            if self.replicating:
                image = {"image/png": b64encode(item.image("png")).decode()}
            else:
                image = {"image/svg+xml": item.image("svg").decode()}
            display(
                image, metadata={"caption": item.caption, "image/png": {"width": 620}}, raw=True
            )
            display(
                {"text/html": str(markup.paragraph(item.caption))},
                metadata={"is_caption": True},
                raw=True,
            )

    def folder(self, output_dir: Any) -> Path | None:
        """Where results go: by default the working folder, or nowhere if no data were given."""
        if output_dir is None:
            return None if self.replicating else Path()
        return Path(str(output_dir))

    def conclude(self, result: Result, output_dir: Any, *more: papers.Item) -> None:
        """Show the results on a table and any `more`, and write ``estimates.csv``."""
        if self.replicating:  # the book has no need of these figures
            shown = [*papers.items(result.estimates, self.name), *more]
            tables = Markup().join(item for item in shown if isinstance(item, Markup))
            self.show(markup.folded("The output, for the table used by default", tables))
        else:
            notices = [markup.paragraph(notice, "notice") for notice in result.notices]
            self.show(*notices, *papers.items(result.estimates, self.name))
            self.show(*own_fits.items(self.name, result), *more)
        if folder := self.folder(output_dir):
            self.show(markup.paragraph(f"Wrote {result.write(folder)}"))
