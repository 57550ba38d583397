"""Check the simulation against the published studies, and its use from the command."""

import csv
import io
import math
import time
import tracemalloc
from collections import defaultdict

import numpy as np
import pytest
from scipy import stats
from support import REFERENCE, Terminal, call, called_json, run

from familywise import simulate
from familywise.stats import simulation

REPLICATIONS = 20_000


def read_published_studies():
    studies = defaultdict(list)
    with open(REFERENCE / "simulation.tsv") as table:
        for row in csv.DictReader(table, delimiter="\t"):
            studies[row["population"], row["n"], row["alpha"]].append(row)
    return studies


STUDIES = read_published_studies()


@pytest.mark.parametrize("study", STUDIES, ids=" ".join)
def test_bowarnkitiwongs_rates(study):
    flags = "simulate --sample {} -n {} -a {}".format(*study)
    results = {
        entry["procedure"]: entry
        for entry in called_json(f"{flags} --replications {REPLICATIONS} --seed 1")["results"]
    }
    for row in STUDIES[study]:
        expected = float(row["recomputed"])
        error = math.sqrt(max(expected * (1 - expected), 0.001) * (1 / REPLICATIONS + 1 / 100_000))
        assert results[row["procedure"]][row["rate"]] == pytest.approx(expected, abs=3.5 * error), (
            row
        )


def test_larzeleres_distribution_of_errors():
    flags = "simulate --sample larzelere-19 --against 1-3 -n 85 -a .1 --procedure none --seed 1"
    (result,) = called_json(f"{flags} --conditional")["results"]
    ours = np.array([*result["error_counts"][:6], sum(result["error_counts"][6:])])
    assert stats.chisquare([263, 329, 211, 116, 38, 32, 11], ours / 10).pvalue > 0.005
    assert (
        result["per_family_error"] == pytest.approx(1.5, abs=0.06) and result["any_power"] is None
    )
    rate = {
        (entry["given"], entry["then"]): entry["rate"] for entry in result["conditional_errors"]
    }
    assert len(rate) == 15 * 14
    # Errors on related variables come together; those on unrelated ones keep their .10.
    assert rate["traditional - positive", "religiosity - positive"] > 0.18
    assert rate["traditional - positive", "affection - positive"] == pytest.approx(0.1, abs=0.035)


@pytest.mark.parametrize("n", [3, 5, 6, 7, 10**9])
def test_each_null_test_keeps_its_level_at_any_n(n):
    (result,) = simulate(6, n, procedures=["none"], replications=REPLICATIONS, seed=2).results
    assert result.per_family_error == pytest.approx(
        15 * 0.05, abs=4 * result.standard_error["per_family_error"]
    )
    rate = result.familywise_error
    assert result.standard_error["familywise_error"] == pytest.approx(
        math.sqrt(rate * (1 - rate) / REPLICATIONS)
    )
    assert sum(result.error_counts) == REPLICATIONS


def test_the_sample_size_for_one_correlation_is_cohens():
    # Cohen's tables give n = 85 for r = .3, two-tailed .05 and power .8.
    output = called_json(
        "simulate - --power .8 --procedure none --replications 100000 --seed 3", "1\n.3 1"
    )
    (size,), (result,) = output["sample_sizes"], output["results"]
    assert size == {"alpha": 0.05, "procedure": "none", "n": pytest.approx(85, abs=1)}
    assert result["all_power"] >= 0.8 and result["familywise_error"] is None


@pytest.mark.parametrize("kind", ["all", "any", "average"])
def test_the_sample_size_is_the_smallest_whatever_else_is_asked(kind):
    flags = "simulate --sample 6-5 --seed 4 --replications 2000"
    sizes = called_json(f"{flags} --power .9 --power-of {kind} --procedure holm none")[
        "sample_sizes"
    ]
    n = sizes[0]["n"]
    below, reached = called_json(f"{flags} -n {n - 1} {n} --procedure holm")["results"]
    assert below[f"{kind}_power"] < 0.9 <= reached[f"{kind}_power"] and sizes[1]["n"] < n


