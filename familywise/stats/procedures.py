"""List the multiple-testing procedures, with what each controls and assumes.

This module needs no NumPy, so the help and the checks of flags can use it. The procedures
themselves are in `adjustments` and `resampling`, in tables under the same names.
"""

from collections.abc import Collection
from typing import NamedTuple

from familywise.family import Family

# The error rates that a procedure can control.
FAMILYWISE = "familywise error"
PER_TEST = "per-test error"
FALSE_DISCOVERY = "false discoveries"

_ANY_DEPENDENCE = "any dependence"
_NEAR_NORMAL = "near-normal statistics"
_POSITIVE_DEPENDENCE = "positive dependence"

DEFAULT_DRAWS = 10_000  # resamples, or replications of a simulation


class Procedure(NamedTuple):
    """What a report says about a procedure."""

    code: str  # a short name, for the header of a narrow column
    controls: str  # the error rate that it holds at alpha
    assumes: str  # the condition under which it does so
    is_approximate: bool = False  # True if the error rate can slightly exceed alpha even then


# These need only the p values, and are the default where procedures are compared.
PROCEDURES = {
    "none": Procedure("None", PER_TEST, "one planned test"),
    "bonferroni": Procedure("Bon", FAMILYWISE, _ANY_DEPENDENCE),
    "sidak": Procedure("Sid", FAMILYWISE, _NEAR_NORMAL),
    "holm": Procedure("Holm", FAMILYWISE, _ANY_DEPENDENCE),
    "holland-copenhaver": Procedure("HC", FAMILYWISE, _NEAR_NORMAL),
    "holland-copenhaver-up": Procedure(
        "HCup", FAMILYWISE, _POSITIVE_DEPENDENCE, is_approximate=True
    ),
    "hochberg": Procedure("Hoch", FAMILYWISE, _POSITIVE_DEPENDENCE),
    "hommel": Procedure("Hom", FAMILYWISE, _POSITIVE_DEPENDENCE),
    "rom": Procedure("Rom", FAMILYWISE, "independence"),
    "fdr-bh": Procedure("BH", FALSE_DISCOVERY, _POSITIVE_DEPENDENCE),
    "fdr-by": Procedure("BY", FALSE_DISCOVERY, _ANY_DEPENDENCE),
}
# These need the data too, and run only when they are named. A procedure's position here is part of
# its seed, so a new one goes at the end.
RESAMPLING = {
    "westfall-young": Procedure("WY", FAMILYWISE, "independent variables"),
    "romano-wolf": Procedure("RW", FAMILYWISE, "a large sample"),
}
ALL_PROCEDURES = PROCEDURES | RESAMPLING


def select_main_procedures(procedures: Collection[str]) -> list[str]:
    """Return those of the procedures whose verdicts the user is likely to act on.

    If all the default ones are shown, that is Holm's and any resampling procedure. Otherwise it is
    those that were named, without "none" unless that is the only one.
    """
    if set(PROCEDURES) <= set(procedures):
        return ["holm", *(name for name in procedures if name in RESAMPLING)]
    corrections = [name for name in procedures if name != "none"]
    if corrections:
        return corrections
    return list(procedures)


def suggest_resampling_flags(family: Family) -> str:
    """Return the flags that run Romano-Wolf on this family, or "" if it cannot run."""
    is_raw = family.variables is not None and family.variables.cases is not None
    if family.m > len(family.r):
        return ""
    if is_raw and family.n_origin == "as given":  # Raw data can be resampled only with its own n.
        return ""
    if not is_raw and (family.controls or family.pair_n):
        return ""
    return "--procedure romano-wolf"
