"""The family of a source that gives the coefficients themselves."""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence

from familywise import limits
from familywise.assembly import assembled, only, with_controls
from familywise.errors import InputError
from familywise.family import Family, FamilyOptions, Variables, add_notes, places_of
from familywise.messages import format_count
from familywise.parsed import Matrix, Pairs, SourceInfo
from familywise.selection import chosen_pairs, kept_pairs, positions
from familywise.stats import partials


def family_of(found: Matrix | Pairs, design: FamilyOptions, source: str) -> Family:
    if flag := "--listwise" if design.listwise else "--by" if design.by else "":
        raise InputError(f"{flag} applies only to raw data, and this is {found.about.description}")
    kind = stated(found.about, design, source)
    if design.control:
        return _partial(found if isinstance(found, Matrix) else _as_matrix(found), design, kind)
    pairs = _of_matrix(found, design) if isinstance(found, Matrix) else _of_pairs(found, design)
    family = assembled(with_n_of_df(pairs, kind.controls), kind)
    matrix = pairs.variables and pairs.variables.matrix
    # Partials that each control for all the other variables need not make a possible matrix.
    if matrix and not family.controls and partials.is_impossible(matrix):
        return add_notes(
            family,
            "no variables can be related as this matrix says (it is not positive semidefinite); "
            "look for a wrong sign or digit, unless each pair has cases of its own",
        )
    return family


def _of_matrix(found: Matrix, design: FamilyOptions, controls: Sequence[int] = ()) -> Pairs:
    """The matrix of its variables has the controls last, and an n is the least that went in."""
    used, variables = chosen_pairs(found.names, design, range(len(found.names)), controls)
    every = [*used, *controls]
    matrix = _unit_diagonal(len(every))
    sizes: dict[tuple[int, int], int] = {}
    for a, i in enumerate(every):
        for b, j in enumerate(every[a + 1 :], a + 1):
            r, n = found.r_and_n(max(i, j), min(i, j))
            matrix[a][b] = matrix[b][a] = r
            if n is not None:
                sizes[a, b] = n
    pairs = zip(variables.first, variables.second)
    if controls and sizes:
        last = range(len(used), len(every))
        sizes = {
            (a, b): min(sizes.get((i, j), sizes[a, b]) for i in (a, b, *last) for j in (b, *last))
            for a, b in pairs
            if (a, b) in sizes
        }
    some = [f"{len(used):,} of the variables are used"] * (len(every) < len(found.names))
    return Pairs(
        found.about._replace(remarks=[*found.about.remarks, *some]),
        [matrix[a][b] for a, b in zip(variables.first, variables.second)],
        list(map(sizes.get, zip(variables.first, variables.second))) if sizes else None,
        variables._replace(matrix=matrix),
    )


def _partial(found: Matrix, design: FamilyOptions, kind: Family) -> Family:
    controls = positions(design.control, found.names, "--control")
    names = [found.names[at] for at in controls]
    pairs = _of_matrix(found, design, controls[::-1])
    variables = pairs.variables
    assert variables
    matrix, counting = partials.partials(variables.matrix, names)

    def why_missing(at: int) -> str:
        explained = [each for each in variables.pair(at) if math.isnan(matrix[each][each])]
        return f"the controls explain all of {variables.names[explained[0]]}" if explained else ""

    return assembled(
        pairs._replace(
            r=[matrix[a][b] for a, b in zip(variables.first, variables.second)],
            variables=variables._replace(matrix=matrix),
        ),
        with_controls(kind._replace(places=kind.places or places_of(pairs.r)), names, counting),
        why_missing,
    )


def _of_pairs(pairs: Pairs, design: FamilyOptions) -> Pairs:
    variables = pairs.variables
    if variables and not (variables.against or pairs.labels):
        pairs = pairs._replace(variables=variables._replace(matrix=_whole(variables, pairs)))
    if flags := [name for name in ("against", "columns", "exclude") if getattr(design, name)]:
        if variables:
            kept = kept_pairs(variables, design)
        elif design.against or not pairs.labels:
            raise InputError(
                f"--{flags[0]} needs named variables, and {pairs.about.description} has none"
            )
        else:
            named = positions(design.columns, pairs.labels, "--columns") or range(len(pairs.r))
            kept = sorted(set(named) - set(positions(design.exclude, pairs.labels, "--exclude")))
        if not kept:
            raise InputError("--exclude leaves no correlation to test; leave out fewer")
        pairs = only(pairs, kept)
    limits.check_count(len(pairs.r))
    return pairs