def test_text_csv_and_json_agree_and_a_queue_gets_the_text(cups):
    flags = "simulate --sample 4-1 -n 20,40 -n 80 -a .05 .2 --replications 1000 --seed 5"
    results, text = called_json(flags)["results"], call(flags).out
    rows = list(csv.DictReader(io.StringIO(call(f"{flags} --format csv").out)))
    assert [float(row["all_power"]) for row in rows] == [entry["all_power"] for entry in results]
    assert len(rows) == 3 * 2 * 11 and f"{results[0]['all_power']:.4f}"[1:] in text
    assert text.count("against n") == 2 and "seed 5" in text and text.isascii()
    assert max(map(len, (text + call(f"{flags} --conditional --power .5").out).splitlines())) <= 80
    assert run(f"{flags} -P {cups.queue}", env=cups.env).status == 0
    assert cups.received().decode() == text


def test_memory_does_not_grow_with_the_replications():
    def peak(replications):
        tracemalloc.start()
        simulate(12, 9, procedures=["holm"], replications=replications, seed=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(30_000) < 1.05 * peak(6_000) < 50e6


@pytest.mark.parametrize(
    ("flags", "text", "named"),
    [
        ("- -n 30", ",a,b,c\na,1\nb,.9,1\nc,.9,-.9,1", "not positive definite"),
        ("- -n 30", ".1 .2", "not a whole correlation matrix"),
        ("- -n 30", ",a,b,c\na,1\nb,NA,1\nc,.1,.2,1", "not a whole correlation matrix"),
        ("--variables 4 --power .8", "", "cannot be reached"),
        ("--sample 4-1 --power 1", "", "cannot be reached"),
        ("- --power .8 --replications 200", "1\n.000001 1", "cannot be reached"),
        ("--variables 4", "", "-n"),
        ("-n 30", "", "one population"),
        ("--variables 4 -n 30 --procedure romano-wolf", "", "resampling"),
        ("--variables 2 -n 30 --conditional", "", "--conditional"),
        ("--variables 4 -n 30 --power-of any", "", "--power-of"),
        ("--variables 4 -n 30 --report table", "", "simulate --help"),
    ],
)
def test_errors(flags, text, named):
    status, out, err = call(f"simulate {flags}", text)
    assert (status, out) == (2, "") and named in err.splitlines()[-1]


def test_the_library_reports_progress_and_prints_nothing(capsys):
    shares = []
    simulate(8, [10, 20], replications=9000, progress=shares.append)
    assert shares == sorted(shares) and len(shares) > 3 and shares[-1] == pytest.approx(1)
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    "flags",
    [
        "simulate --variables 9 -n 50 --replications 1000000000",
        "--sample cable --report compare --procedure romano-wolf --resamples 1000000000",
    ],
)
def test_long_work_shows_a_bar_and_stops_at_ctrl_c(flags):
    terminal = Terminal(f"manycorr {flags} > out.txt")
    terminal.wait_for("0%")
    terminal.child.sendintr()
    assert terminal.finish() in (130, None)
    assert "%" not in terminal.text and not terminal.screen.cursor.hidden


def test_a_pipe_gets_no_bar(monkeypatch):
    def slowly(population, study, progress, work=simulation.simulate):
        progress(0.5)
        time.sleep(1.3)  # A screen has its bar after a second.
        return work(population, study, progress)

    monkeypatch.setattr(simulation, "simulate", slowly)
    status, out, err = call("simulate --variables 9 -n 50 --replications 100")
    assert (status, err) == (0, "") and "%" not in out


def test_a_sample_size_that_a_tiny_correlation_sets_is_explained():
    flags = "simulate - --power .8 --procedure holm --replications 200"
    assert "even a - c" in call(flags, ",a,b,c\na,1\nb,.4,1\nc,.01,0,1").out
    assert "even" not in call(flags, ",a,b,c\na,1\nb,.4,1\nc,.2,0,1").out
