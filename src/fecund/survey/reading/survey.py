"""From a survey file to `Women`, marking every record that cannot be used."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fecund import limits, values
from fecund.errors import InputError, option
from fecund.notes import Kind, Level, Note
from fecund.survey.checks import file as file_checks
from fecund.survey.checks import population
from fecund.survey.checks.losses import NOTED_SHARE
from fecund.survey.reading import answers, design, histories, roles, timeline
from fecund.survey.reading.births import checked_births, unless_empty
from fecund.survey.women import Reasons, Women
from fecund.tables import categories, dates, files, missing
from fecund.tables.grid import Request
from fecund.tables.sheet import Hints, Sheet, key
from fecund.values import Array, Names


@dataclass(frozen=True)
class Survey:
    """The women, their groups' names, the columns used, and what the reader noticed.

    `labels` gives each group's own label by its name: ``urban`` for ``v025=urban``. `parts`
    gives its label in each column. `calendar` names the calendar of the dates, unless it is the
    Gregorian one as far as the file shows.
    """

    source: str
    women: Women
    groups: list[str]
    columns: dict[str, str]
    notices: list[str]
    labels: dict[str, str] = field(default_factory=dict)
    parts: dict[str, dict[str, str]] = field(default_factory=dict)
    calendar: str = ""


def _load(
    file: files.Source, mapping: dict[str, Any], by: Names | None, joined: bool, hints: Hints
) -> tuple[Sheet, roles.Roles]:
    resolved = []

    def choose(header: list[str]) -> list[str]:
        resolved.append(roles.resolve(header, mapping, by, joined))
        return resolved[0].names

    known = roles.KNOWN | {
        key(part) for name in mapping.values() for part in values.listed(name, "+")
    }
    sheet, found = files.read(file, Request(known, choose), hints), resolved[0]
    sheet = histories.without_total(sheet, list(found.columns.get("weight", ())))
    columns = dict(found.columns)
    for role in (*roles.FLAGS, "parity", "sex", "survey"):
        # DHS files keep a column for a question that was not asked, and leave it empty.
        if role in columns and (categories.numbered(sheet, columns[role][0]) < 0).all():
            sheet.notice(f"the column {columns.pop(role)[0]} ({role}) is empty, and was not used")
    if (
        "married" in columns
        and "married" not in mapping
        and answers.is_flag(sheet, columns["married"][0])
    ):
        sheet.notice(f"the column {columns.pop('married')[0]} holds no dates, and was not used")
    return answers.with_codes(sheet, found), replace(found, columns=columns)


def _women_only(sheet: Sheet, found: roles.Roles, code: Names | None) -> tuple[Sheet, Array]:
    """The sheet without its men, and the rows whose sex is not known."""
    if "sex" not in found.columns:
        return sheet, np.zeros(len(sheet), dtype=bool)
    (name,) = found.columns["sex"]
    if code or key(name) in found.programme.yes:
        female = answers.flag(sheet, name, found.programme, code)
    else:
        mothers = np.zeros(len(sheet), dtype=bool)
        if dated := next(iter(found.births), found.columns.get("last_birth")):
            kind = missing.judge(sheet, dated[0], r"0+|8888", r"999\d")
            mothers = ~sheet.convert(dated[0], kind, bool)
        female = answers.is_woman(sheet, name, mothers)
    if not (female == 1).any():
        raise InputError(
            f"{sheet.source}: no woman in {name!r}. Name the code: "
            + option("yes", {"sex": "CODE"})
        )
    if men := int((female == 0).sum()):
        sheet.notice(f"{men:,} rows of men and boys were set aside, by {name}", Level.DETAIL)
        sheet = sheet.take(female != 0)
    return sheet, np.isnan(female[female != 0])


def _groups(sheet: Sheet, columns: roles.Columns) -> tuple[Array, dict[str, dict[str, str]]]:
    """Each row's group (-1 for none), and each group's labels by column, under its name."""
    group, names = np.zeros(len(sheet), dtype=int), list[tuple[tuple[str, str], ...]]([()])
    for name in columns:
        codes, labels = categories.groups(sheet, name)
        placed = (group >= 0) & (codes >= 0)
        pairs, number = np.unique((group * len(labels) + codes)[placed], return_inverse=True)
        if len(pairs) > limits.GROUPS:
            raise InputError(
                f"{sheet.source}: {name!r} has {len(pairs):,} groups; "
                f"the limit is {limits.GROUPS:,}"
            )
        group[placed], group[~placed] = number, -1
        shown = name.lower() if re.fullmatch(r"[A-Z]+\d+[A-Z]?", name) else name
        names = [(*names[x // len(labels)], (shown, labels[x % len(labels)])) for x in pairs]
    return group, {"; ".join(map("=".join, parts)): dict(parts) for parts in names}


def _pairs(group: Array, surveys: Array) -> int:
    return len(np.unique((group * (surveys.max() + 1) + surveys)[group >= 0]))


def _refuse_merging(sheet: Sheet, found: roles.Roles, surveys: Array, group: Array) -> None:
    if _pairs(group, surveys) > group.max() + 1:
        named = found.columns.get("survey", ())
        apart = _groups(sheet, named)[0].max() == surveys.max()
        by = dict.fromkeys((*(named if apart else ["COLUMN"]), *found.columns.get("by", ())))
        raise InputError(
            f"{sheet.source}: the file pools {surveys.max() + 1} surveys, to judge by "
            f"{' + '.join(named) if apart else 'its dates of interview'}. Estimate each with "
            f"{option('by', list(by))}, or merge them with {option('pool', True)}"
        )


def _joined_births(
    file: files.Source, sheet: Sheet, found: roles.Roles, interview: Array, *options: Any
) -> histories.Joined:
    """The births in a second file. `options` are the mapping, filter and day order."""
    columns = found.columns["id"]
    ids = histories.joined_codes(sheet, columns)
    if pd.Series(ids).duplicated().any() and "survey" in found.columns:
        columns = (*found.columns["survey"], *columns)
        ids = histories.joined_codes(sheet, columns)
    cause = "does not identify one woman. If her id has several columns, map it as id=A+B"
    sheet.refuse(
        pd.Series(ids).duplicated().to_numpy() | (ids == ""), found.columns["id"][-1], cause
    )
    mapping, where, order = options
    return histories.join(
        file, sheet, ids, mapping, where, order, columns, interview, found.programme
    )


def _last_births(sheet: Sheet, found: roles.Roles, is_spare: bool, *dating: Any) -> Any:
    """Months since the last birth. Beside histories it is a mere check, and may be unreadable."""
    try:
        return timeline.months_ago(sheet, found, "last_birth", *dating)
    except InputError:
        if not is_spare:
            raise
        name = found.columns.pop("last_birth")[0]
        sheet.notice(f"the column {name} holds no usable dates, and was not used")
        return None


def _warn_of_rounds(sheet: Sheet, surveys: Array, interview: Array, group: Array) -> None:
    """A register has long pauses too, so only a programme's file is stopped for them."""
    rounds = design.parted_by_pauses(surveys, interview)
    if rounds is not surveys and _pairs(group, rounds) > _pairs(group, surveys):
        sheet.warn(
            f"the interviews pause for over {design.LONGEST_PAUSE_MONTHS} months. If "
            "these are separate surveys, they were merged: keep them apart with "
            + option("by", "COLUMN")
        )


