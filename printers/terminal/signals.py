"""Ending tidily when the program is told to end, or its terminal is closed."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# Windows has no SIGHUP, and only Windows has SIGBREAK.
_ENDING_SIGNALS = [
    number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP", "SIGBREAK")
]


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
