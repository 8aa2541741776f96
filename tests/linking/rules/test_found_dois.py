"""DOIs from the candidates that a search saved, and from the user's table."""

import json

import openpyxl
import pytest

import kaken2rdf
from kaken2rdf.mapping.doi.candidates import LIST_KEYS
from tests.support.builders import crossref, grant, grants, member, orcid, product
from tests.support.every_field import Invented
from tests.support.graphs import BASE, doi, person, project, redirects
from tests.support.reviews import as_csv, open_rows, review
from tests.support.running import cli

TITLE = "Moss growth on invented roofs"
PLACE = {"container-title": ["Invented Letters"], "volume": "3", "page": "5-9"}
ENTRY, MOSS = f"{BASE}output/1", doi("10.5555/moss")


def entry(number=1, title=TITLE, **fields):
    details = {"author": "Kitamori A", "journalTitle": "Inv. Lett.", "year": 2023}
    return product(number, title, **details | fields)


def reported(*products):
    return grant(1, members=[member("Kitamori Akari", "90000001")], products=products or [entry()])


def work(name="moss", title=TITLE, **keys):
    authors = [("Akari", "Kitamori", orcid(1))]
    return json.loads(crossref(f"10.5555/{name}", title, authors, **PLACE | keys))


def candidates(*works, registry="crossref"):
    return json.dumps({LIST_KEYS[registry]: works})


def table(*rows):
    return "output,title,foundDoi\n" + "".join(f"{iri},any title,{doi}\n" for iri, doi in rows)


def coverage(graph):
    answers = [
        list(kaken2rdf.query("identifier-coverage", graph.path, engine=engine))
        for engine in ("tables", "sparql")
    ]
    assert answers[0] == answers[1]
    [row] = [row for row in answers[0] if row["things"] == "journal articles"]
    return {name: row[name] for name in ("total", "reported", "found", "unreviewed")}


def test_a_match_brings_its_record_and_has_a_rule_and_a_row_in_the_review(build):
    graph = build(reported(), candidates(work(), work("other", "Lichen on invented walls")))
    assert graph.find("?x a k:Output") == [MOSS]
    assert graph.get(MOSS, "k:reportedFor") == [project(1)]
    assert graph.rows("?a ?b", f"{MOSS} k:hasRegistryRecord ?a ; k:doiReported ?b") == [
        (True, False)
    ]
    assert graph.get(person("90000001"), "k:probableOrcid") == [f"<https://orcid.org/{orcid(1)}>"]
    assert redirects(graph)[f"<{ENTRY}>"] == MOSS
    [row] = [row for row in open_rows(graph) if row["rule"] == "found-doi"]
    assert row["evidence"].endswith("(agrees in title, authors, venue, year)")


def test_a_candidate_that_matches_nothing_changes_no_byte(build):
    every_field = [
        candidates(json.loads(Invented(f"{registry}-json").file), registry=registry)
        for registry in LIST_KEYS
    ]
    near_miss, untitled = work(volume="4"), work("untitled") | {"title": []}
    record = reported(entry(volume=3))
    graph = build(record, candidates(near_miss, untitled), *every_field)
    assert graph.bytes == build(record).bytes
    assert graph.report.unresolved == {"doubtful-candidate": 1}


def test_of_two_candidates_that_fit_equally_neither_is_taken(build):
    graph = build(reported(), candidates(work(), work("twin", page="50-59")))
    assert graph.find("[] k:doi ?x") == []
    graph = build(reported(entry(pages="5-9")), candidates(work(), work("twin", page="50-59")))
    assert graph.find("[] k:doi ?x") == ["10.5555/moss"]


def test_a_candidate_never_replaces_a_reported_doi_or_a_fetched_record(build):
    graph = build(reported(entry(doi="10.5555/own")), candidates(work()))
    assert graph.rows("?doi ?flag", "[] k:doi ?doi ; k:doiReported ?flag") == [
        ("10.5555/own", True)
    ]
    records = reported(entry(doi="10.5555/moss")), json.dumps(work(publisher="Later"))
    assert build(*records, candidates(work(publisher="Earlier"))).bytes == build(*records).bytes


def test_the_entries_of_one_work_all_follow_and_keep_their_links(build):
    records = grants(
        reported(entry(volume=3)), grant(2, products=[entry(2, volume=3), entry(3, volume=9)])
    )
    graph = build(records, candidates(work()))
    assert graph.get(MOSS, "k:reportedFor") == [project(1), project(2)]
    assert set(graph.find("?x k:mergedEntry|k:possibleDuplicate []")) == {MOSS}
    assert graph.get(MOSS, "k:possibleDuplicate") == [f"<{BASE}output/3>"]


@pytest.mark.parametrize(("word", "dois"), [("different", []), ("same", ["10.5555/moss"])])
def test_a_found_doi_is_rejected_or_confirmed(build, word, dois):
    inputs = reported(), candidates(work())
    graph = build(*inputs, as_csv(review(build(*inputs), found_doi=word)))
    assert (graph.find("[] k:doi ?x"), graph.report.warnings) == (dois, [])
    assert graph.count("k:Output") == 1
    assert "found-doi" not in [row["rule"] for row in open_rows(graph)]


