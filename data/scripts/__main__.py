"""Download and prepare the public files, and remake the stored tables that rest on them.

FECUND_SOURCES names a folder that already holds the files, so that nothing is downloaded.
FECUND_SERVER names a server to use in place of GitHub's, with the same paths.
"""

import argparse
import os
import sys
from pathlib import Path

from data.scripts import fetch, prepare, storing, studies
from data.scripts.sources import SOURCES
from fecund.errors import InputError
from fecund.paths import DATA, ROOT
from fecund.tables import output

RECORDS = ROOT / "_records"  # which git ignores


def _source_folder() -> Path:
    print("These files belong to others. Read their owners' terms before you use them.")
    for source in SOURCES:
        print(f"\n{source.title} (GitHub, {source.repository})\n  {source.terms}")
    print(flush=True)
    if given := os.environ.get("FECUND_SOURCES"):
        folder = Path(given).expanduser()
    else:
        folder = RECORDS / "downloads"
        fetch.download(folder, os.environ.get("FECUND_SERVER") or fetch.GITHUB)
    fetch.check(folder)
    print(f"The checksums of all the files in {folder} are right.", flush=True)
    return folder


def run(check: bool) -> None:
    """Store the tables that have changed, or with `check`, raise an error if any has."""
    counts = prepare.files(_source_folder(), RECORDS / "prepared")
    for name, rows in counts.groupby("file", sort=False):
        print(f"{name}:", *rows.what + rows["count"].map(": {:,}".format), sep="\n  ", flush=True)
    tables = {"derived/preparation": counts} | studies.tables(RECORDS / "prepared", not check)
    tables = {f"{name}.csv": table for name, table in tables.items()}
    changes = {name: x for name in tables if (x := storing.difference(tables[name], DATA / name))}
    listed = "".join(f"\n  data/{name}: {change}" for name, change in changes.items())
    if not changes:
        print(f"All {len(tables)} tables agree with the stored ones. Nothing was changed.")
    elif check:
        raise InputError(f"these tables differ from the stored ones by more than rounding:{listed}")
    else:
        output.write(DATA, {name: output.csv_bytes(tables[name]) for name in changes})
        print(f"Stored {len(changes)} of {len(tables)} tables anew:{listed}")
        print("Run `make notebooks` to bring the chapters up to date.")


def main(arguments: list[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    parser = argparse.ArgumentParser("python -m data.scripts", description=__doc__)
    parser.add_argument("--check", action="store_true", help="store nothing; fail on a difference")
    try:
        run(parser.parse_args(arguments).check)
    except (InputError, OSError) as error:
        print(f"make data: {error}\nThe stored tables are unchanged.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("make data: interrupted. The stored tables are unchanged.", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
