"""The four figures: what their marks and colours mean, and that their text is whole."""

import re
from collections import Counter
from xml.etree import ElementTree

import numpy as np
import pytest
from made import (
    ALPHABETS,
    ENTRY,
    HOSTILE_CASES,
    LONG,
    UNBROKEN,
    cases,
    entries_by_scipy,
    output_of,
    printed,
)
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import EllipseCollection, LineCollection
from PIL import Image
from support import call

from printers.figures.sheet import Sheet

SIMULATE = "simulate --sample 6-3 --replications 200 --seed 1 --procedure none,holm"


@pytest.fixture
def figures(monkeypatch):
    """Matplotlib's own record of each figure that is drawn."""
    drawn = []
    finish = Sheet.finish

    def record_and_finish(sheet):
        drawn.append(sheet.figure)
        return finish(sheet)

    monkeypatch.setattr(Sheet, "finish", record_and_finish)
    return drawn


def read_texts(svg):
    return [text.text for text in ElementTree.parse(svg).iterfind(".//{*}text")]


def make_matrix(names, r):
    """Return a CSV matrix of one-letter variables. `r` maps a pair such as "ab" to its cell."""
    rows = [["", *names]]
    for a in names:
        rows.append([a, *(r.get(a + b, r.get(b + a, "1")) for b in names)])
    return "\n".join(map(",".join, rows))


def find_marks(heat_map):
    """Return the column and row of each square and each circle."""
    cells = heat_map.axes[0].collections
    (circles,) = (shapes for shapes in cells if isinstance(shapes, EllipseCollection))
    squares = cells[list(cells).index(circles) - 1].get_paths()
    middles = [tuple(path.vertices[:4].mean(axis=0).round()) for path in squares]
    return middles, list(map(tuple, circles.get_offsets()))


@pytest.mark.parametrize("names", ["abc", "cba", "bca"])
def test_marks_move_with_their_cells(names, figures):
    printed(make_matrix(names, {"ab": "-.60", "ac": ".10", "bc": ".39"}), "-n 30 -o f.svg")

    def place(pair):
        column, row = sorted(map(names.index, pair))
        return column, row - 1

    assert find_marks(figures[0]) == ([place("ab")], [place("bc")])
    numbers = {text.get_text(): text.get_position() for text in figures[0].axes[0].texts}
    assert (numbers["−.60"], numbers[".39"]) == (place("ab"), place("bc"))
    assert "significant at .05 (holm, m = 3)" in read_texts("f.svg")


def test_the_scale_is_fixed_and_neutral_at_zero(figures):
    printed(make_matrix("abc", {"ab": ".10", "ac": ".25", "bc": ".30"}), "-n 30 -o f.svg")
    cells, scale = figures[0].axes
    assert find_marks(figures[0]) == ([], []) and scale.get_ylim() == (-1, 1)
    red, _, blue, _ = cells.collections[0].get_facecolors().T
    assert len(red) == 3 and all(blue > red) and all(red > 0.5)
    (bar,) = scale.images
    top, middle, bottom = bar.to_rgba(bar.get_array())[[0, 128, -1], 0, :3]
    assert top[2] > top[0] and bottom[0] > bottom[2] and np.ptp(middle) < 0.02


def test_a_heat_map_shows_every_entry_and_its_stars():
    frame = cases(12)
    printed(frame, "-o f.svg")
    texts = "\n".join(read_texts("f.svg")).replace("\n*", "*")
    shown = Counter(re.findall(rf"(?m)^{ENTRY}$", texts))
    assert shown == Counter(entries_by_scipy(frame).values())


def test_a_large_heat_map_gives_verdict_and_sign_without_colour(figures):
    frame = cases(60)
    printed(frame, "-o f.svg")
    place = {name: index for index, name in enumerate(frame)}
    entries = {(place[a], place[b] - 1): entry for (a, b), entry in entries_by_scipy(frame).items()}
    squares, circles = find_marks(figures[0])
    assert set(squares) == {cell for cell, entry in entries.items() if "*" in entry}
    collections = figures[0].axes[0].collections
    (dashes,) = (shapes for shapes in collections if isinstance(shapes, LineCollection))
    negative = {cell for cell in squares + circles if "−" in entries[cell]}
    assert {tuple(dash.mean(axis=0).round()) for dash in dashes.get_segments()} == negative
    assert set(frame) <= set(read_texts("f.svg"))


def test_the_chart_steps_down_larzeleres_critical_values(figures):
    call("--sample larzelere --report chart -a .1 -o f.svg")
    (axes,) = figures[0].axes
    levels, edges, _ = axes.patches[0].get_data()
    assert list(levels.round(3)) == [0.292, 0.281, 0.274, 0.270]
    assert list(edges - 0.5) == [0, 4, 6, 7, 15]
    assert list(axes.lines[0].get_ydata()) == [0.42, 0.35, 0.33, 0.32, 0.29, 0.29, 0.28]
    assert "Familywise alpha .10, multistage Bonferroni (Holm), m = 15" in read_texts("f.svg")


