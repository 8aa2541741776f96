"""The RDF formats: their names, endings and media types."""

from __future__ import annotations

from dataclasses import dataclass

from kaken2rdf.core.errors import UsageError
from kaken2rdf.system.files import StrPath, content_ending


@dataclass(frozen=True)
class Syntax:
    name: str
    endings: tuple[str, ...]
    media_type: str
    names_graphs: bool
    longest_term: int = 15 << 20
    """Bytes. Oxigraph's parsers, which `load` uses, stop a little beyond this."""


SYNTAXES = (
    Syntax("turtle", (".ttl",), "text/turtle", False),
    Syntax("ntriples", (".nt",), "application/n-triples", False),
    Syntax("jsonld", (".jsonld", ".json"), "application/ld+json", True, 7 << 20),
    Syntax("nquads", (".nq",), "application/n-quads", True),
    Syntax("trig", (".trig",), "application/trig", True),
    Syntax("rdfxml", (".rdf", ".xml", ".owl"), "application/rdf+xml", False),
)


def syntax_named(name: str) -> Syntax:
    wanted = name.lower().replace("-", "").replace("/", "")
    for syntax in SYNTAXES:
        if wanted == syntax.name or f".{wanted}" in syntax.endings:
            return syntax
    raise UsageError(f"--format {name!r} is not one of {', '.join(s.name for s in SYNTAXES)}.")


def syntax_of(path: StrPath) -> Syntax | None:
    ending = content_ending(path)
    return next((syntax for syntax in SYNTAXES if ending in syntax.endings), None)


def known_endings() -> str:
    return ", ".join(syntax.endings[0] for syntax in SYNTAXES) + ", each also with .gz or .zst"
