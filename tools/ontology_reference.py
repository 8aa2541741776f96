"""Writes ontology/reference.html with pyLODE, in English and Japanese."""

from __future__ import annotations

import logging
import re
from pathlib import Path

from lxml import html
from rdflib import DCTERMS, RDF, RDFS, SKOS, Graph, Literal, URIRef

from kaken2rdf.rdf.terms import K

FOLDER = Path(__file__).parents[1] / "ontology"
_STYLE = """
body { margin: 0; font: 15px/1.55 system-ui, sans-serif; color: #1d2733; }
#content { max-width: 52rem; margin: 0 19rem 0 auto; padding: 1rem 2rem; overflow-wrap: anywhere; }
#toc { position: fixed; inset: 0 0 0 auto; width: 17rem; overflow: auto; padding: 0 .8rem; background: #f3f6f9; font-size: .8rem; }
#toc ul { padding-left: .6rem; list-style: none; }
h1, h2, h3 { color: #17365d; } a { color: #2a66a8; text-decoration: none; }
.entity { border-top: 1px solid #d9e0e8; padding-bottom: .8rem; } .entity:target { background: #fff8dc; }
th { width: 9rem; text-align: left; vertical-align: top; font-weight: 400; } th a { color: #5a6675; }
td p, td ul, dd p, dd ul { margin: 0; padding: 0; list-style: none; } sup { color: #5a6675; font-size: .65rem; }
@media (max-width: 60rem) { #content { margin: 0; padding: 1rem; } #toc { position: static; width: auto; } th { width: 6rem; } }
"""


def _both_languages(graph: Graph, predicate: URIRef, joint: str) -> None:
    """pyLODE knows no languages, and would run two labels together."""
    for subject in set(graph.subjects(predicate)):
        texts = sorted(graph.objects(subject, predicate), key=lambda text: text.language)
        graph.set((subject, predicate, Literal(joint.join(texts))))


def _code_lists() -> html.HtmlElement:
    """pyLODE's profile for ontologies leaves SKOS concepts out."""
    from lxml.html import builder as tag

    codes = Graph().parse(FOLDER / "codes.ttl")
    _both_languages(codes, SKOS.prefLabel, " / ")
    section = tag.DIV(tag.H2("Code lists / コード表"), id="codes")
    for scheme in sorted(codes.subjects(RDF.type, SKOS.ConceptScheme)):
        rows = (
            tag.LI(tag.CODE(f"k:{name}"), f" {codes.value(concept, SKOS.prefLabel)}", id=name)
            for concept in sorted(codes.subjects(SKOS.inScheme, scheme))
            for name in [concept.removeprefix(K)]
        )
        heading = tag.H3(str(codes.value(scheme, SKOS.prefLabel)), id=scheme.removeprefix(K))
        section.extend([heading, tag.UL(*rows)])
    return section


def reference() -> str:
    logging.basicConfig(level=logging.WARNING)  # pyLODE would switch debugging on.
    from pylode import OntPub

    source = Graph().parse(FOLDER / "kaken2rdf.ttl")
    for predicate in (RDFS.label, DCTERMS.title):
        _both_languages(source, predicate, " / ")
    for predicate in (RDFS.comment, DCTERMS.description):
        _both_languages(source, predicate, "\n\n")
    graph = Graph(store="SimpleMemory")  # It keeps this order, so the page is the same each time.
    graph.bind("k", K)
    for triple in sorted(source):
        graph.add(triple)
    document = OntPub(graph)
    # So that a term's IRI leads to its place on the page.
    document.fids.update({str(s): s.removeprefix(K) for s in graph.subjects() if s.startswith(K)})
    page = html.document_fromstring(document.make_html())
    for element in page.xpath("//script | //link | //*[@id='pylode']"):
        element.drop_tree()
    for element in page.xpath("//a[@title]"):
        del element.attrib["title"]
    page.find("head/style").text = _STYLE
    page.head.append(html.Element("meta", name="viewport", content="width=device-width"))
    page.head.insert(0, html.Element("meta", charset="utf-8"))
    page.get_element_by_id("namespaces").addprevious(_code_lists())
    text = html.tostring(page, encoding="unicode", doctype="<!doctype html>")
    return re.sub(r">\n\s*<(?!div)", "> <", text) + "\n"


if __name__ == "__main__":
    (FOLDER / "reference.html").write_text(reference(), encoding="utf-8", newline="\n")
