"""An XML record as mappings see it, built and audited in the one pass in which lxml parses it.

lxml's own elements make a new object at each access to a child, a tag or a text, and search at
each `find`. So it builds no tree of its own here, and children are filed by tag as they come.
"""

from __future__ import annotations

import re
import threading
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from html import escape
from typing import Any

from kaken2rdf.mapping.outline import Outline, TooDeepError
from kaken2rdf.reading.parsing import Warn, parse_xml
from kaken2rdf.reading.records import MAX_DEPTH, Record
from kaken2rdf.reading.xml_parser import XML_LANG, new_parser

_NO_CHILDREN: list[Any] = []
_NOTHING: dict[str, Any] = {}
_UNKNOWN = Outline()
_AMPERSAND_IN_A_TAG = re.compile(rb"&(?:amp|#0*38|#x0*26);[^<>&]*+[>&]")
_per_thread = threading.local()
_IN_ATTRIBUTE = str.maketrans({'"': "&quot;", "\r": "&#13;", "\n": "&#10;", "\t": "&#09;"})


class Element:
    """Names have no namespace, apart from `xml:lang`. Only an element without children has text."""

    __slots__ = ("attrib", "children", "first", "outline", "tag", "text")

    tag: str
    text: Any
    """A string or None. While the element is open, where its text starts among the record's."""
    attrib: dict[str, str]
    children: list[Element]
    first: dict[str, Element]
    """The first child with each tag."""
    outline: Outline

    def findall(self, tag: str) -> Sequence[Element]:
        if tag not in self.first:
            return ()
        if len(self.first) == len(self.children):
            return (self.first[tag],)
        return [child for child in self.children if child.tag == tag]

    def findtext(self, tag: str) -> str:
        return self.first[tag].text or "" if tag in self.first else ""

    def below(self, tag: str) -> Iterator[Element]:
        """Yield the descendants with this tag, in the order of the file."""
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.below(tag)

    def content(self) -> tuple[object, ...]:
        """Return a hashable value that is equal for elements with the same content."""
        if self.children:
            return (self.tag, *self.attrib.items(), *map(Element.content, self.children))
        return (self.tag, self.text, *self.attrib.items())

    def as_xml(self) -> str:
        """Serialize it. Things without an id are named by a digest of this, so never change it."""
        start = self.tag + "".join(
            f' {_attribute_name(name)}="{escape(value, quote=False).translate(_IN_ATTRIBUTE)}"'
            for name, value in self.attrib.items()
        )
        inside = escape(self.text or "", quote=False) + "".join(c.as_xml() for c in self.children)
        return f"<{start}>{inside}</{self.tag}>" if inside else f"<{start} />"


def _attribute_name(attribute: str) -> str:
    return "xml:lang" if attribute == XML_LANG else attribute


def parse_element(
    record: Record, data: bytes, outline: Outline, warn: Warn
) -> tuple[Element, Counter[str]]:
    """Return a record's root element, and a count of each path that the outline lacks."""
    if not hasattr(_per_thread, "builder"):
        _per_thread.builder = _Builder()
    builder: _Builder = _per_thread.builder
    root: Element = parse_xml(record, data, warn, partial(builder.fresh_parser, outline))
    if _AMPERSAND_IN_A_TAG.search(data):
        _decode_ampersands(root)
    return root, builder.unknown


def _decode_ampersands(element: Element) -> None:
    """Unescape `&` in attributes, which libxml2 leaves escaped for a target if entities are off."""
    for name, value in element.attrib.items():
        element.attrib[name] = value.replace("&#38;", "&")
    for child in element.children:
        _decode_ampersands(child)


class _Builder:
    """lxml's parser target. It and its parser refer to each other, so one pair is reused."""

    def __init__(self) -> None:
        self.unknown: Counter[str] = Counter()
        self._open: list[Element] = []
        self._texts: list[str] = []
        self.data = self._texts.append
        self._parser = new_parser(target=self)

    def fresh_parser(self, outline: Outline) -> Any:
        holder = Element()
        holder.outline, holder.children = outline, _NO_CHILDREN
        self._open[:], self._texts[:], self.unknown = [holder], [], Counter()
        return self._parser

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """Open an element. This runs for every element, so rare cases go to other methods."""
        parent, element = self._open[-1], Element()
        outline = parent.outline.children.get(tag)
        if outline is None:
            tag, outline = self._audit_tag(tag)
        else:
            tag = outline.name  # One string for all, rather than a new one for each element.
        element.tag, element.outline = tag, outline
        element.children, element.text = _NO_CHILDREN, len(self._texts)
        self._open.append(element)
        if not attributes:
            element.attrib = _NOTHING
        elif outline.attributes.issuperset(attributes):
            element.attrib = attributes
        else:
            element.attrib = self._audit_attributes(attributes)
        if parent.children is _NO_CHILDREN:
            parent.children, parent.first = [element], {tag: element}
            if len(self._open) > MAX_DEPTH + 1:
                raise TooDeepError
        else:
            parent.children.append(element)
            if tag not in parent.first:
                parent.first[tag] = element

    def end(self, _tag: str) -> None:
        element = self._open.pop()
        if element.children is _NO_CHILDREN:
            texts, start, element.first = self._texts, element.text, _NOTHING
            element.text = (
                texts[start] if len(texts) == start + 1 else "".join(texts[start:]) or None
            )
        elif element.outline.children:
            element.text = None
        else:
            self._end_markup(element)

    def close(self) -> Element | None:
        roots = self._open[0].children
        self._open.clear()
        self._texts.clear()
        return roots[0] if roots else None

    def _end_markup(self, element: Element) -> None:
        """Keep the text of a text field that holds markup. The tags were counted as unknown."""
        start, element.text = element.text, None
        if element.outline is not _UNKNOWN:
            text = "".join(self._texts[start:])
            if "".join(text.split()) != "".join(_leaf_text(element).split()):
                element.text, element.children, element.first = text, _NO_CHILDREN, _NOTHING

    def _path(self, *more: str) -> str:
        return "/".join([*(element.tag for element in self._open[1:]), *more])

    def _audit_tag(self, tag: str) -> tuple[str, Outline]:
        outline, tag = self._open[-1].outline, tag.rpartition("}")[2]
        if tag not in outline.children and outline is not _UNKNOWN:
            self.unknown[self._path(tag)] += 1
        return tag, outline.children.get(tag, _UNKNOWN)

    def _audit_attributes(self, attributes: dict[str, str]) -> dict[str, str]:
        bare = {
            name: value for name, value in attributes.items() if name[0] != "{" or name == XML_LANG
        }
        for name, value in attributes.items():
            if name not in bare and not name.endswith("chemaLocation"):
                bare.setdefault(name.rpartition("}")[2], value)
        if (outline := self._open[-1].outline) is not _UNKNOWN:
            unknown = (name for name in bare if name not in outline.attributes)
            self.unknown.update(self._path(f"@{_attribute_name(name)}") for name in unknown)
        return bare


def _leaf_text(element: Element) -> str:
    return element.text or "".join(map(_leaf_text, element.children))
