"""Checks on single values and settings, with errors that name the bad one."""

import math
import re
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fecund import limits
from fecund.errors import InputError

Array = NDArray[Any]
# Names or codes: text as a command line gives it, or a list whose items are taken whole.
Names = str | tuple[Any, ...]


def number(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from `low` to `high`. Text is accepted, as a command line passes it."""
    try:
        parsed = math.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError):
        parsed = math.nan
    if not math.isfinite(parsed):
        raise InputError(f"{name} must be a number, not {value!r}")
    if not low <= parsed <= high:
        allowed = f"at least {low:g}" if high == math.inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} must be {allowed}, not {parsed:g}")
    return parsed


def whole(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> int:
    """A whole number from `low` to `high`."""
    parsed = number(name, value, low, high)
    if not parsed.is_integer():
        raise InputError(f"{name} must be a whole number, not {parsed:g}")
    return int(parsed)


def switch(name: str, value: Any) -> bool:
    """True or false, which a notebook's parameter may give as text. None is false."""
    if (word := str(value).casefold()) not in ("true", "yes", "1", "false", "no", "0", "none"):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return word in ("true", "yes", "1")


def numbers(name: str, value: Any, low: float, high: float) -> tuple[float, ...]:
    """A short list, given as a sequence, one number, or text such as ``"[1, 1.75]"``."""
    if isinstance(value, str):
        value = [part for part in re.split(r"[\s,;\[\]()]+", value) if part]
    items = list(value) if np.iterable(value) else [value]
    if not 1 <= len(items) <= limits.LIST_LENGTH:
        raise InputError(f"{name} takes 1 to {limits.LIST_LENGTH} numbers, not {len(items)}")
    return tuple(number(name, item, low, high) for item in items)


def edges(name: str, value: Any, low: float, high: float, least: int = 2) -> tuple[int, ...]:
    """At least `least` increasing whole numbers."""
    parsed = tuple(whole(name, item) for item in numbers(name, value, low, high))
    if len(parsed) < least or any(a >= b for a, b in pairwise(parsed)):
        raise InputError(f"{name} must be {least} or more increasing numbers, not {value!r}")
    return parsed


def non_negative(name: str, values: ArrayLike, high: float = math.inf) -> Array:
    """An array of finite numbers from 0 to `high`."""
    array = np.asarray(values, dtype=float)
    bad = ~(np.isfinite(array) & (array >= 0) & (array <= high))
    if bad.any():
        number(name, float(array[bad].flat[0]), 0, high)
    return array


def _as_given(value: Any) -> Names:
    is_one = isinstance(value, str) or not np.iterable(value)
    return str(value) if is_one else tuple(map(_as_given, value))


def listed(value: Any, separator: str = ",") -> tuple[Any, ...]:
    """The items of a list as text, or the parts of one text between its separators."""
    given = _as_given(value)
    return tuple(given.split(separator)) if isinstance(given, str) else given


def pairs(name: str, value: Any) -> dict[str, Any]:
    """A mapping, given as one, as text like ``"born=v008, married=m012"``, or a list of texts.

    Each value is text, or a tuple if a list was given.
    """
    if isinstance(value, Mapping):
        return {str(key): _as_given(item) for key, item in value.items()}
    texts = value if isinstance(value, list | tuple) else [] if value is None else [value]
    found: dict[str, str] = {}
    for part in (p for text in texts for p in re.split(r"(?<![=\s])[\s,;]+(?=\w+=)", str(text))):
        key, _, item = (piece.strip() for piece in part.partition("="))
        if not key or not item:
            raise InputError(f"{name} takes the form NAME=VALUE, not {part!r}")
        if found.setdefault(key, item) != item:
            raise InputError(f"{name} gives {key} twice: {found[key]} and {item}")
    return found
