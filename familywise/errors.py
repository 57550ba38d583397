"""What can go wrong with the input. Each message is written for the user."""

from collections.abc import Sequence
from typing import Any


class InputError(ValueError):
    """The input cannot be used. The message gives the place, the cause and what to do."""


class NotANumberError(InputError):
    """Something else stands where a number is wanted."""


class CountError(InputError):
    """The source holds more or fewer correlations than were asked for."""

    def __init__(self, message: str, *, is_table: bool) -> None:
        super().__init__(message)
        self.is_table = is_table


class SeveralTablesError(InputError):
    """The user must choose a table. `descriptions` has one for each, in the order of --table."""

    def __init__(self, message: str, descriptions: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.descriptions = descriptions


class NothingToTestError(InputError):
    """No pair can be tested. `family`, if given, is an empty `Family` that tells what was read."""

    def __init__(self, message: str, family: Any = None) -> None:
        super().__init__(message)
        self.family = family


class TinyAlphaError(InputError):
    """Alpha is so small that its critical value cannot be computed."""

    def __init__(self, alpha: float) -> None:
        super().__init__(
            f"alpha {alpha:g} is too small even for double precision. Use a larger one"
        )


class MissingLibraryError(ImportError):
    """A feature needs an extra. The message gives the command that installs it."""

    modules: tuple[str, ...] = ()  # those that are missing


class VerdictWarning(UserWarning):
    """A verdict of `manycorr.analyze` may be wrong. The message says why, and what to do."""
