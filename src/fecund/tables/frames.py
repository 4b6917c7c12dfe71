"""Data frames of pandas and of polars. Polars is never imported here: its user has done that."""

import sys
from typing import Any, Protocol

import pandas as pd

from fecund.tables.grid import Request
from fecund.tables.sheet import Hints, Sheet


class Polars(Protocol):
    """A polars DataFrame or LazyFrame."""

    def lazy(self) -> Any:
        """The frame as a query."""


def is_frame(data: object) -> bool:
    """Whether `read` takes this."""
    polars = sys.modules.get("polars")
    kinds = (polars.DataFrame, polars.LazyFrame) if polars else ()
    return isinstance(data, (pd.DataFrame, *kinds))


def numbered(columns: Any) -> pd.DataFrame:
    """These columns, with their rows numbered from 1."""
    cells = pd.DataFrame(columns, copy=False)
    cells.index = pd.RangeIndex(1, len(cells) + 1)
    return cells


def read(frame: Any, source: str, request: Request, hints: Hints) -> Sheet:
    """The chosen columns. A lazy frame computes no others."""
    if isinstance(frame, pd.DataFrame):
        names = [str(name) for name in frame.columns]
        chosen = request.columns(source, names, len(frame))
        cells = frame.iloc[:, [names.index(name) for name in chosen]].set_axis(chosen, axis=1)
        return Sheet(source, numbered(cells), hints)
    query = frame.lazy()
    rows = query.select(sys.modules["polars"].len()).collect().item()
    table = query.select(request.columns(source, query.collect_schema().names(), rows)).collect()
    return Sheet(source, numbered({x.name: x.to_numpy() for x in table.get_columns()}), hints)
