"""Chooses one of the tables in a file, or refuses the file. No other module makes that choice."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from familywise.errors import InputError, SeveralTablesError
from familywise.grammar.cells import NUMBER, drop_blanks, is_fraction, parse_number_cells
from familywise.grammar.prose import is_caption, is_prose, is_sentence
from familywise.limits import count_pairs
from familywise.messages import format_count, join_alternatives
from familywise.parsed import ReadOptions
from familywise.tables import long_table, refusals, trace
from familywise.tables.blocks import Block
from familywise.tables.cutting import collect_cor_tests, collect_stated_correlations
from familywise.tables.description import MAX_DECIMALS, find_coefficient_kind, gives_n
from familywise.tables.proposals import find_tables, rescore_provisional_tables
from familywise.tables.scoring import ScoredCandidate, score_candidate
from familywise.tables.weights import MIN_SUPPORT_ALONE, MIN_SUPPORT_AMONG_OTHERS

_ONLY_THOSE_STATED = (
    "these are the correlations that its text states. If more were tested, add --family-size"
)
_DECIMAL_NUMBER = re.compile(r"\.\d")

# Rows that were cut off from a table are close to it, and nearly as wide.
_MAX_LINES_TO_DETACHED_ROWS = 5
_MAX_COLUMNS_WITHOUT_FRACTIONS = 3  # such as M, SD and the diagonal
_MIN_FRACTIONS_IN_DETACHED_ROW = 2  # any line of text may have one

# A table that is all that a file or sheet holds.
_MIN_SHARE_OF_ROWS = 0.8  # of all rows with numbers; the rest may be titles or totals
_CAPTION_AND_NOTE_LINES = 12  # the most text that normally comes with a lone table
_MAX_LINES_PER_ROW = 2  # a rule or an empty line may follow each row
_MAX_TABLES_WITHOUT_TEXT = 2  # more blocks of numbers suggest a paper or a log

# A sheet of data, unlike a cover sheet or a codebook, is not nearly all words.
_MIN_NUMBERS = 3
_MAX_CELLS_PER_NUMBER = 5
_SAMPLE_SIDE = 200  # rows and columns that are enough to tell

# Up to this many values of two decimals could be anything, or be in another table by chance.
_FEW_VALUES = 5
_MAX_STRAY_VALUES = 2  # the smallest matrix that is worth a correction has three
_USUAL_DECIMALS = 2
_ROUNDING_SLACK = 1e-7  # .125 may have been printed as .12 or as .13


class PageOfBlocks(NamedTuple):
    """The blocks of a file or of one sheet, and its lines if it is text."""

    blocks: list[Block]
    lines: Sequence[str]
    has_readable_statements: bool = True  # correlations that its sentences state may be read


def choose_table(
    pages: Sequence[PageOfBlocks], options: ReadOptions
) -> tuple[ScoredCandidate | None, list[str]]:
    """Return the table to read and remarks for the user, or raise `InputError`.

    The first of these steps that finds any table decides:

    1. tables that are proven to hold correlations;
    2. a table, a list or raw data that is nearly all there is in the file or sheet;
    3. correlations that are stated in sentences;
    4. the table that came nearest, for the sake of its error message.

    The table may have a fault, which the caller reports. None means that the file should be tried
    as a plain list.
    """
    tables_by_page = [find_tables(page.blocks, options) for page in pages]
    all_tables = [table for tables in tables_by_page for table in tables]

    trace.log_step("Step 1: tables that are proven to hold correlations")
    lines = [line for page in pages if page.has_readable_statements for line in page.lines]
    eligible = _add_cor_tests(_find_proven_tables(all_tables, options), lines, options)
    if not eligible:
        tables_by_page = [rescore_provisional_tables(tables, options) for tables in tables_by_page]
        all_tables = [table for tables in tables_by_page for table in tables]
        trace.log_step("Step 2: a table that is nearly all there is in the file or sheet")
        for page, tables in zip(pages, tables_by_page):
            eligible += _find_lone_tables(tables, page.lines, options)
        eligible = _drop_cover_sheets(eligible)
    if eligible:
        _refuse_if_likelier_was_rejected(all_tables, eligible, options)
        table, remarks = _pick_table(eligible, options)
        skipped = _find_skipped_blocks(all_tables, eligible)
        if skipped and table.candidate.is_table:
            remarks.append(refusals.describe_skipped_blocks(skipped))
        return table, remarks

    trace.log_step("Step 3: correlations that are stated in sentences")
    stated = _find_stated_correlations(all_tables, lines, options)
    if stated:
        _refuse_if_likelier_was_rejected(all_tables, stated, options)
        table, remarks = _pick_table(stated, options)
        return table, [*remarks, _ONLY_THOSE_STATED]

    trace.log_step("Step 4: the table that came nearest")
    line_count = sum(len(page.lines) for page in pages)
    return _find_nearest_table(all_tables, line_count, options), []


def _find_skipped_blocks(
    all_tables: Iterable[ScoredCandidate], eligible: Iterable[ScoredCandidate]
) -> list[Block]:
    """Return the blocks that might hold correlations, but were not eligible."""
    eligible_blocks = {table.block for table in eligible}
    plausible = dict.fromkeys(
        table.block
        for table in all_tables
        if table.support >= MIN_SUPPORT_ALONE
        and not table.is_other_statistic
        and not _is_only_a_statement(table)
    )
    return [block for block in plausible if block not in eligible_blocks]


def _is_only_a_statement(table: ScoredCandidate) -> bool:
    """Whether a block is a sentence or one printed value, which nobody would call a table."""
    block = table.block
    if block.end == 1 and not (table.candidate.is_table and any(block.header)):
        return True
    return all(is_sentence(block.grid.get_row_text(row)) for row in block.sample)


def _refuse_if_likelier_was_rejected(
    all_tables: Iterable[ScoredCandidate], eligible: Sequence[ScoredCandidate], options: ReadOptions
) -> None:
    """Report why a matrix was rejected, if only smaller and less likely tables are left.

    It must have the diagonal of a correlation matrix, and no title that calls it something else.
    """
    if options.table or not all(table.candidate.is_table for table in eligible):
        return
    for table in all_tables:
        if table.is_proven or not table.fault or not table.is_like_a_correlation_matrix:
            continue
        if all(
            table.block is not other.block
            and table.support >= other.support
            and len(table.values) > len(other.values)
            for other in eligible
        ):
            trace.log_decision(table, "Preferred", "a worse table must not take its place")
            raise InputError(refusals.explain_rejection(table, eligible))


# Step 1: proven tables.


def _find_proven_tables(
    tables: Iterable[ScoredCandidate], options: ReadOptions
) -> list[ScoredCandidate]:
    """Return the tables that surely hold correlations, even if they are damaged."""
    proven: list[ScoredCandidate] = []
    for table in tables:
        reason = _explain_why_unproven(table)
        if not reason:
            trace.log_decision(table, "Kept", "it has proof and enough support")
            proven.append(table)
            continue
        trace.log_decision(table, "Skipped", reason)
        if proven and _is_detached_from(table.block, proven[-1].block):
            trace.log_decision(proven[-1], "Fault in", "the skipped rows may belong to it")
            proven[-1] = proven[-1].with_fault(refusals.explain_detached_rows(table.block))
    return _drop_repeats(_drop_other_subjects(proven), options)


def _add_cor_tests(
    tables: list[ScoredCandidate], lines: Sequence[str], options: ReadOptions
) -> list[ScoredCandidate]:
    """Add the results of R's cor.test as a table, unless a table is larger or repeats them."""
    block = collect_cor_tests(lines) if tables and options.shape in (None, "long") else None
    if block is None:
        return tables
    added = []
    for candidate in long_table.propose_long_tables(block, options):
        part = f"cor.test {candidate.part}".strip()  # Its title in a list of tables.
        tests = score_candidate(candidate._replace(part=part), options)
        if all(
            len(table.values) <= len(tests.values) and not _is_excerpt(tests, table)
            for table in tables
        ):
            trace.log_decision(tests, "Kept", "no table has more correlations than these tests")
            added.append(tests)
    if added and block.rows[0].line < tables[0].block.rows[0].line:
        return added + tables
    return tables + added


