"""What a table's caption, heads and labels say that it is."""

from __future__ import annotations

import re
from functools import lru_cache
from itertools import pairwise

from familywise.grammar import names, prose
from familywise.grammar.cells import BLANK, NUMBER, TEXT, Cell, filled, numbers_in, parse_cell
from familywise.grammar.names import Role
from familywise.messages import quote
from familywise.parsed import ReadOptions
from familywise.tables import infer_n
from familywise.tables.candidate import CUT_SHORT, ELLIPSES, Candidate
from familywise.tables.weights import AGAINST, Finding

_CUT = re.compile(r"\d+ more (?:rows?|variables?)|reached (?:getOption|'max')|omitted \d+ rows")
_P_WORDS = r"""\bp[-_.\ ]?val\w* | \bvalor(?:es)?[-\ ]p | \bprobabilit | ^\W*P\W*$ | \$[pP]\b
               | significance\ (?:level|matrix|value) | \bp[._]mat"""
# As the subject of the caption, and not in `correlations and p values`.
_OF_P = re.compile(
    rf"""^(?:(?![ck]orr?ela).)* (?:{_P_WORDS}) (?!.*\b(?:and|with)\ (?:\w+\ )?corr)
       | correlation(?:\ matrix|\ test)? \W+ (?:{_P_WORDS}) \W* (?:matrix|table)? \W*$""",
    re.VERBOSE | re.IGNORECASE,
)
_OF_OTHERS = {
    "t values": r"^(?!.*corr).*\bt[- ](?:values|tests)",
    "squared correlations": r"squared (?:\w+ )?corr|\^ ?2\b"
    r"|\br[- _]?(?:squared?|2|²)\b(?!.* correlation)",
    "the correlations of a model's estimates": r"matrix (?:for|of) parameter est"
    r"|correlation of (?:fixed|coef|(?:the )?(?:parameter )?estimates)",
    "residuals": r"^\W*(?:\w+ )?residuals? (?:for )?(?:cov|corr)",
    "the coverage of the data": r"covariance coverage",
}
# What melting or stacking a matrix calls its values. Raw data uses such names too.
_VALUE = re.compile(r"values?|val|estimate|est|coef\w*|freq|weight|v?0|x")
_MELTED = re.compile(r"values?|freq|0")
_OTHER_HEAD = re.compile(
    r"""stderr(?:or)? | (?:std)?beta | b | (?:pc|rc|mr|ml|pa|dim|comp|factor)\d+ | loadings?
      | h2 | u2 | importance | precision | recall | f1score | sumsq | meansq | rmse | eigenvalue
      | rawalpha | esterror | q\d\d+ | r(?:drop|cor)""",
    re.VERBOSE,
)
_OTHER_ROW = re.compile(r"intercept|intr|cons|const(?:ant)?|residuals?|count")


def the_print_is_whole(candidate: Candidate, _: ReadOptions) -> Finding | None:
    block = candidate.block
    signs = [text for row in block.rows[:100] for text in row.cells[:100] if text in ELLIPSES]
    signs += [found[0] for line in block.notes if (found := _CUT.search(line))]
    if signs and (len(signs) > 1 or signs[0] not in ELLIPSES):
        return Finding(fault=f"{block.where}: {quote(signs[0])} {CUT_SHORT}")
    return None


def caption_says_correlations(candidate: Candidate, _: ReadOptions) -> Finding | None:
    block = candidate.block
    lines = [*block.caption[:3], *block.spanners, block.header[0], block.grid.name]
    is_said = any(map(prose.speaks_of_correlations, lines))
    if not is_said or candidate.shape == "raw":
        return None
    # A caption may be about the whole section, so the table must be mostly of such values.
    count = sum(len(numbers_in(column)) for column in candidate.columns)
    return Finding(
        2, is_proof=count > 1 and len(candidate.explained) + len(candidate.unexplained) < 7
    )


