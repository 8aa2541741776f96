"""Checks the XML around the records, and keeps its values and namespaces."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape

from lxml import etree

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message
from kaken2rdf.reading import records
from kaken2rdf.reading.records import XmlLayout
from kaken2rdf.reading.xml_parser import fault_of, new_parser

_MAX_UNKNOWN = 100_000
_FED_BY_LINE = 1 << 16
_SLICE = 1 << 20


class Envelope:
    """A parser target: lxml calls `start_ns`, `start`, `data`, `end` and `close`."""

    def __init__(self, name: str, layout: XmlLayout, line: int) -> None:
        self.header: dict[str, str] = {}
        self.namespaces: tuple[bytes, ...] = ()
        self.unknown: list[str] = []
        self._name, self._layout, self._line = name, layout, line
        self._unfed_lines = line - 1
        self._known = {*layout.roots, *layout.envelope, *layout.errors}
        self._path: list[str] = []
        self._declared: dict[str, str] = {}
        self._text = ""
        self._parser = new_parser(target=self)

    def feed(self, data: bytes) -> None:
        """Parse more. A target is not told the line, so a usual envelope is fed line by line."""
        slices = (data[start : start + _SLICE] for start in range(0, len(data), _SLICE))
        pieces = data.splitlines(keepends=True) if len(data) < _FED_BY_LINE else slices
        for piece in pieces:
            try:
                self._parser.feed(piece)
            except etree.XMLSyntaxError as error:
                raise self._ill_formed(error) from error
            self._line += piece.count(b"\n")

    def pass_record(self, line_breaks: int) -> None:
        """Feed an empty element in a record's place, which keeps a bare record well-formed."""
        self.feed(f"<{self._layout.roots[0]}/>".encode())
        self._line += line_breaks
        self._unfed_lines += line_breaks

    def finish(self) -> None:
        try:
            self._parser.close()
        except etree.XMLSyntaxError as error:
            is_junk = not self._path and error.code == etree.ErrorTypes.ERR_DOCUMENT_END
            if not is_junk and "EntityRef" not in str(error):  # A stray `&` waits for its `;`.
                raise records.cut_off(self._name, self._line) from error
            raise self._ill_formed(error) from error

    def _ill_formed(self, error: etree.XMLSyntaxError) -> InputError:
        cause = Message("the XML is not well-formed ({})", fault_of(error))
        line = self._unfed_lines + error.position[0]
        return InputError(self._name, line, cause, records.DOWNLOAD_AGAIN)

    def start_ns(self, prefix: str | None, address: str) -> None:
        if prefix:
            self._declared[prefix] = address
            declarations = (f'xmlns:{p}="{escape(a)}"' for p, a in self._declared.items())
            self.namespaces = tuple(text.encode() for text in declarations)

    def start(self, tag: str, attributes: Mapping[str, str]) -> None:
        self._path.append(tag.rpartition("}")[2].rpartition(":")[2])
        self._text = ""
        if len(self._path) > records.MAX_DEPTH:
            raise records.too_deep(self._name, self._line)
        if len(self.unknown) > _MAX_UNKNOWN:
            limit = f"the limit of {_MAX_UNKNOWN:,}"
            cause = Message("it holds more unknown elements outside its records than {}", limit)
            raise InputError(
                self._name, self._line, cause, Message("Check that this is the right file.")
            )
        path = "/".join(self._path)
        if self._path[-1] not in self._known:
            self.unknown.append(path)
        names = (self._prefixed(name) for name in attributes if not name.endswith("chemaLocation"))
        self.unknown += [f"{path}/@{name}" for name in names]

    def _prefixed(self, name: str) -> str:
        address, _, local = name.removeprefix("{").rpartition("}")
        prefixes = (prefix for prefix, declared in self._declared.items() if declared == address)
        return f"{next(prefixes, 'xml')}:{local}" if address else local

    def data(self, text: str) -> None:
        self._text = (self._text + text).lstrip()[:1000]

    def end(self, _tag: str) -> None:
        tag, text, self._text = self._path.pop(), self._text.strip(), ""
        if text and {tag, *self._path}.intersection(self._layout.errors):
            raise records.error_reply(self._name, self._line, text)
        if text and tag in self._layout.envelope:
            self.header = {**self.header, tag: text}

    def close(self) -> None:
        """Do nothing. lxml requires this method of every target."""
