"""Propose the exclusions that a survey suggests, and write the rules that its user chooses."""

from __future__ import annotations

from collections.abc import Sequence

from familywise.errors import InputError
from familywise.messages import quote
from familywise.rawdata import column_names
from familywise.rawdata.chunks import format_cell
from familywise.study.columns import Code
from familywise.study.draft import DraftRule
from familywise.study.profiles import MAX_WORDINGS, ColumnProfile
from familywise.study.rules import format_column_name

# The columns in which survey tools mark a finished response, and the marks that they use.
_FINISHED_MARKS: dict[str, tuple[Code, ...]] = {
    "finished": (1.0, "true", "yes"),
    "complete": (1.0, "true", "yes"),
    "completed": (1.0, "true", "yes"),
    "complete?": ("complete",),
    "status": ("complete", "completed"),
    "progress": (100.0,),
}
_REDCAP_COMPLETE = (2.0, "complete")


def propose_rules(profiles: Sequence[ColumnProfile]) -> list[DraftRule]:
    """Return the exclusions to offer. Only those that the survey tool states start as used."""
    rules = _propose_finished_rule(profiles)
    filters = column_names.find_filter_columns([profile.name for profile in profiles])
    for profile in profiles:
        name, column = format_column_name(profile.name), profile.column
        if profile.position in filters or "filter" in profile.left_out:
            # The column stays in the file when the filter has been switched off.
            reason = "SPSS's filter" if profile.position in filters else "The file's filter"
            rules.append(DraftRule("keep", f"{name} != 0", False, reason))
        elif profile.passing_answer is not None and _can_write(profile.passing_answer):
            text = _format_membership(profile.name, [profile.passing_answer])
            if not column.match_cells([profile.passing_answer]).all():
                rules.append(DraftRule("keep", text, False, "Failed attention check"))
        elif profile.name == "DistributionChannel" and column.match(["preview"]).any():
            rules.append(DraftRule("drop", f'{name} == "preview"', True, "Survey previews"))
    return rules


def _propose_finished_rule(profiles: Sequence[ColumnProfile]) -> list[DraftRule]:
    """Return a list with the rule against unfinished responses, or none if there are none."""
    reason = "Unfinished responses"
    by_name = {profile.name.casefold(): profile for profile in profiles}
    marks_of = dict(_FINISHED_MARKS)
    for name, profile in by_name.items():
        if profile.left_out and name.endswith("_complete"):
            marks_of[name] = _REDCAP_COMPLETE
    for name, marks in marks_of.items():
        if name not in by_name:
            continue
        profile = by_name[name]
        is_finished = profile.column.match_cells(marks)
        if is_finished.any():
            text = _format_membership(profile.name, profile.column.list_values(is_finished))
            # Elsewhere such a column may be an outcome, as in "completed the course".
            is_used = name == "finished" or bool(profile.left_out)
            return [] if is_finished.all() else [DraftRule("keep", text, is_used, reason)]
    if "submitdate" in by_name and by_name["submitdate"].column.is_blank.any():  # LimeSurvey
        return [DraftRule("drop", f"missing({by_name['submitdate'].name})", True, reason)]
    return []


def make_choice_rule(
    name: str, kept: Sequence[Code], removed: Sequence[Code], keeps_blanks: bool | None
) -> DraftRule:
    """Return the shortest rule that keeps some values. `keeps_blanks` is None if there are none."""
    blank = f"missing({format_column_name(name)})"
    if not removed:
        return DraftRule("drop", blank)
    if not kept:
        return DraftRule("keep", blank)
    if keeps_blanks or (keeps_blanks is None and len(removed) < len(kept)):
        return DraftRule("drop", _format_membership(name, removed))
    if len(kept) > MAX_WORDINGS and len(removed) < len(kept):
        return DraftRule("drop", f"{blank} or {_format_membership(name, removed)}")
    return DraftRule("keep", _format_membership(name, kept))


def make_limit_rule(profile: ColumnProfile, low: float | None, high: float | None) -> DraftRule:
    """Return the rule that keeps the cases between two limits, of which one may be None.

    A rule sees a code for no answer as any other value, so it must name those that would pass.
    """
    name = format_column_name(profile.name)
    limits = [(">=", low), ("<=", high)]
    parts = [f"{name} {sign} {format_cell(limit)}" for sign, limit in limits if limit is not None]
    passing = [
        code
        for code in profile.missing
        if isinstance(code, str)
        or ((low is None or code >= low) and (high is None or code <= high))
    ]
    if passing:
        parts.append(f"{name} not in [{', '.join(map(_format_literal, passing))}]")
    return DraftRule("keep", " and ".join(parts))


def _format_membership(name: str, codes: Sequence[Code]) -> str:
    literals = list(map(_format_literal, codes))
    if len(literals) == 1:
        return f"{format_column_name(name)} == {literals[0]}"
    return f"{format_column_name(name)} in [{', '.join(literals)}]"


def _can_write(code: Code) -> bool:
    return not (isinstance(code, str) and '"' in code and "'" in code)


def _format_literal(code: Code) -> str:
    if not isinstance(code, str):
        return format_cell(code)
    if not _can_write(code):
        raise InputError(f"a rule cannot name {quote(code)}, which has both kinds of quotes")
    return f"'{code}'" if '"' in code else f'"{code}"'
