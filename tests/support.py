"""Running the installed command: through pipes, or on a pseudo-terminal with a screen."""

import io
import json
import os
import shlex
import subprocess
import sys
import sysconfig
import time
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import pexpect
import pyte

import manycorr
from familywise import sources
from familywise.family import FamilyOptions
from familywise.parsed import ReadOptions
from printers.terminal import console

TESTS = Path(__file__).parent
ROOT = TESTS.parent
GOLDEN = TESTS / "golden"
FILES = TESTS / "files"
REFERENCE = TESTS / "reference"
SCRIPTS = sysconfig.get_path("scripts")
COMMAND = os.path.join(SCRIPTS, "manycorr")
SAMPLE_REPORT = (GOLDEN / "sample/printer.bytes").read_bytes().replace(b"\r\n", b"\n").decode()
SAMPLE_FLAGS = "--sample larzelere -a .1 -a .05"
HOSTILE = ["=1+1", "\x1b]0;red\a", "[bold]<b>x</b>", "@a_b|c\\d&e%"]
HOSTILE_MATRIX = f",{','.join(HOSTILE)}\n" + "".join(
    f"{name},{','.join('1.0' if other == name else '0.6' for other in HOSTILE)}\n"
    for name in HOSTILE
)


class Run(NamedTuple):
    status: int
    out: str
    err: str


def run(flags="", stdin="", **options):
    """Line ends are left as they are. No run may ever show a traceback."""
    arguments = shlex.split(flags) if isinstance(flags, str) else list(map(str, flags))
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    data = stdin.encode() if isinstance(stdin, str) else stdin
    done = subprocess.run([COMMAND, *arguments], input=data, timeout=120, **options)
    result = Run(done.returncode, (done.stdout or b"").decode(), (done.stderr or b"").decode())
    assert "Traceback" not in result.err and "Warning" not in result.err, result.err
    return result


def call(flags="", *answers):
    """As `run`, but in this process. Each answer is a line; binary output comes as Latin-1."""
    typed = b"".join(line if isinstance(line, bytes) else f"{line}\n".encode() for line in answers)
    stdin, out, err = (io.TextIOWrapper(io.BytesIO(data), "utf-8") for data in (typed, b"", b""))
    with (
        mock.patch.multiple(sys, stdin=stdin, stdout=out, stderr=err),
        mock.patch.object(console, "_notes_shown", set()),
        mock.patch("gc.set_threshold"),
    ):
        status = manycorr.main(shlex.split(flags))
    try:
        printed = out.buffer.getvalue().decode()
    except UnicodeDecodeError:
        printed = out.buffer.getvalue().decode("latin-1")
    return Run(status, printed, err.buffer.getvalue().decode())


def answer(*lines, flags="", **options):
    return run(flags, "".join(f"{line}\n" for line in lines), **options)


def as_json(flags, stdin=""):
    done = run(f"{flags} --format json", stdin)
    assert done.status == 0, done.err
    return json.loads(done.out, parse_constant=_not_json)


def called_json(flags, stdin=""):
    """As `as_json`, without the cost of a process."""
    done = call(f"{flags} --format json", stdin.encode())
    assert done.status == 0, done.err
    return json.loads(done.out, parse_constant=_not_json)


def read(data, **flags):
    """The family of some text or bytes, without the cost of a process."""
    data = data.lstrip("\n").encode() if isinstance(data, str) else data
    read_options = ReadOptions(
        **{name: flags.pop(name) for name in ReadOptions._fields if name in flags}
    )
    return sources.load_stream(io.BytesIO(data), read_options, FamilyOptions(**flags), "f")


def _not_json(constant):
    raise AssertionError(f"{constant} is not JSON")


class Terminal:
    """A shell command on a pseudo-terminal of 24 lines, and what a person would see of it."""

    def __init__(self, command="manycorr", env=None, term="xterm", columns=80):
        env = {**(env or os.environ), "TERM": term}
        env["PATH"] = SCRIPTS + os.pathsep + env["PATH"]
        self.child = pexpect.spawn("/bin/bash", ["-c", command], env=env, dimensions=(24, columns))
        self.child.delaybeforesend = None
        self.screen = pyte.HistoryScreen(columns, 24, history=2000)
        self.screen.write_process_input = self.child.send
        self.stream = pyte.ByteStream(self.screen)
        self.bytes = b""

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display)

    @property
    def scrollback(self):
        rows = self.screen.history.top
        return "\n".join(
            "".join(row[x].data for x in range(self.screen.columns)).rstrip() for row in rows
        )

    def _feed(self):
        try:
            data = self.child.read_nonblocking(65536, 0.05)
        except pexpect.TIMEOUT:
            return True
        except pexpect.EOF:
            return False
        self.bytes += data
        self.stream.feed(data)
        return True

    def _until(self, is_there, what):
        deadline = time.monotonic() + 60
        while not is_there():
            alive = self._feed()
            assert alive and time.monotonic() < deadline, f"no {what!r} on:\n{self.text}"

    def wait_for(self, text):
        self._until(lambda: text in self.text, text)

    def type_at(self, prompt, keys):
        """Wait until the cursor stands right after the prompt, then type."""
        cursor = self.screen.cursor
        self._until(
            lambda: self.screen.display[cursor.y][: cursor.x].rstrip().endswith(prompt), prompt
        )
        self.child.send(keys)

    def reply(self, *steps):
        for prompt, text in steps:
            self.type_at(prompt, text + "\r")

    def finish(self):
        deadline = time.monotonic() + 60
        while self._feed():
            assert time.monotonic() < deadline, f"still running:\n{self.text}"
        self.child.close()
        assert b"Traceback" not in self.bytes, self.text
        return self.child.exitstatus


def capped(megabytes):
    """Options for `run` that limit the command's memory."""
    import resource

    limit = (megabytes * 10**6,) * 2
    return {
        "preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, limit),
        # Each thread reserves address space, so the cap would depend on the number of cores.
        "env": {**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    }
