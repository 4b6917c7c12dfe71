"""Which column of a survey file plays which role."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Any

from fecund import limits
from fecund.errors import InputError
from fecund.survey.reading import programmes
from fecund.tables.sheet import key
from fecund.values import Names, listed

DATES = ("interview", "born", "married", "last_birth")
FLAGS = ("in_union", "pregnant", "amenorrhoeic")
OTHERS = (
    "id",
    "age",
    "parity",
    "weight",
    "cluster",
    "stratum",
    "all_women_factor",
    "sex",
    "survey",
)
IN_BIRTHS_FILE = ("birth", "babies", "mother")
KNOWN = frozenset(map(key, (*DATES, *FLAGS, *OTHERS, "birth_1", "birth", "v005"))) | {
    name for x in programmes.PROGRAMMES for name in re.findall(r"\w+", f"{x.marks} {x.birth}")
}
_OF_MANY_COLUMNS = ("id", "mother", "survey", "by")
_ONE_DATE = re.compile(r"\d{3,}|(?=.*\d{4})(\d+|[^\W\d_]{3,9})([-/. ]+(\d+|[^\W\d_]{3,9})){1,2}")

# A role has one column, two for a year and a month, or several that identify a woman or a group.
Columns = tuple[str, ...]


@dataclass(frozen=True)
class Roles:
    """The file's own names for each role. `spares` stand in for columns that are empty.

    `date` is the date of interview, where the user gave one for everyone.
    """

    columns: dict[str, Columns]
    births: list[Columns]
    spares: dict[str, str]
    is_dhs: bool
    has_subgroup_factor: bool
    programme: programmes.Programme = programmes.UNMARKED
    date: str | None = None

    @property
    def names(self) -> list[str]:
        """Every column to load."""
        parts = (*self.columns.values(), *self.births)
        return [*(name for part in parts for name in part), *self.spares.values()]


def check_mapping(mapping: Mapping[str, Any]) -> None:
    """Refuse a role that does not exist."""
    roles = (*DATES, *FLAGS, *OTHERS, *IN_BIRTHS_FILE)
    for role in mapping:
        if role not in roles and not re.fullmatch(r"birth_\d+", role):
            raise InputError(
                f"{role!r} is not a role. The roles are {', '.join(roles)}, birth_1 ..."
            )


@lru_cache(maxsize=1)  # a DHS file has thousands of names, and they are looked up for each role
def _by_key(header: tuple[str, ...]) -> dict[str, str]:
    return {key(name): name for name in header}


def present(alternatives: str, header: list[str]) -> list[Columns]:
    """Those of a programme's alternatives that the file has, under its own spelling."""
    found = _by_key(tuple(header))
    options = (option.split("+") for option in alternatives.split())
    return [tuple(found[name] for name in parts) for parts in options if set(parts) <= found.keys()]


def locate(role: str, header: list[str], mapping: Mapping[str, Any]) -> Columns:
    """The role's columns: as mapped, under its own name, or as ``role_year`` and ``role_month``."""
    if role not in mapping:
        own = key(role)
        split = f"{own}year+{own}month" if role in DATES or role.startswith("birth") else ""
        return next(iter(present(f"{own} {split}", header)), ())
    found, given = _by_key(tuple(header)), mapping[role]
    if str(given).casefold() == "none" and "none" not in found:
        return ()
    parts = [given] if given in header else listed(given, "+")
    most = 2 if role in DATES or role.startswith("birth") else 1
    if len(parts) > most and role not in _OF_MANY_COLUMNS:
        raise InputError(f"{role}={given} names too many columns")
    for part in parts:
        if key(part) not in found:
            raise InputError(f"no column {part!r}, which was given for {role}")
    return tuple(part if part in header else found[key(part)] for part in parts)


def _wide_births(header: list[str], mapping: Mapping[str, Any], pattern: str) -> list[Columns]:
    if "birth" in mapping:
        patterns = [part.strip().casefold() for part in listed(mapping["birth"])]
        matches = [
            [n for n in header if n.casefold() == p or fnmatchcase(n.casefold(), p)]
            for p in patterns
        ]
        if patterns != ["none"] and not all(matches):
            raise InputError(f"no column matches {patterns[matches.index([])]!r}, given for birth")
        return [(name,) for name in dict.fromkeys(name for names in matches for name in names)]
    named = map(re.compile(r"birth(\d+)(year)?").fullmatch, map(key, (*mapping, *header)))
    orders = {int(match[1]): match[1] for match in named if match}
    births = [locate(f"birth_{orders[order]}", header, mapping) for order in sorted(orders)]
    if not all(births):
        raise InputError("a column such as birth_1_year needs a birth_1_month beside it")
    if pattern and not births:
        return [(name,) for name in sorted(filter(re.compile(f"(?i){pattern}").fullmatch, header))]
    return births


