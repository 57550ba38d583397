"""A manuscript may print one table twice: as a program's output, and with its stars."""

from support import called_json

TWICE = """\
Correlations (N = 84)

|        | sleep | mood | effort |
| ------ | ----- | ---- | ------ |
| sleep  | 1     |      |        |
| mood   | .41   | 1    |        |
| effort | .03   | .23  | 1      |

The same, as the paper has it.

Table 2. Correlations (N = 84)

|        | sleep | mood | effort |
| ------ | ----- | ---- | ------ |
| sleep  | 1     |      |        |
| mood   | .41** | 1    |        |
| effort | .03*  | .23* | 1      |

Note. * p < .05. ** p < .01.
"""


def test_the_copy_with_stars_is_the_one_that_is_checked():
    check = called_json("- --report check", TWICE)["check"]
    assert (check["claimed"], check["inconsistent"]) == ([1, 2, 3], [2])
