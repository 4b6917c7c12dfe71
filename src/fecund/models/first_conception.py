r"""Nair's three-state model of the wait from marriage to the first conception.

.. math:: P(T > t) = \theta q^t + (1 - \theta) s^t + \theta p \frac{s^t - q^t}{s - q}

A share `theta` marry in adolescent sterility and leave it with chance `p` a month. A woman who
ovulates conceives with chance `r` a month; q = 1 - p and s = 1 - r.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fecund import values
from fecund.errors import NoEstimate
from fecund.values import Array


class Parameters(NamedTuple):
    """`theta`, and the monthly chances `p` and `r`."""

    theta: float
    p: float
    r: float

    @property
    def mean_wait(self) -> float:
        """Months to the first conception, over all women."""
        return 1 / self.r + self.theta / self.p


class States(NamedTuple):
    """Shares of the women in each state."""

    adolescent: Array
    ovulating: Array
    conceived: Array


def states(months: ArrayLike, theta: ArrayLike, p: ArrayLike, r: ArrayLike) -> States:
    """The shares `months` after marriage (equations 4 and 6), exact at and near p = r."""
    t = values.non_negative("months", months)
    theta = values.non_negative("theta", theta, 1)
    p, r = values.non_negative("p", p, 1), values.non_negative("r", r, 1)
    # (s^t - q^t) / (s - q), written so that nothing cancels as s nears q.
    larger = np.maximum(1 - np.minimum(p, r), 1e-100)
    gap = np.clip(np.abs(p - r) / larger, 1e-100, 1 - 1e-16)
    q_to_t, s_to_t = (np.exp(t * np.log(np.maximum(1 - x, 1e-100))) for x in (p, r))
    quotient = np.maximum(q_to_t, s_to_t) * np.expm1(t * np.log1p(-gap)) / -(gap * larger)
    adolescent = theta * q_to_t
    ovulating = (1 - theta) * s_to_t + theta * p * quotient
    return States(adolescent, ovulating, 1 - adolescent - ovulating)


def sf(months: ArrayLike, theta: ArrayLike, p: ArrayLike, r: ArrayLike) -> Array:
    """P(T > months) (equation 7)."""
    shares = states(months, theta, p, r)
    return shares.adolescent + shares.ovulating


def _power(base: Array, t: Array) -> Array:
    exponent = t * np.log(np.maximum(base, 1e-100))
    # exp is twenty times slower where it underflows.
    return np.exp(np.maximum(exponent, -600, out=exponent), out=exponent)


def unchecked_sf(t: Array, theta: Array, p: Array, r: Array) -> Array:
    """`sf` in half the steps, for the fits, which stay in range and call it thousands of times.

    As s - q = p - r, equation 7 is also s^t + theta r (s^t - q^t) / (s - q).
    """
    larger = np.maximum(1 - np.minimum(p, r), 1e-100)
    gap = np.minimum(np.maximum(np.abs(p - r) / larger, 1e-100), 1 - 1e-16)
    delayed = np.expm1(t * np.log1p(-gap)) * (theta * r / (gap * larger))
    return _power(1 - r, t) - _power(larger, t) * delayed


def sf_derivatives(t: Array, theta: Array, p: Array, r: Array, second: bool) -> list[Array]:
    """`unchecked_sf`, its three slopes and, with `second`, the rows of its second derivatives.

    They lose digits as p nears r, so they serve to climb a likelihood but not for its errors.
    """
    p = np.where(np.abs(p - r) < 1e-7, r + np.where(r < 0.5, 1e-7, -1e-7), p)
    s, q, apart = np.maximum(1 - r, 1e-100), np.maximum(1 - p, 1e-100), 1 / (p - r)
    larger = np.maximum(s, q)
    s_t, q_t, gap = _power(s, t), _power(q, t), np.minimum(np.abs(p - r) / larger, 1 - 1e-16)
    # D = (s^t - q^t) / (s - q). A letter after the underscore marks a derivative.
    d = np.maximum(s_t, q_t) * np.expm1(t * np.log1p(-gap)) * -np.abs(apart)
    s_r, q_p = s_t * (-t / s), q_t * (-t / q)
    d_r, d_p = (s_r + d) * apart, (q_p + d) * -apart
    by_r, delay = d + r * d_r, theta * r
    found = [s_t + delay * d, r * d, delay * d_p, s_r + theta * by_r]
    if not second:
        return found
    s_rr, q_pp = s_r * ((1 - t) / s), q_p * ((1 - t) / q)
    theta_p, p_r = r * d_p, theta * d_p + (d_p - d_r) * (delay * apart)
    p_p = (q_pp + 2 * d_p) * (-delay * apart)
    r_r = s_rr + 2 * theta * d_r + (s_rr + 2 * d_r) * (delay * apart)
    return [*found, 0 * d, theta_p, by_r, theta_p, p_p, p_r, by_r, p_r, r_r]


def pmf(months: ArrayLike, theta: ArrayLike, p: ArrayLike, r: ArrayLike) -> Array:
    """P(T = months), from month 1 (equation 10)."""
    return np.asarray(r) * states(np.asarray(months) - 1, theta, p, r).ovulating


def sf_equal_rates_as_printed(months: ArrayLike, theta: float, p: float) -> Array:
    """The printed branch of equation 7 for q = s. Wrong: it never falls below theta."""
    return theta + (1 - theta) * (1 - p) ** np.asarray(months)


def twin(theta: float, p: float, r: float) -> Parameters | None:
    """The other parameter set with the same distribution, if any: p and r change places."""
    if p == 0 or p == r or r * (1 - theta) > p:
        return None
    return Parameters(1 - r * (1 - theta) / p, r, p)


def beta_geometric_sf(months: ArrayLike, mean: ArrayLike, spread: ArrayLike) -> Array:
    """P(T > months) when the chance in month t is `mean` / (1 + `spread` (t - 1)).

    This is the rival model: no adolescent sterility, but women who differ in fecundability.
    `spread` = 0 is the geometric distribution.
    """
    t = values.non_negative("months", months).astype(int)
    mean, spread = values.non_negative("mean", mean, 1), values.non_negative("spread", spread)
    return unchecked_beta_geometric_sf(t, mean, spread)


def unchecked_beta_geometric_sf(t: Array, mean: Array, spread: Array) -> Array:
    """`beta_geometric_sf` for the fits."""
    stays = 1 - mean / (1 + spread * np.abs(np.arange(-1.0, t.max())))
    stays[..., 0] = 1
    return stays.cumprod(axis=-1).take(t.astype(int), axis=-1)


def _moment_terms(months: Array) -> Array:
    pairs = months * (months - 1) / 2
    return np.array([months, pairs, pairs * (months - 2) / 3])


def factorial_moments(first: Array, last: Array, women: Array) -> Array:
    """The paper's a1, a2, a3, with each class's women spread evenly from `first` to `last`."""
    months = np.arange(1, last.max() + 1)
    inside = (months >= first[:, None]) & (months <= last[:, None])
    return _moment_terms(months) @ (women / (last - first + 1) @ inside) / women.sum()


def moment_variances(theta: float, p: float, r: float) -> Array:
    """Large-sample variances of the moment estimates, times the number of women."""
    point, months = np.array([theta, p, r]), np.arange(1.0, min(50 / min(p, r), 1e6))
    terms, chances = _moment_terms(months), pmf(months, *point)
    moments = terms @ chances
    # The three moments' slopes in theta, p and r, exactly: a complex step loses no digits.
    share, x, y = (point + 1e-30j * np.eye(3)).T ** np.array([[1], [-1], [-1]])
    adolescent = x * np.array([x**0, x - 1 + y, (x - 1) * (x - 1 + y) + y * (y - 1)])
    slopes = (y * (y - 1) ** np.arange(3)[:, None] + share * adolescent).imag / 1e-30
    influence = np.linalg.solve(slopes, terms - moments[:, None])
    return influence**2 @ chances


def quadratic(a1: float, a2: float, a3: float) -> tuple[float, float, float]:
    """Coefficients of the equation for x = 1/p, as eliminating y from 15 and 18 gives them."""
    return a1 + a2 - a1**2, a1**2 + a1 * a2 - a1 - 2 * a2 - a3, a1 * a3 - a2**2


def quadratic_as_printed(a1: float, a2: float) -> tuple[float, float, float]:
    """The printed coefficients. Wrong: the third moment has dropped out."""
    return a1 + a2 - a1**2, a1**2 + a1 * a2 - a1 - 2 * a2 - a2**2, a1 * a2 - a2**2


def from_moments(a1: float, a2: float, a3: float) -> Parameters:
    """The moment estimator (equations 11 to 18). Its roots are 1/p and 1/r; we take p <= r."""
    # Small tables give exact zeros, double roots and bounds, which rounding must not decide.
    a, b, c = (k * (abs(k) > 1e-12 * a1 ** (2 + i)) for i, k in enumerate(quadratic(a1, a2, a3)))
    double = a != 0 and abs(b * b - 4 * a * c) < 1e-11 * b * b
    roots = np.full(2, -b / (2 * a)) if double else np.roots([a, b, c])
    if len(roots) < 2 or np.iscomplexobj(roots):
        raise NoEstimate("the moment equation has no valid root: it has no two real roots")
    y, x = np.sort(roots).round(11) + 0.0
    if y < 1:
        raise NoEstimate(f"the moment equation has no valid root: 1/r would be {y:.3g} months")
    theta = round((a1 - y) / x, 10) + 0.0
    if not 0 <= theta <= 1:
        raise NoEstimate(f"the moment equation has no valid root: theta would be {theta:.3g}")
    return Parameters(float(theta), float(1 / x), float(1 / y))
