"""Notes on the rates of age groups that the women fill only in part."""

import numpy as np

from fecund.estimators.rows import Record, noted
from fecund.notes import Kind, Note, of_kind
from fecund.survey.checks import file as file_checks
from fecund.survey.methods.periods import AGE_GROUPS, GFR_AGE_GROUPS, TFR_MONTHS, age_names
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


def _ages_of(row: Record) -> list[int]:
    """The age groups, by their first year, on which a row's rate draws."""
    if row["paper"] != "last_birth_rates" or np.isnan(row["estimate"]):
        return []
    if row["parameter"].startswith("asfr_"):
        return [int(row["parameter"].split("_")[1])]
    if row["parameter"] == "pf_ratio":
        return [age for age in AGE_GROUPS if age < 40]
    # P/F scales the yearly rate by the young women's rates.
    if row["parameter"] not in ("tfr", "gfr") and row["method"] != "brass":
        return []
    groups = GFR_AGE_GROUPS if row["parameter"] == "gfr" else AGE_GROUPS
    absent = [age for x in of_kind(row["notes"], Kind.AGES_LEFT_OUT) for age in x.facts["ages"]]
    return [age for age in groups if age not in absent]


def checked(records: list[Record], low: int, high: int) -> list[Record]:
    """One subgroup's rows with the note where it applies, its women being aged `low` to `high`.

    That the oldest women were younger in the years counted is usual, and gets no note.
    """

    def notes(row: Record) -> list[Note]:
        ages = [age for age in _ages_of(row) if age < low or age <= high < age + 4]
        text = f"covers ages {age_names(ages)} only in part, as the women are aged {low}-{high}"
        return [Note(text, Kind.AGES_IN_PART)] if ages else []

    return [noted(row, *notes(row)) for row in records]
