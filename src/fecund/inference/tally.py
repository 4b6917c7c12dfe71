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


def _weighted_squares(rows: sparse.csr_array, weights: Array) -> Array:
    """The weighted sum of each row's outer product with itself."""
    height, width = rows.shape
    total, size = np.zeros((width, width)), _BLOCK // max(width, 1)
    # A dense product does some 200 multiplications in the time of a sparse one.
    is_sparse = height * width > 60_000 and (height * width) ** 2 > 200 * rows.nnz**2
    size = max(size, _BLOCK * height // max(rows.nnz, 1)) if is_sparse else size
    for start in range(0, height, size):
        block = rows if height <= size else rows[start : start + size]
        if is_sparse:
            total += (
                block.T @ (sparse.diags_array(weights[start : start + size]) @ block)
            ).toarray()
        else:
            dense = block.toarray() * np.sqrt(weights[start : start + size])[:, None]
            total += dense.T @ dense
    return total


@dataclass(frozen=True)
class _Spread:
    """A covariance matrix, kept as the weighted squares of `clusters` less those of `strata`."""

    clusters: sparse.csr_array
    cluster_weights: Array
    strata: sparse.csr_array
    stratum_weights: Array

    def _difference(self, squares: Callable[[sparse.csr_array, Array], Array]) -> Array:
        whole = squares(self.clusters, self.cluster_weights)
        return whole - squares(self.strata, self.stratum_weights)

    def matrix(self) -> Array:
        return self._difference(_weighted_squares)

    @cached_property
    def diagonal(self) -> Array:
        return self._difference(
            lambda x, w: np.bincount(x.indices, w.repeat(np.diff(x.indptr)) * x.data**2, x.shape[1])
        )

    def along(self, gradients: Array) -> Array:
        return self._difference(lambda x, w: (moves := x @ gradients).T @ (w[:, None] * moves))


class _Formed:
    """A field that may be given as `_Spread`, and is read as its matrix."""

    def __set__(self, tally: "Tally", spread: "Array | _Spread | None") -> None:
        vars(tally)["_spread"] = spread

    def __get__(self, tally: "Tally | None", _: type) -> Array | None:
        spread = None if tally is None else vars(tally)["_spread"]
        return spread.matrix() if isinstance(spread, _Spread) else spread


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
        order = filled[np.argsort(stratum, kind="stable")]
        index = totals.indices.dtype  # SciPy would copy the totals to match a wider one
        members = (
            np.ones(len(filled)),
            order.astype(index),
            np.append(0, occupied.cumsum()).astype(index),
        )
        sums = sparse.csr_array(members, (len(present), len(strata))) @ totals
        starts = np.append(totals.indptr[filled], totals.indptr[-1:])
        rows = sparse.csr_array((totals.data, totals.indices, starts), (len(filled), classes))
        df = int(occupied.sum() - max((occupied > 1).sum(), 1))
        counts = np.zeros(classes)
        np.add.at(counts, totals.indices, totals.data)
        spread = _Spread(rows, 1 + correction[stratum], sums, correction)
        return cls(counts, n, spread if classes**2 > max(totals.nnz, 1000) else spread.matrix(), df)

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
        if isinstance(spread, _Spread):
            spread = replace(
                spread, clusters=spread.clusters[:, kept], strata=spread.strata[:, kept]
            )
        elif spread is not None:
            spread = spread[np.ix_(kept, kept)]
        return replace(self, counts=self.counts[kept], spread=spread)

    def covariance(self, gradients: Array) -> Array:
        """Linearised covariance of estimates, from their gradients by (class, estimate)."""
        spread = vars(self)["_spread"]
        if spread is None:
            return gradients.T @ (self.counts[:, None] * gradients)
        if isinstance(spread, _Spread):
            covariance, variances = spread.along(gradients), spread.diagonal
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
