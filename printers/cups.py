"""A CUPS queue as the printer, through lpr, or lp where there is no lpr."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from typing import NamedTuple

from familywise.messages import join_names
from printers.devices import DeviceError

# By default A4 holds 77 columns, and would wrap our 80. Left to guess the format, CUPS prints
# nothing for text that happens to start like PostScript.
_OPTIONS = {
    "text": ["document-format=text/plain", "cpi=12", "lpi=7"],
    "pdf": ["document-format=application/pdf"],
    "raw": ["raw"],
}
# A character above U+FFFF makes the text filter drop the rest of the job, silently.
_FOUR_BYTE_CHARACTER = re.compile(rb"[\xf0-\xf4][\x80-\xbf]{3}")
# CUPS reads these itself, LC_MESSAGES before LC_ALL. On macOS it heeds LANG only beside SOFTWARE.
_IN_ENGLISH = {**dict.fromkeys(["LC_MESSAGES", "LC_ALL", "LANG", "LANGUAGE"], "C"), "SOFTWARE": ""}
_SECONDS_TO_ANSWER, _SECONDS_TO_TAKE_A_JOB = 10, 60

NO_CUPS = "CUPS is not installed (there is no lpr or lp)"
_SILENT = f"the CUPS scheduler does not answer (it had {_SECONDS_TO_ANSWER} seconds)"


class Scheduler(NamedTuple):
    queues: Sequence[str] = ()
    default: str | None = None
    trouble: str | None = None  # why nothing can be printed at all, if that is so
    no_default: str = "there is no default printer"

    def find(self, name: str) -> str | None:
        """CUPS ignores the case of a queue's name."""
        return next((queue for queue in self.queues if queue.lower() == name.lower()), None)

    @property
    def choice(self) -> str:
        return (
            f"the queues are {join_names(self.queues, 20)}" if self.queues else "CUPS has no queues"
        )


def survey() -> Scheduler:
    """One call for all that we ask, so that a silent scheduler is waited for only once."""
    if not _program():
        return Scheduler(trouble=NO_CUPS)
    try:
        said = os.fsdecode(_run(["lpstat", "-r", "-d", "-e"], b"", _SECONDS_TO_ANSWER).stdout)
    except subprocess.TimeoutExpired:
        return Scheduler(trouble=_SILENT)
    except OSError:
        return Scheduler()
    if "scheduler is not running" in said:
        return Scheduler(trouble="the CUPS scheduler is not running")
    found = Scheduler(re.findall(r"(?m)^[^ \n]+$", said))  # Only a queue's line has no space.
    if default := re.search(r"(?m)^system default destination: (.+)", said):
        return found._replace(default=default[1])
    if wrong := re.search(r"error - (.* environment variable .*)\.", said):
        return found._replace(no_default=f"the {wrong[1]}")
    return found


def submit(queue: str, report: bytes, kind: str) -> None:
    """Send one job of text, pdf or raw bytes. Success means queued, not that it is on paper."""
    scheduler = survey()  # With the scheduler down lpr blames the queue; with it silent, lpr hangs.
    if scheduler.trouble == NO_CUPS:
        way_out = "" if kind == "pdf" else "; for paper, use -o printout.pdf and print that file"
        raise DeviceError(f"cannot print to {queue}: {NO_CUPS}{way_out}")
    if scheduler.trouble == _SILENT:
        raise DeviceError(f"cannot print to {queue}: {_SILENT}")
    if refusal := _refusal(queue, report, kind):
        cause = refusal if scheduler.find(queue) else f"{refusal} ({scheduler.choice})"
        raise DeviceError(f"cannot print to {queue}: {scheduler.trouble or cause}")


def _refusal(queue: str, report: bytes, kind: str) -> str | None:
    if _program() == "lpr":
        command = ["lpr", "-P", queue, "-T", "manycorr"]
    else:
        command = ["lp", "-s", "-d", queue, "-t", "manycorr"]
    command += [word for option in _OPTIONS[kind] for word in ("-o", option)]
    job = _FOUR_BYTE_CHARACTER.sub(b"?", report) if kind == "text" else report
    try:
        done = _run(command, job, _SECONDS_TO_TAKE_A_JOB)
    except subprocess.TimeoutExpired:
        return f"{command[0]} did not answer in {_SECONDS_TO_TAKE_A_JOB} seconds"
    except OSError as error:
        return f"{command[0]}: {error.strerror}"
    said = " ".join(done.stderr.decode(errors="replace").split()).rstrip(".")
    return said or f"{command[0]} ended with status {done.returncode}" if done.returncode else None


def _program() -> str | None:
    """Windows may have an lpr, but it is another program, with other options."""
    names = () if sys.platform == "win32" else ("lpr", "lp")
    return next(filter(shutil.which, names), None)


def _run(command: list[str], data: bytes, seconds: int) -> subprocess.CompletedProcess[bytes]:
    english = {**os.environ, **_IN_ENGLISH}
    return subprocess.run(command, input=data, capture_output=True, env=english, timeout=seconds)
