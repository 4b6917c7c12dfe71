"""Finding a programme's names in a file's header, and the programme that they show."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from fecund.survey.reading import programmes
from fecund.survey.reading.programmes import Programme
from fecund.tables.sheet import key

# A role has one column, two for a year and a month, or several that are summed or that identify.
Columns = tuple[str, ...]
ENOUGH_NAMES = 3


@lru_cache(maxsize=1)  # a DHS file has thousands of names, and they are looked up for each role
def by_key(header: tuple[str, ...]) -> dict[str, str]:
    """Each name under its spelling without case or punctuation."""
    return {key(name): name for name in header}


def present(alternatives: str, header: list[str]) -> list[Columns]:
    """Those of a programme's alternatives that the file has, under its own spelling."""
    found = by_key(tuple(header))
    options = (option.split("+") for option in alternatives.split())
    return [tuple(found[name] for name in parts) for parts in options if set(parts) <= found.keys()]


def matching(pattern: str, header: list[str]) -> list[str]:
    """The names that match a programme's pattern, in order."""
    return sorted(filter(re.compile(f"(?i){pattern}").fullmatch, header)) if pattern else []


def _is_numbered_otherwise(header: list[str], mapping: Mapping[str, Any]) -> bool:
    """Other surveys have a v008 and a v011 too, as the World Fertility Survey does."""
    if key(mapping.get("born", "")) == "v008":
        return True
    if present(f"{programmes.DHS.marks} v000 b301", header):
        return False
    return bool(present("b012 m012", header)) or any(
        re.fullmatch(r"v\d+", key(mapping[role]))
        and key(mapping[role]) not in programmes.DHS.columns[role].split()
        for role in mapping.keys() & {"interview", "born", "age"}
    )


def _fit(programme: Programme, header: list[str], mapping: Mapping[str, Any]) -> tuple[int, ...]:
    """How well the file's names fit, the weightiest evidence first. Empty if they do not."""
    is_marked = bool(present(programme.marks, header))
    if not is_marked and not present(programme.signs, header):
        return ()
    known = set(re.findall(r"\w+", " ".join(programme.columns.values())))
    history = matching(programme.history, header)
    names = len(known & by_key(tuple(header)).keys()) + bool(history)
    if (
        (not is_marked and names < ENOUGH_NAMES)
        or (programme.only_with and not present(programme.only_with, header))
        or (programme is programmes.DHS and _is_numbered_otherwise(header, mapping))
    ):
        return ()
    dates = programme.columns.get("interview", "")
    is_chosen = key(mapping.get("interview", "")) in dates.split()
    is_dated = bool(present(dates, header))
    return is_chosen, is_dated, bool(history), is_marked, bool(programme.only_with), names


def programme_of(header: list[str], mapping: Mapping[str, Any]) -> Programme:
    """The programme that has the most in common with the file, if any has enough."""
    return max(
        (programmes.UNMARKED, *programmes.PROGRAMMES), key=lambda x: _fit(x, header, mapping)
    )
