"""Execute notebooks with papermill, and gather the ledger from them.

``python -m fecund.book.execute [NAME ...]`` does so in the checkout.
"""

import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import nbformat
import papermill
from papermill.execute import remove_error_markers
from traitlets.config import Config

from fecund import PAPERS
from fecund.errors import InputError
from fecund.paths import ROOT
from fecund.replication.expected import DiffersFromPublished
from fecund.replication.ledger import gather
from fecund.tables import output

# With these, the kernel does not warn of its plain connection or log its own shutdown.
_CONFIG = Config({"KernelManager": {"transport_encryption": "auto"}})


def _run(path: Path, may_differ: bool) -> nbformat.NotebookNode:
    with tempfile.TemporaryDirectory() as scratch:
        run = Path(scratch, path.name)
        try:
            return papermill.execute_notebook(
                str(path),
                str(run),
                cwd=path.parent,
                progress_bar=False,
                request_save_on_cell_execute=False,
                config=_CONFIG,
                extra_arguments=["--log-level=CRITICAL"],
            )
        except papermill.PapermillExecutionError as error:
            if not (may_differ and error.ename == DiffersFromPublished.__name__):
                place = f"{path.name}, cell {error.exec_count}"
                raise InputError(f"{place}: {error.ename} {error.evalue}\n{error.source}") from None
        notebook = remove_error_markers(nbformat.read(run, 4))
    for cell in notebook.cells:
        if "outputs" in cell:  # the traceback names files of this machine
            cell.outputs = [x for x in cell.outputs if x.output_type != "error"]
    return notebook


def execute(path: Path, may_differ: bool = False) -> None:
    """Run a notebook and store its outputs, without the times and paths that papermill records.

    If its check against print fails, nothing is stored unless it `may_differ`.
    """
    notebook = _run(path, may_differ)
    for number, cell in enumerate(notebook.cells):
        # A warning names files of this machine, and the build is strict.
        if noise := [x.text for x in cell.get("outputs", ()) if x.get("name") == "stderr"]:
            raise InputError(f"{path.name}, cell {cell.execution_count}: {noise[0]}")
        cell.id = f"cell-{number}"
        cell.metadata = {"tags": cell.metadata.tags} if cell.metadata.get("tags") else {}
    notebook.metadata = {
        "kernelspec": notebook.metadata.kernelspec,
        "language_info": {"name": "python", "file_extension": ".py", "pygments_lexer": "ipython3"},
    }
    output.write(path.parent, {path.name: (nbformat.writes(notebook) + "\n").encode()})


def execute_all(root: Path, names: Sequence[str] = (), may_differ: bool = False) -> None:
    """Run the notebooks named, or all, and write what they recorded into ``data/derived``."""
    folder = root / "notebooks"
    # The other notebooks may read what the five papers' notebooks record.
    others = sorted({path.stem for path in folder.glob("*.ipynb")} - set(PAPERS))
    names = names or [*PAPERS, *others]
    for number, name in enumerate(names, 1):
        print(f"[{number}/{len(names)}] Executing {name}.ipynb", flush=True)
        execute(folder / f"{name}.ipynb", may_differ)
    tables = {f"{name}.csv": output.csv_bytes(rows) for name, rows in gather(folder).items()}
    output.write(root / "data" / "derived", tables)


if __name__ == "__main__":
    execute_all(ROOT, sys.argv[1:])
