"""The settings of a simulated population. Every departure from the papers is off by default."""

import math
from dataclasses import dataclass

from fecund import values
from fecund.errors import InputError


@dataclass(frozen=True)
class Population:
    """Ages are in years, durations in months, and rates per year.

    Attributes:
        fecundability: Conceptions per year of exposure, on average over women.
        gestation: Months from conception to a live birth.
        amenorrhoea: Months of amenorrhoea after a birth. With several, each woman has one for life.
        amenorrhoea_shares: The share of women with each.
        survey_ages: Ages at the survey are uniform between these.
        marriage_age: The earliest age at marriage.
        marriage_delay: Mean further years until marriage, gamma-distributed.
        last_age: No woman conceives after this age.
        whole_months: Conceptions fall on month ends, for the models in discrete time.
        adolescent_share: The share who marry in adolescent sterility.
        adolescence: Its mean length, exponentially distributed.
        heterogeneity: Coefficient of variation of fecundability between women (gamma).
        ageing: Fecundability falls in a straight line from age 30 to nothing at `last_age`.
        foetal_loss: The share of conceptions lost, at 3 months, with 1 more month to recover.
        amenorrhoea_variation: Coefficient of variation of amenorrhoea from birth to birth.
        twins: The share of deliveries with two babies.
        sterile_share: The share who are sterile at the survey, whatever else happens.
        sterile_for: How long those women have been sterile.
        sterility_rate: The rate at which married women turn sterile, at any time.
        stopping: The chance of never conceiving again, at each birth.
        decline: The rate at which everyone's fecundability falls; negative for a rise.
        decline_years: The years before the survey in which it does so. It is level otherwise.
        unreported: Pregnancies under this many months are not reported.
    """

    fecundability: float = 0.6
    gestation: float = 9
    amenorrhoea: tuple[float, ...] = (6,)
    amenorrhoea_shares: tuple[float, ...] = (1,)
    survey_ages: tuple[float, float] = (15, 50)
    marriage_age: float = 15
    marriage_delay: float = 0
    last_age: float = 50
    whole_months: bool = False
    adolescent_share: float = 0
    adolescence: float = 24
    heterogeneity: float = 0
    ageing: bool = False
    foetal_loss: float = 0
    amenorrhoea_variation: float = 0
    twins: float = 0
    sterile_share: float = 0
    sterile_for: float = math.inf
    sterility_rate: float = 0
    stopping: float = 0
    decline: float = 0
    decline_years: float = 10
    unreported: float = 0

    def __post_init__(self) -> None:
        for name in ("adolescent_share", "foetal_loss", "twins", "sterile_share", "stopping"):
            values.number(name, getattr(self, name), 0, 1)
        for name in (
            "marriage_delay",
            "adolescence",
            "sterility_rate",
            "decline_years",
            "unreported",
        ):
            values.number(name, getattr(self, name), 0, 1200)
        for name in ("heterogeneity", "amenorrhoea_variation"):
            values.number(name, getattr(self, name), 0, 3)
        values.number("fecundability", self.fecundability, 0.001, 24)
        values.number("gestation", self.gestation, 4, 12)
        values.number("last_age", self.last_age, 31, 100)
        values.number("marriage_age", self.marriage_age, 8, self.last_age)
        values.number("decline over decline_years", self.decline * self.decline_years, -3, 3)
        values.number("the last of survey_ages", self.survey_ages[1], self.survey_ages[0], 100)
        lengths = values.numbers("amenorrhoea", self.amenorrhoea, 0, 120)
        shares = values.numbers("amenorrhoea_shares", self.amenorrhoea_shares, 0, 1)
        if len(lengths) != len(shares) or not math.isclose(sum(shares), 1):
            raise InputError("amenorrhoea_shares must add to 1, with one for each amenorrhoea")


# Everything at once, at round values that give a total fertility between five and six.
REALISTIC = Population(
    fecundability=1.3,
    amenorrhoea=(10,),
    marriage_age=14,
    marriage_delay=5,
    adolescent_share=0.25,
    heterogeneity=0.5,
    ageing=True,
    foetal_loss=0.15,
    amenorrhoea_variation=0.5,
    twins=0.015,
    sterile_share=0.03,
    sterility_rate=0.01,
    stopping=0.08,
    decline=0.02,
    unreported=2,
)
