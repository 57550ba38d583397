"""The trace that explains the table reader's choice."""

import logging
import subprocess
import sys
from contextlib import suppress

import pytest
from support import FILES, HOSTILE_MATRIX, read

from familywise.errors import InputError
from familywise.tables import weights

MATRIX = """\
Table 1. Correlations
,a,b,c
a,1
b,.31,1
c,-.42,.54,1
"""
REGRESSION = """\
Table 2. Regression
term,Estimate,Std. Error
(Intercept),0.52,0.11
dose,-0.31,0.09
"""


@pytest.fixture
def trace_of(caplog):
    """A function that reads a text and returns the lines of the trace, even after a refusal."""
    caplog.set_level(logging.DEBUG, logger="familywise.tables")

    def read_and_trace(text, **options):
        with suppress(InputError):
            read(text, **options)
        return caplog.messages

    return read_and_trace


def unwrap(lines):
    return " ".join(" ".join(lines).split())


def test_a_block_is_shown_with_its_best_candidate_first(trace_of):
    lines = trace_of(MATRIX)
    assert lines[:9] == [
        "",
        "Block at lines 3-5: 3 rows, 4 columns",
        "  caption: Table 1. Correlations",
        "  header: '', 'a', 'b', 'c'",
        "  Candidate 1, support 12: a matrix of 3 variables, paired by names",
        "     +2 check_caption_for_correlations: the caption speaks of correlations [proof]",
        "     +4 check_names_match: the rows and columns have the same names or numbers [proof]",
        "     +3 check_diagonal: the diagonal holds ones or bracketed reliabilities [proof]",
        "     +3 check_triangles: only one triangle is filled",
    ]
    assert "  Winner: candidate 1" in lines
    assert lines[-1] == "  Chose lines 3-5 (matrix, support 12): it is the only one left"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (f"{MATRIX}\n{REGRESSION}", {}, "it holds something other than correlations"),
        (f"{MATRIX}\n{MATRIX}", {}, "Dropped lines 9-11 (matrix, support 12): it repeats"),
        (
            MATRIX + "\n" + MATRIX.replace(".31", ".13"),
            {"table": 2},
            "--table asks for it Skipped lines 3-5 (matrix, support 12): another was chosen",
        ),
        ("x,y\n.1,.2\n.3,.4\n.5,.7", {}, "Tie: candidates 1 and 2 have support 0"),
        ("Age and mood went together, r(48) = .31, p = .03.", {}, "Chose line 1 (long"),
        ("x,y,r\n" + "".join(f"a{i},b,.3\n" for i in range(2100)), {}, "first rows decide"),
    ],
    ids=["other statistic", "repeat", "--table", "tie", "sentence", "long block"],
)
def test_each_decision_has_its_reason(trace_of, text, options, expected):
    assert expected in unwrap(trace_of(text, **options))


@pytest.mark.parametrize(
    "text",
    [MATRIX.replace("b,.31,1", "b,.31,7"), REGRESSION, "a,b,c\nx,y,z"],
    ids=["fault", "no correlations", "no numbers"],
)
def test_a_refusal_ends_the_trace(trace_of, text):
    trace = unwrap(trace_of(text))
    assert trace.count("Refused: ") == 1
    with pytest.raises(InputError) as refusal:
        read(text)
    assert str(refusal.value).endswith(trace.partition("Refused: ")[2])


def test_lines_are_short_and_printable(trace_of):
    lines = trace_of(f"Correlations \a\u202e %s {'very ' * 15}long\n{HOSTILE_MATRIX}")
    assert "Correlations ?? %s very" in unwrap(lines)
    assert all(line.isprintable() and len(line) <= 100 for line in lines)


def test_nothing_is_logged_unless_asked(caplog):
    read(MATRIX)
    assert not caplog.records


def test_logging_is_not_even_imported_unless_asked():
    script = (
        "import sys, familywise;"
        "familywise.read_family(sys.argv[1]);"
        "print('familywise.tables.trace' in sys.modules, 'logging' in sys.modules)"
    )
    command = [sys.executable, "-c", script, FILES / "apa-pasted.txt"]
    assert subprocess.check_output(command, text=True).split() == ["True", "False"]


def test_a_reason_in_the_trace_leads_to_one_weight():
    reasons = [value.reason for value in vars(weights).values() if type(value) is weights.Weight]
    assert len(set(reasons)) == len(reasons)
