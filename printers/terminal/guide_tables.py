"""The guide for a file of correlation tables, which needs only the choice of one, and its n."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from familywise import sources, values
from familywise.errors import InputError
from familywise.family import Family
from familywise.messages import format_count, join_names
from printers.terminal import console
from printers.terminal.guide_pages import FormField, FormPage, ListPage, ListRow
from printers.terminal.guide_screen import GuideScreen, QuitRequest, open_screen
from printers.terminal.keyboard import GoBack
from printers.terminal.options import Options

_MAX_NAMES_SHOWN = 5  # enough to recognise the table


def choose_table(path: str, tables: Sequence[str], options: Options) -> list[str]:
    """Return the flags that the command lacks. `tables` describes them, if there are several."""
    if not tables and (options.n or _load_table(path, None, options).n):
        return []
    with open_screen(path) as screen:
        try:
            while not tables:
                with suppress(GoBack):
                    screen.step = "Sample size"
                    return _ask_for_n(screen, _load_table(path, None, options), can_go_back=False)
            return _ask_for_table(screen, path, tables, options)
        except QuitRequest:
            raise KeyboardInterrupt from None


def list_choices(path: str, tables: Sequence[str], options: Options) -> list[list[str]]:
    """Return the missing flags for each table that can be read, without asking anything."""
    choices = []
    for number in range(1, len(tables) + 1) if tables else [None]:
        try:
            family = _load_table(path, number, options)
        except InputError as error:
            if not tables:
                raise
            console.note(f"table {number} cannot be read: {error}")
            continue
        flags = ["--table", str(number)] if number else []
        choices.append(flags if options.n or family.n else [*flags, "-n", "N"])
    if any("N" in flags for flags in choices):
        console.note("put the sample size in place of N")
    return choices


def _load_table(path: str, number: int | None, options: Options) -> Family:
    read_options = options.read_options._replace(table=number or options.table)
    return sources.load_file(path, read_options, options.make_family_options(options.m))


def _ask_for_table(
    screen: GuideScreen, path: str, tables: Sequence[str], options: Options
) -> list[str]:
    """Ask which table to test and then for its n. Return the flags that say so."""
    page = ListPage(
        "Which table do you want to test?",
        f"The file has {format_count(len(tables), 'table')} of correlations.",
        [ListRow([str(number), text], detail=text) for number, text in enumerate(tables, 1)],
        enter="choose",
    )
    page.must_choose, page.can_go_back = True, False
    page.accept = lambda: _load_table(path, page.index + 1, options)
    while True:
        with suppress(GoBack):
            screen.step = "Step 1 of 2: The table"
            screen.show(page)
            flags = ["--table", str(page.index + 1)]
            if options.n:
                return flags
            screen.step = "Step 2 of 2: Sample size"
            return [*flags, *_ask_for_n(screen, _load_table(path, page.index + 1, options))]


def _ask_for_n(screen: GuideScreen, family: Family, *, can_go_back: bool = True) -> list[str]:
    """Return -n and its value, or nothing if the table's own n is accepted."""
    stated = str(family.n) if family.n and not family.pair_n else ""
    field = FormField("Sample size (n)", stated)
    contents = format_count(len(family.r), "correlation")
    if family.variables:
        contents += f" of {join_names(family.variables.names, _MAX_NAMES_SHOWN)}"
    if family.n:
        advice = "Enter accepts the n that it states."
    else:
        advice = "It states no n. Look in its note, or in the paper's method section."
    page = FormPage("On how many cases is it based?", f"It has {contents}.\n{advice}", [field])

    def parse_flags() -> list[str]:
        if family.n and field.value.strip() == stated:
            return []
        return ["-n", str(values.parse_sample_size(field.value))]

    page.accept, page.can_go_back = parse_flags, can_go_back
    screen.show(page)
    return parse_flags()
