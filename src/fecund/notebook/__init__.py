"""What the notebooks use to show their results, and to record their verdicts."""

from fecund.notebook.parameters import check_parameters, output_folder, save
from fecund.notebook.recording import check_against_print, claim, compare, our_test, recorded
from fecund.notebook.showing import explore, picture, say, show, table

__all__ = [
    "check_against_print",
    "check_parameters",
    "claim",
    "compare",
    "explore",
    "our_test",
    "output_folder",
    "picture",
    "recorded",
    "save",
    "say",
    "show",
    "table",
]