def _as_matrix(pairs: Pairs) -> Matrix:
    variables = pairs.variables
    matrix = variables and not (variables.against or pairs.labels) and _whole(variables, pairs)
    if not (variables and matrix):
        raise InputError(
            f"--control needs raw data or a whole matrix, and this is {pairs.about.description}; "
            "if its correlations are partial already, give --controlled"
        )
    sizes = dict(zip(map(frozenset, zip(variables.first, variables.second)), pairs.n or ()))
    return Matrix(
        pairs.about, variables.names, lambda i, j: (matrix[i][j], sizes.get(frozenset((i, j))))
    )


def _whole(variables: Variables, pairs: Pairs) -> list[array[float]] | None:
    size = len(variables.names)
    if len(pairs.r) != limits.pairs(size):
        return None
    matrix = _unit_diagonal(size)
    for i, j, value in zip(variables.first, variables.second, pairs.r):
        matrix[i][j] = matrix[j][i] = value
    return matrix


def _unit_diagonal(size: int) -> list[array[float]]:
    matrix = [array("d", [math.nan]) * size for _ in range(size)]
    for at, row in enumerate(matrix):
        row[at] = 1
    return matrix


# What kind of coefficient a source gives: what it says itself, and what the flags say.


def stated(about: SourceInfo, design: FamilyOptions, source: str) -> Family:
    """A family of that kind, still empty. A flag that contradicts the source wins."""
    coefficient, notes = design.coefficient or about.coefficient or "pearson", []
    if about.coefficient not in (None, coefficient):
        notes.append(
            f"{source} says that its coefficients are {str(about.coefficient).title()}'s; "
            f"they are tested as {coefficient.title()}'s, as --coefficient asks"
        )
    controls = about.controls if design.controlled is None else design.controlled
    if coefficient == "kendall" and (controls != 0 or design.control):
        raise InputError(
            "there is no test of a partial Kendall's tau; use Pearson's or Spearman's coefficients"
        )
    if design.control and controls != 0:
        raise InputError("--control needs plain correlations, and these are partial already")
    if controls is None:
        if not about.is_n_from_df:
            raise InputError(
                "its correlations are partial, and it does not say how many variables are "
                "controlled; give that number with --controlled"
            )
        controls = 1
        notes.append(
            f"{source} does not say how many variables are controlled, so 1 is taken; any number "
            "gives the same tests on its degrees of freedom, and --controlled corrects n"
        )
    elif about.controls != controls and about.controls != 0 and about.controls is not None:
        notes.append(
            f"--controlled {controls} overrides the "
            f"{format_count(about.controls, 'controlled variable')} of {source}"
        )
    elif about.controls is None and not controls:
        notes.append(
            f"{source} says that its correlations are partial; --controlled 0 overrides it"
        )
    if coefficient == "kendall":
        notes.append(
            "Kendall's tau is tested as if no values were tied; ties would make p larger, "
            "so give the raw data if you have it"
        )
    return Family(
        (),
        0,
        None,
        source,
        notes=tuple(notes),
        coefficient=coefficient,
        controls=controls,
        summaries={(None, name): summary for name, summary in about.summaries.items()},
        places=about.places,
    )


def with_n_of_df(pairs: Pairs, controls: int) -> Pairs:
    """An n that came from degrees of freedom is df + 2 + controls, however many those now are."""
    about = pairs.about
    more = controls - (about.controls or 0)
    if not (about.is_n_from_df and more):
        return pairs
    return pairs._replace(
        about=about._replace(n=about.n and about.n + more),
        n=pairs.n and [n and n + more for n in pairs.n],
    )
