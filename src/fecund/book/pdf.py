"""Print the one-page build of the book with Chromium."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from fecund.errors import InputError

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --no-pdf-header-footer "
    "--generate-pdf-document-outline --virtual-time-budget=120000"
)


def find_browser() -> str:
    """The program that ``FECUND_BROWSER`` names, or a Chromium on the path."""
    given = os.environ.get("FECUND_BROWSER")
    found = next(filter(None, map(shutil.which, [given] if given else _NAMES)), None)
    if not found:
        raise InputError("no Chromium, Chrome or Edge found. Set FECUND_BROWSER to its path")
    return found


def print_book(site: Path, target: Path) -> None:
    """Print `site`, a ``singlehtml`` build, with every folded table open."""
    # Sphinx writes this page under book/, but points its images at the root.
    page = (site / "book" / "index.html").read_text("utf-8").replace('="../', '="')
    page = re.sub(r'(<a [^>]*)href="(?!#|https?:)[^"]*"', r"\1", page)  # a PDF has no downloads
    whole = site / "whole.html"
    whole.write_text(page.replace('<details class="more">', '<details class="more" open>'), "utf-8")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        places = [f"--user-data-dir={profile}", f"--print-to-pdf={target}", whole.as_uri()]
        run = subprocess.run(
            [find_browser(), *_FLAGS.split(), *as_root, *places], capture_output=True
        )
    if not target.is_file():
        raise InputError(
            f"the browser printed nothing: {run.stderr.decode(errors='replace')[-500:]}"
        )
