"""Nair's estimates, his two tables and the figures in his text."""

import math

import numpy as np

from fecund.estimators.waiting_laws import Waits
from fecund.inference.goodness import pearson
from fecund.models import first_conception as model
from fecund.replication import published
from fecund.replication.verdicts import Entry, Value, exact, value, values
from fecund.values import Array

NAMES = model.Parameters._fields
MOMENTS = ("a1", "a2", "a3")


def observed() -> tuple[Waits, Array]:
    """Table 1's classes and women. Month 152 is printed in two classes; we put it in the last."""
    table = published.table("first_conception_table_1")
    first = table.from_month.to_numpy(float)
    return Waits(first, np.append(first[1:] - 1, np.inf)), table.women.to_numpy(float)


def _estimates(text: dict[str, str]) -> list[Entry]:
    ours = values(model.from_moments, [text[name] for name in MOMENTS])
    causes = {"the printed moments do not give it, even with the quadratic mended": True}
    return [exact("text", n, text[n], v, causes) for n, v in zip(NAMES, ours, strict=True)]


def _table_1(text: dict[str, str]) -> list[Entry]:
    table, (waits, women) = published.table("first_conception_table_1"), observed()
    chances, inputs = waits.chances(model.sf), [text[name] for name in NAMES]
    expected = values(lambda *point: women.sum() * chances(np.array(point)), inputs)
    found = []
    for row, last, ours in zip(table.itertuples(), waits.last, expected, strict=True):
        months = f"{row.from_month}-{row.to_month}" if row.to_month else f"{row.from_month}+"
        note = "" if float(row.to_month or "inf") == last else f"as ending at month {last:.0f}"
        found.append(
            exact("Table 1", f"expected women, months {months}", row.expected, ours, note=note)
        )
    chi_squared = value(
        lambda *point: pearson(women, women.sum() * chances(np.array(point))), *inputs
    )
    from_printed = pearson(women, table.expected.to_numpy(float))
    note = f"the expected frequencies as printed give {from_printed:.3f}"
    return [
        *found,
        exact("Table 1", "chi-squared", text["chi_squared"], chi_squared, note=note),
        exact("Table 1", "degrees of freedom", text["df"], Value(len(women) - 1 - len(NAMES))),
    ]


def _table_2(text: dict[str, str]) -> list[Entry]:
    total, inputs, found = observed()[1].sum(), [text[name] for name in NAMES], []
    table = published.table("first_conception_table_2").set_index("month")
    months = table.index.to_numpy(float)
    percents = values(lambda *point: 100 * np.transpose(model.states(months, *point)), inputs)
    for ((month, state), printed), ours in zip(table.stack().items(), percents, strict=True):
        if printed == "..":
            continue
        theirs, exactly = (x * total / 100 for x in (float(printed), ours.value))
        # A percentage that closes its row to 100 can be a unit off in its last digit.
        is_whole = abs(100 * round(theirs) / total - float(printed)) < 3 * published.half_unit(
            printed
        )
        cause = f"it is {theirs:.0f} whole women of {total:.0f}; the model gives {exactly:.1f}"
        found.append(exact("Table 2", f"month {month}, {state}", printed, ours, {cause: is_whole}))
    return found


def _text(text: dict[str, str]) -> list[Entry]:
    married = float(text["age_at_marriage"])
    figures = {
        "yearly_chance": ("yearly chance of conception", lambda x: 1 - (1 - x.r) ** 12),
        "ovulating_wait_years": ("mean wait of an ovulating woman, years", lambda x: 1 / x.r / 12),
        "mean_wait_years": ("mean wait of all women, years", lambda x: x.mean_wait / 12),
        "median_age_at_maturity": (
            "median age at the end of adolescent sterility",
            lambda x: married + math.log(0.5, 1 - x.p) / 12,
        ),
    }
    ours = values(
        lambda *point: [formula(model.Parameters(*point)) for _, formula in figures.values()],
        [text[name] for name in NAMES],
    )
    reciprocal = value(lambda chance: 1 / chance, text["yearly_chance"])
    mean_age = value(lambda p: married + 1 / p / 12, text["p"])
    slips = {
        "it is 1 over the yearly chance, which counts the year of conception in full": reciprocal,
        f"it matches the mean age, {mean_age.value:.1f}, not the median": mean_age,
    }
    return [
        exact(
            "text", item, text[name], result, {why: v.gives(text[name]) for why, v in slips.items()}
        )
        for (name, (item, _)), result in zip(figures.items(), ours, strict=True)
    ]


def entries() -> list[Entry]:
    """The estimates come from the printed moments, and all the rest from the printed estimates."""
    text = published.text("first_conception")
    return [*_estimates(text), *_table_1(text), *_table_2(text), *_text(text)]
