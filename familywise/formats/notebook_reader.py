"""Read a Jupyter notebook into a `Flow`: its prose and its outputs, but not its code."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from familywise.errors import InputError
from familywise.formats.decoding import remove_colour_codes
from familywise.formats.flow import Flow
from familywise.formats.html_reader import read_html


def read_notebook(text: str) -> Flow:
    """Read each Markdown cell and each output, with an empty line after it."""
    pieces: list[tuple[str, bool]] = []
    try:
        for cell in json.loads(text)["cells"]:
            pieces += _find_shown_texts(cell)
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError("a damaged notebook. Open it and save it again") from None

    notebook = Flow()
    for piece, may_hold_html in pieces:
        if may_hold_html:
            flow = read_html(piece)
        else:
            flow = Flow()
            flow.write(remove_colour_codes(piece))
        flow.flush_line()
        notebook.add_blocks(*flow.blocks, "")
    return notebook


def _find_shown_texts(cell: Any) -> Iterator[tuple[str, bool]]:
    """Yield each text that a cell shows, and whether it may hold HTML.

    A notebook stores a text as a string or as a list of lines. `"".join` accepts both.
    """
    if cell["cell_type"] == "markdown":
        yield "".join(cell["source"]), True
    for output in cell.get("outputs", ()):
        by_media_type = output.get("data", {})
        html = "".join(by_media_type.get("text/html", ""))
        if "<table" in html:
            yield html, True
        elif not any(media_type.startswith("image/") for media_type in by_media_type):
            yield "".join(output.get("text") or by_media_type.get("text/plain", "")), False
