"""Speed and memory, as ratios within this run. It needs Linux and 5 GB of scratch space."""

import argparse
import compileall
import contextlib
import random
import subprocess
import sys
import tempfile
import time
import timeit
from pathlib import Path

import national
import nbformat
import numpy as np
import pandas as pd
import psutil
import pyreadstat
import wide_stata

from fecund import PAPERS
from fecund.models import status_simulation
from fecund.own_tables.schedules import schedules
from fecund.paths import DATA, ROOT
from fecund.replication import published
from fecund.simulation import REALISTIC, simulate

BIN = Path(sys.executable).parent
LIBRARIES = "import numpy, pandas, scipy.optimize, scipy.special, matplotlib.figure"


def best(*works, repeat=3):
    """The shortest time of each, taken in turns so that a busy moment hits them alike."""
    return np.min(
        [[timeit.timeit(work, number=1) for work in works] for _ in range(repeat)], axis=0
    )


def run(*command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def ratio(what, ours, theirs, target=""):
    seconds = {"seconds": f"{ours:.3g}", "other_seconds": f"{theirs:.3g}"}
    return {"measure": what, "value": round(ours / theirs, 2), "target": target, **seconds}


def watched(*command):
    """A command's seconds, and the peak megabytes of each of its processes added together."""
    start, peaks = time.perf_counter(), {}
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with contextlib.suppress(psutil.Error, OSError, IndexError):  # one has just ended
                parent = psutil.Process(process.pid)
                for each in (parent, *parent.children(recursive=True)):
                    status = Path(f"/proc/{each.pid}/status").read_text()
                    peaks[each.pid] = int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(min(0.02 + (time.perf_counter() - start) / 50, 0.5))
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - start, sum(peaks.values())


def peak(what, megabytes, target=""):
    return {"measure": f"Peak MB: {what}", "value": round(megabytes), "target": target}


def notebooks(scratch):
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python", "language": "python"}}
    bare = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(LIBRARIES)], metadata=kernel)
    nbformat.write(bare, scratch / "bare.ipynb")

    def execute(path):
        return lambda: run(BIN / "papermill", path, scratch / "out.ipynb")

    execute(scratch / "bare.ipynb")()  # the first start of a kernel is the slowest
    # Each notebook beside a bare one, so that both meet the same load on the machine.
    paths = [ROOT / "notebooks" / f"{paper}.ipynb" for paper in PAPERS]
    seconds = sum(best(execute(path), execute(scratch / "bare.ipynb"), repeat=1) for path in paths)
    yield ratio("Five notebooks / imports only", *seconds, "at most 2.5")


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
    """Every row of the open-status paper's Table 1."""
    patterns = schedules(DATA / "inputs" / "india_schedules.csv")[0]
    printed = published.table("open_status_table_1")
    rows = [
        patterns[year].scaled(float(tmfr) / patterns[year].rates.sum())
        for year, tmfr in zip(printed.year, printed.TMFR, strict=True)
    ]
    rng = np.random.default_rng(0)
    loops = ("NumPy's", rng.random, "at least 50"), ("Python's", random.Random(0).random, "")
    for name, draw, target in loops:
        seconds = best(
            lambda draw=draw: [plain_loop(row, draw) for row in rows],
            lambda: [status_simulation.simulate(row, 1.25, seed=rng) for row in rows],
            repeat=10,
        )
        yield ratio(f"Loop with {name} generator / open-status simulation", *seconds, target)


def lives(women=100_000):
    rng = np.random.default_rng(0)
    seconds = best(
        lambda: simulate(REALISTIC, women), lambda: [rng.random(women).size for _ in range(35 * 12)]
    )
    yield ratio("100000 lives / a uniform number per woman-month", *seconds, "at most 5")


def wide(scratch):
    small, large = scratch / "small.dta", scratch / "large.dta"
    needed = wide_stata.write(small, 100_000)
    wide_stata.write(large, 1_000_000)
    command = BIN / "fecund", "survey", "--out", scratch, "--no-report"
    papers_only = *command, "--only", ",".join(PAPERS)
    papers, default, reading = best(
        lambda: run(*papers_only, small),
        lambda: run(*command, small),
        lambda: pyreadstat.read_dta(str(small), usecols=needed),
        repeat=2,
    )
    yield ratio("The five papers on 100000 women / pyreadstat", papers, reading, "at most 0.7")
    yield ratio("Every method on 100000 women / pyreadstat", default, reading, "at most 0.8")
    yield peak("the five papers on 100000 women", watched(*papers_only, small)[1], "at most 308")
    yield peak("every method on 100000 women", watched(*command, small)[1])
    tenfold, megabytes = watched(*command, large)
    yield peak("every method on 1000000 women", megabytes)
    yield ratio("Ten times the women", tenfold, default, "at most 10")


def nation(scratch):
    file = scratch / "national.dta"
    national.write(file)
    command = BIN / "fecund", "survey", file, "--out", scratch, "--no-report"

    def read():
        return timeit.timeit(lambda: pyreadstat.read_dta(str(file)), number=1)

    # A run of minutes meets every load on the machine, so it is set against the median read.
    reads, wholes = zip(*((read(), watched(*command)) for _ in range(3)), strict=True)
    districts = watched(*command, "--by", "sdist")
    reads += tuple(read() for _ in range(2))
    for what, runs, times, most in (
        (f"{national.WOMEN} women", wholes, 3, 1000),
        (f"{national.DISTRICTS} districts", [districts], 30, 2000),
    ):
        seconds, megabytes = zip(*runs, strict=True)
        name, seconds = f"Every method on {what}", np.median(seconds)
        yield ratio(f"{name} / pyreadstat", seconds, np.median(reads), f"at most {times}")
        yield ratio(f"{name} / pyreadstat's fastest read", seconds, min(reads))
        yield peak(f"every method on {what}", max(megabytes), f"at most {most}")


def regions(scratch, file):
    command = BIN / "fecund", "survey", file, "--out", scratch
    seconds = best(
        lambda: run(*command, "--by", "region"), lambda: run(*command, "--no-report"), repeat=2
    )
    yield ratio("ENADID 2014 by region with its report / whole without", *seconds, "at most 4")


PARTS = {
    "simulations": lambda _: [*status(), *lives()],
    "notebooks": notebooks,
    "wide": wide,
    "national": nation,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--enadid", metavar="FILE", help="ENADID 2014, with a column `region`")
    parser.add_argument("--out", metavar="CSV", default=Path(__file__).with_name("results.csv"))
    parser.add_argument("--only", nargs="+", choices=PARTS, help="renew only these parts' rows")
    given, rows = parser.parse_args(), {}
    if given.only and Path(given.out).exists():
        rows = {row["measure"]: row for row in pd.read_csv(given.out, dtype=str).to_dict("records")}
    compileall.compile_dir(ROOT / "src", quiet=1)  # as an installed package and its libraries are
    with tempfile.TemporaryDirectory() as folder:
        parts = [PARTS[name](Path(folder)) for name in given.only or PARTS]
        parts += [regions(Path(folder), given.enadid)] if given.enadid else []
        for row in (row for part in parts for row in part):
            print(*row.values(), sep="  ", flush=True)
            rows[row["measure"]] = row
            pd.DataFrame(rows.values(), dtype=object).to_csv(given.out, index=False)


if __name__ == "__main__":
    main()
