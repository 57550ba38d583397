"""`manycorr FILE --guide`: make a study file by answering questions. Start here to follow it."""

from __future__ import annotations

import os
import shlex
import subprocess
import sys
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from familywise import extras, sources
from familywise.errors import InputError, SeveralTablesError
from familywise.formats import decoding
from familywise.messages import make_printable
from familywise.parsed import Cases
from printers import devices
from printers.terminal import console, guide_tables, progress
from printers.terminal.guide_screen import open_screen
from printers.terminal.options import Options, find_format_by_extension
from printers.terminal.study_options import list_given_settings


def ask_for_study(options: Options) -> list[str] | None:
    """Run the guide. Return the arguments that make the table, or None if there is none to make."""
    path = sources.find_sample(options.sample) if options.sample else options.file or ""
    path = os.path.expanduser(path)
    if os.path.exists(path) and not os.path.isfile(path):
        raise InputError(f"--guide: {make_printable(path)} is not an ordinary file. Name one")
    with progress.show_bar("Reading"):
        contents = _read(path, options)
    if not isinstance(contents, Cases):
        _print_table_command(path, contents, options)
        return None
    raw_data_conflicts = options.select_given("-m", "-n")
    if raw_data_conflicts:
        raise InputError(f"{raw_data_conflicts[0]} does not apply to a study, whose data gives it")
    extras.require("--guide", "numpy", "scipy", "tomlkit")
    return _make_study(path, contents, options)


def _read(path: str, options: Options) -> Cases | Sequence[str]:
    """Return the raw data, or else a description of each table if there are several."""
    read_options = options.read_options._replace(is_narrowed=True)
    if options.study:
        return sources.open_study_data(options.study, read_options)
    try:
        parsed = sources.parse_file(path, read_options)
    except SeveralTablesError as error:
        return error.descriptions
    except InputError as error:
        try:  # Answers in words may not look like data until that is insisted on.
            return sources.open_cases(path, read_options)
        except InputError:
            raise error from None
    return parsed if isinstance(parsed, Cases) else []


def _make_study(path: str, cases: Cases, options: Options) -> list[str] | None:
    """Ask the questions and save the study. With no terminal, only print the proposals."""
    from familywise.study.draft import Draft, read_draft
    from familywise.study.survey import Survey
    from printers.terminal.guide_steps import GuideFiles, GuideSteps

    if options.output and not console.can_edit():
        raise InputError(
            "-o: without a terminal, --guide only prints a study file. "
            "Save that with > study.toml, then give it to manycorr with -o"
        )
    draft = Draft()
    if options.study:
        with open(path, "rb") as file:
            draft = read_draft(decoding.decode(file.read()))
    draft.options = list_given_settings(options)
    with progress.show_bar("Reading"):
        survey = Survey(cases, draft)

    data = options.study.data if options.study else path
    if not console.can_edit():
        _print_proposals(survey.write_proposals(_spell_data_path(data)))
        return None

    # A sample's folder is not the user's to write in.
    study_path = os.path.basename(path) if options.sample else path
    if not options.study:
        study_path = f"{os.path.splitext(study_path)[0]}.toml"
    files = GuideFiles(data, study_path, path if options.study else None)
    steps = None
    try:
        with open_screen(os.path.basename(path)) as screen:
            steps = GuideSteps(screen, survey, files, options)
            output = steps.run()
    except KeyboardInterrupt:
        if steps and steps.saved_path:
            _say_done(f"Saved your answers in {steps.saved_path}.", "To go on later:")
            _print_command([_protect_path(steps.saved_path), "--guide"])
        raise
    assert steps.saved_path
    _say_done(f"Saved your answers in {steps.saved_path}.")
    return [_protect_path(steps.saved_path), "-o", _protect_path(output), "--force"]


def _spell_data_path(data: str) -> str:
    """Return the data's path for a study file that is printed, and so may be saved anywhere."""
    return os.path.abspath(data).replace(os.sep, "/") if os.path.dirname(data) else data


def _print_proposals(text: str) -> None:
    devices.write_stdout([text.encode(errors="replace")])
    console.note("with no terminal to ask at, these are only proposals. Check and edit them")


def show_ending(arguments: Sequence[str]) -> None:
    """Say how to make the table again."""
    _say_done("Done.", "To make the table again (add --guide to change it):")
    _print_command(arguments)


def _print_table_command(path: str, tables: Sequence[str], options: Options) -> None:
    """Print the command that tests a table of correlations, which needs no study file."""
    arguments = [word for word in options.arguments if word != "--guide"]
    if not options.given_report:  # A table's own defaults differ from the guide's.
        arguments += ["--report", options.report_name]
    if not options.given_format and find_format_by_extension(options.output):
        arguments += ["--format", options.format]
    if not console.can_edit():
        for flags in guide_tables.list_choices(path, tables, options):
            _print_command([*arguments, *flags])
        return
    flags = guide_tables.choose_table(path, tables, options)
    advice = "" if options.output else " (add -o table.docx for Word)"
    _say_done("A table of correlations needs no study file.", f"To test it{advice}:")
    _print_command([*arguments, *flags])


def _protect_path(path: str) -> str:
    """Return a path that cannot be taken for a flag."""
    return os.path.join(os.curdir, path) if path.startswith("-") else path


def _say_done(result: str, next_step: str = "") -> None:
    screen = Console(stderr=True)
    screen.print(Text(make_printable(result), "bold green"))
    if next_step:
        screen.print(Text(next_step))


def _print_command(arguments: Sequence[str]) -> None:
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    command = make_printable(join(["manycorr", *arguments]))
    indent = "  " if devices.stdout_is_terminal() else ""
    devices.write_stdout([f"{indent}{command}\n".encode()])