def gap(births: list[Columns], mapped: bool) -> str:
    """The first column that is absent from numbered columns of births, or empty text.

    Names that the user `mapped` may hold other numbers, so they count only if they start from 1.
    """
    found = [re.fullmatch(r"(.*?)(\d+)(\D*)", names[0]) for names in births]
    parts = [match for match in found if match]
    if len(parts) < len(found) or len({key(match[1] + match[3]) for match in parts}) != 1:
        return ""
    orders = {int(match[2]) for match in parts}
    absent = min(set(range(1, len(orders) + 2)) - orders)
    if absent > max(orders) or (mapped and absent == 1):
        return ""
    return f"{parts[0][1]}{absent:0{len(parts[0][2])}}{parts[0][3]}"


def _programme(header: list[str], mapping: Mapping[str, Any]) -> programmes.Programme:
    fitting = (x for x in programmes.PROGRAMMES if present(x.marks, header))
    programme = next(fitting, programmes.UNMARKED)
    if programme is programmes.DHS and key(mapping.get("born", "")) == "v008":
        return programmes.UNMARKED
    if present(programme.per_birth, header):
        raise InputError(
            f"this {programme.name} file has a row per birth. Use {programme.women_file}"
        )
    return programme


def resolve(
    header: list[str], mapping: Mapping[str, Any], by: Names | None, births_file: bool
) -> Roles:
    """Assign the roles. A programme's names count only in a file that bears its marks."""
    programme, date = _programme(header, mapping), str(mapping.get("interview", ""))
    if one_date := bool(_ONE_DATE.fullmatch(date) and not present(key(date), header)):
        mapping = {**mapping, "interview": "none"}
    columns = {role: locate(role, header, mapping) for role in (*DATES, *FLAGS, *OTHERS)}
    spares = {}
    for role, alternatives in programme.columns.items():
        if role not in mapping and (options := present(alternatives, header)):
            columns[role] = options[0]
            if options[1:] and role in ("cluster", "stratum"):
                spares[role] = options[1][0]
    if programme.name and "sex" not in {**programme.columns, **mapping}:
        columns["sex"] = ()  # everyone there is a woman, so such a column is about something else
    if by:
        parts = [by] if by in header else listed(by, "+")
        columns["by"] = tuple(
            name
            for part in parts
            for name in (not present(key(part), header) and columns.get(part))
            or locate("by", header, {"by": (part,)})
        )

    subgroups = "+".join(key(x) for x in columns.get("by", ()) if x not in columns["survey"])
    factor = {**programme.factors, **programme.nearest_factors}.get(subgroups, "")
    if programme.name and "all_women_factor" not in mapping and present(factor, header):
        if columns["all_women_factor"]:
            spares["all_women_factor"] = columns["all_women_factor"][0]
        columns["all_women_factor"] = present(factor, header)[0]
    own = not subgroups or "all_women_factor" in mapping or subgroups in programme.factors

    dated = columns["interview"] or one_date or programme.is_census
    if not dated or not (columns["born"] or columns["age"]):
        raise InputError(
            "not a DHS women's file, nor one from MICS or IPUMS, and no columns 'interview' and "
            "'born' (or 'age'). Map them as in --column interview=NAME, or give a census its date "
            f"as in --column interview=2010-06. The header begins {', '.join(header[:15])}"
        )
    if programme.is_census and not (columns["sex"] or columns["parity"] or "sex" in mapping):
        raise InputError("no column of sex. If it holds women only, add --column sex=none")
    births = [] if births_file else _wide_births(header, mapping, programme.history)
    if len(births) > limits.BIRTHS:
        raise InputError(f"{len(births)} columns of births; the limit is {limits.BIRTHS}")
    if births_file and not columns["id"]:
        raise InputError("a file of births needs an 'id' column here to join on")
    columns["age"] = () if columns["born"] else columns["age"]
    columns = {role: names for role, names in columns.items() if names}
    is_dhs = programme is programmes.DHS
    return Roles(columns, births, spares, is_dhs, own, programme, date if one_date else None)
