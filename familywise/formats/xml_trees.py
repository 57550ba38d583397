"""A document's XML, parsed so that nothing is fetched and no entity is expanded."""

from __future__ import annotations

from typing import Any

from lxml import etree

from familywise.errors import InputError
from familywise.formats.containers import DAMAGED, unpacked, unzipped
from familywise.formats.flow import BLOCK_COST, Budget

Element = Any


def roots(content: bytes | str, wanted: tuple[str, ...]) -> list[Element]:
    """Of a flat file, or of an archive's XML parts whose names begin as wanted."""
    budget = Budget()
    if isinstance(content, str):
        return [_parsed(content.lstrip().encode(errors="replace"), budget, "utf-8")]
    if not content.startswith(b"PK"):
        return [_parsed(content, budget)]
    with unzipped(content) as archive:
        names = sorted(name for name in archive.namelist() if name.endswith(".xml"))
        firsts = (next((name for name in names if name.startswith(at)), "") for at in wanted)
        return [_parsed(unpacked(archive, name), budget) for name in firsts if name]


def name_of(element: Element) -> str:
    """Without the namespace, which differs between the versions of a format."""
    return str(element.tag).rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _parsed(xml: bytes, budget: Budget, encoding: str | None = None) -> Element:
    budget.spend(xml.count(b"<"))
    parser = etree.XMLParser(
        encoding=encoding,
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        root = etree.fromstring(xml, parser)
    except etree.LxmlError:
        raise InputError(DAMAGED) from None
    budget.spend(BLOCK_COST * sum(1 for _ in root.iter("{*}p", "{*}tbl", "{*}table")))
    declared = root.getroottree().docinfo.internalDTD
    if (declared is not None and declared.entities()) or any(True for _ in root.iter(etree.Entity)):
        raise InputError("the document has XML entities, which are not read; save it again")
    return root
