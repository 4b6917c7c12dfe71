"""Weighted counts with their sampling variance: what every estimator takes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.special import ndtri, stdtrit

from fecund import values
from fecund.values import Array

_BLOCK = 2_000_000  # cells of a dense block, which bound the memory


@dataclass(frozen=True)
class _Squares:
    """A covariance matrix, kept as the weighted sum of the outer products of sparse `rows`.

    Those with positive `weights` come first.
    """

    rows: sparse.csr_array
    weights: Array

    @cached_property
    def diagonal(self) -> Array:
        weights = np.repeat(self.weights, np.diff(self.rows.indptr))
        return np.bincount(self.rows.indices, weights * self.rows.data**2, self.rows.shape[1])

    def matrix(self) -> Array:
        (height, width), entries = self.rows.shape, np.diff(self.rows.indptr).astype(float)
        # A dense product does some 200 multiplications in the time of a sparse one.
        if height * width > 60_000 and height * width**2 > 200 * (entries @ entries):
            return (self.rows.T @ (sparse.diags_array(self.weights) @ self.rows)).toarray()
        total, size = np.zeros((width, width)), _BLOCK // max(width, 1)
        for start in range(0, height, size):
            dense = (self.rows if height <= size else self.rows[start : start + size]).toarray()
            weights = self.weights[start : start + size]
            dense *= np.sqrt(np.abs(weights))[:, None]
            # The product of a matrix with itself takes half the time of another.
            added, taken = np.split(dense, [np.count_nonzero(weights > 0)])
            total += added.T @ added - taken.T @ taken
        return total


class _Formed:
    """A field that may be given as `_Squares`, and is read as their matrix."""

    def __set__(self, tally: "Tally", spread: "Array | _Squares | None") -> None:
        vars(tally)["_spread"] = spread

    def __get__(self, tally: "Tally | None", _: type) -> Array | None:
        spread = None if tally is None else vars(tally)["_spread"]
        return spread.matrix() if isinstance(spread, _Squares) else spread


@dataclass(frozen=True)
class Tally:
    """Counts by class, from `n` women (None when only weighted counts are known).

    Without `spread`, each count is that many independent women. A survey's tally has `spread`,
    the covariance of its counts, and `df`, its design's degrees of freedom. Where the clusters'
    totals take less room than that matrix, they are kept, and it is formed only when asked for.
    """

    counts: Array
    n: int | None
    spread: _Formed = _Formed()
    df: int | None = None

    @classmethod
    def of(cls, counts: ArrayLike) -> Self:
        """A simple random sample."""
        array = values.non_negative("a count", counts)
        return cls(array, int(array.sum()) if (array % 1 == 0).all() else None)

    @classmethod
    def of_clusters(
        cls, totals: sparse.csr_array, strata: Array, n: int, sizes: Array | None = None
    ) -> Self:
        """A stratified sample of clusters, taken as drawn with replacement.

        `totals` has a row for every cluster of the survey, also those outside the subgroup, and
        `strata` numbers their strata from 0. Given the `sizes` of the strata, in clusters, the
        empty rows may be left out. A cluster alone in its stratum is compared with the mean of
        all clusters, which is 0 for a linearised estimate; that errs on the wide side.
        """
        sizes, totals = np.bincount(strata) if sizes is None else sizes, totals.tocsr()
        filled, classes = np.flatnonzero(np.diff(totals.indptr)), totals.shape[1]
        present, stratum, occupied = np.unique(strata[filled], False, True, True)
        correction = np.where(sizes[present] > 1, 1 / np.maximum(sizes[present] - 1, 1), 0)
        members = np.ones(len(filled)), filled[np.argsort(stratum, kind="stable")]
        starts = np.append(0, occupied.cumsum())
        sums = sparse.csr_array((*members, starts), (len(present), len(strata))) @ totals
        # The squares of the clusters' totals, less those of their strata's.
        data, indices = np.append(totals.data, sums.data), np.append(totals.indices, sums.indices)
        starts = np.append(totals.indptr[filled], totals.nnz + sums.indptr)
        squares = _Squares(
            sparse.csr_array((data, indices, starts), (len(starts) - 1, classes)),
            np.append(1 + correction[stratum], -correction),
        )
        df = int(occupied.sum() - max((occupied > 1).sum(), 1))
        counts = np.bincount(totals.indices, totals.data, classes).astype(float)
        return cls(
            counts, n, squares if classes**2 > max(len(data), 1000) else squares.matrix(), df
        )

    @property
    def has_spread(self) -> bool:
        """Whether there is a `spread`, without forming it."""
        return vars(self)["_spread"] is not None

    @property
    def critical(self) -> float:
        """Standard errors on each side of a 95% interval; Student's t for a survey."""
        return float(ndtri(0.975) if self.df is None else stdtrit(max(self.df, 1), 0.975))

    def merged(self, membership: Array) -> Self:
        """The same sample in other classes; `membership` is 0 or 1 by (old class, new class)."""
        spread = None if self.spread is None else membership.T @ self.spread @ membership
        return replace(self, counts=self.counts @ membership, spread=spread)

    def among(self, kept: Array) -> Self:
        """The marked classes alone."""
        spread = vars(self)["_spread"]
        if isinstance(spread, _Squares):
            spread = replace(spread, rows=spread.rows[:, kept])
        elif spread is not None:
            spread = spread[np.ix_(kept, kept)]
        return replace(self, counts=self.counts[kept], spread=spread)

    def covariance(self, gradients: Array) -> Array:
        """Linearised covariance of estimates, from their gradients by (class, estimate)."""
        spread = vars(self)["_spread"]
        if spread is None:
            return gradients.T @ (self.counts[:, None] * gradients)
        if isinstance(spread, _Squares):
            moves, variances = spread.rows @ gradients, spread.diagonal
            covariance = moves.T @ (spread.weights[:, None] * moves)
        else:
            covariance, variances = gradients.T @ spread @ gradients, np.diag(spread)
        # Where the terms cancel, rounding leaves a variance of either sign that should be 0.
        real = np.diag(covariance) > 1e-12 * (np.abs(variances) @ gradients**2)
        return covariance * np.outer(real, real)

    def linearise(self, statistic: Callable[[Array], Array]) -> tuple[Array, Array]:
        """Estimates and their covariance, by the delta method.

        `statistic` maps counts (sample, class) to estimates (sample, estimate), and must not
        change when all counts are scaled.
        """
        used = np.flatnonzero(self.counts)
        steps = 1e-6 * np.maximum(self.counts[used], 1e-3 * self.counts.mean())
        nudged = np.tile(self.counts, (len(used) + 1, 1))
        nudged[np.arange(len(used)) + 1, used] += steps
        results = statistic(nudged)
        gradients = np.zeros((len(self.counts), results.shape[1]))
        changes = results[1:] - results[0]
        changes[np.abs(changes) < 2e-15 * np.abs(results[0])] = 0  # rounding, not an effect
        gradients[used] = changes / steps[:, None]
        return results[0], self.covariance(gradients)

    def design_effects(self, scores: Array) -> Array:
        """Variance of the mean of each column of `scores`, over that in a simple random sample."""
        centred = scores - self.counts @ scores / self.counts.sum()
        simple, actual = self.counts @ centred**2, np.diag(self.covariance(centred))
        informative = (simple > 0) & (actual > 1e-9 * simple)
        return np.divide(actual, simple, out=np.ones_like(simple), where=informative)
