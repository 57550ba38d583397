"""What one check has found."""

from typing import NamedTuple

AGAINST = -10  # outweighs all that could speak for a candidate by chance


class Finding(NamedTuple):
    """A fault costs no support: a damaged matrix is refused, and never read as something else."""

    weight: int = 0
    fault: str = ""  # why it cannot be read so, and the way out
    is_other: bool = False  # the fault is that it holds something else than correlations
    remark: str = ""
    is_proof: bool = False  # that these are correlations, and not just any small numbers
