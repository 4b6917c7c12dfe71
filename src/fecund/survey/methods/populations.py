"""Each paper's population, and its women counted into the classes that the estimator takes."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fecund.errors import NoEstimate
from fecund.estimators import infecundity as interval_method
from fecund.estimators.waiting_laws import Waits
from fecund.inference.tally import Tally
from fecund.survey.settings import Settings
from fecund.survey.women import MONTH_NOT_KNOWN, Reasons, Women, deliveries, positions
from fecund.values import Array

# A first birth sooner after the union than this was conceived before it.
EARLIEST_MARITAL_BIRTH = 8
_UNION_NOT_KNOWN = "union status not known"


@dataclass(frozen=True)
class Population:
    """A tally for each part (an age group, a parity), and the women left out, by reason."""

    parts: dict[str, Tally]
    left_out: dict[str, int]


def column(women: Women, role: str) -> Array:
    """A role's values, or the reason why the method is skipped."""
    found = getattr(women, role)
    if found is None:
        lacking = "full birth histories" if role == "births" else f"column for {role}"
        raise NoEstimate(f"the file has no {lacking}")
    if role == "births" and women.listed is not None and np.isfinite(women.listed).any():
        raise NoEstimate("the birth histories are cut short")
    return found


def _outside(months: Array, edges: tuple[int, ...]) -> Array:
    return ~((months >= 12 * edges[0]) & (months < 12 * edges[-1]))


def outside_ages(months: Array, edges: tuple[int, ...], what: str = "aged") -> Reasons:
    """The reason for leaving out women beyond the first and last edge."""
    return {f"not {what} {edges[0]}-{edges[-1] - 1}": _outside(months, edges)}


def _bands(name: str, months: Array, edges: tuple[int, ...]) -> Iterator[tuple[str, Array]]:
    for low, high in pairwise(edges):
        yield f"{name}={low}-{high - 1}", ~_outside(months, (low, high))


def not_in_union(women: Women, settings: Settings) -> Reasons:
    """Without a current status, all women who were ever in union have to serve."""
    if women.in_union is not None and settings.unions == "current":
        return {
            _UNION_NOT_KNOWN: np.isnan(women.in_union),
            "not in union": women.in_union == 0,
        }
    return {} if women.married is None else {"never in union": np.isnan(women.married)}


def unknown_statuses(women: Women) -> Reasons:
    """The women without an answer on union, and those without one on pregnancy or amenorrhoea."""
    reasons = {} if women.in_union is None else {_UNION_NOT_KNOWN: np.isnan(women.in_union)}
    if (pregnant := women.pregnant) is not None and women.amenorrhoeic is not None:
        unknown = np.isnan(pregnant) | ((pregnant == 0) & np.isnan(women.amenorrhoeic))
        reasons["status not known"] = unknown
    return reasons


def eligible(women: Women, settings: Settings, mothers: bool) -> Array:
    """The women whom a method for women in union would take, if all their answers were known."""
    out = [x for why, x in not_in_union(women, settings).items() if why != _UNION_NOT_KNOWN]
    if mothers and women.last_birth is not None:
        out.append(
            np.isnan(women.last_birth) & ~np.any(list(women.faults["births"].values()), axis=0)
        )
    return ~np.any([np.zeros(len(women), dtype=bool), *out], axis=0)


def for_rates(women: Women, months: int, every_birth: bool) -> tuple[Reasons, float]:
    """Who is left out of rates for the last `months`, and the months that the file does cover.

    A birth whose year lies wholly before them needs no month. A cut history still shows the last
    birth, unless that too is older than the cut.
    """
    covered = np.inf
    if women.listed is not None:
        cut = women.listed if every_birth else women.listed[np.isnan(column(women, "last_birth"))]
        covered = cut.min(initial=np.inf)
    reasons = dict(women.faults["births"])
    if women.vague is not None:
        reasons[MONTH_NOT_KNOWN] = women.vague <= min(months, covered)
    return reasons, covered


def open_status(women: Women, settings: Settings) -> Population:
    """Women in union by age group. One who is both pregnant and amenorrhoeic counts as pregnant."""
    amenorrhoeic, pregnant = column(women, "amenorrhoeic"), column(women, "pregnant")
    kept, left_out = women.sift(
        {
            **not_in_union(women, settings),
            **outside_ages(women.age, settings.status_ages),
            "status not known": unknown_statuses(women)["status not known"],
        }
    )
    state = np.select([pregnant == 1, amenorrhoeic == 1], [1, 0], 2)
    parts = {
        name: women.sample(rows & kept).tally(state[rows & kept], 3)
        for name, rows in _bands("age", women.age, settings.status_ages)
    }
    return Population(parts, left_out)


