"""Streams a dump in any of the formats, compressed or not, through a strict parser."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any, cast

from pyoxigraph import Quad, RdfFormat, Store, parse

from kaken2rdf.core.errors import InputError
from kaken2rdf.graph import json_ld
from kaken2rdf.graph.dump_limits import LimitGuard, too_long
from kaken2rdf.graph.garbling import GarblingWatch
from kaken2rdf.graph.plain_lines import LONGEST_PLAIN
from kaken2rdf.graph.plain_turtle import NotPlainError, as_lines
from kaken2rdf.graph.turtle_parts import byte_ranges, write_in_parts
from kaken2rdf.rdf.terms import K
from kaken2rdf.reading.decoding import Decoder
from kaken2rdf.reading.inputs import Document, InputFile, Opener
from kaken2rdf.reading.json_cursor import JsonSyntaxError
from kaken2rdf.system.files import StrPath
from kaken2rdf.writing.formats import Syntax, known_endings, syntax_named, syntax_of

_REMEDY = "Give a graph that `kaken2rdf convert` wrote; convert source files first."
_OUR_PREFIXES = rf"@prefix k: <{re.escape(K)}> \.\s+(?:@prefix .*\s+)*+"
# How each of our formats starts, and the other formats whose parsers read it too.
_STARTS = {
    "trig": (_OUR_PREFIXES + r"(?:<\S+> )?\{", ()),
    "turtle": (_OUR_PREFIXES, ("trig",)),
    "nquads": (r"(?:<\S+> ){4}\.", ()),
    "ntriples": (r"(?:<\S+> ){3}\.", ("turtle", "trig", "nquads")),
    "jsonld": (r'\{\s*"@context"', ()),
    "rdfxml": (r"<\?xml[^>]*>\s*<rdf:RDF", ()),
}


class Chunks(io.RawIOBase):
    def __init__(self, chunks: Iterator[bytes]) -> None:
        self._chunks, self._rest = chunks, memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        self._rest = self._rest or memoryview(next(self._chunks, b""))
        size = min(len(buffer), len(self._rest))
        buffer[:size], self._rest = self._rest[:size], self._rest[size:]
        return size


def decoded(path: StrPath) -> Iterator[bytes]:
    """Yield a file's text as chunks of UTF-8, however it was compressed and encoded."""
    name = os.fspath(path)
    documents = Opener(InputFile(name, os.path.getsize(name))).documents()
    if isinstance(document := next(documents, None), Document):
        yield from Decoder(name, document.stream)


class Dump:
    """Reads a dump file. A parser's complaint becomes an error that names the file and line."""

    def __init__(self, path: StrPath) -> None:
        self._name = name = os.fspath(path)
        if os.path.isdir(name):
            raise InputError(name, None, "this is a folder, not a dump", _REMEDY)
        if not os.path.isfile(name):
            raise InputError(name, None, "no such file", "Check the name and the path.")
        self._base = Path(name).resolve().as_uri()
        self._syntax = self._detect_syntax(next(decoded(self._name), b""))
        self.format = cast("RdfFormat", RdfFormat.from_media_type(self._syntax.media_type))
        self._garbling = GarblingWatch(name)
        self._guard = LimitGuard(name, self._syntax)

    def _detect_syntax(self, head: bytes) -> Syntax:
        """Detect the syntax. `--format` or a redirection may have left a misleading file ending."""
        if not head:
            raise InputError(self._name, None, "the file is empty", _REMEDY)
        stated, start = syntax_of(self._name), head[:10_000].decode(errors="replace").lstrip()
        for name, (pattern, also_read_as) in _STARTS.items():
            if re.match(pattern, start):
                return stated if stated and stated.name in also_read_as else syntax_named(name)
        if stated is None:
            raise InputError(self._name, None, f"its ending is none of {known_endings()}", _REMEDY)
        return stated

    def _stream(self) -> IO[bytes]:
        chunks = self._guard.watch(self._garbling.watch(decoded(self._name)))
        return cast("IO[bytes]", Chunks(chunks))

    @contextmanager
    def _errors_explained(self) -> Iterator[None]:
        try:
            yield
        except SyntaxError as error:
            line = None if self.format == RdfFormat.JSON_LD else error.lineno
            cause = f"not valid {self.format.name} ({error.msg[:300]})"
            raise InputError(self._name, line, cause, self._garbling.remedy or _REMEDY) from error
        except JsonSyntaxError as error:
            remedy = self._garbling.remedy or _REMEDY
            raise InputError(self._name, error.line, error.cause, remedy) from error
        except MemoryError as error:
            if "buffer maximal size" not in str(error):
                raise
            raise too_long(self._name, self._guard.line, self._syntax) from None
        self._garbling.warn()

    def quads(self) -> Iterator[Quad]:
        with self._errors_explained():
            if self.format == RdfFormat.JSON_LD:
                frames = json_ld.survey(self._name, self._garbling.watch(decoded(self._name)))
                for line, piece in json_ld.pieces(self._name, decoded(self._name), frames):
                    self._guard.line = line
                    yield from parse(piece, self.format, base_iri=self._base)
            else:
                quads = parse(self._stream(), self.format, base_iri=self._base)
                yield from self._guard.limit(quads) if self.format == RdfFormat.RDF_XML else quads

    def copy_lines(self, target: Path) -> bool:
        """Copy the text unparsed. Return False unless it is simple lines, each ended by LF."""
        chunk, line_size = b"", 0
        with target.open("wb") as stream:
            for chunk in self._garbling.watch(decoded(self._name)):
                line_size = 0 if b"\n" in chunk else line_size + len(chunk)
                if b"\t" in chunk or b"\r" in chunk or line_size > LONGEST_PLAIN:
                    return False
                stream.write(chunk)
        return chunk.endswith(b"\n") and not self._garbling.remedy

    def spell_out(self, target: Path, jobs: int) -> bool:
        """Write N-Triples without the parser. Return False unless this is `convert`'s Turtle."""
        chunks, path = decoded(self._name), Path(self._name)
        try:
            if len(parts := byte_ranges(path, jobs)) > 1:
                self._garbling.inspect(chunks)
                write_in_parts(path.resolve(), parts, target)
            else:
                with target.open("wb") as stream:
                    stream.writelines(as_lines(self._garbling.watch(chunks)))
        except NotPlainError:
            return False
        return not self._garbling.remedy

    def load_into(self, store: Store) -> None:
        if self.format in (RdfFormat.JSON_LD, RdfFormat.RDF_XML):
            store.bulk_extend(self.quads())
            return
        with self._errors_explained():
            store.bulk_load(self._stream(), self.format, base_iri=self._base)
