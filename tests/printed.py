"""PDF files for tests, drawn with ReportLab so that each character's place is known."""

import io
from itertools import combinations
from pathlib import Path

import matplotlib
from reportlab.lib.pagesizes import letter
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas

FONT = "Serif"
pdfmetrics.registerFont(
    TTFont(FONT, Path(matplotlib.get_data_path()) / "fonts/ttf/STIXGeneral.ttf")
)
SENTENCE = "the people in this sample answered all of the questions on two days and "


def split_cells(table):
    """Return the rows of a table that is written with bars between its cells."""
    return [[cell.strip() for cell in line.split("|")] for line in table.strip("\n").split("\n")]


class Pages:
    """A PDF that is written from the top of the page down. `^` raises the rest of a text."""

    def __init__(self, size=10, **options):
        self._file = io.BytesIO()
        self.canvas = Canvas(self._file, pagesize=letter, **options)
        self.size = size
        self.font = FONT
        self.y = 700

    def measure(self, text):
        return self.canvas.stringWidth(text, self.font, self.size)

    def put(self, x, y, text):
        plain, _, raised = text.partition("^")
        self.canvas.setFont(self.font, self.size)
        self.canvas.drawString(x, y, plain)
        self.canvas.setFont(self.font, self.size * 0.7)
        self.canvas.drawString(x + self.measure(plain), y + self.size * 0.4, raised)

    def line(self, text, x=72, advance=16):
        self.put(x, self.y, text)
        self.y -= advance
        return self

    def table(self, table, x=72, stub=120, pitch=50, advance=16):
        """Draw a row for each line. `stub` is the width of the names, or a list of widths."""
        widths = stub if isinstance(stub, list) else [stub]
        for cells in split_cells(table):
            left = x
            for text, width in zip(cells, widths + [pitch] * len(cells)):
                self.put(left, self.y, text)
                left += width
            self.y -= advance
        return self

    def paragraph(self, lines, x=72, width=468, advance=12):
        words = (SENTENCE * (lines + 1) * 2).split()
        for _ in range(lines):
            text = words.pop(0)
            while self.measure(f"{text} {words[0]}") < width:
                text += " " + words.pop(0)
            self.line(text, x, advance)
        self.y -= advance
        return self

    def new_page(self):
        self.canvas.showPage()
        self.y = 700
        return self

    def finish(self):
        self.canvas.save()
        return self._file.getvalue()


def key_by_pair(names, values):
    """Return {pair: r} from the values of an upper triangle, row by row."""
    return dict(zip(map(frozenset, combinations(names, 2)), values, strict=True))
