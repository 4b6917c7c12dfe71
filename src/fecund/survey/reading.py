"""From a survey file to `Women`, marking every record that cannot be used."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fecund import limits
from fecund.errors import InputError
from fecund.survey import histories, roles
from fecund.survey.women import Reasons, Women
from fecund.tables import categories, dates, files, numbers
from fecund.tables.grid import Request
from fecund.tables.sheet import Hints, Sheet, key
from fecund.values import Array

YOUNGEST_MOTHER_YEARS = 8
SHORTEST_INTERVAL_MONTHS = 7
_DHS_IN_UNION = re.compile(r"1|current.*|married|living.*|yes|true")
_DHS_EVER_MARRIED = re.compile(r"1|ever.*")


@dataclass(frozen=True)
class Survey:
    """The women, their groups' names, the columns used, and what the reader noticed."""

    source: str
    women: Women
    groups: list[str]
    columns: dict[str, str]
    notices: list[str]


def _is_empty(sheet: Sheet, name: str) -> bool:
    return all(categories.code(cell) in ("", "0") for cell in sheet.distinct(name)[1])


def _usable_columns(sheet: Sheet, found: roles.Roles) -> dict[str, roles.Columns]:
    """DHS files keep a column for a question that was not asked, and leave it empty."""
    columns = dict(found.columns)
    for role in ("cluster", "stratum", "all_women_factor", *roles.FLAGS):
        if role in found.spares and _is_empty(sheet, columns[role][0]):
            columns[role] = (found.spares[role],)
        if role in columns and (categories.numbered(sheet, columns[role][0]) < 0).all():
            sheet.notice(f"the column {columns.pop(role)[0]} ({role}) is empty, and was not used")
    return columns


