"""The papers' numbers as text, with the digits as printed."""

import pandas as pd

from fecund.paths import DATA


def table(name: str) -> pd.DataFrame:
    """One file of ``data/published``, such as ``"infecundity_table_1"``."""
    return pd.read_csv(DATA / "published" / f"{name}.csv", dtype=str, keep_default_na=False)


def text(paper: str) -> dict[str, str]:
    """The numbers in a paper's running text, by name."""
    return dict(table(f"{paper}_text").to_numpy())


def decimals(printed: str) -> int:
    """How many digits were printed after the point."""
    return len(printed.partition(".")[2])


def half_unit(printed: str) -> float:
    """Half a unit of the last printed digit."""
    return 0.5 * 10.0 ** -decimals(printed)
