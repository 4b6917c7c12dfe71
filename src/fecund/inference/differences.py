"""First and second derivatives by finite differences, to a chosen order of accuracy."""

import math
from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np
from numpy.polynomial.polynomial import polyfromroots

from fecund.values import Array

# For each order, the step that balances truncation against rounding, as a share of the scale.
STEPS = {1: 1e-7, 2: 3e-5, 6: 4e-3}


@cache
def _stencil(size: int, order: int) -> tuple[Array, Array]:
    """Nodes in whole steps, and the weights that differentiate the polynomial through them."""
    nodes = np.array([n for n in product(range(order + 1), repeat=size) if sum(n) <= order])
    # Newton's forward differences give the weights exactly, where inverting a matrix would not.
    ks = range(order + 1)
    table = np.array([[(-1) ** (k + j) * math.comb(k, j) for j in ks] for k in ks])
    # The value, slope and curvature at 0 of the polynomial "x choose k".
    series = np.array([np.pad(polyfromroots(range(k)), (0, 2))[:3] / math.factorial(k) for k in ks])
    series[:, 2] *= 2
    unit = np.eye(size, dtype=int)
    wanted = np.vstack([unit, (unit[:, None] + unit).reshape(-1, size)])
    return nodes, series[nodes, wanted[:, None]].prod(2) @ table[nodes[:, None], nodes].prod(2)


def derivatives(
    function: Callable[[Array], Array], points: Array, scales: Array, high: Array, order: int
) -> tuple[Array, Array, Array]:
    """Values (point, k), slopes (point, d, k) and second derivatives (point, d * d, k).

    `function` maps (..., d) to (..., k), and changes little over a hundredth of `scales`. It is
    called on one side of each point only, and never beyond `high`. Order 1 has no curvature.
    """
    size = points.shape[1]
    nodes, weights = _stencil(size, order)
    steps = STEPS[order] * scales
    np.negative(steps, out=steps, where=points + order * steps > high)
    found = function(points[:, None] + nodes * steps[:, None])
    if order == 1:
        return found[:, 0], (found[:, :0:-1] - found[:, :1]) / steps[..., None], np.empty(0)
    areas = (steps[:, None] * steps[..., None]).reshape(len(points), -1)
    both = weights / np.hstack([steps, areas])[..., None] @ (found - found[:, :1])
    return found[:, 0], both[:, :size], both[:, size:]
