"""A survey's weights, clusters, strata and all-women factors."""

import re
from collections.abc import Mapping

import numpy as np

from fecund.survey import roles
from fecund.survey.women import Reasons
from fecund.tables import categories, numbers
from fecund.tables.sheet import Sheet, key
from fecund.values import Array

_DHS_EVER_MARRIED = re.compile(r"1|ever.*")


def sampling(sheet: Sheet, named: Mapping[str, str]) -> tuple[Array, Array, Array, Reasons]:
    """Each woman's weight and cluster, and each cluster's stratum."""
    weight, stratum, cluster = np.ones(len(sheet)), np.zeros(len(sheet), int), np.arange(len(sheet))
    if "weight" in named:
        weight = numbers.column(sheet, named["weight"])
        sheet.refuse(weight < 0, named["weight"], "is negative")
    if "stratum" in named:
        stratum = categories.numbered(sheet, named["stratum"])
    if "cluster" in named:
        cluster = categories.numbered(sheet, named["cluster"])
    unplaced = (stratum < 0) | (cluster < 0)
    # A cluster is a number within a stratum, since many surveys restart the numbers in each.
    units, place = np.unique((stratum * len(sheet) + cluster)[~unplaced], return_inverse=True)
    cluster = np.zeros(len(sheet), dtype=int)
    cluster[~unplaced] = place
    strata = np.unique(units // len(sheet), return_inverse=True)[1]
    if lonely := int((np.bincount(strata) == 1).sum()):
        sheet.notice(
            f"strata with one cluster: {lonely}. Each is compared with the mean of all clusters"
        )
    if absent := [role for role in ("weight", "cluster", "stratum") if role not in named]:
        sheet.notice(f"no column for {', '.join(absent)}, so the errors assume none")
    faults = {"weight missing or zero": ~(weight > 0), "cluster or stratum missing": unplaced}
    return weight, cluster, strata, faults


def all_women(sheet: Sheet, named: Mapping[str, str], found: roles.Roles) -> Array:
    """The number of women that each stands for: above 1 in an ever-married sample."""
    factor = np.ones(len(sheet))
    if name := named.get("all_women_factor"):
        factor = numbers.column(sheet, name)
        factor = factor / 100 if np.nanmin(factor) >= 100 else factor
        sheet.refuse(~(factor >= 1), name, "is not an all-women factor of 1 (or 100) or more")
    if (factor > 1).any():
        sheet.notice(f"ever-married sample: birth rates are for all women, by the factor {name}")
        if "by" in named and not (found.has_subgroup_factor and key(name) != "awfactt"):
            sheet.notice(
                f"warning: {named['by']} has no all-women factor, so its rates may be biased"
            )
    elif (
        "sample_type" in named
        and (categories.flags(sheet, named["sample_type"], _DHS_EVER_MARRIED) == 1).any()
    ):
        sheet.notice("warning: no all-women factors, so birth rates are per ever-married woman")
    return factor
