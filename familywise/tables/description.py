"""Reads the chosen table, and adds what the text around it states: n, coefficient and controls."""

from __future__ import annotations

import re
from collections.abc import Sequence

from familywise.errors import InputError
from familywise.grammar import names, prose
from familywise.grammar.cells import NUMBER, count_decimal_places, parse_cell
from familywise.grammar.names import Role
from familywise.grammar.triangle_notes import TriangleNotes, divide_notes
from familywise.limits import MIN_N
from familywise.parsed import Cases, Matrix, ParsedInput, ReadOptions, SourceInfo
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate
from familywise.tables.scoring import ScoredCandidate

MAX_DECIMALS = 6  # with more, rounding decides nothing

# The text of a larger table takes too much memory to keep for a check that nobody asked for.
_MAX_CELLS_KEPT = 100_000

_CONTROLS_HEADER = re.compile(r"(?i)covar(?:iates?)?|controll(?:ed|ing)[ _]for|adjusted[ _]for")
_CORRELATION_CALL = re.compile(r"\bcorr?\(")  # cor(x) in R, df.corr() in pandas
_FOOTNOTE = re.compile(r"(?P<mark><sup>\w</sup>)(?:(?!<sup>|\. ).)*")
_RANK_CORRELATIONS = re.compile(r"(?i)\brank(?:[- ]order)? (?:inter)?correlation")
# A sentence on a second coefficient in each cell, which is not the one that is read.
_ABOUT_VALUES_IN_BRACKETS = re.compile(
    r"""(?ix) ([.;:]\ ) (?: (?:partial|spearman|kendall|pearson) (?:(?!\b[pn]\b|with)[^.;,(]){0,99}
                           \ (?:are|is|appear)\ (?:\w+\ )?in\ (?:parenthes|bracket)
                         | \w+\ in\ (?:parentheses|brackets)\ are ) [^.;]*"""
)
_ONE_TAILED = re.compile(r"(?i)\b(?:one|1)[- ](?:tailed|sided)")
_FAMILY_SIZE_NOTE = re.compile(r"family has m = ([\d,]*\d) correlations, of which")  # our own note
_SAS_PROCEDURE_TITLE = re.compile(r"\s*The \w+ Procedure\s*")
_SAS_OBSERVATIONS = re.compile(r"\s*Observations +\d+\s*$")
_END_OF_R_LIST = re.compile(r"\n(?:>|```|\$estimate|\$r\b)")  # a prompt, a fence or the next list
_R_LIST_COUNT = re.compile(r"\$(n|gp)\s+\[1\] (\d+)")  # gp is ppcor's number of controls
_KIND_SETTING = re.compile(r"^(?:Correlation type|Covariance Analysis:)\W+(\w+)", re.M)
_N_SETTING = re.compile(r"^(?:Number of rows used|Included observations:)\W+(\d+)", re.M)

# How far to look, so that a large file costs no more than a small one.
_MPLUS_BANNER_LINES = 5
_SAS_LINES_BEFORE = 200
_R_LINES_AFTER = 500
_SETTINGS_LINES_BEFORE = 10
_CELLS_NAMING_THE_KIND = 5


def read_chosen_table(
    table: ScoredCandidate, options: ReadOptions, remarks: list[str], notes: Sequence[str] = ()
) -> ParsedInput:
    """Read the whole table, or raise its fault.

    `remarks` say how it was chosen, and `notes` name the lines that it leaves out.
    """
    candidate = table.candidate
    if table.fault:
        raise InputError(table.fault)
    if options.triangle and not candidate.square:
        raise InputError("--triangle applies only to a square table. Leave it out")

    parsed = candidate.read()
    info = parsed.info._replace(remarks=[*remarks, *table.remarks, *parsed.info.remarks])
    if isinstance(parsed, Cases):
        return parsed._replace(info=info)

    info = _describe_coefficients(info, candidate, options)
    info = info._replace(notes=[*info.notes, *notes])
    block = candidate.block
    if len(block.rows) * block.width > _MAX_CELLS_KEPT and not options.keeps_marks:
        parsed = parsed._replace(printed_cell=None)
    # An n that comes from degrees of freedom is df + 2 so far. Each control adds one.
    extra_n = (info.controls or 0) if candidate.is_n_from_df else 0
    if isinstance(parsed, Matrix):
        return _increase_matrix_n(parsed._replace(info=info), extra_n)
    if parsed.n:
        parsed = parsed._replace(n=[n + extra_n if n else n for n in parsed.n])
    return parsed._replace(info=info)


