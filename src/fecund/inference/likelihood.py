"""Maximum likelihood for counts in classes.

A flat likelihood with several tops needs many starts, and a profile or a bootstrap needs hundreds
of fits. SciPy's optimisers take one problem at a time, so `climb` does them all at once.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fecund.values import Array

MAX_STEPS = 400
PATIENCE = 100  # steps at its present pace within which a climb must be able to reach a goal


@dataclass(frozen=True)
class Family:
    """A law: `probabilities` maps parameters (..., d) to the chance of each class (..., k).

    `grids` holds, for each parameter, increasing values from its lower to its upper bound.
    `starts` are points spread over the space, a row each.
    """

    names: tuple[str, ...]
    probabilities: Callable[[Array], Array]
    grids: tuple[Array, ...]
    starts: Array

    @property
    def bounds(self) -> Array:
        """The lower bounds, and under them the upper."""
        return np.array([grid[[0, -1]] for grid in self.grids]).T

    def log_probabilities(self, points: Array) -> Array:
        """Finite, so that a climb can leave a point where a class is impossible."""
        return np.log(np.maximum(self.probabilities(points), 1e-300))

    def scores(self, points: Array) -> tuple[Array, Array]:
        """Log probabilities (point, class) and their slopes (point, parameter, class)."""
        steps = 1e-6 * np.maximum(points, 1e-3)
        steps = np.where(points + steps > self.bounds[1], -steps, steps)
        offsets = np.eye(points.shape[1] + 1)[:, 1:] * steps[:, None, :]
        logs = self.log_probabilities(points[:, None, :] + offsets)
        return logs[:, 0], (logs[:, 1:] - logs[:, :1]) / steps[..., None]


@dataclass(frozen=True)
class Top:
    """Where a climb ended. For a batch, each field has one more leading axis."""

    point: Array
    log_likelihood: Array
    converged: Array


def climb(
    family: Family,
    counts: Array,
    starts: Array,
    fixed: Array | bool = False,
    gain: float = 1e-9,
    goal: Array | None = None,
) -> Top:
    """Damped scoring within the bounds, from `starts` (problem, start, parameter).

    `counts` is one table or one per problem. Parameters marked in `fixed` (problem, 1, parameter)
    keep their start. Returns the best end for each problem. With a `goal` for each problem, it
    only settles whether that log-likelihood can be reached.
    """
    problems, tries, size = starts.shape
    points = starts.reshape(-1, size).astype(float)
    held = np.broadcast_to(fixed, starts.shape).reshape(-1, size)
    tables = np.repeat(np.broadcast_to(counts, (problems, counts.shape[-1])), tries, axis=0)
    low, high = family.bounds
    logs, scores = family.scores(points)
    heights, damping = (tables * logs).sum(axis=1), np.full(len(points), 1e-2)
    tolerance = max(gain, 1e-14 * tables[0].sum())
    active = np.arange(len(points))
    for _ in range(MAX_STEPS):
        here, slopes, women = points[active], scores[active], tables[active]
        weighted = slopes * women[:, None]
        slope = weighted.sum(axis=2)
        free = ~(held[active] | ((here <= low) & (slope < 0)) | ((here >= high) & (slope > 0)))
        curvature = weighted @ slopes.mT * free[:, None] * free[..., None]
        ridge = np.diagonal(curvature, axis1=1, axis2=2) * damping[active, None] + 1e-9
        step = np.linalg.solve(
            curvature + ridge[..., None] * np.eye(size), (slope * free)[..., None]
        )
        trial = np.clip(here + step[..., 0], low, high)
        logs, trial_scores = family.scores(trial)
        rise = (women * logs).sum(axis=1) - heights[active]
        # Damp more when the rise falls well short of what the slope promised.
        promised = (slope * (trial - here)).sum(axis=1)
        damping[active] = np.maximum(damping[active] * np.where(rise > promised / 8, 0.3, 4), 1e-10)
        better = active[rise > 0]
        points[better], scores[better] = trial[rise > 0], trial_scores[rise > 0]
        heights[better] += rise[rise > 0]
        going = np.abs(rise) > tolerance
        if goal is not None:
            reached = heights.reshape(problems, tries).max(axis=1) >= goal
            hopeless = np.abs(rise) * PATIENCE < goal[active // tries] - heights[active]
            going &= ~(reached[active // tries] | hopeless)
        active = active[going]
        if not len(active):
            break
    best = heights.reshape(problems, tries).argmax(axis=1) + tries * np.arange(problems)
    return Top(points[best], heights[best], ~np.isin(best, active))


def maximise(family: Family, counts: Array) -> Top:
    """The highest top reached from all of the family's starts."""
    top = climb(family, counts, family.starts[None])
    return Top(top.point[0], top.log_likelihood[0], top.converged[0])
