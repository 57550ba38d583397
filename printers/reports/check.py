"""The check of a published table: which of its claims survive, and which marks do not fit."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from familywise.analysis import Outcome
from familywise.claims import Basis
from familywise.family import Family, count_decimals, describe_n
from familywise.messages import format_count, join_names, join_series
from familywise.table_check import Misfit, Obstacle
from familywise.values import USUAL_ALPHA
from printers import number_formats
from printers.layout import Answer, ComposedLayout, Document
from printers.number_formats import format_alpha, format_p_for_prose
from printers.reports import wording
from printers.reports.verdicts import ProcedureVerdicts
from printers.typesetting import TextColumn
from printers.writers.memo import Memo, MemoSection, align_signs
from printers.writers.table_formats import write_memo

_DOUBT = "(?)"  # follows a verdict that rounding could change
_MAX_NAMED_IN_PARAGRAPH = 8  # more pairs would make a paragraph that nobody reads
_MAX_NAMED_IN_ANSWER = 6  # about three lines of a screen
_MIN_MISFITS_OF_PATTERN = 3  # fewer could share a direction or a variable by chance
_SHARE_OF_ONE_VARIABLE = 0.75  # of the marks that do not fit
_UNROUNDED_PLACES = 3
_SMALLEST_P_SHOWN, _LARGEST_P_SHOWN = 0.001, 0.999

_CORRECTIONS = {
    "none": "a test without correction",
    "bonferroni": "the Bonferroni correction",
    "sidak": "Šidák's correction",
    "holm": "Holm's correction",
    "holland-copenhaver": "Holland and Copenhaver's correction",
    "holland-copenhaver-up": "Holland and Copenhaver's step-up correction",
    "hochberg": "Hochberg's correction",
    "hommel": "Hommel's correction",
    "rom": "Rom's correction",
    "fdr-bh": "Benjamini and Hochberg's correction",
    "fdr-by": "Benjamini and Yekutieli's correction",
    "westfall-young": "Westfall and Young's correction",
    "romano-wolf": "Romano and Wolf's correction",
}


class CheckReport(ComposedLayout):
    """The answer, the correlations behind it, how the table was read, and a text for a review."""

    def compose(self) -> Document:
        sections = [MemoSection(self.style.title)] if self.style.title else []
        for outcome in self.outcomes:
            sections += _CheckWriter(self.family, outcome).write_sections()
        title = self.style.title or f"Check of {self.family.source}"
        return write_memo(Memo(title, sections), self.style.format)

    def summarize(self, outcomes: Sequence[Outcome]) -> Answer:
        return _CheckWriter(self.family, outcomes[-1]).summarize()


class _CheckWriter:
    """Puts the check at one alpha into words."""

    def __init__(self, family: Family, outcome: Outcome) -> None:
        self._family = family
        self._check = outcome.table_check
        self._table = self._check.table
        self._verdicts = ProcedureVerdicts(family, [outcome])
        self._alpha = outcome.alpha
        self._doubtful = set(self._check.doubtful)
        self._places = family.places or count_decimals(family.r) or _UNROUNDED_PLACES

    def write_sections(self) -> Iterator[MemoSection]:
        """Yield the answer, the lists behind it, the paragraph for a review, and the method."""
        check = self._check
        yield MemoSection(sentences=self._write_answer(), is_answer=True)
        if check.obstacle is Obstacle.MOST_DISAGREE:
            yield MemoSection(sentences=[self._explain_obstacle(check.obstacle)])
        if check.lost:
            count = len(check.lost)
            opening = "This one does not:" if count == 1 else f"These {count:,} do not:"
            yield self._list_verdicts(opening, check.lost)
        if check.inconsistent:
            yield from self._list_misfits()
        if check.survive:
            count = len(check.survive)
            opening = "This one remains:" if count == 1 else f"These {count:,} remain:"
            yield self._list_verdicts(opening, check.survive)
        yield MemoSection("For a review", [" ".join(self._write_paragraph())])
        yield MemoSection("How it was checked", [" ".join(self._describe_method())])

    def summarize(self) -> Answer:
        """Return the answer again, with the claims that are lost, for a terminal's last screen."""
        check = self._check
        remarks = []
        if check.survive:
            names = [wording.name_correlation(self._family, index) for index in check.survive]
            remarks.append(f"Still significant: {join_names(names, _MAX_NAMED_IN_ANSWER)}.")
        if check.obstacle is Obstacle.MOST_DISAGREE:
            remarks.append(self._explain_obstacle(check.obstacle))
        elif check.inconsistent:
            remarks.append(f"{self._count_misfits()} (see above).")
        elif not check.obstacle:
            remarks += self._describe_test_of_marks()
        table = []
        if check.lost:
            lost = self._list_verdicts("", check.lost)
            headers = ["No longer significant", *lost.headers[1:]]
            for header, cells in zip(headers, zip(*lost.rows)):
                table.append(TextColumn(header, cells, is_left=True))
            table[1] = TextColumn(" r", align_signs(table[1].cells), is_left=True)
        return Answer(" ".join(self._write_answer()), remarks, table, len(check.lost))

    # The answer

    def _write_answer(self) -> list[str]:
        """Return sentences on what the table claims, and on how much of that survives."""
        claimed, surviving = len(self._check.claimed), len(self._check.survive)
        correction = _CORRECTIONS[self._verdicts.procedure]
        sentences = [self._describe_claims()]
        if claimed == 1:
            verb = "remains" if surviving else "does not remain"
            sentences.append(f"It {verb} significant after {correction}.")
        elif claimed:
            share = f"{surviving:,} of those {claimed:,}"
            if surviving == 0:
                share = f"None of those {claimed:,}"
            elif surviving == claimed:
                share = "Both" if claimed == 2 else f"All {claimed:,}"
            verb = "remain" if surviving > 1 else "remains"
            sentences.append(f"{share} {verb} significant after {correction}.")
        return sentences

    def _describe_claims(self) -> str:
        """Return a sentence such as `Table 2 (N = 96) marks 9 of its 15 correlations as ...`."""
        family = self._family
        subject = f"{self._table.label or 'The table'} (N = {self._describe_n()})"
        count = f"{len(self._check.claimed):,}" if self._check.claimed else "none"
        total = format_count(len(family.r), "correlation")
        level = "" if self._alpha == USUAL_ALPHA else f" at {format_alpha(self._alpha)}"
        if self._table.basis is Basis.MARKS:
            return f"{subject} marks {count} of its {total} as significant{level}."
        below = f"p < {format_alpha(self._alpha)}"
        if self._table.basis is Basis.P_VALUES:
            return f"{subject} reports {below} for {count} of its {total}."
        if family.shape == "raw":
            return (
                f"Unadjusted tests give {below} for {count} of {total} (N = {describe_n(family)})."
            )
        return (
            f"{subject} has no stars or p values that could be read. "
            f"Unadjusted tests give {below} for {count} of its {total}."
        )

    def _describe_n(self) -> str:
        family, legend = self._family, self._table.legend
        if not family.pair_n and legend.has_range_of_n and family.n == min(legend.sizes):
            return f"{family.n} to {max(legend.sizes)}"
        return describe_n(family)

    # The lists

    def _list_verdicts(self, opening: str, indices: Sequence[int]) -> MemoSection:
        """Return a list of these correlations, each with its p before and after correction."""
        comparison = self._verdicts.comparison
        adjusted = comparison.adjusted_p[self._verdicts.procedure]
        headers = ["Correlation", "r", "Test"]
        rows = [
            [
                *self._identify(index),
                f"p {format_p_for_prose(comparison.p[index - 1], [self._alpha])}",
            ]
            for index in indices
        ]
        if adjusted and self._verdicts.is_adjusted:
            headers.append("Corrected test")
            for row, index in zip(rows, indices):
                row.append(f"adjusted p {format_p_for_prose(adjusted[index - 1], [self._alpha])}")
        for row, index in zip(rows, indices):
            if index in self._doubtful:
                row[-1] += f" {_DOUBT}"
        return MemoSection(sentences=[opening], rows=rows, headers=headers)

    def _list_misfits(self) -> Iterator[MemoSection]:
        """Yield the list of the marks that do not fit, and then what could explain them."""
        misfits = self._check.inconsistent
        opening = f"{self._count_misfits()}:"
        rows = []
        for index, misfit in misfits.items():
            remark = "" if self._table.claims[index - 1].mark else ", but it has no mark"
            rows.append([*self._identify(index), f"p is {_describe_p_range(misfit)}{remark}"])
        yield MemoSection(sentences=[opening], rows=rows, headers=["Correlation", "r", "Test"])

        text = (
            "This need not be an error. Missing data, control variables or another kind of "
            "coefficient can explain a mismatch."
        )
        directions = {misfit.is_too_strong for misfit in misfits.values()}
        variable = self._find_variable_of_most_misfits()
        if variable:
            text += f" Most of these involve {variable}, which may have an n or a test of its own."
        elif len(misfits) >= _MIN_MISFITS_OF_PATTERN and len(directions) == 1:
            if True in directions:
                text += " All these marks are too strong, as with a larger N or one-tailed tests."
            else:
                text += " All these marks are too weak, as with a smaller N or adjusted p values."
        yield MemoSection(sentences=[text])

    def _count_misfits(self) -> str:
        count = len(self._check.inconsistent)
        verb = "does" if count == 1 else "do"
        return f"{format_count(count, 'mark')} {verb} not fit the stated r and N"

    def _find_variable_of_most_misfits(self) -> str:
        variables, misfits = self._family.variables, self._check.inconsistent
        if not variables or len(misfits) < _MIN_MISFITS_OF_PATTERN:
            return ""
        counts = Counter(variable for index in misfits for variable in variables.pair(index - 1))
        ((variable, count),) = counts.most_common(1)
        return variables.names[variable] if count >= _SHARE_OF_ONE_VARIABLE * len(misfits) else ""

    def _identify(self, index: int) -> tuple[str, str]:
        """Return a correlation's name, and its value with the table's own mark."""
        r = number_formats.format_coefficient(self._family.r[index - 1], self._places)
        return wording.name_correlation(self._family, index), r + self._table.claims[index - 1].mark

    # The paragraph for a review

    def _write_paragraph(self) -> Iterator[str]:
        """Yield the sentences that a reviewer can paste into a report."""
        check, family = self._check, self._family
        table = self._table.label or "The table"
        total = format_count(len(family.r), "correlation")
        level = format_alpha(self._alpha)
        count = f"{len(check.claimed):,}" if check.claimed else "none"
        if self._table.basis is Basis.UNADJUSTED_TESTS:
            verb = "are" if len(check.claimed) > 1 else "is"
            yield f"{table} has {total}. Unadjusted, {count} {verb} significant at {level}."
        else:
            yield f"{table} reports {count} of {total} as significant at {level}."
        if check.claimed:
            verb = "remain" if len(check.survive) > 1 else "remains"
            surviving = f"{len(check.survive):,}" if check.survive else "none"
            yield (
                f"With {self._verdicts.citation} over {format_count(family.m, 'test')} "
                f"(N = {self._describe_n()}), {surviving} of these {verb} significant."
            )
        if check.survive and 0 < len(check.lost) <= _MAX_NAMED_IN_PARAGRAPH:
            opening = (
                "The one that does not is" if len(check.lost) == 1 else "Those that do not are"
            )
            yield f"{opening} {self._name_all(check.lost)}."
        if check.doubtful:
            close = format_count(len(check.doubtful), "correlation")
            yield f"For {close}, the verdict could change with the authors' exact values."
        if check.inconsistent:
            pairs = format_count(len(check.inconsistent), "correlation")
            if len(check.inconsistent) <= _MAX_NAMED_IN_PARAGRAPH:
                pairs = self._name_all(list(check.inconsistent))
            yield (
                f"I could not reproduce the marking of {pairs} from the reported r and N. "
                "Could the authors check this, and state the n and the test that they used?"
            )
        if check.obstacle is Obstacle.MOST_DISAGREE:
            yield "[Confirm the table's values and its N before you use this paragraph.]"

    def _name_all(self, indices: Sequence[int]) -> str:
        names = [wording.name_correlation(self._family, index) for index in indices]
        return join_series(names, "and")

    # How it was checked

    def _describe_method(self) -> Iterator[str]:
        """Yield sentences on the claims, the tests and the marks, as they were checked."""
        family, check, legend = self._family, self._check, self._table.legend
        if self._doubtful:
            has_range = any(claim.most_n > claim.least_n for claim in self._table.claims)
            cause = "The rounding of r, or a pair's own n," if has_range else "The rounding of r"
            yield f"{cause} could change a verdict that is marked {_DOUBT}."
        yield from self._describe_basis()
        yield wording.describe_tests(family)
        if len(legend.sizes) > 1 and not family.pair_n:
            yield f"The p values and the verdicts are for n = {family.n}."
        if family.untestable:
            yield wording.describe_untestable(family)
        resampling = self._verdicts.comparison.resampling
        if resampling:
            yield f"The correction uses {wording.describe_resampling(resampling)}."
        if 1 in legend.tails:
            yield "The table speaks of one-tailed tests, whose p is half the two-tailed p."
            if family.alternative == "two-sided":
                yield "The verdicts here use two-tailed p, as the predicted signs are unknown."
        if legend.is_adjusted:
            yield "The table says that its p values are already adjusted."
            if not check.obstacle:
                yield "So its marks were tested only for being too strong."
        if check.obstacle and check.obstacle is not Obstacle.MOST_DISAGREE:
            yield self._explain_obstacle(check.obstacle)
        elif not check.obstacle:
            yield from self._describe_test_of_marks()

    def _describe_basis(self) -> Iterator[str]:
        """Yield sentences on where the claims come from, and on any level that is assumed."""
        table = self._table
        if table.basis is Basis.UNADJUSTED_TESTS:
            yield "With no stars or p values to go by, the claims are the unadjusted tests."
        elif table.basis is Basis.P_VALUES:
            yield "The table has no stars, so the claims are its p values."
            if not all(claim.p for claim in table.claims):
                yield "Where it gives none, the claim is the unadjusted test."
            yield "The p values shown here are computed from r and N."
        elif not table.legend.levels:
            levels = {"*": 0.05, "**": 0.01, "***": 0.001, **table.assumed_levels}
            yield f"No legend was found, so this one is assumed: {_format_levels(levels)}."
        else:
            yield f"The table's legend was read as {_format_levels(dict(table.legend.levels))}."
            if table.assumed_levels:
                levels = dict(table.assumed_levels)
                yield f"For what it leaves out, this is assumed: {_format_levels(levels)}."
        if table.basis is Basis.MARKS and table.legend.has_general_claim:
            yield "For a correlation without a mark, the claim is its p or the unadjusted test."

    def _describe_test_of_marks(self) -> Iterator[str]:
        claims = self._table.claims
        if any(claim.is_n_open for claim in claims):
            yield "Each pair's n is not given, so any n that the table allows was tried."
        untested = sum(not claim.is_defined for claim in claims)
        if untested:
            yield f"An undefined mark was not tested ({format_count(untested, 'correlation')})."
        if not self._check.inconsistent:
            yield f"Every {'other ' if untested else ''}mark fits the stated r and N."

    def _explain_obstacle(self, obstacle: Obstacle) -> str:
        """Return why no mark is called inconsistent."""
        not_tested = "so no mark was tested against r and N."
        explanations = {
            Obstacle.NO_MARKS: "There are no marks to test against r and N.",
            Obstacle.NO_LEGEND: f"The levels are only assumed, {not_tested}",
            Obstacle.UNCLEAR_LEGEND: f"The notes leave it unclear what is claimed, {not_tested}",
            Obstacle.OTHER_TEST: (
                f"The table's text has '{self._table.legend.other_test}', which suggests another "
                f"test than ours, {not_tested}"
            ),
            Obstacle.MOST_DISAGREE: (
                "Most marks disagree with r and N, so the table or its N was probably misread. "
                "No mark is listed as inconsistent. See what was read with --report input, and "
                "give the right N with -n."
            ),
        }
        return explanations[obstacle]


def _format_levels(levels: dict[str, float]) -> str:
    """Return a legend such as `* p < .05 and ** p < .01`."""
    return join_names(
        [
            f"{mark}\xa0p < {format_alpha(level)}" if level < 1 else f"{mark} not significant"
            for mark, level in sorted(levels.items(), key=lambda item: -item[1])
        ]
    )


def _describe_p_range(misfit: Misfit) -> str:
    """Return a phrase such as `between .071 and .088`, or only the end that shows the misfit."""
    smallest, largest = misfit.smallest_p, misfit.largest_p
    if largest < _SMALLEST_P_SHOWN:
        return "below .001"
    if smallest > _LARGEST_P_SHOWN:
        return "above .999"
    low, high = format_p_for_prose(smallest), format_p_for_prose(largest)
    if low == high and low.startswith("="):
        return low.removeprefix("= ")
    if low.startswith("=") and high.startswith("="):
        return f"between {low.removeprefix('= ')} and {high.removeprefix('= ')}"
    nearest = low if misfit.is_too_strong else high
    words = {"<": "below", ">": "above", "=": "at least" if misfit.is_too_strong else "at most"}
    return words[nearest[0]] + nearest[1:]
