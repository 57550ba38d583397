"""Parse the XML of a Word or OpenDocument file, fetching nothing and expanding no entity."""

from __future__ import annotations

from typing import Any

from lxml import etree

from familywise.errors import InputError
from familywise.formats import signatures
from familywise.formats.containers import DAMAGED_MESSAGE, open_zip, read_zip_member
from familywise.formats.flow import WorkBudget

Element = Any  # an element of lxml, which has no type hints
MAX_STYLE_DEPTH = 20  # how far a style's ancestors are followed; in a damaged file they may loop
_BLOCK_COST = 10  # in tags; a paragraph or table is slow to read, but takes no room once zipped


def parse_xml_parts(content: bytes | str, name_prefixes: tuple[str, ...]) -> list[Element]:
    """Return the root of a flat XML file, or the roots of some XML files in a zip archive.

    From an archive, the first file whose name starts with each prefix is taken, if there is one.
    """
    budget = WorkBudget()
    if isinstance(content, str):
        return [_parse_xml(content.lstrip().encode(errors="replace"), budget, "utf-8")]
    if not signatures.is_zip(content):
        return [_parse_xml(content, budget)]
    roots = []
    with open_zip(content) as archive:
        names = sorted(name for name in archive.namelist() if name.endswith(".xml"))
        for prefix in name_prefixes:
            matches = [name for name in names if name.startswith(prefix)]
            if matches:
                roots.append(_parse_xml(read_zip_member(archive, matches[0]), budget))
    return roots


def get_tag(element: Element) -> str:
    """Return an element's tag without the namespace, which differs between versions of a format."""
    return str(element.tag).rpartition("}")[2]


def get_attributes(element: Element) -> dict[str, str]:
    """Return an element's attributes, with no namespaces in their names."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _parse_xml(xml: bytes, budget: WorkBudget, encoding: str | None = None) -> Element:
    """Return the root element. Refuse XML that is damaged, is too large or has entities."""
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
        raise InputError(DAMAGED_MESSAGE) from None
    block_count = sum(1 for _ in root.iter("{*}p", "{*}tbl", "{*}table"))
    budget.spend(_BLOCK_COST * block_count)
    if _has_entities(root):
        raise InputError("the document has XML entities, which are not read. Save it again")
    return root


def _has_entities(root: Element) -> bool:
    """Whether the document declares an entity, or uses one other than XML's own."""
    declarations = root.getroottree().docinfo.internalDTD
    if declarations is not None and declarations.entities():
        return True
    return next(root.iter(etree.Entity), None) is not None
