"""Stata, SPSS, Parquet and Excel files. Each library is imported only when its format is met."""

from pathlib import Path
from typing import Any

import pandas as pd

from fecund.errors import InputError
from fecund.tables import grid
from fecund.tables.sheet import Hints, Sheet

_STATA_MONTH_0_AS_CMC = 721


def _numbered(columns: dict[str, Any]) -> pd.DataFrame:
    cells = pd.DataFrame(columns, copy=False)
    return cells.set_axis(pd.RangeIndex(1, len(cells) + 1))


def _from_polars(table: Any) -> pd.DataFrame:
    return _numbered({column.name: column.to_numpy() for column in table.get_columns()})


def _described(reader: Any, path: Path, source: str, request: grid.Request, hints: Hints) -> Any:
    """A Stata or SPSS file's metadata, the chosen columns, and the encoding that read them."""
    encoding = hints.encoding
    try:
        meta = reader(str(path), metadataonly=True, output_format="dict", encoding=encoding)[1]
    except Exception:
        # Old files often hold Windows labels without saying so. Any other fault recurs here.
        encoding = "latin1"
        meta = reader(str(path), metadataonly=True, output_format="dict", encoding=encoding)[1]
    request.check_size(source, meta.number_rows or 0)
    return meta, request.columns(source, meta.column_names), encoding


def stata(path: Path, source: str, request: grid.Request, hints: Hints) -> Sheet:
    """Labels come from pyreadstat, and values from polars-readstat, which is far faster."""
    import polars_readstat
    import pyreadstat

    meta, chosen, encoding = _described(pyreadstat.read_dta, path, source, request, hints)
    formats = meta.original_variable_types
    monthly = [name for name in chosen if formats[name].startswith("%tm")]
    # Text needs pyreadstat's choice of encoding, and monthly dates its raw numbers.
    slow = [n for n in chosen if n in monthly or meta.readstat_variable_types[n] == "string"]
    cells = pd.DataFrame()
    if fast := [name for name in chosen if name not in slow]:
        scan = polars_readstat.scan_readstat(str(path.resolve()), preserve_order=True)
        cells = _from_polars(scan.select(fast).collect())
    if slow:
        columns = pyreadstat.read_dta(
            str(path), usecols=slow, encoding=encoding, disable_datetime_conversion=True
        )[0]
        cells = pd.concat([cells, _numbered(dict(columns.items()))], axis=1)
    for name in monthly:
        cells[name] = cells[name].astype(float) + _STATA_MONTH_0_AS_CMC
    if len(cells) != meta.number_rows:
        raise InputError(f"{source}: cut short, at {len(cells)} of its {meta.number_rows} rows")
    return Sheet(source, cells, hints, value_labels=meta.variable_value_labels)


def spss(path: Path, source: str, request: grid.Request, hints: Hints) -> Sheet:
    """User-missing codes are kept, since a date that is unknown is not an event that never was."""
    import pyreadstat

    meta, chosen, encoding = _described(pyreadstat.read_sav, path, source, request, hints)
    columns = pyreadstat.read_sav(str(path), usecols=chosen, user_missing=True, encoding=encoding)[
        0
    ]
    cells = _numbered(dict(columns.items()))
    return Sheet(source, cells, hints, value_labels=meta.variable_value_labels)


def parquet(path: Path, source: str, request: grid.Request, hints: Hints) -> Sheet:
    """Only the chosen columns are decoded."""
    import polars

    scan = polars.scan_parquet(path.resolve(), glob=False)
    request.check_size(source, scan.select(polars.len()).collect().item())
    chosen = request.columns(source, scan.collect_schema().names())
    return Sheet(source, _from_polars(scan.select(chosen).collect()), hints)


def workbook(path: Path, source: str, request: grid.Request, hints: Hints) -> Sheet:
    """Read the one sheet that has the wanted header, or the sheet named."""
    from python_calamine import CalamineWorkbook

    with CalamineWorkbook.from_path(str(path)) as book:
        if hints.sheet is not None and str(hints.sheet) not in book.sheet_names:
            raise InputError(f"{source}: no sheet {hints.sheet!r} among {book.sheet_names}")
        names = book.sheet_names if hints.sheet is None else [str(hints.sheet)]
        sheets = {
            name: list(enumerate(book.get_sheet_by_name(name).to_python(skip_empty_area=False), 1))
            for name in names
        }
    headers = {name: grid.find_header(rows, request) for name, rows in sheets.items()}
    name = max(headers, key=lambda candidate: headers[candidate][0])
    (matches, _), position = headers[name]
    rivals = [other for other, ((score, _), _) in headers.items() if score == matches > 0]
    if len(rivals) > 1:
        raise InputError(f"{source}: the sheets {rivals} all have the columns; set sheet to one")
    source, notices = f"{source} (sheet {name})", list[str]()
    cells = grid.collect(source, iter(sheets[name][position:]), request, notices, delimited=False)
    return Sheet(source, cells, hints, notices=notices)
