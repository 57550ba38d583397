"""A Jupyter notebook: its prose and what its cells printed, without their code."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

from familywise.errors import InputError
from familywise.formats import html_reader
from familywise.formats.flow import Flow


def read(text: str) -> Flow:
    try:
        shown = [piece for cell in json.loads(text)["cells"] for piece in _shown(cell)]
    except (ValueError, LookupError, TypeError, AttributeError):
        raise InputError("a damaged notebook; open it and save it again") from None
    flow = Flow()
    for piece, is_markup in shown:
        page = html_reader.read(piece) if is_markup else Flow()
        page.write("" if is_markup else re.sub(r"\x1b\[[\d;]*m", "", piece))
        page.start_line()
        flow.add(*page.blocks, "")
    return flow


def _shown(cell: Any) -> Iterator[tuple[str, bool]]:
    """Each text, and whether it may hold HTML."""
    if cell["cell_type"] == "markdown":
        yield "".join(cell["source"]), True
    for output in cell.get("outputs", ()):
        forms = output.get("data", {})
        if "<table" in (page := "".join(forms.get("text/html", ""))):
            yield page, True
        elif not any(form.startswith("image/") for form in forms):
            yield "".join(output.get("text") or forms.get("text/plain", "")), False
