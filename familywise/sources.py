"""Turn a source (a file, a stream, a Python table or a sample) into a family of correlations.

There are two steps. `_parse_bytes` or `_parse_object` gives the source to the right reader. Then
`build_family` chooses the variables and pairs from what that reader found.

Most readers are imported only when they are needed, so that a plain list is read at once.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, partial
from typing import TYPE_CHECKING, BinaryIO, cast

from familywise import extras, given, limits
from familywise.errors import CountError, InputError
from familywise.family import SIGNS, Family, FamilyOptions, add_notes, set_family_size
from familywise.formats import decoding, signatures
from familywise.messages import format_count, make_printable
from familywise.parsed import Cases, Matrix, ParsedInput, ReadOptions, SourceInfo
from familywise.tables.lists import is_clearly_a_list, read_list

if TYPE_CHECKING:
    from familywise.study.definition import Study

# Each file in data/ carries its own citation and n.
SAMPLES = {
    "larzelere": "larzelere.txt",
    "jessor-females": "jessor-females.csv",
    "jessor-males": "jessor-males.csv",
    "brooks": "brooks.csv",
    "cable": "cable.csv",
    "mayer-gavin": "mayer-gavin.csv",
    "simulated": "simulated.csv",
    "survey": "survey.toml",
}
# Bowarnkitiwong's populations are named for their variables and their true correlations.
POPULATIONS = {
    name: os.path.join("populations", f"{name}.csv")
    for name in ("4-0", "4-1", "4-2", "4-3", "6-0", "6-1", "6-3", "6-5", "larzelere-19")
}
# Samples that hold only a part of their family.
_FAMILY_SIZES = {"brooks": 300}


# The kinds of source


def load_file(
    path: str, read_options: ReadOptions, family_options: FamilyOptions, source: str | None = None
) -> Family:
    """Return the family in a file. Messages call the file `source`, or else use its path."""
    source = source or make_printable(path)
    if is_study_file(path):
        from familywise.study.settings import fill_options

        study = read_study_file(path, source)
        return load_study(
            study, *fill_options(study.keywords, read_options, family_options), source
        )
    with _open_file(path, source) as file:
        return load_stream(file, read_options, family_options, source)


def load_stream(
    stream: BinaryIO, read_options: ReadOptions, family_options: FamilyOptions, source: str
) -> Family:
    """Return the family in a stream of bytes, which messages call `source`."""
    return _load(partial(_parse_stream, stream), read_options, family_options, source)


def parse_file(path: str, options: ReadOptions) -> ParsedInput:
    """Return what a file holds, with no family built from it."""
    source = make_printable(path)
    with _open_file(path, source) as file, _naming_source(source):
        parsed = _parse_stream(file, _apply_raw_data_flags(options))
        _check_table_flags(parsed, options)
        return parsed


def load_object(data: object, read_options: ReadOptions, family_options: FamilyOptions) -> Family:
    """Return the family in a Python table, such as a DataFrame or a list of lists."""
    family_options = _translate_numeric_labels(data, family_options)
    return _load(partial(_parse_object, data), read_options, family_options, "the data")


def load_sample(
    name: str, read_options: ReadOptions, family_options: FamilyOptions, source: str | None = None
) -> Family:
    """Return the family of one of the SAMPLES or POPULATIONS that come with the program."""
    if not family_options.family_size:
        family_options = family_options._replace(family_size=_FAMILY_SIZES.get(name))
    family = load_file(find_sample(name), read_options, family_options, source or name)
    if name == "larzelere":
        # The first note says what was read, which the 1988 listing's own data does not need.
        # Later notes stay, such as the one that says that the list was cut short.
        return family._replace(notes=family.notes[1:])
    return family


def find_sample(name: str) -> str:
    """Return the path of one of the SAMPLES or POPULATIONS."""
    return os.path.join(_find_data_folder(), (SAMPLES | POPULATIONS)[name])


def make_uncorrelated_family(count: int, family_options: FamilyOptions) -> Family:
    """Return a population of `count` variables in which every null hypothesis is true."""
    names = [f"V{number}" for number in range(1, count + 1)]
    zeros = Matrix(SourceInfo("matrix", ""), names, lambda row, column: (0.0, None))
    family = build_family(zeros, family_options, f"{count} uncorrelated variables")
    return family._replace(notes=())


def _load(
    parse: Callable[[ReadOptions], ParsedInput],
    read_options: ReadOptions,
    family_options: FamilyOptions,
    source: str,
) -> Family:
    """Parse a source and build its family. Any InputError gets the source's name in front."""
    is_narrowed = bool(family_options.columns or family_options.against)
    read_options = read_options._replace(first=family_options.m, is_narrowed=is_narrowed)
    with _naming_source(source):
        read_options = _apply_raw_data_flags(read_options)
        parsed = parse(read_options)
        _check_table_flags(parsed, read_options)
        return build_family(parsed, family_options, source, read_options.progress)


