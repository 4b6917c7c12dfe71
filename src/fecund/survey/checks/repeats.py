"""One woman in several rows, as in a file of births, with or without an id to show it."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fecund.errors import option
from fecund.survey.checks.file import refuse_rows_of_births, repeated_ids
from fecund.survey.checks.population import doubt
from fecund.survey.women import Reasons, Women
from fecund.tables.sheet import Sheet
from fecund.values import Array

MOST_REPEATED = 0.1  # of the rows, beyond chance
TIMES_CHANCE = 3
_AGES = 2048  # more months than anyone lives


def _alike(traits: list[Array]) -> Array:
    """A number for each row, shared by the rows that agree in every trait."""
    mixed = np.zeros(len(traits[0]), dtype=np.uint64)
    for trait in traits:
        mixed = pd.util.hash_array(mixed ^ pd.util.hash_array(np.nan_to_num(trait, nan=-7.0)))
    return pd.factorize(mixed)[0]


def _beyond_chance(seen: float, by_chance: float, rows: int) -> float:
    is_beyond = seen > TIMES_CHANCE * by_chance + 20 and seen - by_chance > MOST_REPEATED * rows
    return (seen - by_chance) / rows if is_beyond else 0


def _in_a_row(kind: Array, age: Array) -> float:
    """The share of rows that repeat the one above, unless sorting by age put them together."""
    steps, alike = np.diff(age), np.diff(kind) == 0
    if min((steps > 0).sum(), (steps < 0).sum()) < 0.25 * (steps != 0).sum() or not steps.any():
        return 0
    by_chance = np.square(np.bincount(age) / len(age)).sum() * alike.sum()
    return _beyond_chance((alike & (steps == 0)).sum(), by_chance, len(age))


def _anywhere(kind: Array, age: Array) -> float:
    """The share of rows that repeat any other, if far more pairs agree than nearly do.

    Two women are as likely to agree in all but a month, a year or five years of age as to agree
    wholly. The longer steps allow for ages in whole years, and for heaping.
    """
    cells, counts = np.unique(kind * _AGES + age, return_counts=True)
    nearly = 0.0
    for step in (1, 12, 60):
        at = np.searchsorted(cells, cells + step).clip(max=len(cells) - 1)
        nearly = max(nearly, (counts * counts[at])[cells[at] == cells + step].sum())
    pairs, share = (counts * (counts - 1)).sum() / 2, 1 - len(cells) / len(age)
    is_beyond = np.ptp(age) >= 120 and _beyond_chance(pairs, nearly, len(age))
    return share if is_beyond and share > MOST_REPEATED else 0


def _share(women: Women, place: Array, has_months: bool, has_one_date: bool) -> float:
    """The share of rows that seem to be a woman again, by all that is known of her."""
    # Weights are often made by year of age, and would then tell one age from the next.
    traits = [
        place,
        women.interview,
        women.married,
        women.parity,
        women.weight if has_months else None,
    ]
    if not has_one_date:
        traits.append(women.last_birth)
    elif women.births is not None:
        traits[3] = None  # that parity was counted from the row's own date
    known = np.isfinite(women.age) & (women.weight > 0)
    if known.sum() < 50:
        return 0
    kind = _alike([x[known].astype(float) for x in traits if x is not None])
    age = women.age[known].astype(int)
    return max(_in_a_row(kind, age), _anywhere(kind, age))


def checked(
    sheet: Sheet,
    columns: Mapping[str, tuple[str, ...]],
    women: Women,
    surveys: Array,
    has_one_date: bool,
) -> tuple[Reasons, list[str]]:
    """Stop if women surely have several rows. Return any doubt, and any warning about their ids.

    A file that `has_one_date` of a birth in each row may be one of births, whatever its id says.
    """
    place = women.cluster if "cluster" in columns else surveys
    warnings: list[str] = []
    if names := columns.get("id"):
        cells = sheet.cells[list(names)].assign(**{"": surveys})
        ids = cells.groupby(list(cells), sort=False, observed=True).ngroup().fillna(-1).to_numpy()
        ids = np.where(cells[names[0]].isin([""]), -1, ids)
        warnings = repeated_ids(sheet, ids, [women.age, place], names[-1])
        if not has_one_date:
            return {}, warnings
    last = women.last_birth if has_one_date and "born" in columns else None
    if last is not None and len(last) >= 50 and not np.isnan(last).any():
        born = -women.age if women.interview is None else women.interview - women.age
        refuse_rows_of_births(sheet, born, place, women.parity)
    if not (share := _share(women, place, "born" in columns, has_one_date)):
        return {}, warnings
    finding = f"women seem to be repeated, in about {share:.0%} of the rows"
    advice = (
        "If there is a row per birth, map her id and the child's date as in "
        f"{option('columns', {'id': 'NAME', 'birth': 'NAME'})}, and give the same file as "
        f"{option('births')} too"
    )
    return doubt(finding, advice, np.ones(len(women), dtype=bool)), warnings
