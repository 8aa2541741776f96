"""A mistake in SPARQL has its line, its column and a plain sentence."""

import pytest
from pyoxigraph import Store

import kaken2rdf
from kaken2rdf.querying.questions import portable
from kaken2rdf.querying.syntax import mistake_in
from kaken2rdf.querying.vocabulary import misspelt_terms
from tests.support.running import cli


def mistake(query):
    with pytest.raises(SyntaxError) as error:
        Store().query(query)
    return mistake_in(query, error.value)


@pytest.mark.parametrize(
    ("marked", "said"),
    [
        ("SELECT * { ?s ▶foaf:name ?o }", "the prefix foaf: is not declared"),
        ("SELECT * {\n ?s ?p ?o\n ▶?a ?b ?c }", "full stop may be missing"),
        ("SELECT * ▶{ ?s ?p ?o ", "never closed"),
        ("SELECT * { ?s ?p ?o }▶}", "closes nothing"),
        ("SELECT * { FILTER (1 ▶}", "a ( is still open"),
        ('SELECT * { ?s ?p ▶"abc }', "quotation mark is not closed"),
        ("SELECT * {▶　?s ?p ?o }", "full-width"),
        ("SELECT * { ?s ?p ▶“a” }", "half-width"),
        ("SELECT * { ?s ?p ▶大阪大学 }", "needs quotation marks"),
        ("SELECT * { ?s ?p ▶<a> }", "whole IRI"),
        ("SELECT * { ?s ?p ▶}", "something is missing"),
        ("SELECT ?s▶, ?p { ?s ?p ?o }", ", is not expected"),
        ("SELECT * { ?s ?p ?o BIND (1 AS ?o) ▶}", "already has a value"),
        ("▶SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o }", "GROUP BY"),
        ('SELECT * { ?s ?p "日本"@ja, 1.5 FILTER (?a>=3&&?b || 1) } ▶LIMT 3', "LIMT is not"),
        ("SELECT * { } LIMIT▶", "ends too early"),
    ],
)
def test_the_place_and_the_cause(marked, said):
    found = mistake(marked.replace("▶", ""))
    assert (found.at, said in found.cause) == (marked.index("▶"), True), found


@pytest.mark.parametrize("name", portable())
def test_nothing_in_a_bundled_query_is_blamed_for_a_later_slip(name):
    query = portable()[name].query
    assert mistake(query + "LIMT 3").at == len(query)


def test_the_command_line_in_both_languages(example):
    asked = ("query", "SELECT * { ?s k:year ?o .\n  ?s x:year ?o }", example.path)
    assert "line 2: at column 6, the prefix x: is not declared" in cli(*asked).err
    assert "の2行目：6文字目：接頭辞 x: が宣言されていません" in cli(*asked, "--lang", "ja").err


def test_the_usual_prefixes_need_no_declaration_on_any_source(example, server):
    text = "SELECT (COUNT(?s) AS ?n) { ?s a k:Project OPTIONAL { ?s rdfs:label ?label } }"
    kaken2rdf.load(example.path, server.store, graph="urn:prefixes", replace=True)
    remote = kaken2rdf.query(text, server.query, graph="urn:prefixes")
    assert list(remote) == list(kaken2rdf.query(text, example.path)) == [{"n": 8}]


@pytest.mark.parametrize(
    ("term", "guess"),
    [
        ("k:principleInvestigator", "k:principalInvestigator"),
        ("<https://w3id.org/kaken2rdf/ontology#totalcost>", "k:totalCost"),
        ("schema:birthDate", None),
        ("dcterms:titel", "dcterms:title"),
        ("schema:datePublishd", "schema:datePublished"),
        ("k:principalInvestigator/schema:name", None),
    ],
)
def test_a_misspelt_term_gets_a_hint(example, term, guess):
    hints = kaken2rdf.query(f"SELECT * {{ ?s {term} ?o }}", example.path).hints
    assert [hint.rpartition(" ")[2] for hint in hints] == ([f"{guess}?"] if guess else [])


def test_no_bundled_query_looks_misspelt():
    assert [hint for one in portable().values() for hint in misspelt_terms(one.query)] == []