def _explain_why_unproven(table: ScoredCandidate) -> str:
    """Return why a table is not sure to hold correlations, or "" if it is."""
    if not table.candidate.is_table:
        return "lists and raw data count only in step 2"
    if table.is_other_statistic:
        return "it holds something other than correlations"
    if table.support < MIN_SUPPORT_AMONG_OTHERS:
        return f"it needs a support of {MIN_SUPPORT_AMONG_OTHERS}"
    if not table.is_proven:
        return "no finding is a proof"
    return ""


def _is_detached_from(block: Block, above: Block) -> bool:
    """Whether a block may be the rest of the table above, cut off by a damaged or empty row."""
    distance = block.rows[0].line - above.rows[-1].line
    if not (block.touches_previous and 0 < distance <= _MAX_LINES_TO_DETACHED_ROWS):
        return False
    if block.grid.is_spaced and any(block.header):
        return False
    fractions = max(sum(map(is_fraction, row.cells)) for row in block.sample)
    expected = len(above.find_columns(NUMBER)) - _MAX_COLUMNS_WITHOUT_FRACTIONS
    return fractions >= max(_MIN_FRACTIONS_IN_DETACHED_ROW, expected)


def _drop_other_subjects(tables: list[ScoredCandidate]) -> list[ScoredCandidate]:
    """If some caption speaks of correlations, drop the tables that are about something else."""
    if not any(table.is_captioned for table in tables):
        return tables
    has_whole_table = any(table.is_captioned and not _is_fragment(table) for table in tables)
    kept = []
    for table in tables:
        if _is_on_another_subject(table):
            trace.log_decision(table, "Dropped", "its caption is about another subject")
        elif has_whole_table and _is_fragment(table):
            trace.log_decision(table, "Dropped", "it is only a few numbers on a page of a PDF")
        else:
            kept.append(table)
    return kept


