"""The manual's examples, run as they are written.

In a `console` block, `$ cat NAME` makes the file that it shows, any other command must print
what follows it, and a line of `...` stands for lines left out. `pycon` blocks are doctests.
"""

import doctest
import os
import re
import subprocess
from pathlib import Path

import pytest
from support import ROOT, SCRIPTS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```$", page.read_text())


def output_of(command):
    environment = {**os.environ, "PATH": SCRIPTS + os.pathsep + os.environ["PATH"]}
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    printed = subprocess.run(["bash", "-c", command], env=environment, text=True, **streams).stdout
    return "".join(line.rstrip() + "\n" for line in printed.strip("\n").splitlines())


def pattern_of(shown):
    lines = shown.splitlines(keepends=True)
    return "".join(r"(?:.*\n)*?" if line == "...\n" else re.escape(line) for line in lines)


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@each([page for page in PAGES if blocks(page, "console")])
def test_commands_print_what_is_shown(page):
    for example in re.split(r"(?m)^\$ ", "".join(blocks(page, "console")))[1:]:
        command, shown = example.split("\n", 1)
        if made := re.fullmatch(r"cat (\S+)", command):
            Path(made[1]).write_text(shown)
        else:
            printed = output_of(command)
            assert re.fullmatch(pattern_of(shown), printed), f"{command} printed:\n{printed}"


@each([page for page in PAGES if blocks(page, "pycon")])
def test_python_examples(page):
    text = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner().run(test)
    assert attempted and not failed


@each(PAGES)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
        assert (page.parent / target).exists(), target


def test_the_readme_lists_every_page():
    assert not [page for page in PAGES[1:] if f"(docs/{page.name})" not in PAGES[0].read_text()]
