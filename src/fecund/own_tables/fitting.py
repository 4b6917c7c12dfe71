"""`fecund.fit`: any paper's method on a table."""

from dataclasses import replace
from typing import Any

from fecund import PAPERS, limits, own_tables, values
from fecund.calling import hints_among, warn
from fecund.errors import InputError, not_among, option
from fecund.methods import METHODS
from fecund.own_tables.table import Result
from fecund.own_tables.waits import tests_of_theta
from fecund.tables.files import Source

HINTS = ("encoding", "decimal", "sheet")


def fitted(name: str, table: Source, **given: Any) -> Result:
    """`fit`, leaving it to the caller to pass on the remarks."""
    if not isinstance(name, str) or name not in PAPERS:
        raise not_among("a method for tables", name, PAPERS)
    known = [*METHODS[name].options, *["schedule"] * (name == "open_status"), *HINTS, "hints"]
    if unknown := [x for x in given if x not in known]:
        raise not_among(f"an argument of {name}", unknown[0], known)
    hints, options = hints_among({key: x for key, x in given.items() if x is not None})
    is_schedule = values.switch(option("schedule"), options.pop("schedule", None))
    if ("shares" if is_schedule else "seed") in options:
        raise InputError(
            f"{option('seed')} needs {option('schedule', True)}, and {option('shares')} cannot be "
            "given with it"
        )
    if name != "first_conception":
        estimator = getattr(own_tables, name + "_schedule" * is_schedule)
        return replace(estimator(table, **options, hints=hints), options=options)

    draws = values.whole(option("draws"), options.get("draws", 0), 0, limits.DRAWS)
    if "age_at_marriage" in options:
        values.number(option("age_at_marriage"), options["age_at_marriage"], 8, 60)
    result = own_tables.first_conception(table, hints)
    return replace(result, options=options, tests=tests_of_theta(result, draws))


def fit(name: str, table: Source, **options: Any) -> Result:
    """Run one paper's method on a table of counts, given as a path or a data frame.

    `name` is one of `PAPERS`. The `options` are those of the paper's notebook, such as
    ``years=7``, and None leaves one at its default. `encoding`, `decimal` and `sheet` settle what
    a file leaves ambiguous. For open status, ``schedule=True`` says that the table holds fertility
    rates to simulate from. Whatever was assumed about the table is raised as a `DataWarning`.
    """
    result = fitted(name, table, **options)
    warn(result.remarks)
    return result
