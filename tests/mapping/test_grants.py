"""Grant XML: the real record, and the forms that real records are reported to take."""

import json

import pytest

import kaken2rdf
from tests.support.builders import (
    CO,
    PI,
    costs,
    element,
    fields,
    grant,
    grants,
    member,
    member_row,
    period,
    product,
)
from tests.support.graphs import Dump, institution, person, project
from tests.support.running import cli, dump

P = project("1")


def test_real_record_through_the_command_line(real_grant, tmp_path):
    run = cli(
        "convert",
        real_grant,
        "-o",
        tmp_path / "out.ttl",
        "--strict",
        "--report",
        tmp_path / "r.json",
    )
    graph, it = Dump(tmp_path / "out.ttl"), project("19KK0341")
    assert (run.returncode, run.out) == (0, "")
    assert "Output 14" in run.err
    assert graph.find("?x a k:Project") == [it]
    assert graph.get(it, "k:startFiscalYear|k:endFiscalYear") == [2021, 2024]
    assert graph.rows("?s ?p", "?s ?p 14820000 FILTER (?p != schema:value)") == [
        (it, "k:totalCost")
    ]
    assert (
        graph.find("?x a k:Researcher")
        == graph.get(it, "k:principalInvestigator")
        == [person(60746486)]
    )
    assert (
        graph.find("?x a k:Institution")
        == graph.get(it, "k:leadInstitution")
        == [institution(382749)]
    )
    assert graph.get(institution(382749), "k:niiCode") == ["382749"]
    assert (
        graph.count("k:Output"),
        len(graph.find("?s k:doi ?x")),
        len(graph.find("?s k:year ?x")),
    ) == (14, 5, 14)
    assert graph.get(it, "k:collaboration/schema:endDate") == ["2023-02-21"]
    assert not graph.find("?x a k:Collaboration, k:Output")
    assert not [text for text in graph.find("?s ?p ?x") if "\n" in str(text) or "  " in str(text)]
    report = json.loads((tmp_path / "r.json").read_bytes())
    assert (report["unknown_fields"], report["warnings"], report["triples"]) == (
        {},
        [],
        len(graph.store),
    )


def test_to_graph_gives_the_same_triples(real_grant, tmp_path):
    import rdflib

    written = dump(real_grant, tmp_path / "out.ttl")
    assert set(kaken2rdf.to_graph(real_grant)) == set(rdflib.Graph().parse(written.path))


def test_members_found_only_in_english_or_only_in_the_list_count(mapped):
    graph = mapped(
        grant(
            "1",
            members=[member("山田 花子", "10000001"), member("鈴木 次郎", role=CO, sequence=2)],
            english=member("SUZUKI Jiro", role=CO, sequence=2)
            + member("SMITH Ann", role=CO, sequence=3),
            rows=[
                member_row("M1", "佐藤 一郎", "10000002", CO, fiscalYear=1990),
                member_row("M2", "鈴木　次郎", role=CO, fiscalYear=1990),
                member_row("M3", "鈴木 次郎", role=CO, fiscalYear=1991),
            ],
        )
    )
    assert len(graph.get(P, "k:member")) == len(graph.get(P, "k:participation")) == 4
    jiro = '?part k:researcher [ schema:name "SUZUKI Jiro"@en, "鈴木 次郎"@ja ] ; k:activeYear ?x'
    assert graph.find(jiro) == [1990, 1991]


def test_namesakes_without_numbers_stay_apart(mapped):
    twins = [member("鈴木 次郎", role=CO, sequence=n) for n in (1, 2)]
    assert (
        mapped(grant("1", members=twins), grant("2", members=twins[:1])).count("k:Researcher") == 3
    )


def test_different_numbers_at_one_place_are_two_people(mapped):
    graph = mapped(
        grant("1", members=[member("山田 花子", "10000001")], english=member("SATO I", "10000002"))
    )
    assert graph.get(person(10000001), "schema:name") == ["山田 花子@ja"]


