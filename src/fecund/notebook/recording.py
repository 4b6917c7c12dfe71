"""Printed beside recomputed, and the finding on a claim.

Each is shown, and also stored in the output's metadata, from where ``fecund book`` gathers the
ledger. So the ledger holds exactly what the executed notebooks show.
"""

import json
import math
from collections.abc import Collection, Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from fecund.display import comparisons, markup
from fecund.display import findings as shown_findings
from fecund.notebook.showing import html
from fecund.replication import expected, verdicts
from fecund.replication.verdicts import Claim, Entry, Value

_RECORDED: dict[tuple[str, str], Entry] = {}
_CLAIMS: dict[str, Claim] = {}
OUR_TESTS = {
    "own assumptions": "when the model is true",
    "other populations": "when the model is wrong",
    "real women": "on real women",
}


def _each(given: Any, items: list[str], otherwise: Any) -> list[Any]:
    """A value for each item, from one for all, one each in order, or a dict by item."""
    if isinstance(given, Mapping):
        if unknown := set(given) - set(items):
            raise KeyError(f"{min(unknown)!r} is not among the printed items")
        return [given.get(item, otherwise) for item in items]
    return np.broadcast_to(np.asarray(given, dtype=object).ravel(), len(items)).tolist()


def _as_json(entry: Entry) -> str:
    """Without NaN, which JSON lacks, and without the digits that differ between processors.

    As text, a row is one line of the notebook, which papermill saves after every cell.
    """
    numbers = {"recomputed": entry.recomputed, "tolerance": entry.tolerance}
    rounded = {k: None if math.isnan(x) else float(f"{x:.8g}") for k, x in numbers.items()}
    return json.dumps({**asdict(entry), **rounded}, ensure_ascii=False)


def compare(
    exhibit: str,
    printed: Any,
    recomputed: Any,
    starts_from: Any,
    caption: str,
    *,
    se: Any = math.nan,
    notes: Any = "",
    causes: Mapping[str, Any] | None = None,
    no_evidence: Any = False,
    grid: str | None = None,
    layout: comparisons.Layout | None = None,
    number: str = "",
) -> None:
    """Judge printed numbers, show them beside the recomputed ones, and record the verdicts.

    `printed` maps each item to its digits as printed. `recomputed` holds numbers, or `Value`s that
    carry the rounding of their inputs. An item with a standard error `se` is judged as simulated.
    `causes` maps each explanation of a difference to the items for which it was found to hold.
    `no_evidence` marks items that hold by construction or were calibrated on. These and the other
    arguments take one value for all items, one for each in order, or a dict by item.

    With `grid`, items that read "row, column" are laid out as in the paper, and this regular
    expression is cut from the columns' headings. For any other arrangement, `layout` makes the
    table from a dict of each item's cell.
    """
    items, entries = list(printed.keys()), []
    explained = {why: _each(holds, items, False) for why, holds in (causes or {}).items()}
    given = (recomputed, None), (starts_from, None), (se, math.nan), (notes, ""), (no_evidence, 0)
    columns = zip(items, *(_each(x, items, otherwise) for x, otherwise in given), strict=True)
    for i, (item, ours, start, error, note, is_idle) in enumerate(columns):
        if start not in verdicts.STARTS:
            raise ValueError(f"{item}: starts_from must be one of {verdicts.STARTS}, not {start!r}")
        ours = ours if isinstance(ours, Value) else Value(float(ours))
        why = {cause: holds[i] for cause, holds in explained.items()}
        if math.isnan(error):
            entry = verdicts.exact(exhibit, item, printed[item], ours, why, note)
        else:
            entry = verdicts.sampled(exhibit, item, printed[item], ours.value, error, note, "")
            if entry.verdict == "differs":
                entry = replace(entry, note=verdicts.first_cause(why))
        if is_idle and entry.verdict != "differs":
            entry = replace(entry, tolerance=math.nan, verdict="input")
        entries.append(replace(entry, starts_from=start))
    _RECORDED.update({(exhibit, entry.item): entry for entry in entries})
    rows, caption = pd.DataFrame(entries), markup.numbered("Table", number, caption)
    if layout:
        shown = comparisons.laid_out(rows, caption, layout)
    elif grid is not None:
        shown = comparisons.grid(rows, caption, grid)
    else:
        shown = comparisons.listed(rows, caption)
    html(shown, fecund={"ledger": [_as_json(entry) for entry in entries]})


def recorded(exhibit: str | None = None) -> pd.DataFrame:
    """The rows that `compare` has recorded in this notebook so far, by item."""
    rows = pd.DataFrame(list(_RECORDED.values())).set_index("item")
    return rows if exhibit is None else rows[rows.exhibit == exhibit]


def _record(kind: str, row: Mapping[str, str]) -> dict[str, list[str]]:
    return {kind: [json.dumps(row, ensure_ascii=False)]}


def claim(
    says: str,
    place: str,
    evidence: str,
    holds: Any,
    once_mended: Any = False,
    testable: Any = True,
    *,
    name: str = "",
) -> None:
    """Show and record the finding on a claim, from the outcomes of its tests.

    `name` is what `check_against_print` calls the claim.
    """
    found = Claim(says, place, verdicts.finding(holds, once_mended, testable), evidence)
    _CLAIMS[name or says] = found
    html(shown_findings.box(found), fecund=_record("claims", asdict(found)))


def our_test(kind: str, result: str) -> None:
    """Show and record the result of one of `OUR_TESTS`, which every method gets."""
    if kind not in OUR_TESTS:
        raise ValueError(f"kind must be one of {list(OUR_TESTS)}, not {kind!r}")
    row = {"kind": kind, "result": result}
    html(shown_findings.test_box(OUR_TESTS[kind], result), fecund=_record("tests", row))


def check_against_print(
    *,
    findings: Mapping[str, str],
    reproduce: Mapping[str, int | Collection[str]] | None = None,
    differ: Mapping[str, Collection[str]] | None = None,
    ours: Mapping[str, tuple[float, str]] | None = None,
) -> None:
    """List the chapter's findings, and stop if the run is not as these arguments state.

    By exhibit, `reproduce` names or counts the printed numbers that must agree. `differ` names
    those known to differ, as a list, or as a dict that also gives our value. No other may differ.
    `findings` gives each claim's finding, by the claim's name. `ours` pairs results that the paper
    does not print with the digits that this book publishes for them.
    """
    entries = list(_RECORDED.values())
    found = expected.departures(entries, _CLAIMS, reproduce or {}, differ or {}, findings)
    for label, (result, published) in (ours or {}).items():
        if not Value(float(result)).gives(published):
            found.append(f"{label}: this run gives {result:.6g}, where the book found {published}")
    agreeing = sum(entry.verdict in expected.AGREES for entry in entries)
    differing = sum(entry.verdict == "differs" for entry in entries)
    outcome = "This run differs from the published book." if found else "The check passes."
    if entries:
        outcome += f" Of {len(entries)} printed results, {agreeing} agree and {differing} differ."
    if idle := len(entries) - agreeing - differing:
        outcome += f" The other {idle} are inputs or cannot be tested."
    claims = pd.DataFrame(list(_CLAIMS.values()), columns=list(Claim.__annotations__))
    html(
        markup.paragraph(outcome, "said") + shown_findings.listed(claims),
        fecund={"departures": [json.dumps({"what": x}, ensure_ascii=False) for x in found]},
    )
    if found:
        raise expected.DiffersFromPublished("; ".join(found))
