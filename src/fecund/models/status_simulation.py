"""The open-status paper's simulation of a survey from marital fertility rates.

Each woman gave birth in the last year with the chance that her age's rate gives, at a uniform
time. If that was within `h - g` years she is amenorrhoeic. Only otherwise is she tested, at the
same rate, for a birth within `g` years, which makes her pregnant.

Two further steps are our guesses, and are not in the paper. `extra_month` counts the boundary month
inside both windows, and `lag` tests for pregnancy at the rate of women that many years older.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fecund import values
from fecund.errors import InputError
from fecund.models import sprague
from fecund.models.open_status import GESTATION, durations
from fecund.values import Array

WOMEN = 1000
RUNS = 5
AGE_GROUPS = {"25-29": (25, 30), "30-34": (30, 35), "35-39": (35, 40), "40+": (40, 100)}


@dataclass(frozen=True)
class Schedule:
    """Births per married woman per year, and the whole number of women, at each single age.

    For `expected`, `rates` and `women` may stack several populations, with age as the last axis.
    """

    ages: Array
    rates: Array
    women: Array

    def scaled(self, factor: float | Array) -> Self:
        """The same women, with their rates multiplied by `factor`."""
        return replace(self, rates=self.rates * factor)

    def with_total(self, tmfr: ArrayLike) -> Self:
        """The same age pattern, adding to the total marital fertility rate of each population."""
        return self.scaled((np.asarray(tmfr) / self.rates.sum(axis=-1))[..., None])

    def by_age_group(self, counts: Array) -> dict[str, Array]:
        """Add counts of shape (..., age, state) over the age groups of the paper's Table 3."""
        return {
            label: counts[..., (self.ages >= low) & (self.ages < high), :].sum(axis=-2)
            for label, (low, high) in AGE_GROUPS.items()
        }


def schedule(
    first_age: int, rates: ArrayLike, women: ArrayLike, width: int = 5, total: int = WOMEN
) -> Schedule:
    """Share `total` women among single ages, splitting five-year groups by Sprague's rule."""
    rates, women = values.non_negative("asmfr", rates, 1), values.non_negative("women", women)
    if women.sum() == 0:
        raise InputError("the schedule has no women")
    if width == 5:
        rates, women = sprague.split_non_negative(5 * rates), sprague.split_non_negative(women)
    # Rounding the running total keeps the sum exact.
    running = np.rint(total * np.cumsum(women) / women.sum()).astype(int)
    return Schedule(first_age + np.arange(len(rates)), rates, np.diff(running, prepend=0))


def stacked(schedules: Sequence[Schedule]) -> Schedule:
    """Several populations with the same ages, as the rows of one schedule."""
    rates, women = np.array([x.rates for x in schedules]), np.array([x.women for x in schedules])
    return Schedule(schedules[0].ages, rates, women)


def _windows(h: float, g: float, extra_month: bool) -> tuple[float, float]:
    waits, g = durations(h, g)
    back, ahead = waits.mean - g + extra_month / 12, g + extra_month / 12
    if max(back, ahead) > 1 + 1e-9:
        raise InputError(f"the simulation looks one year each way, too little for h = {h}, g = {g}")
    return back, ahead


def _older(rates: Array, lag: int) -> Array:
    """The rate `lag` years on from each age, which is 0 beyond the schedule's last age."""
    later = rates[..., values.whole("lag (years)", lag, 0) :]
    missing = np.zeros((*rates.shape[:-1], rates.shape[-1] - later.shape[-1]))
    return np.concatenate([later, missing], axis=-1)


def expected(
    inputs: Schedule,
    h: float,
    g: float = GESTATION,
    extra_month: bool = False,
    lag: int = 0,
    skip_test: bool = True,
) -> Array:
    r"""The simulation's exact expectation: women by (..., age, state), in the order A, P, E.

    .. math:: P(A) = f_x a, \qquad P(P) = (1 - f_x a) f_{x + lag} g

    The factor in brackets is there because amenorrhoeic women skip the test for pregnancy. Without
    `skip_test` it is dropped, and there are as many pregnant women as the rates imply.
    """
    back, ahead = _windows(h, g, extra_month)
    amenorrhoeic = inputs.rates * back
    tested = 1 - amenorrhoeic if skip_test else 1
    pregnant = tested * _older(inputs.rates, lag) * ahead
    shares = np.stack([amenorrhoeic, pregnant, 1 - amenorrhoeic - pregnant], axis=-1)
    return inputs.women[..., None] * shares


def simulate(
    inputs: Schedule,
    h: float,
    g: float = GESTATION,
    extra_month: bool = False,
    runs: int = RUNS,
    seed: int | np.random.Generator = 0,
    lag: int = 0,
) -> Array:
    """Draw every woman's state in each run: women by (run, age, state)."""
    back, ahead = _windows(h, g, extra_month)
    by_age = np.array([inputs.rates, _older(inputs.rates, lag)], dtype=np.float32)
    rates, later = np.repeat(by_age, inputs.women, axis=1)
    # A draw below the rate is a birth, and its place below the rate is the birth's uniform time.
    draws = np.random.default_rng(seed).random((2, runs, len(rates)), dtype=np.float32)
    amenorrhoeic = draws[0] < rates * back
    pregnant = (draws[1] < later * ahead) & ~amenorrhoeic
    present = inputs.women > 0
    starts = (np.cumsum(inputs.women) - inputs.women)[present]
    counts = np.zeros((runs, len(inputs.ages), 3), dtype=int)
    counts[:, present, 0] = np.add.reduceat(amenorrhoeic, starts, axis=1, dtype=np.int32)
    counts[:, present, 1] = np.add.reduceat(pregnant, starts, axis=1, dtype=np.int32)
    counts[..., 2] = inputs.women - counts[..., 0] - counts[..., 1]
    return counts