def test_bad_values_are_warned_of_and_kept_as_text(build):
    graph = build(
        grant(
            "1",
            members=[member("山田 花子", "2033+220")],
            products=[product(1, doi="in press", year="20XX", issn="1234-5678")],
            summary=costs("many"),
        )
    )
    assert graph.report.warning_counts == {"bad-value": 5}
    assert set(graph.find("?s k:unparsedText ?x")) == {
        "2033+220",
        "in press",
        "20XX",
        "1234-5678",
        "many",
    }
    assert not graph.find("?s k:eradNumber|k:doi|k:year|k:issn|k:totalCost ?x")
    assert graph.count("k:Researcher") == 1
    assert kaken2rdf.validate(graph.path).violations == 0


def test_unknown_fields_are_counted_and_unknown_codes_kept(mapped):
    odd = element("projectStatus", statusCode="paused", colour="red") + "<novel><a/></novel>" * 2
    graph = mapped(
        grants(grant("1", summary=odd)).replace("<totalResults>", "<took>3</took><totalResults>")
    )
    assert graph.report.unknown_fields == {
        "grantAward/summary/novel": 2,
        "grantAward/summary/projectStatus/@colour": 1,
        "grantAwards/took": 1,
    }
    assert graph.get(P, "k:status/skos:notation") == ["paused"]


def test_markup_inside_a_title_keeps_its_words(mapped):
    assert mapped(grant("1", title="X").replace(">X<", ">CO<sub>2</sub>の研究<")).get(
        P, "schema:name"
    ) == ["CO2の研究@ja"]


@pytest.mark.parametrize(
    ("stated", "years"),
    [
        (
            element("periodOfAward", fields(startDate="2020-04-01", endDate="2023-03-31")),
            [2020, 2022],
        ),
        (
            element("periodOfAward", searchStartFiscalYear=1985, searchEndFiscalYear=1987),
            [1985, 1987],
        ),
        (period("２０２０", "２０２１"), [2020, 2021]),
    ],
)
def test_period_in_each_form(mapped, stated, years):
    assert mapped(grant("1", summary=stated)).get(P, "k:startFiscalYear|k:endFiscalYear") == years


def test_an_undisclosed_end_is_withheld_from_every_source(build):
    hidden = element("endDate", "2031-03-31", nondisclosure="true")
    until = {"fiscal:year": {"commonEra:year": "2030"}}
    other = {
        "id:person:erad": ["10000001"],
        "work:project": [
            {"recordSource": {"id:project:kakenhi": "KAKENHI-PROJECT-1"}, "until": until}
        ],
    }
    graph = build(
        grant("1", summary=element("periodOfAward", hidden, searchEndFiscalYear=2030)),
        json.dumps(other),
    )
    assert graph.get(P, "k:endUndisclosed") == [True]
    assert not {2030, "2031-03-31"} & set(graph.find("?s ?p ?x"))


def test_only_one_allocated_amount_is_the_total(mapped):
    def yearly(sequence, planned):
        amount = element(
            "awardAmount", fields(totalCost=70), sequence=1, fiscalYear=2020, planned=planned
        )
        return element("awardAmountList", amount, sequence=sequence, parentId="KAKENHI-PROJECT-1")

    both = costs(500, planned="true") + costs("1,300", 1000, 300, sequence=2, planned="false")
    graph = mapped(
        grant(
            "1",
            summary=both,
            english=both,
            body=yearly(1, "true") + yearly(2, "false") + yearly(3, "false"),
        )
    )
    assert graph.find("?s k:totalCost ?x") == [1300]
    assert graph.get(P, "k:yearlyAmount/k:amountTotal") == [70]
    assert graph.get(P, "k:otherAmount/k:amountTotal") == [500, 70, 70]


def test_a_foreign_currency_is_not_summed_as_yen(mapped):
    dollars = fields(convertedJpyTotalCost=1500) + element(
        "unit", fields(originalValue="$", normalizedValue="USD")
    )
    graph = mapped(grant("1", summary=costs(10, 8, 2, dollars)))
    assert graph.get(P, "k:totalCost|k:directCost") == [1500]


