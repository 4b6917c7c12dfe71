"""Fill the blanks in the book's prose. What every page may call is in `_HELPERS`."""

from collections.abc import Mapping
from functools import cache
from importlib.metadata import version
from typing import Any

import jinja2

from fecund import limits, replication, studies
from fecund.book import assessment, comparisons
from fecund.display import estimates, markup, papers
from fecund.paths import ROOT

_HELPERS: dict[str, Any] = {
    "table": markup.table,
    "p_value": markup.p_value,
    "folded": markup.folded,
    "estimates_table": estimates.table,
    "titles": papers.TITLES,
    "ledger": replication.ledger,
    "scores": replication.scores,
    "entry": comparisons.entry,
    "paired": comparisons.paired,
    "listed": comparisons.listed,
    "score_table": comparisons.score_table,
    "stored": studies.stored,
    "bias": assessment.bias,
    "coverage": assessment.coverage,
    "coverage_table": assessment.coverage_table,
    "real": assessment.real,
    "over_counted": assessment.over_counted,
    "limits": limits,
    "version": version,
}


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ROOT / "book" / "chapters"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.globals.update(_HELPERS)
    environment.filters.update(n=markup.number, pct=markup.percent)
    environment.filters["size"] = lambda share: markup.percent(abs(share))
    return environment


def passage(chapter: str, name: str, values: Mapping[str, Any]) -> str:
    """One block of ``book/chapters/CHAPTER.md``."""
    template = _environment().get_template(f"{chapter}.md")
    return "".join(template.blocks[name](template.new_context(dict(values)))).strip()


def page(source: str) -> str:
    """A whole page of ``book``."""
    return _environment().from_string(source).render()
