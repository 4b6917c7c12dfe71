"""Pathak, Pandey and Mishra's three tables and four correlations."""

import math

import numpy as np
import pandas as pd

from fecund.models import open_status as model
from fecund.models import status_simulation as simulation
from fecund.replication import published, status_inputs
from fecund.replication.status_inputs import CALIBRATING_COLUMN, COLUMNS, PERIODS
from fecund.replication.verdicts import NO_CAUSE, Entry, Value, exact, sampled, value
from fecund.values import Array

TABLE_3_H = 1.25
_DRAWS = simulation.RUNS * simulation.WOMEN


def _level_error(share: float) -> float:
    """The relative standard error of a level calibrated on one simulated share."""
    return math.sqrt((1 - share) / share / _DRAWS)


def _table_1() -> list[Entry]:
    extra, found = status_inputs.counts_extra_month(), []
    expected = status_inputs.table_1(status_inputs.calibrated(extra), extra)
    sums, misprints = status_inputs.row_sums(), status_inputs.misprints(expected)
    for row in published.table("open_status_table_1").to_dict("records"):
        place = row["region"], row["year"]
        level = _level_error(float(row[CALIBRATING_COLUMN]))
        cells = (frame.loc[place].tolist() for frame in (expected, sums, misprints))
        for column, share, total, is_misprint in zip(COLUMNS, *cells, strict=True):
            item = "{} {}, {} at h = {}".format(*place, *column.split("_"))
            if column == CALIBRATING_COLUMN:
                note = "sets this row's level of fertility"
                found.append(Entry("Table 1", item, row[column], share, math.nan, "input", note))
                continue
            note = "" if total == 1 else f"its three shares add to {total:.3f}"
            if is_misprint:  # judged by the other two shares, which is the sharper test
                rest = Value(float(row[column]) + 1 - total, 2 * published.half_unit(row[column]))
                causes = {f"{note}; recomputed as 1 less the other two": True}
                found.append(exact("Table 1", item, row[column], rest, causes))
                continue
            se = math.hypot(math.sqrt(share * (1 - share) / _DRAWS), level * min(share, 1 - share))
            found.append(sampled("Table 1", item, row[column], share, se, note, NO_CAUSE))
    return found


def _table_2() -> list[Entry]:
    table_1, found = published.table("open_status_table_1").set_index("region"), []
    sources = {
        "decline": ("decline in TMFR", "TMFR", 1),
        **{f"increase_{h}": (f"increase in E at h = {h}", f"E_{h}", -1) for h in PERIODS},
    }
    for row in published.table("open_status_table_2").to_dict("records"):
        for column, (name, source, sign) in sources.items():
            fall = value(np.subtract, *table_1.loc[row["region"], source][::sign])
            found.append(exact("Table 2", f"{row['region']}, {name}", row[column], fall))
    return found


def _estimate_errors(counts: Array, level: float) -> Array:
    """Standard errors of m and alpha: five runs, their mean rounded to whole women, the level."""
    total, centre = counts.sum(), np.array(model.estimate(counts, TABLE_3_H))
    moved = counts + 1e-4 * np.array([[1, 0, -1], [0, 1, -1]])
    slopes = (np.array([model.estimate(x, TABLE_3_H) for x in moved]) - centre) / 1e-4
    women = counts[:2]
    sampling = (np.diag(women) - np.outer(women, women) / total) / simulation.RUNS
    covariance = sampling + np.eye(2) / 12 + level**2 * np.outer(women, women)
    return np.sqrt(np.diag(slopes.T @ covariance @ slopes))


def age_group_counts(extra_month: bool) -> list[dict[str, Array]]:
    """For each row of Table 3, the expected women by age group and state."""
    return [
        inputs.by_age_group(simulation.expected(inputs, TABLE_3_H, extra_month=extra_month))
        for inputs in status_inputs.calibrated(extra_month)
    ]


def _table_3() -> list[Entry]:
    rows, found = published.table("open_status_table_3").to_dict("records"), []
    groups = age_group_counts(status_inputs.counts_extra_month())
    shares = status_inputs.printed()[CALIBRATING_COLUMN]
    unknown = f"{NO_CAUSE}; the paper's age pattern is not printed, and ours is all India's"
    for row, by_age, share in zip(rows, groups, shares, strict=True):
        for ages, counts in by_age.items():
            fit, errors = (
                model.estimate(counts, TABLE_3_H),
                _estimate_errors(counts, _level_error(share)),
            )
            for name, ours, se in zip(fit._fields, fit, errors.tolist(), strict=True):
                printed, item = (
                    row[f"{name}_{ages}"],
                    f"{row['region']} {row['year']}, {name} at {ages}",
                )
                if printed in ("", "*"):
                    continue
                is_odd = name == "m" and ages == "40+" and float(printed) > float(row["m_25-29"])
                note = "above the same row's m at 25-29, so probably a misprint" if is_odd else ""
                found.append(sampled("Table 3", item, printed, ours, se, note, unknown))
    return found


def correlation(table: pd.DataFrame, year: str, h: float) -> Value:
    """The share exposed against TMFR over the regions. Rounding is carried cell by cell."""
    cells = table.loc[table.year == year, [f"E_{h}", "TMFR"]].to_numpy().T
    numbers, halves = cells.astype(float), np.vectorize(published.half_unit)(cells)
    nudges = (np.eye(cells.size) * halves.ravel()).reshape(-1, *cells.shape)
    r, *moved = (np.corrcoef(x)[0, 1] for x in (numbers, *(numbers + nudges)))
    return Value(float(r), float(abs(np.array(moved) - r).sum()))


def _correlations() -> list[Entry]:
    table, found = published.table("open_status_table_1"), []
    for name, printed in published.text("open_status").items():
        _, year, h = name.split("_")
        r = correlation(table, year, float(h))
        causes = {"the minus sign is missing": r.gives(f"-{printed}".removeprefix("--"))}
        found.append(
            exact("text", f"correlation of E with TMFR, {year}, h = {h}", printed, r, causes)
        )
    return found


def entries() -> list[Entry]:
    """Tables 1 and 3 rest on the calibrated inputs; the rest follows from Table 1 as printed."""
    return [*_table_1(), *_table_2(), *_table_3(), *_correlations()]
