"""The subcommands that have many options, and what they share."""

import sys
from dataclasses import replace

from fecund.notes import Level, Note
from fecund.progress import say as say
from fecund.results import Results

HINTS = {
    "encoding": "a text file's code page, such as cp1251",
    "decimal": "point or comma",
    "dates": "dmy or mdy",
    "sheet": "a workbook's sheet",
}


def show(result: Results) -> None:
    """Print the headline estimates, and every remark that is more than detail."""
    say(replace(result.brief(), remarks=()).text())
    for remark in result.remarks:
        if Note.of(remark).level > Level.DETAIL:
            say(remark, sys.stderr)
