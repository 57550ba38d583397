"""Check our single precision against what Microsoft's GW-BASIC printed."""

import csv
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import GOLDEN

from familywise.errors import InputError
from familywise.stats import critical, gwbasic
from familywise.stats.gwbasic import format_number


def read_golden_rows(name):
    with open(GOLDEN / name, newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def test_every_number_prints_as_in_gw_basic():
    cases = read_golden_rows("numbers.tsv")
    assert len(cases) > 500
    assert [format_number(float(row["typed"])) for row in cases] == [
        row["printed"] for row in cases
    ]


def test_every_critical_value_is_gw_basics():
    cases = read_golden_rows("critical-values.tsv")
    assert len(cases) == 12_000
    for row in cases:
        alpha, tested = float(row["alpha"]), int(row["tested"])
        values = critical.compute_brophy_critical(alpha, tested, int(row["n"]))
        ours = [
            alpha,
            critical.compute_brophy_per_test_alpha(alpha, tested),
            values.z,
            values.t,
            values.r,
        ]
        keys = ["alpha_printed", "per_test_alpha", "z", "t", "critical_r"]
        assert [format_number(number) for number in ours] == [row[key] for key in keys], row


@given(st.floats(1e-16, 1e9))
def test_a_printed_number_is_right_to_seven_digits_or_nearly(number):
    assert float(format_number(number)) == pytest.approx(number, rel=1e-6)
    assert format_number(-number) == "-" + format_number(number)


@given(st.floats(1e-6, 1))
def test_the_cutoff_is_the_last_double_that_reads_as_the_single(number):
    single = gwbasic.round_to_single(number)
    cutoff = gwbasic.find_largest_read_as(single)
    assert (
        gwbasic.round_to_single(cutoff)
        == single
        < gwbasic.round_to_single(math.nextafter(cutoff, 2))
    )


@pytest.mark.parametrize(
    ("alpha", "n"), [(1e-30, 3), (1e-45, 85), (0.05, 10**9), (0.05, 3 * 10**8)]
)
def test_where_single_precision_fails_the_error_names_exact(alpha, n):
    with pytest.raises(InputError, match="--exact"):
        critical.compute_brophy_critical(alpha, 15, n)


def test_an_array_prints_as_its_numbers_do():
    cases = read_golden_rows("numbers.tsv")
    golden = gwbasic.format_numbers([float(row["typed"]) for row in cases], "{} ".format)
    assert golden.split() == [row["printed"] for row in cases]
    rng = np.random.default_rng(1)
    edges = [0.0, -0.0, 1, -1, 1e-39, -1e-45, 0.99999995, 0.099999996, 9_999_999.6, 1e38]
    anywhere = rng.uniform(-1, 1, 5000) * 10.0 ** rng.integers(-40, 38, 5000)
    numbers = [*edges, *anywhere.tolist(), *rng.uniform(-1, 1, 26_000).tolist()]
    assert gwbasic.format_numbers(numbers, "{} ".format).split() == list(
        map(format_number, numbers)
    )
