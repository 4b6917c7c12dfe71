"""Work on large arrays side by side, as NumPy lets go of Python's lock while it computes."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np


def _as_here(work: Callable[..., Any]) -> Callable[..., Any]:
    """`work` with this thread's handling of NumPy's errors, which a new thread would not have."""
    errors: Any = np.geterr()

    def carried(*item: Any) -> Any:
        with np.errstate(**errors):
            return work(*item)

    return carried


def mapped(work: Callable[..., Any], *items: Iterable[Any], threads: int) -> Iterator[Any]:
    """`map`, on up to so many threads. The results come in order, whatever their number."""
    if (threads := min(threads, os.cpu_count() or 1)) < 2:
        yield from map(work, *items)
        return
    with ThreadPoolExecutor(threads) as pool:
        yield from pool.map(_as_here(work), *items)


def from_both_ends(work: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
    """Each item's result, in order. This thread starts at the end, and a second at the front."""
    if len(items) < 2 or (os.cpu_count() or 1) < 2:
        return [work(item) for item in items]
    pool = ThreadPoolExecutor(1)
    try:
        jobs = [(pool.submit(_as_here(work), item), item) for item in items[:-1]]
        found = [work(items[-1])]
        found += [work(item) if job.cancel() else job.result() for job, item in jobs[::-1]]
        return found[::-1]
    finally:
        pool.shutdown(cancel_futures=True)
