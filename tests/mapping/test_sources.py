"""Researcher JSON, JaLC, Crossref and NII's masters."""

import json

import pytest

import kaken2rdf
from tests.support.builders import (
    crossref,
    element,
    fields,
    grant,
    label,
    member,
    product,
    researcher,
)
from tests.support.graphs import BASE, doi, institution, person, project
from tests.support.running import dump


def test_all_real_files_convert_with_nothing_unknown(everything_real):
    report = everything_real.report
    assert (report.unknown_fields, report.warnings) == ({}, [])
    assert [
        report.records[name]
        for name in ("grant-xml", "researcher-json", "jalc-json", "crossref-json")
    ] == [1, 4, 71, 20]
    assert any("doiList" in notice.file for notice in report.skipped_files)


def test_a_side_file_named_directly_is_an_error(shared, tmp_path):
    with pytest.raises(kaken2rdf.InputError, match="Supported: KAKEN grant XML"):
        kaken2rdf.convert(shared / "data/jalc/lists/doiList_10.11473.json", tmp_path / "out.nt")


def test_real_researchers(shared, tmp_path):
    graph = dump(shared / "data/kaken/researchers.json", tmp_path / "out.nt")
    miura = person(30273569)
    assert (graph.count("k:Project"), len(graph.find("?s k:doi ?x"))) == (82, 59)
    assert graph.get(miura, "schema:name|k:reading") == [
        "MIURA Asako@en",
        "ミウラ アサコ",
        "三浦 麻子@ja",
    ]
    assert "畑谷 麻子@ja" in graph.get(miura, "schema:alternateName")
    assert graph.get(miura, "schema:affiliation") == [institution("0014401")]
    assert len(graph.find("?x a k:Affiliation ; k:current true")) == 4
    assert not graph.find("?s k:current true ; k:untilFiscalYear|schema:endDate ?x")
    assert not graph.find("?s schema:author ?x")


def test_real_masters(everything_real):
    graph = everything_real
    section = f"<{BASE}review-section/227>"
    assert graph.get(section, "skos:notation") == ["41010"]
    assert graph.get(section, "skos:broader/skos:notation") == ["41"]
    assert graph.get(institution("0082104"), "k:succeededBy") == [institution(382749)]
    assert len(graph.find('?x k:mextCode "12103"')) == 2
    assert len(graph.find("?s k:niiCode ?x")) == 2849


def test_real_registry_records(everything_real):
    graph, paper = everything_real, doi("10.11163/akanekai.1.23")
    assert graph.get(paper, "schema:alternativeHeadline") == ["～私、できるんです ! ～@ja"]
    assert graph.find(
        '?s schema:name ?x FILTER STRSTARTS(?x, "中学校英語教科書New Prince Readersと")'
    )
    assert graph.get(doi("10.34556/0002000089"), "schema:isPartOf/schema:issn") == ["1340-7686"]
    assert graph.get(doi("10.34556/0002000787"), "k:outputKind") == ["k:output-book"]
    assert graph.get(doi("10.1016/j.advnut.2025.100480"), "k:year") == [2025]
    assert not graph.find("?s k:hasRegistryRecord true ; schema:abstract ?x")


def test_json_and_xml_describe_the_same_project_and_output(build):
    entry = {
        "recordSource": {"id:product:kakenhi": ["7"]},
        "title:main": {"text": "Older title", "lang": "ja"},
        "date:publicationDate": {"commonEra:year": 2019},
    }
    listed = {
        "recordSource": {"id:project:kakenhi": ["KAKENHI-PROJECT-1"]},
        "title": [label("旧題")],
        "role": [{"code:roleInProject:kakenhi": "principal_investigator"}],
    }
    graph = build(
        json.dumps(researcher("10000001", work_product=[entry], work_project=[listed])),
        grant("1", "新題", [member("山田 花子", "10000001")], [product(7, "Title", year=2020)]),
    )
    assert [graph.count(name) for name in ("k:Project", "k:Output", "k:Participation")] == [1, 1, 1]
    assert graph.get(project(1), "schema:name") == ["新題@ja"]
    assert graph.get(project(1), "schema:alternateName") == ["旧題@ja"]
    assert graph.rows("?p ?v ?s", "[] a k:Variant ; k:property ?p ; k:value ?v ; k:source ?s") == [
        ("k:year", 2019, "k:source-kaken-researcher")
    ]


def jalc(content, header=""):
    return element(
        "root", element("header", header) + element("body", fields(site_id="SI/X") + content)
    )


