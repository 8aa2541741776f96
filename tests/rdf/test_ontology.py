"""The ontology, the shapes, the code and the output name the same terms."""

import gzip
import re

import pytest
import rdflib
from lxml import html
from rdflib import DCAT, DCTERMS, OWL, RDF, RDFS, SDO, SH, SKOS, VOID, XSD

from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import K, shorten
from tests.support.running import ROOT


def read(*patterns):
    graph = rdflib.Graph()
    for path in (path for pattern in patterns for path in ROOT.glob(pattern)):
        graph.parse(data=path.read_bytes())
    return graph


ONTOLOGY, CODES = read("ontology/kaken2rdf.ttl"), read("ontology/codes.ttl")
TERMS = {str(term) for term in ONTOLOGY.subjects() if term.startswith(K)}
INVERSES = {str(term) for term in ONTOLOGY.subjects(OWL.inverseOf)}
CONCEPTS = {str(term) for term in CODES.subjects()}


@pytest.fixture(scope="module")
def emitted(dumps):
    return {iri for graph in dumps for iri in iris_in(graph)}


def iris_in(graph):
    text = graph.bytes.decode()
    return set(re.findall(r"<([^ <>]+)>", re.sub(r'"(?:[^"\\]|\\.)*"', "", text)))


def test_what_is_emitted_is_declared_and_the_reverse(emitted):
    assert {iri for iri in emitted if iri.startswith(K)} - CONCEPTS == TERMS - INVERSES


def test_real_data_uses_only_declared_terms(everything_real):
    assert {iri for iri in iris_in(everything_real) if iri.startswith(K)} <= TERMS | CONCEPTS


def test_code_queries_shapes_and_docs_name_only_declared_terms():
    patterns = (
        "kaken2rdf/**/*.py",
        "kaken2rdf/**/*.html",
        "queries/**/*.rq",
        "shapes/*",
        "ontology/*",
        "docs/**/*.md",
        "README*",
    )
    for path in (path for pattern in patterns for path in ROOT.glob(pattern)):
        names = re.findall(
            r"(?<![\w{])k:([a-zA-Z][\w-]*\w)(?![\w{-])", path.read_text(encoding="utf-8")
        )
        assert {K + name for name in names} <= TERMS | CONCEPTS, path


def test_everything_is_labelled_in_both_languages():
    for graph, terms, label_property in (
        (ONTOLOGY, TERMS, RDFS.label),
        (CODES, CONCEPTS, SKOS.prefLabel),
    ):
        for term in map(rdflib.URIRef, terms):
            assert sorted(text.language for text in graph.objects(term, label_property)) == [
                "en",
                "ja",
            ], term
    for term in map(rdflib.URIRef, TERMS):
        assert {text.language for text in ONTOLOGY.objects(term, RDFS.comment)} == {"en", "ja"}, (
            term
        )


def test_properties_are_used_within_their_domains(dumps):
    properties = set(map(rdflib.URIRef, TERMS - INVERSES)) - set(
        ONTOLOGY.subjects(RDF.type, OWL.Class)
    )
    assert all(ONTOLOGY.value(term, RDFS.range | SDO.rangeIncludes) for term in properties)
    uses = (
        "SELECT ?p (GROUP_CONCAT(DISTINCT STR(?c)) AS ?classes) { ?s a ?c ; ?p [] } GROUP BY ?s ?p"
    )
    for name, classes in {
        row for graph in dumps for row in graph.rows("DISTINCT ?p ?classes", uses)
    }:
        if name.startswith("k:"):
            domains = ONTOLOGY.objects(rdflib.URIRef(K + name[2:]), SDO.domainIncludes)
            assert set(classes.split()) & set(map(str, domains)), (name, classes)


@pytest.mark.slow
def test_the_reference_is_current():
    """If not, run `python dev.py reference`."""
    page = html.fromstring((ROOT / "ontology/reference.html").read_text(encoding="utf-8"))
    assert {iri.removeprefix(K) for iri in TERMS | CONCEPTS} <= set(page.xpath("//@id"))
    for term in TERMS:
        shown = page.get_element_by_id(term.removeprefix(K)).text_content()
        texts = ONTOLOGY.objects(rdflib.URIRef(term), RDFS.label | RDFS.comment)
        assert [text for text in texts if text not in shown] == []


def test_the_redirects_lead_to_files_that_exist():
    targets = re.findall(r"%\{ENV:SITE\}/(\S+)", (ROOT / "w3id/.htaccess").read_text())
    assert [(ROOT / target).is_file() for target in targets] == [True] * 4


def test_every_term_has_a_shape():
    classes = set(ONTOLOGY.subjects(RDF.type, OWL.Class))
    assert classes <= set(read("shapes/*.ttl").objects(None, SH.targetClass))
    assert {shorten(term) for term in TERMS - INVERSES - set(map(str, classes))} == {
        n for n in model.properties() if n[:2] == "k:"
    }


def test_outside_terms_exist(shared, emitted):
    files = {
        "https://schema.org/": "schemaorg-30.0-https.ttl.gz",
        "https://w3id.org/dingo#": "dingo.ttl.gz",
        "http://purl.org/cerif/frapo/": "frapo.ttl.gz",
        "http://purl.org/spar/fabio/": "fabio.ttl.gz",
        "http://purl.org/spar/scoro/": "scoro.ttl.gz",
        "http://vivoweb.org/ontology/core#": "vivo.owl.gz",
    }
    used = emitted | {
        str(term)
        for triple in read("ontology/*.ttl", "shapes/*")
        for term in triple
        if isinstance(term, rdflib.URIRef)
    }
    for namespace, name in files.items():
        vocabulary = rdflib.Graph().parse(
            data=gzip.decompress((shared / "vocab" / name).read_bytes()),
            format="xml" if "owl" in name else "ttl",
        )
        ours = {iri for iri in used if iri.startswith(namespace)}
        assert ours
        assert not ours - {namespace, *map(str, vocabulary.subjects())}
    for vocabulary in (DCAT, DCTERMS, OWL, RDF, RDFS, SH, SKOS, VOID, XSD):
        names = {
            iri.removeprefix(str(vocabulary)) for iri in used if iri.startswith(str(vocabulary))
        }
        assert not names - {"", *vocabulary.__annotations__, *vocabulary._extras}


def test_the_closed_lists_have_every_code_of_the_master(everything_real):
    minted = everything_real.find('?x a skos:Concept FILTER CONTAINS(STR(?x), "/id/code/")')
    assert minted
    assert [iri for iri in minted if "StatusCode/" not in iri] == []


def test_a_dump_labels_the_concepts_that_it_uses_and_credits_its_sources(example):
    assert not example.find(
        '?s ?p ?x FILTER (isIRI(?x) && CONTAINS(STR(?x), "ontology#") && CONTAINS(STR(?x), "-")) FILTER NOT EXISTS { ?x skos:prefLabel [] }'
    )
    assert example.get("k:status-declined", "skos:prefLabel") == ["Declined@en", "採択後辞退@ja"]
    assert len(example.find("[] a void:Dataset ; schema:creditText ?x")) == 6


def test_the_shapes_know_every_code_of_a_list():
    shapes = read("shapes/codes.ttl")
    for shape, head in shapes.subject_objects(SH["in"]):
        known = set(shapes.items(head))
        [scheme] = {CODES.value(code, SKOS.inScheme) for code in known}
        assert known == set(CODES.subjects(SKOS.inScheme, scheme)), shape
