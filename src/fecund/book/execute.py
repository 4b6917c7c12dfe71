"""Execute notebooks with papermill. ``python -m fecund.book.execute DIR`` does so in place."""

import sys
from pathlib import Path

import nbformat
import papermill
from traitlets.config import Config

from fecund.errors import InputError
from fecund.tables import output

# With these, the kernel does not warn of its plain connection or log its own shutdown.
_CONFIG = Config({"KernelManager": {"transport_encryption": "auto"}})


def execute(path: Path) -> None:
    """Run a notebook and store its outputs, without the times and paths that papermill records."""
    try:
        notebook = papermill.execute_notebook(
            str(path),
            None,
            cwd=path.parent,
            progress_bar=False,
            config=_CONFIG,
            extra_arguments=["--log-level=CRITICAL"],
        )
    except papermill.PapermillExecutionError as error:
        raise InputError(
            f"{path.name}, cell {error.exec_count}: {error.ename} {error.evalue}\n{error.source}"
        ) from None
    for cell in notebook.cells:
        # A warning names files of this machine, and the build is strict.
        if noise := [x.text for x in cell.get("outputs", ()) if x.get("name") == "stderr"]:
            raise InputError(f"{path.name}, cell {cell.execution_count}: {noise[0]}")
        cell.metadata = {"tags": cell.metadata.tags} if cell.metadata.get("tags") else {}
    notebook.metadata = {
        "kernelspec": notebook.metadata.kernelspec,
        "language_info": {"name": "python", "file_extension": ".py", "pygments_lexer": "ipython3"},
    }
    output.write(path.parent, {path.name: (nbformat.writes(notebook) + "\n").encode()})


def execute_all(folder: Path) -> None:
    """Run every notebook in `folder`, saying which."""
    paths = sorted(folder.glob("*.ipynb"))
    for number, path in enumerate(paths, 1):
        print(f"[{number}/{len(paths)}] Executing {path.name}", flush=True)
        execute(path)


if __name__ == "__main__":
    execute_all(Path(sys.argv[1]).resolve())
