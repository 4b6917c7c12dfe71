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


def best(work, repeat=3):
    return min(timeit.repeat(work, number=1, repeat=repeat))


def run(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def report(what, ours, theirs, target):
    print(f"{what}: {ours:.3g} s / {theirs:.3g} s = {ours / theirs:.2f} ({target})", flush=True)


def notebooks(scratch):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
    bare = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(LIBRARIES)], metadata=kernel)
    nbformat.write(bare, scratch / "bare.ipynb")

    def execute(paths):
        return best(lambda: [run(BIN / "papermill", path, scratch / "out.ipynb") for path in paths])

    ours = execute([ROOT / "notebooks" / f"{paper}.ipynb" for paper in PAPERS])
    report(
        "Five notebooks / imports only", ours, execute([scratch / "bare.ipynb"] * 5), "at most 2"
    )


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
    ours = best(lambda: [status_simulation.simulate(row, 1.25, seed=rng) for row in rows], 20)
    for name, draw in (("NumPy's", rng.random), ("Python's", random.Random(0).random)):
        loop = best(lambda draw=draw: [plain_loop(row, draw) for row in rows])
        report(f"Loop with {name} generator / open-status simulation", loop, ours, "at least 50")


def lives(women=100_000):
    rng = np.random.default_rng(0)
    uniforms = best(lambda: [rng.random(women).size for _ in range(35 * 12)])
    ours = best(lambda: simulate(REALISTIC, women))
    report("100,000 lives / a uniform number per woman-month", ours, uniforms, "at most 5")


def survey(scratch):
    path, seconds = scratch / "women.dta", []
    command = BIN / "fecund", "survey", path, "--out", scratch, "--no-report"
    for women in (100_000, 1_000_000):
        needed = wide_stata.write(path, women)
        seconds.append(best(lambda: run(*command)))
        peak = int(run(sys.executable, "-c", PEAK, *command).split()[-1]) * 1024 / 1e6
        print(f"Survey of {women:,} women: peak memory {peak:.0f} MB", flush=True)
        if women == 100_000:
            reading = best(lambda needed=needed: pyreadstat.read_dta(str(path), usecols=needed))
            report("Survey command / pyreadstat", seconds[0], reading, "at most 1.5, in 600 MB")
    report("Ten times the women", seconds[1], seconds[0], "at most 12")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        status()
        lives()
        notebooks(Path(folder))
        survey(Path(folder))
