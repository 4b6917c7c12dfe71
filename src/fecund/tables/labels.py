"""A label beats its code: R saves a factor as codes from 1, whatever numbers its levels were."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from fecund.tables import dates, missing, numbers
from fecund.tables.sheet import Sheet, as_text

_FIGURES = re.compile(r"[\d\s.,/:-]*\d(e[+-]?\d+)?|(\d+\W)?[^\W\d_]{3,9}\.?\W\d{4}")


def _value(label: str) -> str | None:
    """The number, month, date or identifier that a label spells out, if it does."""
    if dates.month_number(label) or numbers.count_in(label) is not None:
        return str(dates.month_number(label) or numbers.count_in(label))
    is_range = re.fullmatch(r"\d\d ?- ?\d\d", label)
    return label if _FIGURES.fullmatch(label) and not is_range else None


def as_values(sheet: Sheet, names: Iterable[str]) -> Sheet:
    """The sheet, with the label in place of each code that it contradicts in these columns."""
    changed, labels = {}, dict(sheet.value_labels)
    for name in set(names) & labels.keys():
        texts = {as_text(code): str(label).strip() for code, label in labels[name].items()}
        said = {code: value for code, text in texts.items() if (value := _value(text))}
        wrong = {code: value for code, value in said.items() if value != code}
        if not wrong:
            continue
        # Where the codes are mere ranks, no label may fall back on its code.
        are_ranks = len(wrong) > max(1, len(said) / 2)
        new = {**texts, **said} if are_ranks else wrong

        def relabel(cell: Any, new: dict[str, str] = new) -> Any:
            return cell if missing.is_marked(cell) else new.get(as_text(cell), cell)

        changed[name] = sheet.convert(name, relabel, object)
        taken = {*new, *new.values()}
        labels[name] = {code: x for code, x in labels[name].items() if as_text(code) not in taken}
    return (
        replace(sheet, cells=sheet.cells.assign(**changed), value_labels=labels)
        if changed
        else sheet
    )
