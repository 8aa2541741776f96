"""Linking gives the same with its shortcuts as without."""

from collections import defaultdict
from itertools import count

import pytest

import kaken2rdf
from benchmarks.corpus import write_alike_outputs, write_corpus
from kaken2rdf.linking.rule import Rule
from kaken2rdf.linking.rules import same_work
from kaken2rdf.linking.works import grouping
from kaken2rdf.linking.works.judge import Pair
from tests.support import tangled
from tests.support.builders import crossref, grant


def plainly(monkeypatch):
    """Every pair is judged in full and by itself, and joins its network by itself. Gives the pairs."""
    close_titles, unique = same_work._close_titles, defaultdict(count().__next__)
    monkeypatch.setattr(Pair, "is_far_apart", lambda pair: False)
    monkeypatch.setattr(grouping, "_wording", lambda work: work.iri)
    monkeypatch.setattr(same_work, "_ENTRIES_AT_ONCE", 1)
    monkeypatch.setattr(
        same_work,
        "_close_titles",
        lambda db: ((one, other, str(unique[one, other])) for one, other, _ in close_titles(db)),
    )
    return unique


def check(source, quick, plain, monkeypatch):
    pairs = plainly(monkeypatch)
    kaken2rdf.convert(source, plain, jobs=1)
    assert pairs
    assert set(quick.read_bytes().splitlines()) ^ set(plain.read_bytes().splitlines()) == set()


@pytest.mark.many_cases
@pytest.mark.parametrize(
    "write",
    [
        lambda folder: write_corpus(folder, 25),
        lambda folder: write_alike_outputs(folder / "grants.xml", 25, "title"),
        lambda folder: write_alike_outputs(folder / "grants.xml", 25, "everything"),
        lambda folder: tangled.write(folder / "tangled", 1),
    ],
    ids=["corpus", "one title", "one entry", "tangled"],
)
def test_invented_files(write, tmp_path, monkeypatch):
    (folder := tmp_path / "in").mkdir()
    write(folder)
    kaken2rdf.convert(folder, tmp_path / "quick.nt", jobs=1)
    check(folder, tmp_path / "quick.nt", tmp_path / "plain.nt", monkeypatch)


def test_real_files(shared, everything_real, tmp_path, monkeypatch):
    check(shared / "data", everything_real.path, tmp_path / "plain.nt", monkeypatch)


@pytest.mark.parametrize("text", [grant(1), crossref("10.5555/a", "Moss", [("Ann", "Lee")])])
def test_skipped_rules_would_have_changed_nothing(build, text, monkeypatch):
    skipping = build(text)
    monkeypatch.setattr(Rule, "is_idle", lambda *_: False)
    running = build(text)
    assert running.bytes == skipping.bytes
    assert (running.report.links, running.report.warnings) == (
        skipping.report.links,
        skipping.report.warnings,
    )
