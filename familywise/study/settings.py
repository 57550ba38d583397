"""The `[options]` of a study file, which are flags of the command without their dashes.

Study files are passed around, so only the flags that are listed here are allowed. None of them
names a file or a printer.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from typing import Any

from familywise import values
from familywise.errors import InputError
from familywise.family import ALTERNATIVES, COEFFICIENTS, FamilyOptions
from familywise.messages import make_choice_parser, make_printable, quote, suggest_names
from familywise.parsed import SHAPES, TRIANGLES, ReadOptions

# A switch is a boolean. Any other flag has the texts that would be typed after it.
Setting = bool | tuple[str, ...]

_LISTS_OF_NAMES = ("missing", "columns", "exclude", "against", "control")
_SINGLE_VALUES: dict[str, Callable[[str], object]] = {
    "shape": make_choice_parser(SHAPES, "shape"),
    "sheet": str,
    "table": values.parse_count,
    "triangle": make_choice_parser(TRIANGLES, "triangle"),
    "header": values.parse_row_number,
    "family-size": values.parse_count,
    "by": str,
    "coefficient": make_choice_parser(COEFFICIENTS, "coefficient"),
    "controlled": values.parse_control_count,
    "alternative": make_choice_parser(ALTERNATIVES, "alternative"),
}
# These decide which correlations are tested, so `read_family` follows them too.
FAMILY_SETTINGS = (*_LISTS_OF_NAMES, *_SINGLE_VALUES, "listwise")
# Only the command uses these. Each comes after those that it depends on.
REPORT_SETTINGS = (
    "report",
    "format",
    "procedure",
    "resamples",
    "seed",
    "a",
    "exact",
    "intervals",
    "unadjusted-intervals",
    "title",
    "decimals",
    "decimal-comma",
    "table-number",
)
_SWITCHES = ("listwise", "exact", "intervals", "unadjusted-intervals", "decimal-comma")
_REPEATED = (*_LISTS_OF_NAMES, "procedure", "a")
_SYNONYMS = {"alpha": "a"}
_DEVICES = ("o", "output", "force", "P", "queue", "printer", "raw")


def parse_settings(table: Mapping[str, Any]) -> dict[str, Setting]:
    """Check the names and the types in `[options]`, and return each flag's value as text."""
    known = (*FAMILY_SETTINGS, *REPORT_SETTINGS)
    settings: dict[str, Setting] = {}
    for key, value in table.items():
        name = _SYNONYMS.get(key, key.replace("_", "-"))
        if name.lstrip("-") in _DEVICES:
            raise InputError(
                f"options.{key}: a study file cannot choose an output file or a printer. "
                "Remove this line, and give -o or -P on the command line"
            )
        if name not in known:
            hint = suggest_names(name.lstrip("-"), [*known, *_SYNONYMS])
            if name in ("m", "n"):
                hint = "A study takes both m and n from its data, so remove this line"
            if key in ("keep", "drop", "data"):
                hint = "Move it above the first [heading]"
            raise InputError(f"options: there is no option {quote(key)}. {hint}")
        if name in settings:
            raise InputError(f"options.{key} is given twice. Keep one")
        settings[name] = _convert_value(name, value, f"options.{key}")
    return {name: settings[name] for name in known if name in settings}


def list_entries(value: Any) -> list[Any]:
    """Return the entries of a TOML list. A single value counts as a list of one."""
    return value if isinstance(value, list) else [value]


def _convert_value(name: str, value: Any, key: str) -> Setting:
    """Return an option's value as the texts of its flag, or as a boolean for a switch."""
    if name in _SWITCHES:
        if not isinstance(value, bool):
            raise InputError(f"{key}: give true or false, without quotes")
        return value
    if isinstance(value, list) and name not in _REPEATED:
        raise InputError(f"{key}: give one value, not a list")
    entries = list_entries(value)
    if not all(type(entry) in (str, int, float) for entry in entries):
        raise InputError(f"{key}: give a number or quoted text")
    texts = [make_printable(str(entry)) for entry in entries]
    if isinstance(value, list) and name in _LISTS_OF_NAMES:
        # The flag would split a name at its commas, unless it is in quotes.
        texts = [f'"{text}"' if "," in text else text for text in texts]
    return tuple(texts)


def parse_family_settings(settings: Mapping[str, Setting]) -> dict[str, Any]:
    """Return the values of the FAMILY_SETTINGS, under the names of `read_family`'s keywords."""
    keywords: dict[str, Any] = {}
    for name, setting in settings.items():
        try:
            if isinstance(setting, bool):
                if name in FAMILY_SETTINGS:
                    keywords[name] = setting
            elif name in _LISTS_OF_NAMES:
                keywords[name] = [term for text in setting for term in values.parse_names(text)]
            elif name in _SINGLE_VALUES:
                keywords[name.replace("-", "_")] = _SINGLE_VALUES[name](setting[0])
        except InputError as error:
            raise InputError(f"options.{name}: {error}") from None
    return keywords


def fill_options(
    keywords: Mapping[str, Any],
    read_options: ReadOptions,
    family_options: FamilyOptions,
    stated: Collection[str] = (),
) -> tuple[ReadOptions, FamilyOptions]:
    """Return the caller's options, with a study's values wherever they have only their defaults.

    `stated` names the options that the caller gave on purpose, though they equal the default.
    """

    def select_changes(options: ReadOptions | FamilyOptions) -> dict[str, Any]:
        defaults = options._field_defaults
        return {
            name: keywords[name]
            for name, value in options._asdict().items()
            if name in keywords and name not in stated and value in (defaults[name], [])
        }

    return (
        read_options._replace(**select_changes(read_options)),
        family_options._replace(**select_changes(family_options)),
    )
