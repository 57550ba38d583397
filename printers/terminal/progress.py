"""A bar on the screen for work that lasts over a second."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from printers.terminal import console

_SECONDS_BEFORE_BAR = 1  # Quicker work would only make it flicker.
_SECONDS_BETWEEN_FRAMES = 0.1


@contextmanager
def show_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Show a bar during the block, and yield a function that takes the share of the work done.

    The bar pulses until that function is called.
    """
    if not console.can_draw():
        yield lambda share: None
        return
    import threading

    bar = _Bar(label)
    is_finished = threading.Event()
    painter = threading.Thread(target=bar.draw_until, args=[is_finished.wait], daemon=True)
    painter.start()
    try:
        yield bar.advance_to
    finally:
        is_finished.set()
        painter.join()


class _Bar:
    """The work reports to this in one thread, and another thread draws it."""

    def __init__(self, label: str) -> None:
        self._label = label
        self._share_done = 0.0

    def advance_to(self, share: float) -> None:
        self._share_done = share

    def draw_until(self, wait_for_end: Callable[[float], bool]) -> None:
        """Draw until `wait_for_end`, which waits some seconds, says that the work has ended."""
        if not wait_for_end(_SECONDS_BEFORE_BAR):
            with suppress(OSError):  # The terminal may be closed at any moment.
                self._draw_frames(wait_for_end)

    def _draw_frames(self, wait_for_end: Callable[[float], bool]) -> None:
        from rich.console import Console
        from rich.progress import Progress

        class ConsoleWithCursor(Console):
            def show_cursor(self, show: bool = True) -> bool:
                return False  # It is never hidden, or Ctrl-Z would hand it so to the shell.

        display = Progress(
            console=ConsoleWithCursor(stderr=True),
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
            redirect_stderr=False,
        )
        task = display.add_task(self._label, total=None)
        try:
            while not wait_for_end(_SECONDS_BETWEEN_FRAMES):
                if not _is_in_foreground():
                    continue
                display.start()
                if self._share_done:
                    display.update(task, total=1, completed=self._share_done)
                display.refresh()
        finally:
            if _is_in_foreground():
                display.stop()


def _is_in_foreground() -> bool:
    """Whether we may draw. After Ctrl-Z and `bg`, the line belongs to the shell."""
    try:
        return sys.platform == "win32" or os.tcgetpgrp(sys.stderr.fileno()) == os.getpgrp()
    except OSError:
        return True
