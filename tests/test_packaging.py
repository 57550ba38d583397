"""The command as users get it: from a wheel or a git URL, without the extra, far from here."""

import shutil
import subprocess
import sys

import pytest
from support import ROOT, SAMPLE_FLAGS, SAMPLE_REPORT


def call(*command):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, check=True)


def test_the_script_runs_from_the_checkout():
    # -S leaves out site-packages, and with it the installed copy.
    done = call(sys.executable, "-S", ROOT / "manycorr.py", *SAMPLE_FLAGS.split())
    assert done.stdout == SAMPLE_REPORT


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_an_installed_copy(route, tmp_path, needs):
    copy = tmp_path / "copy"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "tests", "__pycache__"))
    if route == "wheel":
        call(sys.executable, "-m", "build", "--wheel", "--outdir", "dist", copy)
        (package,) = (tmp_path / "dist").iterdir()
    else:
        needs("git")
        git = ["git", "-C", copy, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
            call(*git, *step)
        package = f"git+{copy.as_uri()}"
    call(sys.executable, "-m", "venv", "venv")
    call("venv/bin/pip", "install", package)
    shutil.rmtree(copy)
    assert call("venv/bin/manycorr", *SAMPLE_FLAGS.split()).stdout == SAMPLE_REPORT
