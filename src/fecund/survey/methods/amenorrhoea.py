"""The non-susceptible period h, measured from who is still amenorrhoeic, and open status at it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fecund.errors import NoEstimate
from fecund.estimators import open_status
from fecund.inference.intervals import Estimate, missing, positive
from fecund.inference.tally import Tally
from fecund.notes import Level, Note
from fecund.survey.methods.populations import column, for_rates
from fecund.survey.women import Women, deliveries, positions
from fecund.values import Array

METHOD = "measured_h"
MONTHS, STEP = 36, 2  # births of the last three years, in groups of two months
FEW_BIRTHS = 50
_H_AS_KNOWN = Note("takes h as known", level=Level.DETAIL)

Estimator = Callable[[Tally], list[Estimate]]


def _current_status(mothers: Women, still: Array) -> tuple[Tally, Callable[[Array], Array]]:
    """The area under the share of births still followed by amenorrhoea, by months since."""
    ago = deliveries(column(mothers, "births"))
    who, slot = positions(ago < MONTHS)
    groups, group = np.unique(ago[who, slot] // STEP, return_inverse=True)
    # Month k runs from k - 1/2 to k + 1/2. A group without births joins the one before it.
    widths = np.diff([0, *(STEP * groups[1:] - 0.5), MONTHS - 0.5])
    # An earlier birth's amenorrhoea has ended, since she conceived again.
    classes = 2 * group + (still[who] & (slot == 0))
    tally = mothers.tally_entries(who, classes, 2 * len(groups))
    return tally, lambda x: (x[:, 1::2] / (x[:, ::2] + x[:, 1::2]) @ widths)[:, None]


def _stock_over_flow(mothers: Women, still: Array) -> tuple[Tally, Callable[[Array], Array]]:
    """Without earlier births: the women now amenorrhoeic, over the last year's births a month."""
    ago = column(mothers, "last_birth")
    tally = mothers.totals([still, ((ago >= 1) & (ago <= 12)) / 12])
    if not tally.counts[1]:
        raise NoEstimate("no birth in the last year, from which to measure h")
    return tally, lambda x: x[:, :1] / x[:, 1:]


def mean_duration(women: Women) -> Estimate:
    """Mean months of amenorrhoea after a birth, up to 36, over women of every age and status."""
    amenorrhoeic, pregnant = column(women, "amenorrhoeic"), column(women, "pregnant")
    mothers, _ = women.without(
        {
            **women.faults["births"],
            "no recent birth": ~(column(women, "last_birth") < MONTHS),
            "status not known": np.isnan(amenorrhoeic) & (pregnant != 1),
        }
    )
    if len(mothers) < FEW_BIRTHS:
        raise NoEstimate(f"under {FEW_BIRTHS} recent mothers, from whom to measure h")
    still = (column(mothers, "amenorrhoeic") == 1) & (mothers.pregnant != 1)
    if not still.any():
        raise NoEstimate("no recent mother is amenorrhoeic")
    try:
        (tally, statistic), how = _current_status(mothers, still), "by current status"
    except NoEstimate:
        (tally, statistic), how = _stock_over_flow(mothers, still), "by prevalence over incidence"
    (months,), ((variance,),) = tally.linearise(statistic)
    row = positive(METHOD, "amenorrhoea", float(months), variance, tally)
    return row.noting(Note(f"{how}, from {len(mothers):,} mothers of all ages", level=Level.DETAIL))


def _unseen(women: Women) -> str:
    """Histories of recent months only hide the mothers whose amenorrhoea has lasted longer."""
    covered = for_rates(women, MONTHS, every_birth=False)[1]
    return (
        f"may be biased: h rests on the births of {covered:.0f} months"
        if covered < MONTHS - 1
        else ""
    )


def beside(estimator: Estimator, women: Women, g: float) -> Estimator:
    """The open-status `estimator`, followed by these women's own h, and m and alpha at it."""
    if women.last_birth is None:
        return estimator
    try:
        mean = mean_duration(women)
    except NoEstimate as reason:
        blank = missing(METHOD, ("h", "m", "alpha"), reason)
        return lambda tally: [*estimator(tally), *blank]
    years, lower, upper = (g + x / 12 for x in (mean.estimate, mean.lower, mean.upper))
    doubt = _unseen(women)
    h = Estimate(METHOD, "h", years, mean.se / 12, lower, upper).noting(*mean.notes, doubt)

    def both(tally: Tally) -> list[Estimate]:
        rows = [row.noting(_H_AS_KNOWN, doubt) for row in open_status.estimate(tally, years, g)]
        return [*estimator(tally), h, *(replace(row, method=METHOD) for row in rows)]

    return both
