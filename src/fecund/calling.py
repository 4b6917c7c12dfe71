"""What `read_survey`, `estimate` and `fit` do alike for their caller."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import fields, replace
from typing import Any

from fecund.errors import InputError
from fecund.notes import DataWarning, Level, Note
from fecund.tables.sheet import Hints

HINTS = tuple(hint.name for hint in fields(Hints))


def hints_among(options: Mapping[str, Any]) -> tuple[Hints | None, dict[str, Any]]:
    """The hints, given one by one or as ``hints=Hints(...)``, and the other options."""
    hints = options.get("hints")
    if not isinstance(hints, Hints | None):
        raise InputError(f"hints must be a fecund.Hints. You can also give {', '.join(HINTS)}")
    if given := {name: options[name] for name in HINTS if options.get(name) is not None}:
        hints = replace(hints or Hints(), **given)
    return hints, {name: x for name, x in options.items() if name not in (*HINTS, "hints")}


def warn(remarks: Iterable[str]) -> None:
    """Raise each remark that the command would print, at the line that called our caller."""
    for note in map(Note.of, remarks):
        if note.level > Level.DETAIL:
            warnings.warn(": ".join(filter(None, (note.source, note.text))), DataWarning, 3)
