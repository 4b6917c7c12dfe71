"""Long studies, on simulated lives and on real surveys, that are stored in ``data/derived``."""

import pandas as pd

from fecund.paths import DATA


def stored(name: str, **equal_to: object) -> pd.DataFrame:
    """A stored table, or its rows with the given values: ``stored("bias", paper="infecundity")``."""
    table = pd.read_csv(DATA / "derived" / f"{name}.csv")
    for column, wanted in equal_to.items():
        table = table[table[column] == wanted]
    return table