def _ungrouped(women: Women, by: Names | None) -> Reasons:
    """Women without a subgroup may belong to any. They may rightly have none, so never stop."""
    wanted = (women.age >= 12 * 15) & (women.age < 12 * 50) & (women.weight > 0)
    share = (wanted & (women.group < 0)).sum() / max(wanted.sum(), 1)
    note = f"may be biased: {share:.1%} of the file's women have no value for {by}"
    return {Note(note, Kind.LOSS, share=share): women.group >= 0} if share >= NOTED_SHARE else {}


def _check_rows(
    sheet: Sheet, found: roles.Roles, women: Women, interview: Array, surveys: Array
) -> None:
    """Stop unless there is a row per woman."""
    place = women.cluster if "cluster" in found.columns else surveys
    if columns := found.columns.get("id"):
        cells = sheet.cells[list(columns)].assign(**{"": surveys})
        ids = cells.groupby(list(cells), sort=False, observed=True).ngroup().fillna(-1).to_numpy()
        ids = np.where(cells[columns[0]].isin([""]), -1, ids)
        file_checks.refuse_repeated_women(sheet, ids, [women.age, place], columns[-1])
    last = women.last_birth if len(found.births) <= 1 and "born" in found.columns else None
    if last is not None and len(last) >= 50 and not np.isnan(last).any():
        file_checks.refuse_rows_of_births(sheet, interview - women.age, place, women.parity)