@contextmanager
def _naming_source(source: str) -> Iterator[None]:
    """Put the source's name in front of any InputError."""
    try:
        yield
    except InputError as error:
        error.args = (f"{source}: {error}",)
        raise


def _open_file(path: str, source: str) -> BinaryIO:
    try:
        return open(os.path.expanduser(path), "rb")
    except OSError as error:
        hint = _suggest_path(path)
        raise InputError(f"cannot read {source}: {error.strerror}. {hint}") from None


def _suggest_path(path: str) -> str:
    """Return a hint for a file that cannot be opened.

    The commonest cause is a forgotten extension or a wrong capital letter.
    """
    folder, name = os.path.split(os.path.expanduser(path))
    neighbours = []
    if name:
        with suppress(OSError):
            neighbours = sorted(os.listdir(folder or "."))
    for other in neighbours:
        stem = other.lower().rpartition(".")[0]
        if other != name and name.lower() in (other.lower(), stem):
            return f"Did you mean {make_printable(os.path.join(folder, other))}?"
    return "Check the name"


def _find_data_folder() -> str:
    """Return data/, which is inside the installed package but at the top of a checkout."""
    package = os.path.dirname(os.path.abspath(__file__))
    installed = os.path.join(package, "data")
    return installed if os.path.isdir(installed) else os.path.join(os.path.dirname(package), "data")


# Study files


def is_study_file(path: str) -> bool:
    return path.lower().endswith(".toml")


def read_study_file(path: str, source: str | None = None) -> Study:
    """Return what a study file says, without touching its data."""
    from familywise.study.definition import read_study

    source = source or make_printable(path)
    with _open_file(path, source) as file, _naming_source(source):
        return read_study(file, os.path.dirname(os.path.expanduser(path)))


def load_study(
    study: Study, read_options: ReadOptions, family_options: FamilyOptions, source: str
) -> Family:
    """Return the family of a study. The options must already include the study's own."""
    extras.require("a study file", "numpy")
    from familywise.study import preparation

    data_name = make_printable(os.path.basename(study.data))
    with _naming_source(source):
        is_narrowed = bool(study.variables or family_options.columns)
        cases = open_study_data(study, read_options._replace(is_narrowed=is_narrowed))
        prepared = preparation.prepare_study(study, cases, data_name, family_options)
        family = build_family(
            prepared.cases, prepared.family_options, source, read_options.progress
        )
        return preparation.describe_study(family, prepared)


def open_study_data(study: Study, options: ReadOptions) -> Cases:
    """Return the raw data that a study names, with no column loaded yet."""
    with _naming_source("data"):
        if is_study_file(study.data):
            raise InputError("it names a study file. Name the file that holds the cases")
        # A study from someone else must not make us wait on a pipe or read a device.
        if os.path.exists(study.data) and not os.path.isfile(study.data):
            raise InputError(f"{make_printable(study.data)} is not an ordinary file. Name one")
        return open_cases(study.data, options, expects_cases=bool(study.variables or study.rules))


def open_cases(path: str, options: ReadOptions, *, expects_cases: bool = True) -> Cases:
    """Return the raw data in a file, with no column loaded yet.

    With `expects_cases`, a file whose shape cannot be detected is read as raw data.
    """
    source = make_printable(path)
    with _open_file(path, source) as file, _naming_source(source):
        if options.shape not in (None, "raw"):
            raise InputError(f"a study needs raw data, not --shape {options.shape}")
        try:
            # The shape is forced only if need be, so that a table is not taken for cases.
            parsed = _parse_stream(file, _apply_raw_data_flags(options))
        except InputError:
            if options.shape or not expects_cases or not file.seekable():
                raise
            file.seek(0)
            parsed = _parse_stream(file, options._replace(shape="raw"))
        if not isinstance(parsed, Cases):
            raise InputError(
                f"it is {parsed.info.description}, and a study needs raw data. "
                'If it does have a row for each case, add shape = "raw" under [options]'
            )
        _check_table_flags(parsed, options)
        return parsed


