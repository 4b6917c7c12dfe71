"""A survey as arrays, one entry per woman, with every date in months before her interview."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise
from typing import Any, Self

import numpy as np
from scipy import sparse

from fecund import limits
from fecund.errors import NoEstimate
from fecund.inference.tally import Tally
from fecund.values import Array

Reasons = Mapping[str, Any]  # a reason, and a mark for each woman to whom it applies
MONTH_NOT_KNOWN = "a birth: month not known"
WEIGHT_OF_ZERO = "weight of zero"
TWINS_WITHIN_MONTHS = 1
ENOUGH_WOMEN = 10_000  # more would only slow a check of the whole file's shape
_DENSE_CLUSTERS = 200  # the totals of so few are quicker to hold in a plain array


@dataclass(frozen=True)
class Women:
    """The women. A role that the file lacks is None; NaN means no event, or no answer.

    `births` has a row per woman, latest birth first. `all_women` is the number of women that
    each stands for in an ever-married sample. `faults` marks, for each kind of data, the women
    whose record is unusable and why. `strata` is the stratum of each cluster of the whole survey.

    Where histories are cut short, `listed` is the months back to which all her births are there.
    `vague` is the fewest months ago that a birth of hers with a year but no month can be. `doubts`
    marks, for a method, for ``all``, or for those that use ``histories`` or ``parity``, the women
    about whom the reader had to assume something. `interview` is a century-month code in the
    file's own calendar. Given the `sizes` of the strata, `strata` may skip empty clusters.
    `births_last_year` is a count, and is there only if no birth is dated.
    """

    age: Array
    weight: Array
    all_women: Array
    cluster: Array
    group: Array
    married: Array | None
    in_union: Array | None
    pregnant: Array | None
    amenorrhoeic: Array | None
    births: Array | None
    parity: Array | None
    last_birth: Array | None
    faults: Mapping[str, Reasons]
    strata: Array
    listed: Array | None = None
    vague: Array | None = None
    doubts: Mapping[str, Reasons] = field(default_factory=dict)
    interview: Array | None = None
    sizes: Array | None = None
    births_last_year: Array | None = None

    def __len__(self) -> int:
        return len(self.age)

    def take(self, marked: Array) -> Self:
        """The women `marked`, still within the whole survey's design."""
        return self if marked.all() else self._rows(marked.nonzero()[0])

    def split(self, groups: int) -> Iterator[Self]:
        """The women of each `group`, in order of its number."""
        if groups == 1:
            return iter([self.take(self.group == 0)])
        order = self.group.argsort(kind="stable")
        edges = self.group[order].searchsorted(np.arange(groups + 1))
        return (self._rows(order[start:end]) for start, end in pairwise(edges))

    def _rows(self, rows: Array) -> Self:
        design = "strata", "sizes"
        columns = {f.name: getattr(self, f.name) for f in fields(self) if f.name not in design}
        arrays = {name: x[rows] for name, x in columns.items() if isinstance(x, np.ndarray)}
        faults, doubts = (
            {kind: {reason: x[rows] for reason, x in reasons.items()} for kind, reasons in kinds}
            for kinds in (self.faults.items(), self.doubts.items())
        )
        return replace(self, **arrays, faults=faults, doubts=doubts)

    def alone(self) -> Self:
        """The same women and design, without the clusters that none of them is in."""
        sizes = np.bincount(self.strata) if self.sizes is None else self.sizes
        present = np.bincount(self.cluster, minlength=len(self.strata)) > 0
        cluster = (np.cumsum(present) - 1)[self.cluster]
        return replace(self, cluster=cluster, strata=self.strata[present], sizes=sizes)

    def sample(self, marked: Array) -> Self:
        """The women `marked` with their design alone: enough for a tally, and quick to copy."""
        answers = (
            "married",
            "births",
            "parity",
            "last_birth",
            "births_last_year",
            "in_union",
            "pregnant",
            "amenorrhoeic",
        )
        none: dict[str, Any] = dict.fromkeys(answers)
        return replace(self, **none, faults={}, doubts={}).take(marked)

    def without(self, reasons: Reasons) -> tuple[Self, dict[str, int]]:
        """The women to whom no reason applies, and the others counted under their first reason."""
        kept, left_out = self.sift(reasons)
        return self.take(kept), left_out

    def sift(self, reasons: Reasons) -> tuple[Array, dict[str, int]]:
        """As `without`, but marking the women kept instead of copying them."""
        kept, left_out = np.ones(len(self), dtype=bool), {}
        for reason, marks in reasons.items():
            if count := int((marks & kept).sum()):
                left_out[reason] = count
                kept &= ~marks
        return kept, left_out

    def _relative_weights(self) -> Array:
        return self.weight / (self.weight.mean() if len(self) else 1)

    def tally_entries(
        self, rows: Array, classes: Array, size: int, amounts: Array | float = 1
    ) -> Tally:
        """Weighted totals in `size` classes: woman `rows[i]` adds `amounts[i]` to `classes[i]`."""
        weights = self._relative_weights()[rows] * amounts
        places, shape = (self.cluster[rows], classes.astype(int)), (len(self.strata), size)
        if len(self.strata) <= _DENSE_CLUSTERS:
            totals = np.zeros(shape)
            np.add.at(totals, places, weights)
        else:
            totals = sparse.csr_array((weights, places), shape=shape)
        return Tally.of_clusters(totals, self.strata, len(self), self.sizes)

    def tally(self, classes: Array, size: int) -> Tally:
        """Weighted women by class, given each woman's class."""
        return self.tally_entries(np.arange(len(self)), classes, size)

    def totals(self, columns: Iterable[Array | tuple[Array, Array]]) -> Tally:
        """The weighted total of each column, given a value per woman. One is held at a time.

        A column that is 0 for most women may be given as the others' positions and values.
        """
        weights, size = self._relative_weights(), len(self.strata)

        def summed(column: Array | tuple[Array, Array]) -> Array:
            rows, amounts = column if isinstance(column, tuple) else (slice(None), column)
            return np.bincount(self.cluster[rows], weights[rows] * amounts, size)

        if size <= _DENSE_CLUSTERS:
            dense = np.array([summed(column) for column in columns], dtype=float).T
            return Tally.of_clusters(dense, self.strata, len(self), self.sizes)
        clusters, sums, starts = [], [], [0]
        for by_cluster in map(summed, columns):
            clusters.append(np.flatnonzero(by_cluster).astype(np.int32))
            sums.append(by_cluster[clusters[-1]])
            starts.append(starts[-1] + len(sums[-1]))
            if starts[-1] > limits.CLUSTER_TOTALS:
                raise NoEstimate(f"its error needs over {limits.CLUSTER_TOTALS:,} sums in memory")
        shape = size, len(sums)
        parts = np.concatenate(sums), np.concatenate(clusters), np.array(starts, dtype=np.int32)
        del sums, clusters  # with millions of women, each copy is most of a gigabyte
        totals = sparse.csc_array(parts, shape=shape).tocsr()
        del parts
        return Tally.of_clusters(totals, self.strata, len(self), self.sizes)


def deliveries(births: Array) -> Array:
    """Months since each delivery, latest first: twins count once, also across a month's end."""
    # Differences along the whole array take a third of the time of those along each short row.
    twins = np.flatnonzero(np.diff(births.ravel()) <= TWINS_WITHIN_MONTHS) + 1
    who, slot = np.divmod(twins, births.shape[1])
    who, slot = who[slot > 0], slot[slot > 0]
    found = births.copy()
    found[who, slot] = np.nan
    # The other rows are in order already. An undated birth leaves a gap at the front.
    rows = np.append(who, np.flatnonzero(np.isnan(births[:, 0])))
    found[rows] = np.sort(found[rows], axis=1)
    return found


def positions(marked: Array) -> tuple[Array, Array]:
    """The row and column of each mark, as from `np.nonzero`, which is slow on short rows."""
    return np.divmod(np.flatnonzero(marked), marked.shape[1])
