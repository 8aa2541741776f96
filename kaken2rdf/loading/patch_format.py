"""The RDF Patch that leads from one dump to another: its layout, and a strict reader."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Callable, Iterator
from hashlib import sha256
from itertools import chain
from typing import NamedTuple

from pyoxigraph import BlankNode, Quad, RdfFormat, parse

from kaken2rdf.core.errors import InputError
from kaken2rdf.graph.dump_limits import too_long
from kaken2rdf.graph.dumps import Chunks, decoded
from kaken2rdf.system.files import StrPath, content_ending
from kaken2rdf.writing.formats import syntax_named

STATED, COMPUTED = "urn:kaken2rdf:dump:", "urn:kaken2rdf:lines:"
"""A dump is named by its `k:contentDigest`, or by a digest of its lines if it states none."""
_HEADER = re.compile(
    rb'H (\w+) (?:<(urn:kaken2rdf:\w+:[0-9a-f]{32})>|"(\d{1,18}|[0-9a-f]{64})") \.'
)
_REMEDY = "Write it again with `kaken2rdf diff`."


class Version(NamedTuple):
    name: str
    triples: int

    @property
    def digests(self) -> set[str]:
        """The `k:contentDigest` values that a graph holding this dump states."""
        return {self.name.removeprefix(STATED)} if self.name.startswith(STATED) else set()


def patch_lines(old: Version, new: Version, changes: Callable[[], Iterator[str]]) -> Iterator[str]:
    """Yield a whole patch. `changes` gives its D and A lines, and is called twice."""
    header = [
        f"H id <{new.name}> .\n",
        f"H prev <{old.name}> .\n",
        f'H triples "{new.triples}" .\n',
        f'H prevTriples "{old.triples}" .\n',
    ]
    checksum = sha256()
    for line in chain(header, changes()):
        checksum.update(line.encode())
    yield from (*header, f'H checksum "{checksum.hexdigest()}" .\n', "TX .\n")
    yield from changes()
    yield "TC .\n"


def changed_lines(name: str) -> InputError:
    cause = "its lines were edited or garbled, so it does not lead to the dump that it names"
    return InputError(name, None, cause, _REMEDY)


def is_patch(path: StrPath) -> bool:
    return os.path.isfile(path) and (
        content_ending(path) == ".rdfp" or next(decoded(path), b"").startswith(b"H id <")
    )


class PatchReader:
    """Reads and checks a patch. `old` and `new` are known once `changes` has ended."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.old = self.new = Version("", 0)
        self.has_checksum = False
        """The patches of earlier releases have none."""

    def changes(self) -> Iterator[tuple[bool, Quad]]:
        """Yield whether each statement is added, and the statement. Removals come first."""
        headers: dict[bytes, str] = {}
        stage, stages = 0, (b"H", b"TX", b"D", b"A", b"TC")
        number = growth = 0
        checksum = sha256()
        for number, raw in self._lines():
            if not (line := raw.strip()) or line.startswith(b"#"):
                continue
            word, _, rest = line.partition(b" ")
            if word not in stages[stage:] or stages[stage] == b"TC":
                raise InputError(self.name, number, "this line has no place in a patch", _REMEDY)
            stage = stages.index(word)
            if word in (b"H", b"D", b"A") and not rest.startswith(b"checksum "):
                checksum.update(line + b"\n")
            if word in (b"A", b"D"):
                growth += 1 if word == b"A" else -1
                yield word == b"A", self._statement(rest, number)
            elif match := _HEADER.fullmatch(line):
                headers[match[1]] = (match[2] or match[3]).decode()
        if stages[stage] != b"TC":
            raise InputError(self.name, number or None, "the patch is cut off", _REMEDY)
        try:
            self.old = Version(headers[b"prev"], int(headers[b"prevTriples"]))
            self.new = Version(headers[b"id"], int(headers[b"triples"]))
        except (KeyError, ValueError):
            cause = "the patch does not name the dumps that it leads from and to"
            raise InputError(self.name, None, cause, _REMEDY) from None
        if self.old.triples + growth != self.new.triples:
            raise InputError(self.name, None, "lines of the patch were lost or added", _REMEDY)
        self.has_checksum = b"checksum" in headers
        if self.has_checksum and headers[b"checksum"] != checksum.hexdigest():
            raise changed_lines(self.name)

    def _lines(self) -> Iterator[tuple[int, bytes]]:
        """Yield numbered lines. One that is too long is refused before it is read whole."""
        stream, syntax = io.BufferedReader(Chunks(decoded(self.name))), syntax_named("nquads")
        longest = 2 * syntax.longest_term
        for number, line in enumerate(iter(lambda: stream.readline(longest), b""), 1):
            if len(line) == longest:
                raise too_long(self.name, number, syntax)
            yield number, line

    def _statement(self, text: bytes, number: int) -> Quad:
        try:
            # A triple term could nest deeply enough to crash the parser.
            if not re.match(rb"(?:<[^<>\s]*>\s*){2}[<\"](?!<)", text):
                raise SyntaxError("a subject, a property and an IRI or a text are needed")
            quads: list[Quad] = list(parse(text, RdfFormat.N_QUADS))
            [quad] = quads
            if isinstance(quad.graph_name, BlankNode):
                raise SyntaxError("a blank node names the graph")
        except MemoryError:  # The parser's own limit on a term.
            raise too_long(self.name, number, syntax_named("nquads")) from None
        except (SyntaxError, ValueError) as error:
            cause = f"not a valid statement ({str(error)[:200]})"
            raise InputError(self.name, number, cause, _REMEDY) from error
        return quad
