"""The link rules on real text, and the figures that docs/linking.md gives for them."""

import pytest

from kaken2rdf.values.awards import is_kakenhi_funder
from tests.support import accuracy, duplicates, found_dois
from tests.support.graphs import project
from tests.support.running import ROOT, dump
from tests.support.services import KEY

PAGE = (ROOT / "docs/linking.md").read_text(encoding="utf-8")


def test_award_numbers(shared):
    found, labelled = accuracy.awards(shared / "data")
    assert found <= labelled
    assert len(found) / len(labelled) >= 0.98
    assert f"{len(found)} of {len(labelled)}" in PAGE


def test_funder_names_without_their_ids(shared):
    rows = [
        line.split("\t")
        for line in (shared / "data/funder-names.tsv").read_text(encoding="utf-8").splitlines()[1:]
    ]
    ours = [
        name
        for funder, name, _ in rows
        if funder in ("501100001691", "501100001700", "501100000646")
    ]
    others = [
        name
        for funder, name, _ in rows
        if funder in ("501100002241", "100009619") and "Promotion" not in name
    ]
    assert sum(is_kakenhi_funder(name, ()) for name in ours) / len(ours) > 0.9
    assert [name for name in others if is_kakenhi_funder(name, ())] == []


@pytest.fixture(scope="module")
def export(shared, tmp_path_factory):
    return dump(shared / "data/kaken/researchers.json", tmp_path_factory.mktemp("export") / "g.nt")


def test_authors_against_kakens_candidates(export):
    ours, theirs = accuracy.authors(export)
    agreed = len(ours & theirs)
    assert agreed / len(ours) > 0.97
    assert f"{agreed} of {len(ours)}" in PAGE
    assert f"{agreed} of {len(theirs)}" in PAGE


def test_duplicates_in_a_real_export(shared, export):
    score = duplicates.Score.of(export, duplicates.kaken_labels(shared / "samples"))
    assert score.surplus <= 12
    # The labels lack this pair. One title is the other cut short; all else is equal.
    assert [ids >= {"13883089", "13883139"} for ids in score.wrong] == [True]
    assert f"| {80 - score.surplus} of 80 | 0 |" in PAGE
    assert len(export.find(f"?x k:reportedFor {project('16300088')}")) == 4


@pytest.mark.parametrize("name", ["stroke", "cytology_screening"])
def test_duplicates_in_a_literature_search(shared, build, name):
    records, labelled = duplicates.search(shared / "samples", name)
    score, surplus = (
        duplicates.Score.of(build(records), labelled),
        sum(len(w) - 1 for w in labelled),
    )
    assert score.surplus <= 0.05 * surplus
    assert len(score.wrong) <= 2
    assert f"| {surplus - score.surplus} of {surplus} | {len(score.wrong)} |" in PAGE


def test_share_of_grants_whose_host_is_in_ror(shared, tmp_path):
    hosts = accuracy.hosts_in_ror(shared, tmp_path)
    as_ror_has_them = {
        "国立研究開発法人理化学研究所": "01sjwvz98",
        "昭和大学": "04mzk4q39",
        "藤田医科大学": "046f6cx68",
        "東北医科薬科大学": "0264zxa45",
        "国立研究開発法人国立循環器病研究センター": "01v55qb38",
        "国立研究開発法人国立精神・神経医療研究センター": "0254bmq54",
        "大学共同利用機関法人人間文化研究機構国立国語研究所": "02caqc891",
        "独立行政法人国立病院機構(東京医療センター臨床研究センター)": "005xkwy83",
        "北海道大学": None,  # The sample has only its hospital.
        "清泉女子大学": None,  # It has another Seisen University.
    }
    assert {name: hosts[name][1] for name in as_ror_has_them} == as_ror_has_them
    grants, matched, at_other_schools = accuracy.ror_shares(hosts)
    assert f"{matched:,} of {grants:,}" in PAGE
    assert f"{at_other_schools:,}" in PAGE


def test_share_of_real_hosts_in_the_master(shared, tmp_path):
    assert "{:,} of {:,}".format(*accuracy.resolved_cells(shared, tmp_path)) in PAGE


@pytest.mark.parametrize("name", ["stroke", "cytology_screening", "jalc"])
def test_the_search_for_dois(shared, tmp_path, monkeypatch, name):
    monkeypatch.setenv("KAKEN_APP_ID", KEY)
    if name == "jalc":
        score = found_dois.japanese_articles(shared / "data", tmp_path)
    else:
        score = found_dois.literature_search(shared / "samples", name, tmp_path)
    assert score.found >= 0.9 * score.findable
    assert len(score.wrong) <= 0.005 * score.found
    assert str(score) in PAGE
