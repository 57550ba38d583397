"""The same six correlations as programs print them, with logs and other tables around them."""

import re
from pathlib import Path

import pytest
from support import read

from familywise.errors import InputError

R = [0.31, -0.42, 0.13, 0.54, -0.25, 0.06]
_, *SECTIONS = re.split(
    r"(?m)^%% ", (Path(__file__).parent / "outputs/programs.txt").read_text("utf-8")
)
OUTPUTS = dict(section.split("\n", 1) for section in SECTIONS)


@pytest.mark.parametrize(("title", "text"), OUTPUTS.items(), ids=OUTPUTS)
def test_an_output(title, text):
    facts = title.partition("|")[2]
    n, controls = (re.search(rf"\b{name}=(\d+)", facts) for name in ("n", "controls"))
    kind = re.search("spearman|kendall", facts)
    family = read(text)
    assert list(family.r) == R
    assert family.n == (int(n[1]) if n else None)
    assert family.controls == (int(controls[1]) if controls else 0)
    assert family.coefficient == (kind[0] if kind else "pearson")


def test_two_variables_with_an_abbreviated_header_are_one_pair():
    family = read("""
. corr weight distances
(obs=61)

             |   weight distan~s
-------------+------------------
      weight |   1.0000
   distances |   0.2718   1.0000
""")
    assert (list(family.r), family.n, family.label(1)) == ([0.2718], 61, "weight - distances")


def test_a_part_that_does_not_fit_is_not_left_behind():
    with pytest.raises(InputError, match="line 6: more columns of the table above"):
        read("""
         age  mood
age     1.00  0.31
mood    0.31  1.00
rest   -0.42  0.54
work    0.13 -0.25
        rest  work
aeg    -0.42  0.13
modo    0.54 -0.25
rset    1.00  0.06
""")
