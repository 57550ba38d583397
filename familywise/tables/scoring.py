"""Scores a candidate reading of a block by running every check on it.

A check is a function of the candidate and the read options. It returns a `Finding`, or None if it
does not apply or has nothing to report. What each finding is worth is in `weights.py`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from familywise.grammar.cells import parse_number_cells
from familywise.parsed import ReadOptions
from familywise.tables import content_checks, damage_checks, matrix_checks, weights
from familywise.tables.blocks import Block
from familywise.tables.candidate import Candidate
from familywise.tables.square import SAMPLE_VARIABLES
from familywise.tables.weights import Finding, Weight

Check = Callable[[Candidate, ReadOptions], Finding | None]

# The order matters: of several faults, the user is told the first.
CHECKS: tuple[Check, ...] = (
    damage_checks.check_garbled_sign,
    content_checks.check_truncated_print,
    content_checks.check_caption_for_correlations,
    content_checks.check_caption_for_semipartials,
    content_checks.check_caption_for_other_statistics,
    content_checks.check_headers_for_a_model,
    content_checks.check_headers_for_r,
    content_checks.check_names_for_other_statistics,
    content_checks.check_row_names,
    content_checks.check_shared_labels,
    content_checks.check_labelled_statistic,
    content_checks.check_running_text,
    content_checks.check_cells_are_numbers,
    content_checks.check_coefficient_range,
    content_checks.check_raw_data_range,
    content_checks.check_stars,
    content_checks.check_p_values,
    content_checks.check_unexplained_columns,
    damage_checks.check_repeated_row,
    damage_checks.check_shifted_row,
    matrix_checks.check_names_match,
    matrix_checks.check_diagonal,
    matrix_checks.check_ones_off_diagonal,
    matrix_checks.check_triangles,
    matrix_checks.check_matrix_of_p_values,
    damage_checks.check_name_positions,
    damage_checks.check_short_row,
    damage_checks.check_only_a_diagonal,
    damage_checks.check_value_without_header,
    damage_checks.check_lone_value_on_diagonal,
    damage_checks.check_variable_without_pairs,
    damage_checks.check_empty_pairs,
    damage_checks.check_pattern_of_gaps,
    damage_checks.check_cases_named_like_columns,
    damage_checks.check_cases_with_diagonal,
    matrix_checks.check_where_names_meet,
    matrix_checks.check_numbered_rectangle,
    matrix_checks.check_columns_left_behind,
)


def score_candidate(candidate: Candidate, options: ReadOptions) -> ScoredCandidate:
    """Run every check on the candidate, and keep what they find."""
    findings = {}
    for check in CHECKS:
        finding = check(candidate, options)
        if finding is not None:
            findings[check] = finding
    return ScoredCandidate(candidate, findings)


class ScoredCandidate(NamedTuple):
    """A candidate with its findings. Once it has won its block, it is called a table."""

    candidate: Candidate
    findings: dict[Check, Finding]
    is_provisional: bool = False  # it won without all of its block's readings being scored

    @property
    def block(self) -> Block:
        return self.candidate.block

    @property
    def shape(self) -> str:
        return self.candidate.shape

    @property
    def support(self) -> int:
        """The sum of the points of all findings."""
        return sum(finding.weight.points for finding in self.findings.values())

    @property
    def fault(self) -> str:
        """The error message with which this reading must be refused, or "" if it can be read."""
        for finding in self.findings.values():
            if finding.fault:
                return finding.fault
        return self.candidate.fault

    @property
    def is_other_statistic(self) -> bool:
        """Whether a check found that the numbers are not correlations, but p values or the like."""
        return any(finding.is_other_statistic for finding in self.findings.values())

    @property
    def is_proven(self) -> bool:
        """Whether some check shows that the numbers are correlations, and none denies it."""
        has_proof = any(finding.is_proof for finding in self.findings.values())
        return has_proof and not self.is_other_statistic

    @property
    def is_like_a_correlation_matrix(self) -> bool:
        """Whether its diagonal is that of a correlation matrix, and no title says otherwise."""
        diagonals = (
            weights.DIAGONAL_OF_ONES,
            weights.DIAGONAL_OF_DASHES,
            weights.DIAGONAL_MOSTLY_ONES,
        )
        is_titled_otherwise = content_checks.check_caption_for_other_statistics in self.findings
        return any(map(self._has_weight, diagonals)) and not (is_titled_otherwise or self.is_model)

    @property
    def is_model(self) -> bool:
        """Whether its headers are those of an ANOVA or a regression."""
        return content_checks.check_headers_for_a_model in self.findings

    @property
    def is_captioned(self) -> bool:
        """Whether the caption speaks of correlations."""
        return self._has_weight(weights.CAPTION_SAYS_CORRELATIONS)

    @property
    def is_starred(self) -> bool:
        """Whether coefficients are marked as significant."""
        return self._has_weight(weights.STARRED_COEFFICIENTS)

    @property
    def remarks(self) -> list[str]:
        return [finding.remark for finding in self.findings.values() if finding.remark]

    @property
    def values(self) -> list[float]:
        """The numbers other than 1, by which to tell it from another table or another reading."""
        square, columns = self.candidate.square, self.candidate.columns
        if (
            square and square.size > SAMPLE_VARIABLES
        ):  # The candidate holds only a corner of a large square.
            columns = [square.table.texts(row) for row in square.rows if row]
        numbers = parse_number_cells(text for column in columns for text in column)
        return [number.value for number in numbers if not number.is_one]

    def with_fault(self, fault: str) -> ScoredCandidate:
        """Return a copy with a fault that was found by comparing it with other candidates."""
        return self._replace(candidate=self.candidate._replace(fault=fault))

    def _has_weight(self, weight: Weight) -> bool:
        return any(finding.weight is weight for finding in self.findings.values())