def _is_on_another_subject(table: ScoredCandidate) -> bool:
    """Whether this is a numbered table on another subject, with a column of r among its others."""
    has_title = any(map(is_caption, table.block.caption[:2]))
    names_pairs = len(table.candidate.labels) > 1
    return has_title and table.shape == "long" and not table.is_captioned and not names_pairs


def _is_fragment(table: ScoredCandidate) -> bool:
    """Whether this is a stray value or two in a PDF, such as the labels in a scatter plot."""
    square = table.candidate.square
    if not table.block.grid.pages or (square and table.is_captioned):
        return False
    is_mostly_empty = square is not None and len(table.values) < count_pairs(square.size) / 2
    return len(table.values) <= _MAX_STRAY_VALUES or is_mostly_empty


def _drop_repeats(tables: list[ScoredCandidate], options: ReadOptions) -> list[ScoredCandidate]:
    """Keep one of the tables with the same coefficient and values: the first, or one with n.

    If the marks are wanted, a copy with stars comes before all others.
    """
    if len(tables) < 2:
        return tables
    distinct: dict[tuple[object, ...], ScoredCandidate] = {}
    for table in tables:
        contents = (find_coefficient_kind(table.candidate), *table.values)
        copy = distinct.get(contents)
        if copy and options.keeps_marks and copy.is_starred != table.is_starred:
            plain, distinct[contents] = (table, copy) if copy.is_starred else (copy, table)
            trace.log_decision(plain, "Dropped", "another copy of it has stars")
        elif copy and _adds_n(table, copy):
            trace.log_decision(copy, "Dropped", "a later table repeats it, with n")
            distinct[contents] = table
        elif copy:
            trace.log_decision(table, "Dropped", "it repeats an earlier table")
        else:
            distinct[contents] = table
    return list(distinct.values())


