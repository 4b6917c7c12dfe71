"""Turn the public files into the records that the studies read, and count every choice made.

Dates are century-month codes. The records belong to their owners, and stay out of the repository.
"""

import shutil
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
from tqdm import tqdm

from data.scripts import formats, registers
from fecund.studies import life_course_real

Counts = dict[str, int]  # what was done, and to how many

YOUNGEST_MOTHER = 120  # months
# The first month in which each file has visibly too few births, as its fieldwork was under way.
ENADID_INTERVIEWS = {1992: 1113, 2014: 1376}
NSFG_1982_WOMEN = {
    "id": (1494, 1498),
    "record": (1499, 1500),
    "interview": (841, 844),
    "born": (12, 15),
    "married": (1037, 1040),
    "marital_status": (1006, 1006),
    "weight": (976, 982),
    "parity": (1034, 1035),
}
NSFG_1982_PREGNANCIES = {"outcome": (313, 313), "babies": (15, 15), "birth": (20, 23)}
NSFG_1982_NO_DATE = (9797, 9898, 9999)
NSFG_2002_WOMEN = (
    "caseid cmintvw cmbirth mardat01 fmarital rmarital rcurpreg parity fecund intent finalwgt sest "
    "secu_r"
)
# The first method of contraception that she names for each month from January 1999.
NSFG_2002_CALENDAR = {f"methhist{month:02}1": 1188 + month for month in range(1, 52)}
NSFG_2002_PREGNANCIES = "caseid pregordr outcome datend datecon nbrnaliv"
DHS_COLUMNS = r"caseid|v(00[015678]|01[12]|02[01245]|034|106|201|21[345]|222)|b3_\d+"


def _write_histories(women: pd.DataFrame, births: pd.DataFrame, path: Path) -> Counts:
    """Write a row per woman, given `births` with a row per child: her `id`, and its `birth`."""
    mother = births[["id"]].merge(women, how="left", on="id").set_axis(births.index)
    undated = set(births.id[births.birth.isna()])
    too_young = set(births.id[births.birth - mother.born < YOUNGEST_MOTHER]) - undated
    later = births.birth > mother.interview
    kept = women[~women.id.isin(undated | too_young)]
    births = births[~later & births.id.isin(kept.id)].sort_values("birth", kind="stable")
    order = births.groupby("id").cumcount() + 1
    wide = births.assign(order=order).pivot(index="id", columns="order", values="birth")
    kept.join(wide.add_prefix("birth_"), on="id").to_csv(path, index=False, float_format="%.12g")
    return {
        "women in the source": len(women),
        "women dropped for an undated birth": len(undated),
        "women dropped for a birth before age 10": len(too_young),
        "births after the interview cut": int(later.sum()),
        "women kept": len(kept),
    }


def _children(pregnancies: pd.DataFrame) -> pd.DataFrame:
    """A row for each baby born alive. Where their number is not known, there is one."""
    live = pregnancies[pregnancies.outcome == 1]
    babies = live.babies.where(live.babies.between(1, 6), 1).astype(int)
    return live.loc[live.index.repeat(babies), ["id", "birth"]].reset_index(drop=True)


def _against_parity(women: pd.DataFrame, pregnancies: pd.DataFrame) -> Counts:
    listed = _children(pregnancies).id.value_counts().reindex(women.id, fill_value=0)
    unknown = (pregnancies.outcome == 1) & ~pregnancies.babies.between(1, 6)
    return {
        "deliveries of unknown size counted as one baby": int(unknown.sum()),
        "women whose listed births differ from their parity": int(
            (listed.to_numpy() != women.parity).sum()
        ),
    }


def enadid(sources: Path, out: Path, year: int) -> Counts:
    """Mexico. The source has no date of interview for each woman, so all are given the same."""
    rows = formats.r_table(sources / f"enadid_{year}.RData")
    rows["id"] = pd.factorize(rows.ID_1)[0] + 1
    each = rows[rows.MUJER.astype(bool)]
    state, stratum, unit = (each[x].astype(int).astype(str) for x in ("ENTIDAD", "ESTRATO", "UPM"))
    women = pd.DataFrame(
        {
            "id": each.id,
            "interview": ENADID_INTERVIEWS[year],
            "born": 12 * (each.FEC_MUJ_A - 1900) + each.FEC_MUJ_M,
            "weight": each.FACTOR,
            "cluster": state + "-" + stratum + "-" + unit,
            "stratum": state + "-" + stratum,
            "region": state,
        }
    )
    births = rows.assign(birth=12 * (rows.FEC_HIJ_A - 1900) + rows.FEC_HIJ_M)[rows.NUM_HIJ > 0]
    return _write_histories(women, births[["id", "birth"]], out / f"enadid_{year}.csv.gz")


def nsfg_1982(sources: Path, out: Path) -> Counts:
    """One file holds the women and their pregnancies. Some dates have 9000 added as a flag."""
    places = NSFG_1982_WOMEN | NSFG_1982_PREGNANCIES
    rows = formats.fixed_width(sources / "1982NSFGData.dat.gz", places)
    rows["birth"] = rows.birth.mask(rows.birth.isin(NSFG_1982_NO_DATE))
    for date in "interview", "born", "married", "birth":
        rows[date] = (rows[date] % 9000).where(lambda month: month > 0)
    women, pregnancies = rows[rows.record == 0], rows[rows.record > 0]
    women = women.assign(in_union=women.marital_status.isin([1, 2]).astype(int))
    roles = women[["id", "interview", "born", "married", "in_union", "weight"]]
    counts = _write_histories(roles, _children(pregnancies), out / "nsfg_1982.csv.gz")
    return counts | _against_parity(women, pregnancies)


