"""Ending tidily at Ctrl-C, when the program is told to end, or when its terminal is closed."""

import _thread
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType

# Windows has no SIGHUP, and only Windows has SIGBREAK.
_ENDING_SIGNALS = [
    number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP", "SIGBREAK")
]
_SECONDS_BETWEEN_RETRIES = 0.02
_LONGEST_WAIT_FOR_IMPORT = 5  # seconds; matplotlib's first import lists every font


@contextmanager
def treat_as_interrupts() -> Iterator[None]:
    """Make an ending signal unwind as Ctrl-C does: remove a part file, restore the screen.

    The signal then ends the process after all, so that the parent learns the true cause.
    """
    received: list[int] = []

    def unwind(number: int, _: object) -> None:
        received.append(number)
        if len(received) > 1:  # A second must not break into the tidying.
            return
        if not callable(signal.getsignal(signal.SIGINT)):  # as in a script's background job
            raise KeyboardInterrupt
        signal.raise_signal(signal.SIGINT)  # At a question, prompt_toolkit then does the tidying.

    caught = []
    with suppress(ValueError):  # Only the main thread has signals.
        for number in _ENDING_SIGNALS:
            if signal.getsignal(number) == signal.SIG_DFL:  # nohup ignores one
                signal.signal(number, unwind)
                caught.append(number)
    try:
        yield
    finally:
        for number in caught:
            signal.signal(number, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])


@contextmanager
def protect_imports() -> Iterator[None]:
    """Hold back a Ctrl-C that comes during an import, until that import has ended.

    Interrupted while they load, NumPy and matplotlib raise other errors or abort the process.
    """
    held_since: float | None = None
    main_thread = _thread.get_ident()

    def interrupt(number: int, frame: FrameType | None) -> None:
        nonlocal held_since
        now = time.monotonic()
        held_since = held_since or now
        if _is_importing(frame) and now - held_since < _LONGEST_WAIT_FOR_IMPORT:
            _thread.start_new_thread(retry, ())
            return
        held_since = None
        raise KeyboardInterrupt

    def retry() -> None:
        time.sleep(_SECONDS_BETWEEN_RETRIES)
        if not held_since:
            return
        if sys.platform == "win32":
            signal.raise_signal(signal.SIGINT)
        else:  # Sent to the main thread, it also wakes that from waiting for input.
            signal.pthread_kill(main_thread, signal.SIGINT)

    is_ours = False
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        with suppress(ValueError):  # Only the main thread has signals.
            signal.signal(signal.SIGINT, interrupt)
            is_ours = True
    try:
        yield
    finally:
        if is_ours:
            was_held, held_since = held_since, None
            signal.signal(signal.SIGINT, signal.default_int_handler)
            if was_held:
                raise KeyboardInterrupt


def _is_importing(frame: FrameType | None) -> bool:
    while frame:
        if frame.f_code.co_filename.startswith("<frozen importlib"):
            return True
        frame = frame.f_back
    return False
