"""Completed lives from parish registers, and surveys constructed from them.

A table of lives has a row per mother, with her age in months at each birth. Twins are repeated.
"""

import zlib
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from data.scripts import formats
from fecund.studies import life_course_real

INTERVIEW = 1200  # every constructed survey is held in this month
# Each register's name in the files, and its populations in twinR. Norway has no months of birth.
TWINR = {
    "Finland": ("finland", ["FinE", "FinSWA", "FinW"]),
    "Lapland": ("lapland", ["FinL", "SamL", "SweL"]),
    "Krummhörn": ("krummhoern", ["Kru"]),
    "Switzerland": ("switzerland", ["Swi"]),
}


def survey(lives: pd.DataFrame, register: str, number: int = 0) -> pd.DataFrame:
    """Interview each woman once, at a random age from 15 to 49, and hide her later births.

    The seed is the register's name and the survey's number.
    """
    rng = np.random.default_rng([zlib.crc32(register.encode()), number])
    born = pd.Series(INTERVIEW - rng.integers(15 * 12, 50 * 12, len(lives)), lives.index)
    births = lives.add(born, axis=0).where(lambda month: month <= INTERVIEW)
    women = pd.DataFrame({"interview": INTERVIEW, "born": born})
    return women.join(births.dropna(axis=1, how="all").add_prefix("birth_")).reset_index()


@cache
def _deliveries(path: Path) -> pd.DataFrame:
    return formats.r_table(path).astype({"maternal_id": str}).rename(columns={"maternal_id": "id"})


def prepare(sources: Path, out: Path, register: str) -> dict[str, int]:
    """Write a register's lives and its first survey, and count what was done to it."""
    stem, populations = TWINR[register]
    rows = _deliveries(sources / "data_births_all.rda")
    rows = rows[rows["pop"].isin(populations)]
    dated = rows[rows.groupby("id").monthly.transform("all").astype(bool)]
    births = dated.loc[dated.index.repeat(1 + dated.twin.astype(int))]
    births = births.assign(age=births.maternal_age.astype(float)).sort_values(["id", "age"])
    births["order"] = births.groupby("id").cumcount() + 1
    lives = births.pivot(index="id", columns="order", values="age")
    women = survey(lives, register)
    lives.to_csv(out / f"lives_{stem}.csv.gz", float_format="%g")
    women.to_csv(out / f"parish_{stem}.csv.gz", index=False, float_format="%g")
    return {
        "women in the source": rows.id.nunique(),
        "women dropped for an undated birth": rows.id.nunique() - len(lives),
        "births after the interview cut": len(births) - women.filter(like="birth_").count().sum(),
        "women kept": len(lives),
    }


def completed(folder: Path) -> dict[str, pd.DataFrame]:
    """The lives of the five registers, from the prepared files."""
    lives = {
        register: pd.read_csv(folder / f"lives_{stem}.csv.gz", index_col="id")
        for register, (stem, _) in TWINR.items()
    }
    return lives | {"Skellefteå": life_course_real.skelleftea_lives(folder)}
