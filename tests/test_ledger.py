import pytest

from fecund import replication
from fecund.paths import ROOT
from fecund.replication import verdicts


@pytest.fixture(scope="module")
def ledger():
    return replication.ledger()


def test_each_result_stands_once(ledger):
    assert list(ledger) == [
        "paper",
        "exhibit",
        "item",
        "printed",
        "recomputed",
        "tolerance",
        "verdict",
        "note",
    ]
    assert not ledger.duplicated(["paper", "exhibit", "item"]).any()
    sizes = ledger.query("paper == 'open_status'").groupby("exhibit").size()
    assert sizes.to_dict() == {
        "Table 1": 30 * 6,
        "Table 2": 14 * 3,
        "Table 3": 30 * 8 - 3,
        "text": 4,
    }


def test_verdicts_follow_from_the_columns(ledger):
    judged = ledger.query("verdict != 'input'")
    within = (judged.printed.astype(float) - judged.recomputed).abs() <= judged.tolerance + 1e-9
    assert (within == (judged.verdict != "differs")).all()


def test_only_simulated_numbers_are_called_consistent(ledger):
    simulated = ledger.query("verdict in ['consistent', 'input']")
    assert set(simulated.paper + " " + simulated.exhibit) == {
        "open_status Table 1",
        "open_status Table 3",
    }


def test_values_match_an_independent_recomputation(ledger):
    last_column = ledger[ledger.item.str.contains("share at 84-120")].recomputed
    assert last_column.tolist() == pytest.approx(
        [0.8133, 0.0955, 0.0499, 0.0663, 0.0202, 0.0259, 0.0021], abs=6e-5
    )
    nair = ledger.query("paper == 'first_conception'").recomputed.head(3)
    assert nair.tolist() == pytest.approx([0.2406, 0.0177, 0.03982], rel=3e-4)


def test_rounding_of_the_inputs_is_carried_forward():
    difference = verdicts.value(lambda a, b: a - b, ".773", ".724")
    assert difference.carried == pytest.approx(0.001)
    assert verdicts.exact("", "", ".048", difference).verdict == "reproduced"
    assert verdicts.exact("", "", ".047", difference).verdict == "differs"
    assert verdicts.exact("", "", ".047", difference, {"a guess": False}).note == verdicts.NO_CAUSE


def test_the_readme_repeats_the_ledgers_totals(ledger):
    counts = ledger.verdict.value_counts()
    assert (
        f"Of {len(ledger)} printed results, {counts.reproduced} reproduce, {counts.consistent} are "
        f"consistent with reconstructed inputs, {counts.differs} differ"
    ) in (ROOT / "README.md").read_text("utf-8")
