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
_of_this_thread = threading.local()
_IN_ATTRIBUTE = str.maketrans({'"': "&quot;", "\r": "&#13;", "\n": "&#10;", "\t": "&#09;"})


class Element:
    """Names have no namespace, apart from `xml:lang`. Only an element without children has text."""

    __slots__ = ("attrib", "children", "first", "known", "tag", "text")

    tag: str
    text: Any
    """A string or None. While the element is open, where its text starts among the record's."""
    attrib: dict[str, str]
    children: list[Element]
    first: dict[str, Element]
    """The first child with each tag."""
    known: Outline

    def findall(self, tag: str) -> Sequence[Element]:
        if tag not in self.first:
            return ()
        if len(self.first) == len(self.children):
            return (self.first[tag],)
        return [child for child in self.children if child.tag == tag]

    def findtext(self, tag: str) -> str:
        return self.first[tag].text or "" if tag in self.first else ""

    def below(self, tag: str) -> Iterator[Element]:
        """At any depth, in the order of the file."""
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.below(tag)

    def content(self) -> tuple[object, ...]:
        """Equal for elements that say the same."""
        if self.children:
            return (self.tag, *self.attrib.items(), *map(Element.content, self.children))
        return (self.tag, self.text, *self.attrib.items())

    def as_xml(self) -> str:
        """Things without an id are named by a digest of this, so its spelling must never change."""
        start = self.tag + "".join(
            f' {_shown(name)}="{escape(value, quote=False).translate(_IN_ATTRIBUTE)}"'
            for name, value in self.attrib.items()
        )
        inside = escape(self.text or "", quote=False) + "".join(c.as_xml() for c in self.children)
        return f"<{start}>{inside}</{self.tag}>" if inside else f"<{start} />"


def _shown(attribute: str) -> str:
    return "xml:lang" if attribute == XML_LANG else attribute


def parse_element(
    record: Record, data: bytes, known: Outline, warn: Warn
) -> tuple[Element, Counter[str]]:
    """A record, and how often it has each path that the outline lacks."""
    if not hasattr(_of_this_thread, "builder"):
        _of_this_thread.builder = _Builder()
    builder: _Builder = _of_this_thread.builder
    root: Element = parse_xml(record, data, warn, partial(builder.fresh_parser, known))
    if _AMPERSAND_IN_A_TAG.search(data):
        _decode_ampersands(root)
    return root, builder.unknown


def _decode_ampersands(element: Element) -> None:
    """With entities off, libxml2 leaves `&` escaped in the attributes that it gives a target."""
    for name, value in element.attrib.items():
        element.attrib[name] = value.replace("&#38;", "&")
    for child in element.children:
        _decode_ampersands(child)


class _Builder:
    """lxml's target. It and its parser hold each other, so one pair serves record after record."""

    def __init__(self) -> None:
        self.unknown: Counter[str] = Counter()
        self._open: list[Element] = []
        self._texts: list[str] = []
        self.data = self._texts.append
        self._parser = new_parser(target=self)

    def fresh_parser(self, known: Outline) -> Any:
        holder = Element()
        holder.known, holder.children = known, _NO_CHILDREN
        self._open[:], self._texts[:], self.unknown = [holder], [], Counter()
        return self._parser

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        """This sees every element of every record, so whatever is rare is left to others."""
        parent, element = self._open[-1], Element()
        rule = parent.known.children.get(tag)
        if rule is None:
            tag, rule = self._audit_tag(tag)
        else:
            tag = rule.name  # One string for all, rather than a new one for each element.
        element.tag, element.known = tag, rule
        element.children, element.text = _NO_CHILDREN, len(self._texts)
        self._open.append(element)
        if not attributes:
            element.attrib = _NOTHING
        elif rule.attributes.issuperset(attributes):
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
        elif element.known.children:
            element.text = None
        else:
            self._end_markup(element)

    def close(self) -> Element | None:
        found = self._open[0].children[:1]
        self._open.clear()
        self._texts.clear()
        return found[0] if found else None

    def _end_markup(self, element: Element) -> None:
        """Markup inside a text field has been counted as unknown, and its words are kept."""
        start, element.text = element.text, None
        if element.known is not _UNKNOWN:
            text = "".join(self._texts[start:])
            if "".join(text.split()) != "".join(_words_of_leaves(element).split()):
                element.text, element.children, element.first = text, _NO_CHILDREN, _NOTHING

    def _path(self, *more: str) -> str:
        return "/".join([*(element.tag for element in self._open[1:]), *more])

    def _audit_tag(self, tag: str) -> tuple[str, Outline]:
        known, tag = self._open[-1].known, tag.rpartition("}")[2]
        if tag not in known.children and known is not _UNKNOWN:
            self.unknown[self._path(tag)] += 1
        return tag, known.children.get(tag, _UNKNOWN)

    def _audit_attributes(self, given: dict[str, str]) -> dict[str, str]:
        bare = {name: value for name, value in given.items() if name[0] != "{" or name == XML_LANG}
        for name, value in given.items():
            if name not in bare and not name.endswith("chemaLocation"):
                bare.setdefault(name.rpartition("}")[2], value)
        if (known := self._open[-1].known) is not _UNKNOWN:
            unknown = (name for name in bare if name not in known.attributes)
            self.unknown.update(self._path(f"@{_shown(name)}") for name in unknown)
        return bare


def _words_of_leaves(element: Element) -> str:
    return element.text or "".join(map(_words_of_leaves, element.children))
