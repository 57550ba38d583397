"""The procedures by name, with what each controls and assumes. This needs no NumPy."""

from collections.abc import Collection
from typing import NamedTuple

from familywise.family import Family

FAMILYWISE, PER_TEST, FALSE_DISCOVERY = "familywise error", "per-test error", "false discoveries"
_ANY, _NORMAL, _POSITIVE = "any dependence", "near-normal statistics", "positive dependence"


class Procedure(NamedTuple):
    code: str
    controls: str
    assumes: str


PROCEDURES = {
    "none": Procedure("None", PER_TEST, "one planned test"),
    "bonferroni": Procedure("Bon", FAMILYWISE, _ANY),
    "sidak": Procedure("Sid", FAMILYWISE, _NORMAL),
    "holm": Procedure("Holm", FAMILYWISE, _ANY),
    "holland-copenhaver": Procedure("HC", FAMILYWISE, _NORMAL),
    "holland-copenhaver-up": Procedure("HCup", FAMILYWISE, _POSITIVE),
    "hochberg": Procedure("Hoch", FAMILYWISE, _POSITIVE),
    "hommel": Procedure("Hom", FAMILYWISE, _POSITIVE),
    "rom": Procedure("Rom", FAMILYWISE, "independence"),
    "fdr-bh": Procedure("BH", FALSE_DISCOVERY, _POSITIVE),
    "fdr-by": Procedure("BY", FALSE_DISCOVERY, _ANY),
}
# These need the data and not just p values, and run only when they are named.
RESAMPLING = {
    "westfall-young": Procedure("WY", FAMILYWISE, "nulls are independent"),
    "romano-wolf": Procedure("RW", FAMILYWISE, "a large sample"),
}
ALL_PROCEDURES = PROCEDURES | RESAMPLING
DEFAULT_DRAWS = 10_000


def relied_on(procedures: Collection[str]) -> list[str]:
    """Those whose verdicts the user will go by: Holm's, where the usual ones are all shown."""
    if set(PROCEDURES) <= set(procedures):
        return ["holm", *(name for name in procedures if name in RESAMPLING)]
    return [name for name in procedures if name != "none"] or list(procedures)


def flags_to_resample(family: Family, procedure: str) -> str:
    """What to type for it; nothing where the family cannot be resampled."""
    is_raw = family.variables and family.variables.cases is not None
    if family.controls or family.m > len(family.r) or (family.pair_n and not is_raw):
        return ""
    return f"--procedure {procedure}" + " --listwise" * (family.n_origin == "pairwise")
