r"""Yadava and Srivastava's share of fecund women by length of the open birth interval.

.. math:: \alpha^*(C_1, C_2) = \frac{\alpha J}{\alpha J + (1 - \alpha)(C_2 - C_1)}, \qquad
   J = \int_{C_1}^{C_2} [1 - F(t)]\,dt

`ppr` is the parity progression ratio :math:`\alpha`, and :math:`F` the distribution of the closed
interval :math:`T` to the next birth. Durations are in months.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fecund import values
from fecund.errors import InputError
from fecund.values import Array


def mean_open_interval(intervals: ArrayLike) -> float:
    r"""Mean time elapsed in intervals that a survey cuts, :math:`E(T^2) / 2E(T)`."""
    lengths = values.non_negative("an interval", intervals)
    return float((lengths**2).sum() / (2 * lengths.sum()))


def srinivasan_ippr(mean_open: float, mean_fertile: float, mean_sterile: float) -> float:
    """The instantaneous ratio, from the mean open interval of all, fertile and sterile women.

    Equation 1, solved for the ratio.
    """
    if mean_sterile == mean_fertile:
        raise InputError("fertile and sterile women must differ in their mean open interval")
    return (mean_sterile - mean_open) / (mean_sterile - mean_fertile)


def ippr_from_ppr(ppr: Any, time_fertile: Any, time_sterile: Any) -> Any:
    """The fertile share of women seen at a survey, from the mean time each kind stays in view.

    Equation 2 takes E(T) and E(V), equation 4 E(T) and C, equation 5 the integral to C and C.
    """
    values.non_negative("ppr", ppr, 1)
    return ppr * time_fertile / (ppr * time_fertile + (1 - ppr) * time_sterile)


def ppr_from_ippr(ippr: Any, time_fertile: Any, time_sterile: Any) -> Any:
    """The inverse of `ippr_from_ppr`."""
    return ippr_from_ppr(ippr, time_sterile, time_fertile)


def ppr_from_moments(mean_open: Any, mean_closed: Any, mean_square: Any, limit: float) -> Any:
    r"""The progression ratio from the mean of the open intervals under `limit` (equation 3).

    With the moments of :math:`T` this is the complete form, which needs every closed interval to
    be under :math:`C`. With those of :math:`\min(T, C)` it is the truncated form, which does not.
    """
    denominator = 2 * mean_open * (mean_closed - limit) + limit**2 - mean_square
    return (limit**2 - 2 * limit * mean_open) / denominator


def women_in_view(ppr: Any, integral: Any, limit: float) -> Any:
    """Women with an open interval under `limit`, per monthly birth (equation 6, over K)."""
    return ppr * integral + (1 - ppr) * limit


def fecund_share(ppr: Any, integral_1: Any, integral_2: Any, c1: float, c2: float) -> Any:
    """The fecund share among open intervals from `c1` to `c2` (equations 7 and 8, simplified).

    The integrals are those of 1 - F from 0 to `c1` and to `c2`.
    """
    if not 0 <= c1 < c2:
        raise InputError(f"the bounds must satisfy 0 <= C1 < C2, not {c1:g} and {c2:g}")
    values.non_negative("the integral from C1 to C2", integral_2 - integral_1)
    return ippr_from_ppr(ppr, integral_2 - integral_1, c2 - c1)


def still_waiting(closed: Array) -> Array:
    """1 - F, averaged within each month, from closed intervals counted by completed months."""
    longer = np.cumsum(closed[..., ::-1], axis=-1)[..., ::-1]
    return (longer - closed / 2) / longer[..., :1]


def ppr_from_counts(opened: Array, closed: Array, limit: int) -> Array:
    """The ratio truncated at `limit`, from intervals counted by completed months (last axis)."""
    middles = np.arange(limit) + 0.5
    waiting = still_waiting(closed)[..., :limit]
    mean_open = opened[..., :limit] @ middles / opened[..., :limit].sum(axis=-1)
    return ppr_from_moments(mean_open, waiting.sum(axis=-1), 2 * waiting @ middles, limit)
