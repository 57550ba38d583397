"""All the weights of the table reader: how much each finding of a check counts.

A check only says what it found, by naming one of these weights. A candidate's support is the sum
of their points. The points are no probabilities. What matters is how the readings of one block
rank, and whether the best of them reaches the thresholds below.
"""

from typing import NamedTuple


class Weight(NamedTuple):
    """The points that one finding is worth, and the reason, as the trace shows it."""

    points: int
    reason: str


# The support that a table needs to be read.
MIN_SUPPORT_ALONE = 1  # when the file holds little else
MIN_SUPPORT_AMONG_OTHERS = 4  # to be picked from among tables of other kinds

RULED_OUT = -10  # outweighs all that could speak for a candidate by chance

# A fault as such costs no support. A damaged matrix must still win its block, so that it is
# refused as a damaged matrix and not read as the next best thing.
DAMAGE = Weight(0, "the table is damaged")
OTHER_STATISTIC = Weight(0, "the table holds something other than correlations")

# The caption and the headers.
CAPTION_SAYS_CORRELATIONS = Weight(2, "the caption speaks of correlations")
RECTANGLE_HEADED_R = Weight(5, "the headers or row labels call the values r")
COLUMN_HEADED_R = Weight(4, "the header of the column names a coefficient")
COLUMN_HEADER_MENTIONS_R = Weight(3, "the header of the column mentions r")
VALUES_OF_STATED_KIND = Weight(3, "a column of values, with the kind of coefficient stated")
COLUMN_OF_VALUES = Weight(1, "the column has no header, or one such as 'value'")

# The names of the rows.
LIST_WITHOUT_NAMES = Weight(2, "numbers without names, as in a list")
VARIABLES_ON_BOTH_SIDES = Weight(2, "both the rows and the columns name variables")
TWO_LABEL_COLUMNS = Weight(2, "two or more columns of names, as for pairs")
ONE_LABEL_COLUMN = Weight(1, "one column of names")
LABEL_COLUMNS_SHARE_NAMES = Weight(1, "the same variables appear in two columns of names")
LABELLED_STATISTIC = Weight(1, "the rows have names and the header names a statistic")

# The cells.
RUNNING_TEXT = Weight(RULED_OUT, "this is a paragraph, cut at its commas")
TOO_FEW_NUMBERS = Weight(RULED_OUT, "too many cells are words or empty")
MANY_OUT_OF_RANGE = Weight(
    RULED_OUT, "too many values are outside the range -1 to 1 to be typing errors"
)
FEW_OUT_OF_RANGE = Weight(-2, "a few values are outside the range -1 to 1")
MEASUREMENTS = Weight(4, "many values are outside the range -1 to 1, as in raw data")
STARRED_COEFFICIENTS = Weight(1, "values are marked as significant")
STARRED_CASES = Weight(RULED_OUT, "values are marked as significant, which cases never are")
P_VALUES_FIT = Weight(3, "the p values fall as the coefficients grow")
AMONG_OTHER_VARIABLES = Weight(RULED_OUT, "the column may be one variable among others")
UNNAMED_AMONG_OTHERS = Weight(-2, "the column is not called r, and other columns are unexplained")

# How the rows and columns of a square are paired.
SAME_NAMES = Weight(4, "the rows and columns have the same names or numbers")
ABBREVIATED_NAMES = Weight(2, "most headers abbreviate the names of the rows")
NAMELESS_SQUARE = Weight(RULED_OUT, "without names or a diagonal, this is only a list")
NAME_OUT_OF_PLACE = Weight(-2, "a name has different positions in the rows and the columns")
VARIABLE_WITHOUT_PAIRS = Weight(-1, "a variable has no correlations")
ONES_OFF_THE_DIAGONAL = Weight(RULED_OUT, "every row has a 1, but not on this diagonal")
UNEQUAL_SIDES = Weight(RULED_OUT, "a row or column is missing, which only a triangle allows")

# The diagonal. An empty one counts less for each row or column that had to be assumed.
DIAGONAL_OF_ONES = Weight(3, "the diagonal holds ones or bracketed reliabilities")
DIAGONAL_OF_DASHES = Weight(2, "the diagonal holds dashes or the like")
EMPTY_DIAGONAL = Weight(3, "the diagonal is empty")
EMPTY_DIAGONAL_ONE_SIDE_SHORT = Weight(2, "the diagonal is empty, and a row or column is missing")
EMPTY_DIAGONAL_BOTH_SIDES_SHORT = Weight(1, "the diagonal is empty, and both sides are short")
DIAGONAL_OF_ZEROS = Weight(1, "the diagonal holds zeros")
DIAGONAL_MOSTLY_ONES = Weight(2, "most of the diagonal holds ones")
DIAGONAL_OF_HIGH_VALUES = Weight(2, "the diagonal holds high values, as reliabilities are")
DIAGONAL_OF_OTHER_VALUES = Weight(0, "the diagonal holds numbers other than ones")
DIAGONAL_TO_LEAVE_OUT = Weight(1, "a note or --triangle allows other numbers on the diagonal")

# The two triangles.
MIRRORED_TRIANGLES = Weight(5, "the triangles mirror each other")
MIRRORED_PAIR = Weight(3, "the only pair is the same in both triangles")
SINGLE_TRIANGLE = Weight(3, "only one triangle is filled")
REQUESTED_TRIANGLE = Weight(3, "--triangle asks for this triangle")
OTHER_TRIANGLE_EXPLAINED = Weight(3, "the other triangle holds another statistic")
OTHER_TRIANGLE_UNEXPLAINED = Weight(RULED_OUT, "the other triangle may hold correlations too")
EMPTY_TRIANGLE = Weight(RULED_OUT, "this triangle is empty")
MATRIX_TRIANGLES_DISAGREE = Weight(0, "the triangles disagree, but the diagonal is a matrix's")
SQUARE_TRIANGLES_DISAGREE = Weight(-3, "the triangles disagree, as with two sets of variables")
# In a small rectangle, a missing value or two equal values could pass for a triangle or a mirror.
SMALL_SQUARE_BY_SIZE = {
    2: Weight(-1, "2 variables easily look like a matrix by chance"),
    3: Weight(0, "3 variables may look like a matrix by chance"),
    4: Weight(1, "4 variables seldom look like a matrix by chance"),
}

# A matrix that is read as something else.
PART_OF_A_MATRIX = Weight(2, "each name that is on both sides meets itself in a 1")
CASES_NAMED_LIKE_COLUMNS = Weight(RULED_OUT, "the rows are named like the columns")
CASES_WITH_A_DIAGONAL = Weight(RULED_OUT, "a diagonal of ones or dashes runs through the rows")


class Finding(NamedTuple):
    """What one check has found out about one candidate."""

    weight: Weight
    fault: str = ""  # the error message if this candidate is chosen: what is wrong, and a hint
    is_other_statistic: bool = False  # the fault is that the numbers are not correlations
    remark: str = ""  # told to the user if this candidate is read
    is_proof: bool = False  # the numbers are correlations, and not just any small numbers