def test_the_first_institution_leads_and_only_the_lowest_field_classifies(mapped):
    hosts = element("institution", "乙大学", niiCode="0000002", sequence=2) + element(
        "institution", "甲大学", niiCode="0000001", sequence=1
    )
    levels = "".join(
        element("field", name, sequence=1, path=path, niiCode=int(path[-6:]))
        for name, path in (("文学", "000001"), ("哲学", "000001000002"))
    )
    graph = mapped(grant("1", summary=hosts + levels))
    assert (graph.get(P, "k:leadInstitution"), len(graph.get(P, "k:institution"))) == (
        [institution("0000001")],
        2,
    )
    assert graph.get(P, "k:field/skos:prefLabel") == ["哲学@ja"]
    assert graph.get(P, "k:field/skos:broader/skos:prefLabel") == ["文学@ja"]


KINDS = (
    "journal_article presentation symposium book press award other note patent publication database"
)


def test_all_twelve_product_types(build):
    kinds = [*KINDS.split(), "jointInternational"]
    graph = build(grant("1", products=[product(n, kind=kind) for n, kind in enumerate(kinds)]))
    assert graph.find("?s k:outputKind/skos:notation ?x") == sorted(KINDS.split())
    assert (graph.count("k:Collaboration"), graph.count("schema:Book"), graph.report.warnings) == (
        1,
        1,
        [],
    )


def test_a_ja_tag_on_english_is_dropped_not_changed(mapped):
    graph = mapped(
        grant("1", products=[product(1, None, inside=element("title", "Rice", xml_lang="ja"))])
    )
    assert graph.find("?s a k:Output ; schema:name ?x") == ["Rice"]


def test_the_later_version_wins_whole(build):
    old = grant(
        "1",
        "旧題",
        [member("山田 花子", "10000001"), member("佐藤 一郎", "10000002", CO)],
        [product(1)],
        summary=costs(100),
    )
    new = grant(
        "1",
        "新題",
        [member("山田 花子", "10000001", PI)],
        summary=costs(200),
        modified="2025-01-01T00:00:00Z",
    )
    assert build(old, new).bytes == build(new, old, old).bytes == build(new).bytes


def test_no_text_leaves_out_paragraphs_only(real_grant, tmp_path):
    graph = dump(real_grant, tmp_path / "out.nt", no_text=True)
    assert not graph.find("?s schema:text|schema:abstract ?x")
    assert len(graph.find("?s schema:keywords ?x")) == 5


def test_base_iri_moves_only_minted_nodes(build):
    graph = build(
        grant("1", members=[member("山田 花子", "10000001")], products=[product(7)]),
        base_iri="https://example.org/研究",
    )
    assert graph.find(f"?x k:reportedFor {P}") == ["<https://example.org/研究/output/7>"]
    assert b"kaken2rdf/id/" not in graph.bytes


@pytest.mark.parametrize(("english", "people"), [("SMITH John", 2), ("SATO Ichiro", 1)])
def test_a_number_in_one_language_only_needs_the_names_to_agree(mapped, english, people):
    japanese = member("佐藤 一郎", "10000001", kana="サトウ イチロウ")
    graph = mapped(grant("1", members=[japanese], english=member(english)))
    assert len(graph.get(P, "k:member")) == people


def test_a_number_given_only_in_the_list_does_not_double_a_member(mapped):
    rows = [member_row("M", "山田 花子", "10000001")]
    graph = mapped(grant("1", members=[member("山田 花子")], rows=rows))
    assert graph.get(P, "k:principalInvestigator") == [person(10000001)]


def test_an_end_withheld_in_one_language_is_withheld_everywhere(build):
    hidden, open_ = (
        element("periodOfAward", element("endDate", "2031-03-31", nondisclosure=flag))
        for flag in ("true", None)
    )
    years = element("grantList", element("grant", open_, id="G", fiscalYear=2028))
    graph = build(grant("1", summary=hidden, english=open_, body=years))
    assert not {2030, "2031-03-31"} & set(graph.find("?s ?p ?x"))
