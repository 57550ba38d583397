"""Evidence: small checks, each of which supports a candidate, tells against it or finds a fault."""

from __future__ import annotations

from typing import NamedTuple

from familywise.grammar.cells import numbers_in
from familywise.parsed import ReadOptions
from familywise.tables import content_checks, damage_checks, matrix_checks
from familywise.tables.candidate import Candidate
from familywise.tables.square import ENOUGH
from familywise.tables.weights import Finding

CHECKS = (
    content_checks.the_print_is_whole,
    content_checks.caption_says_correlations,
    content_checks.caption_says_otherwise,
    content_checks.heads_say_r,
    content_checks.heads_say_otherwise,
    content_checks.rows_are_named,
    content_checks.is_no_running_text,
    content_checks.cells_are_numbers,
    content_checks.coefficients_lie_in_range,
    content_checks.cases_lie_beyond_it,
    content_checks.stars_mark_coefficients,
    content_checks.p_values_fit,
    content_checks.every_number_has_a_role,
    damage_checks.no_row_comes_twice,
    damage_checks.no_row_is_shifted,
    matrix_checks.names_agree,
    matrix_checks.diagonal_is_plain,
    matrix_checks.no_diagonal_lies_beside_it,
    matrix_checks.triangles_mirror,
    matrix_checks.is_no_table_of_p,
    damage_checks.no_name_is_out_of_place,
    damage_checks.no_row_is_short,
    damage_checks.no_value_lacks_a_head,
    damage_checks.no_stray_is_on_the_diagonal,
    damage_checks.every_variable_has_pairs,
    damage_checks.blanks_are_meant,
    damage_checks.cases_are_not_named_as_columns,
    damage_checks.cases_have_no_diagonal,
    matrix_checks.shared_names_meet_in_one,
    matrix_checks.is_no_damaged_matrix,
    matrix_checks.no_part_is_left_behind,
)


class ScoredCandidate(NamedTuple):
    candidate: Candidate
    findings: dict[str, Finding]  # by the name of the check, so that a choice can be explained

    @property
    def support(self) -> int:
        return sum(finding.weight for finding in self.findings.values())

    @property
    def fault(self) -> str:
        faults = (finding.fault for finding in self.findings.values())
        return next(filter(None, faults), self.candidate.fault)

    @property
    def is_other(self) -> bool:
        return any(finding.is_other for finding in self.findings.values())

    @property
    def is_proven(self) -> bool:
        return any(finding.is_proof for finding in self.findings.values()) and not self.is_other

    @property
    def remarks(self) -> list[str]:
        return [finding.remark for finding in self.findings.values() if finding.remark]

    @property
    def is_captioned(self) -> bool:
        return content_checks.caption_says_correlations.__name__ in self.findings

    @property
    def is_starred(self) -> bool:
        return content_checks.stars_mark_coefficients.__name__ in self.findings

    @property
    def values(self) -> list[float]:
        """By which to tell it from another table, or from another reading."""
        square, columns = self.candidate.square, self.candidate.columns
        if square and square.size > ENOUGH:
            columns = [square.table.texts(row) for row in square.rows if row]
        numbers = numbers_in(text for column in columns for text in column)
        return [found.value for found in numbers if not found.is_one]

    def with_fault(self, fault: str) -> ScoredCandidate:
        return self._replace(candidate=self.candidate._replace(fault=fault))


def score_candidate(candidate: Candidate, reading: ReadOptions) -> ScoredCandidate:
    found = ((check.__name__, check(candidate, reading)) for check in CHECKS)
    return ScoredCandidate(candidate, {name: finding for name, finding in found if finding})
