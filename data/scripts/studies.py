"""Every stored table that rests on the public files."""

from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
from tqdm import tqdm

from data.scripts import completed_lives, stated_sterility
from fecund.studies import known_truth, remake, scenarios, stored
from fecund.studies.remake import Tables
from fecund.survey.methods import census

CONSTANTS = "derived/census_constants"


def _simulated_censuses() -> Tables:
    """These use no record, but they score an estimator whose constants come from the records."""
    censuses = map(known_truth.census, tqdm(scenarios.CENSUSES, desc="simulated censuses"))
    tables = {"derived/census": pd.concat(censuses)}
    others = stored("coverage").query("paper != @scenarios.CENSUS.paper")
    print("Measuring the coverage of the census intervals, which takes some minutes", flush=True)
    return tables | {
        "derived/coverage": pd.concat([others, known_truth.coverage(scenarios.CENSUS)])
    }


def _simulations_are_current() -> bool:
    """Whether the first samples of the coverage study still give the stored estimates."""
    samples = known_truth.samples(scenarios.CENSUS, known_truth.CHECKED_SAMPLES)
    kept = stored("coverage", paper=scenarios.CENSUS.paper).set_index(["method", "parameter"]).check
    return bool(np.allclose(known_truth.check_value(samples)[kept.index], kept, rtol=1e-3, atol=0))


def tables(prepared: Path, simulate: bool = True) -> Tables:
    """The tables by their path under ``data``. Nothing is written.

    The simulated censuses are slow, and are remade only if the census estimator has changed.
    """
    found = remake.census(prepared)
    found |= remake.back_dating(prepared)
    found["derived/completed_lives"] = completed_lives.table(prepared)
    found["derived/stated_sterility"] = stated_sterility.table(prepared)
    # The rest must use the new constants, which are not stored until everything has succeeded.
    new = census.Constants.from_table(found[CONSTANTS].query("left_out == 'none'"))
    with patch.object(census, "constants", lambda: new):
        found |= remake.surveys(prepared)
        if simulate and not _simulations_are_current():
            found |= _simulated_censuses()
    return found