def _adds_n(table: ScoredCandidate, copy: ScoredCandidate) -> bool:
    """Whether a table can be read and gives n, which its copy does not."""
    return not table.fault and gives_n(table.candidate) and not gives_n(copy.candidate)


# Step 2: a table needs less evidence when the file holds little else.


def _find_lone_tables(
    tables: list[ScoredCandidate], lines: Sequence[str], options: ReadOptions
) -> list[ScoredCandidate]:
    """Return the largest table of a page and those that go with it, if there is little else."""
    if not tables:
        return []
    largest = max(tables, key=lambda table: table.block.end)
    group = []
    for table in tables:
        if _goes_with(table, largest):
            group.append(table)
        else:
            trace.log_decision(table, "Skipped", "it is not the largest and does not go with it")
    if _count_rows(group) < _MIN_SHARE_OF_ROWS * _count_rows(tables):
        reason = "it is the largest, but other blocks hold too many of the rows"
    else:
        reason = _explain_why_not_alone(largest, lines, options)
    if reason:
        trace.log_decision(largest, "Skipped", reason)
        return []

    if not largest.candidate.is_table:
        trace.log_decision(largest, "Kept", "there is little else. All of its grid is read")
        return [largest]
    kept = []
    for table in group:
        if table.is_other_statistic:
            trace.log_decision(table, "Skipped", "it holds something other than correlations")
        else:
            trace.log_decision(table, "Kept", "there is little else")
            kept.append(table)
    return kept


def _goes_with(table: ScoredCandidate, largest: ScoredCandidate) -> bool:
    """Whether a table counts as a part of the same contents as the largest one.

    Raw data and lists are read from all of their grid, which may have empty rows and totals in it.
    So all of its blocks go with them, while a table of correlations takes only plausible ones.
    """
    are_both_lists = table.shape == largest.shape == "list"
    if table.block.grid is not largest.block.grid and not are_both_lists:
        return False
    if largest.candidate.is_table:
        return table.support >= MIN_SUPPORT_ALONE or table.block is largest.block
    return True


def _count_rows(tables: Iterable[ScoredCandidate]) -> int:
    """Count the rows with numbers. A block that holds several tables counts once."""
    blocks = {table.block for table in tables}
    return sum(block.end for block in blocks)


def _explain_why_not_alone(
    table: ScoredCandidate, lines: Sequence[str], options: ReadOptions
) -> str:
    """Return why a page's largest table cannot be read without proof, or "" if it can."""
    if table.shape == "list":
        lines_above = [line for line in table.block.caption if not is_prose(line)]
        if any(_DECIMAL_NUMBER.search(line) for line in lines_above):
            return "the lines above the list hold decimal numbers too"
    if options.shape:
        return ""
    if table.support < MIN_SUPPORT_ALONE:
        return f"it needs a support of {MIN_SUPPORT_ALONE}"
    filled_lines = sum(1 for line in lines if line)
    if table.shape != "list" and _is_inside_a_log(table.block, filled_lines):
        return "there is too much text around it"
    return ""


def _is_inside_a_log(block: Block, line_count: int) -> bool:
    """Whether the file has much more text than this table and its caption account for."""
    return line_count > _CAPTION_AND_NOTE_LINES + _MAX_LINES_PER_ROW * len(block.grid.rows)


def _drop_cover_sheets(tables: list[ScoredCandidate]) -> list[ScoredCandidate]:
    """Drop the tables whose grids are mostly words, unless no other would be left."""
    numeric, wordy = [], []
    for table in tables:
        if _has_enough_numbers(table.block):
            numeric.append(table)
        else:
            wordy.append(table)
    if not numeric:
        return tables
    for table in wordy:
        trace.log_decision(table, "Dropped", "it is mostly words, like a cover sheet or codebook")
    return numeric


