"""The parity progression ratio and the fecund shares, from open and closed intervals."""

import math
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import expit, logit

from fecund import limits, values
from fecund.inference.intervals import Estimate, missing, share, wald_share, wilson_each
from fecund.inference.tally import Tally
from fecund.models import infecundity as model
from fecund.values import Array

BOUNDS = (60, 84, 120)
FEW_INTERVALS = 25


def checked_bounds(bounds: Any) -> tuple[int, ...]:
    """Increasing whole months. The last is the truncation point C."""
    return values.edges("bounds (months)", bounds, 1, limits.MONTHS, least=1)


def classes(is_closed: Array, months: Array, limit: int) -> Array:
    """Each interval's class: open, then closed, by months 0 ... `limit` (that long or longer)."""
    return (np.minimum(months, limit) + (limit + 1) * is_closed).astype(int)


def _waiting(tally: Tally, spans: list[tuple[int, int]]) -> list[tuple[float, ...]]:
    """For each span, the mean of 1 - F over it, with its standard error and limits."""
    months, (start, end) = np.arange(len(tally.counts) // 2), np.array(spans).T[..., None]
    parts = np.clip(months + 0.5 - start, 0, end - start) / (end - start)
    none = np.zeros_like(parts)
    return [*wilson_each(tally, np.hstack([none, parts]), np.hstack([none, none + 1]))]


def _fecund(
    ppr: Estimate, span: tuple[int, int], mean: tuple[float, ...], correlation: float
) -> Estimate:
    """One share. Its log odds are those of the ratio plus the log of the mean of 1 - F.

    Each term has lopsided limits of its own, so we combine the distances to those limits
    (the method of variance estimates recovery) in place of two standard errors.
    """
    (c1, c2), (waiting, waiting_se, least, most) = span, mean
    name = f"fecund_{c1}_{c2}"
    alpha = ppr.estimate
    if not 0 <= alpha <= 1 or (alpha == 1 and waiting == 0):
        return missing("paper", [name], "the progression ratio is not between 0 and 1")[0]
    value = model.ippr_from_ppr(alpha, waiting, 1)
    if value in (0, 1):
        lower = model.ippr_from_ppr(ppr.lower, least, 1) if least else 0
        upper = model.ippr_from_ppr(ppr.upper, most, 1)
        reason = "" if waiting else f"no closed interval reaches {c1} months"
        return share("paper", name, value, math.nan, lower, upper).noting(reason)

    def combined(first: float, second: float) -> float:
        if math.isinf(first):
            return math.inf
        return math.sqrt(max(first**2 + second**2 + 2 * correlation * first * second, 0))

    below = combined(logit(alpha) - logit(ppr.lower), math.log(waiting / least))
    above = combined(logit(ppr.upper) - logit(alpha), math.log(most / waiting))
    se = value * (1 - value) * combined(ppr.se / (alpha * (1 - alpha)), waiting_se / waiting)
    return share("paper", name, value, se, expit(logit(value) - below), expit(logit(value) + above))


def estimate(tally: Tally, bounds: Any = BOUNDS) -> list[Estimate]:
    """`ppr`, truncated at the last bound, and the fecund share between every two bounds."""
    edges = checked_bounds(bounds)
    limit, spans = edges[-1], list(combinations((0, *edges), 2))
    names = ["ppr", *(f"fecund_{c1}_{c2}" for c1, c2 in spans)]
    opened, closed = np.split(tally.counts, 2)
    if opened[:limit].sum() == 0:
        return missing("paper", names, f"no open interval is under {limit} months")
    if closed[:limit].sum() == 0:
        return missing("paper", names, f"no closed interval is under {limit} months")

    def statistics(counts: Array) -> Array:
        opened, closed = np.split(counts, 2, axis=-1)
        waiting = model.still_waiting(closed)
        integrals = [waiting[:, c1:c2].sum(axis=1) for c1, c2 in spans]
        return np.stack([model.ppr_from_counts(opened, closed, limit), *integrals], axis=1)

    with np.errstate(divide="ignore", invalid="ignore"):
        point, covariance = tally.linearise(statistics)
    if not np.isfinite(covariance).all():
        return missing("paper", names, "equation 3 has no solution")
    ppr = wald_share("paper", "ppr", float(point[0]), covariance[0, 0], tally)
    scales = np.sqrt(covariance[0, 0] * np.diag(covariance)[1:])
    correlations = covariance[0, 1:] / np.where(scales > 0, scales, 1)
    each = zip(spans, _waiting(tally, spans), correlations, strict=True)
    shares = [_fecund(ppr, *parts) for parts in each]
    few = min(opened[:limit].sum(), closed.sum()) < FEW_INTERVALS - 1e-6
    flag = f"under {FEW_INTERVALS} open or closed intervals" if few else ""
    return [row.noting(flag) for row in (ppr, *shares)]
