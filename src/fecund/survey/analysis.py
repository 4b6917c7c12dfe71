"""Run every method that a survey can feed, for each subgroup."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from fecund import PAPERS, values
from fecund.errors import InputError, NoEstimate
from fecund.estimators.rows import Record, frame, group_name, rows
from fecund.inference.intervals import Estimate
from fecund.inference.tally import Tally
from fecund.notes import Kind, Level, Note
from fecund.survey import reading
from fecund.survey.checks import against_counts, age_range, forecast, losses
from fecund.survey.methods import life_course, other_h, populations, rates, steps
from fecund.survey.methods.periods import TFR_MONTHS, checked_period
from fecund.survey.methods.steps import estimators as estimators
from fecund.survey.settings import Settings
from fecund.survey.women import Women
from fecund.tables.files import Source
from fecund.tables.sheet import Hints

FEW_CLUSTERS_DF = 8
METHODS = (*PAPERS, "life_course")
_ONE_CLUSTER = Note("one cluster: the sampling error cannot be measured")
_FEW_CLUSTERS = Note("few clusters: the interval is rough", Kind.FEW_CLUSTERS)


@dataclass
class Analysis:
    """What a survey run found.

    `estimates` is estimates.csv. `left_out` counts women by the step that left them out and the
    reason. `skipped` gives the reason for each method that could not run, and `only` lists those
    that were asked for. `groups` holds each subgroup's usable women under its name, such as
    ``v025=urban``, or under empty text where there are no subgroups. `findings` is what the run
    itself has to warn of. `forecasts` has, for each subgroup that was tried, the table of the
    back-dating check or the reason why there is none. `period` is the months that the counted
    rates cover.
    """

    survey: reading.Survey
    settings: Settings
    inputs: tuple[Any, ...]
    records: list[dict[str, Any]] = field(default_factory=list)
    exclusions: list[tuple[str, str, int]] = field(default_factory=list)
    skipped: dict[str, str] = field(default_factory=dict)
    tallies: dict[tuple[str, str], Tally] = field(default_factory=dict)
    only: tuple[str, ...] = METHODS
    groups: dict[str, Women] = field(default_factory=dict)
    findings: list[Note] = field(default_factory=list)
    forecasts: dict[str, pd.DataFrame | str] = field(default_factory=dict)
    period: int = TFR_MONTHS

    @property
    def _in_order(self) -> list[Record]:
        return sorted(self.records, key=lambda record: METHODS.index(record["paper"]))

    @property
    def estimates(self) -> pd.DataFrame:
        """The rows of estimates.csv, paper by paper."""
        return frame(self._in_order)

    @property
    def annotated(self) -> pd.DataFrame:
        """`estimates`, with each row's `notes` as data in one more column."""
        return self.estimates.assign(notes=[record["notes"] for record in self._in_order])

    @cached_property
    def by_h(self) -> dict[str, pd.DataFrame]:
        """The estimates that depend on h, at other values of it. They are made on first use."""
        return {"open_status": other_h.status_by_h(self), "birth_counts": other_h.counts_by_h(self)}

    @property
    def left_out(self) -> pd.DataFrame:
        """Women left out, by step and reason, over all subgroups."""
        table = pd.DataFrame(self.exclusions, columns=["step", "reason", "women"])
        return table.groupby(["step", "reason"], sort=False, as_index=False).sum()

    @property
    def remarks(self) -> list[str]:
        """What the reader noticed, and each method that was skipped."""
        skipped = (
            Note(f"{method} was skipped: {reason}", Kind.SKIPPED, method=method, reason=reason)
            for method, reason in self.skipped.items()
        )
        return [*self.survey.notices, *self.findings, *skipped]

    @property
    def unweighted(self) -> pd.DataFrame:
        """The births and woman-years behind each counted rate, keyed as in `estimates`."""
        counted = [
            (group_name(label), *row)
            for label, women in self.groups.items()
            for row in rates.unweighted(women, self.settings.years, self.period)
        ]
        keys = ["group", "method", "parameter"]
        table = pd.DataFrame(counted, columns=[*keys, "births", "woman_years"])
        made = self.estimates.query("paper == 'last_birth_rates'").dropna(subset="estimate")
        return table.merge(made[keys])

    def exclude(self, step: str, counts: Mapping[str, int]) -> None:
        """Add women left out at one step."""
        self.exclusions += [(step, reason, count) for reason, count in counts.items()]

    def record(self, paper: str, group: str, tally: Tally, found: list[Estimate]) -> None:
        """Add one group's estimates, flagging a design too thin for its errors."""
        if tally.n and tally.df == 0:
            found = [
                replace(row, se=np.nan, lower=np.nan, upper=np.nan).noting(_ONE_CLUSTER)
                for row in found
            ]
        elif tally.n and tally.df is not None and tally.df < FEW_CLUSTERS_DF:
            found = [row.noting(_FEW_CLUSTERS) for row in found]
        self.records += rows(paper, group, tally.n, found)
        self.tallies[paper, group] = tally


