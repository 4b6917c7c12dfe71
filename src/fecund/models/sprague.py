"""Sprague's split of five-year totals into single years."""

import numpy as np
from numpy.typing import ArrayLike

from fecund import values
from fecund.errors import InputError
from fecund.values import Array

# The first two groups draw on the first four totals; the last two mirror them.
_END = np.array(
    [
        [0.3616, -0.2768, 0.1488, -0.0336],
        [0.2640, -0.0960, 0.0400, -0.0080],
        [0.1840, 0.0400, -0.0320, 0.0080],
        [0.1200, 0.1360, -0.0720, 0.0160],
        [0.0704, 0.1968, -0.0848, 0.0176],
        [0.0336, 0.2272, -0.0752, 0.0144],
        [0.0080, 0.2320, -0.0480, 0.0080],
        [-0.0080, 0.2160, -0.0080, 0.0000],
        [-0.0160, 0.1840, 0.0400, -0.0080],
        [-0.0176, 0.1408, 0.0912, -0.0144],
    ]
)
_MIDDLE = np.array(
    [
        [-0.0128, 0.0848, 0.1504, -0.0240, 0.0016],
        [-0.0016, 0.0144, 0.2224, -0.0416, 0.0064],
        [0.0064, -0.0336, 0.2544, -0.0336, 0.0064],
        [0.0064, -0.0416, 0.2224, 0.0144, -0.0016],
        [0.0016, -0.0240, 0.1504, 0.0848, -0.0128],
    ]
)


def split(totals: ArrayLike) -> Array:
    """Five single-year values for each total, which add up to it. Some can be negative."""
    groups = values.non_negative("a five-year total", totals)
    if len(groups) < 5:
        raise InputError(f"Sprague's split needs 5 or more age groups, not {len(groups)}")
    middle = [_MIDDLE @ groups[i - 2 : i + 3] for i in range(2, len(groups) - 2)]
    return np.concatenate([_END @ groups[:4], *middle, _END[::-1, ::-1] @ groups[-4:]])


def split_non_negative(totals: ArrayLike) -> Array:
    """As `split`, with negative years set to 0 and the rest of their group scaled to its total."""
    years = split(totals).reshape(-1, 5).clip(0)
    kept = years.sum(axis=1, keepdims=True)
    return (years * np.asarray(totals)[:, None] / np.where(kept > 0, kept, 1)).ravel()
