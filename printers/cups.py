"""Print to a CUPS queue through lpr, or through lp where there is no lpr."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from typing import NamedTuple

from familywise.messages import join_names
from printers.devices import DeviceError

_SECONDS_TO_ANSWER = 10
_SECONDS_TO_TAKE_A_JOB = 60
_MAX_QUEUES_LISTED = 20  # in a message

NO_CUPS = "CUPS is not installed (there is no lpr or lp)"
_NO_ANSWER = f"the CUPS scheduler does not answer (it had {_SECONDS_TO_ANSWER} seconds)"

# The options for each kind of job. By default A4 holds 77 columns, which would wrap our 80. If
# CUPS has to guess the format, it prints nothing for text that happens to start like PostScript.
_JOB_OPTIONS = {
    "text": ["document-format=text/plain", "cpi=12", "lpi=7"],
    "pdf": ["document-format=application/pdf"],
    "raw": ["raw"],
}
# We parse what lpstat says, so it must be in English. CUPS reads these variables itself, and
# puts LC_MESSAGES before LC_ALL. On macOS it uses LANG only if SOFTWARE is set.
_ENGLISH_ENVIRONMENT = {
    "LC_MESSAGES": "C",
    "LC_ALL": "C",
    "LANG": "C",
    "LANGUAGE": "C",
    "SOFTWARE": "",
}

# A character above U+FFFF makes the text filter silently drop the rest of the job.
_FOUR_BYTE_CHARACTER = re.compile(rb"[\xf0-\xf4][\x80-\xbf]{3}")
# Lines from lpstat. Only the line that names a queue has no space.
_QUEUE_LINE = re.compile(r"^[^ \n]+$", re.MULTILINE)
_DEFAULT_QUEUE_LINE = re.compile(r"^system default destination: (.+)", re.MULTILINE)
_BAD_PRINTER_VARIABLE = re.compile(r"error - (.* environment variable .*)\.")


class Scheduler(NamedTuple):
    """What the CUPS scheduler says about its queues."""

    queues: Sequence[str] = ()
    default: str | None = None
    problem: str | None = None  # why nothing can be printed at all, if that is so
    no_default_reason: str = "there is no default printer"  # why `default` is None, if it is

    def find_queue(self, name: str) -> str | None:
        """Return the queue with this name, if there is one. CUPS ignores the case of names."""
        return next((queue for queue in self.queues if queue.lower() == name.lower()), None)

    @property
    def queues_in_words(self) -> str:
        """A phrase that lists the queues, for an error message."""
        if not self.queues:
            return "CUPS has no queues"
        return f"the queues are {join_names(self.queues, _MAX_QUEUES_LISTED)}"


def submit_job(queue: str, report: bytes, kind: str) -> None:
    """Send a job whose kind is "text", "pdf" or "raw". Success means queued, not yet printed."""
    # Ask first. If the scheduler is down, lpr blames the queue. If it does not answer, lpr hangs.
    scheduler = query_scheduler()
    if scheduler.problem == NO_CUPS:
        hint = "" if kind == "pdf" else ". For paper, use -o printout.pdf and print that file"
        raise DeviceError(f"cannot print to {queue}: {NO_CUPS}{hint}")
    if scheduler.problem == _NO_ANSWER:
        raise DeviceError(f"cannot print to {queue}: {_NO_ANSWER}")

    failure = _try_to_print(queue, report, kind)
    if failure is None:
        return
    if scheduler.problem:
        failure = scheduler.problem
    elif not scheduler.find_queue(queue):
        failure += f" ({scheduler.queues_in_words})"
    raise DeviceError(f"cannot print to {queue}: {failure}")


def query_scheduler() -> Scheduler:
    """Ask the scheduler for its state, its queues and its default queue.

    This is one call, so that we wait only once for a scheduler that does not answer.
    """
    if not _find_print_program():
        return Scheduler(problem=NO_CUPS)
    try:
        process = _run_in_english(["lpstat", "-r", "-d", "-e"], b"", _SECONDS_TO_ANSWER)
    except subprocess.TimeoutExpired:
        return Scheduler(problem=_NO_ANSWER)
    except OSError:
        return Scheduler()

    output = os.fsdecode(process.stdout)
    if "scheduler is not running" in output:
        return Scheduler(problem="the CUPS scheduler is not running")
    queues = _QUEUE_LINE.findall(output)
    if match := _DEFAULT_QUEUE_LINE.search(output):
        return Scheduler(queues, default=match[1])
    if match := _BAD_PRINTER_VARIABLE.search(output):
        return Scheduler(queues, no_default_reason=f"the {match[1]}")
    return Scheduler(queues)


def _try_to_print(queue: str, report: bytes, kind: str) -> str | None:
    """Run lpr or lp. Return why it failed, or None if it took the job."""
    if _find_print_program() == "lpr":
        command = ["lpr", "-P", queue, "-T", "manycorr"]
    else:
        command = ["lp", "-s", "-d", queue, "-t", "manycorr"]
    for option in _JOB_OPTIONS[kind]:
        command += ["-o", option]
    if kind == "text":
        report = _FOUR_BYTE_CHARACTER.sub(b"?", report)

    program = command[0]
    try:
        process = _run_in_english(command, report, _SECONDS_TO_TAKE_A_JOB)
    except subprocess.TimeoutExpired:
        return f"{program} did not answer in {_SECONDS_TO_TAKE_A_JOB} seconds"
    except OSError as error:
        return f"{program}: {error.strerror}"
    if process.returncode == 0:
        return None
    message = " ".join(process.stderr.decode(errors="replace").split()).rstrip(".")
    return message or f"{program} ended with status {process.returncode}"


def _find_print_program() -> str | None:
    """Return "lpr" or "lp", whichever is installed, or None."""
    # Windows may have an lpr, but it is another program, with other options.
    programs = () if sys.platform == "win32" else ("lpr", "lp")
    return next((program for program in programs if shutil.which(program)), None)


def _run_in_english(
    command: list[str], stdin: bytes, seconds: int
) -> subprocess.CompletedProcess[bytes]:
    env = {**os.environ, **_ENGLISH_ENVIRONMENT}
    return subprocess.run(command, input=stdin, capture_output=True, env=env, timeout=seconds)
