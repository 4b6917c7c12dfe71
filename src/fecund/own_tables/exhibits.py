"""A reader's table beside what the model makes of it."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fecund import PAPERS, limits
from fecund.display import figures, markup, page, papers
from fecund.display.figures import Plot
from fecund.display.histogram import histogram
from fecund.display.papers import MOST_GROUPS_WITH_A_FIGURE, Item
from fecund.display.text import METHODS as NAMES
from fecund.estimators import waiting_laws
from fecund.methods import METHODS
from fecund.models import birth_counts, first_conception
from fecund.models.open_status import Status
from fecund.own_tables.result import Result
from fecund.own_tables.waits import tests_of_theta
from fecund.values import Array, number, whole

ABOUT = {name: METHODS[name].about for name in PAPERS}


def _status(group: str, runs: Array) -> Item:
    shares = runs.sum(axis=1) / runs[0].sum()
    variances = [f"{x:.1e}" for x in shares.var(axis=0, ddof=1)]
    table = pd.DataFrame(
        {"state": Status._fields, "mean share": shares.mean(axis=0), "variance": variances}
    )
    return markup.table(table, f"The {len(runs)} simulated runs ({group}).")


def _counts(axes: Axes, inputs: Any, fits: dict[str, Array]) -> str:
    setting, women = inputs[0], inputs[1].counts
    last = len(women) - 1
    fitted = {
        method: women.sum() * birth_counts.pmf(m, min(alpha, 1), setting, last)
        for method, (m, alpha) in fits.items()
    }
    classes = [*map(str, range(last)), f"{last}+"]
    figures.bars_and_fits(axes, classes, women, fitted, f"Births in {setting.years:g} years")
    return "Women by number of births, observed and fitted"


def _waits(axes: Axes, inputs: Any, fits: dict[str, Array]) -> str:
    waits, women = inputs[0], inputs[1].counts
    chances = {
        NAMES.get(method, method): waiting_laws.LAWS[method](waits, women).probabilities(point)
        for method, point in fits.items()
        if method in waiting_laws.LAWS
    }
    leave_early = women[~waits.closed & (waits.first <= waits.last[waits.closed].max(initial=0))]
    if not leave_early.any() and (waits.last > waits.first)[waits.closed & (women > 0)].any():
        expected = {method: women.sum() * x for method, x in chances.items()}
        histogram(axes, waits.first, waits.last, women, expected)
        return "Women by their wait to the first conception, observed and fitted"
    at_risk = np.cumsum(women[::-1])[::-1]
    seen = waits.closed & (at_risk > 0)
    waiting = np.cumprod(1 - women[seen] / at_risk[seen])
    axes.plot(
        waits.last[seen], waiting, "o", color=figures.GREY, fillstyle="none", label="observed"
    )
    curves = {method: 1 - x[seen].cumsum() for method, x in chances.items()}
    figures.lines(axes, waits.last[seen], curves, marker="")
    axes.set(xlabel="Months since marriage", ylabel="Share still waiting", ylim=(0, 1))
    return "The life table of the waits, and the fitted distributions"


# Each draws one group's data and fits, and says what it drew.
_DRAW = {"birth_counts": _counts, "first_conception": _waits}


def _fits(rows: pd.DataFrame) -> dict[str, Array]:
    """One group's estimates, by those methods that gave them all."""
    by_method = rows.groupby("method", sort=False).estimate
    return {str(method): x.to_numpy() for method, x in by_method if x.notna().all()}


def draw_fit(axes: Axes, result: Result, rows: pd.DataFrame) -> str:
    """The first group of `rows` beside what its methods make of it. Returns a caption."""
    group = rows.group.iloc[0]
    fits = _fits(rows[rows.group == group])
    return f"{_DRAW[result.paper](axes, result.inputs[group], fits)} ({group})."


def _exhibit(result: Result, group: str) -> Item:
    if result.paper == "open_status":
        return _status(group, result.inputs[group])
    figure, axes = figures.new()
    caption = draw_fit(axes, result, result.estimates[result.estimates.group == group])
    figures.legend(figure, 4)
    return Plot(figure, caption)


def _first_groups(result: Result) -> list[str]:
    return list(result.inputs)[:MOST_GROUPS_WITH_A_FIGURE]


def items(paper: str, result: Result) -> list[Item]:
    """The reader's notices, the estimates, and an exhibit for each of the first groups."""
    notices = [markup.paragraph(notice, "notice") for notice in result.notices]
    fits = [_exhibit(result, group) for group in _first_groups(result)]
    return [*notices, *papers.items(result.annotated, paper), *fits]


def states_by_year(result: Result, age_at_marriage: Any) -> list[Item]:
    """Nair's Table 2 for each of the first groups, from its likelihood estimates."""
    years = np.arange(9)
    found: list[Item] = []
    ages = (
        {}
        if age_at_marriage is None
        else {"age": number("age_at_marriage", age_at_marriage, 8, 60) + years}
    )
    for group in _first_groups(result):
        fits = _fits(result.estimates[result.estimates.group == group])
        if "likelihood" in fits:
            shares = first_conception.states(12 * years, *fits["likelihood"])._asdict()
            table = pd.DataFrame(
                {"years married": years, **ages, **{k: 100 * x for k, x in shares.items()}}
            )
            found.append(
                markup.table(table, f"Per cent of women in each state, as fitted ({group}).", 1)
            )
    return found


def _tests(table: pd.DataFrame | None, draws: Any) -> list[Item]:
    if table is None:
        return []
    caption = f"The test of θ = 0, against {whole('draws', draws):,} simulated geometric tables."
    return [markup.table(table, caption, 3)]


def adolescence_tests(result: Result, draws: Any) -> list[Item]:
    """The bootstrap test of theta = 0 in each group, unless `draws` is 0."""
    return _tests(tests_of_theta(result, whole("draws", draws, 0, limits.DRAWS)), draws)


def everything(result: Result) -> list[Item]:
    """`items`, and what the options of the fit add to them."""
    found = items(result.paper, result)
    if result.paper == "first_conception":
        found += states_by_year(result, result.options.get("age_at_marriage"))
        found += _tests(result.tests, result.options.get("draws"))
    return found


def report(result: Result) -> str:
    """report.html, about this table alone."""
    method = METHODS[result.paper]
    chosen = "; ".join(f"{name} = {value}" for name, value in result.options.items())
    settings = f"The settings are the defaults{f', except {chosen}' if chosen else ''}."
    title = f"{method.title}: estimates from {result.source_name}"
    return page.render(title, f"{method.about} {settings}", {"Results": everything(result)})