def _design(sheet: Sheet, named: Mapping[str, str]) -> tuple[Array, Array, Array, Reasons]:
    """Each woman's weight and cluster, and each cluster's stratum."""
    weight, stratum, cluster = np.ones(len(sheet)), np.zeros(len(sheet), int), np.arange(len(sheet))
    if "weight" in named:
        weight = numbers.column(sheet, named["weight"])
        sheet.refuse(weight < 0, named["weight"], "is negative")
    if "stratum" in named:
        stratum = categories.numbered(sheet, named["stratum"])
    if "cluster" in named:
        cluster = categories.numbered(sheet, named["cluster"])
    unplaced = (stratum < 0) | (cluster < 0)
    # A cluster is a number within a stratum, since many surveys restart the numbers in each.
    units, place = np.unique((stratum * len(sheet) + cluster)[~unplaced], return_inverse=True)
    cluster = np.zeros(len(sheet), dtype=int)
    cluster[~unplaced] = place
    strata = np.unique(units // len(sheet), return_inverse=True)[1]
    if lonely := int((np.bincount(strata) == 1).sum()):
        sheet.notice(
            f"strata with one cluster: {lonely}. Each is compared with the mean of all clusters"
        )
    if absent := [role for role in ("weight", "cluster", "stratum") if role not in named]:
        sheet.notice(f"no column for {', '.join(absent)}, so the errors assume none")
    faults = {"weight missing or zero": ~(weight > 0), "cluster or stratum missing": unplaced}
    return weight, cluster, strata, faults


def _all_women(sheet: Sheet, named: Mapping[str, str], found: roles.Roles) -> Array:
    factor = np.ones(len(sheet))
    if name := named.get("all_women_factor"):
        factor = numbers.column(sheet, name)
        factor = factor / 100 if np.nanmin(factor) >= 100 else factor
        sheet.refuse(~(factor >= 1), name, "is not an all-women factor of 1 (or 100) or more")
    if (factor > 1).any():
        sheet.notice(f"ever-married sample: birth rates are for all women, by the factor {name}")
        if "by" in named and not (found.has_subgroup_factor and key(name) != "awfactt"):
            sheet.notice(
                f"warning: {named['by']} has no all-women factor, so its rates may be biased"
            )
    elif (
        "sample_type" in named
        and (categories.flags(sheet, named["sample_type"], _DHS_EVER_MARRIED) == 1).any()
    ):
        sheet.notice("warning: no all-women factors, so birth rates are per ever-married woman")
    return factor


def _date_faults(what: str, ago: Array, age: Array, youngest: int) -> Reasons:
    """Reasons by woman, from one or more columns of months before the interview."""
    ago = ago.reshape(len(age), -1)
    return {
        f"{what}: date not known": np.any(np.isinf(ago), axis=1),
        f"{what}: dated after the interview": np.any(ago < 0, axis=1),
        f"{what}: dated before age {youngest}": np.any(age[:, None] - ago < 12 * youngest, axis=1),
    }


def _births(
    sheet: Sheet,
    age: Array,
    births: Array | None,
    last: Array | None,
    parity: Array | None,
    wide: bool,
) -> tuple[dict[str, Any], dict[str, Reasons]]:
    """The fields `births`, `last_birth` and `parity`, and their faults."""
    faults: dict[str, Reasons] = {"births": {}, "intervals": {}, "parity": {}}
    if births is not None:
        births = np.sort(births, axis=1)
        faults["births"] = _date_faults("a birth", births, age, YOUNGEST_MOTHER_YEARS)
        last, dated = births[:, 0].astype(float), (~np.isnan(births)).sum(axis=1)
        stated = dated if parity is None else np.where(parity <= limits.BIRTHS, parity, dated)
        if wide and (stated > births.shape[1]).sum() > 0.02 * (stated > 0).sum():
            sheet.notice("parity exceeds the birth columns, so only each last birth was used")
            births = None
        else:
            if wide:
                faults["births"] = {
                    **faults["births"],
                    "fewer births dated than her parity": stated > dated,
                }
            elif (stated != dated).any():
                sheet.notice(
                    f"{(stated != dated).sum():,} women's parity differs from their listed "
                    "births, which were used"
                )
            births = np.where(np.isinf(births), np.nan, births)[:, : max(dated.max(), 1)]
            gaps = np.diff(histories.deliveries(births), axis=1)
            reason = f"two deliveries under {SHORTEST_INTERVAL_MONTHS} months apart"
            faults["intervals"] = {reason: np.any(gaps < SHORTEST_INTERVAL_MONTHS, axis=1)}
            parity = dated.astype(float)
    if births is None and last is not None:
        faults["births"] = dict(_date_faults("last birth", last, age, YOUNGEST_MOTHER_YEARS))
        if parity is not None:
            possible = (parity >= 0) & (parity <= limits.BIRTHS)
            mismatch = possible & ((parity > 0) == np.isnan(last))
            faults["births"] = {**faults["births"], "parity and last birth disagree": mismatch}
            faults["parity"] = {"parity not known": ~possible}
    return {"births": births, "last_birth": last, "parity": parity}, faults


def _flags(sheet: Sheet, named: Mapping[str, str], yes: Mapping[str, str]) -> dict[str, Any]:
    for role in yes:
        if role not in roles.FLAGS or role not in named:
            raise InputError(
                f"yes is for a column among {', '.join(roles.FLAGS)}; {role!r} is none"
            )
    patterns = {role: categories.any_of(str(answers).split(",")) for role, answers in yes.items()}
    if key(named.get("in_union")) == "v502":
        patterns.setdefault("in_union", _DHS_IN_UNION)
    flags = {
        r: categories.flags(sheet, named[r], patterns.get(r)) for r in roles.FLAGS if r in named
    }
    for role, answers in yes.items():
        if not (flags[role] == 1).any():
            raise InputError(
                f"{sheet.source}: no woman has {answers!r} in the column {named[role]!r}"
            )
    return {role: flags.get(role) for role in roles.FLAGS}


def _groups(sheet: Sheet, name: str | None) -> tuple[Array, list[str]]:
    if name is None:
        return np.zeros(len(sheet), dtype=int), [""]
    group, labels = categories.groups(sheet, name)
    if len(labels) > limits.GROUPS:
        raise InputError(
            f"{sheet.source}: {name!r} has {len(labels)} groups; the limit is {limits.GROUPS}"
        )
    shown = name.lower() if re.fullmatch(r"[A-Z]+\d+[A-Z]?", name) else name
    return group, [f"{shown}={label}" for label in labels]


def read(
    file: files.Source,
    columns: Mapping[str, str] | None = None,
    by: str | None = None,
    births: files.Source | None = None,
    births_where: Mapping[str, str] | None = None,
    yes: Mapping[str, str] | None = None,
    hints: Hints | None = None,
) -> Survey:
    """Read the women's file, and the file of `births` if there is one."""
    mapping, resolved = dict(columns or {}), []
    roles.check_mapping(mapping)
    if births is None and (births_where or {"babies", "mother"} & set(mapping)):
        raise InputError(
            "births_where, babies and mother describe a file of births, and none is given"
        )

    def choose(header: list[str]) -> list[str]:
        resolved.append(roles.resolve(header, mapping, by, births is not None))
        return resolved[0].names

    known = roles.KNOWN | {key(part) for name in mapping.values() for part in str(name).split("+")}
    sheet = files.read(file, Request(known, choose), hints or Hints())
    found = resolved[0]
    sheet = histories.without_total(sheet, list(found.columns.get("weight", ())))
    used = _usable_columns(sheet, found)
    named = {role: names[0] for role, names in used.items()}

    dated = [used[role] for role in roles.DATES if role in used] + found.births
    order = dates.day_order(sheet, [names[0] for names in dated if len(names) == 1])
    interview = histories.read_dates(sheet, used["interview"], order)
    interview[np.isinf(interview)] = np.nan
    ago = {
        r: interview - histories.read_dates(sheet, used[r], order)
        for r in roles.DATES[1:]
        if r in used
    }
    # A census's completed years stand for the middle of that year of age.
    age = ago["born"] if "born" in ago else 12 * numbers.column(sheet, named["age"], whole=True) + 6
    age = np.where(np.isfinite(age + interview), age, np.nan)

    history = None
    if "id" in named:
        ids = categories.codes(sheet, named["id"])
        repeated = pd.Series(ids).duplicated().to_numpy()
        if births is not None:
            sheet.refuse(repeated | (ids == ""), named["id"], "does not identify one woman")
            history = histories.from_file(births, sheet, ids, mapping, births_where or {}, order)
        elif repeated.any():
            sheet.notice(
                f"warning: {repeated.sum():,} ids repeat; each row still counts as a woman"
            )
    if found.births:
        history = np.stack(
            [histories.read_dates(sheet, n, order).astype(np.float32) for n in found.births], axis=1
        )
    if history is not None:
        history = interview[:, None].astype(np.float32) - history
    parity = numbers.column(sheet, named["parity"], whole=True) if "parity" in named else None
    fertility, faults = _births(
        sheet, age, history, ago.get("last_birth"), parity, bool(found.births)
    )

    weight, cluster, strata, design_faults = _design(sheet, named)
    group, labels = _groups(sheet, named.get("by"))
    faults["record"] = {
        "date of interview or of her own birth not known": np.isnan(age),
        **design_faults,
        f"no value for {by}": group < 0,
    }
    faults["marriage"] = (
        _date_faults("first union", ago["married"], age, 0) if "married" in ago else {}
    )
    women = Women(
        age=age,
        weight=weight,
        all_women=_all_women(sheet, named, found),
        cluster=cluster,
        group=group,
        married=ago.get("married"),
        faults=faults,
        strata=strata,
        **_flags(sheet, named, yes or {}),
        **fertility,
    )
    shown = {role: " + ".join(names) for role, names in used.items()}
    if found.births:
        shown["births"] = ", ".join(" + ".join(names) for names in found.births)
    return Survey(sheet.source, women, labels, shown, sheet.notices)