def _has_enough_numbers(block: Block) -> bool:
    rows = block.grid.rows[:_SAMPLE_SIDE]
    texts = drop_blanks(text for row in rows for text in row.cells[:_SAMPLE_SIDE])
    return len(parse_number_cells(texts)) >= max(_MIN_NUMBERS, len(texts) / _MAX_CELLS_PER_NUMBER)


# Step 3: sentences such as "r(48) = .31".


def _find_stated_correlations(
    tables: list[ScoredCandidate], lines: Sequence[str], options: ReadOptions
) -> list[ScoredCandidate]:
    """Return the correlations in the file's sentences, as a long table.

    They must not take the place of a larger table of correlations that could not be read.
    """
    block = collect_stated_correlations(lines) if options.shape in (None, "long") else None
    if block is None:
        trace.log_note("There are none, or --shape rules them out.")
        return []
    for table in tables:
        is_meant = _is_likely_meant(table, is_only_table=len(tables) == 1)
        if is_meant and len(table.values) > max(_FEW_VALUES, len(block.rows)):
            trace.log_decision(table, "Preferred", "sentences must not replace this larger table")
            return []
    stated = [
        score_candidate(candidate, options)
        for candidate in long_table.propose_long_tables(block, options)
    ]
    trace.log_candidates(stated)
    return stated


def _is_likely_meant(table: ScoredCandidate, *, is_only_table: bool) -> bool:
    """Whether the user probably wants this table, although steps 1 and 2 did not accept it."""
    square = table.candidate.square
    is_clear_matrix = square is not None and square.matched_by != "position"
    if table.is_other_statistic and not is_clear_matrix:
        return False
    if table.shape == "list" and is_only_table:
        return True
    return table.is_captioned and (table.support > MIN_SUPPORT_ALONE or table.is_starred)


# Step 4: nothing can be read, so find the most helpful error.


def _find_nearest_table(
    tables: Sequence[ScoredCandidate], line_count: int, options: ReadOptions
) -> ScoredCandidate | None:
    """Return the best table if it has a fault to report, or None if the file may be a plain list.

    In all other cases this raises `InputError`.
    """
    if not tables:
        trace.log_note("There is no table.")
        if options.shape:
            raise InputError(refusals.NOT_OF_THAT_SHAPE[options.shape])
        return None

    nearest = max(tables, key=lambda table: (table.candidate.is_table, table.support))
    model = next((table for table in tables if table.is_model), None)
    others = [table for table in tables if not table.is_model]
    if model and not any(
        table.is_captioned or table.support > MIN_SUPPORT_ALONE for table in others
    ):
        trace.log_decision(model, "Nearest is", "it is a model's table, and all others are weak")
        return model

    is_lost_in_text = len(tables) > _MAX_TABLES_WITHOUT_TEXT or _is_inside_a_log(
        nearest.block, line_count
    )
    support_needed = MIN_SUPPORT_AMONG_OTHERS if nearest.fault else MIN_SUPPORT_ALONE + 1
    if is_lost_in_text and nearest.support < support_needed:
        trace.log_decision(nearest, "Skipped", "it is too weak to mention among so much else")
        raise InputError(refusals.NO_TABLE)

    trace.log_decision(nearest, "Nearest is", "it has the most support (lists and raw data last)")
    if nearest.candidate.is_table and not (nearest.is_other_statistic or is_lost_in_text):
        nearest.candidate.read()  # This raises for a bad cell, which is the likeliest cause.
    if nearest.fault:
        return nearest
    if nearest.shape == "list" and len(tables) == 1:
        return None
    raise InputError(refusals.explain_lack_of_proof(nearest.candidate))


# Picking one of the tables that a step has found.


