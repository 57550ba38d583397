"""The scripts of --completion, in the shells themselves."""

from pathlib import Path

import pytest
from support import Terminal, call

SHELLS = {
    "bash": ("bash --norc", "source ./script"),
    "zsh": ("zsh -f", "autoload compinit; compinit -u -D; source ./script"),
}
TYPED_AND_COMPLETED = [
    ("manycorr --coef\tspe\t", "manycorr --coefficient spearman"),
    ("manycorr my-da\t --report=ap\t", "--report=apa"),
    ("manycorr my-da\t", "manycorr my-data.csv"),
    ("manycorr simu\t--repl\t", "manycorr simulate --replications"),
    ("manycorr --procedure roma\t", "--procedure romano-wolf"),
]


@pytest.mark.parametrize("shell", SHELLS)
def test_tab_completes_flags_their_values_and_files(shell, needs):
    needs(shell)
    command, load = SHELLS[shell]
    Path("script").write_text(call(f"--completion {shell}").out)
    Path("my-data.csv").touch()
    terminal = Terminal(command)
    terminal.child.send(f"{load}; echo is$((1 + 1))\r")
    terminal.wait_for("is2")
    for typed, completed in TYPED_AND_COMPLETED:
        terminal.type_at("", typed)
        terminal.type_at(completed, "\x15")  # Ctrl-U empties the line.
    terminal.child.send("exit\r")
    assert terminal.finish() == 0


def test_completion_goes_with_no_other_flag():
    done = call("--completion bash --sample cable")
    assert (done.status, done.out) == (2, "")
    assert "--completion" in done.err
