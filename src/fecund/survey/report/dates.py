"""When the interviews took place, and the period that each birth rate covers."""

from datetime import date

import numpy as np
import pandas as pd

from fecund.display import estimates
from fecund.display.papers import Item
from fecund.survey.analysis import Analysis
from fecund.survey.methods.periods import months_covered
from fecund.survey.report import labels

# Written out, since the `calendar` module would follow the user's locale.
_MONTHS = "January February March April May June July August September October November December"
_ONE_SURVEY_MONTHS = 24  # interviews spread over longer are dated group by group
_RATES = {"tfr": "total fertility", "asfr": "rates by age", "gfr": "general fertility rate"}

Span = tuple[int, int]  # the first and last month, as century-month codes


def _month(code: int) -> str:
    year, month = divmod(code - 1, 12)
    return f"{_MONTHS.split()[month]} {1900 + year}"


def _between(first: int, last: int) -> str:
    return _month(first) if first == last else f"{_month(first)} to {_month(last)}"


def _fieldwork(result: Analysis) -> dict[str, Span]:
    """The interviews of each subgroup. There are none unless the dates can be Gregorian."""
    spans = {
        name: (int(np.min(women.interview)), int(np.max(women.interview)))
        for name, women in result.groups.items()
        if women.interview is not None
    }
    next_year = 12 * (date.today().year + 2 - 1900)
    is_future = any(last > next_year for _, last in spans.values())
    return {} if is_future or getattr(result.survey, "calendar", "") else spans


def _overall(spans: dict[str, Span]) -> Span:
    firsts, lasts = zip(*spans.values(), strict=True)
    return min(firsts), max(lasts)


def fieldwork(result: Analysis) -> str:
    """A sentence that dates the interviews, or says why it cannot."""
    if not (spans := _fieldwork(result)):
        named = getattr(result.survey, "calendar", "")
        cause = (
            f"The file's dates are in the {named} calendar"
            if named
            else "The calendar of the file's dates is not known"
        )
        return f"{cause}, so this report gives each period only in months before the interview."
    first, last = _overall(spans)
    return (
        f"The interviews took place {'in' if first == last else 'from'} {_between(first, last)}, "
        "if the file's dates are in the Gregorian calendar."
    )


def of_last(result: Analysis, months: int) -> str:
    """The `months` before the interview in words, with their dates where one survey has them."""
    text = f"the {months} months" if months > 1 else "the month"
    if not (spans := _fieldwork(result)):
        return f"{text} before the interview"
    first, last = _overall(spans)
    if last - first > _ONE_SURVEY_MONTHS:
        return f"{text} before each woman's interview"
    if first == last:
        return f"{text} before the interview ({_between(first - months, last - 1)})"
    return f"{text} before each woman's interview (within {_between(first - months, last - 1)})"


def _rate(parameter: str) -> str:
    return _RATES.get(parameter.partition("_")[0]) or estimates.heading(parameter)


def periods(result: Analysis) -> list[Item]:
    """A table of the months that each birth rate covers, and their dates if those are known."""
    rows = result.estimates.query("paper == 'last_birth_rates' and parameter != 'pf_ratio'")
    made = rows.dropna(subset="estimate").drop_duplicates(["method", "parameter"])
    covered: dict[Span, dict[str, dict[str, None]]] = {}
    for method, parameter in zip(made.method, made.parameter, strict=True):
        rates = covered.setdefault(months_covered(method, parameter, result.period), {})
        rates.setdefault(_rate(parameter), {})[estimates.METHODS.get(method, method)] = None
    spans = _fieldwork(result)
    if spans and np.ptp(_overall(spans)) <= _ONE_SURVEY_MONTHS:
        spans = {"": _overall(spans)}
    names, table = labels.of_subgroups(result), []
    for group, span in (spans or {"": None}).items():
        for (near, far), rates in sorted(covered.items(), key=lambda x: (x[0][1] - x[0][0], x[0])):
            row = {"group": names[group]} if len(spans) > 1 else {}
            row |= {"rate": _listed(rates), "months before the interview": f"{near}–{far}"}
            table.append(row | ({"dates": _between(span[0] - far, span[1] - near)} if span else {}))
    caption = "The period that each rate covers. The month of the interview is left out."
    if any(first < last for first, last in spans.values()):
        caption += " A woman's months count back from her own interview, and fall within the dates."
    return [estimates.foldable(pd.DataFrame(table), caption)] if table else []


def _listed(rates: dict[str, dict[str, None]]) -> str:
    """The rates of one period. A yearly rate has the same period by every method."""
    by_methods: dict[str, list[str]] = {}
    for rate, methods in rates.items():
        named = f" ({', '.join(methods)})" if rate in _RATES.values() else ""
        by_methods.setdefault(named, []).append(rate)
    return "; ".join(", ".join(names) + methods for methods, names in by_methods.items())
