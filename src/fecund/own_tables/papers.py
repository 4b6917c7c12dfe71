"""From each paper's table to its estimator."""

import re
from typing import Any

import numpy as np

from fecund import limits, values
from fecund.estimators import birth_counts as counts_method
from fecund.estimators import first_conception as conception_method
from fecund.estimators import infecundity as interval_method
from fecund.estimators import last_birth_rates as rate_method
from fecund.estimators import open_status as status_method
from fecund.estimators.rows import frame, group_name, rows
from fecund.estimators.waiting_laws import Waits
from fecund.inference.intervals import missing
from fecund.inference.tally import Tally
from fecund.models import status_simulation
from fecund.models.open_status import GESTATION, Status, durations
from fecund.own_tables.table import Result, Table, tally
from fecund.tables.files import Source
from fecund.tables.output import text_label
from fecund.tables.sheet import Hints, as_text
from fecund.values import Array


def open_status(
    file: Source, h: Any = 1.25, g: Any = GESTATION, shares: Any = None, hints: Hints | None = None
) -> Result:
    """Columns `amenorrhoeic, pregnant, exposed`. `h` and `g` are in years."""
    durations(h, g, shares)
    table = Table(file, (), Status._fields, hints)
    counts = np.stack([table.counts(name) for name in Status._fields], axis=1)
    records = []
    for label, chosen in table.groups():
        sample = Tally.of(counts[chosen].sum(axis=0))
        found = status_method.estimate(sample, h, g, shares)
        records += rows("open_status", group_name(label), sample.n, found)
    return Result(frame(records), table.sheet.notices, file)


def _first_age(cell: Any) -> int:
    match = re.fullmatch(r"(\d\d)(?:\s*(?:[-–—]|to)\s*(\d\d))?", as_text(cell))
    if not match or (match[2] and int(match[2]) != int(match[1]) + 4):
        raise ValueError("is not an age, or a five-year group such as 15-19")
    return int(match[1])


def schedules(file: Source, hints: Hints | None = None) -> tuple[dict[str, Any], list[str]]:
    """Each group's single-year schedule from columns `age, asmfr, women`, and the notices."""
    table = Table(file, ("age", "asmfr"), ("women",), hints)
    ages = table.sheet.convert(table.names["age"], _first_age, int)
    rates, women = table.counts("asmfr"), table.counts("women")
    table.refuse(rates > 1, "asmfr", "is above 1: give births per woman, not per 1,000")
    found = {}
    for label, chosen in table.groups():
        order = np.flatnonzero(chosen)[np.argsort(ages[chosen])]
        steps = set(np.diff(ages[order]))
        if steps not in ({1}, {5}) or len(order) < 5 or not women[order].any():
            cause = "starts a schedule that needs women, and 5 or more ages 1 or 5 years apart"
            table.refuse(chosen, "age", cause)
        found[label] = status_simulation.schedule(
            ages[order[0]], rates[order], women[order], *steps
        )
    return found, [notice for notice in table.sheet.notices if "added together" not in notice]


def open_status_schedule(
    file: Source, h: Any = 1.25, g: Any = GESTATION, seed: Any = 0, hints: Hints | None = None
) -> Result:
    """Simulate five runs of 1,000 women from columns `age, asmfr, women`, and estimate from them."""
    h, seed = values.number("h (years)", h), values.whole("seed", seed, 0)
    found, notices = schedules(file, hints)
    records, inputs = [], {}
    for label, schedule in found.items():
        inputs[group_name(label)] = runs = status_simulation.simulate(schedule, h, g, seed=seed)
        counts = runs.sum(axis=0)
        by_age = {f"age={ages}": part for ages, part in schedule.by_age_group(counts).items()}
        for ages, part in {"": counts.sum(axis=0), **by_age}.items():
            sample = Tally.of(part)
            note = "simulated women: the interval shows the simulation's noise alone"
            fitted = [row.noting(note) for row in status_method.estimate(sample, h, g)]
            records += rows("open_status", group_name(text_label(label), ages), sample.n, fitted)
    return Result(frame(records), notices, file, inputs)


def infecundity(
    file: Source, bounds: Any = interval_method.BOUNDS, hints: Hints | None = None
) -> Result:
    """Columns `parity, interval, months, women`. An interval has the parity that it starts at."""
    limit = interval_method.checked_bounds(bounds)[-1]
    table = Table(file, ("parity", "interval", "months"), ("women",), hints)
    parity = table.classes("parity", 0, limits.BIRTHS)[0]
    months, is_open_class = table.classes("months", 0, limits.MONTHS, may_be_open=True)
    table.refuse(
        is_open_class & (months < limit), "months", f"is open before the last bound, {limit}"
    )
    kind = table.sheet.convert(
        table.names["interval"], lambda cell: as_text(cell).casefold(), object
    )
    table.refuse(~np.isin(kind, ("open", "closed")), "interval", "must be open or closed")
    classes, women = interval_method.classes(kind == "closed", months, limit), table.counts("women")
    records = []
    for label, chosen in table.groups(parity, kind, months):
        for order in np.unique(parity[chosen]):
            part = chosen & (parity == order)
            sample = tally(classes[part], women[part], 2 * (limit + 1))
            name = group_name(text_label(label), f"parity={order:g}")
            records += rows("infecundity", name, sample.n, interval_method.estimate(sample, bounds))
    return Result(frame(records), table.sheet.notices, file)


