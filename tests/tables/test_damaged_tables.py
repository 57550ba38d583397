"""A damaged table is read right, or refused, or a note names what was lost."""

import random
import re
from itertools import combinations

import pytest
from support import read

from familywise.errors import InputError

NAMES = ["age", "mood", "rest", "work", "hope", "trust"]
SHAPES = ["full", "lower", "upper", "numbered", "long", "rectangle"]
LAYOUTS = ["csv", "tabs", "aligned", "markdown", "latex"]
TABLES_PER_CASE = 40


def make_table(shape, rng):
    """Return the rows of a valid table, and the r of each pair. No two have the same size."""
    names = NAMES[: rng.randint(4, 6)]
    pairs = list(combinations(names, 2))
    if shape == "rectangle":
        pairs = [(row, column) for row in names for column in ("pay", "rank", "grade")]
    sizes = rng.sample([size for size in range(11, 50) if size % 10], len(pairs))
    r = {frozenset(pair): size * rng.choice([-1, 1]) / 100 for pair, size in zip(pairs, sizes)}

    def spell(*pair):
        return f"{r[frozenset(pair)]:.2f}"

    if shape == "long":
        return [["var1", "var2", "r"], *([*pair, spell(*pair)] for pair in pairs)], r
    if shape == "rectangle":
        columns = ["pay", "rank", "grade"]
        return [["", *columns], *([row, *(spell(row, c) for c in columns)] for row in names)], r

    diagonal = rng.choice(["1", "-"])
    rows = [["", *names]]
    for i, name in enumerate(names):
        cells = [spell(name, other) if other != name else diagonal for other in names]
        if shape in ("lower", "numbered"):
            cells[i + 1 :] = [""] * (len(names) - i - 1)
        elif shape == "upper":
            cells[:i] = [""] * i
        rows.append([f"{i + 1}. {name}" if shape == "numbered" else name, *cells])
    if shape == "numbered":
        rows[0] = ["Variable", *map(str, range(1, len(names) + 1))]
    return rows, r


def write(rows, layout):
    if layout == "aligned":
        lines = [row[0].ljust(10) + "".join(cell.rjust(9) for cell in row[1:]) for row in rows]
    elif layout == "markdown":
        lines = [f"| {' | '.join(row)} |" for row in rows]
        lines.insert(1, "|---" * len(rows[0]) + "|")
    elif layout == "latex":
        lines = [r"\begin{tabular}{lrrrrrr}", *(" & ".join(row) + r" \\" for row in rows)]
        lines.append(r"\end{tabular}")
    else:
        lines = [("," if layout == "csv" else "\t").join(row) for row in rows]
    return "".join(line.rstrip(" ") + "\n" for line in lines)


def pick_value(rows, rng):
    cells = [(row, j) for row in rows for j, cell in enumerate(row) if "0." in cell]
    return rng.choice(cells)


def delete(rows, layout, rng):
    """Delete a value, a row or a column, or turn a row into a comment."""
    row, column = pick_value(rows, rng)
    what = rng.choice(["value", "row", "column", "comment"])
    if what == "value":
        row[column] = ""
    elif what == "row":
        rows.remove(row)
    elif what == "column":
        rows = [cells[:column] + cells[column + 1 :] for cells in rows]
    else:
        row[0] = rng.choice(["# see ", "> ", "Note: "]) + row[0]
    return write(rows, layout)


def truncate(rows, layout, rng):
    """Cut off the file between two cells. A number that is cut short is just another number."""
    text = write(rows, layout)
    ends = [match.end() for match in re.finditer(r"0\.\d\d|\n", text)]
    return text[: rng.choice(ends[2:])]


def shift(rows, layout, rng):
    """Move the rest of a row by one cell, or move the rest of the table down."""
    row, column = pick_value(rows, rng)
    what = rng.choice(["left", "right", "down"])
    if what == "left":
        del row[column]
    elif what == "right":
        row.insert(column, "")
    else:
        rows.insert(rows.index(row), [rng.choice(["", "continued", "Page two of this report."])])
    return write(rows, layout)


def change_sign(rows, layout, rng):
    """Write the sign of some values in another way."""
    minus = rng.choice(["−", "–", "- ", "− ", "\x02", "2"])
    for _ in range(rng.randint(1, 6)):
        row, column = pick_value(rows, rng)
        row[column] = re.sub("^0", "+0", re.sub("^-(?=0)", minus, row[column]))
    return write(rows, layout)


def find_error(text, r):
    """Say what was silently misread or lost, or return None."""
    try:
        family = read(text)
    except InputError:
        return None
    notes = " ".join(family.notes)
    # A row that has moved left is also a valid row with an empty last cell. The note must name it.
    doubted = re.findall(r"(?:line|row) (\d+) ends early.*?under the wrong names", notes)
    lines = text.split("\n")[1 if text.startswith("\\begin") else 0 :]
    in_doubt = " ".join(lines[int(number) - 1] for number in doubted)
    for index, value in enumerate(family.r, 1):
        names = frozenset(re.findall("[a-z]+", family.label(index))) & frozenset().union(*r)
        is_misplaced = r.get(names, value) != value and f"{abs(value):.2f}" not in in_doubt
        if value not in r.values() or is_misplaced:
            return f"{family.label(index)} is read as {value}"
    in_file = {float(number) for number in re.findall(r"0\.\d\d", text)}
    if in_file - set(map(abs, family.r)) and "left out" not in notes:
        return f"a value is lost, and the notes say only: {notes}"
    return None


@pytest.mark.parametrize("damage", [delete, truncate, shift, change_sign])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_damaged_table_is_never_misread_in_silence(shape, damage):
    rng = random.Random(f"{shape} {damage.__name__}")
    for _ in range(TABLES_PER_CASE):
        rows, r = make_table(shape, rng)
        text = damage(rows, rng.choice(LAYOUTS), rng)
        assert find_error(text, r) is None, text


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("shape", SHAPES)
def test_the_table_is_read_before_it_is_damaged(shape, layout):
    rows, r = make_table(shape, random.Random(1))
    family = read(write(rows, layout))
    pairs = (frozenset(family.label(index).split(" - ")) for index in range(1, family.m + 1))
    assert dict(zip(pairs, family.r)) == r