def test_close_thresholds_get_the_digits_that_tell_them_apart():
    """t <- qt(1 - .1 / c(300, 299) / 2, 33); t / sqrt(t^2 + 33)"""
    call("--sample brooks --report chart -a .1 -o f.svg")
    assert re.findall(r"critical r (\S+),", "\n".join(read_texts("f.svg"))) == [".5717", ".5716"]


def test_the_comparison_draws_simultaneous_intervals_and_verdicts(figures):
    printed(".10 .60 .39", "-n 30 --report compare --procedure none,holm -o f.svg")
    intervals, verdicts = figures[0].axes
    segments = [segment for lines in intervals.collections[:2] for segment in lines.get_segments()]
    segments.sort(key=lambda segment: segment[0, 1])
    ends = np.array([segment[:, 0] for segment in segments])
    in_r = [[0.2248708, 0.820228], [-0.0525184, 0.7044938], [-0.3487601, 0.5114579]]
    assert ends == pytest.approx(np.array(in_r), abs=1e-6)
    assert verdicts.lines[0].get_xydata().tolist() == [[0, 0], [0, 1], [1, 0]]
    texts = read_texts("f.svg")
    assert {"Alpha .05, m = 3", "none (2)", "holm (1)"} <= set(texts)
    assert [text[-1] for text in texts if text.startswith("Correlation ")] == ["2", "3", "1"]


def test_a_simulation_has_a_line_for_each_procedure(figures):
    call(f"{SIMULATE} -n 20 40 80 -o f.svg")
    errors, power = figures[0].axes
    for axes in (errors, power):
        none, holm = axes.lines[:2]
        assert list(none.get_xdata()) == [20, 40, 80] and none.get_marker() != holm.get_marker()
        assert all(np.greater_equal(none.get_ydata(), holm.get_ydata()))
    # Twelve null correlations, were they independent, would give 1 - .95 ** 12.
    assert errors.lines[0].get_ydata() == pytest.approx([0.46] * 3, abs=0.12)
    assert {"Alpha .05, m = 15", "none", "holm"} <= set(read_texts("f.svg"))


def test_the_smallest_n_has_a_bar_for_each_procedure(figures):
    call(f"{SIMULATE} --power .8 -o f.svg")
    assert [0.8 <= bar.get_width() < 0.9 for bar in figures[0].axes[1].patches] == [True, True]
    assert re.findall(r"(?m)^(\w+), n = \d+$", "\n".join(read_texts("f.svg"))) == ["none", "holm"]


@pytest.mark.parametrize("report", ["apa", "chart", "compare"])
@pytest.mark.parametrize(
    "names", [3, 60, [LONG, UNBROKEN, *ALPHABETS[:4]]], ids=["3", "60", "long names"]
)
def test_no_text_leaves_the_figure_or_covers_another(report, names, figures):
    printed(cases(names), f"--report {report} -o f.svg")
    (figure,) = figures
    figure.set_dpi(300)
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [
        (text.get_text(), text.get_window_extent(renderer))
        for text in figure.texts
        if text.get_text()
    ]
    for index, (text, box) in enumerate(boxes):
        assert figure.bbox.contains(*box.min) and figure.bbox.contains(*box.max), text
        for other_text, other_box in boxes[:index]:
            assert not box.padded(-2).overlaps(other_box), (text, other_text)


@pytest.mark.parametrize("report", ["apa", "chart", "compare"])
def test_names_stay_text_and_another_program_draws_the_figure(report, needs):
    needs("rsvg-convert")
    printed(HOSTILE_CASES, f"--report {report} --title '$a^$ <g> 身長' -o f.svg")
    texts = "\n".join(read_texts("f.svg"))
    assert all(
        name in texts for name in ("$a^$ <g> 身長", "=1+1", "[bold]<u>x</u>", "@a_b|c\\d&e%")
    )
    output_of("rsvg-convert", "f.svg", "-o", "theirs.png")
    printed(HOSTILE_CASES, f"--report {report} --title '$a^$ <g> 身長' -o ours.png")
    ours, theirs = (Image.open(f"{name}.png").convert("L") for name in ("ours", "theirs"))
    assert ours.info["dpi"] == pytest.approx((300, 300), abs=0.1)
    small = [np.asarray(image.resize((40, 40), Image.BOX)).ravel() for image in (ours, theirs)]
    assert np.corrcoef(small)[0, 1] > 0.9