def nsfg_2002(sources: Path, out: Path) -> Counts:
    """The columns that the book uses, unchanged and under their own names."""
    counts = {}
    for name, stem, columns in (
        ("women", "2002FemResp", [*NSFG_2002_WOMEN.split(), *NSFG_2002_CALENDAR]),
        ("pregnancies", "2002FemPreg", NSFG_2002_PREGNANCIES.split()),
    ):
        places = formats.layout(sources / f"{stem}.dct", columns)
        rows = formats.fixed_width(sources / f"{stem}.dat.gz", places)
        rows.to_csv(out / f"nsfg_2002_{name}.csv", index=False, float_format="%.16g")
        counts[f"{name} kept"] = len(rows)
    return counts


def nsfg_2006_10(sources: Path, out: Path) -> Counts:
    """The women come from a file of several rounds, in which this one is cycle 7."""
    names = {"caseid": "id", "cmintvw": "interview", "cmbirth": "born", "mardat01": "married"}
    names |= {"finalwgt": "weight", "datend": "birth", "bornaliv": "babies"}
    women = pd.read_csv(sources / "marriage_nsfg_female.csv.gz").query("cycle == 7")
    women = women.rename(columns=names).assign(in_union=women.rmarital.isin([1, 2]).astype(int))
    fields = "caseid", "outcome", "datend", "bornaliv"
    places = formats.layout(sources / "2006_2010_FemPregSetup.dct", fields)
    pregnancies = formats.fixed_width(sources / "2006_2010_FemPreg.dat.gz", places)
    pregnancies = pregnancies.rename(columns=names)
    roles = women[["id", "interview", "born", "married", "in_union", "weight"]].astype({"id": int})
    counts = _write_histories(roles, _children(pregnancies), out / "nsfg_2006_10.csv.gz")
    return counts | _against_parity(women, pregnancies)


def months_since_period(answers: pd.Series) -> pd.Series:
    """DHS's v215 in months. Its codes from 100 count days, 200 weeks, 300 months and 400 years."""
    labelled = {"day of interview": 100, "days: 1": 101, "weeks: 1": 201, "months: 1": 301}
    labelled["years: 1"] = 401
    code = pd.to_numeric(answers.astype(object).map(lambda x: labelled.get(x, x)), errors="coerce")
    months = code % 100 * (code // 100).map({1: 12 / 365.25, 2: 84 / 365.25, 3: 1, 4: 12})
    return months.mask(answers == "before last birth", np.inf)


def dhs_model(sources: Path, out: Path) -> Counts:
    """The DHS model file. This copy ends before the columns on unions and amenorrhoea.

    A woman is in union (v502) if she has a husband's line number. She is amenorrhoeic (v405) if she
    is not pregnant, gave birth in the last five years, and has had no period since that month.
    Nothing can stand in for the date of her first union.
    """
    source = formats.r_table(sources / "zzir.rda", DHS_COLUMNS)
    women, labels = source.drop(columns=["v034", "v215"]), {}
    for name, column in women.items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            first = int(name in ("v024", "v025"))  # R keeps the labels, but not the DHS codes
            labels[name] = dict(enumerate(column.cat.categories, first))
            women[name] = (column.cat.codes + first).where(column.notna())
        elif name not in ("caseid", "v000"):
            women[name] = column.astype(float)
    no_period = months_since_period(source.v215) >= women.v222
    women["v405"] = ((women.v213 == 0) & (women.v222 < 60) & no_period).astype(int)
    women["v502"] = source.v034.notna().astype(int)
    labels |= {"v405": {0: "no", 1: "yes"}, "v502": {0: "not in union", 1: "currently in union"}}
    women = women.astype({"caseid": object, "v000": object})
    pyreadstat.write_dta(women, out / "dhs_model_women.dta", variable_value_labels=labels)
    return {
        "women kept": len(women),
        "women taken to be in union": int(women.v502.sum()),
        "women taken to be amenorrhoeic": int(women.v405.sum()),
    }


def colombia(sources: Path, out: Path) -> Counts:
    """Used as it is."""
    path = shutil.copyfile(sources / "cofertx.dta", out / "colombia_1976_women.dta")
    return {"women kept": pyreadstat.read_dta(path, metadataonly=True)[1].number_rows}


def skelleftea(sources: Path, out: Path) -> Counts:
    """Used as it is."""
    intervals = formats.r_table(sources / "fert.rda")
    intervals.to_csv(out / life_course_real.SKELLEFTEA, index=False)
    return {"women kept": intervals.id.nunique()}


STEPS: dict[str, Callable[[Path, Path], Counts]] = {
    "DHS model": dhs_model,
    "Colombia 1976": colombia,
    **{f"ENADID {year}": partial(enadid, year=year) for year in ENADID_INTERVIEWS},
    "NSFG 1982": nsfg_1982,
    "NSFG 2002": nsfg_2002,
    "NSFG 2006-10": nsfg_2006_10,
    **{f"{name} parishes": partial(registers.prepare, register=name) for name in registers.TWINR},
    "Skellefteå parishes": skelleftea,
}


def files(sources: Path, out: Path, names: Iterable[str] = STEPS) -> pd.DataFrame:
    """Prepare the files of `names` in the folder `out`, and return the counts of what was done."""
    out.mkdir(parents=True, exist_ok=True)
    rows = [
        (name, what, count)
        for name in tqdm(names, desc="preparing")
        for what, count in STEPS[name](sources, out).items()
    ]
    return pd.DataFrame(rows, columns=["file", "what", "count"])
