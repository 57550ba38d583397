"""A square with correlations in one triangle and small covariances in the other."""

import pytest
from support import read

from familywise import InputError

TABLE = """
Table 1. Study variables (N = 80)
          pace   load   rest
pace       1     .12    .08
load      .41     1     .20
rest      .30    .52     1
Note. Correlations are below the diagonal, and covariances above.
"""


@pytest.mark.parametrize("triangle", [None, "lower"])
def test_the_note_tells_which_half_holds_the_correlations(triangle):
    assert list(read(TABLE, triangle=triangle).r) == [0.41, 0.30, 0.52]


def test_the_half_of_covariances_is_refused():
    with pytest.raises(InputError, match=r"holds covariances.*--triangle lower"):
        read(TABLE, triangle="upper")
