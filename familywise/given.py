"""Building the family of a source that gives the coefficients themselves: a list or a table."""

from __future__ import annotations

import math
from array import array
from collections.abc import Callable, Sequence
from itertools import combinations

from familywise import limits
from familywise.assembly import add_controls, assemble_family, keep_pairs
from familywise.errors import InputError
from familywise.family import (
    Family,
    FamilyOptions,
    PrintedCell,
    Variables,
    add_notes,
    count_decimals,
)
from familywise.messages import format_count
from familywise.parsed import Matrix, Pairs, SourceInfo
from familywise.selection import filter_listed_pairs, find_positions, select_pairs
from familywise.stats import partials


def build_given_family(
    parsed: Matrix | Pairs, family_options: FamilyOptions, source: str
) -> Family:
    """Return the family of the coefficients that the options select. `source` is for the notes."""
    if family_options.listwise or family_options.by:
        flag = "--listwise" if family_options.listwise else "--by"
        raise InputError(f"{flag} applies only to raw data, and this is {parsed.info.description}")
    template = _make_template(parsed.info, family_options, source)
    if family_options.control:
        matrix = parsed if isinstance(parsed, Matrix) else _convert_to_matrix(parsed)
        return _build_partial_family(matrix, family_options, template)

    if isinstance(parsed, Matrix):
        pairs = _select_from_matrix(parsed, family_options)
    else:
        pairs = _select_from_pairs(parsed, family_options)
    family = assemble_family(_correct_n_from_df(pairs, template.controls), template)
    if _has_impossible_matrix(family):
        return add_notes(
            family,
            "no variables can be related as this matrix says (it is not positive semidefinite). "
            "Look for a wrong sign or digit, unless each pair has cases of its own",
        )
    return family


def _has_impossible_matrix(family: Family) -> bool:
    """Return whether the whole matrix is known, and no data could have produced it."""
    if not family.variables or not family.variables.matrix:
        return False
    # Partials that each control for all the other variables need not make a possible matrix.
    return not family.controls and partials.is_impossible(family.variables.matrix)


# What kind of coefficient is given: what the source says, and what the flags say


def _make_template(info: SourceInfo, family_options: FamilyOptions, source: str) -> Family:
    """Return an empty family of the right kind. A flag that contradicts the source wins."""
    notes = []
    coefficient = family_options.coefficient or info.coefficient or "pearson"
    if info.coefficient is not None and info.coefficient != coefficient:
        notes.append(
            f"{source} says that its coefficients are {info.coefficient.title()}'s. "
            f"They are tested as {coefficient.title()}'s, as --coefficient asks"
        )

    is_partial = _is_partial_already(info, family_options)
    if coefficient == "kendall" and (is_partial or family_options.control):
        raise InputError(
            "there is no test of a partial Kendall's tau. Use Pearson's or Spearman's coefficients"
        )
    if is_partial and family_options.control:
        raise InputError("--control needs plain correlations, and these are partial already")
    controls, controls_note = _count_controls(info, family_options.controlled, source)
    if controls_note:
        notes.append(controls_note)

    if coefficient == "kendall":
        notes.append(
            "Kendall's tau is tested as if no values were tied. Ties would make p larger, "
            "so give the raw data if you have it"
        )
    return Family(
        r=(),
        m=0,
        n=None,
        source=source,
        notes=tuple(notes),
        coefficient=coefficient,
        controls=controls,
        summaries={(None, name): summary for name, summary in info.summaries.items()},
        places=info.places,
    )


def _is_partial_already(info: SourceInfo, family_options: FamilyOptions) -> bool:
    """Return whether the given coefficients are partial, by --controlled or else by the source."""
    if family_options.controlled is not None:
        return family_options.controlled != 0
    return info.controls != 0  # None means partial, with an unknown number of controls.