# Step 1: choose a reader


def _parse_stream(stream: BinaryIO, options: ReadOptions) -> ParsedInput:
    may_be_raw_data = partial(_may_be_raw_data, options=options)
    # No variable holds the bytes here, so that _parse_bytes can free them.
    return _parse_bytes(decoding.read_all_bytes(stream, may_be_raw_data), options)


def _parse_bytes(data: bytes, options: ReadOptions) -> ParsedInput:
    """Give the contents of a file to the reader that suits them."""
    data_format = signatures.detect_data_format(data)
    is_container = not data_format and bool(signatures.detect_container(data))
    if options.sheet and not is_container:
        raise InputError("--sheet applies only to a workbook")

    if data_format:  # SPSS, Stata, SAS, R, jamovi or Parquet
        return _read_data_file(data, data_format, options)

    if signatures.detect_container(data) == "PDF":
        return _read_pdf(data, options)

    if is_container:  # a workbook or a document
        from familywise.tables import reader

        return reader.read_container(data, options)

    start = decoding.decode_start(data)
    is_list = _is_list(start, options)
    separator = None if is_list else _find_raw_separator(start, options, len(data))
    if separator:  # clearly raw data, which takes the fast path
        from familywise.rawdata import csv_reader

        _log_shortcut(f"raw data separated by {separator!r} (rawdata/detect.py)")
        data = decoding.convert_to_utf8(
            data
        )  # Rebinding frees the original, which may be very large.
        return csv_reader.read_text(data, separator, options)

    limits.check_bytes(len(data))
    text = start if len(data) <= decoding.START_BYTES else decoding.decode(data)
    del data, start  # They are no longer needed, and may be large.
    if is_list:
        _log_shortcut("a plain list (tables/lists.py)")
        return read_list(text, options.first)

    from familywise.tables import reader

    return reader.read_text_table(text, options)


def _parse_object(data: object, options: ReadOptions) -> ParsedInput:
    """Read a Python table: by columns if it is clearly raw data, and otherwise cell by cell."""
    if hasattr(type(data), "collect"):
        raise InputError("this table has not been computed yet. Call its collect() first")
    if _is_arrow_table(data):
        extras.require("reading a polars or pyarrow table", "numpy", "pyarrow")
        from familywise.rawdata import dataframes

        data = dataframes.read_arrow_table(data, options)
        if isinstance(data, Cases):
            return data
    elif _is_made_of_arrays(data):
        from familywise.rawdata import dataframes

        cases = dataframes.read_cases(data, options)
        if cases:
            return cases

    from familywise.tables import reader

    return reader.read_python_table(data, options)


def _read_data_file(
    data: bytes, data_format: signatures.DataFormat, options: ReadOptions
) -> ParsedInput:
    """Read a statistics program's own file. It usually holds cases, but may hold correlations."""
    extras.require(f"reading {data_format.program} files", "numpy", *data_format.libraries)
    from familywise.rawdata import data_files

    contents = data_files.read_data_file(data, data_format, options)
    if isinstance(contents, Cases):
        return contents

    from familywise.tables import reader

    return reader.read_grid(contents, options)


def _read_pdf(data: bytes, options: ReadOptions) -> ParsedInput:
    limits.check_pdf_bytes(len(data))
    extras.require("reading a PDF", "pypdfium2")
    from familywise.tables import pdf_choice

    return pdf_choice.read_pdf(data, options)


def _log_shortcut(kind: str) -> None:
    """Tell the reader's trace why it will show no tables."""
    if "logging" in sys.modules:  # Whoever listens has imported it, and the import is slow.
        import logging

        logging.getLogger("familywise").debug("Read as %s, with no search for tables.", kind)


def _is_list(start: str, options: ReadOptions) -> bool:
    """Whether a text is a list of coefficients, by the user's word or else by its start."""
    if options.shape:
        return options.shape == "list"
    return not (options.table or options.triangle) and is_clearly_a_list(start)


