"""A survey's results as sections of text, tables and figures, and as one self-contained page."""

from dataclasses import asdict
from pathlib import PurePath

import matplotlib
import pandas as pd
from markupsafe import Markup

from fecund import PAPERS
from fecund.display import estimates, markup, papers
from fecund.display.page import render
from fecund.display.papers import Item
from fecund.notes import Kind, of_kind
from fecund.survey.analysis import Analysis
from fecund.survey.report import labels, summary

_ABOUT = {
    "life_course": "Our own model, not one of the papers'. It is fitted to mothers' whole birth "
    "histories. Stopped means sterile, or done with childbearing for any other reason; m is "
    "conceptions that end in a live birth, per year of exposure, among the others.",
    "open_status": "From the shares of women who are amenorrhoeic, pregnant and neither, by age. "
    "It needs h, the years from a conception to the end of amenorrhoea, here set to {h:g}. "
    "Unreported early pregnancies, and an h that is too short, both lower α.",
    "infecundity": "From open and closed birth intervals, by parity. Fecund here means that she "
    "will have another birth. Falling fertility makes the shares too low.",
    "last_birth_rates": "Year 1 is months 1–12 before the interview; total fertility and the rates "
    "by age cover months 1–36. Where every birth is dated, prefer the counted rates, and "
    "otherwise those from age and parity. The last-year and Brass rates cover months 1–12.",
    "birth_counts": "From deliveries in the last {window} years, among women married throughout "
    "them. A small p-value means that the model does not fit.",
    "first_conception": "From the wait between first union and the conception of the first birth, "
    "by age at that union. Any slow group raises θ, whether or not it is adolescent.",
}
MOST_QUOTED = 4


def _wide(cells: pd.DataFrame, index: list[str], columns: list[str], values: str) -> pd.DataFrame:
    """A pivot that keeps rows and columns in the order of their first appearance."""
    rows, names = (cells.set_index(keys).index.unique() for keys in (index, columns))
    return cells.pivot(index=index, columns=columns, values=values).reindex(rows, columns=names)


def _by_h(found: pd.DataFrame, paper: str) -> list[Item]:
    if found.empty:
        return []
    found = found.assign(
        group=found.group.map(estimates.worded),
        name=found.parameter.map(estimates.heading),
        at=found.h.map("h = {:g}".format),
    )
    wide = _wide(found, ["group"], ["name", "at"], "estimate")
    wide = wide[list(found.name.unique())].reset_index(col_level=1)
    caption = "How far the estimates move with h, in years."
    if paper == "birth_counts":
        caption += " Here h is the mean of the periods in window_h, which are all shifted alike."
    return [estimates.foldable(wide, caption)]


def _contradictions(rows: pd.DataFrame) -> list[Item]:
    """The rows that the file's own births contradict, with the evidence for the first few."""
    rows = summary.having(rows, Kind.CONTRADICTED)
    if rows.empty:
        return []
    own = rows[~rows.parameter.str.startswith("fecund")]  # these follow from the ratio
    # Shares come before m, since they are the papers' answer to the question of sterility.
    quoted = own.sort_values("parameter", key=lambda x: x == "m", kind="stable")[:MOST_QUOTED]
    cases = []
    for row in quoted.itertuples():
        where = [estimates.worded(row.group)] * (row.group != "all")
        if (rows.method != "paper").any() or row.paper == "last_birth_rates":
            where.append(f"{estimates.METHODS.get(row.method, row.method)} method")
        evidence = of_kind(row.notes, Kind.CONTRADICTED)[0].facts["evidence"]
        name = estimates.symbol(row.parameter).replace("year", "the rate in year")
        name += f" ({', '.join(where)})" if where else ""
        cases.append(f"{name} is {markup.number(row.estimate)}, but {evidence}")
    text = f"This file contradicts {len(rows)} of these estimates, by more than sampling error:"
    after = "The others are marked in the table. " * (len(rows) > len(quoted))
    if rows.parameter.isin(("alpha", "ppr")).any():
        after += (
            "A later birth proves that a woman was fecund, so the share fecund should be at least "
            "as high, unless fertility has since fallen steeply."
        )
    box = Markup('<div class="notice tex2jax_ignore mathjax_ignore">{}<ul>{}</ul>{}</div>')
    return [box.format(text, Markup().join(map(Markup("<li>{}</li>").format, cases)), after)]


