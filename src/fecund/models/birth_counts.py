r"""The extended Singh-Yadava model of the number of births in a window of `years`.

A share `alpha` of women are fecund. They conceive at rate `m` per year of exposure and are then
non-susceptible for `h` years. The window opens long after marriage.

.. math:: E(X) = \alpha \sum_i \pi_i \frac{m T}{1 + m h_i}
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincc

from fecund import limits, values
from fecund.errors import InputError, NoEstimate
from fecund.models.non_susceptible import Periods, periods
from fecund.values import Array


@dataclass(frozen=True)
class Window:
    """The length of observation in years, and the women's non-susceptible periods."""

    years: float
    waits: Periods

    @property
    def most_births(self) -> int:
        """The most births that fit in the window, which is the paper's n."""
        return math.ceil(self.years / self.waits.h.min() - 1e-9)


@dataclass(frozen=True)
class TwoStep:
    """Every value on the way to the paper's estimates. `alpha` can exceed 1."""

    trial_m: float
    birth_shares: Array
    birth_mean_h: float
    m: float
    alpha: float
    alpha_by_equation_12: float


def window(years: Any, h: Any, shares: Any = None) -> Window:
    """Check the settings: the window must be longer than every non-susceptible period."""
    length, waits = values.number("years", years, 0, limits.WINDOW_YEARS), periods(h, shares)
    if length <= waits.h.max():
        raise InputError(f"years ({length:g}) must exceed the longest h ({waits.h.max():g} years)")
    return Window(length, waits)


def _fecund_pmf(m: ArrayLike, setting: Window) -> Array:
    r"""P(X = 0) ... P(X = n) among fecund women, on the last axis (equations 1 to 4).

    The paper takes second differences of the shortfall :math:`\phi_1(r - 1) = E(r - X)^+`. Above
    the mean we difference the excess :math:`E(X - r)^+`, which differs from it by a straight line.
    So the two highest counts need no special case, and small chances keep their digits.
    """
    rate = values.non_negative("m", m)[..., None, None]
    h, r = setting.waits.h[:, None], np.arange(1, setting.most_births + 2)
    mean, x = rate * setting.years, rate * np.maximum(setting.years - r * h, 0)
    shortfall = r * gammaincc(r + 1, x) - x * gammaincc(r, x)
    excess = x * gammainc(r, x) - r * gammainc(r + 1, x)
    slope = 1 + rate * h
    # Each is known at r = -1 and 0 too.
    both = np.zeros((2, *x.shape[:-1], len(r) + 2))
    both[0, ..., 2:], both[1, ..., 2:], both[1, ..., :2] = shortfall, excess, mean + slope * [1, 0]
    low, high = np.diff(both, 2)
    chances = np.where(r * slope <= mean, low, high) / slope
    return setting.waits.shares @ np.maximum(chances, 0)


def pmf(m: ArrayLike, alpha: ArrayLike, setting: Window, open_from: int | None = None) -> Array:
    """P(X = 0), P(X = 1), ... (equations 5 and 6). The last class is `open_from` or more births.

    By default that is n.
    """
    last = setting.most_births
    if open_from is not None:
        last = values.whole("the open class", open_from, 1, last)
    fecund = values.non_negative("alpha", alpha, 1)[..., None]
    chances = fecund * np.add.reduceat(_fecund_pmf(m, setting), np.arange(last + 1), axis=-1)
    chances[..., :1] += 1 - fecund
    return chances


def at_least(m: ArrayLike, alpha: ArrayLike, setting: Window) -> Array:
    """P(X >= r) for r = 0 ... n + 1, on the last axis."""
    tail = np.cumsum(pmf(m, alpha, setting)[..., :0:-1], axis=-1)[..., ::-1]
    ones = np.ones_like(tail[..., :1])
    return np.concatenate([ones, tail, 0 * ones], axis=-1)


def _solve_for_m(target: float, years: float, h: float) -> float:
    """Equations 13 and 14, whose right side falls from T to h as m grows."""
    if target >= years * (1 - 1e-9):
        raise NoEstimate("equation 13 has no root: no woman has more than one birth")
    if target <= h * (1 + 1e-9):
        raise NoEstimate("equation 13 has no root: mothers have more births than this h allows")
    # Bisection, since loading SciPy's root finders would take a tenth of a survey run.
    low, high = 1e-12, 1e12
    for _ in range(64):
        m = math.sqrt(low * high)
        low, high = (m, high) if h - math.expm1(-m * (years - h)) / m > target else (low, m)
    return m


def two_step(women: ArrayLike, setting: Window) -> TwoStep:
    """The paper's estimator from women with 0, 1, 2, ... births (equations 10 to 14, and 5)."""
    counts = values.non_negative("women", women)
    births = counts @ np.arange(len(counts))
    if births == 0:
        raise NoEstimate("no woman has a birth")
    mothers, years, waits = counts[1:].sum(), setting.years, setting.waits
    target = years * mothers / births
    trial_m = _solve_for_m(target, years, waits.mean)
    h = waits.birth_mean(trial_m)
    m = _solve_for_m(target, years, h)
    alpha, approximate = (
        float(mothers / counts.sum() / at_least(m, 1, form)[1])
        for form in (setting, Window(years, periods(h)))
    )
    return TwoStep(trial_m, waits.birth_shares(trial_m), h, m, alpha, approximate)
