"""Run one paper's method on a reader's table. The notebooks call these functions."""

from fecund.own_tables.papers import (
    birth_counts,
    first_conception,
    infecundity,
    last_birth_rates,
    open_status,
    open_status_schedule,
)
from fecund.own_tables.table import Result

__all__ = [
    "Result",
    "birth_counts",
    "first_conception",
    "infecundity",
    "last_birth_rates",
    "open_status",
    "open_status_schedule",
]
