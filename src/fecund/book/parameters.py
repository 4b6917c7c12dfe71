"""papermill only warns of a parameter that a notebook does not have. We stop instead."""

import difflib
import re
from collections.abc import Sequence
from itertools import pairwise

from fecund.errors import InputError

_INJECTED = "# Parameters\n"


def _assigned(cell: str) -> list[str]:
    return re.findall(r"^([^\s#=]+) = ", cell, flags=re.MULTILINE)


def refuse_unknown(cells: Sequence[str]) -> None:
    """Check papermill's cell, among the `cells` run so far, against the defaults before it."""
    for defaults, cell in pairwise(cells):
        known = _assigned(defaults)
        for name in _assigned(cell) if cell.startswith(_INJECTED) else ():
            if name not in known:
                guess = "".join(
                    f" Did you mean {x}?" for x in difflib.get_close_matches(name, known, 1)
                )
                raise InputError(
                    f"{name!r} is not a parameter.{guess} This notebook has {', '.join(known)}"
                )
