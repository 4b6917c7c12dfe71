"""The ``fecund`` command. Each subcommand imports only what it needs."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path
from typing import Any

from fecund import survey
from fecund.errors import InputError
from fecund.survey import writing
from fecund.tables import output
from fecund.tables.sheet import Hints

_HINTS = {
    "encoding": "a text file's code page, such as cp1251",
    "decimal": "point or comma",
    "dates": "dmy or mdy",
    "sheet": "a workbook's sheet",
}


def _say(text: str, stream: Any = None) -> None:
    """Print what the terminal can show of `text`, which may hold a label in any script."""
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), file=stream, flush=True)


def _survey(given: argparse.Namespace) -> None:
    names = writing.FILES[:1] if given.no_report else writing.FILES
    output.check_targets(given.out, names, (given.file, given.births))
    _say(f"Reading {given.file}")
    result = survey.analyse(
        given.file,
        by=given.by,
        columns=given.column,
        births=given.births,
        births_where=given.births_where,
        yes=given.yes,
        hints=Hints(**{name: getattr(given, name) for name in _HINTS}),
        **{setting.name: getattr(given, setting.name) for setting in fields(survey.Settings)},
    )
    _say(f"Read {len(result.survey.women):,} women")
    for remark in result.remarks:
        _say(remark, sys.stderr)
    for step, reason, women in result.left_out.to_numpy():
        _say(f"Left out of {step}: {women:,} ({reason})")
    for path in survey.write(result, given.out, report=not given.no_report):
        _say(f"Wrote {path}")
    if given.no_report and (stale := Path(given.out, writing.FILES[1])).exists():
        _say(f"warning: {stale} is from an earlier run", sys.stderr)


def _book(given: argparse.Namespace) -> None:
    from fecund.book.build import build

    for path in build(Path(given.out), given.pdf):
        _say(f"Wrote {path}")


def _copy(given: argparse.Namespace) -> None:
    from fecund.book.build import copy_notebooks

    _say(f"Wrote {len(copy_notebooks(Path(given.folder)))} files to {given.folder}")


def _remake(given: argparse.Namespace) -> None:
    from fecund.studies import remake

    output.check_targets(given.out, (), ())
    tables = remake.surveys(Path(given.folder)) if given.what == "surveys" else remake.simulations()
    content = {f"{name}.csv": output.csv_bytes(table) for name, table in tables.items()}
    for path in output.write(given.out, content):
        _say(f"Wrote {path}")


def _add_survey_options(command: argparse.ArgumentParser) -> None:
    add = command.add_argument
    add(
        "file", metavar="FILE", help="a row per woman: Stata, SPSS, CSV, Excel or Parquet, or a zip"
    )
    add("--out", metavar="DIR", required=True, help="folder for estimates.csv and report.html")
    add("--by", metavar="COLUMN", help="estimate for each value of this column")
    add("--column", metavar="ROLE=NAME", action="append", help="the file's name for a role")
    add("--yes", metavar="ROLE=CODE", action="append", help="the codes that mean yes")
    add("--births", metavar="FILE", help="a second file, with a row per birth")
    add(
        "--births-where", metavar="NAME=CODE", action="append", help="its rows that are live births"
    )
    add("--no-report", action="store_true", help="write estimates.csv alone")
    settings = command.add_argument_group("populations and models (lists take commas)")
    for setting in fields(survey.Settings):
        default = "" if setting.default is None else f" ({str(setting.default).strip('()')})"
        flag = "--" + setting.name.replace("_", "-")
        settings.add_argument(flag, metavar="X", help=setting.metadata["help"] + default)
    hints = command.add_argument_group("what a file may leave ambiguous")
    for name, meaning in _HINTS.items():
        hints.add_argument(f"--{name}", metavar="X", help=meaning)


def parser() -> argparse.ArgumentParser:
    """Every command and option."""
    top = argparse.ArgumentParser(
        "fecund", description="Five classic fertility methods, recomputed."
    )
    top.add_argument("--version", action="version", version=version("fecund"))
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Any, meaning: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=meaning, description=meaning, allow_abbrev=False)
        added.set_defaults(run=run)
        return added

    book = command("book", _book, "execute the notebooks and build the book")
    book.add_argument("--out", metavar="DIR", default="_build", help="folder to build in (_build)")
    book.add_argument("--pdf", action="store_true", help="also print the book with Chromium")
    _add_survey_options(command("survey", _survey, "run every method that a survey can feed"))
    copy = command("copy", _copy, "copy the notebooks and example tables into a folder")
    copy.add_argument("folder", metavar="DIR")
    remake = command("remake", _remake, "remake the stored tables of the long studies")
    remake.add_argument("what", choices=("simulations", "surveys"))
    remake.add_argument(
        "--from", dest="folder", metavar="DIR", default=".", help="the survey files"
    )
    remake.add_argument("--out", metavar="DIR", default="_build/data", help="default: _build/data")
    return top


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    given = parser().parse_args(arguments)
    try:
        given.run(given)
    except (InputError, OSError) as error:
        _say(f"fecund: {error}", sys.stderr)
        return 1
    except KeyboardInterrupt:
        _say("fecund: interrupted; earlier results are unchanged", sys.stderr)
        return 130
    return 0
