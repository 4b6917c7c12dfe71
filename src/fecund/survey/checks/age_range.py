"""Notes on the rates of age groups that the women fill only in part."""

import re
from typing import Any

import numpy as np

from fecund.survey.checks import file as file_checks
from fecund.survey.methods.rates import AGE_GROUPS, TFR_MONTHS
from fecund.values import Array

EXPECTED_WOMEN = 25  # so many are not absent by chance


def covered(age: Array, edges: tuple[int, ...]) -> tuple[int, int]:
    """The youngest and oldest year of age: as asked for, unless the file plainly ends sooner."""
    low, high = edges[0], edges[-1] - 1
    if file_checks.is_grouped(age):
        return low, high
    counts = np.bincount((age / 12).astype(int))
    first, last = int(np.flatnonzero(counts)[0]), len(counts) - 1
    lacks_young = counts[first : first + 2].sum() / 2 * (first - max(low, AGE_GROUPS[0]))
    if last % 5 == 0 and counts[last] < counts[last - 1] / 2:
        last -= 1  # a few women had a birthday between being chosen and being asked
    # The three years counted still show every age from 15, if the youngest women are 17.
    lacks_young *= first >= AGE_GROUPS[0] + TFR_MONTHS // 12
    lacks_old = counts[last - 1 : last + 1].sum() / 2 * (min(high, last // 5 * 5 + 4) - last)
    return (
        first if lacks_young >= EXPECTED_WOMEN else low,
        last if lacks_old >= EXPECTED_WOMEN else high,
    )


def annotate(records: list[dict[str, Any]], low: int, high: int) -> None:
    """Add the note to one subgroup's `records`, whose women are aged `low` to `high`.

    That the oldest women were younger in the years counted is usual, and gets no note.
    """
    cut = [age for age in AGE_GROUPS if age < low or age <= high < age + 4]
    for row in records:
        if row["paper"] != "last_birth_rates" or np.isnan(row["estimate"]):
            continue
        name, method = row["parameter"], row["method"]
        if own := re.match(r"asfr_(\d+)", name):
            ages = [age for age in cut if age == int(own[1])]
        elif name == "tfr" or method == "brass":  # P/F scales every row by the young women's rates
            absent = re.search(r"leaves out ages [^;]*|$", row["note"])
            ages = [age for age in cut if absent and f"{age}-" not in absent[0]]
        else:
            continue
        if ages:
            groups = ", ".join(f"{age}-{age + 4}" for age in ages)
            note = f"covers ages {groups} only in part, as the women are aged {low}-{high}"
            row["note"] = "; ".join(filter(None, [note, row["note"]]))
