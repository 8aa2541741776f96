"""A large graph's tables are built in parts, which must change nothing."""

from collections import Counter

import pytest

import kaken2rdf
from benchmarks.corpus import write_corpus
from kaken2rdf.store.local import open_graph
from kaken2rdf.system.database import Database
from kaken2rdf.tables import explorer, kept
from kaken2rdf.tables.build import build_public_tables, read_facts, scratch_database
from kaken2rdf.tables.definitions import PUBLIC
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


def for_parquet(graph):
    with scratch_database() as db:
        read_facts(db, graph, None)
        build_public_tables(db)
        return contents(db, NAMES)


def for_pages(graph):
    with open_graph(graph) as opened, scratch_database() as db:
        kept.open_tables(db, opened, graph)
        return contents(db, [*NAMES, *explorer.NAMES])


@pytest.mark.parametrize("tables", [for_parquet, for_pages])
def test_three_parts_give_the_rows_of_one(graph, tables, monkeypatch):
    whole = tables(graph)
    assert all(whole[name] for name in NAMES)
    monkeypatch.setattr(Database, "parts_for", lambda *_: 3)
    assert tables(graph) == whole
