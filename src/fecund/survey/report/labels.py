"""A survey's groups as a reader knows them: "urban", where estimates.csv has ``v025=urban``."""

import re
from collections import Counter

import pandas as pd

from fecund.display import estimates, papers
from fecund.estimators.rows import group_name
from fecund.survey.analysis import Analysis


def of_subgroups(result: Analysis) -> dict[str, str]:
    """Each subgroup's label by its name. A bare code, or a label used twice, keeps its column."""
    labels = {name: result.survey.labels.get(name, name) for name in result.survey.groups}
    uses = Counter(labels.values())
    return {
        name: name.replace("=", " ").replace("; ", ", ")
        if re.fullmatch(r"(?i)[-\d., ]+|yes|no|true|false|all", label) or uses[label] > 1
        else label
        for name, label in labels.items()
    }


def of_step(step: str) -> str:
    """A step of the run, such as ``last_birth_rates (direct)``, under its titles in the report."""
    paper, _, method = step.removesuffix(")").partition(" (")
    title = papers.TITLES.get(paper, paper.capitalize())
    return f"{title} ({estimates.METHODS.get(method, method)})" if method else title


def applied(result: Analysis, table: pd.DataFrame) -> pd.DataFrame:
    """The table with labels in `group`, which is also split into `subgroup` and `part`."""
    labels = of_subgroups(result)

    def split(group: str) -> tuple[str, str]:
        if group in labels:
            return labels[group], ""
        name, _, part = group.rpartition("; ")
        return labels.get(name, name), "" if part == "all" else part

    subgroups, parts = ([split(group)[i] for group in table.group] for i in (0, 1))
    groups = list(map(group_name, subgroups, parts))
    return table.assign(group=groups, subgroup=subgroups, part=parts)
