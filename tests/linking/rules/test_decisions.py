"""The query `review`, filled in and saved as people do, overrules the rules."""

import pytest

import kaken2rdf
from tests.linking.rules.test_same_work import PAPER, apart
from tests.support.builders import crossref, grant, member, product
from tests.support.graphs import BASE
from tests.support.reviews import as_csv, as_workbook, review
from tests.support.running import cli, dump


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("save", "word"),
    [
        (as_csv, "different"),
        (lambda rows: as_csv(rows, "cp932"), "異なる"),
        (lambda rows: as_csv(rows, "utf-16", "\t"), " Different "),
        (as_workbook, "違う"),
    ],
    ids=["utf-8", "cp932", "unicode text", "xlsx"],
)
def test_a_merge_is_undone_run_after_run(build, save, word):
    records = apart(PAPER, PAPER)
    decisions = save(review(build(records), same_work=word))
    graph = build(records, decisions)
    assert (graph.count("k:Output"), graph.report.warnings) == (2, [])
    assert review(graph)[1:] == []
    assert build(decisions, records).bytes == graph.bytes


def test_one_entry_leaves_and_the_others_stay_together(build):
    records = apart(PAPER, PAPER, PAPER)
    header, second, _ = review(build(records), same_work="different")
    graph = build(records, as_csv([header, second]))
    assert graph.find("[] k:mergedEntry ?x") == [f"<{BASE}output/3>"]
    assert graph.count("k:Output") == 2


@pytest.mark.many_cases
@pytest.mark.parametrize("dois", [(None, None), ("10.5555/a1", "10.5555/a2")])
def test_a_near_miss_is_merged(build, dois):
    other = PAPER | {"doi": dois[1]} | ({} if dois[1] else {"pages": "201"})
    records = apart(PAPER | {"doi": dois[0]}, other)
    graph = build(records, as_csv(review(build(records), near_miss="同じ")))
    assert (graph.count("k:Output"), graph.report.warnings) == (1, [])
    assert graph.find("[] k:property k:mergedEntry ; k:rule ?x") == ["k:rule-decision"]
    assert kaken2rdf.validate(graph.path).violations == 0


def test_a_decision_outlives_the_entrys_getting_a_doi(build):
    decisions = as_csv(review(build(apart(PAPER, PAPER)), same_work="different"))
    graph = build(apart(PAPER | {"doi": "10.5555/a1"}, PAPER), decisions)
    assert (graph.count("k:Output"), graph.report.warnings) == (2, [])


def test_a_doubted_doi_is_restored(build):
    entry = product(1, "Tumour growth in young mice", doi="10.5555/a1")
    records = grant(1, products=[entry]), crossref("10.5555/a1", PAPER["title"])
    graph = build(*records, as_csv(review(build(*records), unrelated_title="same")))
    assert (graph.count("k:Output"), graph.report.warnings) == (1, [])


@pytest.mark.parametrize(("word", "rules"), [("different", []), ("same", ["k:rule-decision"])])
def test_a_probable_author_is_removed_or_confirmed(build, word, rules):
    record = grant(
        1, members=[member("天野 蓮", "90000011")], products=[product(1, author="天野蓮")]
    )
    graph = build(record, as_csv(review(build(record), author_name=word)))
    assert graph.find("[] k:property k:probableAuthor ; k:rule ?x") == rules
    assert len(graph.find("[] k:probableAuthor ?x")) == len(rules)


def test_decisions_that_fit_nothing_or_contradict_each_other_are_reported(build):
    records = apart(PAPER, PAPER)
    same, different = (as_csv(review(build(records), same_work=w)) for w in ("same", "different"))
    assert [w.kind for w in build(apart(PAPER), different).report.warnings] == ["unused-decision"]
    both = build(records, same, different)
    assert [w.kind for w in both.report.warnings] == ["contradicting-decisions"]
    assert both.count("k:Output") == 1


def test_through_the_command_line_in_the_input_folder(tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/grants.xml").write_text(apart(PAPER, PAPER), encoding="utf-8")
    saved = tmp_path / "in/review.csv"
    first = dump(tmp_path / "in", tmp_path / "first.ttl")
    cli("query", "review", first.path, "-o", saved)
    assert dump(tmp_path / "in", tmp_path / "again.ttl").bytes == first.bytes
    saved.write_bytes(as_csv(review(first, same_work="maybe")))
    run = cli("convert", tmp_path / "in", "-o", tmp_path / "out.ttl")
    assert (run.returncode, "review.csv, line 2: the decision 'maybe'" in run.err) == (2, True)
