"""Read R's data files, and fixed-width files with a Stata dictionary."""

import gzip
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd
import rdata

_ENTRY = re.compile(r"_column\((\d+)\)\s+\S+\s+(\S+)\s+%(\d+)")

Layout = Mapping[str, tuple[int, int]]  # each field's first and last character, counted from 1


def r_table(path: Path, wanted: str = ".*") -> pd.DataFrame:
    """The columns whose names match `wanted`. Converting the others would take most of the time."""
    frame = rdata.parser.parse_file(path).object.value[0]
    names = map(str, rdata.conversion.convert(frame.attributes, default_encoding="utf-8")["names"])
    return pd.DataFrame(
        {
            name: rdata.conversion.convert(column, default_encoding="utf-8")
            for name, column in zip(names, frame.value, strict=True)
            if re.fullmatch(wanted, name)
        }
    )


def layout(dictionary: Path, names: Iterable[str]) -> Layout:
    """The places of `names`, in lower case, according to a Stata dictionary."""
    places = {
        name.lower(): (int(first), int(first) + int(width) - 1)
        for first, name, width in _ENTRY.findall(dictionary.read_text(encoding="latin-1"))
    }
    return {name: places[name] for name in names}


def fixed_width(path: Path, places: Layout) -> pd.DataFrame:
    """The fields of a gzipped file as numbers. A field that is blank, or no number, is missing."""
    lines = gzip.decompress(path.read_bytes()).decode("latin-1").splitlines()
    return pd.DataFrame(
        {
            name: pd.to_numeric([line[first - 1 : last] for line in lines], errors="coerce")
            for name, (first, last) in places.items()
        }
    )
