"""The bundled data. Each file in data/ carries its own citation and n."""

import os
from dataclasses import replace

from familywise.family import Family
from familywise.readers import Request, read_file

SAMPLES = {"larzelere": "the 15 coefficients of the 1988 listing, n = 85"}


def read_sample(name: str, request: Request, source: str | None = None) -> Family:
    family = read_file(os.path.join(_folder(), f"{name}.txt"), request, source or name)
    # The listing's own data needs no introduction, though cutting it short does.
    return replace(family, notes=family.notes[1:])


def _folder() -> str:
    """Beside the package in a wheel; at the top of a checkout."""
    package = os.path.dirname(os.path.abspath(__file__))
    installed = os.path.join(package, "data")
    return installed if os.path.isdir(installed) else os.path.join(os.path.dirname(package), "data")
