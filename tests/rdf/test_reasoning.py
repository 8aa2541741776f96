"""What a reasoner, or a reader of schema.org, makes of the graph."""

import gzip
from collections import defaultdict
from functools import cache

import owlrl
import pytest
import rdflib
from pyoxigraph import Literal, parse
from rdflib import DCAT, OWL, RDF, RDFS, SDO, XSD

from kaken2rdf.rdf.terms import K
from tests.rdf.test_ontology import ONTOLOGY, read
from tests.support.running import RELEASED

TERMS = rdflib.Namespace(K)
KINDS_OF_LITERAL = {
    XSD.string: SDO.Text,
    RDF.langString: SDO.Text,
    XSD.boolean: SDO.Boolean,
    XSD.integer: SDO.Integer,
    XSD.dateTime: SDO.DateTime,
    **dict.fromkeys([XSD.date, XSD.gYear, XSD.gYearMonth], SDO.Date),
}


def vocabulary(shared, name):
    return rdflib.Graph().parse(
        data=gzip.decompress((shared / "vocab" / name).read_bytes()), format="ttl"
    )


@pytest.fixture(scope="module")
def uses(dumps, everything_real):
    """Each property with the classes of a subject, and those or the datatype of its value."""
    found = set()
    for path in [graph.path for graph in (*dumps, everything_real)] + [
        *RELEASED.glob("*/graph.ttl")
    ]:
        triples, classes = list(parse(path=path)), defaultdict(frozenset)
        for t in triples:
            if t.predicate.value == str(RDF.type):
                classes[t.subject] |= {rdflib.URIRef(t.object.value)}
        for t in triples:
            value = t.object.datatype.value if isinstance(t.object, Literal) else classes[t.object]
            found.add(
                (t.predicate.value, classes[t.subject], value, path.parent.parent == RELEASED)
            )
    return [
        (rdflib.URIRef(p), s, rdflib.URIRef(o) if isinstance(o, str) else o, old)
        for p, s, o, old in found
    ]


def test_no_domain_or_range_gives_a_thing_a_class_that_it_lacks(uses):
    wrong = set()
    for name, subject, value, _ in uses:
        domain, expected = ONTOLOGY.value(name, RDFS.domain), ONTOLOGY.value(name, RDFS.range)
        if domain and domain not in subject:
            wrong.add((name, "domain"))
        if expected not in (None, RDFS.Literal, *([value] if isinstance(value, str) else value)):
            wrong.add((name, "range"))
    assert wrong == set()
    assert len(set(ONTOLOGY.subjects(RDFS.domain))) > 200


def test_schema_org_allows_each_use_but_those_that_the_ontology_lists(shared, uses):
    schema = vocabulary(shared, "schemaorg-30.0-https.ttl.gz")
    above = {s: set(schema.objects(s, RDFS.subClassOf)) for s in schema.subjects(RDFS.subClassOf)}
    above |= {
        s: set(ONTOLOGY.objects(s, RDFS.subClassOf)) for s in ONTOLOGY.subjects(RDFS.subClassOf)
    }
    above[DCAT.Dataset] = set(schema.subjects(OWL.equivalentClass, DCAT.Dataset))

    @cache
    def with_parents(classes):
        return {SDO.Thing, *classes}.union(
            *(with_parents(frozenset(above.get(c, ()))) for c in classes)
        )

    beyond, wrong_values = set(), set()
    for name, subject, value, _ in (use for use in uses if use[0] in SDO and not use[-1]):
        if with_parents(subject).isdisjoint(schema.objects(name, SDO.domainIncludes)):
            beyond.add((name, min(subject, key=lambda one: not one.startswith(K))))
        is_literal = isinstance(value, str)
        kinds = with_parents(
            frozenset([KINDS_OF_LITERAL[value]]) if is_literal else value | {SDO.URL}
        )
        kinds = kinds if is_literal else kinds - {SDO.Text}
        # Of an address alone, such as a cited DOI, the class is not stated.
        ranges = {*schema.objects(name, SDO.rangeIncludes), *ONTOLOGY[name : SDO.rangeIncludes]}
        if value and kinds.isdisjoint(ranges):
            wrong_values.add((name, value))
    assert wrong_values == set()
    assert beyond == {(s, o) for s, o in ONTOLOGY.subject_objects(SDO.domainIncludes) if s in SDO}


def closure(*graphs):
    """Without what OWL RL cannot reason from: labels, and all but one text of each property."""
    graph = rdflib.Graph()
    for s, p, o in (triple for one in graphs for triple in one):
        is_text = isinstance(o, rdflib.Literal)
        if not is_text or (p.startswith(K) and (s, p, None) not in graph):
            graph.add((s, p, rdflib.Literal("") if is_text else o))
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    return graph, list(
        graph.objects(None, rdflib.URIRef("http://www.daml.org/2002/03/agents/agent-ont#error"))
    )


def test_owl_rl_finds_the_examples_consistent_and_makes_no_two_things_one(shared, example):
    data, axioms = rdflib.Graph().parse(example.path), read("ontology/*.ttl")
    graph, errors = closure(data, axioms, vocabulary(shared, "dingo.ttl.gz"))
    assert errors == []
    things = set(data.subjects(RDF.type))
    assert [
        pair for pair in graph.subject_objects(OWL.sameAs) if len(things & set(pair)) == 2
    ] == []
    # A researcher's other addresses become researchers, which is why counts grow.
    others = set(data.objects(None, OWL.sameAs))
    for kind in ONTOLOGY.subjects(RDF.type, OWL.Class):
        assert (
            set(graph.subjects(RDF.type, kind)) - others
            == set(data.subjects(RDF.type, kind)) - others
        )
    members = set(data.subject_objects(TERMS.member))
    assert {(o, s) for s, o in graph.subject_objects(TERMS.memberOf) if s not in others} == members
    assert (
        next(iter(members))[0],
        RDF.type,
        rdflib.URIRef("https://w3id.org/dingo#Grant"),
    ) in graph


def test_owl_rl_notices_a_person_who_is_a_project():
    faulty = rdflib.Graph().parse(data=f"<urn:a> <{K}eradNumber> '1' ; <{K}totalCost> 1 .")
    axioms = rdflib.Graph()
    axioms += (
        t for name in (RDFS.domain, OWL.disjointWith) for t in ONTOLOGY.triples((None, name, None))
    )
    assert "Disjoint" in "".join(closure(faulty, axioms)[1])


def test_no_property_that_ours_stand_under_can_make_things_equal(shared):
    ours = set(read("ontology/*.ttl").objects(None, RDFS.subPropertyOf))
    for graph in [
        ONTOLOGY,
        *(vocabulary(shared, f"{name}.ttl.gz") for name in ("dingo", "frapo", "fabio")),
    ]:
        inverse_functional = set(graph.subjects(RDF.type, OWL.InverseFunctionalProperty))
        functional = set(graph.subjects(RDF.type, OWL.FunctionalProperty))
        assert {p for p in inverse_functional | functional if p in ours or p.startswith(K)} == set()