def titled(inside="", **attributes):
    title = element("title_list", element("titles", fields(title="題")))
    return element("content", fields(doi="10.5555/a") + title + inside, **attributes)


def test_jalc_xml_and_json_give_the_same_bytes(build):
    ids = element("journal_id", "9999-9994", type="ISSN", issn_type="print")
    journal = element(
        "content",
        element("journal_id_list", ids + element("journal_id", "reiji", type="JID"))
        + element(
            "journal_title_name_list",
            element("journal_title_name", "例示誌", type="full", lang="ja"),
        )
        + fields(recorded_year="2020-")
        + element("publisher", element("publisher_name", "例示学会", lang="ja")),
        classification="journal",
    )
    creator = element("names", fields(last_name="山田", first_name="花子"), lang="ja")
    creator += element(
        "affiliation", element("affiliation_name", "例示大学", sequence=1, lang="ja")
    )
    creator += element("researcher_id", element("id_code", "10000001", type="ERAD"))
    article = titled(
        element("journal_id_list", ids)
        + element("creator_list", element("creator", creator, sequence=1, type="person"))
        + element("publication_date", fields(year=2024, month="03"))
        + element(
            "relation_list", element("related_content", "10.5555/b", type="DOI", relation="hasPart")
        )
        + element(
            "fund_list",
            element(
                "fund", element("funder_name", "JSPS", lang="en") + fields(award_number="26330145")
            ),
        )
        + element(
            "citation_list", element("citation", fields(original_text="Some book"), sequence=1)
        )
        + fields(url="http://doi.org/10.5555/a", volume=3, date="2024-05-01"),
        classification="article",
    )
    data = {
        "siteId": "SI/X", "site_name": "X", "content_type": "JA", "doi": "10.5555/a", "url": "https://doi.org/10.5555/a",
        "title_list": [{"title": "題"}], "volume": "3", "date": "2024-05-01", "updated_date": "2024-06-01", "article_type": "pub",
        "journal_id_list": [{"journal_id": "99999994", "type": "ISSN", "issn_type": "print"}, {"journal_id": "reiji", "type": "JID"}],
        "journal_title_name_list": [{"journal_title_name": "例示誌", "type": "full", "lang": "ja"}],
        "recorded_year": "2020-", "publisher_list": [{"publisher_name": "例示学会", "lang": "ja"}],
        "creator_list": [{
            "sequence": "1", "type": "person", "names": [{"lang": "ja", "last_name": "山田", "first_name": "花子"}],
            "affiliation_list": [{"sequence": "1", "affiliation_name_list": [{"affiliation_name": "例示大学", "lang": "ja"}]}],
            "researcher_id_list": [{"id_code": "10000001", "type": "ERAD"}],
        }],
        "publication_date": {"publication_year": "2024", "publication_month": "03"},
        "relation_list": [{"content": "https://doi.org/10.5555/b", "type": "DOI", "relation": "hasPart"}],
        "fund_list": [{"funder_name": [{"funder_name": "JSPS", "lang": "en"}], "award_number_group_list": [{"award_number_list": [{"award_number": "26330145"}]}]}],
        "citation_list": [{"sequence": "1", "original_text": "Some book"}],
    }  # fmt: skip
    graph = build(jalc(journal + article, fields(updateDate="20240601120000000")))
    assert graph.bytes == build(json.dumps({"status": "OK", "apiType": "doi", "data": data})).bytes
    assert graph.get(doi("10.5555/a"), "schema:author") == [person(10000001)]
    assert graph.get(doi("10.5555/a"), "k:citedAwardNumber|k:year") == ["26330145", 2024]


@pytest.mark.parametrize(
    ("inside", "kind"),
    [
        (fields(first_page=1), "journal_article"),
        (fields(book_classification="03"), "thesis"),
        (element("geolocation", fields(geolocation_place="Tokyo")), "dataset"),
        (fields(learning_resource_type="slide"), "learning_resource"),
        ("", "other"),
    ],
)
def test_jalc_kind_is_told_from_the_elements(build, inside, kind):
    assert build(jalc(titled(inside))).find("?s k:outputKind/skos:notation ?x") == [kind]


@pytest.mark.parametrize(
    ("flag", "published"), [("allow", ["抄録@ja"]), ("disallow", []), (None, [])]
)
def test_an_abstract_needs_permission(mapped, flag, published):
    graph = mapped(
        jalc(titled(element("abstract_list", fields(abstract="抄録"), third_party_use=flag)))
    )
    assert graph.find('?s ?p ?x FILTER (STR(?x) = "抄録")') == published