def _rejected(rows: pd.DataFrame) -> list[Item]:
    """The groups whose counts the fitted model fails to match, by the test in their notes."""
    notes = (note for notes in rows[rows.method == "likelihood"].notes for note in notes)
    p = pd.Series([note.facts["p"] for note in of_kind(notes, Kind.TEST_OF_FIT)]).dropna()
    if not (failed := (p < 0.01).sum()):
        return []
    where = f" in {failed} of the {len(p)} groups tested" * (len(p) > 1)
    text = (
        f"The model does not fit this file{where} (p under 0.01). Its parameters then describe "
        "the data only roughly, whatever their intervals."
    )
    return [markup.paragraph(text, "notice")]


def _unweighted(result: Analysis) -> list[Item]:
    """The births over woman-years that the counted rates rest on, before any weighting."""
    rows = labels.applied(result, result.unweighted)
    if rows.empty:
        return []
    counts = zip(rows.births, rows.woman_years, strict=True)
    rows = rows.assign(
        group=rows.group.map(estimates.worded),
        method=rows.method.map(estimates.METHODS),
        name=rows.parameter.map(estimates.heading).replace("total fertility", "all ages"),
        cell=[markup.stacked(*(markup.number(x, 0) for x in pair)) for pair in counts],
    )
    items: list[Item] = []
    yearly = rows.parameter.str.startswith("rate")
    for part, by in ((rows[yearly], "year before the interview"), (rows[~yearly], "age")):
        if len(part):
            wide = _wide(part, ["group", "method"], ["name"], "cell").reset_index()
            wide = wide.drop(columns=["group"] * (len(result.groups) == 1))
            caption = f"Unweighted births, with woman-years beneath, by {by}."
            items.append(estimates.foldable(wide, caption))
    return items


def overview(result: Analysis) -> list[Item]:
    """The women read, what the reader noticed, and the methods that could not run."""
    size = f"The file holds {len(result.survey.women):,} women."
    if by := result.survey.columns.get("by"):
        size += f" They are grouped by {by}, which has {len(result.survey.groups)} values."
    remarks = (markup.paragraph(remark, "notice") for remark in summary.remarks(result))
    return [markup.paragraph(size), *remarks]


def section(result: Analysis, paper: str) -> list[Item]:
    """One method's results, or the reason why there are none."""
    rows = labels.applied(result, result.annotated.query("paper == @paper"))
    if paper not in result.only:
        return [markup.paragraph("This method was not asked for.")]
    if rows.empty:
        reasons = {why: 0 for step, why in result.skipped.items() if step.startswith(paper)}
        return [markup.paragraph(f"Skipped: {'; '.join(reasons)}.", "notice")]
    items: list[Item] = [markup.paragraph(_ABOUT[paper].format(**asdict(result.settings)))]
    items += [*_contradictions(rows), *_rejected(rows), *papers.items(rows, paper)]
    if paper in ("open_status", "birth_counts"):
        items += _by_h(labels.applied(result, result.by_h[paper]), paper)
    return items + (_unweighted(result) if paper == "last_birth_rates" else [])


def left_out(result: Analysis) -> list[Item]:
    """Every woman left out, by method and reason."""
    if result.left_out.empty:
        return [markup.paragraph("No woman was left out.")]
    caption = (
        "Women left out. Within a step, each is counted once, under the first reason that applies."
    )
    return [markup.table(result.left_out, caption)]


def inputs(result: Analysis) -> list[Item]:
    """The columns and settings used."""
    columns = pd.DataFrame(result.survey.columns.items(), columns=["role", "column"])
    settings = [(name, str(value).strip("(,)")) for name, value in asdict(result.settings).items()]
    return [
        markup.table(columns, "Columns read."),
        markup.table(pd.DataFrame(settings, columns=["setting", "value"]), "Settings."),
    ]


def page(result: Analysis) -> str:
    """report.html, which needs no other file and no network."""
    methods = [name for name in ("life_course", *PAPERS) if name in result.only]
    with matplotlib.rc_context():
        sections = {
            "The file": overview(result),
            **{papers.TITLES[name]: section(result, name) for name in methods},
            "Women left out": left_out(result),
            "Columns and settings": inputs(result),
        }
        title = f"Fertility estimates from {PurePath(result.survey.source).name}"
        return render(title, summary.items(result), sections)
