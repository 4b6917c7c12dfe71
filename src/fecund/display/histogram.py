"""A histogram of waits whose classes differ in width, so that area stands for women."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from fecund.display import figures
from fecund.values import Array


def histogram(
    axes: Axes, first: Array, last: Array, observed: Array, fitted: Mapping[str, Any]
) -> None:
    """Women per month in the classes `first` to `last`, with a marker for each fit.

    `observed` and each of `fitted` count women by class. Month t runs from t - 1 to t. The last
    class may be open, with an infinite `last`. It has no width to draw, so it is given in words.
    """
    closed = np.isfinite(last)
    left, width = first[closed] - 1, (last - first + 1)[closed]
    bars: dict[str, Any] = {"align": "edge", "color": "#d5d9de", "edgecolor": figures.GREY}
    axes.bar(left, observed[closed] / width, width, label="observed", **bars)
    for number, (name, women) in enumerate(fitted.items()):
        style = figures.series(number, linestyle="")
        axes.plot(left + width / 2, np.asarray(women)[closed] / width, label=name, **style)
    if not closed[-1] and observed[-1]:
        words = f"Not drawn: {observed[-1]:,.0f} who waited\nmore than {first[-1] - 1:.0f} months"
        axes.text(1, 0.95, words, transform=axes.transAxes, ha="right", va="top", size=9)
    axes.set(xlabel="Months from marriage to the first conception", ylabel="Women per month")
    axes.set_xlim(left=0)
