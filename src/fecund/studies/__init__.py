"""Long studies, on simulated lives and on real surveys, that are stored in ``data/derived``."""

from functools import cache

import numpy as np
import pandas as pd

from fecund.paths import DATA


@cache
def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "derived" / f"{name}.csv")


def stored(name: str, **equal_to: object) -> pd.DataFrame:
    """A stored table, or its rows with given values: ``stored("bias", paper="infecundity")``."""
    table = _read(name)
    wanted = [table[column].to_numpy() == value for column, value in equal_to.items()]
    return (table[np.all(wanted, axis=0)] if wanted else table).copy()
