"""The real birth-history files on which the methods are scored. None is in the repository."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from fecund.errors import InputError
from fecund.survey import reading
from fecund.survey.methods import populations
from fecund.survey.settings import Settings
from fecund.survey.women import Women


def find(folder: Path, name: str) -> Path:
    """The file called `name` anywhere under `folder`; of several, the least deep."""
    if found := sorted(Path(folder).rglob(name), key=lambda path: (len(path.parts), path)):
        return found[0]
    raise InputError(f"{folder}: no file {name}")


def lacking(folder: Path, names: Iterable[str]) -> list[str]:
    """Those of `names` that are nowhere under `folder`."""
    return [name for name in names if not any(Path(folder).rglob(name))]


@dataclass(frozen=True)
class History:
    """One file of birth histories. All rounds of a country share their `population`."""

    name: str
    population: str
    file: str
    births: str | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)

    def options(self, folder: Path) -> dict[str, Any]:
        """The arguments with which `survey.analyse` reads it from under `folder`."""
        births = {"births": find(folder, self.births)} if self.births else {}
        return {"file": find(folder, self.file), **births, **self.reading}

    def women(self, folder: Path, by: str | None = None) -> Women:
        """The women aged 15 to 49 whose births are all dated, as `survey.analyse` takes them."""
        options = self.options(folder)
        everyone = reading.read(options.pop("file"), by=by, **options).women
        faults, outside = everyone.faults, populations.outside_ages(everyone.age, Settings().ages)
        unusable = {**faults["record"], **outside, **faults["births"], **faults["parity"]}
        return everyone.without(unusable)[0]


_COLOMBIA = {"columns": {"interview": "v007", "born": "v008", "married": "m012", "birth": "b??2"}}
_NSFG_2002 = {
    "columns": {
        "id": "caseid",
        "interview": "cmintvw",
        "born": "cmbirth",
        "married": "mardat01",
        "in_union": "fmarital",
        "pregnant": "rcurpreg",
        "weight": "finalwgt",
        "stratum": "sest",
        "cluster": "secu_r",
        "birth": "datend",
        "babies": "nbrnaliv",
    },
    "births_where": {"outcome": "1"},
    "yes": {"in_union": "1", "pregnant": "1"},
}
_US = "United States"

# Lapland's parishes are Finnish too, so the two registers count as one population.
HISTORIES = (
    History("DHS model", "DHS model", "dhs_model_women.dta"),
    History("Colombia 1976", "Colombia", "colombia_1976_women.dta", reading=_COLOMBIA),
    History("ENADID 1992", "Mexico", "enadid_1992.csv.gz"),
    History("ENADID 2014", "Mexico", "enadid_2014.csv.gz"),
    History("NSFG 1982", _US, "nsfg_1982.csv.gz"),
    History("NSFG 2002", _US, "nsfg_2002_women.csv", "nsfg_2002_pregnancies.csv", _NSFG_2002),
    History("NSFG 2006-10", _US, "nsfg_2006_10.csv.gz"),
    History("Finland parishes", "Finland", "parish_finland.csv.gz"),
    History("Lapland parishes", "Finland", "parish_lapland.csv.gz"),
    History("Krummhörn parishes", "Krummhörn", "parish_krummhoern.csv.gz"),
)
BY_NAME = {history.name: history for history in HISTORIES}
FILES = tuple(name for history in HISTORIES for name in (history.file, history.births) if name)
