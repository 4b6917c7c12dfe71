"""One method on one simulated survey: what it estimates, and what is true."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from fecund.estimators import (
    birth_counts,
    first_conception,
    infecundity,
    last_birth_rates,
    open_status,
)
from fecund.estimators.waiting_laws import Waits
from fecund.inference.intervals import Estimate
from fecund.inference.tally import Tally
from fecund.simulation import Lives, Population
from fecund.studies.census_scores import baseline
from fecund.survey import reading
from fecund.survey.methods import populations, rates
from fecund.survey.settings import Settings
from fecund.survey.women import Women

YEARS = last_birth_rates.YEARS
Trial = Callable[..., list[Estimate]]
Truth = Callable[..., dict[str, float]]


def interviewed(lives: Lives) -> Women:
    """The simulated records, read as any survey is."""
    return reading.read(lives.records).women


def _counted(paper: str, lives: Lives, **settings: Any) -> Tally:
    (tally,) = getattr(populations, paper)(interviewed(lives), Settings(**settings)).parts.values()
    return Tally.of(tally.counts.round())


def _status(lives: Lives, **durations: Any) -> list[Estimate]:
    return open_status.estimate(_counted("open_status", lives, status_ages=(15, 50)), **durations)


def _intervals(lives: Lives, parity: int) -> list[Estimate]:
    found = infecundity.estimate(_counted("infecundity", lives, parities=parity))
    return [
        row
        for row in found
        if row.parameter in ("ppr", "fecund_0_60", "fecund_60_84", "fecund_84_120")
    ]


def _last_births(lives: Lives) -> list[Estimate]:
    return last_birth_rates.estimate(
        Tally.of(rates.last_birth_tally(interviewed(lives), YEARS).counts)
    )


def _counts(lives: Lives) -> list[Estimate]:
    tally = _counted("birth_counts", lives, window_ages=(15, 50))
    return birth_counts.estimate(tally, birth_counts.checked_window())


def _waits(lives: Lives) -> list[Estimate]:
    """The likelihood takes the survey's censored waits. The moments get complete ones.

    Those count lost conceptions and omit women who never conceive, which no survey could do. So
    the book shows only the likelihood's bias under the departures.
    """
    tally = _counted("first_conception", lives, marriage_ages=(10, 50))
    found = first_conception.by_likelihood(populations.monthly_waits(Settings.horizon), tally)
    complete = np.bincount(lives.truth.first_conception.dropna().astype(int))[1:]
    months = np.arange(1.0, len(complete) + 1)
    return [*first_conception.by_moments(Waits(months, months), Tally.of(complete)), *found]


def _age_parity(lives: Lives) -> list[Estimate]:
    return rates.age_parity(interviewed(lives), YEARS)[1][: YEARS + 1]


def _fecund_women(people: Population, lives: Lives, **_: Any) -> dict[str, float]:
    """The share fecund, and their conceptions that end in a live birth, per year of exposure."""
    fecund = ~lives.truth.sterile
    conceptions = lives.truth.fecundability[fecund].mean()
    return {"m": (1 - people.foetal_loss) * conceptions, "alpha": fecund.mean()}


def _going_on(people: Population, lives: Lives, parity: int) -> dict[str, float]:
    """Who has another birth: of those who reached `parity` within C, and by open interval."""
    records, goes_on = lives.records, lives.truth.goes_on
    months = records.interview - records[f"birth_{parity}"] - 1
    went_on = records[f"birth_{parity + 1}"].notna()
    truth = {"ppr": (went_on | goes_on)[months.between(0, infecundity.BOUNDS[-1] - 1)].mean()}
    for c1, c2 in ((0, 60), (60, 84), (84, 120)):
        truth[f"fecund_{c1}_{c2}"] = goes_on[~went_on & months.between(c1, c2 - 1)].mean()
    return truth


def _counted_rates(people: Population, lives: Lives) -> dict[str, float]:
    return {row.parameter: row.estimate for row in rates.direct(interviewed(lives), YEARS)[1]}


def _monthly_chances(people: Population, lives: Lives) -> dict[str, float]:
    """r counts conceptions that end in a live birth, but all for the moments, whose waits do."""
    yearly = lives.truth.fecundability[~lives.truth.sterile]
    any_conception = -np.expm1(-yearly / 12).mean()
    return {
        "theta": people.adolescent_share,
        "p": -math.expm1(-1 / people.adolescence) if people.adolescent_share else math.nan,
        "r": (1 - people.foetal_loss) * any_conception,
        "paper r": any_conception,
    }


TRIALS: dict[str, tuple[Trial, Truth]] = {
    "open_status": (_status, _fecund_women),
    "infecundity": (_intervals, _going_on),
    "last_birth_rates": (_last_births, _counted_rates),
    "birth_counts": (_counts, _fecund_women),
    "first_conception": (_waits, _monthly_chances),
    "age_parity": (_age_parity, _counted_rates),
}


def census_methods(lives: Lives, omitting: float = 0, rounded_to: int = 1) -> list[Estimate]:
    """Every estimator of the rates. All but the direct count see the census's reporting errors.

    A share `omitting` of women with two or more children report one fewer, and the months since
    the last birth are rounded up to a multiple of `rounded_to`.
    """
    women = interviewed(lives)
    parity, last_birth = (populations.column(women, role) for role in ("parity", "last_birth"))
    omits = (parity > 1) & (np.arange(len(women)) < omitting * len(women))
    rounded = rounded_to * np.ceil(last_birth / rounded_to)
    reported = replace(women, parity=parity - omits, last_birth=rounded)
    found = [
        row for method in (*rates.METHODS.values(), baseline) for row in method(reported, YEARS)[1]
    ]
    return [row for row in found if row.parameter.startswith(("rate", "tfr"))]
