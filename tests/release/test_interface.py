"""The interface of each release, which every later release keeps.

Each JSON file here records what one release did. These are the only expected values that come
from our own output. Never change an entry: a later release adds a record of its own.
"""

import dataclasses
import inspect
import json
import shutil
from importlib.metadata import metadata
from pathlib import Path

import pytest
from support import FILES, call, run

import familywise
import familywise.results

RECORDS = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).parent.glob("*.json"))
}
INPUT_FILES = (
    "raw.csv",
    "raw.sav",
    "raw.xlsx",
    "spss-pasted.txt",
    "matrix-with-gap.csv",
    "two-groups-in-one-square.csv",
    "empty.txt",
)


def each(section):
    """Run a test on every entry of this section, in the record of every release."""
    entries = [
        pytest.param(name, then, id=f"{release}: {name}")
        for release, record in RECORDS.items()
        for name, then in record[section].items()
    ]
    return pytest.mark.parametrize(("name", "then"), entries)


@pytest.fixture(autouse=True)
def files():
    for name in INPUT_FILES:
        shutil.copy(FILES / name, name)
    Path("r.txt").write_text(".55 .1 -.43")


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return [[at.name, at.kind.name, repr(at.default)] for at in found]


def key_paths(value, path=""):
    if isinstance(value, list):
        return {found for item in value for found in key_paths(item, f"{path}[]")}
    if isinstance(value, dict):
        return {found for key in value for found in key_paths(value[key], f"{path}.{key}")}
    return {f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"}


@pytest.mark.parametrize("record", RECORDS.values(), ids=RECORDS)
def test_the_public_names_and_the_extras(record):
    assert set(record["names"]) <= set(familywise.__all__)
    assert issubclass(familywise.InputError, ValueError)
    assert issubclass(familywise.MissingLibraryError, ImportError)
    assert {"stats", *record.get("extras", ())} <= set(
        metadata("manycorr").get_all("Provides-Extra")
    )


@each("functions")
def test_parameters(name, then):
    now = parameters(getattr(familywise, name))
    positional = [at for at in then if at[1] != "KEYWORD_ONLY"]
    assert now[: len(positional)] == positional
    assert not [at for at in then if at not in now]
    assert all("empty" not in default for *_, default in now[1:])


@each("fields")
def test_fields(name, then):
    fields = dataclasses.fields(getattr(familywise.results, name))
    assert [field.name for field in fields][: len(then)] == then


@each("statuses")
def test_flags_and_exit_statuses(name, then):
    assert run(name).status == then


@each("json")
def test_json_keys(name, then):
    assert set(then) <= key_paths(json.loads(call(f"{name} --format json").out))


@each("csv")
def test_csv_columns(name, then):
    assert call(f"{name} --format csv").out.partition("\n")[0] == then


@each("printouts")
def test_the_bytes_of_the_printouts(name, then):
    assert run(name).out == then


@each("answers")
def test_the_order_of_piped_answers(name, then):
    flags, _, answers = name.partition("<")
    done = run(flags, answers.replace("|", "\n") + "\n")
    questions = [line for line in done.err.splitlines() if "?" in line]
    assert [done.status, questions, done.out] == then