def test_crossref_in_each_wrapping(mapped):
    works = [json.loads(crossref(f"10.5555/{n}", "H<sub>2</sub>O at p<0.05")) for n in (1, 2)]
    graph = mapped(json.dumps({"status": "ok", "message": {"total-results": 2, "items": works}}))
    assert graph.get(doi("10.5555/1"), "schema:name") == ["H2O at p<0.05"]
    assert graph.bytes == mapped("\n".join(map(json.dumps, works))).bytes
    assert (
        graph.bytes
        == mapped(*(json.dumps({"status": "ok", "message": work}) for work in works)).bytes
    )


def test_journals_that_share_an_issn_are_one(build):
    graph = build(
        crossref("10.5555/1", ISSN=["9999-9994"]),
        crossref("10.5555/2", ISSN=["9999-9994", "9999-9986"]),
    )
    assert graph.find("?s schema:isPartOf ?x") == [f"<{BASE}journal/9999-9986>"] * 2


@pytest.mark.many_cases
@pytest.mark.parametrize("junk", [None, 7, True, "text", [], [None, [1]], {}, {"x": {}}], ids=repr)
@pytest.mark.parametrize("name", ["researcher-json", "jalc-json", "crossref-json"])
def test_a_json_value_of_the_wrong_type_never_crashes_a_mapping(name, junk):
    from kaken2rdf.mapping.sources import map_record
    from kaken2rdf.reading.records import Record
    from tests.support.every_field import Invented

    record, refused = json.loads(Invented(name).text), []
    holders = [record]
    for holder in holders:
        for key, value in list(holder.items()):
            holder[key] = junk
            try:
                map_record(Record(name, "invented", 1, json.dumps(record).encode()), BASE)
            except kaken2rdf.InputError:
                refused.append(key)
            holder[key] = value
            holders += [value] * isinstance(value, dict)
    assert set(refused) <= {"data", "doi", "DOI"}


def test_an_owner_listed_without_a_number_is_not_a_second_member(mapped):
    role = [{"code:roleInProject:kakenhi": "principal_investigator"}]
    listed = {"person:name": [{"text": "山田 花子", "lang": "ja"}], "role": role}
    sheet = {
        "recordSource": {"id:project:kakenhi": "KAKENHI-PROJECT-1"},
        "member": [listed],
        "role": role,
    }
    graph = mapped(json.dumps(researcher("10000001", "山田 花子", work_project=[sheet])))
    assert len(graph.get(project(1), "k:principalInvestigator")) == 1
    assert graph.get(person(10000001), "k:listedProject") == [project(1)]


def test_each_jalc_article_takes_after_its_own_journal(mapped):
    ids = {
        name: element("journal_id_list", element("journal_id", name, type="JID")) for name in "ab"
    }
    journals = articles = ""
    for name, own in ids.items():
        title = element(
            "journal_title_name_list", element("journal_title_name", f"Journal {name}", type="full")
        )
        journals += element("content", own + title, classification="journal")
        articles += titled(own, classification="article").replace("10.5555/a", f"10.5555/{name}")
    graph = mapped(jalc(journals + articles))
    assert [graph.get(doi(f"10.5555/{name}"), "k:venue") for name in ids] == [
        ["Journal a"],
        ["Journal b"],
    ]


def test_the_order_of_a_funders_names_does_not_matter(mapped):
    names = [
        {"funder_name": "例示財団", "lang": "ja"},
        {"funder_name": "Example Fund", "lang": "en"},
    ]
    works = (
        {"doi": "10.5555/a", "title_list": [{"title": "題"}], "fund_list": [{"funder_name": order}]}
        for order in (names, names[::-1])
    )
    one, other = (mapped(json.dumps({"status": "OK", "apiType": "doi", "data": w})) for w in works)
    assert (one.count("k:Funder"), one.bytes) == (1, other.bytes)


def test_whole_numbers_written_as_floats(mapped):
    as_float = crossref("10.5555/a", issued={"date-parts": [[2023.0, 4.0]]})
    assert mapped(as_float).bytes == mapped(as_float.replace(".0", "")).bytes


def test_jalcs_search_export_never_replaces_its_full_record(build):
    funded = {"fund_list": [{"award_number": "JP99K00001"}], "updated_date": "2020-01-01"}
    full = {"doi": "10.5555/a1", "title_list": [{"title": "題"}], **funded}
    saved = {"doi": "10.5555/a1", "ra_name": "JaLC", "update_date": "20240101"}
    assert build(json.dumps(full), json.dumps(saved)).find("[] k:citedAwardNumber ?x") == [
        "99K00001"
    ]
