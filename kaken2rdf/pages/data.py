"""A page's statements, as JSON-LD to embed and as Turtle."""

from __future__ import annotations

import json

from markupsafe import Markup

from kaken2rdf.graph.things import Thing
from kaken2rdf.rdf.dump_terms import pair_of, property_name
from kaken2rdf.writing.subjects import Subjects
from kaken2rdf.writing.writers import JsonLd, Turtle


def pairs_of(thing: Thing) -> list[str]:
    """Return the thing's statements, without any that a user added in terms of their own."""
    pairs = (
        pair_of(property_name(predicate), value)
        for predicate, values in thing.properties.items()
        for value in values
    )
    return sorted(filter(None, pairs))


def embedded_json_ld(subjects: Subjects) -> Markup:
    """Return the content of a script element. Its context has only the terms that are used."""
    text, counts = JsonLd(None).write(subjects)
    context = json.dumps(JsonLd.context(name for name in sorted(counts.properties) if name != "a"))
    document = f'{{"@context": {context},\n"@graph": [\n{text}\n]}}'
    # In JSON a "<" can only stand in a string, where this escape keeps it from ending the script.
    return Markup(document.replace("<", "\\u003c"))


def turtle(subjects: Subjects) -> str:
    writer = Turtle(None)
    return writer.header() + writer.write(subjects)[0]
