"""Time whole processes in turns beside R, and print the ratios and peak memory.

Needs Rscript, and a Unix for the memory figures. Name jobs to run only those.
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
from pathlib import Path

HERE = Path(__file__).resolve().parent
MANYCORR = os.path.join(sysconfig.get_path("scripts"), "manycorr")
# As after pip install, Python reads compiled modules, and buffers its output.
ENVIRONMENT = {**os.environ, "PYTHONDONTWRITEBYTECODE": "", "PYTHONUNBUFFERED": ""}
SAMPLE = (HERE.parent / "data/larzelere.txt").read_text().splitlines()[-1].split(",")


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


def hommel(count):
    flags = "--report compare --procedure hommel --format csv"
    return adjusting(coefficients(count), 200, "hommel", flags)


def raw_data(cases):
    """1,000 variables, with one value in twenty missing."""
    draw = random.Random(cases)
    with open("raw.csv", "w") as file:
        print(*(f"v{at}" for at in range(1000)), sep=",", file=file)
        for _ in range(cases):
            row = (f"{draw.gauss(50, 9):.2f}" * (draw.random() > 0.05) for _ in range(1000))
            print(*row, sep=",", file=file)
    return [MANYCORR, "raw.csv"], ["Rscript", HERE / "raw.R", "raw.csv"]


def simulation(replications, n=100):
    """R's loop always has n = 100."""
    flags = f"--variables 6 -n {n} --seed 1 --replications {replications}"
    ours = [MANYCORR, "simulate", *flags.split(), "--procedure", "bonferroni,holm,hochberg,hommel"]
    return ours, ["Rscript", HERE / "simulate.R", str(replications)]


# Each job's name, the ratio that it should stay within, and what makes its two commands.
JOBS = {
    "sample": (0.5, lambda: adjusting(SAMPLE, 85)),
    "million": (1.0, lambda: adjusting(coefficients(10**6), 200)),
    "million/10": (None, lambda: adjusting(coefficients(10**5), 200)),
    "precise": (None, lambda: adjusting(coefficients(10**6, repr), 200)),
    "precise/10": (None, lambda: adjusting(coefficients(10**5, repr), 200)),
    "hommel": (0.15, lambda: hommel(20_000)),
    "hommel/10": (None, lambda: hommel(2000)),
    "simulate": (0.15, lambda: simulation(10_000)),
    "simulate/10": (None, lambda: simulation(1000)),
    "simulate-n": (None, lambda: simulation(10_000, n=10**9)),
    "raw": (None, lambda: raw_data(1000)),
    "raw/10": (None, lambda: raw_data(100)),
}


def measure(command):
    """Seconds by the clock, and peak resident megabytes."""
    with open("out.txt", "wb") as out:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=out, stderr=subprocess.DEVNULL, env=ENVIRONMENT)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
    process.returncode = status
    if status:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return seconds, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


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
    options = parser.parse_args()
    if unknown := set(options.jobs) - set(JOBS):
        parser.error(f"no job {unknown.pop()}; choose from {', '.join(JOBS)}")
    if not shutil.which("Rscript"):
        parser.error("Rscript is missing; on Debian, install r-base-core")
    print("job           ours s     R s   ratio  at most  ours MB   R MB")
    for name in options.jobs or JOBS:
        target, commands = JOBS[name]
        ours, theirs = commands()
        measure(ours)  # so that neither side pays for compiling or a cold disk
        turns = [(*measure(ours), *measure(theirs)) for _ in range(options.turns)]
        our_time, our_memory, r_time, r_memory = map(statistics.median, zip(*turns))
        ratio = statistics.median(turn[0] / turn[2] for turn in turns)
        print(
            f"{name:<12}{our_time:8.2f}{r_time:8.2f}{ratio:8.2f}{target or '':>9}"
            f"{our_memory:9.0f}{r_memory:7.0f}",
            flush=True,
        )
    waits = zip(*(until_first_question() for _ in range(options.turns)))
    print(
        "dialogue: title after {:.2f} s, first question after {:.2f} s".format(
            *map(statistics.median, waits)
        )
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main()
