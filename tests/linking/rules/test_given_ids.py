"""What the user states: tables of identifiers, and guesses that they confirm."""

import json

import pytest

import kaken2rdf
from tests.support.builders import (
    adoption,
    crossref,
    grant,
    grants,
    institution_master,
    member,
    orcid,
    orcid_record,
    product,
    researcher,
    ror,
)
from tests.support.graphs import doi, institution, person, redirects
from tests.support.reviews import as_csv, open_rows, review

AKARI, ID = person("90000001"), f"<https://orcid.org/{orcid(1)}>"
MEMBERS = [member("Kitamori Akari", "90000001"), member("天野 蓮", "00900002", sequence=2)]
GRANT = grant(1, members=MEMBERS, products=[product(1, doi="10.5555/a1")])
PAPER = crossref("10.5555/a1", authors=[("Akari", "Kitamori", orcid(1))])
ROR = "<https://ror.org/0zzzzzz01>"


def test_the_usual_headings_and_a_spreadsheets_habits(build):
    table = (
        "No.,e-Rad研究者番号,ORCID iD,researchmap URL,J-GLOBAL ID,備考\n"
        f"1,900002,{orcid(2).replace('-', ' ')},https://researchmap.jp/ren/misc,未登録,秘密\n"
        "2,9000-0001,-,なし,200901012345678901,\n3,,,,,合計\n"
    )
    graph = build(GRANT, table)
    assert graph.get(person("00900002"), "k:orcid|k:researchmapId") == [orcid(2), "ren"]
    assert graph.get(AKARI, "k:orcid|k:researchmapId|k:jglobalId") == ["200901012345678901"]
    assert "k:source-user-table" in graph.get(AKARI, "k:source")
    assert (graph.report.warnings, "秘密" in graph.bytes.decode()) == ([], False)


def test_a_tables_id_makes_an_author_the_member(build):
    graph = build(GRANT, PAPER, f"研究者番号,ORCID\n90000001,{orcid(1)}\n")
    assert graph.get(doi("10.5555/a1"), "schema:author") == [AKARI]
    assert (graph.count("k:Researcher"), graph.find("[] k:probableOrcid ?x")) == (2, [])


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (f"90000001,{orcid(1)[:-1]}0,", "right check digit"),
        (f"9.00E+07,{orcid(1)},", "not a researcher number"),
        ("90000001,,200901012345678000", "kept as text"),
    ],
)
def test_a_bad_cell_is_loud_with_its_row(mapped, row, cause):
    graph = mapped(f"研究者番号,ORCID,J-GLOBAL\n{row}\n")
    [warning] = graph.report.warnings
    assert (warning.line, cause in warning.message) == (2, True)
    assert "given_person_id" not in graph.tables


@pytest.mark.parametrize(
    ("source", "more_rows", "cause"),
    [
        (researcher("90000001", id_orcid=[orcid(3)]), "", f"a source gives this person {orcid(3)}"),
        (researcher("90000009", id_orcid=[orcid(1)]), "", "a source gives it to 90000009"),
        (orcid_record(1, "Bruno Valdecker"), "", "its ORCID record has the name Bruno Valdecker"),
        (researcher("90000009"), f"90000009,{orcid(1)}\n", "line 3 gives it to 90000009"),
    ],
)
def test_a_clash_is_loud_with_its_row_and_the_id_is_left_out(build, source, more_rows, cause):
    graph = build(GRANT, json.dumps(source), f"研究者番号,ORCID\n90000001,{orcid(1)}\n{more_rows}")
    message = graph.report.warnings[0].message
    assert f"input-2, line 2: {orcid(1)} is left out" in message
    assert message.endswith(cause)
    assert orcid(1) not in graph.get(AKARI, "k:orcid|k:disputedIdentifier")


@pytest.mark.parametrize(("name", "ids"), [("Akari Kitamori", []), ("Ren Amano", [orcid(1)])])
def test_a_name_in_kanji_gets_no_id_whose_record_names_another_member(build, name, ids):
    graph = build(
        GRANT, json.dumps(orcid_record(1, name)), f"研究者番号,ORCID\n900002,{orcid(1)}\n"
    )
    assert graph.get(person("00900002"), "k:orcid") == ids
    assert len(graph.report.warnings) == 1 - len(ids)


def test_an_orcid_id_is_no_permalink(build):
    graph = build(GRANT, f"研究者番号,researchmap\n90000001,{orcid(1)}\n")
    assert graph.get(AKARI, "k:researchmapId") == []
    assert [warning.kind for warning in graph.report.warnings] == ["bad-identifier"]


