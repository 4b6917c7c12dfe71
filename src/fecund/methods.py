"""Each method, described once, for the commands, the reports and the results."""

from collections.abc import Mapping
from dataclasses import dataclass, field

_SHARES = "with a list for h: the share of women who have each"


@dataclass(frozen=True)
class Method:
    """One method. Its estimator for a table is the function of its name in `fecund.own_tables`.

    `headline` and `figure` list choices, of which the first that a result can meet is taken: the
    parameters that it shows of itself, and what it plots by default. `headline_only` limits the
    headline to some ages or estimators. `options` are those of `fecund.fit`, with their help.
    """

    title: str
    about: str
    headline: tuple[tuple[str, ...], ...]
    figure: tuple[str, ...]
    options: Mapping[str, str] = field(default_factory=dict)
    headline_only: Mapping[str, tuple[str, ...]] = field(default_factory=dict)


METHODS = {
    "open_status": Method(
        "Open status",
        "Fecundability and secondary sterility, from the numbers of women who are amenorrhoeic, "
        "pregnant and neither. Both depend strongly on h, the years of gestation and amenorrhoea. "
        "The method does not detect women who have been sterile for a long time.",
        headline=(("m", "alpha"),),
        figure=("alpha",),
        options={
            "h": "gestation plus amenorrhoea in years, or a list of such periods (1.25)",
            "shares": _SHARES,
            "g": "gestation in years (0.75)",
            "seed": "of the simulation from a schedule (0)",
        },
    ),
    "infecundity": Method(
        "Infecundity",
        "The share of women who will have another birth, by parity and by the time since their "
        "last one. Falling fertility makes these shares too low.",
        headline=(("ppr",),),
        figure=("ppr",),
        options={"bounds": "of the open interval, in months (60, 84, 120)"},
    ),
    "last_birth_rates": Method(
        "Last-birth rates",
        "Birth rates of recent years, from the month of each woman's last birth. Year 1 is the "
        "twelve months before the month of the interview. Earlier years are less reliable, so do "
        "not read a trend from them.",
        headline=(("tfr",), ("rate_year_1", "rate_year_2", "rate_year_3")),
        figure=("asfr", "rate"),
        options={"years": "how many years to go back (5)"},
    ),
    "birth_counts": Method(
        "Birth counts",
        "Fecundability and the share fecund, from women's numbers of births in a window of years. "
        "A small p-value means that the model does not fit.",
        headline=(("m", "alpha"),),
        figure=("fit", "m"),
        options={
            "years": "length of the window (7)",
            "h": "non-susceptible periods in years (1, 1.75)",
            "shares": f"{_SHARES} (0.4, 0.6)",
        },
    ),
    "first_conception": Method(
        "First conception",
        "Adolescent sterility and fecundability, from the waits between marriage and the first "
        "conception. Any group that is slow to conceive raises θ, whether or not it is adolescent.",
        headline=(("theta", "p", "r"),),
        figure=("fit", "theta"),
        headline_only={"method": ("paper", "likelihood")},
        options={
            "age_at_marriage": "in years; it turns months of marriage into ages",
            "draws": "tables to draw for the test of no adolescent sterility (0); 999 is enough",
        },
    ),
    "life_course": Method(
        "Life course",
        "Our own model, not one of the papers'. It is fitted to mothers' whole birth histories.",
        headline=(("stopped",),),
        figure=("stopped",),
        headline_only={"part": ("age=25-29", "age=40-44")},
    ),
}
# A survey's results open with these methods, where they ran.
LEADING = ("last_birth_rates", "life_course")
# The estimators of a birth rate, best first.
RATE_SOURCES = ("direct", "age_parity", "last_year", "schmertmann", "paper", "brass")