def infecundity(women: Women, settings: Settings) -> Population:
    """Open intervals under C, and the closed intervals that ended in the last C months.

    Taking intervals by when they ended, not began, keeps the long ones in. Each clock starts at
    the end of the month of birth, so the unfinished month of interview plays no part.
    """
    limit, lowest, highest = settings.bounds[-1], settings.parities[0], settings.parities[-1]
    ago = deliveries(column(women, "births"))
    # Slot 0 is the open interval; slot j is the closed one that the birth in column j began.
    recent, is_birth = (ago >= 1) & (ago <= limit), ~np.isnan(ago)
    who, slot = positions(np.column_stack([recent[:, 0], recent[:, :-1]]) & is_birth)
    parity = np.count_nonzero(is_birth, axis=1)[who] - slot
    months = ago[who, slot] - np.where(slot > 0, ago[who, slot - 1], 0) - 1
    childless = ~is_birth[:, 0]
    del ago, recent, is_birth  # which take most of the memory
    counted = (parity >= lowest) & (parity <= highest)
    reasons = {
        **not_in_union(women, settings),
        **women.faults["births"],
        **women.faults["intervals"],
        "no birth": childless,
        f"no interval at these parities in the last {limit} months": np.bincount(
            who, counted, len(women)
        )
        == 0,
    }
    kept, left_out = women.sift(reasons)
    counted &= kept[who]
    classes = interval_method.classes(slot[counted] > 0, months[counted], limit)
    who, parity, parts = who[counted], parity[counted], {}
    for order in range(lowest, highest + 1):
        mothers = np.bincount(who[parity == order], minlength=len(women)) > 0
        tally = women.sample(mothers).tally(classes[parity == order], 2 * (limit + 1))
        parts[f"parity={order}"] = tally
    return Population(parts, left_out)


def birth_counts(women: Women, settings: Settings) -> Population:
    """Deliveries in months 1 to 12 T before the interview, of women married throughout them."""
    column(women, "births")
    married, months = column(women, "married"), 12 * settings.window
    kept, left_out = women.without(
        {
            **outside_ages(women.age, settings.window_ages),
            **not_in_union(women, settings),
            **women.faults["marriage"],
            "no date of first union": np.isnan(married),
            f"married under {settings.window} years": married < months,
            **women.faults["births"],
            **women.faults["intervals"],
        }
    )
    ago = deliveries(column(kept, "births"))
    count = ((ago >= 1) & (ago <= months)).sum(axis=1)
    parts = {
        name: kept.sample(rows).tally(count[rows], count[rows].max(initial=0) + 1)
        for name, rows in _bands("age", kept.age, settings.window_ages)
    }
    return Population(parts, left_out)


def monthly_waits(horizon: int) -> Waits:
    """For each month, the women last seen before it, then those who conceive in it."""
    first = np.arange(2 * horizon + 1) // 2 + 1.0
    return Waits(first, np.where(np.arange(len(first)) % 2, first, np.inf))


def first_conception(women: Women, settings: Settings) -> Population:
    """Waits from the first union to the conception of the first birth, by age at that union.

    A birth 8 or 9 months after the union is month 1. A woman without a birth is censored nine
    months before the last full month, as a later conception could not show yet.
    """
    married, births = column(women, "married"), column(women, "births")
    first_birth = np.fmax.reduce(births, axis=1)
    first_birth = np.where(first_birth >= 1, first_birth, np.nan)
    gap, seen = married - first_birth, np.minimum(married - 9, settings.horizon)
    reasons = {
        **women.faults["marriage"],
        "never in union": np.isnan(married),
        **not_in_union(women, settings),
        **women.faults["births"],
        **outside_ages(women.age - married, settings.marriage_ages, "first married at"),
        "first birth before the union": gap < 0,
        f"first birth under {EARLIEST_MARITAL_BIRTH} months after the union": gap
        < EARLIEST_MARITAL_BIRTH,
        "married under 10 months": seen < 1,
    }
    wait = np.maximum(gap - 8, 1)
    classes = np.where(wait <= seen, 2 * wait - 1, 2 * seen)
    usable = ~np.any(list(reasons.values()), axis=0)
    parts = {
        name: women.sample(rows & usable).tally(classes[rows & usable], 2 * settings.horizon + 1)
        for name, rows in _bands("age_at_marriage", women.age - married, settings.marriage_ages)
    }
    return Population(parts, women.sift(reasons)[1])
