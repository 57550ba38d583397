"""Reading the chosen table, with the n and the kind of coefficient that its words state."""

from __future__ import annotations

import re
from collections.abc import Iterator

from familywise.errors import InputError
from familywise.grammar import prose
from familywise.grammar.cells import NUMBER, decimals, parse_cell
from familywise.limits import MIN_N
from familywise.parsed import Cases, Matrix, ParsedInput, ReadOptions
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate
from familywise.tables.scoring import ScoredCandidate

_LISTS_CONTROLS = re.compile(r"(?i)covar(?:iates?)?|controll(?:ed|ing)[ _]for|adjusted[ _]for")
MOST_PLACES = 6  # beyond which rounding decides nothing


def read(table: ScoredCandidate, reading: ReadOptions, remarks: list[str]) -> ParsedInput:
    candidate = table.candidate
    if table.fault:
        raise InputError(table.fault)
    if reading.triangle and not candidate.square:
        raise InputError("--triangle applies only to a square table; leave it out")
    found = candidate.read()
    about = found.about._replace(remarks=[*remarks, *table.remarks, *found.about.remarks])
    if isinstance(found, Cases):
        return found._replace(about=about)
    about = about._replace(remarks=[*candidate.block.grid.remarks, *about.remarks])
    notes, caption = _said_of(candidate)
    block = candidate.block
    n, n_remark = prose.stated_n(
        notes + caption if reading.triangle else block.notes + block.caption
    )
    if not (n or n_remark):
        n, n_remark = prose.stated_n(_said_elsewhere(block))
    if not (n or n_remark) and (block.n_above or 0) >= MIN_N:
        n, n_remark = block.n_above, "from the table before it"
    if n or not about.n:
        about = about._replace(n=n, n_remark=n_remark)
    about = about._replace(remarks=[*about.remarks, *_of_its_own_tests(notes)])
    kind = kind_of(candidate)
    is_computed_there = any(re.search(r"\bcorr?\(", line) for line in caption)
    if (
        not (kind or is_computed_there)
        and len(block.kinds_named) == 1
        and "pearson" not in block.kinds_named
    ):
        (kind,) = block.kinds_named
        doubt = (
            f"the text before it names only {kind.capitalize()}'s coefficient; "
            "if it holds another, add --coefficient"
        )
        about = about._replace(remarks=[*about.remarks, doubt])
    controls = candidate.controls or _controls(candidate, notes, caption)
    texts = [
        text for column in candidate.columns for text in column if parse_cell(text).kind is NUMBER
    ]
    places = max(map(decimals, texts), default=0)
    about = about._replace(
        coefficient=kind,
        controls=controls,
        is_n_from_df=candidate.is_n_from_df,
        places=places if 0 < places <= MOST_PLACES else None,
    )
    more = (controls or 0) * candidate.is_n_from_df  # Each n is df + 2 so far.
    if not isinstance(found, Matrix):
        return found._replace(about=about, n=found.n and [n and n + more for n in found.n])
    by_df = found.r_and_n

    def r_and_n(i: int, j: int) -> tuple[float, int | None]:
        r, n = by_df(i, j)
        return r, n and n + more

    return Matrix(about, found.names, r_and_n if more else by_df)


def kind_of(candidate: Candidate) -> str | None:
    notes, caption = _said_of(candidate)
    told = [line for line in notes if prose.is_prose(line) or "method" in line.lower()]
    spanners = candidate.block.spanners
    cells = [text for column in candidate.columns[:1] for text in column[:5] if "=" in text]
    return candidate.kind or prose.stated_kind(
        [*cells, *spanners, *caption[:2], *told, *caption[2:4], candidate.block.grid.name]
    )


def _of_its_own_tests(notes: list[str]) -> Iterator[str]:
    """How the table's author tested is not taken over, but may be what the user wants."""
    said = " ".join(notes)
    if re.search(r"(?i)\b(?:one|1)[- ](?:tailed|sided)", said):
        yield "its note speaks of one tail, for which there is --alternative"
    if size := re.search(r"family has m = ([\d,]*\d) correlations, of which", said):
        yield f"its note gives a family of {size[1]}, for which there is --family-size"


def _said_of(candidate: Candidate) -> tuple[list[str], list[str]]:
    notes, caption = candidate.block.notes, candidate.block.caption
    if half := candidate.square and candidate.square.half:
        return prose.about_one_triangle(notes, half), prose.about_one_triangle(caption, half)
    return notes, caption


def _said_elsewhere(block: Block) -> list[str]:
    """Mplus gives n once for a run, SAS for a procedure, and R in the list that it prints."""
    lines = block.grid.lines
    if any("Mplus VERSION" in line for line in lines[:5]):
        return [line for line in lines if line.startswith("Number of obs")]
    before = lines[: block.rows[0].line][-200:]
    starts = [
        at for at, line in enumerate(before) if re.fullmatch(r"\s*The \w+ Procedure\s*", line)
    ]
    if starts:
        return [
            line for line in before[starts[-1] :] if re.match(r"\s*Observations +\d+\s*$", line)
        ]
    if block.caption[:1] not in (["$estimate"], ["$r"]):
        return []
    after = "\n".join(lines[block.rows[-1].line :][:500])
    rest = re.split(r"\n(?:>|```|\$estimate|\$r\b)", after)[0]
    phrases = {"n": "n = {}", "gp": "{} Partial Variables:"}
    return [
        phrases[name].format(count) for name, count in re.findall(r"\$(n|gp)\s+\[1\] (\d+)", rest)
    ]


def _controls(candidate: Candidate, notes: list[str], caption: list[str]) -> int | None:
    if candidate.block.header[0].startswith("Control Var"):
        return 0
    heads = candidate.heads if candidate.shape == "long" else ()
    if heads and any(map(_LISTS_CONTROLS.fullmatch, candidate.block.header)):
        return None
    # A list of controls may run on in the next line, so the whole note comes before its lines.
    told = sorted(filter(prose.is_prose, notes), key=len, reverse=True)
    return prose.stated_controls([*_said_elsewhere(candidate.block), *heads, *caption[:2], *told])
