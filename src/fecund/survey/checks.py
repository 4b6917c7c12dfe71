"""Mark the women whose dates are unknown or impossible."""

from typing import Any

import numpy as np

from fecund import limits
from fecund.survey import histories
from fecund.survey.women import Reasons
from fecund.tables.sheet import Sheet
from fecund.values import Array

YOUNGEST_MOTHER_YEARS = 8
SHORTEST_INTERVAL_MONTHS = 7


def date_faults(what: str, ago: Array, age: Array, youngest: int) -> Reasons:
    """Reasons by woman, from one or more columns of months before the interview."""
    ago = ago.reshape(len(age), -1)
    return {
        f"{what}: date not known": np.any(np.isinf(ago), axis=1),
        f"{what}: dated after the interview": np.any(ago < 0, axis=1),
        f"{what}: dated before age {youngest}": np.any(age[:, None] - ago < 12 * youngest, axis=1),
    }


def checked_births(
    sheet: Sheet,
    age: Array,
    births: Array | None,
    last: Array | None,
    parity: Array | None,
    wide: bool,
) -> tuple[dict[str, Any], dict[str, Reasons]]:
    """The fields `births`, `last_birth` and `parity`, and their faults."""
    faults: dict[str, Reasons] = {"births": {}, "intervals": {}, "parity": {}}
    if births is not None:
        births = np.sort(births, axis=1)
        faults["births"] = date_faults("a birth", births, age, YOUNGEST_MOTHER_YEARS)
        last, dated = births[:, 0].astype(float), (~np.isnan(births)).sum(axis=1)
        stated = dated if parity is None else np.where(parity <= limits.BIRTHS, parity, dated)
        if wide and (stated > births.shape[1]).sum() > 0.02 * (stated > 0).sum():
            sheet.notice("parity exceeds the birth columns, so only each last birth was used")
            births = None
        else:
            if wide:
                faults["births"] = {
                    **faults["births"],
                    "fewer births dated than her parity": stated > dated,
                }
            elif (stated != dated).any():
                sheet.notice(
                    f"{(stated != dated).sum():,} women's parity differs from their listed "
                    "births, which were used"
                )
            births = np.where(np.isinf(births), np.nan, births)[:, : max(dated.max(), 1)]
            gaps = np.diff(histories.deliveries(births), axis=1)
            reason = f"two deliveries under {SHORTEST_INTERVAL_MONTHS} months apart"
            faults["intervals"] = {reason: np.any(gaps < SHORTEST_INTERVAL_MONTHS, axis=1)}
            parity = dated.astype(float)
    if births is None and last is not None:
        faults["births"] = dict(date_faults("last birth", last, age, YOUNGEST_MOTHER_YEARS))
        if parity is not None:
            possible = (parity >= 0) & (parity <= limits.BIRTHS)
            mismatch = possible & ((parity > 0) == np.isnan(last))
            faults["births"] = {**faults["births"], "parity and last birth disagree": mismatch}
            faults["parity"] = {"parity not known": ~possible}
    return {"births": births, "last_birth": last, "parity": parity}, faults
