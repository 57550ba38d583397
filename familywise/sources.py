"""From a source to its family: read it, then choose its variables and pairs."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from familywise import extras, given, limits
from familywise.errors import CountError, InputError
from familywise.family import SIGNS, Family, FamilyOptions, add_notes, with_size
from familywise.formats import decoding, signatures
from familywise.formats.decoding import container_of, decode
from familywise.messages import format_count, make_printable
from familywise.parsed import Cases, Matrix, ParsedInput, ReadOptions, SourceInfo
from familywise.rawdata import csv_reader
from familywise.tables.lists import is_plainly_a_list, read_list

# Each file in data/ carries its own citation and n.
SAMPLES = {
    "larzelere": "larzelere.txt",
    **{
        name: f"{name}.csv"
        for name in (
            "jessor-females",
            "jessor-males",
            "brooks",
            "cable",
            "mayer-gavin",
            "simulated",
        )
    },
}
# Bowarnkitiwong's are named for their variables and their true correlations.
POPULATIONS = {
    name: os.path.join("populations", f"{name}.csv")
    for name in ("4-0", "4-1", "4-2", "4-3", "6-0", "6-1", "6-3", "6-5", "larzelere-19")
}
_FAMILY_SIZES = {"brooks": 300}


def from_file(
    path: str, reading: ReadOptions, design: FamilyOptions, source: str | None = None
) -> Family:
    source = source or make_printable(path)
    with opened(path, source) as file:
        return from_stream(file, reading, design, source)


def from_stream(
    stream: BinaryIO, reading: ReadOptions, design: FamilyOptions, source: str
) -> Family:
    return _family(lambda how: read_stream(stream, how), reading, design, source)


def from_object(data: object, reading: ReadOptions, design: FamilyOptions) -> Family:
    return _family(lambda how: read_object(data, how), reading, design, "the data")


def from_sample(
    name: str, reading: ReadOptions, design: FamilyOptions, source: str | None = None
) -> Family:
    design = design._replace(family_size=design.family_size or _FAMILY_SIZES.get(name))
    path = os.path.join(_data_folder(), (SAMPLES | POPULATIONS)[name])
    family = from_file(path, reading, design, source or name)
    # The listing's own data needs no introduction, though cutting it short does.
    return family._replace(notes=family.notes[1:]) if name == "larzelere" else family


def uncorrelated(count: int, design: FamilyOptions) -> Family:
    """The population in which every null hypothesis is true."""
    names = [f"V{at + 1}" for at in range(count)]
    zeros = Matrix(SourceInfo("matrix", ""), names, lambda _, __: (0.0, None))
    return family_of(zeros, design, f"{count} uncorrelated variables")._replace(notes=())


def _family(
    read: Callable[[ReadOptions], ParsedInput],
    reading: ReadOptions,
    design: FamilyOptions,
    source: str,
) -> Family:
    try:
        is_narrowed = bool(design.columns or design.against)
        found = read(reading._replace(first=design.m, is_narrowed=is_narrowed))
        return family_of(found, design, source, reading.progress)
    except InputError as error:
        error.args = (f"{source}: {error}",)
        raise


def _data_folder() -> str:
    """Beside the package in a wheel; at the top of a checkout."""
    package = os.path.dirname(os.path.abspath(__file__))
    installed = os.path.join(package, "data")
    return installed if os.path.isdir(installed) else os.path.join(os.path.dirname(package), "data")


# From a source to what it holds.
#
# A data file, a plain list and plain raw data are read at once. All else goes to the reader of
# tables, whose import the commonest runs are spared.


@contextmanager
def opened(path: str, source: str) -> Iterator[BinaryIO]:
    try:
        file = open(os.path.expanduser(path), "rb")  # noqa: SIM115 - the caller's errors are its own
    except OSError as error:
        raise InputError(f"cannot read {source}: {error.strerror}; {_way_out(path)}") from None
    with file:
        yield file


def read_stream(stream: BinaryIO, reading: ReadOptions) -> ParsedInput:
    reading = _implied(reading)
    found = _read(decoding.bytes_of(stream, lambda start: _may_be_vast(start, reading)), reading)
    return _checked(found, reading)


def read_object(data: object, reading: ReadOptions) -> ParsedInput:
    from familywise.tables import reader

    reading = _implied(reading)
    found = csv_reader.from_object(data, reading) or reader.read_python_table(data, reading)
    return _checked(found, reading)


def _read(data: bytes, reading: ReadOptions) -> ParsedInput:
    form = signatures.format_of(data)
    container = None if form else container_of(data)
    if reading.sheet and not container:
        raise InputError("--sheet applies only to a workbook")
    if form and isinstance(held := csv_reader.from_file(data, form, reading), Cases):
        return held
    if not (form or container):
        text = decoding.start_of(data)
        is_list = reading.shape == "list" or (
            not (reading.shape or reading.table or reading.triangle) and is_plainly_a_list(text)
        )
        if not is_list and (separator := _separator_if_raw(text, reading, len(data))):
            data = decoding.as_utf8(data)
            return csv_reader.from_text(data, separator, reading)
        limits.check_bytes(len(data))
        text, data = text if len(data) <= decoding.START else decode(data), b""
        if is_list:
            return read_list(text, reading.first)
    from familywise.tables import reader

    if form:
        assert not isinstance(held, Cases)
        return reader.read_grid(held, reading)
    if container:
        return reader.read_container(data, reading)
    return reader.read_text_table(text, reading)


def _separator_if_raw(start: str, reading: ReadOptions, size: int) -> str | None:
    return (
        csv_reader.separator_if_raw(start, reading, size)
        if reading.shape in (None, "raw")
        else None
    )


def _may_be_vast(start: bytes, reading: ReadOptions) -> bool:
    """Only raw data may be larger than the usual limit."""
    try:
        return bool(
            signatures.format_of(start)
            or _separator_if_raw(decoding.start_of(start), reading, limits.MAX_BYTES)
        )
    except InputError:
        return False


def _implied(reading: ReadOptions) -> ReadOptions:
    if reading.header is None and not reading.missing:
        return reading
    if reading.shape not in (None, "raw"):
        flag = "--missing" if reading.missing else "--header"
        raise InputError(f"{flag} applies only to raw data, not with --shape {reading.shape}")
    return reading._replace(shape="raw")


def _checked(found: ParsedInput, reading: ReadOptions) -> ParsedInput:
    flag = "--table" if reading.table else "--triangle" if reading.triangle else ""
    if flag and (isinstance(found, Cases) or reading.shape == "list"):
        what = found.about.description
        raise InputError(f"{flag} applies only to a table of correlations, and this is {what}")
    return found


def _way_out(path: str) -> str:
    """A forgotten extension or a wrong capital is the commonest cause."""
    folder, name = os.path.split(os.path.expanduser(path))
    with suppress(OSError):
        for other in sorted(os.listdir(folder or ".")) if name else ():
            if other != name and name.lower() in (other.lower(), other.lower().rpartition(".")[0]):
                return f"did you mean {make_printable(os.path.join(folder, other))}?"
    return "check the name"


# From what a reader found to a family: which variables and pairs, and their coefficients.


def family_of(
    found: ParsedInput,
    design: FamilyOptions,
    source: str,
    progress: Callable[[float], object] | None = None,
) -> Family:
    if isinstance(found, Cases):
        extras.require("correlating raw data", "numpy")
        from familywise import computed

        family = computed.family_of(found, design, source, progress or (lambda _: None))
    else:
        family = given.family_of(found, design, source)
    if design.m and design.m != family.m:
        held = format_count(family.m, "correlation")
        if family.shape == "list":
            raise CountError(f"found only {held}, not {design.m}", is_table=False)
        raise CountError(
            f"it is {found.about.description} with {held}, not {design.m:,}, "
            "and a table is never cut short",
            is_table=True,
        )
    family = family._replace(
        alternative=design.alternative, is_coefficient_chosen=bool(design.coefficient)
    )
    if sign := SIGNS.get(design.alternative):
        family = add_notes(
            family, f"the tests are one-tailed: only a {sign} correlation can be significant"
        )
    return with_size(family, design.family_size)
