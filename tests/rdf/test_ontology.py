"""The ontology, the shapes, the code and the output name the same terms."""

import gzip
import json
import re

import pytest
import rdflib
from lxml import html
from rdflib import DCAT, DCTERMS, OWL, RDF, RDFS, SDO, SH, SKOS, VOID, XSD

from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import K, shorten
from tests.support.builders import (
    costs,
    crossref,
    element,
    fields,
    grant,
    institution_master,
    label,
    member,
    orcid,
    period,
    product,
    researcher,
)
from tests.support.every_field import DOCUMENTED, Invented, kinds_of_record
from tests.support.running import CASES, EXAMPLES, ROOT, dump


def read(*patterns):
    graph = rdflib.Graph()
    for path in (path for pattern in patterns for path in ROOT.glob(pattern)):
        graph.parse(data=path.read_bytes())
    return graph


ONTOLOGY, CODES = read("ontology/kaken2rdf.ttl"), read("ontology/codes.ttl")
TERMS = {str(term) for term in ONTOLOGY.subjects() if term.startswith(K)}
CONCEPTS = {str(term) for term in CODES.subjects()}


def rarities():
    """Records for the terms that need a fault, a conflict or an omission."""
    hidden = element(
        "periodOfAward", element("endDate", "2030-01-01", nondisclosure="true", estimated="true")
    )
    nameless = element("parentAward", fields(title="親"))
    twins = [
        product(1, year="?"),
        product(2, year="?"),
        product(
            3, doi="10.5555/a1", inside=fields(doi="10.5555/a2") + element("parent", id="gone")
        ),
    ]
    split = element(
        "institution",
        element("split_from", element("institution", nii_code="0000001"))
        + element("closed", date="2001-03-31"),
        nii_code="0000002",
    )
    retraction = {"update-to": [{"DOI": "10.5555/a5", "type": "retraction"}]}
    preprint = {"relation": {"is-preprint-of": [{"id-type": "doi", "id": "10.5555/a6"}]}}
    unnumbered = {
        "accn": "id:person:kakenhi**5",
        "name": label("某"),
        "work:project": {"recordSource": {"id:project:kakenhi": "X"}},
    }
    unnumbered["name"]["name:familyName"] = unnumbered["name"]["name:givenName"] = {
        "text": "ボウ",
        "lang": "ja-Kana",
    }
    listed = {
        "attribute:creator:candidate": {"estimated": False, "list": {"person:name": {"text": "某"}}}
    }
    institute = {
        "doi": "10.5555/a3",
        "siteId": "X",
        "creator_list": [{"type": "institute"}],
        "relation_list": [{"content": "a shelf"}],
    }
    institute["journal_id_list"] = [
        {"journal_id": "9999-9994", "issn_type": kind} for kind in ("online", "issn-l")
    ]
    institute["journal_title_name_list"] = [
        {"journal_title_name": "某誌", "type": kind} for kind in ("before", "after")
    ]
    institute["title_list"] = [{"title": "題"}]
    institute["creator_list"][0]["affiliation_list"] = [
        {"affiliation_identifier_list": [{"affiliation_identifier": "0aaaaaa01"}]}
    ]
    return [
        grant(
            1,
            members=[member("某 某")],
            products=twins,
            summary=hidden + costs(1),
            english=period(2, 1),
            body=nameless,
        ),
        grant(
            "23K00002",
            summary=element("awardNumber", "21H00002", participate="2021-2023")
            + period(2024, 2024),
            products=[product(4, "Tumour growth in mice", doi="10.5555/a5")],
        ),
        *(
            crossref(f"10.5555/a{n}", "Moss on old city walls", [("Ann", "Lee")], **more)
            for n, more in enumerate([{}, {}, retraction, preprint], 5)
        ),
        grant(3, summary=element("review_section", "大区分A", niiCode=1)),
        grant(4, summary=element("review_section", "中区分1:思想", niiCode=2)),
        "研究課題/領域番号,研究分野\n98K00001,某分野",
        "研究者番号,姓名,研究成果数\n10000003,某,1",
        institution_master(differences=split),
        *(
            json.dumps(researcher(number, id_orcid=[orcid(9)], work_product=listed))
            for number in ("10000001", "10000002")
        ),
        json.dumps(unnumbered),
        json.dumps(institute),
        element(
            "root",
            element("header", fields(registDate=20200101))
            + element("content", fields(doi="10.5555/a4")),
        ),
    ]


@pytest.fixture(scope="module")
def dumps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("all-terms")
    texts = [[Invented(name, **kind).file for kind in kinds_of_record(name)] for name in DOCUMENTED]
    # Two records of one source are versions of each other, but researchmap's are of several types.
    groups = [[said[n] for said in texts] for n in (0, 1)] + [
        texts[DOCUMENTED.index("researchmap-json")]
    ]
    found = []
    versions = (CASES / "different-works/preprint-versions/cr.jsonl").read_text(encoding="utf-8")
    moved = [(CASES / "office/grants.xml").read_text(encoding="utf-8")]
    namesakes = [
        grant(n, summary=element("category", f"種目{n}"), english=element("category", "Seed"))
        for n in (71, 72)
    ]
    for n, group in enumerate([*groups, [*rarities(), versions, *moved, *namesakes]]):
        for m, text in enumerate(group):
            (folder / f"{n}-{m}").write_text(text, encoding="utf-8")
        found.append(dump([folder / f"{n}-*", EXAMPLES], folder / f"out-{n}.nt"))
    return found


@pytest.fixture(scope="module")
def emitted(dumps):
    return {iri for graph in dumps for iri in iris_in(graph)}


def iris_in(graph):
    text = graph.bytes.decode()
    return set(re.findall(r"<([^ <>]+)>", re.sub(r'"(?:[^"\\]|\\.)*"', "", text)))


def test_what_is_emitted_is_declared_and_the_reverse(emitted):
    assert {iri for iri in emitted if iri.startswith(K)} - CONCEPTS == TERMS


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
    properties = set(map(rdflib.URIRef, TERMS)) - set(ONTOLOGY.subjects(RDF.type, OWL.Class))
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
    assert {shorten(term) for term in TERMS - set(map(str, classes))} == {
        n for n in model.properties() if n[:2] == "k:"
    }


def test_outside_terms_exist(shared, emitted):
    files = {
        "https://schema.org/": "schemaorg-30.0-https.ttl.gz",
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