def read(
    file: files.Source,
    columns: Mapping[str, Any] | None = None,
    by: Names | None = None,
    births: files.Source | None = None,
    births_where: Mapping[str, Any] | None = None,
    yes: Mapping[str, Any] | None = None,
    hints: Hints | None = None,
    pool: bool = False,
) -> Survey:
    """Read the women's file, and the file of `births` if there is one.

    A group may hold women of several surveys only with `pool`.
    """
    mapping, yes = values.pairs("columns", columns), values.pairs("yes", yes)
    by = by if by is None or isinstance(by, str) else values.listed(by)
    by_name = by if isinstance(by, str) else "+".join(by or ())
    roles.check_mapping(mapping)
    if births is None and (births_where or {"babies", "mother"} & set(mapping)):
        raise InputError(
            "births_where, babies and mother describe a file of births, and none is given"
        )
    sheet, found = _load(file, mapping, by, births is not None, hints or Hints())
    used, programme = found.columns, found.programme
    named = {role: names[0] for role, names in used.items()}
    for role in yes:
        if role not in (*roles.FLAGS, "sex") or role not in named:
            raise InputError(
                f"yes is for a column among {', '.join(roles.FLAGS)}, sex; {role!r} is none"
            )
    sheet, sex_unknown = _women_only(sheet, found, yes.get("sex"))

    dated = [used[role] for role in roles.DATES if role in used] + found.births
    order = dates.day_order(sheet, [names[0] for names in dated if len(names) == 1])
    surveys = np.unique(_groups(sheet, used.get("survey", ()))[0], return_inverse=True)[1]
    interview = timeline.interviews(sheet, found, order, surveys)
    if programme.name:
        surveys = design.parted_by_pauses(surveys, interview)
    group, parts = _groups(sheet, used.get("by", ()))
    if not pool:
        _refuse_merging(sheet, found, surveys, group)
        _warn_of_rounds(sheet, surveys, interview, group)
    elif surveys.any():
        sheet.notice(f"{surveys.max() + 1} surveys were merged, with their weights as they stand")

    age = timeline.ages(sheet, found, order, interview)
    married, history = (
        timeline.months_ago(sheet, found, role, order, interview, age)
        for role in ("married", "birth")
    )
    joined = None
    if births is not None:
        joined = _joined_births(births, sheet, found, interview, mapping, births_where or {}, order)
        history = interview[:, None].astype(np.float32) - joined.dates
        file_checks.refuse_other_than_dates(sheet, "birth", "the file of births", history, age)
    parity = answers.parity(sheet, named["parity"]) if "parity" in named else None
    history = unless_empty(sheet, history, age, parity, "the columns of births are")
    last = _last_births(sheet, found, history is not None, order, interview, age)
    last = unless_empty(sheet, last, age, parity, "the column of last births is")
    if (dates_of_births := last if history is None else history) is not None:
        file_checks.refuse_late_interviews(sheet, dates_of_births)
    if (gap := roles.gap(found.births, "birth" in mapping)) and parity is None:
        raise InputError(
            f"{sheet.source}: the columns of births lack {gap!r}. Add it, or add a parity, which "
            "shows whose history is whole without it"
        )
    # With a gap, full columns do not show that the latest births are all there.
    wide = bool(found.births) and history is not None and not gap
    latest_first = wide and bool(re.fullmatch(programme.history, found.births[0][0].casefold()))
    fertility, faults = checked_births(
        sheet, age, history, last, parity, wide, surveys, interview, latest_first
    )
    flags: dict[str, Any] = {
        role: answers.flag(sheet, named[role], programme, yes.get(role)) if role in named else None
        for role in roles.FLAGS
    }
    noes = {
        role: answers.check_noes(sheet, role, named[role], flags[role], role in yes)
        for role in roles.FLAGS
        if role in named
    }
    if married is not None and "in_union" in named:
        file_checks.refuse_shifted_unions(sheet, named["in_union"], married, flags["in_union"])
    unasked = answers.settle_status(sheet, named, flags, married, fertility["last_birth"])

    weight, cluster, strata, design_faults = design.sampling(sheet, named, surveys, found.spares)
    factor = design.all_women(sheet, named, found, surveys)
    faults["record"] = {
        **design_faults,
        "date of interview or of her own birth not known": np.isnan(age),
        "sex not known": sex_unknown,
        f"no value for {by_name or None}": group < 0,
    }
    faults["marriage"] = file_checks.marriage_faults(married, flags["in_union"], age)
    doubts: dict[str, Any] = defaultdict(dict, fertility.pop("doubts", {}))
    ever_married = design.only_ever_married(sheet, found, surveys, factor, married)
    doubts["last_birth_rates"]["per ever-married woman"] = ever_married
    if file_checks.is_grouped(age):
        for paper in ("last_birth_rates", "first_conception", "life_course"):
            doubts[paper]["may be biased: ages are in five-year groups"] = age > 0
    doubts["last_birth_rates"] |= design.borrowed_factors(sheet, named, found, surveys, factor)
    doubts["open_status"] = {"those not asked, long after a birth, count as menstruating": unasked}
    doubts["open_status"] |= {note: x for doubt in noes.values() for note, x in doubt.items()}
    women = Women(
        age=age,
        weight=weight,
        all_women=factor,
        cluster=cluster,
        group=group,
        married=married,
        faults=faults,
        strata=strata,
        interview=interview,
        **flags,
        **fertility,
    )
    if joined is None:
        _check_rows(sheet, found, women, interview, surveys)
    else:
        is_checked = parity is not None or last is not None
        doubts["histories"] |= file_checks.unmatched_births(joined, women, is_checked)
    births_in = joined.source if joined else "the columns of births"
    for kind, reasons in population.doubts(sheet, women, births_in).items():
        doubts[kind] |= reasons
    doubts["all"] |= _ungrouped(women, by_name)
    women = replace(women, doubts=dict(doubts))
    shown = {role: " + ".join(names) for role, names in used.items()}
    if found.date:
        shown["interview"] = found.date
    if found.births:
        shown["births"] = ", ".join(" + ".join(names) for names in found.births)
    labels = {name: ", ".join(part.values()) for name, part in parts.items()}
    return Survey(sheet.source, women, list(parts), shown, list(sheet.notices), labels, parts)
