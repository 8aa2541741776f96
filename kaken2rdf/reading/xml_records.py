"""Cuts XML into records by scanning bytes, so that workers can parse one large file in parallel.

Only the envelope around the records is parsed meanwhile. No DTD ever reaches a record's parser, so
no entity can be expanded or fetched.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message
from kaken2rdf.reading import records
from kaken2rdf.reading.records import Event, Format, Notice, Record, SideFileError, XmlLayout
from kaken2rdf.reading.xml_envelope import Envelope

_PROLOGUE = re.compile(rb"(?:\s+|<\?.*?\?>|<!--.*?-->)*+", re.DOTALL)
_DOCTYPE = re.compile(rb"<!DOCTYPE\s+([^\s>\[]+)[^>\[]*(\[.*?\]\s*)?>", re.DOTALL | re.IGNORECASE)
_ROOT = re.compile(rb"<(?:[\w.-]+:)?([^\s/>]+)")
_TAG_END = re.compile(rb"""(?:[^>"']++|"[^"<]*+"|'[^'<]*+')*+>""")
_CLOSERS = {b"<!--": b"-->", b"<![CDATA[": b"]]>", b"<?": b"?>"}
_HTML_ROOTS = ("html", "head", "body", "title", "h1", "p", "div", "script", "meta")
_LOOK_BACK = 256


def xml_records(
    name: str, head: bytes, rest: Iterator[bytes], formats: list[Format]
) -> Iterator[Event]:
    start = _skip_prologue(name, head)
    line = head.count(b"\n", 0, start) + 1
    found = _ROOT.match(head, start)
    if not found or found[1][:1] in b"!?":
        raise records.cut_off(name, line)
    root = found[1].decode(errors="replace")
    for known in formats:
        if isinstance(known.layout, XmlLayout) and root in known.layout.roots:
            cutter = _Cutter(name, known.name, known.layout, line, prefixed=b"xmlns:" in head)
            return cutter.cut(head[start:], rest)
    text = re.sub(r"<[^>]*>", " ", head[start : start + 4000].decode(errors="replace"))
    if root.lower() in _HTML_ROOTS:
        raise _html_page(name, line, head)
    if root in ("urlset", "sitemapindex"):
        raise SideFileError(
            name, line, Message("it is a sitemap"), Message("Give the records that it lists.")
        )
    if re.search("error|fault|exception", root, re.IGNORECASE):
        raise records.error_reply(name, line, text)
    raise records.unsupported(name, line, Message("XML with the root <{}>", root), formats)


def _skip_prologue(name: str, head: bytes) -> int:
    start = _PROLOGUE.match(head).end()  # type: ignore[union-attr]
    doctype = _DOCTYPE.match(head, start)
    if not doctype:
        return start
    line = head.count(b"\n", 0, start) + 1
    if doctype[1].lower() == b"html":
        raise _html_page(name, line, head)
    if b"<!ENTITY" in (doctype[2] or b""):
        cause = Message("its DOCTYPE declares entities, which are never expanded")
        raise InputError(name, line, cause, Message("Use the file as the service delivered it."))
    return _PROLOGUE.match(head, doctype.end()).end()  # type: ignore[union-attr]


def _html_page(name: str, line: int, head: bytes) -> InputError:
    title = re.search(rb"<title[^>]*>([^<]{1,200})", head, re.IGNORECASE)
    quoted = f" ({' '.join(title[1].decode(errors='replace').split())})" if title else ""
    remedy = Message(
        "A saved web page cannot be read. Export the records as CSV, XML or JSON instead."
    )
    return InputError(name, line, Message("this is an HTML page{}, not data", quoted), remedy)


class _Cutter:
    def __init__(
        self, name: str, format_name: str, layout: XmlLayout, line: int, *, prefixed: bool
    ) -> None:
        self._name, self._format, self._layout, self._line = name, format_name, layout, line
        self._envelope = Envelope(name, layout, line)
        prefix = r"(?:[\w.-]+:)?" if prefixed else ""  # Trying a prefix at every tag is slow.
        names = "|".join(layout.records)
        marks = rf"<(?:!--|!\[CDATA\[|\?|/?{prefix}(?:{names})(?=[\s/>]))"
        self._marks = re.compile(marks.encode())
        self._leads: dict[str, bytes] = {}

    def cut(self, head: bytes, rest: Iterator[bytes]) -> Iterator[Event]:
        buffer, scanned, inside = bytearray(head), 0, False
        while True:
            mark = self._marks.search(buffer, scanned)
            end = self._end_of(mark, buffer) if mark else None
            if mark is None or end is None:
                scanned = mark.start() if mark else max(scanned, len(buffer) - _LOOK_BACK)
                if len(buffer) > records.MAX_RECORD_BYTES:
                    raise records.too_large(self._name, self._line)
                if not self._refill(buffer, rest, stuck=mark is not None):
                    break
                continue
            text, start, scanned = bytes(mark[0]), mark.start(), end
            if text in _CLOSERS:
                continue
            if not text.startswith(b"</"):
                # Inside a record, a new start means that the last one was never closed.
                yield from self._take(buffer, start, inside=inside)
                scanned = end = end - start
                inside = True
                if buffer[end - 2] != ord("/"):
                    continue
            yield from self._take(buffer, end, inside=inside)
            scanned, inside = 0, False
        if inside or mark:
            raise records.cut_off(self._name, self._line + buffer.count(b"\n"))
        self._envelope.feed(bytes(buffer))
        self._envelope.finish()
        for path in self._envelope.unknown:
            yield Notice("unknown-field", self._name, None, path)

    @staticmethod
    def _refill(buffer: bytearray, rest: Iterator[bytes], *, stuck: bool) -> bool:
        """Read more. If `stuck` in a construct, double the buffer, so rescanning stays linear."""
        before = len(buffer)
        for chunk in rest:
            buffer += chunk
            if not stuck or len(buffer) >= min(2 * before, records.MAX_RECORD_BYTES + 1):
                break
        return len(buffer) > before

    @staticmethod
    def _end_of(mark: re.Match[bytes], buffer: bytearray) -> int | None:
        if closer := _CLOSERS.get(bytes(mark[0])):
            index = buffer.find(closer, mark.end())
            return index + len(closer) if index >= 0 else None
        if tag := _TAG_END.match(buffer, mark.end()):
            return tag.end()
        # A broken tag ends where the next begins, and the record's parser reports it.
        following = buffer.find(b"<", mark.end())
        return following if following >= 0 else None

    def _take(self, buffer: bytearray, length: int, *, inside: bool) -> Iterator[Record]:
        if length > records.MAX_RECORD_BYTES:
            raise records.too_large(self._name, self._line)
        data = bytes(buffer[:length])
        del buffer[:length]
        line, breaks = self._line, data.count(b"\n")
        self._line += breaks
        envelope = self._envelope
        if not inside:
            envelope.feed(data)
            return
        header, namespaces, lead = envelope.header, envelope.namespaces, self._lead_of(data)
        yield Record(self._format, self._name, line, data, header, namespaces, lead)
        envelope.pass_record(breaks)

    def _lead_of(self, data: bytes) -> bytes:
        if self._layout.leads is None:
            return b""
        is_lead, ids = self._layout.leads(data)
        if is_lead:
            self._leads.update(dict.fromkeys([*ids, ""], data))
            return b""
        # An id written with entities or CDATA is not seen here, so the latest lead is offered.
        return next(filter(None, map(self._leads.get, [*ids, ""])), b"")
