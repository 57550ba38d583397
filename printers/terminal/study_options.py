"""Adding a study file's `[options]` to those of the command line, which override them."""

from __future__ import annotations

from typing import Any

from familywise import sources
from familywise.errors import InputError
from familywise.messages import make_printable
from familywise.study.definition import Study
from familywise.study.settings import FAMILY_SETTINGS, REPORT_SETTINGS, Setting
from printers.registry import FORMATS
from printers.terminal.conflicts import check_conflicts
from printers.terminal.flags import FLAGS, TEST, Flag
from printers.terminal.options import Options, find_format_by_extension

# A study's name for a flag, and the attribute of `Options` that holds its value.
_ATTRIBUTES = {
    flag.names[-1].lstrip("-"): attribute
    for attribute, flag in FLAGS.items()
    if TEST in flag.commands
}


def add_study(options: Options, path: str, source: str | None = None) -> Options:
    """Return the options with a study file and its own options. Messages call it `source`."""
    source = source or make_printable(path)
    study = sources.read_study_file(path, source)
    try:
        values = {name: _parse_setting(name, setting) for name, setting in study.settings.items()}
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    options = options.copy_with(study=study)
    presentation = {}
    for name, value in values.items():
        if _is_overridden(name, options):
            continue
        if name in (*FAMILY_SETTINGS, "report"):
            options = options.copy_with(**{_ATTRIBUTES[name]: value})
        else:
            presentation[name] = value

    for name, value in presentation.items():
        changed = _add_flag(options, name, value)
        if _find_conflict(changed) in (None, _find_conflict(options)):
            options = changed
        else:
            _check_study_alone(study, values, source)
            options = options.copy_with(unused_settings=[*options.unused_settings, name])

    if options.is_dialogue and FORMATS[options.format].is_binary and not options.output:
        raise InputError(f"{source}: {options.format_in_words} needs a file. Start with -o FILE")
    if _find_conflict(options):
        _check_study_alone(study, values, source)
    return options


def list_given_settings(options: Options) -> dict[str, Any]:
    """Return the command line's flags that a study file can hold, as keys of its `[options]`."""
    own = options.study.settings if options.study else {}
    given = {}
    for name in (*FAMILY_SETTINGS, *REPORT_SETTINGS):
        value = vars(options)[_ATTRIBUTES[name]]
        is_own = name in own and _parse_setting(name, own[name]) == value
        if options.select_given(*_get_flag(name).names) and not is_own:
            given[name] = value
    return given


def _get_flag(name: str) -> Flag:
    return FLAGS[_ATTRIBUTES[name]]


def _parse_setting(name: str, setting: Setting) -> Any:
    """Return the value of an option, as its flag would have it."""
    flag = _get_flag(name)
    if isinstance(setting, bool) or flag.parse is None:
        return setting
    try:
        parsed = [flag.parse(text) for text in setting]
    except InputError as error:
        raise InputError(f"options.{name}: {error}") from None
    if flag.repeats:
        return list(dict.fromkeys(value for values in parsed for value in values))
    return parsed[0]


def _is_overridden(name: str, options: Options) -> bool:
    if options.select_given(*_get_flag(name).names):
        return True
    if options.is_simulation:  # It takes only its population from a study.
        return name not in FAMILY_SETTINGS
    return name == "format" and find_format_by_extension(options.output) is not None


def _add_flag(options: Options, name: str, value: Any) -> Options:
    if value is False:
        return options
    given_flags = options.given_flags | set(_get_flag(name).names)
    return options.copy_with(given_flags=given_flags, **{_ATTRIBUTES[name]: value})


def _find_conflict(options: Options) -> str | None:
    try:
        check_conflicts(options)
    except InputError as error:
        return str(error)
    return None


def _check_study_alone(study: Study, values: dict[str, Any], source: str) -> None:
    """Refuse options that conflict with each other, whatever the command line says."""
    options = Options().copy_with(study=study, file=source)
    for name, value in values.items():
        options = _add_flag(options, name, value)
    conflict = _find_conflict(options)
    if conflict:
        raise InputError(f"{source}: options: {conflict}")
