r"""The likelihood of a mother's whole birth history: our extension, found in none of the papers.

While she is fecund, her births come at the rate :math:`z\lambda`, where :math:`z` is her own level,
gamma-distributed with mean 1 and variance :math:`v`. She stops for good at a birth with chance
:math:`q`, and turns sterile at the rate :math:`\mu`. With :math:`n` closed intervals,

.. math:: L = \prod_{\text{closed}} (1 - q)\,\lambda\,e^{-\int\mu}
   \sum_k \pi_k\,E[z^n e^{-z H_k}], \qquad
   E[z^n e^{-zH}] = \frac{\prod_{j<n}(1 + jv)}{(1 + vH)^{n + 1/v}}

The sum is over her possible *fates* in the open interval: she stopped at the last birth, turned
sterile in one of its spans, or is still fecund. :math:`\pi_k` is the chance of fate :math:`k`, and
:math:`H_k` the integral of :math:`\lambda` over all the time in which she was then fecund.

Rates are per year, and dated by the birth to which a conception leads. `life_course_rates` says
how they vary with the coefficients.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from fecund.models import life_course_rates as rates
from fecund.models.life_course_histories import AHEAD, Cells, Spans, every_cell
from fecund.models.open_status import GESTATION
from fecund.values import Array


@cache
def _every_column() -> list[Array]:
    return rates.columns(every_cell(), np.ones(1))[:-1]


class Mothers:
    """Histories, with the columns that the coefficients multiply.

    `age` is in months, and `births` has the months since each delivery, latest first. No
    forecast for them can reach beyond `ahead` months. If `lean`, they take half the memory, as
    the columns and years are made anew at each use.
    """

    def __init__(self, age: Array, births: Array, ahead: float = AHEAD, lean: bool = False) -> None:
        self.spans = Spans.of(age, births, ahead)
        cells = Cells(*np.ones((4, 1))) if lean else self.spans.cells
        self._columns = rates.columns(cells, self.spans.first_birth)[-1 if lean else 0 :]
        self._open_years = None if lean else self.spans.open_years()
        # Views, each of which takes longer to make than to multiply by.
        self.by_cell = {name: getattr(self.spans, name).T for name in ("began", "lived", "ended")}

    @property
    def open_years(self) -> Array:
        """Years lived in the open interval, by (span, woman)."""
        return self.spans.open_years() if self._open_years is None else self._open_years

    @property
    def columns(self) -> list[Array]:
        """For each part of the model, its columns by (term, cell or woman)."""
        if len(self._columns) > 1 or self.spans.numbers is None:
            return self._columns
        return [*(x.take(self.spans.numbers, 1) for x in _every_column()), *self._columns]


class Likelihood:
    """The log of L for each mother (`log`), and its derivatives.

    Three variants add something to her history: no birth for `ahead` months more; that she is
    still `fecund`; and one more factor z (`conceiving`).

    Attributes:
        chance: By (fate, woman), given her history. The first fate is to have stopped at the last
            birth, and the last to be fecund still.
        level: The mean of z by (fate, woman), given her history and that fate.
    """

    def __init__(
        self,
        coefficients: Array,
        mothers: Mothers,
        ahead: float = 0,
        fecund: bool = False,
        conceiving: bool = False,
    ) -> None:
        self.mothers, spans, self.columns = mothers, mothers.spans, mothers.columns
        log_birth, log_sterility, logit, log_own = rates.predictors(coefficients, self.columns)
        self.birth, self.sterility = np.exp(log_birth), np.exp(log_sterility)
        self.stop, self.own = expit(logit), np.exp(log_own)
        self.v, self.n = v, n = np.exp(coefficients[-1]), spans.closed + conceiving
        self.years = spans.open_years(ahead) if ahead else mothers.open_years
        self.cells = cells = spans.open_cells[: len(self.years)].astype(np.intp)

        stop = self.stop[cells[:1]]
        risk = self.sterility.take(cells) * self.years
        still, self.odds = (1 - stop) * np.exp(-_running_sum(risk)), np.expm1(risk)
        prior = np.vstack([stop, still * self.odds, still[-1:]])
        if fecund:
            prior[:-1] = 0

        # A woman who turns sterile in a span is fecund for half of it.
        within = self.birth.take(cells) * self.years
        total = _running_sum(within)
        opened = np.vstack([0 * stop, total - within / 2, total[-1:]])
        self.hazard = self.own * (spans.lived @ self.birth + opened)

        base = 1 + v * self.hazard
        self.log_base = np.log(base)
        joint = prior * np.exp((n + 1 / v) * (self.log_base[0] - self.log_base))
        summed = joint.sum(axis=0)
        self.chance, self.level = joint / summed, (1 + n * v) / base
        self.log = (
            spans.ended @ log_birth
            + n * log_own
            + spans.began @ np.log1p(-self.stop)
            - spans.lived @ self.sterility
            + _sum_below(np.log1p(v * np.arange(n.max() + 1)), n)
            - (n + 1 / v) * self.log_base[0]
            + np.log(summed)
        )

    def scores(self, weights: Array | None = None) -> Array:
        """Derivatives of `log` by (woman, coefficient), or with `weights` their weighted sum.

        Each is a count of events less the count expected, times the coefficient's column. What
        the history does not show, her fate and her z, is averaged over by its chance.
        """
        spans, chance, level = self.mothers.spans, self.chance, self.chance * self.level
        of_birth, of_sterility, of_stop, of_own = self.columns

        def closed(
            table: str, each: Array | float, columns: Array, rate: Array | float = 1.0
        ) -> Array:
            if weights is None:
                return np.reshape(each, (-1, 1)) * (getattr(spans, table) @ (columns * rate).T)
            return columns @ (rate * (self.mothers.by_cell[table] @ (weights * each)))

        def opened(amounts: Array, columns: Array, rate: Array | float = 1.0) -> Array:
            if weights is None:
                return spans.open_table(amounts) @ (columns * rate).T
            cells = self.cells[: len(amounts)].ravel()
            return columns @ (
                rate * np.bincount(cells, (weights * amounts).ravel(), len(self.birth))
            )

        exposed = self.own * self.years * (_beyond(level) + level[1:-1] / 2)
        birth = (
            closed("ended", 1, of_birth)
            - closed("lived", self.own * level.sum(axis=0), of_birth, self.birth)
            - opened(exposed, of_birth, self.birth)
        )
        turning = chance[1:-1] / (self.odds + 1e-300)
        sterility = opened(
            self.years * (turning - _beyond(chance)), of_sterility, self.sterility
        ) - closed("lived", 1, of_sterility, self.sterility)
        stop = opened(chance[:1] - self.stop[self.cells[:1]], of_stop) - closed(
            "began", 1, of_stop, self.stop
        )
        expected = np.einsum("kw,kw->w", level, self.hazard)
        steps = self.v * np.arange(self.n.max() + 1)
        variance = (
            _sum_below(steps / (1 + steps), self.n)
            + np.einsum("kw,kw->w", chance, self.log_base) / self.v
            - expected
        )
        own = np.vstack([of_own * (self.n - expected), variance]).T
        return np.hstack([birth, sterility, stop, own if weights is None else weights @ own])


def _sum_below(terms: Array, n: Array) -> Array:
    return (np.cumsum(terms) - terms)[n]


@cache
def _triangle(size: int) -> Array:
    return np.tri(size)


def _running_sum(by_span: Array) -> Array:
    return _triangle(len(by_span)) @ by_span  # several times faster than cumsum


def _beyond(by_fate: Array) -> Array:
    """For each span, the sum over the fates in which she is fecund beyond it."""
    return _triangle(len(by_fate) - 2).T @ by_fate[2:]


class Outlook(NamedTuple):
    """For each mother at the interview, given her history.

    Attributes:
        fecund: The chance that she is neither sterile nor has stopped.
        conceptions: That chance times her conceptions per year of exposure if she is fecund.
        no_birth: The chance that she has no birth in the next 60 months.
    """

    fecund: Array
    conceptions: Array
    no_birth: Array


def outlook(coefficients: Array, mothers: Mothers) -> Outlook:
    """Each is a ratio of two likelihoods: of her history with something added, and without."""
    history = Likelihood(coefficients, mothers)
    now = rates.columns(mothers.spans.now, mothers.spans.first_birth)
    log_birth, log_sterility, *_ = rates.predictors(coefficients, now)
    # Births show whether she was fecund nine months ago, and she may have turned sterile since.
    fecund = history.chance[-1] * np.exp(-GESTATION * np.exp(log_sterility))
    rate = history.level[-1] * history.own * np.exp(log_birth)
    no_birth = np.exp(Likelihood(coefficients, mothers, AHEAD).log - history.log)
    return Outlook(fecund, fecund * rate, no_birth)


def outlook_slopes(coefficients: Array, mothers: Mothers) -> Outlook:
    """Derivatives of the logs of `outlook`, each by (woman, coefficient)."""

    def scores(**added: Any) -> Array:
        return Likelihood(coefficients, mothers, **added).scores()

    now = rates.columns(mothers.spans.now, mothers.spans.first_birth)
    log_sterility = rates.predictors(coefficients, now)[1]
    base = scores()
    fecund, conceptions = scores(fecund=True) - base, scores(fecund=True, conceiving=True) - base
    for slopes in (fecund, conceptions):
        slopes[:, rates.PARTS[1]] -= GESTATION * (np.exp(log_sterility) * now[1]).T
    conceptions[:, rates.PARTS[0]] += now[0].T
    return Outlook(fecund, conceptions, scores(ahead=AHEAD) - base)
