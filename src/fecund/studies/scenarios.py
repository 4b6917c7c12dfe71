"""The simulated populations on which each method is tried."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Self

from fecund.simulation import REALISTIC, Population

OWN = "own assumptions"


@dataclass(frozen=True)
class Scenario:
    """A population, the size of a sample from it, and the settings that its analyst uses."""

    paper: str
    name: str
    people: Population
    women: int
    settings: dict[str, Any] = field(default_factory=dict)

    def but(
        self, name: str, women: int | None = None, settings: Any = None, **changes: Any
    ) -> Self:
        """The same scenario with some things changed."""
        return replace(
            self,
            name=name,
            people=replace(self.people, **changes),
            women=women or self.women,
            settings={**self.settings, **(settings or {})},
        )


# Equation 2 scales the pregnant by alpha but not the amenorrhoeic. That describes women who were
# all fecund until a pregnancy's length before the survey, when 1 - alpha of them turned sterile.
STATUS = Scenario(
    "open_status",
    OWN,
    Population(survey_ages=(30, 35), sterile_share=0.2, sterile_for=9),
    women=500,
    settings={"h": 1.25},
)
INTERVALS = Scenario(
    "infecundity",
    OWN,
    Population(survey_ages=(15, 50), fecundability=0.6, stopping=0.2, last_age=70),
    women=10_000,
    settings={"parity": 3},
)
LAST_BIRTHS = Scenario(
    "last_birth_rates",
    OWN,
    Population(survey_ages=(35, 45), fecundability=0.24, amenorrhoea=(0,), whole_months=True),
    women=3000,
)
COUNTS = Scenario(
    "birth_counts",
    OWN,
    Population(
        survey_ages=(30, 35),
        fecundability=0.65,
        amenorrhoea=(3, 12),
        amenorrhoea_shares=(0.4, 0.6),
        sterile_share=0.05,
    ),
    women=424,
)
WAITS = Scenario(
    "first_conception",
    OWN,
    Population(
        survey_ages=(30, 35),
        marriage_age=16,
        last_age=80,
        fecundability=1.5,
        adolescent_share=0.3,
        adolescence=36,
        whole_months=True,
    ),
    women=2000,
)
CENSUS = Scenario("age_parity", "realistic", REALISTIC, women=5000)

COVERAGE = [
    STATUS,
    STATUS.but("small sample", women=60),
    STATUS.but("no sterile women", sterile_share=0),
    INTERVALS,
    INTERVALS.but("small sample", women=2000),
    LAST_BIRTHS,
    LAST_BIRTHS.but("small sample", women=300),
    COUNTS,
    COUNTS.but("no sterile women", sterile_share=0),
    WAITS,
    WAITS.but(
        "like Nair's cohort", women=239, fecundability=0.46, adolescent_share=0.21, adolescence=58
    ),
    WAITS.but("no adolescent sterility", adolescent_share=0),
    CENSUS,
]

_VARIED: dict[str, Any] = {"name": "fecundability varies (CV 0.5)", "heterogeneity": 0.5}
_LOSS: dict[str, Any] = {"name": "15% foetal loss", "foetal_loss": 0.15}
_FALLING: dict[str, Any] = {"name": "fecundability falls 4% a year", "decline": 0.04}
_LATE: dict[str, Any] = {"name": "2% a year turn sterile", "sterility_rate": 0.02}
_TWO_PERIODS: dict[str, Any] = {"amenorrhoea": (1.5, 10.5), "amenorrhoea_shares": (0.5, 0.5)}

DEPARTURES = [
    STATUS,
    STATUS.but(**_VARIED),
    STATUS.but("h is 3 months longer", amenorrhoea=(9,)),
    STATUS.but("h varies, its mean is used", **_TWO_PERIODS),
    STATUS.but(
        "h varies, its law is used",
        settings={"h": (0.875, 1.625), "shares": (0.5, 0.5)},
        **_TWO_PERIODS,
    ),
    STATUS.but(**_LOSS),
    STATUS.but("first 2 months unreported", unreported=2),
    STATUS.but(**_FALLING),
    STATUS.but("married under 2 years", survey_ages=(15.1, 17)),
    STATUS.but("the sterile are long sterile", sterile_for=math.inf),
    INTERVALS,
    INTERVALS.but(**_VARIED),
    INTERVALS.but(**_LOSS),
    *(INTERVALS.but(f"fecundability falls {x}% a year", decline=x / 100) for x in (2, 4, 8)),
    *(INTERVALS.but(f"{x}% a year turn sterile", sterility_rate=x / 100) for x in (2, 4, 8)),
    INTERVALS.but("married under 15 years", survey_ages=(15, 30)),
    INTERVALS.but("women over 30 only", survey_ages=(30, 50), marriage_delay=8),
    LAST_BIRTHS,
    LAST_BIRTHS.but(**_VARIED),
    LAST_BIRTHS.but("9 months of amenorrhoea", amenorrhoea=(9,)),
    LAST_BIRTHS.but(**_LOSS),
    LAST_BIRTHS.but("30% are sterile", sterile_share=0.3),
    LAST_BIRTHS.but(**_FALLING),
    LAST_BIRTHS.but("married under 10 years", survey_ages=(15, 25)),
    COUNTS,
    COUNTS.but(**_VARIED),
    COUNTS.but("h is 3 months longer", amenorrhoea=(6, 15)),
    COUNTS.but(**_LOSS),
    COUNTS.but(**_FALLING),
    COUNTS.but("window opens at marriage", survey_ages=(22.1, 22.6)),
    COUNTS.but(**_LATE),
    WAITS,
    WAITS.but(**_VARIED),
    WAITS.but(**_LOSS),
    WAITS.but("3% are sterile for life", sterile_share=0.03),
    WAITS.but(**_LATE),
    WAITS.but("married under 3 years", survey_ages=(17, 19)),
    WAITS.but("no adolescence, CV 0.5", adolescent_share=0, heterogeneity=0.5),
]

CENSUSES = [
    CENSUS,
    CENSUS.but("fertility falls fast", fecundability=0.6, decline=0.15, decline_years=5),
    CENSUS.but("fertility rises", decline=-0.08, decline_years=5),
    CENSUS.but("short intervals", fecundability=2.5, amenorrhoea=(2,), stopping=0.25),
    CENSUS.but("long intervals", fecundability=0.7, amenorrhoea=(18,)),
    CENSUS.but("late marriage, small families", marriage_age=20, marriage_delay=7, stopping=0.45),
    CENSUS.but("no stopping", stopping=0, decline=0),
    CENSUS.but("20% omit a child", settings={"omitting": 0.2}),
    CENSUS.but("dates rounded up to half years", settings={"rounded_to": 6}),
]
