"""What programs ask for beside answers: a thing's statements, and how to use the endpoint."""

from __future__ import annotations

from collections.abc import Iterable

from pyoxigraph import Literal, NamedNode, RdfFormat, Triple, parse, serialize
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from kaken2rdf.core.resources import resource
from kaken2rdf.core.translation import LANGUAGES, translate
from kaken2rdf.graph.things import Thing
from kaken2rdf.querying.questions import portable
from kaken2rdf.rdf.dump_terms import pair_of, property_name
from kaken2rdf.rdf.terms import PREFIXES
from kaken2rdf.serving.negotiation import GRAPH_TYPES, negotiate
from kaken2rdf.writing.writers import JsonLd

EXAMPLES = "/.well-known/sparql-examples"
_PREFIXES = PREFIXES | {
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "sd": "http://www.w3.org/ns/sparql-service-description#",
    "sh": "http://www.w3.org/ns/shacl#",
    "formats": "http://www.w3.org/ns/formats/",
}
# The reference is our own file, with its style in it.
_INLINE_STYLE = "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'none'"


def _reply(triples: Iterable[Triple], media_type: str | None) -> Response:
    media_type = media_type or GRAPH_TYPES[0]
    content = serialize(triples, format=RdfFormat.from_media_type(media_type), prefixes=_PREFIXES)
    return Response(content, media_type=media_type, headers={"Vary": "Accept"})


def _from_turtle(request: Request, turtle: str) -> Response:
    head = "".join(f"@prefix {name}: <{iri}> .\n" for name, iri in _PREFIXES.items())
    quads = parse(head + turtle, RdfFormat.TURTLE, base_iri=str(request.base_url))
    media_type = negotiate(request.headers.get("accept", ""), GRAPH_TYPES)
    return _reply((quad.triple for quad in quads), media_type)


def statements(thing: Thing, media_type: str) -> Response:
    facts = [(name, value) for name, values in sorted(thing.properties.items()) for value in values]
    pairs = [pair_of(property_name(name), value) for name, value in facts]
    # A dump's context lacks the terms that a user has added.
    if media_type == "application/ld+json" and all(pairs):
        writer = JsonLd(None)
        text, _ = writer.write({f"<{thing.iri}>": sorted(filter(None, pairs))})
        content = writer.header() + text + writer.footer()
        return Response(content, media_type=media_type, headers={"Vary": "Accept"})
    subject = NamedNode(thing.iri)
    return _reply((Triple(subject, NamedNode(name), value) for name, value in facts), media_type)


def service_description(request: Request) -> Response:
    dataset = request.app.state.dataset
    content = f"<{dataset.iri}>" if dataset else "[ a sd:Graph ]"
    turtle = f"""
        </sparql> a sd:Service ; sd:endpoint </sparql> ; sd:supportedLanguage sd:SPARQL11Query ;
            sd:resultFormat formats:SPARQL_Results_JSON, formats:SPARQL_Results_XML,
                formats:SPARQL_Results_CSV, formats:SPARQL_Results_TSV, formats:Turtle,
                formats:N-Triples, formats:JSON-LD, formats:RDF_XML ;
            sd:defaultDataset [ a sd:Dataset ; sd:defaultGraph {content} ] ;
            rdfs:seeAlso <{EXAMPLES}>, </.well-known/void>, </ontology> ."""
    return _from_turtle(request, turtle)


def examples(request: Request) -> Response:
    """Return the questions in the form of the SIB's SPARQL examples, which query editors read."""
    entries = []
    for name, question in portable().items():
        titles = (Literal(translate(question.title, tag), language=tag) for tag in LANGUAGES)
        entries.append(f"""<{EXAMPLES}#{name}> a sh:SPARQLExecutable, sh:SPARQLSelectExecutable ;
            rdfs:comment {", ".join(map(str, titles))} ; schema:target </sparql> ;
            sh:select {Literal(question.query)} .""")
    return _from_turtle(request, "\n".join(entries))


def void(request: Request) -> Response:
    dataset: Thing | None = request.app.state.dataset
    if dataset is None:
        return RedirectResponse("/sparql")
    parts = dataset.things("void:classPartition") + dataset.things("void:propertyPartition")
    lines = [
        f"<{thing.iri}> <{predicate}> {value} ."
        for thing in (dataset, *dataset.things("k:source"), *parts)
        for predicate, values in thing.properties.items()
        for value in values
    ]
    endpoint = f"<{dataset.iri}> void:sparqlEndpoint </sparql> ."
    return _from_turtle(request, "\n".join([endpoint, *lines]))


def ontology(request: Request) -> Response:
    folder = resource("ontology")
    if negotiate(request.headers.get("accept", ""), ("text/html", *GRAPH_TYPES)) in GRAPH_TYPES:
        files = (folder / name for name in ("kaken2rdf.ttl", "codes.ttl"))
        return _from_turtle(request, "".join(path.read_text(encoding="utf-8") for path in files))
    headers = {"Content-Security-Policy": _INLINE_STYLE, "Vary": "Accept"}
    return HTMLResponse((folder / "reference.html").read_bytes(), headers=headers)