def caption_says_otherwise(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    block = candidate.block
    if candidate.shape == "raw" or reading.shape or Role.R in map(names.role_of, candidate.heads):
        return None
    lines = [
        line for line in (*block.caption[:1], block.header[0], block.grid.name) if len(line) < 120
    ]
    cells = numbers_in(text for column in candidate.columns for text in column)
    is_signed = any(found.value < 0 for found in cells)
    said = [what for line in lines for what in _other_subjects(line)]
    said = [what for what in said if not (is_signed and what.startswith("squared"))]
    has_ones = candidate.square and all(
        parse_cell(text).is_one for text in candidate.square.diagonal
    )
    if (
        not is_signed
        and not any(map(names.role_of, candidate.explained))
        and (not has_ones or any(found.value < 0.001 for found in cells))
    ):
        said += ["p values" for line in lines if _OF_P.search(line) and "diagonal" not in line]
    if not said:
        return None
    fault = (
        f"{block.where}: by its caption this table holds {said[0]}; "
        f"give the correlations, or if these are they, add --shape {candidate.shape}"
    )
    return Finding(fault=fault, is_other=True)


@lru_cache(maxsize=64)
def _other_subjects(line: str) -> list[str]:
    return [what for what, words in _OF_OTHERS.items() if re.search(words, line, re.I)]


def heads_say_r(candidate: Candidate, _: ReadOptions) -> Finding | None:
    if candidate.shape == "rectangle":
        are_all_r = len(candidate.heads) > 1 and set(map(names.role_of, candidate.heads)) == {
            Role.R
        }
        # Kinds side by side are the same pairs again, and no second set of variables.
        is_said = are_all_r and len(set(map(names.variety, candidate.heads))) == 1
        return (
            Finding(5, is_proof=True)
            if is_said or Role.R in map(names.role_of, candidate.explained)
            else None
        )
    if candidate.shape != "long":
        return None
    head = candidate.heads[0]
    if names.role_of(head) is Role.R:
        is_plain = names.is_named(head, names.COEFFICIENT) or prose.stated_kind([head])
        return Finding(4 if is_plain else 3, is_proof=True)
    return (
        Finding(3 if candidate.kind else 1, is_proof=bool(candidate.kind))
        if not head or names.is_named(head, _VALUE)
        else None
    )


def heads_say_otherwise(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """Of a regression, a factor analysis or descriptive statistics."""
    if not candidate.is_table or reading.shape:
        return None
    rows = filled(candidate.labels[-1]) if candidate.labels else []
    signs = [name for name in rows if names.is_named(name, _OTHER_ROW) and name != "count"]
    if not candidate.square and Role.R not in map(names.role_of, candidate.heads):
        heads = [
            head
            for head in candidate.block.header
            if names.is_named(head, _OTHER_HEAD) and len(head) > 1
        ]
        statistics = [name for name in rows if names.role_of(name) or names.is_summary(name)]
        is_captioned = any(map(prose.speaks_of_correlations, candidate.block.caption[:1]))
        signs += [head for head in heads if not (is_captioned and head[-1].isdigit())]
        is_sure = not all(names.is_named(name, names.OFTEN_A_VARIABLE) for name in statistics)
        signs += statistics if is_sure and len(statistics) > len(rows) / 2 else []
    elif candidate.square or Role.R in map(names.role_of, candidate.heads):
        is_by_position = candidate.square and candidate.square.matched_by == "position"
        signs = [
            name for name in signs if name[0] == "(" or (is_by_position and name == "Constant")
        ]
        signs += [
            head for head in candidate.heads if head in ("r.cor", "raw.r", "std.r", "average_r")
        ]
    if candidate.square and candidate.square.matched_by == "position":
        signs += [
            head
            for head in candidate.square.table.columns.values()
            if len(head) > 2 and names.role_of(head) not in (None, Role.R)
        ]
    if not signs:
        return None
    fault = (
        f"{candidate.block.where}: {quote(signs[0])} shows a table of something other than "
        f"correlations; if it does hold them, add --shape {candidate.shape}"
    )
    return Finding(fault=fault, is_other=True)


def rows_are_named(candidate: Candidate, _: ReadOptions) -> Finding | None:
    """A long table names pairs, a rectangle variables on both sides, and a list nothing."""
    labels, block = candidate.labels, candidate.block
    if candidate.shape == "list":
        return Finding(2)
    if candidate.shape == "long":
        shared = any(set(a) & set(b) - {""} and a != b for a, b in pairwise(labels))
        head = candidate.heads[0]
        weight = min(2, len(labels)) + shared + bool(labels and names.role_of(head))
        return Finding(weight, is_proof=shared and (not head or names.is_named(head, _MELTED)))
    if candidate.shape != "rectangle" or not any(block.header):
        return None
    words = [name for name in labels[0] if name and not name.isdigit()]
    are_whole = all(
        found.value.is_integer() for column in candidate.columns for found in numbers_in(column)
    )
    are_variables = len(set(words)) >= max(1, len(words) / 3) and not names.is_identifier(
        block.header[0]
    )
    is_one_value = len(candidate.heads) == 1 and (
        not candidate.heads[0] or names.is_named(candidate.heads[0], _VALUE)
    )
    return Finding(2) if are_variables and not (are_whole or is_one_value) else None


def is_no_running_text(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """The commas of a paragraph cut it into cells too, but not as many in each line."""
    block = candidate.block
    if reading.shape or block.grid.is_spaced or not (block.grid.lines and block.short_lines):
        return None
    lines = [block.grid.text_of(row) for row in block.rows[:20]]
    text = "\n".join(lines)
    is_punctuated = ", " in text and not re.search(r",[^\s\d]|[\t|]", text)
    is_wordy = len(re.findall(r"[^\W\d]{2,}", text)) > 5 * len(lines)
    return Finding(AGAINST) if is_punctuated and is_wordy else None


# What a table's numbers show.


_MOST_OTHERS = 6


def cells_are_numbers(candidate: Candidate, reading: ReadOptions) -> Finding | None:
    """Running text and code have numbers too. A word or two among them are typing errors."""
    square = candidate.square
    if not candidate.is_table or reading.shape or (square and square.matched_by != "position"):
        return None
    texts = [
        text
        for column in (*candidate.columns, square.diagonal if square else ())
        for text in column
    ]
    kinds = [parse_cell(text).kind for text in texts if text.lower() != "x"]
    are_words = kinds.count(TEXT) > kinds.count(NUMBER) / (
        1 if len(kinds) < 4 and not square else 2
    )
    share_due = 0 if candidate.shape == "rectangle" else 0.25
    is_sparse = kinds.count(BLANK) > (1 - share_due) * len(kinds) and len(kinds) > 6
    return Finding(AGAINST) if are_words or is_sparse else None


def coefficients_lie_in_range(candidate: Candidate, _: ReadOptions) -> Finding | None:
    """A few outside -1..1 are typing errors, which the reading will name."""
    square = candidate.square
    if not candidate.is_table:
        return None
    if square and not square.half:  # Covariances and distances are refused as such.
        is_known = square.matched_by != "position" or not square.has_plain_diagonal
        if square.is_mirrored or (square.triangle and is_known):
            return None
    columns = list(map(numbers_in, candidate.columns))
    is_lone = candidate.shape == "long" and _beyond_one(columns[0]) == len(columns[0])
    if is_lone or _are_measurements(columns, is_tall=False):
        return Finding(AGAINST)
    is_named = any(map(any, candidate.labels))
    return Finding(-2) if is_named and any(map(_beyond_one, columns)) else None


def cases_lie_beyond_it(candidate: Candidate, _: ReadOptions) -> Finding | None:
    if candidate.shape != "raw":
        return None
    columns = list(map(numbers_in, candidate.columns))
    is_tall = not candidate.labels and len(candidate.block.sample) > 2 * len(columns)
    return Finding(4) if _are_measurements(columns, is_tall=is_tall) else None


def stars_mark_coefficients(candidate: Candidate, _: ReadOptions) -> Finding | None:
    cells = numbers_in(text for column in candidate.columns for text in column)
    if sum(found.is_marked and found.is_coefficient for found in cells) <= len(cells) / 50:
        return None
    return Finding(
        AGAINST if candidate.shape == "raw" else 1,
        is_proof=bool(candidate.square and candidate.square.size > 3),
    )


def p_values_fit(candidate: Candidate, _: ReadOptions) -> Finding | None:
    """This tells r from the other columns of a long table."""
    texts = candidate.columns[0] if candidate.columns else []
    p = candidate.p or [
        "" if (own := parse_cell(text).p) is None else repr(own) for text in texts[:60]
    ]
    return Finding(3) if any(p) and infer_n.fall_with(texts, p) else None


def every_number_has_a_role(candidate: Candidate, _: ReadOptions) -> Finding | None:
    """Beside columns that are no statistics, r could be one variable among others."""
    if candidate.shape != "long" or not candidate.unexplained:
        return None
    is_named = names.role_of(candidate.heads[0]) is names.Role.R
    is_alone = names.Role.R not in map(names.role_of, candidate.unexplained)
    others = [head for head in candidate.unexplained if names.role_of(head) is not names.Role.R]
    if len(others) > _MOST_OTHERS and not names.is_named(candidate.heads[0], names.COEFFICIENT):
        return Finding(AGAINST)  # as a reversed item, q3_R, among the other items
    has_company = bool(is_alone and candidate.labels and candidate.explained)
    if has_company or (is_named and len(candidate.labels) > 1):
        return None if is_named or candidate.kind else Finding(-2)
    return Finding(AGAINST)


def _are_measurements(columns: list[list[Cell]], *, is_tall: bool) -> bool:
    """Too many values lie outside -1..1 to be typing errors."""
    if any(_beyond_one(column) > max(2, len(column) / 2) for column in columns):
        return True
    cells = [found for column in columns for found in column]
    return _beyond_one(cells) > max(2, len(cells) * (0.02 if is_tall else 0.2))


def _beyond_one(cells: list[Cell]) -> int:
    return sum(not found.is_coefficient for found in cells)
