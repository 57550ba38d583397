"""Familywise tests of many correlations. The names in `__all__` are public; see docs/python.md.

>>> multistage_test([0.55, 0.45, 0.1], n=30).significant
[1, 2]
"""

from familywise.api import adjust_p, compare, multistage_test, read_family, simulate
from familywise.critical import Critical
from familywise.errors import InputError, MissingLibraryError
from familywise.family import Family
from familywise.multistage import Analysis, Stage
from familywise.results import Adjustment, Comparison, Rates, Simulation

__version__ = "1.0.0"
__all__ = [
    "Adjustment",
    "Analysis",
    "Comparison",
    "Critical",
    "Family",
    "InputError",
    "MissingLibraryError",
    "Rates",
    "Simulation",
    "Stage",
    "adjust_p",
    "compare",
    "multistage_test",
    "read_family",
    "simulate",
]