def test_a_researchmap_member_id_does_not_clash_with_a_permalink(build):
    record = json.dumps(researcher("90000001", id_person_researchmap=["R000000001"]))
    graph = build(record, "研究者番号,パーマリンク\n90000001,akari\n")
    assert (graph.get(AKARI, "k:researchmapId"), graph.report.warnings) == (
        ["R000000001", "akari"],
        [],
    )


def test_a_confirmed_id_and_author_are_facts_and_the_person_is_one(build):
    before = build(GRANT, PAPER)
    assert before.count("k:Researcher") == 3
    graph = build(GRANT, PAPER, as_csv(review(before, author_orcid="same", author_name="same")))
    assert (graph.count("k:Researcher"), graph.report.warnings) == (2, [])
    assert graph.get(AKARI, "k:orcid") == [orcid(1)]
    assert graph.get(AKARI, "owl:sameAs") == graph.get(AKARI, "k:probableOrcid") == [ID]
    assert graph.get(doi("10.5555/a1"), "schema:author") == [AKARI]
    assert (redirects(graph)[ID], open_rows(graph)) == (AKARI, [])
    rows = kaken2rdf.query("identifier-coverage", graph.path)
    counts = {r["identifier"]: r["having"] for r in rows if r["things"] == "researchers"}
    assert (counts["ORCID (stated)"], counts["ORCID (probable)"]) == (1, 0)
    assert kaken2rdf.validate(graph.path).violations == 0


@pytest.mark.parametrize("number", [None, "90000001"])
def test_a_confirmed_id_follows_a_member_who_had_no_number(build, number):
    def record(number):
        leader = member("Kitamori Akari", number)
        return grant(1, members=[leader], products=[product(1, doi="10.5555/a1")])

    decided = as_csv(review(build(record(None), PAPER), author_orcid="same"))
    graph = build(record(number), PAPER, decided)
    assert (
        graph.find("?x a k:Researcher") == graph.find("[] k:member ?x") == [AKARI if number else ID]
    )
    assert (graph.find("[] k:orcid ?x"), graph.report.warnings) == ([orcid(1)], [])


def test_a_confirmed_author_and_ror_id_are_stated_beside_the_guess(build):
    inputs = (
        adoption(1, 2021, members=MEMBERS, products=[product(1, author="天野蓮")]),
        json.dumps(ror("0zzzzzz01", "例示大学")),
    )
    graph = build(*inputs, as_csv(review(build(*inputs), author_name="same", ror_name="same")))
    assert graph.find("[] schema:author ?x") == graph.find("[] k:probableAuthor ?x")
    assert graph.find("[] schema:author ?x") == [person("00900002")]
    assert graph.find("[] k:ror ?x") == graph.find("[] k:probableRor ?x") == [ROR]


MASTER = institution_master(
    ("0012301", "12301", "例示大学", 1990, None),
    ("0022701", "22701", "再興大学", 1990, 2004),
    ("0022604", "22604", "再興大学", 2020, None),
)


@pytest.mark.parametrize(
    "row", ["国立大学法人例示大学,", ",0012301", ",12301", "Any English name,12301"]
)
def test_an_institution_is_found_by_its_name_or_code(build, row):
    graph = build(adoption(1, 2021), MASTER, f"機関名,機関コード,ROR ID\n{row},0zzzzzz01\n")
    assert (graph.get(institution("0012301"), "k:ror"), graph.report.warnings) == ([ROR], [])
    for engine in ("tables", "sparql"):
        params = {"institution": "ror.org/0zzzzzz01"}
        assert len(kaken2rdf.query("projects", graph.path, params=params, engine=engine)) == 1


@pytest.mark.parametrize(
    ("rows", "cause", "stated"),
    [
        ("再興大学,,0zzzzzz01", "several institutions fit", []),
        ("例示大学,22604,0zzzzzz01", "two institutions", []),
        ("例示大学,,0zzzzzz01\n,12301,0zzzzzz02", "another id", []),
        ("例示大学,,0zzzzzz01", "the name is that of <https://ror.org/0zzzzzz09>", [ROR]),
    ],
)
def test_a_ror_id_that_clashes_is_loud_with_its_row(build, rows, cause, stated):
    guess = json.dumps(ror("0zzzzzz09", "例示大学"))
    graph = build(grants(adoption(1, 2021)), MASTER, guess, f"機関名,機関コード,ROR\n{rows}\n")
    assert "input-3, line 2: " in graph.report.warnings[0].message
    assert cause in graph.report.warnings[0].message
    assert graph.find("[] k:ror ?x") == stated
    assert len(graph.find("[] k:ror|k:probableRor ?x")) == 1
