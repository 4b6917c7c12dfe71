"""Profile-likelihood intervals and standard errors around a maximum."""

import numpy as np

from fecund.inference.intervals import Estimate, missing
from fecund.inference.likelihood import EXACT, NEWTON, Family, Top, climb
from fecund.inference.tally import Tally
from fecund.values import Array

FLAT = 1e-7  # information per woman, in the parameters' own scales, that counts as none


def _held(family: Family, which: Array, at: Array, starts: Array) -> tuple[Array, Array]:
    fixed = (np.arange(len(family.names)) == which[:, None])[:, None, :]
    return np.where(fixed, at[:, None, None], starts), fixed


def profile(
    family: Family, counts: Array, which: Array, at: Array, starts: Array, goal: Array | None = None
) -> Top:
    """The top over the other parameters, with parameter `which[i]` held at `at[i]`."""
    women = counts.sum()
    top = climb(family, counts, *_held(family, which, at, starts), 1e-8 * women, goal)
    if goal is not None:
        return top
    return climb(family, counts, *_held(family, which, at, top.point[:, None]), 0, order=NEWTON)


def _crossings(
    family: Family,
    counts: Array,
    which: Array,
    ends: Array,
    height: float,
    drops: Array,
    guesses: Array | None = None,
) -> Array:
    """Where each profile falls by its drop, between `ends` (limit, inside or outside, parameter).

    This is Newton's method on the root of the fall, which is nearly linear in the parameter.
    A step that would leave the bracket halves it instead. Each climb starts from both ends, in
    case they lie on different hills, unless there are good `guesses` at the whole points.
    """
    rows = np.arange(len(which))
    low, high = np.sort(ends[rows, :, which]).T
    at = (low + high) / 2 if guesses is None else guesses[rows, which].clip(low, high)
    # From a good guess, a step that gains 1e-4 of the drop leaves about the square of that.
    gain = drops.min() * (1e-7 if guesses is None else 1e-4)
    for _ in range(60):
        near = ends[rows] if guesses is None else guesses[rows, None]
        starts = _held(family, which[rows], at[rows], near)
        top = climb(family, counts, *starts, gain, order=NEWTON)
        fall = np.maximum(height - top.log_likelihood, 1e-300)
        ends[rows, (fall > drops[rows]).astype(int)] = top.point
        if guesses is not None:
            guesses[rows] = top.point
        slope = top.slope[np.arange(len(rows)), which[rows]]
        step = 2 * (fall - np.sqrt(fall * drops[rows])) / np.where(slope, slope, np.nan)
        low, high = np.sort(ends[rows, :, which[rows]]).T
        found, guess = np.abs(fall / drops[rows] - 1) < 1e-5, at[rows] + step
        at[rows] = np.where((low <= guess) & (guess <= high), guess, (low + high) / 2)
        rows = rows[~(found & (at[rows] == guess) | (high - low < 1e-9 * high))]
        if not len(rows):
            break
    return at


def _limits(
    family: Family, counts: Array, tops: Array, height: float, drops: Array, inverse: Array
) -> Array:
    """The lowest and highest value of each parameter within its drop of the top: (parameter, 2).

    `inverse` is that of the information. Where it shows a lone, sharp top, we spare the search
    for other hills, and start from the limits of the parabola.
    """
    reach = inverse * np.sqrt(2 * drops / np.diag(inverse))[:, None]
    parabola = tops[0] + np.stack([-reach, reach], axis=1)
    room = np.abs(tops[0] - family.bounds).min(axis=0)
    if len(tops) == 1 and (np.abs(reach) < room / 2).all():
        which = np.repeat(np.arange(len(drops)), 2)
        brackets = np.tile(tops, (len(which), 2, 1))
        brackets[np.arange(len(which)), 1, which] = family.bounds.T.ravel()
        guesses = parabola.reshape(len(which), -1)
        found = _crossings(family, counts, which, brackets, height, drops[which], guesses)
        return found.reshape(-1, 2)

    grids = [np.union1d(grid, tops[:, i]) for i, grid in enumerate(family.grids)]
    which = np.repeat(np.arange(len(grids)), [len(grid) for grid in grids])
    at = np.concatenate(grids)
    spread = family.starts[:: max((len(family.starts) - 1) // 4, 1)]
    goal = height - drops[which]
    scan = profile(family, counts, which, at, np.vstack([tops, spread]), goal)
    within = scan.log_likelihood >= goal
    inner = np.array([np.flatnonzero(within & (which == i))[[0, -1]] for i in range(len(grids))])
    ends = at[inner]
    crossing = ends != family.bounds.T
    inside, outside = inner[crossing], (inner + np.array([-1, 1]))[crossing]
    if len(inside):
        brackets = np.stack([scan.point[inside], scan.point[outside]], axis=1)
        which = which[inside]
        ends[crossing] = _crossings(family, counts, which, brackets, height, drops[which])
    return ends


def _errors(family: Family, tally: Tally, point: Array, interior: Array) -> tuple[Array, ...]:
    """Standard errors, the design effects that stretch each profile (Rao and Scott's rule), and
    the inverse of the information. The first and last are NaN at a bound, or if the top is flat."""
    scales, women = family.scales(point), tally.counts.sum()
    scores = family.scores(point[None])[1][0]
    scores[np.abs(scores).max(axis=1) * scales < FLAT] = 0  # rounding has no design effect
    errors, effects = np.full(len(point), np.nan), tally.design_effects(scores.T)
    information = family.surface(point[None], tally.counts[None], EXACT)[2][0]
    inner, inverse = np.ix_(interior, interior), np.full_like(information, np.nan)
    bends = np.linalg.eigvalsh((information * np.outer(scales, scales))[inner])
    if interior.any() and bends.min() > FLAT * women:
        inverse[inner] = np.linalg.inv(information[inner])
        variances = np.diag(inverse)[interior]
        if tally.has_spread:
            sandwich = np.diag(tally.covariance(scores[interior].T @ inverse[inner]))
            effects[interior], variances = np.maximum(sandwich / variances, 0.01), sandwich
        errors[interior] = np.sqrt(variances)
    return errors, effects, inverse


def summarise(
    method: str, family: Family, tally: Tally, top: Top, twin: Array | None = None
) -> list[Estimate]:
    """Each parameter with its 95% profile interval, which also spans a `twin` of equal height."""
    if not top.converged:
        return missing(method, family.names, "the fit did not converge")
    low, high = family.bounds
    interior = (top.point > low) & (top.point < high)
    errors, effects, inverse = _errors(family, tally, top.point, interior)
    tops = np.vstack([top.point] if twin is None else [top.point, twin])
    drops = effects * tally.critical**2 / 2
    ends = _limits(family, tally.counts, tops, float(top.log_likelihood), drops, inverse)
    return [
        Estimate(method, name, top.point[i], errors[i], *ends[i]).noting(
            "" if interior[i] else "on its boundary",
            "no standard error: the top is flat" if interior[i] and np.isnan(errors[i]) else "",
            "the data set no limit on it" if (ends[i] == (low[i], high[i])).all() else "",
        )
        for i, name in enumerate(family.names)
    ]
