"""A survey's results as sections of text, tables and figures, and as one self-contained page."""

from dataclasses import asdict, fields
from pathlib import PurePath

import pandas as pd
from markupsafe import Markup

from fecund import PAPERS
from fecund.display import estimates, markup, papers
from fecund.display.page import render
from fecund.display.papers import Item
from fecund.methods import METHODS
from fecund.notes import Kind, Level, Note, of_kind
from fecund.survey.analysis import Analysis
from fecund.survey.report import births, dates, labels, ranked, summary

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
    caption = "The estimates at other values of the non-susceptible period h, in years."
    if paper == "birth_counts":
        caption += (
            " The model allows several periods (the setting window_h). Each is shifted by the same "
            "amount, and h is their mean."
        )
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
    text = (
        f"This file contradicts {len(rows)} of these estimates. The gap between each estimate and "
        "a direct count of the file's births is too large to be sampling error."
    )
    after = "The others are marked in the table. " * (len(rows) > len(quoted))
    if rows.parameter.isin(("alpha", "ppr")).any():
        after += (
            "A woman who had another birth must have been fecund. So the share fecund should be at "
            "least the share who had another birth, unless fertility has since fallen steeply."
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
        f"The model does not fit this file{where} (p < 0.01). Where it does not fit, its "
        "estimates are only a rough description, however narrow their intervals."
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
            caption = f"Unweighted births by {by}. The woman-years of exposure are beneath."
            items.append(estimates.foldable(wide, caption))
    return items


def overview(result: Analysis) -> list[Item]:
    """The women read, what the reader noticed, and the methods that could not run."""
    size = f"The file holds {len(result.survey.women):,} women."
    if by := result.survey.columns.get("by"):
        size += f" They are divided by {by} into {len(result.groups):,} groups."
    levels = (Note.of(remark).level for remark in result.remarks)
    remarks = [
        markup.paragraph(text, "notice" * (level > Level.DETAIL))
        for text, level in zip(summary.remarks(result), levels, strict=True)
    ]
    return [markup.paragraph(f"{size} {dates.fieldwork(result)}"), *remarks]


def section(result: Analysis, paper: str) -> list[Item]:
    """One method's results, or the reason why there are none."""
    rows = labels.applied(result, result.annotated.query("paper == @paper"))
    if paper not in result.only:
        return [markup.paragraph("This method was not asked for.")]
    if rows.empty:
        reasons = {why: 0 for step, why in result.skipped.items() if step.startswith(paper)}
        return [
            markup.paragraph(f"This method was skipped, because {'; '.join(reasons)}.", "notice")
        ]
    about = f"{METHODS[paper].about} {METHODS[paper].in_survey}".format(**asdict(result.settings))
    items: list[Item] = [markup.paragraph(about.strip())]
    items += dates.periods(result) if paper == "last_birth_rates" else []
    if ranked.is_needed(result):
        return [*items, *_rejected(rows), *ranked.spread(rows)]
    items += [*_contradictions(rows), *_rejected(rows), *papers.items(rows, paper)]
    if paper in ("open_status", "birth_counts"):
        items += _by_h(labels.applied(result, result.by_h[paper]), paper)
    return items + (_unweighted(result) if paper == "last_birth_rates" else [])


def left_out(result: Analysis) -> list[Item]:
    """Every woman left out, by method and reason."""
    if result.left_out.empty:
        return [markup.paragraph("No woman was left out.")]
    caption = (
        "Each method applies to some women only, and cannot use a faulty record. Within a method, "
        "a woman is counted once, under the first reason that applies to her."
    )
    table = result.left_out.rename(columns={"step": "method"})
    return [markup.table(table.assign(method=table.method.map(labels.of_step)), caption)]


def inputs(result: Analysis) -> list[Item]:
    """The columns and settings used."""
    columns = pd.DataFrame(result.survey.columns.items(), columns=["role", "column"])
    settings = [
        (x.name, str(getattr(result.settings, x.name)).strip("(,)"), x.metadata["help"])
        for x in fields(result.settings)
    ]
    settings.append(("period", str(result.period), "counted rates: months that they cover"))
    return [
        markup.table(columns, "The columns that were read, and the role of each."),
        markup.table(
            pd.DataFrame(settings, columns=["setting", "value", "meaning"]),
            "The settings. An age group runs from one edge up to, but not including, the next.",
        ),
    ]


def page(result: Analysis) -> str:
    """report.html, which needs no other file and no network."""
    methods = [name for name in ("life_course", *PAPERS) if name in result.only]
    sections = {
        "The file": overview(result),
        **({"Dates of births": shown} if (shown := births.items(result)) else {}),
        **{papers.TITLES[name]: section(result, name) for name in methods},
        "Women left out": left_out(result),
        "Columns and settings": inputs(result),
    }
    title = f"Fertility estimates from {PurePath(result.survey.source).name}"
    if ranked.is_needed(result):
        return render(title, [*ranked.opening(result), *summary.warnings(result)], sections)
    return render(title, summary.items(result), sections)
