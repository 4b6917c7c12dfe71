"""Open any supported file, zipped or not, and load only the columns asked for."""

import re
import shutil
import tempfile
import zipfile
from os import PathLike
from pathlib import Path, PurePosixPath
from typing import TypeAlias

import pandas as pd

from fecund import limits
from fecund.errors import InputError
from fecund.tables import binary, text
from fecund.tables.grid import Request
from fecund.tables.sheet import Hints, Sheet

Source: TypeAlias = str | PathLike[str] | pd.DataFrame

_READERS = {
    ".dta": binary.stata,
    ".sav": binary.spss,
    ".zsav": binary.spss,
    ".parquet": binary.parquet,
    ".pq": binary.parquet,
    ".csv": text.read,
    ".tsv": text.read,
    **dict.fromkeys((".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"), binary.workbook),
}


def _data_member(archive: zipfile.ZipFile, source: str) -> str:
    names = [n for n in archive.namelist() if not re.search(r"(^|/)(__MACOSX|\.[^/.])", n)]
    found = [name for name in names if PurePosixPath(name).suffix.lower() in _READERS]
    statistical = [name for name in found if name.lower().endswith((".dta", ".sav"))]
    women = [name for name in found if re.match(r"(?i)[a-z]{2}ir\w{4}\.", PurePosixPath(name).name)]
    for candidates in (found, statistical, women):
        if len(candidates) == 1:
            return candidates[0]
    raise InputError(
        f"{source}: the archive must hold one Stata, SPSS, CSV, Excel or Parquet file, "
        f"and holds {found or 'none'}. Unzip it and name the file"
    )


def _read_file(path: Path, source: str, request: Request, hints: Hints, most_bytes: float) -> Sheet:
    suffix, size = path.suffix.lower(), path.stat().st_size
    if suffix in (".zip", ".xlsx", ".xlsm", ".xlsb", ".ods"):
        with zipfile.ZipFile(path) as archive:
            size = sum(member.file_size for member in archive.infolist())
    if size > most_bytes:
        raise InputError(
            f"{source}: {size / 1e6:,.0f} MB is over the limit of {most_bytes / 1e6:,.0f} MB"
        )
    if suffix != ".zip":
        return _READERS.get(suffix, text.read)(path, source, request, hints)
    with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory() as folder:
        member = _data_member(archive, source)
        copy = Path(folder, "data" + PurePosixPath(member).suffix)
        with archive.open(member) as packed, copy.open("wb") as unpacked:
            shutil.copyfileobj(packed, unpacked)
        return _read_file(copy, f"{source}/{member}", request, hints, most_bytes)


def read(
    file: Source,
    request: Request,
    hints: Hints,
    most_bytes: float = limits.UNZIPPED_GIGABYTES * 1e9,
) -> Sheet:
    """Read a file by the ending of its name (any other ending is text), or take a DataFrame."""
    if isinstance(file, pd.DataFrame):
        cells = file.rename(columns=str).set_axis(pd.RangeIndex(1, len(file) + 1))
        request.check_size("the table", len(cells))
        sheet = Sheet("the table", cells[request.columns("the table", list(cells))], hints)
    else:
        path = Path(str(file)).expanduser()
        if not path.is_file():
            raise InputError(
                f"{file}: {'a folder, not a file' if path.is_dir() else 'no such file'}"
            )
        try:
            sheet = _read_file(path, str(file), request, hints, most_bytes)
        except InputError:
            raise
        except Exception as cause:  # five libraries, each with errors of its own
            raise InputError(f"{file}: cannot be read as a {path.suffix} file ({cause})") from cause
    if not len(sheet):
        raise InputError(f"{sheet.source}: no rows under the header")
    return sheet
