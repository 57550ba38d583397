"""Name correlations in a warning."""

from collections.abc import Sequence

from familywise.family import Family

_MAX_NAMED_PAIRS = 4  # A warning counts the rest, so that it stays short.


def name_pairs(family: Family, indices: Sequence[int]) -> str:
    """List the first few correlations by name and count the rest: `a - b, a - c and 3 more`.

    The indices count from 1.
    """
    names = [family.label(index) or f"correlation {index}" for index in indices[:_MAX_NAMED_PAIRS]]
    text = ", ".join(names)
    if len(indices) > len(names):
        text += f" and {len(indices) - len(names):,} more"
    return text