def test_a_given_doi_is_a_fact_that_is_not_up_for_review(build):
    graph = build(reported(), table((ENTRY, "https://doi.org/10.5555/A<1>/full"), (ENTRY, "なし")))
    assert graph.find("[] k:doi ?x") == ["10.5555/a<1>"]
    assert graph.find("[] k:property k:mergedEntry ; k:rule ?x") == ["k:rule-user-table"]
    assert ([row["rule"] for row in open_rows(graph)], graph.report.warnings) == (
        ["author-initial"],
        [],
    )


@pytest.mark.parametrize(
    ("products", "rows", "causes"),
    [
        ([entry(doi="10.5555/own")], [(ENTRY, "10.5555/new")], ["a source gives the output"]),
        ([entry()], [(ENTRY, "10.5555/new"), (ENTRY, "10.5555/newer")], ["another row"] * 2),
        ([entry(1, "Tumour dynamics in mice")], [(ENTRY, "10.5555/moss")], ["it is the DOI of"]),
        (
            [entry(), entry(2, "Tumour dynamics in mice")],
            [(ENTRY, "10.5555/new"), (f"{BASE}output/2", "10.5555/new")],
            ["another row gives it to"] * 2,
        ),
        (
            [entry(1, "屋根の苔の生育について", volume=3)],
            [(ENTRY, "10.5555/moss")],
            ["it is the DOI of"],
        ),
        (
            [entry(1, "ヒト静止立位の重心動揺"), entry(2, "足裏への刺激が静止立位に及ぼす影響")],
            [(ENTRY, "10.5555/new"), (f"{BASE}output/2", "10.5555/new")],
            ["another row gives it to"] * 2,
        ),
    ],
)
def test_a_given_doi_that_clashes_is_loud_with_its_row(build, products, rows, causes):
    graph = build(reported(*products), table(*rows), json.dumps(work(volume="99", issued={})))
    assert graph.find("[] k:rule k:rule-user-table ; k:subject ?x") == []
    assert len(graph.report.warnings) == len(causes)
    for line, (warning, cause) in enumerate(zip(graph.report.warnings, causes, strict=True), 2):
        assert f"input-1, line {line}: " in warning.message
        assert cause in warning.message


def test_a_given_doi_is_checked_against_a_candidate_too(build):
    record = reported(entry(), entry(2, "Tumour dynamics in mice"))
    graph = build(record, candidates(work()), table((f"{BASE}output/2", "10.5555/moss")))
    assert graph.find("?x a k:Output") == [MOSS, f"<{BASE}output/2>"]
    assert [warning.kind for warning in graph.report.warnings] == ["clashing-identifier"]


def test_a_given_doi_may_have_a_translated_title(build):
    graph = build(
        reported(entry(1, "屋根の苔の生育について")),
        table((ENTRY, "10.5555/moss")),
        json.dumps(work()),
    )
    assert (graph.find("?x a k:Output"), graph.report.warnings) == ([MOSS], [])


def test_a_doi_that_was_taken_back_is_no_redirect_and_no_new_output(build, tmp_path):
    before = build(reported(), candidates(work()))
    assert coverage(before) == {"total": 1, "reported": 0, "found": 1, "unreviewed": 1}
    after = build(reported(), previous=before.path)
    assert MOSS not in redirects(after)
    assert kaken2rdf.diff(before.path, after.path, tmp_path / "changes.csv").changes == {}


def test_a_row_without_a_doi_or_an_output_changes_nothing(build):
    graph = build(reported(), table((ENTRY, "10.55/broken"), (f"{BASE}output/9", "10.5555/a")))
    assert [(w.kind, w.line) for w in graph.report.warnings] == [("bad-identifier", 2)]
    assert (graph.report.unresolved, graph.find("[] k:doi ?x")) == ({"row-not-in-graph": 1}, [])


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_the_sheet_of_missing_dois_is_filled_in_and_read_back(build, tmp_path, ending):
    record, sheet = (
        reported(entry(), entry(2, "A talk", kind="presentation")),
        tmp_path / f"d.{ending}",
    )
    cli("query", "missing-dois", build(record).path, "--lang", "ja", "-o", sheet)
    if ending == "csv":
        sheet.write_bytes(sheet.read_bytes().replace(b"\n,", b"\n10.5555/typed,"))
    else:
        book = openpyxl.load_workbook(sheet)
        book.worksheets[0]["A2"] = "https://doi.org/10.5555/typed"
        book.save(sheet)
    graph = build(record, sheet.read_bytes())
    assert (graph.find("[] k:doi ?x"), graph.report.warnings) == (["10.5555/typed"], [])
    assert coverage(graph) == {"total": 1, "reported": 0, "found": 1, "unreviewed": 0}