def last_birth_rates(
    file: Source, years: Any = rate_method.YEARS, hints: Hints | None = None
) -> Result:
    """Columns `months_ago, women`. Every woman belongs in it, also those with `never`."""
    years = rate_method.checked_years(years)
    table = Table(file, ("months_ago",), ("women",), hints)
    months, is_open = table.classes("months_ago", 0, limits.MONTHS, ("never",), may_be_open=True)
    cause = f"is open, but {years} years need single months up to {12 * years}"
    table.refuse(is_open & (months <= 12 * years), "months_ago", cause)
    women, records = table.counts("women"), []
    for label, chosen in table.groups(months):
        sample = tally(rate_method.classes(months[chosen], years), women[chosen], 12 * years + 2)
        note = "" if np.isnan(months[chosen]).any() else "no row reads never, so this is per mother"
        found = [row.noting(note) for row in rate_method.estimate(sample)]
        listed = int(np.nan_to_num(months[chosen]).max())
        for year in range((listed + 11) // 12 if listed else years, years):
            found[year] = missing(
                "paper", [found[year].parameter], f"the table ends at month {listed}"
            )[0]
        records += rows("last_birth_rates", group_name(label), sample.n, found)
    return Result(frame(records), table.sheet.notices, file)


def birth_counts(
    file: Source,
    years: Any = counts_method.YEARS,
    h: Any = None,
    shares: Any = None,
    hints: Hints | None = None,
) -> Result:
    """Columns `births, women`. Without `h`, the periods are 1 and 1.75 years, for 40% and 60%."""
    setting = counts_method.checked_window(years, h, shares)
    table = Table(file, ("births",), ("women",), hints)
    births, is_open = table.classes("births", 0, limits.BIRTHS, may_be_open=True)
    women, records, inputs = table.counts("women"), [], {}
    cause = f"is more than fit in {setting.years:g} years with this h; pool it into a class like 5+"
    table.refuse((births > setting.most_births) & (women > 0), "births", cause)
    for label, chosen in table.groups(births):
        last = chosen & (births == births[chosen].max())
        last_is_open = bool(is_open[last].all())
        table.refuse(
            chosen & is_open & ~(last & last_is_open), "births", "is open, but not the last"
        )
        sample = tally(births[chosen], women[chosen], 0)
        found = counts_method.estimate(sample, setting, last_is_open)
        if not (births[chosen] == 0).any():
            found = [row.noting("no row has 0 births") for row in found]
        records += rows("birth_counts", group_name(label), sample.n, found)
        inputs[group_name(label)] = (
            setting,
            counts_method.in_model_classes(sample, setting, last_is_open),
        )
    return Result(frame(records), table.sheet.notices, file, inputs)


def _waits(
    table: Table, chosen: Array, first: Array, last: Array, women: Array
) -> tuple[Waits, Tally]:
    """Put one group's classes in order, with empty ones for the months that it leaves out."""
    given = set(zip(first[chosen], last[chosen], strict=True))
    classes, start = set(given), 1.0
    for low, high in sorted(pair for pair in given if np.isfinite(pair[1])):
        table.refuse(
            chosen & (first == low) & (low < start), "from_month", "overlaps another class"
        )
        classes |= {(start, low - 1)} if low > start else set()
        start = high + 1
    end = max(start, *(low for low, _ in given))
    classes |= {(end, np.inf)} | ({(start, end - 1)} if end > start else set())
    # At the same month the open class comes first: its women have left before that month.
    ordered = sorted(classes, key=lambda pair: (pair[0], -pair[1]))
    position = {pair: i for i, pair in enumerate(ordered)}
    places = np.array([position[pair] for pair in zip(first[chosen], last[chosen], strict=True)])
    return Waits(*np.array(ordered).T), tally(places, women[chosen], len(ordered))


def waiting_tables(file: Source, hints: Hints | None = None) -> tuple[dict[str, Any], list[str]]:
    """Each group's classes and counts from `from_month, to_month, women`, and the notices."""
    table = Table(file, ("from_month", "to_month"), ("women",), hints)
    first, reads_open = table.classes("from_month", 1, limits.MONTHS, may_be_open=True)
    last = np.nan_to_num(table.classes("to_month", 1, limits.MONTHS, ("", "+"))[0], nan=np.inf)
    table.refuse(last < first, "to_month", "comes before from_month")
    table.refuse(
        reads_open & np.isfinite(last), "to_month", "ends a class that from_month leaves open"
    )
    women = table.counts("women")
    found = {
        group_name(label): _waits(table, chosen, first, last, women)
        for label, chosen in table.groups(first, last)
    }
    return found, table.sheet.notices


def first_conception(file: Source, hints: Hints | None = None) -> Result:
    """Columns `from_month, to_month, women`; a blank `to_month` marks women still waiting."""
    inputs, notices = waiting_tables(file, hints)
    records = []
    for name, (waits, sample) in inputs.items():
        records += rows(
            "first_conception", name, sample.n, conception_method.estimate(waits, sample)
        )
    return Result(frame(records), notices, file, inputs)
