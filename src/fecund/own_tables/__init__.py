"""Run one paper's method on a reader's table. `fecund.fit` calls these functions."""

from fecund.own_tables.counts import birth_counts, infecundity, last_birth_rates, open_status
from fecund.own_tables.result import Result
from fecund.own_tables.schedules import open_status_schedule
from fecund.own_tables.waits import first_conception

__all__ = [
    "Result",
    "birth_counts",
    "first_conception",
    "infecundity",
    "last_birth_rates",
    "open_status",
    "open_status_schedule",
]
