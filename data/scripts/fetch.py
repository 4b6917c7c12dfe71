"""Download the public files, and check that each is the one from which the tables were made."""

from collections.abc import Sequence
from pathlib import Path

import pooch
import requests

from data.scripts.sources import SOURCES, File, Source
from fecund.errors import InputError

GITHUB = "https://raw.githubusercontent.com"
TIMEOUT = 60  # seconds without an answer


def _fault(path: Path, file: File) -> str:
    """What is wrong with the copy at `path`, if anything."""
    if not path.is_file():
        return "missing"
    if (size := path.stat().st_size) < file.size:
        return f"cut short or altered: {size:,} bytes where there should be {file.size:,}"
    if pooch.file_hash(str(path)) != file.sha256:
        return f"altered: its SHA-256 checksum is not {file.sha256}"
    return ""


def check(folder: Path, sources: Sequence[Source] = SOURCES, server: str = GITHUB) -> None:
    """Raise an error that names every file in `folder` that is missing, cut or altered."""
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder of source files")
    faults = [
        f"{folder / file.name} is {fault}. The right file is at {_address(server, source, file)}"
        for source in sources
        for file in source.files
        if (fault := _fault(folder / file.name, file))
    ]
    if faults:
        raise InputError("\n".join(faults))


def _address(server: str, source: Source, file: File) -> str:
    return f"{server.rstrip('/')}/{source.repository}/{source.commit}/{file.path}"


def download(folder: Path, server: str, sources: Sequence[Source] = SOURCES) -> None:
    """Download the files that `folder` lacks. A file gets its name only once it is whole."""
    for source in sources:
        for file in source.files:
            path, address = folder / file.name, _address(server, source, file)
            if path.exists():
                if fault := _fault(path, file):
                    raise InputError(f"{path} is {fault}. Delete it, and it will be downloaded")
                continue
            downloader = pooch.HTTPDownloader(progressbar=True, timeout=TIMEOUT)
            try:
                pooch.retrieve(address, file.sha256, file.name, folder, downloader=downloader)
            except requests.RequestException as cause:
                raise InputError(
                    f"could not download {address}: {cause}\n"
                    "If you have the files, name their folder in FECUND_SOURCES"
                ) from cause
            except ValueError as cause:
                raise InputError(
                    f"{address} arrived cut short or altered, and was not kept: "
                    f"its SHA-256 checksum is not {file.sha256}"
                ) from cause
