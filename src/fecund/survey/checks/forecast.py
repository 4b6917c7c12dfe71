"""Whether the life-course model, fitted as of five years ago, foretold the births since."""

import math
from dataclasses import dataclass
from typing import Self

import pandas as pd

SCORED_AGES = ("20-24", "25-29", "30-34", "35-39", "40-44")
MOST_GROUPS_CHECKED = 8  # each takes a fit of its own
POOR_MISS = 0.03  # beyond what chance gives


@dataclass(frozen=True)
class Score:
    """The mean `miss` of the forecast shares, and the mean and `spread` that `chance` gives it."""

    miss: float
    chance: float
    spread: float

    @classmethod
    def of(cls, table: pd.DataFrame) -> Self:
        """From the rows of `life_course.back_dating`. All is NaN if no age group is scored."""
        rows = table[table.age.isin(SCORED_AGES)]
        # The size of a normal error has a mean of 0.8 standard errors, and a deviation of 0.6.
        spread = 0.6 * math.sqrt((rows.se**2).mean() / max(len(rows), 1))
        return cls((rows.forecast - rows.observed).abs().mean(), 0.8 * rows.se.mean(), spread)

    @property
    def is_poor(self) -> bool:
        """Whether the miss is beyond chance, and by enough to matter."""
        return self.miss > self.chance + max(POOR_MISS, 2 * self.spread)
