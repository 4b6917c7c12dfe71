"""The populations and model settings of a survey run. Each is also an option of the command."""

import math
from dataclasses import dataclass, field
from typing import Any

from fecund import limits, values
from fecund.errors import InputError, option
from fecund.estimators import birth_counts, infecundity, last_birth_rates
from fecund.models.open_status import GESTATION, durations


def _setting(default: Any, meaning: str) -> Any:
    return field(default=default, metadata={"help": meaning})


@dataclass
class Settings:
    """A list may be given as text, such as ``"25,30,35"``. Age edges exclude the last."""

    ages: Any = _setting((15, 50), "edges of the ages of all women used")
    unions: str = _setting("current", "current: women now in union; ever: all ever in union")
    h: Any = _setting(1.25, "open status: gestation plus amenorrhoea, years")
    g: Any = _setting(GESTATION, "open status: gestation, years")
    status_ages: Any = _setting((25, 30, 35, 40, 50), "open status: edges of the age groups")
    bounds: Any = _setting(infecundity.BOUNDS, "infecundity: bounds of the open interval, months")
    parities: Any = _setting((1, 8), "infecundity: lowest and highest parity")
    years: Any = _setting(last_birth_rates.YEARS, "last births: years to go back")
    window: Any = _setting(birth_counts.YEARS, "birth counts: length of the window, whole years")
    window_ages: Any = _setting((25, 30), "birth counts: edges of the age groups")
    window_h: Any = _setting(None, "birth counts: non-susceptible periods, years (1, 1.75)")
    window_shares: Any = _setting(None, "birth counts: their shares of women (0.4, 0.6)")
    marriage_ages: Any = _setting(
        (10, 15, 18, 21, 25, 50), "first conception: edges of age at marriage"
    )
    horizon: Any = _setting(120, "first conception: months after which a wait is censored")

    def __post_init__(self) -> None:
        for name in ("ages", "status_ages", "window_ages", "marriage_ages"):
            setattr(self, name, values.edges(option(name), getattr(self, name), 8, 65))
        if self.unions not in ("current", "ever"):
            raise InputError(f"{option('unions')} must be current or ever, not {self.unions!r}")
        self.h = values.number(f"{option('h')} (years)", self.h)
        self.g = durations(self.h, self.g)[1]
        self.bounds = infecundity.checked_bounds(self.bounds)
        self.parities = values.edges(option("parities"), self.parities, 1, limits.BIRTHS, least=1)
        self.years = last_birth_rates.checked_years(self.years)
        self.window = values.whole(
            f"{option('window')} (years)", self.window, 1, limits.WINDOW_YEARS
        )
        for name in ("window_h", "window_shares"):  # the estimator knows them by other names
            if getattr(self, name) is not None:
                values.numbers(option(name), getattr(self, name), 0, math.inf)
        waits = birth_counts.checked_window(self.window, self.window_h, self.window_shares).waits
        self.window_h, self.window_shares = tuple(waits.h.tolist()), tuple(waits.shares.tolist())
        self.horizon = values.whole(f"{option('horizon')} (months)", self.horizon, 12, 480)
