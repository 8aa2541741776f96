"""The tables that `serve` keeps in a store's folder."""

import pytest

import kaken2rdf
from kaken2rdf.store.local import open_graph
from kaken2rdf.tables import kept
from kaken2rdf.tables.build import scratch_database


@pytest.fixture
def store(editions, tmp_path):
    kaken2rdf.load(editions.old, tmp_path / "store")
    return tmp_path / "store"


def total(store):
    with open_graph(store, None, on_disk=True) as graph, scratch_database() as db:
        kept.open_tables(db, graph, store)
        return db.value("SELECT sum(yen) FROM projects")


def test_they_are_built_once(store, monkeypatch):
    assert total(store) == 15_600_000
    monkeypatch.delattr(kept, "facts_from_store")
    assert total(store) == 15_600_000


def test_they_follow_the_store(store, editions):
    assert total(store) == 15_600_000
    kaken2rdf.load(editions.new, store, replace=True)
    assert total(store) == 16_900_000
    kaken2rdf.load(editions.other, store)
    assert total(store) == 17_900_000
    assert len(list((store / kept.FOLDER).iterdir())) == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda sound: b"PAR1",
        lambda sound: sound.replace((15_600_000).to_bytes(4, "little"), bytes(4)),
    ],
    ids=["cut off", "a changed value"],
)
def test_a_damaged_table_is_built_again(store, damage):
    total(store)
    path = next(store.glob(f"{kept.FOLDER}/*/projects.parquet"))
    sound = path.read_bytes()
    path.write_bytes(damage(sound))
    assert path.read_bytes() != sound
    assert (total(store), path.read_bytes()) == (15_600_000, sound)


def test_a_store_that_cannot_keep_them_still_works(store):
    (store / kept.FOLDER).touch()  # Permissions would not stop root.
    assert total(store) == 15_600_000
