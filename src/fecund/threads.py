"""Work on large arrays side by side, as NumPy lets go of Python's lock while it computes."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np


def mapped(work: Callable[..., Any], *items: Iterable[Any], threads: int) -> Iterator[Any]:
    """`map`, on up to so many threads. The results come in order, whatever their number."""
    if (threads := min(threads, os.cpu_count() or 1)) < 2:
        yield from map(work, *items)
        return
    errors: Any = np.geterr()

    def as_here(*item: Any) -> Any:
        with np.errstate(**errors):  # a new thread would start from NumPy's defaults
            return work(*item)

    with ThreadPoolExecutor(threads) as pool:
        yield from pool.map(as_here, *items)
