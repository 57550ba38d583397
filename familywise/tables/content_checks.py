"""Checks of what a table holds, by its caption, its headers, its row names and its numbers."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise

from familywise.grammar import names, prose
from familywise.grammar.cells import (
    BLANK,
    NUMBER,
    TEXT,
    Cell,
    drop_blanks,
    parse_cell,
    parse_number_cells,
)
from familywise.grammar.names import Role
from familywise.messages import quote
from familywise.parsed import ReadOptions
from familywise.tables import infer_n, weights
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate
from familywise.tables.coefficient_cells import CUT_SHORT, ELLIPSES
from familywise.tables.weights import Finding

# What R prints under a table that it has shortened.
_TRUNCATION_NOTE = re.compile(
    r"\d+ more (?:rows?|variables?)|reached (?:getOption|'max')|omitted \d+ rows"
)

_P_VALUE_WORDS = r"""
    \bp[-_.\ ]?val\w* | \bvalor(?:es)?[-\ ]p | \bprobabilit | ^\W*P\W*$ | \$[pP]\b
    | significance\ (?:level|matrix|value) | \bp[._]mat
    | ^\W*sig(?:nificance)?\W*(?:\(.*\))?$"""
# p values as the subject of the caption, and not as in "correlations and p values".
_P_VALUE_CAPTION = re.compile(
    rf"""^(?:(?![ck]orr?ela).)* (?:{_P_VALUE_WORDS}) (?!.*\b(?:and|with)\ (?:\w+\ )?corr)
       | correlation(?:\ matrix|\ test)? \W+ (?:{_P_VALUE_WORDS}) \W* (?:matrix|table)? \W*$""",
    re.VERBOSE | re.IGNORECASE,
)
_P_VALUE_TITLE = re.compile(
    rf"""(?:table\ \w+)? \W* (?:[\w'’-]+[\ :–(]+){{0,4}}? (?:{_P_VALUE_WORDS}) \w*
         (?: \W* (?:matrix|table)? \W* $ | \ (?:of|for|from|by|between)\  | \ \( )""",
    re.VERBOSE | re.IGNORECASE,
)
_P_VALUES_ON_BOTH_SIDES = re.compile(r"(?i)(?:\bp[- ]values? (?:\w+ )?(?:below|above).*){2}")
_EVIEWS_KEY_TO_ROWS = ["t-Statistic", "Correlation"]  # the nearest line first; it is no title
_SQUARED_CORRELATIONS = "squared correlations"
# The captions of other tables of small numbers, by what the error message calls their contents.
_OTHER_CAPTIONS = {
    "t values": re.compile(
        r"(?i)^(?!.*corr).*\bt[- ](?:values|tests)|^\$t$"
        r"|^(?:table \w+)?\W*t[- ](?:values?|statistics?)(?:\W*$| (?:of|for) )"
    ),
    "test statistics": re.compile(
        r"(?i)^\$(?:statistic|stat|z)$|^(?:table \w+)?\W*(?:(?:fisher\S* )?z[- ](?:value|statistic)"
        r"|test statistic)s?(?:\W*$| (?:of|for) )"
    ),
    "standard errors": re.compile(
        r"(?i)^\$se$|^(?:table \w+)?\W*standard errors?(?:\W*$| (?:of|for) )"
    ),
    "intraclass correlations": re.compile(
        r"(?i)^(?:table [\w.]+)?\W*intra-?class correlation(?!.*correlation)"
    ),
    _SQUARED_CORRELATIONS: re.compile(
        r"(?i)squared (?:\w+ )?corr|\^ ?2\b|\br[- _]?(?:squared?|2|²)\b(?!.* correlation)"
    ),
    "the correlations of a model's estimates": re.compile(
        r"(?i)matrix (?:for|of) parameter est"
        r"|correlation of (?:fixed|coef|(?:the )?(?:parameter )?estimates)"
    ),
    "residuals": re.compile(r"(?i)^\W*(?:\w+ )?residuals? (?:for )?(?:cov|corr)"),
    "the coverage of the data": re.compile(r"(?i)covariance coverage"),
}

# Headers that say only that a column holds values. Raw data uses such names too.
_VALUE_HEADER = re.compile(r"values?|val|estimate|est|coef\w*|freq|weight|v?0|x")
# Those of them that R and pandas write when they melt or stack a matrix.
_MELTED_HEADER = re.compile(r"values?|freq|0")
# Headers and row names of regressions, factor analyses, item analyses and the like.
_MODEL_HEADER = re.compile(
    r"""stderr(?:or)? | (?:std)?beta | b | (?:pc|rc|mr|ml|pa|dim|comp|factor)\d+ | loadings?
      | h2 | u2 | importance | precision | recall | f1score | sumsq | meansq | rmse | eigenvalue
      | rawalpha | esterror | q\d\d+ | r(?:drop|cor)""",
    re.VERBOSE,
)
_MODEL_ROW_NAME = re.compile(r"intercept|intr|cons|const(?:ant)?|residuals?|count")
# Each is a column of an ANOVA or a regression. They are found in a whole line of headers too.
_MODEL_COLUMN = re.compile(
    r"""(?<![^\s"])
        (?: (?:sum|mean)[\ ._]?(?:of\ )?sq(?:uares?)? | F[\ .]value | std\.?\ err(?:or|\.)?
          | Pr?\ ?\(?>\ ?\|?(?:[Ftz]|Chi\w*)\|?\)? ) (?![^\s"])""",
    re.VERBOSE | re.IGNORECASE,
)
_MIN_MODEL_COLUMNS = 2  # a table of correlations may have one, such as their standard errors
_ANOVA_P_HEADER = re.compile(r"(?i)> ?(?:F|Chi)")  # only an ANOVA has it, so it is enough alone
_SEMIPARTIAL_TITLE = re.compile(r"(?i)(?:table [\w.]+)?\W*semi[- ]?partial correlation(?!.*corr)")
_ITEM_ANALYSIS_HEADERS = ("r.cor", "raw.r", "std.r", "average_r")  # of psych::alpha in R

# A comma with no space or digit after it, a tab or a bar separates cells, and not clauses.
_CELL_SEPARATOR = re.compile(r",[^\s\d]|[\t|]")
_WORD = re.compile(r"[^\W\d]{2,}")

# How much of a table is enough to tell.
_ELLIPSIS_SAMPLE = 100  # rows and columns; a shortened print is smaller
_PROSE_SAMPLE = 20  # lines
_P_VALUE_SAMPLE = 60  # cells

_CAPTION_LINES = 3  # a number, a title and a subtitle
_MAX_TITLE_LENGTH = 119  # characters; a longer line is a paragraph
_MAX_OTHER_COLUMNS = 6  # of numbers beside the correlations, such as n, t, p and an interval
_MAX_HEADER_ABBREVIATION = 2  # letters; "M" or "SD" over a matrix may abbreviate a variable
_TINY_P = 0.001  # correlations are seldom this close to 0, but p values often are
_MAX_ROWS_PER_NAME = 3  # a name that is repeated more often stands for a group of cases
_MAX_WORDS_PER_ROW = 5  # on average; lines with more are sentences
_NUMBERS_PER_CHANCE_MARK = 50  # one mark among this many numbers may be a footnote
MIN_STARRED_VARIABLES = 4  # a smaller square with stars may be a table of regression weights

_FEW_CELLS = 3  # among so few, one word is already a large share
_MIN_CELLS_TO_BE_SPARSE = 7  # a smaller matrix is mostly empty anyway
_MAX_SHARE_OF_BLANKS = 0.75  # a triangle leaves half of the cells empty, and some may be missing

# Values outside the range -1 to 1 that can still be typing errors.
_MAX_TYPING_ERRORS = 2
_MAX_SHARE_OF_ERRORS = 0.2
_MAX_SHARE_OF_ERRORS_IF_TALL = 0.02  # many rows without names already suggest raw data
_TALL_ROWS_PER_COLUMN = 2


# The caption and the notes.


def check_truncated_print(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in a table that was printed with "..." for some rows or columns."""
    block = candidate.block
    signs = [
        text
        for row in block.rows[:_ELLIPSIS_SAMPLE]
        for text in row.cells[:_ELLIPSIS_SAMPLE]
        if text in ELLIPSES
    ]
    for line in block.notes:
        match = _TRUNCATION_NOTE.search(line)
        if match:
            signs.append(match[0])
    is_one_odd_cell = len(signs) == 1 and signs[0] in ELLIPSES
    if not signs or is_one_odd_cell:
        return None
    return Finding(weights.DAMAGE, f"{block.location}: {quote(signs[0])} {CUT_SHORT}")


def check_caption_for_correlations(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Support a table whose caption, corner cell or sheet name speaks of correlations."""
    if candidate.shape == "raw" or not is_captioned_as_correlations(candidate.block):
        return None
    # A caption may be about the whole section, so the table must be mostly of such values.
    other_columns = len(candidate.explained) + len(candidate.unexplained)
    square = candidate.square
    has_ones = square is not None and all(parse_cell(text).is_one for text in square.diagonal)
    is_more_than_a_value = has_ones or len(_collect_numbers(candidate)) > 1
    is_proof = is_more_than_a_value and other_columns <= _MAX_OTHER_COLUMNS
    return Finding(weights.CAPTION_SAYS_CORRELATIONS, is_proof=is_proof)


def is_captioned_as_correlations(block: Block) -> bool:
    lines = [*block.caption[:_CAPTION_LINES], *block.spanners, block.header[0], block.grid.name]
    return any(map(prose.has_word_for_correlation, lines))


def check_caption_for_other_statistics(
    candidate: Candidate, options: ReadOptions
) -> Finding | None:
    """Find a fault in a table whose caption says that it holds p values, residuals or the like."""
    if candidate.shape == "raw" or options.shape or _has_r_header(candidate.headers):
        return None
    subject = _find_other_subject(candidate)
    if not subject:
        return None
    fault = (
        f"{candidate.block.location}: by its caption this table holds {subject}. "
        f"Give the correlations, or if these are they, add --shape {candidate.shape}"
    )
    return Finding(weights.OTHER_STATISTIC, fault, is_other_statistic=True)


def check_caption_for_semipartials(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in a matrix of semipartial correlations, which no --shape can make testable."""
    block = candidate.block
    titles = [*block.caption[:1], block.header[0]]
    if candidate.shape == "long" or not any(map(_SEMIPARTIAL_TITLE.match, titles)):
        return None
    fault = (
        f"{block.location}: by its caption this table holds semipartial correlations, "
        "which cannot be tested from their values. Give the partial correlations instead. "
        "They test the same hypotheses"
    )
    return Finding(weights.OTHER_STATISTIC, fault, is_other_statistic=True)


def _find_other_subject(candidate: Candidate) -> str:
    """Return the other statistic that the table's titles name and its numbers allow, or ""."""
    block = candidate.block
    if block.caption[:2] == _EVIEWS_KEY_TO_ROWS:
        return ""
    numbered_titles = filter(prose.is_caption, block.caption[1:2])
    titles = [*block.caption[:1], *numbered_titles, block.header[0], block.grid.name]
    titles = [title for title in titles if len(title) <= _MAX_TITLE_LENGTH]
    numbers = _collect_numbers(candidate)
    has_negatives = any(number.value < 0 for number in numbers)

    for title in titles:
        for subject in _match_other_captions(title):
            if not (subject == _SQUARED_CORRELATIONS and has_negatives):
                return subject

    if has_negatives or any(map(names.find_role, candidate.explained)):
        return ""
    square = candidate.square
    has_ones = square is not None and all(parse_cell(text).is_one for text in square.diagonal)
    if has_ones and not any(number.value < _TINY_P for number in numbers):
        # Only a title outranks this diagonal, and not a sentence or a command that mentions p.
        titles = [title for title in titles if _P_VALUE_TITLE.match(title)]
    return "p values" if any(map(_is_about_p_values, titles)) else ""


def _is_about_p_values(title: str) -> bool:
    """Whether a title says that the whole table, and not only one triangle, holds p values."""
    if "diagonal" in title:
        return bool(_P_VALUES_ON_BOTH_SIDES.search(title))
    return bool(_P_VALUE_CAPTION.search(title))


@lru_cache(maxsize=64)  # All candidates of a block have the same titles.
def _match_other_captions(title: str) -> list[str]:
    return [subject for subject, pattern in _OTHER_CAPTIONS.items() if pattern.search(title)]


# The headers and the names of the rows.


def check_headers_for_r(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Support a rectangle or a long table whose headers say that it holds correlations."""
    if candidate.shape == "rectangle":
        if _are_all_the_same_coefficient(candidate.headers) or _has_r_header(candidate.explained):
            return Finding(weights.RECTANGLE_HEADED_R, is_proof=True)
        return None
    if candidate.shape != "long":
        return None

    header = candidate.headers[0]
    if names.find_role(header) is Role.R:
        if names.is_named(header, names.COEFFICIENT) or prose.find_stated_kind([header]):
            return Finding(weights.COLUMN_HEADED_R, is_proof=True)
        return Finding(weights.COLUMN_HEADER_MENTIONS_R, is_proof=True)
    if not _is_empty_or_named(header, _VALUE_HEADER):
        return None
    if candidate.kind:
        return Finding(weights.VALUES_OF_STATED_KIND, is_proof=True)
    return Finding(weights.COLUMN_OF_VALUES)


def _are_all_the_same_coefficient(headers: Sequence[str]) -> bool:
    """Whether there are several headers that all name one kind of correlation.

    Different kinds side by side are the same pairs again, and no second set of variables.
    """
    are_all_r = len(headers) > 1 and all(names.find_role(header) is Role.R for header in headers)
    return are_all_r and len(set(map(names.infer_coefficient_kind, headers))) == 1


def check_headers_for_a_model(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in any reading, even as raw data, of the table of an ANOVA or a regression."""
    block = candidate.block
    # A header that could not be fitted to the columns has become the nearest line of the caption.
    headers = block.header if any(block.header) else block.caption[:1]
    signs = _find_model_columns(tuple(headers))
    is_anova = any(map(_ANOVA_P_HEADER.search, signs))
    if options.shape or not (is_anova or len(signs) >= _MIN_MODEL_COLUMNS):
        return None
    square = candidate.square
    is_named_matrix = square is not None and square.matched_by != "position"
    if is_named_matrix or _has_r_header(block.header) or is_captioned_as_correlations(block):
        return None
    has_named_terms = bool(candidate.labels) and not names.is_identifier(block.header[0])
    if candidate.shape == "raw" and not (has_named_terms or is_anova):
        return None
    fault = (
        f"{block.location}: the header {quote(signs[-1])} shows the table of an ANOVA "
        "or a regression, which holds no correlations. Give the correlations or the raw data"
    )
    return Finding(weights.OTHER_STATISTIC, fault, is_other_statistic=True)


@lru_cache(maxsize=64)  # The tables of a log have the same few headers.
def _find_model_columns(headers: tuple[str, ...]) -> list[str]:
    return _MODEL_COLUMN.findall(" ".join(headers))


def check_names_for_other_statistics(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Find a fault in a table labelled like a regression, a factor analysis or descriptives."""
    if not candidate.is_table or options.shape:
        return None
    first_words = {header.partition(" ")[0] for header in candidate.headers}
    if {"Partial", "Semipartial"} <= first_words:  # Stata's pcorr
        fault = (
            f"{candidate.block.location}: its columns hold different statistics of the same pairs. "
            "Copy the names and the column of partial correlations to a file of their own, "
            "and add --controlled"
        )
        return Finding(weights.DAMAGE, fault)
    row_names = drop_blanks(candidate.labels[-1]) if candidate.labels else []
    if candidate.square or _has_r_header(candidate.headers):
        signs = _find_clear_signs_of_a_model(candidate, row_names)
    else:
        signs = _find_any_signs_of_a_model(candidate, row_names)
    if not signs:
        return None
    fault = (
        f"{candidate.block.location}: {quote(signs[0])} shows a table of something other than "
        f"correlations. If it does hold them, add --shape {candidate.shape}"
    )
    return Finding(weights.OTHER_STATISTIC, fault, is_other_statistic=True)


def _find_clear_signs_of_a_model(candidate: Candidate, row_names: list[str]) -> list[str]:
    """Return the names that outweigh even a square or a header r, such as "(Intercept)"."""
    square = candidate.square
    is_by_position = square is not None and square.matched_by == "position"
    signs = [
        name
        for name in _find_model_terms(row_names)
        if name.startswith("(") or (is_by_position and name == "Constant")
    ]
    signs += [header for header in candidate.headers if header in _ITEM_ANALYSIS_HEADERS]
    if square and is_by_position:
        # A header that abbreviates the name of its own row is a variable, as `p_unio~d` is.
        name_pairs = map(square.get_names, range(square.size))
        variable_headers = {
            header for name, header in name_pairs if names.is_short_for(header, name)
        }
        for header in square.table.columns.values():
            is_statistic = names.find_role(header) not in (None, Role.R)
            if (
                is_statistic
                and header not in variable_headers
                and len(header) > _MAX_HEADER_ABBREVIATION
            ):
                signs.append(header)
    return signs


def _find_any_signs_of_a_model(candidate: Candidate, row_names: list[str]) -> list[str]:
    """Return the row names and headers that belong to a model or to descriptive statistics."""
    block = candidate.block
    signs = _find_model_terms(row_names)

    is_captioned = any(map(prose.has_word_for_correlation, block.caption[:1]))
    for header in block.header:
        if len(header) > 1 and names.is_named(header, _MODEL_HEADER):
            is_correlated_score = is_captioned and header[-1].isdigit()  # such as PC1
            if not is_correlated_score:
                signs.append(header)

    statistics = [name for name in row_names if names.find_role(name) or names.is_summary(name)]
    may_be_variables = all(names.is_named(name, names.OFTEN_A_VARIABLE) for name in statistics)
    if len(statistics) > len(row_names) / 2 and not may_be_variables:
        signs += statistics
    return signs


def _find_model_terms(row_names: list[str]) -> list[str]:
    return [name for name in row_names if names.is_named(name, _MODEL_ROW_NAME) and name != "count"]


def check_row_names(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Support rows that are named as their shape expects.

    A long table names pairs, a rectangle names variables on both sides, and a list names nothing.
    """
    if candidate.shape == "list":
        return Finding(weights.LIST_WITHOUT_NAMES)
    if candidate.shape == "long" and len(candidate.labels) > 1:
        return Finding(weights.TWO_LABEL_COLUMNS)
    if candidate.shape == "long" and candidate.labels:
        return Finding(weights.ONE_LABEL_COLUMN)
    if candidate.shape == "rectangle" and _has_variables_on_both_sides(candidate):
        return Finding(weights.VARIABLES_ON_BOTH_SIDES)
    return None


def _has_variables_on_both_sides(rectangle: Candidate) -> bool:
    """Whether the rows and columns are variables, and not cases, counts or one column of values."""
    block, headers = rectangle.block, rectangle.headers
    if not any(block.header) or names.is_identifier(block.header[0]):
        return False
    if len(headers) == 1 and _is_empty_or_named(headers[0], _VALUE_HEADER):
        return False
    if all(number.value.is_integer() for number in _collect_numbers(rectangle)):
        return False
    words = [name for name in rectangle.labels[0] if name and not name.isdigit()]
    return len(set(words)) >= max(1, len(words) / _MAX_ROWS_PER_NAME)


def check_shared_labels(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Support a long table in which two columns of names share some, as pairs of variables do."""
    if candidate.shape != "long":
        return None
    for left, right in pairwise(candidate.labels):
        shared_names = (set(left) & set(right)) - {""}
        if shared_names and left != right:
            is_melted_matrix = is_melted_header(candidate.headers[0])
            return Finding(weights.LABEL_COLUMNS_SHARE_NAMES, is_proof=is_melted_matrix)
    return None


@lru_cache(maxsize=64)  # The tables of a log have the same few headers.
def is_melted_header(header: str) -> bool:
    return _is_empty_or_named(header, _MELTED_HEADER)


def check_labelled_statistic(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Support a long table with named rows whose header names a statistic, such as r."""
    if candidate.shape == "long" and candidate.labels and names.find_role(candidate.headers[0]):
        return Finding(weights.LABELLED_STATISTIC)
    return None


def _has_r_header(headers: Iterable[str]) -> bool:
    return any(names.find_role(header) is Role.R for header in headers)


def _is_empty_or_named(header: str, pattern: re.Pattern[str]) -> bool:
    return not header or names.is_named(header, pattern)


# The cells.


def check_running_text(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Rule out a paragraph. Its commas cut it into cells too, but not as many in each line."""
    block = candidate.block
    if options.shape or block.grid.is_spaced or not (block.grid.lines and block.short_lines):
        return None
    lines = [block.grid.get_row_text(row) for row in block.rows[:_PROSE_SAMPLE]]
    text = "\n".join(lines)
    is_punctuated = ", " in text and not _CELL_SEPARATOR.search(text)
    if is_punctuated and len(_WORD.findall(text)) > _MAX_WORDS_PER_ROW * len(lines):
        return Finding(weights.RUNNING_TEXT)
    return None


def check_cells_are_numbers(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Rule out a table with many words or blanks, as text and code have numbers in them too.

    A word or two among the numbers are typing errors, which are reported when the table is read.
    """
    square = candidate.square
    if not candidate.is_table or options.shape or (square and square.matched_by != "position"):
        return None
    texts = [text for column in candidate.columns for text in column]
    if square:
        texts += square.diagonal
    kinds = [parse_cell(text).kind for text in texts if text.lower() != "x"]  # x may be a diagonal

    if len(kinds) <= _FEW_CELLS and not square:
        words_allowed: float = kinds.count(NUMBER)
    else:
        words_allowed = kinds.count(NUMBER) / 2
    is_sparse = (
        candidate.shape != "rectangle"
        and len(kinds) >= _MIN_CELLS_TO_BE_SPARSE
        and kinds.count(BLANK) > _MAX_SHARE_OF_BLANKS * len(kinds)
    )
    if kinds.count(TEXT) > words_allowed or is_sparse:
        return Finding(weights.TOO_FEW_NUMBERS)
    return None


def check_coefficient_range(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Count values outside -1..1 against a table. A few are typing errors, and cost little."""
    if not candidate.is_table or _is_matrix_whatever_its_range(candidate):
        return None
    columns = [parse_number_cells(column) for column in candidate.columns]
    has_none_in_range = candidate.shape == "long" and not any(
        number.is_coefficient for number in columns[0]
    )
    if has_none_in_range or _are_measurements(columns, _MAX_SHARE_OF_ERRORS):
        return Finding(weights.MANY_OUT_OF_RANGE)
    has_names = any(any(column) for column in candidate.labels)
    if has_names and any(_count_out_of_range(column) for column in columns):
        return Finding(weights.FEW_OUT_OF_RANGE)
    return None


def _is_matrix_whatever_its_range(candidate: Candidate) -> bool:
    """Whether the form shows a matrix. Covariances must win their block, to be refused as such."""
    square = candidate.square
    if not square or square.half:
        return False
    if square.is_mirrored:
        return True
    is_well_paired = square.matched_by != "position" or not square.has_plain_diagonal
    return bool(square.triangle) and is_well_paired


def check_raw_data_range(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Support raw data with more values outside -1..1 than typing errors would explain."""
    if candidate.shape != "raw":
        return None
    columns = [parse_number_cells(column) for column in candidate.columns]
    is_tall = len(candidate.block.sample) > _TALL_ROWS_PER_COLUMN * len(columns)
    if is_tall and not candidate.labels:
        share_of_errors = _MAX_SHARE_OF_ERRORS_IF_TALL
    else:
        share_of_errors = _MAX_SHARE_OF_ERRORS
    if _are_measurements(columns, share_of_errors):
        return Finding(weights.MEASUREMENTS)
    return None


def check_stars(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Support coefficients that are marked as significant, and rule out raw data that is."""
    numbers = _collect_numbers(candidate)
    marked = sum(number.is_marked and number.is_coefficient for number in numbers)
    if marked <= len(numbers) / _NUMBERS_PER_CHANCE_MARK:
        return None
    if candidate.shape == "raw":
        return Finding(weights.STARRED_CASES)
    square = candidate.square
    is_proof = square is not None and square.size >= MIN_STARRED_VARIABLES
    return Finding(weights.STARRED_COEFFICIENTS, is_proof=is_proof)


def check_p_values(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Support values that fit the file's own p values. This tells r from other columns."""
    texts = candidate.columns[0] if candidate.columns else []
    p_values = candidate.p
    if not p_values:  # They may be in the same cells, as in ".31 (.002)".
        cells = map(parse_cell, texts[:_P_VALUE_SAMPLE])
        p_values = ["" if cell.p is None else repr(cell.p) for cell in cells]
    if any(p_values) and infer_n.could_be_p_values(texts, p_values):
        return Finding(weights.P_VALUES_FIT)
    return None


def check_unexplained_columns(candidate: Candidate, options: ReadOptions) -> Finding | None:
    """Count columns that are no known statistic against a long table: it may be raw data."""
    if candidate.shape != "long" or not candidate.unexplained:
        return None
    header = candidate.headers[0]
    variables = [other for other in candidate.unexplained if names.find_role(other) is not Role.R]
    if len(variables) > _MAX_OTHER_COLUMNS and not names.is_named(header, names.COEFFICIENT):
        return Finding(weights.AMONG_OTHER_VARIABLES)  # such as the reversed item q3_R

    is_headed_r = names.find_role(header) is Role.R
    if is_headed_r and len(candidate.labels) > 1:
        return None
    has_names_and_statistics = bool(candidate.labels and candidate.explained)
    if not has_names_and_statistics or _has_r_header(candidate.unexplained):
        return Finding(weights.AMONG_OTHER_VARIABLES)
    if is_headed_r or candidate.kind:
        return None
    return Finding(weights.UNNAMED_AMONG_OTHERS)


def _collect_numbers(candidate: Candidate) -> list[Cell]:
    return parse_number_cells(text for column in candidate.columns for text in column)


def _are_measurements(columns: list[list[Cell]], share_of_errors: float) -> bool:
    """Whether too many values are outside -1..1 to be typing errors, in one column or in all."""
    for column in columns:
        if _count_out_of_range(column) > max(_MAX_TYPING_ERRORS, len(column) / 2):
            return True
    numbers = [number for column in columns for number in column]
    return _count_out_of_range(numbers) > max(_MAX_TYPING_ERRORS, len(numbers) * share_of_errors)


def _count_out_of_range(numbers: list[Cell]) -> int:
    return sum(not number.is_coefficient for number in numbers)