def _add(result: Analysis, paper: str, label: str, step: steps.Step) -> None:
    result.exclude(step.name, step.left_out)
    for part in step.parts:
        if part.tally is None:
            result.records += rows(paper, group_name(label, part.name), part.n, part.rows)
        else:
            result.record(paper, group_name(label, part.name), part.tally, part.rows)
        text = f"rows of {paper} are blank, as most women are lost ({part.loss.reason})"
        if part.loss.is_most and (note := Note(text, level=Level.WARNING)) not in result.findings:
            result.findings.append(note)


def _chosen_methods(only: Any) -> tuple[str, ...]:
    if only is None:
        return METHODS
    names = re.findall(r"[\w-]+", only) if isinstance(only, str) else list(np.ravel(only))
    if unknown := [name for name in names or [""] if name not in METHODS]:
        raise InputError(f"only takes names among {', '.join(METHODS)}; not {str(unknown[0])!r}")
    return tuple(name for name in METHODS if name in names)


def analyse(
    file: Source,
    *,
    by: str | None = None,
    columns: Any = None,
    births: Source | None = None,
    births_where: Any = None,
    yes: Any = None,
    hints: Hints | None = None,
    progress: bool = True,
    only: Any = None,
    pool: Any = False,
    period: Any = TFR_MONTHS,
    back_dating: bool | None = True,
    **settings: Any,
) -> Analysis:
    """Read a women's file (or a DataFrame) and run every method that it can feed.

    `columns` maps roles to the file's names, and `yes` gives the codes that mean yes for a role.
    `births` is a second file with a row per birth, filtered by `births_where`. These three take a
    dict, or text such as ``"born=v008, married=m012"``. Any other keyword is one of `Settings`;
    None leaves it at its default. With `progress`, a long run shows a bar. `only` names the
    methods to run, as their notebooks are named. With `pool`, several surveys are merged.
    `period` is the months before the interview that the counted rates cover.
    `back_dating` tests the life-course model's forecasts on the file, at the cost of another fit;
    None does so only for up to 30,000 women.
    """
    known = [setting.name for setting in fields(Settings)]
    if unknown := sorted(set(settings) - set(known)):
        raise InputError(f"{unknown[0]!r} is not a setting. The settings are {', '.join(known)}")
    chosen = Settings(**{name: value for name, value in settings.items() if value is not None})
    columns, yes = values.pairs("column", columns), values.pairs("yes", yes)
    births_where, by = values.pairs("births_where", births_where), None if by is None else str(by)
    papers, period = _chosen_methods(only), checked_period(period)
    survey = reading.read(
        file, columns, by, births, births_where, yes, hints, values.switch("pool", pool)
    )
    result = Analysis(survey, chosen, (file, births), only=papers, period=period)
    everyone = survey.women
    unusable = {**everyone.faults["record"], **populations.outside_ages(everyone.age, chosen.ages)}
    women, left_out = everyone.without(unusable)
    result.exclude("every method", left_out)
    if not len(women):
        reasons = "; ".join(f"{reason} ({count:,})" for reason, count in left_out.items())
        raise InputError(
            f"{survey.source}: no woman is left: {reasons}. Do the dates have the right roles?"
        )

    skips: dict[tuple[str, str], list[str]] = {}
    ages = age_range.covered(women.age, chosen.ages)
    total = len(survey.groups) * len(papers)
    with tqdm(desc="Estimating", total=total, delay=2, leave=False, disable=not progress) as bar:
        for number, label in enumerate(survey.groups):
            group = women.take(women.group == number)
            before = losses.of_records(everyone, everyone.group == number, chosen.ages)
            if not len(group):
                own = {why: x & (everyone.group == number) for why, x in unusable.items()}
                result.findings.append(losses.of_empty_group(label, everyone.sift(own)[1], before))
                continue
            result.groups[label] = group
            start = len(result.records)
            for paper in papers:
                for step in steps.run(paper, group, chosen, before, period):
                    _add(result, paper, label, step)
                    if step.skipped:
                        skips.setdefault((step.name, step.skipped), []).append(label)
                bar.update()
            found = age_range.checked(result.records[start:], *ages)
            result.records[start:] = against_counts.checked(found, label, group, chosen)
    if back_dating is None:
        back_dating = len(women) <= forecast.QUICK_WOMEN
    if back_dating and "life_course" in papers:
        result.forecasts = _forecasts(result.groups)
        result.records = forecast.checked(result.records, forecast.poor(result.forecasts))
    for (name, reason), labels in skips.items():
        some = "" if len(labels) == len(result.groups) else f" for {', '.join(labels)}"
        result.skipped[name + some] = reason
    if not result.records:
        reasons = "; ".join(f"{paper}: {reason}" for paper, reason in result.skipped.items())
        raise InputError(f"{survey.source}: no method can run. {reasons}")
    result.findings += losses.of_faults(women)
    return result


def _forecasts(groups: dict[str, Women]) -> dict[str, pd.DataFrame | str]:
    """The back-dating check of the largest subgroups."""
    largest = sorted(groups, key=lambda name: -len(groups[name]))[: forecast.MOST_GROUPS_CHECKED]
    found: dict[str, pd.DataFrame | str] = {}
    for name in (name for name in groups if name in largest):
        try:
            found[name] = life_course.back_dating(groups[name])
        except NoEstimate as reason:
            found[name] = str(reason)
    return found
