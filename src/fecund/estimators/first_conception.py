"""`theta`, `p` and `r` from waits to the first conception, beside two simpler models."""

from dataclasses import replace

import numpy as np

from fecund.errors import NoEstimate
from fecund.estimators import waiting_laws as laws
from fecund.estimators.waiting_laws import Waits
from fecund.inference import profile
from fecund.inference.intervals import Estimate, missing, wald_share
from fecund.inference.likelihood import Top, maximise
from fecund.inference.tally import Tally
from fecund.models import first_conception as model

NAMES = model.Parameters._fields


def _twin_note(other: model.Parameters | None) -> str:
    if other is None:
        return ""
    # Rounding first keeps the last bits from deciding a tie such as 0.1875.
    values = ", ".join(f"{name} {round(x, 7):z.3g}" for name, x in other._asdict().items())
    return f"not identified: {values} give the same distribution"


def by_moments(waits: Waits, tally: Tally) -> list[Estimate]:
    """The paper's estimator with the quadratic mended. It needs every woman's wait."""
    closed = waits.closed
    if tally.counts[~closed].any():
        return missing("paper", NAMES, "the moments need every wait, and some are open")

    first, last, women = waits.first[closed], waits.last[closed], tally.counts[closed]
    try:
        theta, p, r = fit = model.from_moments(*model.factorial_moments(first, last, women))
    except NoEstimate as reason:
        return missing("paper", NAMES, reason)
    # From the fitted model, since a sample's sixth moment is mostly too small to give them.
    variances = (
        model.moment_variances(*fit) / women.sum() if theta > 1e-6 and p < r else [np.inf] * 3
    )
    effect = tally.design_effects(waits.first[:, None])[0]
    rows = [
        wald_share("paper", name, value, effect * variance, tally)
        for name, value, variance in zip(NAMES, fit, variances, strict=True)
    ]
    grouped = (waits.last > waits.first)[tally.counts > 0].any()
    spread = "women are spread evenly within each class" if grouped else ""
    return [row.noting(spread, _twin_note(model.twin(theta, p, r))) for row in rows]


def by_likelihood(waits: Waits, tally: Tally) -> list[Estimate]:
    """Maximum likelihood for Nair's model. Of two equivalent sets, the one with p <= r."""
    classes, women = laws.occupied(waits, tally)
    law = laws.three_state(classes, women.counts)
    top = maximise(law, women.counts)
    plain = maximise(laws.geometric(classes, women.counts), women.counts)
    if top.log_likelihood < plain.log_likelihood + 1e-5:
        r = plain.point[0]
        top = Top(np.array([0, r, r]), plain.log_likelihood, plain.converged)
        theta, _, rate = profile.summarise("likelihood", law, women, top)
        same = "the fit is geometric, which any theta = 1 - p/r gives too: not identified"
        blank = missing("likelihood", ["p"], "p has no meaning at theta = 0")
        return [theta.noting(same), *blank, rate]

    best = model.Parameters(*top.point)
    other = model.twin(*best)
    if other and best.p > best.r:
        best, other = other, best
        top = replace(top, point=np.array(best))
    twin = None if other is None else np.clip(other, *law.bounds)
    rows = profile.summarise("likelihood", law, women, top, twin)
    equal = abs(best.p - best.r) < 0.01 * best.r
    note = "p = r: the two stages cannot be told apart" if equal else _twin_note(other)
    rows = [row.noting(note) for row in rows]
    if top.converged:
        plausible = "theta = 0 is not ruled out" if rows[0].lower == 0 else ""
        rows[0] = rows[0].noting(laws.fit_test(waits, tally, "likelihood", top).note, plausible)
    return rows


def estimate(waits: Waits, tally: Tally) -> list[Estimate]:
    """The moment estimates, then maximum likelihood for each of the three models."""
    if not tally.counts[waits.closed].any():
        reason = "no woman has conceived"
        return [*missing("paper", NAMES, reason), *missing("likelihood", NAMES, reason)]
    rows = by_moments(waits, tally)
    last_seen = waits.first[np.flatnonzero(tally.counts)[-1]]
    informative = int((waits.closed & (waits.first <= last_seen)).sum())
    informative -= bool(tally.counts[~waits.closed & (waits.first >= last_seen)].sum() == 0)
    classes, women = laws.occupied(waits, tally)
    for method, make in laws.LAWS.items():
        law = make(classes, women.counts)
        if informative < len(law.names):
            rows += missing(method, law.names, "not identified: too few classes for this model")
        elif method == "likelihood":
            rows += by_likelihood(waits, tally)
        else:
            top = maximise(law, women.counts)
            first, *rest = profile.summarise(method, law, women, top)
            rows += [first.noting(laws.fit_test(waits, tally, method, top).note), *rest]
    return rows
