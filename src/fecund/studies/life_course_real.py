"""Back-dating on the real birth histories: three forecasts against the births that followed."""

from pathlib import Path

import numpy as np
import pandas as pd
from tqdm import tqdm

from fecund.studies import histories, life_course_rivals
from fecund.survey import reading
from fecund.survey.methods import life_course
from fecund.survey.women import Women

SKELLEFTEA = "skelleftea_intervals.csv"
FILES = (*histories.FILES, SKELLEFTEA)


def skelleftea_lives(folder: Path) -> pd.DataFrame:
    """Each mother's age in months at each birth. Her age at marriage is known to the year only."""
    rows = pd.read_csv(histories.find(folder, SKELLEFTEA))
    wives = rows.groupby("id")
    age = np.floor(12 * (wives.age.transform("first") + 0.5 + wives["next.ivl"].cumsum()))
    dates = rows.assign(age=age, order=wives.cumcount() + 1)[rows.event == 1]
    return dates.pivot_table("age", "id", "order")


def skelleftea(folder: Path) -> Women:
    """A survey of the register, as those of the other parishes: each wife once, at a random age.

    The end of her marriage then looks like stopping.
    """
    ages = skelleftea_lives(folder)
    seen = np.random.default_rng(0).integers(15 * 12, 50 * 12, len(ages))
    births = (1200 + ages.sub(seen, axis=0)).where(lambda month: month <= 1200).add_prefix("birth_")
    file = births.dropna(axis=1, how="all").assign(interview=1200, born=1200 - seen)
    return reading.read(file.reset_index(drop=True)).women


def scored(women: Women, years: int = 5) -> pd.DataFrame:
    """By age at a cut `years` back: each forecast, and its mean squared error woman by woman."""
    mothers, followed = life_course.cut(women, 12 * years)
    forecasts = {
        "life_course": 1 - life_course.fitted(mothers).outlook.no_birth,
        "infecundity": life_course_rivals.by_open_interval(mothers)[1],
        "life_table": life_course_rivals.life_table(mothers),
    }
    squares = {f"brier_{name}": (x - followed) ** 2 for name, x in forecasts.items()}
    table = life_course.compared(mothers, followed, **forecasts, **squares)
    return table.drop(columns=["lower", "upper"])


def tables(folder: Path) -> dict[str, pd.DataFrame]:
    """Cuts five and ten years back in every file under `folder`, by their path under ``data``."""
    files = {history.name: history.women(folder) for history in histories.HISTORIES}
    files["Skellefteå parishes"] = skelleftea(folder)
    found = {
        (name, years): scored(women, years)
        for name, women in tqdm(files.items(), desc="back-dating")
        for years in (5, 10)
    }
    table = pd.concat(found, names=["file", "years_back"]).reset_index(["file", "years_back"])
    return {"derived/life_course_back_dating": table.round(4)}
