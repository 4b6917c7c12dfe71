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
from scipy.optimize import brentq
from scipy.special import gammainc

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


def at_least(m: ArrayLike, alpha: ArrayLike, setting: Window) -> Array:
    r"""P(X >= r) for r = 0 ... n + 1, on the last axis (equations 1 to 6).

    The paper takes second differences of :math:`\phi_1(r) = E(r + 1 - X)^+`. We difference its
    complement :math:`E(X - r)^+`, which needs no special case for the two highest counts.
    """
    rate = values.non_negative("m", m)[..., None, None]
    h = setting.waits.h[:, None]
    order = np.arange(setting.most_births + 2)
    exposure = rate * np.maximum(setting.years - order * h, 0)
    reached = np.where(order == 0, 1, gammainc(np.maximum(order, 1), exposure))
    excess = (exposure * reached - order * gammainc(order + 1, exposure)) / (1 + rate * h)
    fecund = setting.waits.shares @ -np.diff(excess, axis=-1)
    tail = values.non_negative("alpha", alpha, 1)[..., None] * fecund
    return np.concatenate([np.ones_like(tail[..., :1]), tail], axis=-1)


def pmf(m: ArrayLike, alpha: ArrayLike, setting: Window, open_from: int | None = None) -> Array:
    """P(X = 0), P(X = 1), ... The last class is `open_from` or more births, by default n."""
    last = setting.most_births
    if open_from is not None:
        last = values.whole("the open class", open_from, 1, last)
    tail = at_least(m, alpha, setting)[..., : last + 1]
    return np.maximum(-np.diff(tail, axis=-1, append=0), 0)


def _solve_for_m(target: float, years: float, h: float) -> float:
    """Equations 13 and 14, whose right side falls from T to h as m grows."""
    if target >= years * (1 - 1e-9):
        raise NoEstimate("equation 13 has no root: no woman has more than one birth")
    if target <= h * (1 + 1e-9):
        raise NoEstimate("equation 13 has no root: mothers have more births than this h allows")
    return float(
        brentq(lambda m: h - math.expm1(-m * (years - h)) / m - target, 1e-12, 1e12, xtol=1e-14)
    )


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