def _count_controls(info: SourceInfo, controlled: int | None, source: str) -> tuple[int, str]:
    """Return how many variables are controlled, and a note if the source does not say the same.

    `controlled` is the value of --controlled.
    """
    if controlled is not None:
        note = ""
        if info.controls and info.controls != controlled:
            stated = format_count(info.controls, "controlled variable")
            note = f"--controlled {controlled} overrides the {stated} of {source}"
        elif info.controls is None and controlled == 0:
            note = f"{source} calls its correlations partial. --controlled 0 overrides it"
        return controlled, note
    if info.controls is not None:
        return info.controls, ""
    if not info.is_n_from_df:
        raise InputError(
            "its correlations are partial, and it does not say how many variables are "
            "controlled. Give that number with --controlled"
        )
    return 1, (
        f"{source} does not say how many variables are controlled, so 1 is taken. Any number "
        "gives the same tests on its degrees of freedom, and --controlled corrects n"
    )


def _correct_n_from_df(pairs: Pairs, controls: int) -> Pairs:
    """Make each n that came from degrees of freedom df + 2 + controls, for the final `controls`."""
    info = pairs.info
    change = controls - (info.controls or 0)
    if not info.is_n_from_df or change == 0:
        return pairs
    if info.n:
        pairs = pairs._replace(info=info._replace(n=info.n + change))
    if pairs.n:
        pairs = pairs._replace(n=[n + change if n else n for n in pairs.n])
    return pairs


# A matrix


def _select_from_matrix(
    parsed: Matrix, family_options: FamilyOptions, controls: Sequence[int] = ()
) -> Pairs:
    """Return the selected pairs of a matrix.

    Their `variables.matrix` has the selected variables first, and then the `controls`.
    """
    all_positions = range(len(parsed.names))
    used, variables = select_pairs(parsed.names, family_options, all_positions, controls)
    matrix, sizes = _read_submatrix(parsed, [*used, *controls])
    if controls and sizes:
        sizes = _find_partial_sizes(sizes, variables, range(len(used), len(matrix)))

    remarks = list(parsed.info.remarks)
    if len(matrix) < len(parsed.names):
        remarks.append(f"{len(used):,} of the variables are used")
    return Pairs(
        parsed.info._replace(remarks=remarks),
        r=[matrix[i][j] for i, j in zip(variables.first, variables.second)],
        n=list(map(sizes.get, zip(variables.first, variables.second))) if sizes else None,
        variables=variables._replace(matrix=matrix),
        printed_cell=_select_printed_cells(parsed, used, variables),
    )


def _select_printed_cells(
    parsed: Matrix, used: Sequence[int], variables: Variables
) -> Callable[[int], PrintedCell] | None:
    """Return a function from the index of a selected pair to its cell in the table."""
    printed_cell = parsed.printed_cell
    if not printed_cell:
        return None

    def find_cell(index: int) -> PrintedCell:
        positions = [used[variable] for variable in variables.pair(index)]
        return printed_cell(max(positions), min(positions))

    return find_cell


def _read_submatrix(
    parsed: Matrix, positions: list[int]
) -> tuple[list[array[float]], dict[tuple[int, int], int]]:
    """Return the matrix of the variables at these positions, and each known n by (i, j), i < j."""
    matrix = _make_empty_matrix(len(positions))
    sizes = {}
    for i, first in enumerate(positions):
        for j, second in enumerate(positions[i + 1 :], i + 1):
            r, n = parsed.r_and_n(max(first, second), min(first, second))
            matrix[i][j] = matrix[j][i] = r
            if n is not None:
                sizes[i, j] = n
    return matrix, sizes


def _make_empty_matrix(size: int) -> list[array[float]]:
    """Return a matrix with ones on its diagonal and NaN elsewhere."""
    matrix = [array("d", [math.nan]) * size for _ in range(size)]
    for index, row in enumerate(matrix):
        row[index] = 1
    return matrix


def _find_partial_sizes(
    sizes: dict[tuple[int, int], int], variables: Variables, controls: range
) -> dict[tuple[int, int], int]:
    """Return the n of each partial correlation: the least n of the correlations that go into it."""
    partial_sizes = {}
    for pair in zip(variables.first, variables.second):
        if pair in sizes:
            involved = combinations([*pair, *controls], 2)
            partial_sizes[pair] = min(sizes[other] for other in involved if other in sizes)
    return partial_sizes


