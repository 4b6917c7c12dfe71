"""From a file with a row per woman to every estimate that it can feed.

>>> from fecund import survey
>>> result = survey.analyse("women.dta", by="v025", h=1.5)  # doctest: +SKIP
>>> result.estimates  # doctest: +SKIP
"""

from fecund.survey.analysis import Analysis, analyse
from fecund.survey.settings import Settings

__all__ = ["Analysis", "Settings", "analyse"]
