"""The survey programmes whose files run with no mapping. Another one needs only an entry here."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Programme:
    """A programme's names and codes. Names are in lower case, without punctuation.

    In a text of names, a space parts alternatives, the best first, and ``+`` joins columns that
    belong together.
    """

    name: str
    marks: str  # a file is surely the programme's if it has these columns
    columns: Mapping[str, str]  # by role
    history: str = ""  # a pattern for the columns of birth dates, of which the first is the latest
    birth: str = ""  # the date in a file with a row per birth
    per_birth: str = ""  # columns that only such a file has
    women_file: str = "the women's file"
    yes: Mapping[str, str] = field(default_factory=dict)  # by column: its codes and labels for yes
    not_applicable: Mapping[str, int] = field(default_factory=dict)  # by role: the code for that
    factors: Mapping[str, str] = field(default_factory=dict)  # by subgroup: its all-women factor
    nearest_factors: Mapping[str, str] = field(default_factory=dict)  # those made for another
    is_census: bool = False  # one date for everyone, which the file does not hold
    signs: str = ""  # with two more of its names, one of these shows a file to be the programme's
    only_with: str = ""  # a round of the programme whose files have one of these
    history_parts: str = ""  # patterns for the year and month of each birth, failing `history`
    partner: str = ""  # a pattern for the columns of its men's file
    codes: Mapping[str, str] = field(default_factory=dict)  # by column: a pattern for all of them
    calendar: str = ""  # that of its dates, unless Gregorian
    countries: Mapping[str, str] = field(default_factory=dict)  # calendars, by the survey's prefix
    asks_recent_mothers: bool = False  # so that a blank for amenorrhoea means no recent birth


_CALENDARS = {"af": "Afghan", "et": "Ethiopian", "np": "Nepali"}
_IN_UNION = r"1|current.*|married|living.*|yes|true"
_EVER_MARRIED = r"1|ever.*"

DHS = Programme(
    "DHS",
    # World Fertility Survey files have a v008 and a v011 too, with other meanings.
    marks="v008+v011+b301 v008+v011+v000 v008+v011+caseid",
    columns={
        "id": "caseid",
        "survey": "v000",
        "interview": "v008 v007+v006",
        "born": "v011 v010+v009",
        "age": "v012",
        "married": "v509 v508+v507",
        "in_union": "v502 v501",
        "pregnant": "v213",
        "amenorrhoeic": "v405",
        "parity": "v201 v202+v203+v204+v205+v206+v207",
        "weight": "v005",
        "cluster": "v021 v001",
        "stratum": "v022 v023",
        "sample_type": "v020",
        "all_women_factor": "awfactt",
    },
    history=r"b3[\W_]+\d+",
    birth="b3",
    per_birth="bidx midx hidx pidx",
    women_file="the women's file (IR)",
    yes={"v502": _IN_UNION, "v501": "[12]", "v020": _EVER_MARRIED},
    factors={
        **dict.fromkeys(("v025", "v102"), "awfactu"),
        **dict.fromkeys(("v024", "v101"), "awfactr"),
        "v106": "awfacte",
        "v190": "awfactw",
    },
    nearest_factors={"v149": "awfacte"},
    signs="v000 v005 v008 v011 b301 awfactt",
    history_parts="b2[_$.]*+b1[_$.]*",
    partner=r"mv\d{3}",
    codes={"v502": "[012]", "v501": "[0-5]"},
    countries=_CALENDARS,
)

_PERIOD_NOT_BACK = r"2|no|non|n[ãa]o"
MICS = Programme(
    "MICS",
    marks="wdoi+wdob",
    columns={
        "id": "hh1+hh2+ln wm1+wm2+wm3 wm1+wm2+wm4",
        "interview": "wdoi wm6y+wm6m",
        "born": "wdob",
        "age": "wb2 wb4",
        "married": "wdom",
        "last_birth": "wdoblc",
        "in_union": "mstatus",
        "pregnant": "cp1",
        "amenorrhoeic": "mn35 mn23",
        "recent_birth": "cm13",
        "parity": "ceb",
        "weight": "wmweight",
        "cluster": "psu hh1 wm1",
        "stratum": "stratum strata",
    },
    birth="bh4c",
    per_birth="bh4c bhln",
    women_file="wm.sav, and give this one as births",
    yes={
        "mstatus": _IN_UNION + r"|actuellement.*|ac?tualmente.*",
        "cp1": r"1|yes\b.*|true|oui|s[ií]m?",
        "mn35": _PERIOD_NOT_BACK,
        "mn23": _PERIOD_NOT_BACK,
        **dict.fromkeys(("cm13", "cm17"), "1|y"),
    },
    signs="wdoi wdob wdom wdoblc wmweight",
    partner=r"mwdoi|mwdob|mnweight",
    asks_recent_mothers=True,
)
# Questions are renumbered between rounds: in the sixth, MN23 no longer asks about her period.
MICS_6 = replace(
    MICS,
    only_with="wm17 cm17 mn35",
    columns={
        **MICS.columns,
        "age": "wb4",
        "amenorrhoeic": "mn35",
        "recent_birth": "cm17",
        "parity": "ceb cm11",
    },
)

IPUMS_DHS = Programme(
    "IPUMS DHS",
    marks="intdatecmc+dobcmc",
    columns={
        "id": "idhspid caseid",
        "survey": "sample country+year",
        "interview": "intdatecmc",
        "born": "dobcmc",
        "age": "age",
        "married": "mar1stcmc",
        "in_union": "currmarr marstat",
        "pregnant": "pregnant",
        "amenorrhoeic": "ppamennow",
        "parity": "cheb",
        "weight": "perweight",
        "cluster": "psu idhspsu clusterno",
        "stratum": "strata idhsstrata",
        "sample_type": "evmarallsamp",
        "all_women_factor": "awfactt",
    },
    history=r"kiddobcmc[\W_]+\d+",
    birth="kiddobcmc",
    per_birth="bidx kiddobcmc",
    women_file="an extract with women as its unit of analysis",
    yes={
        "currmarr": _IN_UNION,
        "marstat": r"2[012]|married.*|living.*",
        "evmarallsamp": r"ever.*",
    },
    not_applicable={"married": 9999, "birth": 9999, "parity": 99, "amenorrhoeic": 9},
    factors={"urban": "awfactu", "educlvl": "awfacte", "wealthq": "awfactw"},
    signs="intdatecmc dobcmc mar1stcmc idhspid idhspsu perweight kiddobcmc01",
    codes={"currmarr": "[012]"},
)


def _ipums_dhs_in(suffix: str) -> Programme:
    """IPUMS DHS gives a date in another calendar its own name, such as DOBCMC_NP."""
    dated = {role: IPUMS_DHS.columns[role] + suffix for role in ("interview", "born", "married")}
    return replace(
        IPUMS_DHS,
        marks=f"{dated['interview']}+{dated['born']}",
        signs=f"{IPUMS_DHS.signs} {' '.join(dated.values())}",
        columns={**IPUMS_DHS.columns, **dated},
        history=rf"kiddobcmc[\W_]+({suffix}[\W_]*\d+|\d+[\W_]*{suffix})",
        birth=IPUMS_DHS.birth + suffix,
        per_birth=f"{IPUMS_DHS.per_birth} {IPUMS_DHS.birth}{suffix}",
        calendar=_CALENDARS[suffix],
    )


IPUMS_INTERNATIONAL = Programme(
    "IPUMS International",
    marks="chborn+lastbyr chborn+lstbyr perwt+lastbyr perwt+chborn perwt+birthslyr",
    columns={
        "survey": "sample country+year year",
        "age": "age",
        "sex": "sex",
        "parity": "chborn chbornf+chbornm",
        "births_last_year": "birthslyr",
        "last_birth": "lastbyr+lastbmo lstbyr+lstbmth",
        "weight": "perwt",
    },
    yes={"sex": r"2|female"},
    not_applicable={"last_birth": 9999, "parity": 99, "births_last_year": 9},
    is_census=True,
    signs="chborn chbornf lastbyr lstbyr birthslyr",
)

# Of two that fit equally well, the first is taken.
PROGRAMMES = (DHS, MICS_6, MICS, IPUMS_DHS, *map(_ipums_dhs_in, _CALENDARS), IPUMS_INTERNATIONAL)
UNMARKED = Programme(
    "", marks="", columns={}, yes={**DHS.yes, "mn35": _PERIOD_NOT_BACK}, factors=DHS.factors
)
