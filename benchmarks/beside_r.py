"""Time whole processes in turns beside R, and print the table of docs/performance.md.

Needs Rscript with data.table, and a Unix. Name jobs to run only those.
The exit status is 1 if a target is missed.
"""

import argparse
import os
import pty
import random
import shutil
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

HERE = Path(__file__).resolve().parent
MANYCORR = os.path.join(sysconfig.get_path("scripts"), "manycorr")
# As after pip install, Python reads compiled modules, and buffers its output.
ENVIRONMENT = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONUNBUFFERED": ""}
ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}  # An idle one spins, which counts as CPU time.
SAMPLE = (HERE.parent / "data/larzelere.txt").read_text().splitlines()[-1].split(",")
HOLM = "--report compare --procedure holm --format csv"
SECONDS_FOR_A_JOB = 30  # after which it stops at three turns


def coefficients(count, spelled="{:.4f}".format):
    """As from samples of 200: nine in ten have rho = 0, and the rest rho = .3."""
    draw = random.Random(count).gauss
    return (spelled(draw(0.3, 0.065) if at % 10 == 0 else draw(0, 0.071)) for at in range(count))


def adjusting(values, n, method="holm", flags=""):
    # Written a line at a time: a child's peak memory is never counted below its parent's.
    with open("r.txt", "w") as file:
        file.writelines(f"{value}\n" for value in values)
    ours = [MANYCORR, "r.txt", "-n", str(n), *flags.split()]
    return ours, ["Rscript", HERE / "adjust.R", "r.txt", str(n), method]


def printout(count, spelled="{:.4f}".format):
    return adjusting(coefficients(count, spelled), 200)


def hommel(count):
    flags = "--report compare --procedure hommel --format csv"
    return adjusting(coefficients(count), 200, "hommel", flags)


def raw_data(cases, variables, reader="fread", coefficient="pearson"):
    """Three decimals and 2% gaps. Every fourth variable shares a factor, with rho = .2."""
    draw = random.Random(cases)
    with open("raw.csv", "w") as file:
        print(*(f"v{at}" for at in range(variables)), sep=",", file=file)
        for _ in range(cases):
            factor = draw.gauss(0, 5)
            values = (draw.gauss(50 if at % 4 else 50 + factor, 10) for at in range(variables))
            file.write(",".join(f"{x:.3f}" * (draw.random() > 0.02) for x in values) + "\n")
    ours = [MANYCORR, "raw.csv", "--coefficient", coefficient, *HOLM.split()]
    return ours, ["Rscript", HERE / "raw.R", "raw.csv", reader, coefficient]


def simulation(replications):
    flags = f"--variables 6 -n 100 --seed 1 --replications {replications}"
    ours = [MANYCORR, "simulate", *flags.split(), "--procedure", "bonferroni,holm,hochberg,hommel"]
    return ours, ["Rscript", HERE / "simulate.R", str(replications)]


class Job(NamedTuple):
    title: str
    commands: Callable  # writes the input of a size, and gives our command and R's
    size: int
    most_ratio: float
    most_megabytes: int | None = None
    has_tenth: bool = True  # A tenth of the size must take at least a tenth of the time.


JOBS = {
    "sample": Job(
        "15 values from a file, the 1988 printout",
        lambda _: adjusting(SAMPLE, 85), 15, 0.5, has_tenth=False,
    ),
    "million": Job("1,000,000 four-decimal values, the 1988 printout", printout, 10**6, 1.0),
    "precise": Job("the same at full precision", partial(printout, spelled=repr), 10**6, 2.0),
    "hommel": Job("Hommel's adjusted p for 20,000 values", hommel, 20_000, 0.15),
    "simulate": Job("10,000 replications of 6 variables", simulation, 10_000, 0.15),
    "tall": Job(
        "500,000 cases of 20 variables", partial(raw_data, variables=20), 500_000, 1.0, 500
    ),
    "wide": Job("200 cases of 1,000 variables", partial(raw_data, variables=1000), 200, 1.0),
    "small": Job(
        "300 cases of 12 variables, beside `read.csv`",
        partial(raw_data, variables=12, reader="read.csv"), 300, 2.5, has_tenth=False,
    ),
    "spearman": Job(
        "Spearman, 1,000 cases of 100 variables",
        partial(raw_data, variables=100, coefficient="spearman"), 1000, 0.75,
    ),
    "kendall": Job(
        "Kendall, 2,000 cases of 20 variables",
        partial(raw_data, variables=20, coefficient="kendall"), 2000, 0.2,
    ),
}  # fmt: skip


