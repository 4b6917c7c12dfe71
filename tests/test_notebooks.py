"""What nbval does not check: that outputs are stored, and that the documented commands work."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from fecund import PAPERS
from fecund.book.build import copy_notebooks
from fecund.paths import ROOT

NOTEBOOKS = (*PAPERS, "findings", "survey")


def notebook(name):
    return nbformat.read(ROOT / "notebooks" / f"{name}.ipynb", 4)


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)\n```", text, re.DOTALL)


def guide(name, language="bash"):
    return blocks((ROOT / "book" / f"{name}.md").read_text("utf-8"), language)


def run(command, folder):
    program, *arguments = shlex.split(command)
    return subprocess.run(
        [Path(sys.executable).with_name(program), *arguments],
        cwd=folder,
        capture_output=True,
        encoding="utf-8",
        env={**os.environ, "PYTHONUTF8": "1"},
    )


@pytest.fixture
def folder(tmp_path):
    copy_notebooks(tmp_path)
    return tmp_path


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_every_cell_was_executed_in_order_and_left_its_output(name):
    cells = [cell for cell in notebook(name).cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert all(cell.outputs or cell.metadata.get("tags") == ["parameters"] for cell in cells)
    assert {output.output_type for cell in cells for output in cell.outputs} == {"display_data"}


@pytest.mark.parametrize("paper", PAPERS)
def test_each_chapters_command_speaks_of_the_readers_table_alone(paper, folder):
    (command,) = blocks("\n".join(cell.source for cell in notebook(paper).cells), "bash")
    done = run(command, folder)
    assert done.returncode == 0, done.stderr
    estimates = pd.read_csv(folder / "results" / "estimates.csv")
    assert set(estimates.paper) == {paper}
    found = estimates.dropna(subset="estimate")
    assert len(found) and ((found.lower <= found.estimate) & (found.estimate <= found.upper)).all()
    cells = nbformat.read(folder / "out.ipynb", 4).cells
    shown = str([cell.get("outputs", cell.source) for cell in cells])
    assert not re.search("Varanasi|India|printed|recomputed|replication", shown)


def test_a_schedule_is_simulated(folder):
    options = "-p schedule data/examples/open_status_schedule.csv"
    assert run(f"papermill notebooks/open_status.ipynb out.ipynb {options}", folder).returncode == 0
    estimates = pd.read_csv(folder / "estimates.csv")
    assert estimates.n[0] == 5000 and "age=40+" in set(estimates.group)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-p yeras 5", "'yeras' is not a parameter. Did you mean years?"),
        ("-p data data/examples/open_status.csv", "no column 'births', 'women'"),
        ("-p data data/examples/birth_counts.csv -p years 1", "must exceed the longest h"),
    ],
)
def test_mistakes_stop_the_run_with_a_plain_message(options, message, folder):
    done = run(
        f"papermill notebooks/birth_counts.ipynb out.ipynb {options} -p output_dir results", folder
    )
    assert done.returncode and message in done.stderr.strip().splitlines()[-1]
    assert not (folder / "results").exists()


def test_the_guide_to_your_own_data(tmp_path):
    for command in guide("own_data"):
        done = run(command, tmp_path)
        assert done.returncode == 0, done.stderr
    by_notebook = (tmp_path / "results" / "estimates.csv").read_bytes()
    (tmp_path / "results" / "report.html").unlink()
    (script,) = guide("own_data", "python")
    assert "tfr" in run(f"python -c {shlex.quote(script)}", tmp_path).stdout
    assert (tmp_path / "results" / "estimates.csv").read_bytes() == by_notebook
    assert (tmp_path / "results" / "report.html").is_file()


@pytest.mark.parametrize("command", guide("survey_files"), ids=lambda command: command.split()[2])
def test_the_commands_for_the_real_surveys(command, real_data, tmp_path):
    for file in real_data.iterdir():
        (tmp_path / file.name).write_bytes(file.read_bytes())
    done = run(command, tmp_path)
    assert done.returncode == 0, done.stderr
    assert "age_parity" in set(pd.read_csv(next(tmp_path.glob("*/estimates.csv"))).method)
