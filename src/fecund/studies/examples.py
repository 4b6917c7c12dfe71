"""The example files of ``data/examples``, all drawn from one simulated population."""

import numpy as np
import pandas as pd

from fecund.simulation import REALISTIC, simulate
from fecund.studies.trials import YEARS, interviewed
from fecund.survey.methods import populations, rates
from fecund.survey.settings import Settings
from fecund.survey.women import Women
from fecund.values import Array

WOMEN, SEED = 6000, 1


def _survey(records: pd.DataFrame) -> pd.DataFrame:
    """A simulated survey with a row per woman, drawn in 200 clusters of four strata."""
    cluster = np.arange(WOMEN) * 200 // WOMEN
    return records.astype("Int64").assign(cluster=cluster + 1, stratum=cluster % 4 + 1)


def _parts(women: Women, paper: str, **settings: object) -> dict[str, Array]:
    parts = getattr(populations, paper)(women, Settings(**settings)).parts  # type: ignore[arg-type]
    return {
        name.partition("=")[2]: tally.counts.round().astype(int) for name, tally in parts.items()
    }


def _open_status(women: Women) -> pd.DataFrame:
    rows = [(f"age {ages}", *counts) for ages, counts in _parts(women, "open_status").items()]
    return pd.DataFrame(rows, columns=["group", "amenorrhoeic", "pregnant", "exposed"])


def _infecundity(women: Women) -> pd.DataFrame:
    rows = [
        (parity, kind, months, count)
        for parity, counts in _parts(women, "infecundity", parities=(2, 4)).items()
        for kind, part in zip(("open", "closed"), np.split(counts, 2), strict=True)
        for months, count in enumerate(part)
        if count
    ]
    return pd.DataFrame(rows, columns=["parity", "interval", "months", "women"])


def _birth_counts(women: Women) -> pd.DataFrame:
    (counts,) = _parts(women, "birth_counts").values()
    return pd.DataFrame({"births": [*"01234", "5+"], "women": [*counts[:5], counts[5:].sum()]})


def _first_conception(women: Women) -> pd.DataFrame:
    (counts,) = _parts(women, "first_conception", marriage_ages=(10, 50)).values()
    waits = populations.monthly_waits(Settings.horizon)
    months = {"from_month": waits.first, "to_month": np.where(waits.closed, waits.last, np.nan)}
    return pd.DataFrame({**months, "women": counts}).astype("Int64").query("women > 0")


def tables() -> dict[str, pd.DataFrame]:
    """Each example by the name of its file."""
    lives = simulate(REALISTIC, WOMEN, SEED)
    women = interviewed(lives)
    months = pd.Series(populations.column(women, "last_birth")).astype("Int64")
    by_month = months.value_counts(dropna=False).sort_index()
    direct = {row.parameter: row.estimate for row in rates.direct(women, YEARS)[1]}
    group = (women.age // 60).astype(int) - 3
    married = np.bincount(group, populations.column(women, "in_union"))[:7]
    asfr = np.array([direct[name] for name in rates.ASFR_NAMES])
    return {
        "open_status": _open_status(women),
        "open_status_schedule": pd.DataFrame(
            {
                "age": [f"{age}-{age + 4}" for age in rates.AGE_GROUPS],
                "asmfr": (asfr * np.bincount(group)[:7] / married).round(3),
                "women": married.astype(int),
            }
        ),
        "infecundity": _infecundity(women),
        "last_birth_rates": pd.DataFrame(
            {"months_ago": by_month.index.astype("string").fillna("never"), "women": by_month.array}
        ),
        "birth_counts": _birth_counts(women),
        "first_conception": _first_conception(women),
        "survey": _survey(lives.records),
    }
