"""Yes-or-no answers, sex and parity; and what one answer settles about another."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fecund import limits
from fecund.errors import InputError, option
from fecund.survey.reading import roles
from fecund.survey.reading.programmes import Programme
from fecund.survey.women import Reasons
from fecund.tables import categories, missing, numbers
from fecund.tables.sheet import Sheet, key
from fecund.values import Array, Names, listed

# MICS asks whether her period has returned only after a birth in the last two years.
AMENORRHOEA_ASKED_MONTHS = 24
_FEMALE = re.compile(r"f|female|wom[ae]n|femme|féminin|mujer|femenino")
_MALE = re.compile(r"male|m[ae]n|homme|masculino?|hombre")


def with_codes(sheet: Sheet, found: roles.Roles) -> Sheet:
    """The sheet, with the programme's codes labelled where the file leaves them bare."""
    columns = [*found.columns.items(), *(("birth", names) for names in found.births)]
    for role, names in columns:
        if code := found.programme.not_applicable.get(role):
            sheet = not_applying(sheet, names[:1], code)
    return sheet


def not_applying(sheet: Sheet, names: roles.Columns, code: Any) -> Sheet:
    """The sheet with `code` labelled as not applicable in these columns, unless it has a label."""
    labels = {x: {code: "not applicable", **sheet.value_labels.get(x, {})} for x in names}
    return replace(sheet, value_labels={**sheet.value_labels, **labels})


def flag(sheet: Sheet, name: str, programme: Programme, given: Names | None = None) -> Array:
    """1, 0 or NaN, by the codes `given` for yes, or else by the programme's."""
    if given is None:
        usual = programme.yes.get(key(name))
        return categories.flags(sheet, name, re.compile(usual) if usual else None)
    answers = categories.flags(sheet, name, categories.any_of(listed(given)))
    if not (answers == 1).any():
        raise InputError(f"{sheet.source}: no woman has {given!r} in the column {name!r}")
    return answers


def check_noes(sheet: Sheet, role: str, name: str, flags: Array, given: bool) -> Reasons:
    """Say which answers were taken as no, if several were. Returns the doubt that this casts."""
    noes = categories.answers_in(sheet, name, flags == 0)
    if all(map(categories.is_no, noes)):
        return {}
    shown, is_several = ", ".join(noes[:8]), len(noes) > 1
    naming = option("yes", {role: "CODE"})
    is_word = [not no.isdigit() and not re.match(r"no|never|former", no) for no in noes]
    if not (flags == 1).any() and is_several and any(is_word):
        raise InputError(
            f"{sheet.source}: no answer in {name!r} is known to mean yes, among {shown}. "
            f"Name it with {naming}, or add {option('columns', {role: 'none'})}"
        )
    if not (flags == 1).any() and (is_several or any(is_word)):
        sheet.warn(f"{name} has no yes, only {shown}. If it has, add {naming}")
    elif is_several and role == "in_union":  # there are several ways not to be
        if given:
            sheet.notice(f"these answers in {name} were taken as no: {shown}")
        return {}
    elif is_several:
        sheet.warn(f"these answers in {name} were all taken as no: {shown}")
    else:
        return {}
    return {f"may be biased: in {name}, {shown} all count as no": flags == 0}


def is_flag(sheet: Sheet, name: str) -> bool:
    """Whether a column holds only a few one-digit codes, as for yes and no."""
    cells = sheet.distinct(name)[1]
    return (
        len(cells) <= 10
        and {len(categories.code(x)) for x in cells} - {0} == {1}
        and "1" in map(categories.code, cells)
    )


def parity(sheet: Sheet, name: str) -> Array:
    """Children ever born: NaN where that was not asked, and infinite where it is not known."""
    stated = numbers.answers(sheet, name, whole=True)
    unasked = np.where(missing.not_applicable(sheet, name), np.nan, np.inf)
    return np.where((stated >= 0) & (stated <= limits.BIRTHS), stated, unasked)


def is_woman(sheet: Sheet, name: str, mothers: Array) -> Array:
    """1, 0 or NaN from a column of sex with unnamed codes: the women's is the one with births."""
    spell, kind = missing.speller(sheet, name), missing.judge(sheet, name, unknown="[89]")

    def word(cell: Any) -> str | None:
        label, text = spell(cell)
        spelt = key(label) or key(categories.code(text))
        return (
            None
            if kind(cell)
            else "f"
            if _FEMALE.fullmatch(spelt)
            else "m"
            if _MALE.fullmatch(spelt)
            else spelt
        )

    sex, words = pd.factorize(sheet.convert(name, word, object))
    births = np.bincount(sex[mothers & (sex >= 0)], minlength=len(words))
    if births.max(initial=0) <= 0.95 * births.sum() and births.any():
        raise InputError(
            f"{sheet.source}: more than one value of {name!r} has births. Name the code for women "
            f"with {option('yes', {'sex': 'CODE'})}. If the column is not her own sex, add "
            + option("columns", {"sex": "none"})
        )
    female = words[births.argmax()] if births.any() else "f" if "f" in words else "2"
    # Any other code or word is a man's, unless it is too rare for that: then it is a slip.
    men = (words == "m") | (np.bincount(sex[sex >= 0]) > 0.05 * len(sex))
    return np.append(np.select([words == female, men], [1, 0], np.nan), np.nan)[sex]


def settle_status(
    sheet: Sheet, named: Mapping[str, str], flags: dict[str, Any], married: Any, last_birth: Any
) -> Array:
    """Fill in `flags` where a question was passed over because an earlier answer settled it.

    Returns the mothers who were taken not to be amenorrhoeic because their birth is long past.
    """
    in_union, amenorrhoeic = flags["in_union"], flags["amenorrhoeic"]
    if in_union is not None and married is not None:
        in_union[missing.not_applicable(sheet, named["in_union"]) & np.isnan(married)] = 0
    if amenorrhoeic is None or last_birth is None or not np.isnan(amenorrhoeic).any():
        return np.zeros(len(sheet), dtype=bool)
    asked = last_birth[np.isfinite(amenorrhoeic + last_birth)]
    reach = max(AMENORRHOEA_ASKED_MONTHS, np.quantile(asked, 0.95) if len(asked) else 0)
    unasked = missing.not_applicable(sheet, named["amenorrhoeic"])
    amenorrhoeic[unasked & ~(np.abs(last_birth) < reach) & ~np.isinf(last_birth)] = 0
    return unasked & np.isfinite(last_birth) & (last_birth >= reach)
