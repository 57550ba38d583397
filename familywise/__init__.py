"""Familywise tests of many correlations. The names in `__all__` are public; see docs/python.md.

>>> multistage_test([0.55, 0.45, 0.1], n=30).significant
[1, 2]
"""

from typing import TYPE_CHECKING

from familywise.errors import InputError, MissingLibraryError
from familywise.startup import make_lazy_exports

if TYPE_CHECKING:
    from familywise.api import adjust_p, compare, multistage_test, read_family, simulate
    from familywise.results import (
        Adjustment,
        Comparison,
        Correlations,
        MultistageResult,
        Rates,
        Simulation,
        StageResult,
    )

__version__ = "1.2.0"
__all__ = [
    "Adjustment",
    "Comparison",
    "Correlations",
    "InputError",
    "MissingLibraryError",
    "MultistageResult",
    "Rates",
    "Simulation",
    "StageResult",
    "adjust_p",
    "compare",
    "multistage_test",
    "read_family",
    "simulate",
]
__getattr__, __dir__ = make_lazy_exports(__all__)