def find_coefficient_kind(candidate: Candidate) -> str | None:
    """Return the coefficient that the table or its caption or notes name, such as "spearman"."""
    halves = _divide_between_triangles(candidate)
    kind = (halves and halves.find_kind()) or candidate.kind
    if kind:
        return kind
    return prose.find_stated_kind(_list_lines_naming_kind(candidate))


def _list_lines_naming_kind(candidate: Candidate) -> list[str]:
    """Return the lines that may name the table's coefficient, the most trusted first."""
    block = candidate.block
    notes, caption = _select_notes_and_caption(candidate)
    sentences = [line for line in notes if prose.is_prose(line) or "method" in line.lower()]
    for footnote in _find_footnotes_to_rows(block):
        sentences = [line.replace(footnote, "") for line in sentences]
    first_cells = candidate.columns[0][:_CELLS_NAMING_THE_KIND] if candidate.columns else []
    equations = [text for text in first_cells if "=" in text]  # such as "rho = .31"
    nearest_first = [*equations, *block.spanners, *caption[:2], *sentences, *caption[2:4]]
    return [*nearest_first, block.grid.name, *_find_program_statements(block)]


def _find_footnotes_to_rows(block: Block) -> list[str]:
    """Return the footnotes whose marks stand in the rows, so that they apply only to some."""
    cells = " ".join(text for row in block.sample for text in row.cells)
    footnotes = (match for line in block.notes for match in _FOOTNOTE.finditer(line))
    return [match[0] for match in footnotes if match["mark"] in cells]


def gives_n(candidate: Candidate) -> bool:
    """Return whether the table, or the text around it, gives a sample size."""
    square = candidate.square
    if square and any(row.sizes for row in square.rows if row):
        return True
    if any(names.find_role(name) in (Role.N, Role.DF) for name in candidate.explained):
        return True
    block = candidate.block
    return _find_stated_n(block, block.notes + block.caption)[0] is not None


def _describe_coefficients(
    info: SourceInfo, candidate: Candidate, options: ReadOptions
) -> SourceInfo:
    """Return `info` with all that the file says about a table of coefficients."""
    block = candidate.block
    notes, caption = _select_notes_and_caption(candidate)
    remarks = [*block.grid.remarks, *info.remarks, *_remark_on_authors_tests(notes)]

    halves = _divide_between_triangles(candidate)
    if halves and options.triangle:  # The triangles may be two groups, each with its own n.
        n, n_remark = _find_stated_n(block, halves.select_lines_with_n())
    else:
        n, n_remark = _find_stated_n(block, block.notes + block.caption)
    if n or not info.n:
        info = info._replace(n=n, n_remark=n_remark)

    kind = find_coefficient_kind(candidate)
    if not kind and not (halves and prose.find_named_kinds(halves.other)):
        kind = _guess_kind_from_earlier_text(block, caption)
        if kind:
            remarks.append(
                f"the text before it names only {kind.capitalize()}'s coefficient. "
                "If it holds another, add --coefficient"
            )

    if not kind and any(map(_RANK_CORRELATIONS.search, caption[:2])):
        kind = "spearman"
        remarks.append("its rank correlations are taken as Spearman's. If not, add --coefficient")

    footnote_kind = prose.find_stated_kind(_find_footnotes_to_rows(block))
    if footnote_kind and footnote_kind != (kind or "pearson"):
        remarks.append(
            f"a footnote says that some are {footnote_kind.capitalize()}'s, "
            "but all are tested alike"
        )

    if options.triangle and halves and halves.mentions_controls:
        controls = halves.count_controls()
    else:
        controls = candidate.controls or _count_controls(candidate, notes, caption)
    if options.triangle and halves and not halves.find_kind():
        info = info._replace(notes=[*info.notes, *_note_doubt_about_kind(block, halves, kind)])
    return info._replace(
        remarks=remarks,
        coefficient=kind,
        controls=controls,
        is_n_from_df=candidate.is_n_from_df,
        places=_count_printed_decimals(candidate),
        caption=[*caption[:1], *filter(prose.is_caption, caption[1:2])],
        table_notes=[*block.legend_lines, *_list_names_of_p(candidate)],
    )


