"""The period after a conception in which a woman cannot conceive, shared by two models."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fecund import values
from fecund.errors import InputError
from fecund.values import Array

LONGEST_YEARS = 6


@dataclass(frozen=True)
class Periods:
    """Non-susceptible periods `h` (years) and the `shares` of women who have each for life."""

    h: Array
    shares: Array

    @property
    def mean(self) -> float:
        """The mean period over women, in years."""
        return float(self.h @ self.shares)

    def birth_rates(self, m: ArrayLike) -> Array:
        r"""Births a year that each kind of woman adds, :math:`\pi_i m / (1 + m h_i)`."""
        rate = np.asarray(m, dtype=float)[..., None]
        return self.shares * rate / (1 + rate * self.h)

    def birth_shares(self, m: float) -> Array:
        r"""Shares of the periods among births, :math:`\pi_i^*` (birth counts, equation 11)."""
        rates = self.birth_rates(m)
        return rates / rates.sum() if m > 0 else self.shares

    def birth_mean(self, m: float) -> float:
        r"""The mean period over births, :math:`\bar h'` in years (birth counts, equation 10)."""
        return float(self.birth_shares(m) @ self.h)


def periods(h: Any, shares: Any = None) -> Periods:
    """Check one period, or a list of them with `shares` that add to 1."""
    lengths = np.array(values.numbers("h (years)", h, 0.25, LONGEST_YEARS))
    weights = np.array(values.numbers("shares", 1 if shares is None else shares, 0, 1))
    if len(lengths) != len(weights):
        raise InputError(f"h has {len(lengths)} values, so shares needs as many, not {shares!r}")
    if abs(weights.sum() - 1) > 1e-6:
        raise InputError(f"shares must add to 1, not {weights.sum():g}")
    return Periods(lengths[weights > 0], weights[weights > 0])
