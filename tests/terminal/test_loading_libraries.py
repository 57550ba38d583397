"""What happens while a run's libraries are missing, or are being imported."""

import subprocess
import sys
from pathlib import Path
from unittest import mock

import pytest
from support import FILES, call

# Like NumPy, this turns whatever interrupts its import into another error.
FRAGILE_LIBRARY = """
import os, signal, time
try:
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(0.1)
except BaseException as error:
    raise ImportError("the C extension failed to load") from error
"""
RUN_THAT_IMPORTS_IT = """
import signal, sys, time, manycorr
signal.signal(signal.SIGINT, signal.default_int_handler)
def run(options):
    import fragile
    time.sleep({seconds})
manycorr.run = run
sys.exit(manycorr.main([]))
"""


@pytest.mark.parametrize("seconds", [0, 30])
def test_ctrl_c_during_an_import_ends_the_run_quietly(seconds):
    Path("fragile.py").write_text(FRAGILE_LIBRARY)
    command = [sys.executable, "-c", RUN_THAT_IMPORTS_IT.format(seconds=seconds)]
    done = subprocess.run(command, capture_output=True, timeout=20)
    assert (done.returncode, done.stderr) == (130, b"")


@pytest.mark.parametrize(
    ("flags", "packages"),
    [
        ("raw.sav -o t.docx", "numpy scipy python-docx pyreadstat"),
        ("raw.xlsx --report apa", "numpy scipy python-calamine"),
        ("raw.xlsx", "python-calamine numpy"),
        ("raw.csv -o t.docx", "numpy scipy python-docx"),
    ],
)
def test_all_missing_libraries_are_named_at_once(flags, packages):
    absent = dict.fromkeys(["numpy", "scipy", "docx", "pyreadstat", "python_calamine"])
    with mock.patch.dict(sys.modules, absent):
        done = call(f"{FILES}/{flags}")
    assert done.status == 1
    assert done.err.endswith(f" install {packages}\n")