def measure(command, by_cpu):
    """Seconds, and peak resident megabytes."""
    with open("out.txt", "wb") as out:
        start = time.perf_counter()
        env = ENVIRONMENT | (ONE_THREAD if by_cpu else {})
        process = subprocess.Popen(command, stdout=out, stderr=subprocess.DEVNULL, env=env)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = usage.ru_utime + usage.ru_stime if by_cpu else time.perf_counter() - start
    process.returncode = status
    if status:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def in_turns(commands, most, by_cpu):
    """For each turn, each command's seconds and megabytes."""
    measure(commands[0], by_cpu)  # so that nobody pays for compiling or a cold disk
    turns, deadline = [], time.monotonic() + SECONDS_FOR_A_JOB
    while len(turns) < most and (len(turns) < 3 or time.monotonic() < deadline):
        turns.append([figure for command in commands for figure in measure(command, by_cpu)])
    return turns


def row_of(name, job, options):
    """Its cells, and whether all its targets are met."""
    turns = in_turns(job.commands(job.size), options.turns, options.cpu)
    our_time, our_memory, r_time, r_memory = map(statistics.median, zip(*turns))
    ratio, growth = statistics.median(turn[0] / turn[2] for turn in turns), 0
    if job.has_tenth:
        tenths = in_turns(job.commands(job.size // 10)[:1], min(3, options.turns), options.cpu)
        growth = our_time / statistics.median(turn[0] for turn in tenths)
    is_met = ratio <= job.most_ratio and growth <= 10
    is_met &= our_memory <= (job.most_megabytes or our_memory)
    target = f"{job.most_ratio}" + f", {job.most_megabytes} MB" * bool(job.most_megabytes)
    cells = [f"`{name}`: {job.title}", *(f"{x:.2f}" for x in (our_time, r_time, ratio))]
    cells += [target + " (missed)" * (not is_met), f"{our_memory:.0f}", f"{r_memory:.0f}"]
    return [*cells, f"{growth:.1f}" * job.has_tenth], is_met


def print_row(cells):
    print("|", " | ".join(cells), "|", flush=True)


def until_first_question():
    """Seconds until the dialogue's title, and until its first question, on a terminal."""
    ours, theirs = pty.openpty()
    start, seen, times = time.perf_counter(), b"", []
    streams = dict.fromkeys(["stdin", "stdout", "stderr"], theirs)
    with subprocess.Popen([MANYCORR], env={**ENVIRONMENT, "TERM": "xterm"}, **streams) as process:
        for text in (b"Multistage", b"correlations"):
            while text not in seen:
                seen += os.read(ours, 4096)
            times.append(time.perf_counter() - start)
        process.kill()
    os.close(ours)
    os.close(theirs)
    return times


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", nargs="*", metavar="JOB", help=", ".join(JOBS))
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--cpu", action="store_true", help="count CPU time, for a busy machine")
    options = parser.parse_args()
    if unknown := set(options.jobs) - set(JOBS):
        parser.error(f"no job {unknown.pop()}; choose from {', '.join(JOBS)}")
    if not shutil.which("Rscript"):
        parser.error("Rscript is missing; on Debian, install r-base-core and r-cran-data.table")
    heads = ["Job", "Ours, s", "R, s", "Ratio", "At most", "Ours, MB", "R, MB", "Growth"]
    print_row(heads)
    print_row(["---"] * len(heads))
    are_met = True
    for name in options.jobs or JOBS:
        cells, is_met = row_of(name, JOBS[name], options)
        print_row(cells)
        are_met &= is_met
    if not options.jobs:
        waits = zip(*(until_first_question() for _ in range(options.turns)))
        title, question = map(statistics.median, waits)
        print(
            f"\nThe dialogue shows its title after {title:.2f} s, "
            f"and its first question after {question:.2f} s."
        )
    return are_met


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(not main())
