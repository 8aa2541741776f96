"""Sets lxml up safely, for every use: no entity is expanded, and nothing is fetched."""

from __future__ import annotations

from typing import Any

from lxml import etree

XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
SAFE: dict[str, Any] = {
    "resolve_entities": False,
    "no_network": True,
    "load_dtd": False,
    "collect_ids": False,
    "remove_comments": True,
    "remove_pis": True,
    "huge_tree": True,  # Our own limits apply instead of libxml2's, which stop at 10 MB of text.
}

# libxml2's own messages count lines from the start of the record, not of the file.
_FAULTS = {
    "ERR_TAG_NAME_MISMATCH": "mismatched tag",
    "ERR_UNDECLARED_ENTITY": "undefined entity",
    "ERR_ATTRIBUTE_REDEFINED": "duplicate attribute",
    "NS_ERR_UNDEFINED_NAMESPACE": "unbound prefix",
    "ERR_TAG_NOT_FINISHED": "no element found",
    "ERR_CDATA_NOT_FINISHED": "unclosed CDATA section",
    "ERR_DOCUMENT_END": "junk after document element",
    "ERR_RESERVED_XML_NAME": "XML or text declaration not at start of entity",
}
_FAULTS_BY_CODE = {getattr(etree.ErrorTypes, name): words for name, words in _FAULTS.items()}


def new_parser(**options: Any) -> Any:
    """Return a parser for UTF-8, which the bytes are by now, whatever the file declared."""
    return etree.XMLParser(encoding="utf-8", **SAFE, **options)


def fault_of(error: etree.XMLSyntaxError) -> str:
    if "CharRef" in str(error):
        return "reference to invalid character number"
    return _FAULTS_BY_CODE.get(error.code, "not well-formed (invalid token)")
