"""A large graph's tables are built in parts, which must change nothing."""

from collections import Counter

import pytest

import kaken2rdf
from benchmarks.corpus import write_corpus
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.tables.build import TABLE_NAMES
from kaken2rdf.graph.tables.definitions import PUBLIC
from kaken2rdf.system.database import Database
from tests.support.running import EXAMPLES

NAMES = [table.name for table in PUBLIC]


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    folder = tmp_path_factory.mktemp("parts")
    kaken2rdf.convert([write_corpus(folder / "corpus", 20).parent, EXAMPLES], folder / "graph.nt")
    return folder / "graph.nt"


def contents(db, names):
    """Joined words have no order."""
    return {
        name: Counter(
            tuple(" ".join(sorted(str(cell).split())) for cell in row)
            for row in db.rows(f"FROM {name}")
        )
        for name in names
    }


def built(graph):
    with OpenedGraph(graph) as opened:
        opened.tables.prepare(TABLE_NAMES)
        return contents(opened.tables.db, TABLE_NAMES)


@pytest.mark.slow
def test_three_parts_give_the_rows_of_one(graph, monkeypatch):
    whole = built(graph)
    assert all(whole[name] for name in NAMES)
    monkeypatch.setattr(Database, "parts_for", lambda *_: 3)
    assert built(graph) == whole
