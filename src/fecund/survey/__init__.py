"""From a file with a row per woman to every estimate that it can feed."""

from fecund.compat import moved
from fecund.survey.analysis import Analysis, analyse
from fecund.survey.settings import Settings
from fecund.survey.writing import write

__all__ = ["Analysis", "Settings", "analyse", "write"]
__getattr__ = moved.old_names(__name__)