def _pick_table(
    tables: Sequence[ScoredCandidate], options: ReadOptions
) -> tuple[ScoredCandidate, list[str]]:
    """Return the table that the user means, with a remark if there were others."""
    trace.log_step("Choice")
    if options.table:
        return _pick_by_number(tables, options.table)
    if len(tables) == 1:
        trace.log_choice(tables[0], tables, "it is the only one left")
        return tables[0], []

    is_one_block = len({table.block for table in tables}) == 1
    if is_one_block:
        if [bool(table.candidate.controls) for table in tables] == [False, True]:
            trace.log_choice(tables[0], tables, "it has the zero-order correlations")
            return tables[0], ["these are its zero-order ones. For the partial ones add --table 2"]
        kinds = [table.candidate.kind or "pearson" for table in tables]
        if "pearson" in kinds and len(set(kinds)) == len(kinds):
            pearson = tables[kinds.index("pearson")]
            trace.log_choice(pearson, tables, "it is Pearson's, and the others are other kinds")
            others = join_alternatives(
                [f"{kind.capitalize()}'s" for kind in kinds if kind != "pearson"]
            )
            return pearson, [f"these are Pearson's. For {others} add --table"]
    else:
        fullest = max(tables, key=_count_distinct_values)
        if all(table is fullest or _is_excerpt(table, fullest) for table in tables):
            for table in tables:
                if _adds_n(table, fullest) and _is_excerpt(fullest, table):
                    fullest = table
            trace.log_choice(fullest, tables, "the others only repeat values of it")
            return fullest, ["its other tables repeat values of this one"]

    trace.log_note("Several different tables are left, so the user must choose.")
    flag = "--sheet or --table" if tables[0].block.grid.is_sheet else "--table"
    raise SeveralTablesError(
        f"it has {len(tables):,} tables. Choose one with {flag}. {refusals.list_tables(tables)}",
        [refusals.describe_table(table.candidate) for table in tables],
    )


def _count_distinct_values(table: ScoredCandidate) -> int:
    return len({round(value, MAX_DECIMALS) for value in table.values})


def _pick_by_number(
    tables: Sequence[ScoredCandidate], number: int
) -> tuple[ScoredCandidate, list[str]]:
    """Return the table that --table names, counting from 1, with a remark if there were others."""
    if number > len(tables):
        count = format_count(len(tables), "table")
        raise InputError(f"--table is {number}, but it has {count}. {refusals.list_tables(tables)}")
    table = tables[number - 1]
    trace.log_choice(table, tables, "--table asks for it")
    if len(tables) == 1:
        return table, []
    return table, [f"it is table {number} of {len(tables)}"]


def _is_excerpt(table: ScoredCandidate, whole: ScoredCandidate) -> bool:
    """Whether a table only repeats values of another: its strongest, or all with fewer digits."""
    kind = find_coefficient_kind(table.candidate) or "pearson"
    whole_kind = find_coefficient_kind(whole.candidate) or "pearson"
    if kind != whole_kind:
        return False

    values, whole_values = table.values, set(whole.values)
    decimals = min(_count_decimals(values), _count_decimals(whole_values))
    row_names = _collect_row_names(table)
    has_same_names = len(values) > 1 and bool(row_names) and row_names <= _collect_row_names(whole)
    could_be_chance = decimals <= _USUAL_DECIMALS and len(values) <= _FEW_VALUES
    if could_be_chance and not has_same_names:
        return False

    rounded = {
        round(abs(value) + slack, decimals)
        for value in whole_values
        for slack in (-_ROUNDING_SLACK, _ROUNDING_SLACK)
    }
    return all(round(abs(value), decimals) in rounded for value in values)


def _count_decimals(values: Collection[float]) -> int:
    """Return the number of decimals to which the values were rounded, from 2 to `MAX_DECIMALS`."""
    for decimals in range(_USUAL_DECIMALS, MAX_DECIMALS):
        if all(value == round(value, decimals) for value in values):
            return decimals
    return MAX_DECIMALS


def _collect_row_names(table: ScoredCandidate) -> set[str]:
    return {name for column in table.candidate.labels for name in column}