def _build_partial_family(
    parsed: Matrix, family_options: FamilyOptions, template: Family
) -> Family:
    """Return the family of partial correlations that --control asks of a matrix of plain ones."""
    controls = find_positions(family_options.control, parsed.names, "--control")
    control_names = [parsed.names[position] for position in controls]
    # The controls are removed from the end of the matrix, so the first must stand last.
    plain_pairs = _select_from_matrix(parsed, family_options, controls[::-1])
    variables = plain_pairs.variables
    assert variables
    matrix, effective_controls = partials.compute_partials(variables.matrix, control_names)
    partial_pairs = plain_pairs._replace(
        r=[matrix[i][j] for i, j in zip(variables.first, variables.second)],
        variables=variables._replace(matrix=matrix),
        printed_cell=None,  # The table's marks belong to its plain correlations.
    )

    def explain_missing(index: int) -> str:
        for variable in variables.pair(index):
            if math.isnan(matrix[variable][variable]):
                return f"the controls explain all of {variables.names[variable]}"
        return ""

    template = template._replace(places=template.places or count_decimals(plain_pairs.r))
    template = add_controls(template, control_names, effective_controls)
    return assemble_family(partial_pairs, template, explain_missing)


# Pairs that are listed one by one


def _select_from_pairs(pairs: Pairs, family_options: FamilyOptions) -> Pairs:
    """Return those of the listed pairs that --columns, --against and --exclude leave."""
    matrix = _fill_matrix(pairs)
    if pairs.variables and matrix is not None:
        pairs = pairs._replace(variables=pairs.variables._replace(matrix=matrix))
    if family_options.against or family_options.columns or family_options.exclude:
        if pairs.variables:
            kept = filter_listed_pairs(pairs.variables, family_options)
        else:
            kept = _filter_by_label(pairs, family_options)
        pairs = keep_pairs(pairs, kept)
    limits.check_count(len(pairs.r))
    return pairs


def _filter_by_label(pairs: Pairs, family_options: FamilyOptions) -> list[int]:
    """Return the indexes of the selected pairs, where a pair has one label and no variables."""
    if family_options.against or not pairs.labels:
        if family_options.against:
            flag = "--against"
        elif family_options.columns:
            flag = "--columns"
        else:
            flag = "--exclude"
        raise InputError(f"{flag} needs named variables, and {pairs.info.description} has none")
    named = find_positions(family_options.columns, pairs.labels, "--columns")
    excluded = find_positions(family_options.exclude, pairs.labels, "--exclude")
    kept = sorted(set(named or range(len(pairs.r))) - set(excluded))
    if not kept:
        raise InputError("--exclude leaves no correlation to test. Leave out fewer")
    return kept


def _fill_matrix(pairs: Pairs) -> list[array[float]] | None:
    """Return the matrix of the pairs if they are all the pairs of one set of variables."""
    variables = pairs.variables
    if not variables or variables.against or pairs.labels:
        return None
    size = len(variables.names)
    if len(pairs.r) != limits.count_pairs(size):
        return None
    matrix = _make_empty_matrix(size)
    for i, j, r in zip(variables.first, variables.second, pairs.r):
        matrix[i][j] = matrix[j][i] = r
    return matrix


def _convert_to_matrix(pairs: Pairs) -> Matrix:
    """Return listed pairs as a Matrix, which --control needs, or refuse if some are lacking."""
    variables = pairs.variables
    matrix = _fill_matrix(pairs)
    if not variables or not matrix:
        raise InputError(
            f"--control needs raw data or a whole matrix, and this is {pairs.info.description}. "
            "If its correlations are partial already, give --controlled"
        )
    unordered_pairs = map(frozenset, zip(variables.first, variables.second))
    sizes = dict(zip(unordered_pairs, pairs.n or ()))

    def get_r_and_n(i: int, j: int) -> tuple[float, int | None]:
        return matrix[i][j], sizes.get(frozenset((i, j)))

    return Matrix(pairs.info, variables.names, get_r_and_n)