def _list_names_of_p(candidate: Candidate) -> list[str]:
    """Return the labels such as `Sig. (1-tailed)` or `p.adj`, which say how p was computed."""
    labels = [*candidate.explained, *(candidate.square.table.roles if candidate.square else ())]
    return [f"{label};" for label in labels if names.find_role(label) is Role.P]


def _select_notes_and_caption(candidate: Candidate) -> tuple[list[str], list[str]]:
    """Return the notes and the caption. For one triangle, leave out what is said of the other."""
    block = candidate.block
    notes = [_ABOUT_VALUES_IN_BRACKETS.sub(r"\1", line) for line in block.notes]
    if candidate.square and candidate.square.half:
        in_notes = divide_notes(notes, candidate.square.half)
        in_caption = divide_notes(_add_wrapped_caption(block.caption), candidate.square.half)
        return in_notes.own + in_notes.shared, in_caption.own + in_caption.shared
    return notes, block.caption


def _divide_between_triangles(candidate: Candidate) -> TriangleNotes | None:
    """Return what the notes and the caption say of each triangle, if only one is read."""
    if not (candidate.square and candidate.square.half):
        return None
    block = candidate.block
    lines = [*block.notes, *_add_wrapped_caption(block.caption)]
    return divide_notes(lines, candidate.square.half)


def _add_wrapped_caption(caption: list[str]) -> list[str]:
    """Return the lines of a caption, and then its paragraph as one line if that names a half."""
    titles = [line for line in caption if prose.is_caption(line)]
    lines = [line for line in reversed(caption) if line not in titles]
    is_title_wrapped = bool(lines) and not lines[0][:1].isupper()
    paragraph = " ".join(titles + lines if is_title_wrapped else lines)
    return [*caption, paragraph] if len(caption) > 1 and prose.names_a_half(paragraph) else caption


def _note_doubt_about_kind(block: Block, halves: TriangleNotes, kind: str | None) -> list[str]:
    """Return a note if two kinds of coefficient are named, and neither is given its triangle."""
    named = prose.find_named_kinds([*halves.shared, *block.spanners, block.header[0]])
    if not kind:
        named |= block.kinds_named
    if len(named) < 2:
        return []
    authors = " and ".join(f"{name.capitalize()}'s" for name in sorted(named))
    return [
        f"the table names {authors} coefficients, but not which triangle holds which. This one "
        f"is taken as {(kind or 'pearson').capitalize()}'s. If that is wrong, add --coefficient"
    ]


def _find_stated_n(block: Block, own_lines: list[str]) -> tuple[int | None, str]:
    """Return n and a remark on where it came from, or on why there is none.

    The table's own lines come first, then the program's output around it, then the table before.
    """
    n, remark = prose.find_stated_n(own_lines)
    if not (n or remark):
        n, remark = prose.find_stated_n(_find_program_statements(block))
    if not (n or remark) and (block.n_above or 0) >= MIN_N:
        return block.n_above, "from the table before it"
    return n, remark


def _guess_kind_from_earlier_text(block: Block, caption: list[str]) -> str | None:
    """Return the coefficient that the earlier text names, if it is one only and not Pearson's."""
    if any(_CORRELATION_CALL.search(line) for line in caption):
        return None  # The call that printed the table would have named any other method.
    if len(block.kinds_named) != 1 or "pearson" in block.kinds_named:
        return None
    (kind,) = block.kinds_named
    return kind


