"""The exact quantiles against arbitrary precision, and both approximations against SciPy."""

import mpmath
import numpy as np
import pytest
from scipy import stats
from support import as_json, run

from familywise.stats import critical, significance
from familywise.stats.significance import compute_t_tail

mpmath.mp.dps = 40


def integrate_tails(t, df):
    """Return the two-tailed p by integrating Student's density, which shares no code with SciPy."""
    t, df = mpmath.mpf(t), mpmath.mpf(df)
    scale = mpmath.gamma((df + 1) / 2) / mpmath.gamma(df / 2) / mpmath.sqrt(df * mpmath.pi)
    steps = [t, t + 0.5, t + 2, 2 * t + 9, 10 * t + 50, 1000 * t, mpmath.inf]
    return 2 * scale * mpmath.quad(lambda x: (1 + x * x / df) ** (-(df + 1) / 2), steps)


@pytest.mark.parametrize("n", [3, 4, 5, 12, 85, 1000, 10**5, 10**7, 10**9])
@pytest.mark.parametrize(("alpha", "tested"), [(0.9, 1), (0.05, 15), (0.001, 10**7)])
def test_exact_values_are_right_to_1e_8(n, alpha, tested):
    result = significance.compute_exact_critical(alpha, tested, n)
    assert (
        integrate_tails(result.t * (1 + 1e-8), n - 2)
        < alpha / tested
        < integrate_tails(result.t * (1 - 1e-8), n - 2)
    )
    assert result.r == pytest.approx(result.t / (result.t**2 + n - 2) ** 0.5, rel=1e-10)
    assert float(mpmath.erfc(result.z / mpmath.sqrt(2))) == pytest.approx(alpha / tested, rel=1e-9)
    if result.r < 0.999:
        assert 2 * compute_t_tail(result.r, n) == pytest.approx(alpha / tested, rel=1e-8)


def test_exact_prints_cleanly_and_works_where_1988_cannot():
    out = run("- -n 85 --exact -a .09", ".09 -.5").out
    assert "\n .09 -.5 \n" in out and "E-" not in out
    assert f"t = {stats.t.isf(0.045 / 2, 83):.3f} ," in out
    huge = run("- -n 1000000000 --exact", ".0001 .00001")
    assert "N = 1000000000 " in huge.out and "critical r = .0000709 " in huge.out and not huge.err
    stage = as_json("- -n 85 --exact", ".09")["analyses"][0]["stages"][0]
    assert stage["t"] == pytest.approx(stats.t.isf(0.025, 83), rel=1e-10)


def test_an_r_of_one_passes_any_exact_test():
    result = as_json("- -n 3 --exact -a 1e-9 --family-size 1000000", "1 .999")
    assert result["analyses"][0]["stages"][-1]["significant"] == [1]


def find_largest_error(method, least_df):
    levels = np.geomspace(0.0001, 0.2, 25)
    errors = []
    for df in [*range(least_df, 31), 40, 60, 120, 1000]:
        t = stats.t.isf(levels / 2, df)
        errors += [
            abs(method(level, 1, df + 2).r - r) for level, r in zip(levels, t / np.sqrt(t * t + df))
        ]
    return max(errors)


@pytest.mark.parametrize(
    ("method", "least_df", "claimed", "rounding"),
    [
        (critical.compute_brophy_critical, 1, 0.00026, 0.00005),
        (critical.compute_brophy_critical, 9, 0.00004, 0.00005),
        (critical.compute_crosbie_critical, 3, 0.00079, 0),
        (critical.compute_crosbie_critical, 9, 0.00021, 0),
    ],
)
def test_the_approximations_are_as_close_as_brophy_says(method, least_df, claimed, rounding):
    assert claimed / 2 < find_largest_error(method, least_df) < claimed + 0.000005 + rounding
