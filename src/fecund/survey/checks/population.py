"""Signs that a file's women are not a real population: a stop, or a doubt for the rows."""

from collections.abc import Iterable

import numpy as np

from fecund.errors import InputError, option
from fecund.notes import Kind, Note, of_kind
from fecund.survey.women import ENOUGH_WOMEN, Reasons, Women
from fecund.tables.sheet import Sheet
from fecund.values import Array

# Twins are under 5% of deliveries everywhere, and few mothers have them every time.
USUAL_TWINS, MOST_TWINS, ALWAYS_TWINS = 0.05, 0.2, 0.005
HALF_CHILDLESS = 0.45
HEAVY = 50  # times the upper quartile of the weights


def _is_above(count: float, total: float, share: float) -> bool:
    """Whether `count` of `total` is above `share` by more than chance."""
    return count >= 5 and count > share * total + 3 * np.sqrt(total * share * (1 - share))


def doubt(finding: str, advice: str, marks: Array) -> Reasons:
    """A note for the rows of the marked women, which carries a warning for the whole file."""
    note = Note(f"may be biased: {finding}", Kind.IMPLAUSIBLE, warning=f"{finding}. {advice}")
    return {note: marks}


def warnings(found: Iterable[Reasons]) -> list[str]:
    """The warnings that these doubts carry."""
    return [x.facts["warning"] for reasons in found for x in of_kind(reasons, Kind.IMPLAUSIBLE)]


def repeated_births(sheet: Sheet, women: Women, where: str) -> Reasons:
    """A birth that is listed twice looks like twins."""
    if women.births is None:
        return {}
    step = 1 + len(women) // ENOUGH_WOMEN
    ago = women.births[::step]
    if women.vague is not None:  # two births of one year may share a date for want of months
        ago = ago[np.isnan(women.vague[::step])]
    twins = (ago[:, 1:] == ago[:, :-1]).sum(axis=1)
    deliveries = (~np.isnan(ago)).sum(axis=1) - twins
    finding = f"{twins.sum() / max((deliveries + twins).sum(), 1):.0%} of births repeat a date"
    if _is_above(twins.sum(), deliveries.sum(), MOST_TWINS):
        raise InputError(
            f"{sheet.source}: in {where}, {finding} of the same mother, which is too many for "
            "twins. Remove the births that are listed twice"
        )
    always = (twins >= deliveries)[deliveries > 1]
    if _is_above(twins.sum(), deliveries.sum(), USUAL_TWINS) or _is_above(
        always.sum(), len(always), ALWAYS_TWINS
    ):
        finding += " of the same mother, and count as twins"
        return doubt(finding, "Are some listed twice?", np.ones(len(women), dtype=bool))
    return {}


def hidden_men(women: Women) -> Reasons:
    """Men look like childless women. Some real groups are as often childless, so never stop."""
    if women.last_birth is None and (women.births_last_year is None or women.parity is None):
        return {}
    older = (women.age >= 12 * 35) & (women.age < 12 * 50)
    none = older & women.sift(women.faults["births"])[0]
    if women.last_birth is not None:
        none &= np.isnan(women.last_birth)
    if women.parity is not None:
        none &= women.parity == 0
    elif women.listed is not None:
        none &= np.isinf(women.listed)
    is_half = none.sum() >= HALF_CHILDLESS * older.sum()
    if not is_half or not _is_above(none.sum(), older.sum(), HALF_CHILDLESS - 0.05):
        return {}
    # Where most mothers have one child, it is no surprise that half of the women have none.
    if women.parity is not None and np.median([1, *women.parity[older & (women.parity > 0)]]) == 1:
        return {}
    group = women.group + 1
    marks = (np.bincount(group, none) >= HALF_CHILDLESS * np.bincount(group, older))[group]
    finding = f"{none.sum() / older.sum():.0%} at ages 35-49 have no birth, as if men were included"
    advice = f"If they are, map their sex: {option('columns', {'sex': 'NAME'})}"
    return doubt(finding, advice, marks)


def all_in_union(women: Women, surveys: Array) -> Reasons:
    """Birth rates are meant for all women, whom a file of couples or of wives does not have."""
    if women.in_union is None:
        return {}
    inside, outside = (np.bincount(surveys, women.in_union == x) for x in (1, 0))
    if not (marked := (inside >= 50) & (outside <= 0.005 * inside)).any():
        return {}
    # If all women really are in union, the youngest are as many as the others.
    groups, rows = women.age // 60, marked[surveys]
    youngest, older = (rows & (groups == 3)).sum(), (rows & (groups >= 4) & (groups < 7)).sum()
    if not _is_above(older, youngest + older, 0.75):
        return {"per woman in union": rows}
    finding = "every woman is in union, as in a file of couples"
    return doubt(finding, "The birth rates are not those of all women", rows)


def top_coded_parity(women: Women) -> Reasons:
    """Parities thin out towards the highest, unless it stands for "or more"."""
    if women.parity is None or (women.births is not None and women.listed is None):
        return {}
    # The very young have had no time to spread out.
    grown = (women.parity >= 0) & (women.age >= 12 * 25) & (women.age < 12 * 50)
    counts = np.bincount(women.parity[grown].astype(int))
    top = len(counts) - 1
    if top < 3 or counts[top] < max(25, counts[top - 1] / 2):
        return {}
    finding = f"parity piles up at {top}, as if that meant {top} or more"
    return doubt(finding, "The rates that use it need exact counts", women.parity == top)


def heavy_weights(sheet: Sheet, women: Women) -> Reasons:
    """A few women with far more weight than any design gives, and enough to move an estimate."""
    weight = np.nan_to_num(women.weight)
    usual = weight[weight > 0][:: 1 + len(women) // ENOUGH_WOMEN]
    heavy = weight > HEAVY * (np.quantile(usual, 0.75) if len(usual) else 1)
    if not 0 < heavy.sum() <= max(3, 0.02 * len(women)):
        return {}
    if (share := weight[heavy].sum() / weight.sum()) < 0.02:
        return {}
    finding = f"{share:.0%} of the file's weight is on {heavy.sum():,} of its women"
    advice = f"Check the weight in {sheet.place(int(weight.argmax()))}"
    return doubt(finding, advice, np.isin(women.group, women.group[heavy]))


def doubts(sheet: Sheet, women: Women, births_in: str) -> dict[str, Reasons]:
    """Every such doubt, under the rows that it bears on. `births_in` says where the births are."""
    men = hidden_men(women)
    return {
        "all": heavy_weights(sheet, women),
        "parity": top_coded_parity(women),
        # The other methods take twins as one delivery.
        "last_birth_rates": {**men, **repeated_births(sheet, women, births_in)},
        **dict.fromkeys(("open_status", "birth_counts", "first_conception"), men),
    }