def _count_controls(candidate: Candidate, notes: list[str], caption: list[str]) -> int | None:
    """Return the number of control variables, or None if it is not stated how many there are."""
    block = candidate.block
    if names.is_named(block.header[0], names.CONTROLS_CORNER):
        return 0  # SPSS names the controls beside the rows, where they were already counted.
    headers = candidate.headers if candidate.shape == "long" else ()
    if headers and any(map(_CONTROLS_HEADER.fullmatch, block.header)):
        return None
    # A list of controls may run on in the next line, so the whole note comes before its lines.
    sentences = sorted(filter(prose.is_prose, notes), key=len, reverse=True)
    return prose.count_stated_controls(
        [*_find_program_statements(block), *headers, *caption[:2], *sentences]
    )


def _count_printed_decimals(candidate: Candidate) -> int | None:
    """Return the decimals to which the coefficients were rounded, or None if that cannot matter."""
    texts = [text for column in candidate.columns for text in column]
    most = max(
        (count_decimal_places(text) for text in texts if parse_cell(text).kind is NUMBER), default=0
    )
    return most if 0 < most <= MAX_DECIMALS else None


def _remark_on_authors_tests(notes: list[str]) -> list[str]:
    """Point to the flags that would test as the table's author did. They are not applied."""
    text = " ".join(notes)
    remarks = []
    if _ONE_TAILED.search(text):
        remarks.append("its note mentions one-tailed tests. To test one tail, add --alternative")
    family_size = _FAMILY_SIZE_NOTE.search(text)
    if family_size:
        remarks.append(
            f"its note gives a family of {family_size[1]}. To use that, add --family-size"
        )
    return remarks


def _increase_matrix_n(matrix: Matrix, extra_n: int) -> Matrix:
    """Return the matrix with `extra_n` added to the n of each pair that has one."""
    if not extra_n:
        return matrix

    def r_and_n(i: int, j: int) -> tuple[float, int | None]:
        r, n = matrix.r_and_n(i, j)
        return r, (n + extra_n if n else n)

    return matrix._replace(r_and_n=r_and_n)


def _find_program_statements(block: Block) -> list[str]:
    """Return the lines in which a program describes the table from far away.

    Mplus gives n once for a run, SAS for a procedure, and R in the list that it prints. Minitab
    and EViews list their settings above the table.
    """
    lines = block.grid.lines
    if any("Mplus VERSION" in line for line in lines[:_MPLUS_BANNER_LINES]):
        return [line for line in lines if line.startswith("Number of obs")]

    before = lines[: block.rows[0].line][-_SAS_LINES_BEFORE:]
    titles = [index for index, line in enumerate(before) if _SAS_PROCEDURE_TITLE.fullmatch(line)]
    if titles:
        return [line for line in before[titles[-1] :] if _SAS_OBSERVATIONS.match(line)]

    if block.caption[:1] in (["$estimate"], ["$r"]):
        return _reword_r_list(lines[block.rows[-1].line :][:_R_LINES_AFTER])
    return _reword_settings(before[-_SETTINGS_LINES_BEFORE:])


def _reword_settings(lines: Sequence[str]) -> list[str]:
    """Turn the settings that Minitab and EViews print into phrases that `prose` knows."""
    text = "\n".join(lines)
    phrases: list[str] = _KIND_SETTING.findall(text)[-1:]
    if "airwise" not in text:  # With pairwise deletion, this n is only the largest.
        phrases += [f"n = {n}" for n in _N_SETTING.findall(text)[-1:]]
    return phrases


def _reword_r_list(lines: Sequence[str]) -> list[str]:
    """Turn the elements `$n` and `$gp` of a printed R list into phrases that `prose` knows."""
    rest_of_list = _END_OF_R_LIST.split("\n".join(lines))[0]
    phrases = {"n": "n = {}", "gp": "{} Partial Variables:"}
    return [phrases[name].format(count) for name, count in _R_LIST_COUNT.findall(rest_of_list)]
