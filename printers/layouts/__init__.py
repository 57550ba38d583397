"""Layouts turn results into text, a piece at a time."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Generic, TypeVar

Result = TypeVar("Result")

# Yielded after a stage. The monitor waits there; to every other device it is no text at all.
PAUSE = type("Pause", (str,), {})()


class Layout(Generic[Result]):
    """A report is an opening, a section for each alpha, and a closing."""

    def opening(self) -> Iterable[str]:
        return ()

    def section(self, result: Result) -> Iterable[str]:
        return ()

    def unacceptable(self, alpha: float) -> Iterable[str]:
        """The section for an alpha out of range, in a report that has words for one."""
        return ()

    def closing(self, results: Sequence[Result]) -> Iterable[str]:
        return ()
