"""The birth-counts paper's fit to the Varanasi table, step by step."""

import numpy as np

from fecund.inference.goodness import pearson
from fecund.models import birth_counts as model
from fecund.replication import published
from fecund.replication.verdicts import Entry, Value, exact, value
from fecund.values import Array


def observed() -> Array:
    """Women with 0 to 5 births."""
    return published.table("birth_counts_table_1").women.to_numpy(float)[:-1]


def setting() -> model.Window:
    """The paper's window and non-susceptible periods."""
    text = published.text("birth_counts")
    return model.window(
        text["years"], (text["h_1"], text["h_2"]), (text["share_1"], text["share_2"])
    )


def entries() -> list[Entry]:
    """Every intermediate value, the estimates, the expected frequencies and the test."""
    text, table = published.text("birth_counts"), published.table("birth_counts_table_1")
    women, window = observed(), setting()
    fit = model.two_step(women, window)
    expected = women.sum() * model.pmf(fit.m, fit.alpha, window, open_from=len(women) - 1)

    # Each step starts from the last printed one, so that one slip is not counted several times.
    share = value(lambda m: window.waits.birth_shares(m)[0], text["trial_m"])
    mean_h = value(
        lambda first: np.array([first, 1 - first]) @ window.waits.h, text["birth_share_1"]
    )
    as_printed = table.expected.to_numpy(float)[:-1]
    terms = (women - as_printed) ** 2 / as_printed
    from_rounded = Value(np.floor(1e5 * terms).sum() / 1e5)
    rounded = "it comes from the expected frequencies as printed, each term cut to five decimals"
    found = [
        exact("text", "trial m", text["trial_m"], Value(fit.trial_m)),
        exact("text", "share of births with the shorter h", text["birth_share_1"], share),
        exact("text", "mean h over births", text["birth_mean_h"], mean_h),
        exact("text", "m", text["m"], Value(fit.m)),
        exact("text", "alpha", text["alpha"], Value(fit.alpha)),
    ]
    for births, printed, ours in zip(
        table.births, table.expected, [*expected, expected.sum()], strict=True
    ):
        note = "as five or more births" if births == table.births.iloc[-2] else ""
        item = "expected women, total" if births == "Total" else f"expected women, {births} births"
        found.append(exact("Table 1", item, printed, Value(float(ours)), note=note))
    chi_squared, causes = (
        Value(pearson(women, expected)),
        {rounded: from_rounded.gives(text["chi_squared"])},
    )
    return [
        *found,
        exact("Table 1", "chi-squared", text["chi_squared"], chi_squared, causes),
        exact("Table 1", "degrees of freedom", text["df"], Value(len(women) - 1 - 2)),
    ]
