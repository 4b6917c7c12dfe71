"""Which column of a survey file plays which role."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase

from fecund.errors import InputError
from fecund.tables.sheet import key

DATES = ("interview", "born", "married", "last_birth")
FLAGS = ("in_union", "pregnant", "amenorrhoeic")
OTHERS = ("id", "age", "parity", "weight", "cluster", "stratum", "all_women_factor")
IN_BIRTHS_FILE = ("birth", "babies", "mother")

_DHS = {
    "id": ("caseid",),
    "interview": ("v008",),
    "born": ("v011",),
    "married": ("v509",),
    "in_union": ("v502",),
    "pregnant": ("v213",),
    "amenorrhoeic": ("v405",),
    "parity": ("v201",),
    "weight": ("v005",),
    "cluster": ("v021", "v001"),
    "stratum": ("v022", "v023"),
    "sample_type": ("v020",),
}
_SUBGROUP_FACTORS = {
    **dict.fromkeys(("v025", "v102"), "awfactu"),
    **dict.fromkeys(("v024", "v101"), "awfactr"),
    **dict.fromkeys(("v106", "v149"), "awfacte"),
    "v190": "awfactw",
}
KNOWN = frozenset(map(key, (*DATES, *FLAGS, *OTHERS, "birth_1", "birth", "v008", "v011", "v005")))

# A role has one column, or two for a year and a month.
Columns = tuple[str, ...]


@dataclass(frozen=True)
class Roles:
    """The file's own names for each role. `spares` stand in for DHS columns that are empty."""

    columns: dict[str, Columns]
    births: list[Columns]
    spares: dict[str, str]
    is_dhs: bool
    has_subgroup_factor: bool

    @property
    def names(self) -> list[str]:
        """Every column to load."""
        parts = (*self.columns.values(), *self.births)
        return [*(name for part in parts for name in part), *self.spares.values()]


def check_mapping(mapping: Mapping[str, str]) -> None:
    """Refuse a role that does not exist."""
    roles = (*DATES, *FLAGS, *OTHERS, *IN_BIRTHS_FILE)
    for role in mapping:
        if role not in roles and not re.fullmatch(r"birth_\d+", role):
            raise InputError(
                f"{role!r} is not a role. The roles are {', '.join(roles)}, birth_1 ..."
            )


def locate(role: str, header: list[str], mapping: Mapping[str, str]) -> Columns:
    """The role's columns: as mapped, under its own name, or as ``role_year`` and ``role_month``."""
    found = {key(name): name for name in header}
    if role not in mapping:
        options = [(key(role),), (key(role) + "year", key(role) + "month")]
        return next((tuple(found[k] for k in o) for o in options if set(o) <= set(found)), ())
    given = str(mapping[role])
    parts = [given] if given in header else given.split("+")
    if len(parts) > (2 if role in DATES or role.startswith("birth") else 1):
        raise InputError(f"{role}={given} names too many columns")
    for part in parts:
        if key(part) not in found:
            raise InputError(f"no column {part!r}, which was given for {role}")
    return tuple(part if part in header else found[key(part)] for part in parts)


def _wide_births(header: list[str], mapping: Mapping[str, str], is_dhs: bool) -> list[Columns]:
    if "birth" in mapping:
        patterns = [part.strip().casefold() for part in str(mapping["birth"]).split(",")]
        matches = [[n for n in header if fnmatchcase(n.casefold(), p)] for p in patterns]
        if not all(matches):
            raise InputError(f"no column matches {patterns[matches.index([])]!r}, given for birth")
        return [(name,) for name in dict.fromkeys(name for names in matches for name in names)]
    named = (re.fullmatch(r"birth(\d+)(year)?", key(name)) for name in (*mapping, *header))
    orders = {int(match[1]): match[1] for match in named if match}
    births = [locate(f"birth_{digits}", header, mapping) for digits in orders.values()]
    if not all(births):
        raise InputError("a column such as birth_1_year needs a birth_1_month beside it")
    if is_dhs and not births:
        return [(name,) for name in header if re.fullmatch(r"(?i)b3[\W_]+\d+", name)]
    return births


def resolve(
    header: list[str], mapping: Mapping[str, str], by: str | None, births_file: bool
) -> Roles:
    """Assign the roles. DHS names count only in a file that bears a DHS recode's marks."""
    found = {key(name): name for name in header}
    # World Fertility Survey files have a v008 and a v011 too, with other meanings.
    marks = {"v008", "v011"} <= set(found) and bool({"b301", "v000", "caseid"} & set(found))
    is_dhs = marks and key(mapping.get("born", "")) != "v008"
    if is_dhs and {"bidx", "midx"} & set(found):
        raise InputError("this DHS file has a row per birth. Use the women's file (IR)")
    columns = {role: locate(role, header, mapping) for role in (*DATES, *FLAGS, *OTHERS)}
    spares, own_factor = {}, _SUBGROUP_FACTORS.get(key(by or ""))
    if is_dhs:
        defaults = {**_DHS, "all_women_factor": (own_factor or "awfactt", "awfactt")}
        for role, candidates in defaults.items():
            present = [found[name] for name in dict.fromkeys(candidates) if name in found]
            if present and role not in mapping:
                columns[role] = (present[0],)
                if present[1:]:
                    spares[role] = present[1]
    if not columns["interview"] or not (columns["born"] or columns["age"]):
        raise InputError(
            "not a DHS women's file, and no columns 'interview' and 'born' (or 'age'). Map them as "
            f"in --column interview=NAME. The header begins {', '.join(header[:15])}"
        )
    births = [] if births_file else _wide_births(header, mapping, is_dhs)
    if births_file and not columns["id"]:
        raise InputError("a file of births needs an 'id' column here to join on")
    # What is not needed is not loaded. DHS ids are long text, and slow to read.
    unneeded = {
        "age": columns["born"],
        "last_birth": births or births_file,
        "id": is_dhs and not births_file,
    }
    columns = {role: names for role, names in columns.items() if names and not unneeded.get(role)}
    if by:
        columns["by"] = (
            columns[by][:1]
            if by in columns and key(by) not in found
            else locate("by", header, {"by": by})
        )
    return Roles(
        columns, births, spares, is_dhs, own_factor in found or "all_women_factor" in mapping
    )
