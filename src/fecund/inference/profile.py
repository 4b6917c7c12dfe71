"""Profile-likelihood intervals and standard errors around a maximum."""

import numpy as np
from scipy.optimize.elementwise import find_root

from fecund.inference.intervals import Estimate, missing
from fecund.inference.likelihood import Family, Top, climb
from fecund.inference.tally import Tally
from fecund.values import Array


def profile(
    family: Family, counts: Array, which: Array, at: Array, starts: Array, goal: Array | None = None
) -> Top:
    """The top over the other parameters, with parameter `which[i]` held at `at[i]`."""
    fixed = (np.arange(len(family.names)) == which[:, None])[:, None, :]
    return climb(family, counts, np.where(fixed, at[:, None, None], starts), fixed, 1e-5, goal)


def _limits(family: Family, counts: Array, tops: Array, height: float, drops: Array) -> Array:
    """The lowest and highest value of each parameter within its drop of the top: (parameter, 2)."""
    grids = [np.union1d(grid, tops[:, i]) for i, grid in enumerate(family.grids)]
    which = np.repeat(np.arange(len(grids)), [len(grid) for grid in grids])
    at = np.concatenate(grids)
    spread = family.starts[:: max(len(family.starts) // 4, 1)]
    goal = height - drops[which]
    scan = profile(family, counts, which, at, np.vstack([tops, spread]), goal)
    within = scan.log_likelihood >= goal
    inner = np.array([np.flatnonzero(within & (which == i))[[0, -1]] for i in range(len(grids))])
    ends = at[inner]
    crossing = ends != family.bounds.T
    inside, outside = inner[crossing], (inner + np.array([-1, 1]))[crossing]
    if not len(inside):
        return ends

    def past_the_limit(value: Array, near: Array, far: Array) -> Array:
        starts = np.stack([scan.point[near], scan.point[far]], axis=1)
        fall = height - profile(family, counts, which[near], value, starts).log_likelihood
        # The root of the fall is nearly linear in the parameter, so few steps are needed.
        return np.sqrt(np.maximum(fall, 0)) - np.sqrt(drops[which[near]])

    bracket = np.minimum(at[inside], at[outside]), np.maximum(at[inside], at[outside])
    found = find_root(
        past_the_limit, bracket, args=(inside, outside), tolerances={"fatol": 1e-3, "xrtol": 1e-6}
    )
    # A limit that the second climb cannot bracket keeps the wider, outer grid value.
    ends[crossing] = np.where(found.success, found.x, at[outside])
    return ends


def _errors(family: Family, tally: Tally, point: Array, interior: Array) -> tuple[Array, Array]:
    """Standard errors, and the design effects that stretch each profile (Rao and Scott's rule)."""
    low, high = family.bounds
    steps = np.diag(np.minimum(1e-3 * point, np.minimum(point - low, high - point) / 2))[interior]
    scores = family.scores(np.vstack([point, point + steps, point - steps]))[1]
    errors, effects = np.full(len(point), np.nan), tally.design_effects(scores[0].T)
    up, down = np.split((scores[1:] @ tally.counts)[:, interior], 2)
    information = (down - up) / (2 * steps.sum(axis=1))[:, None]
    information = (information + information.T) / 2
    if interior.any() and np.linalg.eigvalsh(information).min() > 1e-6:
        inverse = np.linalg.inv(information)
        variances = np.diag(inverse)
        if tally.spread is not None:
            sandwich = np.diag(tally.covariance(scores[0, interior].T @ inverse))
            effects[interior], variances = np.maximum(sandwich / variances, 0.01), sandwich
        errors[interior] = np.sqrt(variances)
    return errors, effects


def summarise(
    method: str, family: Family, tally: Tally, top: Top, twin: Array | None = None
) -> list[Estimate]:
    """Each parameter with its 95% profile interval, which also spans a `twin` of equal height."""
    if not top.converged:
        return missing(method, family.names, "the fit did not converge")
    low, high = family.bounds
    interior = (top.point > low) & (top.point < high)
    errors, effects = _errors(family, tally, top.point, interior)
    tops = np.vstack([top.point] if twin is None else [top.point, twin])
    drops = effects * tally.critical**2 / 2
    ends = _limits(family, tally.counts, tops, float(top.log_likelihood), drops)
    return [
        Estimate(method, name, top.point[i], errors[i], *ends[i]).noting(
            "" if interior[i] else "on its boundary",
            "no standard error: the top is flat" if interior[i] and np.isnan(errors[i]) else "",
            "the data set no limit on it" if (ends[i] == (low[i], high[i])).all() else "",
        )
        for i, name in enumerate(family.names)
    ]