def _find_raw_separator(start: str, options: ReadOptions, size: int) -> str | None:
    """Return the separator if a text of `size` bytes is clearly raw data, and otherwise None."""
    if options.shape not in (None, "raw"):
        return None
    from familywise.rawdata import detect

    return detect.find_raw_separator(start, options, size)


def _may_be_raw_data(start: bytes, options: ReadOptions) -> bool:
    """Whether a file starts like raw data, which alone may exceed the usual limit on size."""
    try:
        if signatures.detect_data_format(start):
            return True
        return bool(_find_raw_separator(decoding.decode_start(start), options, limits.MAX_BYTES))
    except InputError:
        return False


def _is_arrow_table(data: object) -> bool:
    """Whether this is a polars or pyarrow table. pandas has their interface too, but no schema."""
    return hasattr(type(data), "__arrow_c_stream__") and hasattr(type(data), "schema")


def _translate_numeric_labels(data: object, family_options: FamilyOptions) -> FamilyOptions:
    """Let a term such as 1 mean the column with the label 1, if there is one. Its name is V1."""
    if not (hasattr(data, "itertuples") or isinstance(data, dict)):
        return family_options
    labels = set(cast("Iterable[object]", data))
    name_of = {
        str(label): f"V{label}"
        for label in labels
        if isinstance(label, int | float) and str(label) not in labels
    }

    def translate(terms: Sequence[str]) -> list[str]:
        return [name_of.get(term, term) for term in terms]

    return family_options._replace(
        columns=translate(family_options.columns),
        against=translate(family_options.against),
        exclude=translate(family_options.exclude),
        control=translate(family_options.control),
        by=translate([family_options.by])[0] if family_options.by else None,
    )


def _is_made_of_arrays(data: object) -> bool:
    """Whether this is a DataFrame, an array or a dict of arrays. The test needs no NumPy."""
    parts = list(data.values()) if isinstance(data, dict) else [data]
    return bool(parts) and all(hasattr(part, "__array__") for part in parts)


def _apply_raw_data_flags(options: ReadOptions) -> ReadOptions:
    """Return the options with the shape "raw" if --header or --missing implies it."""
    if options.header is None and not options.missing:
        return options
    if options.shape not in (None, "raw"):
        flag = "--missing" if options.missing else "--header"
        raise InputError(f"{flag} applies only to raw data, not with --shape {options.shape}")
    return options._replace(shape="raw")


def _check_table_flags(parsed: ParsedInput, options: ReadOptions) -> None:
    """Refuse --table and --triangle for raw data and for lists."""
    if not (options.table or options.triangle):
        return
    if isinstance(parsed, Cases) or options.shape == "list":
        flag = "--table" if options.table else "--triangle"
        raise InputError(
            f"{flag} applies only to a table of correlations, and this is {parsed.info.description}"
        )


# Step 2: build the family


def build_family(
    parsed: ParsedInput,
    family_options: FamilyOptions,
    source: str,
    progress: Callable[[float], object] | None = None,
) -> Family:
    """Choose the variables and pairs of a parsed source, and return them with their r and n."""
    if isinstance(parsed, Cases):
        extras.require("correlating raw data", "numpy")
        from familywise import codings, computed

        family = computed.compute_family(
            parsed, family_options, source, progress or _ignore_progress
        )
        assert family.variables
        # Few reports show the codings, and finding them reads the file again.
        find_codings = partial(codings.find_codings, parsed, family.variables)
        family = family._replace(find_codings=cache(find_codings))
    else:
        family = given.build_given_family(parsed, family_options, source)
    if family_options.m:
        _check_count(family, family_options.m, parsed.info.description)

    family = family._replace(
        alternative=family_options.alternative,
        is_coefficient_chosen=bool(family_options.coefficient),
    )
    sign = SIGNS.get(family_options.alternative)
    if sign:
        family = add_notes(
            family, f"the tests are one-tailed: only a {sign} correlation can be significant"
        )
    return set_family_size(family, family_options.family_size)


def _check_count(family: Family, expected: int, description: str) -> None:
    """Refuse a family that does not have the number of correlations that the user stated."""
    if family.m == expected:
        return
    actual = format_count(family.m, "correlation")
    if family.shape == "list":
        raise CountError(f"found only {actual}, not {expected}", is_table=False)
    raise CountError(
        f"it is {description} with {actual}, not {expected:,}, and a table is never cut short",
        is_table=True,
    )


def _ignore_progress(fraction: float) -> None:
    pass
