"""The link rules on real text, and the figures that docs/linking.md gives for them."""

from kaken2rdf.values.awards import is_kakenhi_funder
from tests.support import accuracy
from tests.support.running import ROOT, dump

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


def test_authors_against_kakens_candidates(shared, tmp_path):
    ours, theirs = accuracy.authors(
        dump(shared / "data/kaken/researchers.json", tmp_path / "out.nt")
    )
    agreed = len(ours & theirs)
    assert agreed / len(ours) > 0.97
    assert f"{agreed} of {len(ours)}" in PAGE
    assert f"{agreed} of {len(theirs)}" in PAGE


def test_share_of_the_master_in_ror(everything_real):
    assert "{:,} of {:,}".format(*accuracy.ror_share(everything_real)) in PAGE
