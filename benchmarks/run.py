"""Speed and memory, each as a ratio within this run. It needs Linux and 5 GB of scratch space."""

import random
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import nbformat
import numpy as np
import pyreadstat
import wide_stata

from fecund import PAPERS
from fecund.models import status_simulation
from fecund.paths import ROOT
from fecund.replication import status_inputs
from fecund.simulation import REALISTIC, simulate

BIN = Path(sys.executable).parent
LIBRARIES = "import numpy, pandas, scipy.optimize, scipy.special, matplotlib.figure"
# A small go-between, since a child of this large process would inherit its peak memory.
PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def best(*works, repeat=3):
    """The shortest time of each, taken in turns so that a busy moment hits them alike."""
    return np.min(
        [[timeit.timeit(work, number=1) for work in works] for _ in range(repeat)], axis=0
    )


def run(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def report(what, ours, theirs, target):
    print(f"{what}: {ours:.3g} s / {theirs:.3g} s = {ours / theirs:.2f} ({target})", flush=True)


def notebooks(scratch):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
    bare = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(LIBRARIES)], metadata=kernel)
    nbformat.write(bare, scratch / "bare.ipynb")

    def execute(paths):
        return lambda: [run(BIN / "papermill", path, scratch / "out.ipynb") for path in paths]

    ours = execute([ROOT / "notebooks" / f"{paper}.ipynb" for paper in PAPERS])
    seconds = best(ours, execute([scratch / "bare.ipynb"] * 5))
    report("Five notebooks / imports only", *seconds, "at most 2")


def plain_loop(schedule, draw):
    """The paper's procedure, a woman at a time."""
    counts = np.zeros((status_simulation.RUNS, len(schedule.ages), 3), dtype=int)
    for number in range(status_simulation.RUNS):
        for age, (rate, women) in enumerate(zip(schedule.rates, schedule.women, strict=True)):
            for _ in range(women):
                if draw() < rate and draw() < 0.5:
                    counts[number, age, 0] += 1
                elif draw() < rate and draw() < 0.75:
                    counts[number, age, 1] += 1
                else:
                    counts[number, age, 2] += 1
    return counts


def status():
    rows, rng = status_inputs.independent(), np.random.default_rng(0)
    for name, draw in (("NumPy's", rng.random), ("Python's", random.Random(0).random)):
        seconds = best(
            lambda draw=draw: [plain_loop(row, draw) for row in rows],
            lambda: [status_simulation.simulate(row, 1.25, seed=rng) for row in rows],
            repeat=10,
        )
        report(f"Loop with {name} generator / open-status simulation", *seconds, "at least 50")


def lives(women=100_000):
    rng = np.random.default_rng(0)
    seconds = best(
        lambda: simulate(REALISTIC, women), lambda: [rng.random(women).size for _ in range(35 * 12)]
    )
    report("100,000 lives / a uniform number per woman-month", *seconds, "at most 5")


def survey(scratch):
    small, large = scratch / "small.dta", scratch / "large.dta"
    needed = wide_stata.write(small, 100_000)
    wide_stata.write(large, 1_000_000)
    command = BIN / "fecund", "survey", "--out", scratch, "--no-report"
    ours, reading, tenfold = best(
        lambda: run(*command, small),
        lambda: pyreadstat.read_dta(str(small), usecols=needed),
        lambda: run(*command, large),
        repeat=5,
    )
    report("Survey command / pyreadstat", ours, reading, "at most 1.5")
    report("Ten times the women", tenfold, ours, "at most 12")
    peaks = [run(sys.executable, "-c", PEAK, *command, path).split()[-1] for path in (small, large)]
    print(
        "Peak memory: {:.0f} MB (under 600), and {:.0f} MB".format(
            *(int(x) * 1024 / 1e6 for x in peaks)
        )
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        status()
        lives()
        notebooks(Path(folder))
        survey(Path(folder))
