"""The tables that are kept in a store's folder."""

from hashlib import sha256

import pytest

import kaken2rdf
from kaken2rdf.graph.store_folder import TABLES
from kaken2rdf.graph.tables import cache, facts
from kaken2rdf.graph.tables.build import TABLE_NAMES, recipe_of
from kaken2rdf.graph.tables.older import FALLBACKS


@pytest.fixture
def store(editions, tmp_path):
    kaken2rdf.load(editions.old, tmp_path / "store")
    return tmp_path / "store"


def total(store):
    return sum(row["yen"] for row in kaken2rdf.query("adoptions", store, engine="tables"))


def test_they_are_built_once(store, monkeypatch):
    assert total(store) == 15_600_000
    monkeypatch.setattr(facts, "facts_from_store", lambda *_: pytest.fail("built again"))
    assert total(store) == 15_600_000


def test_they_follow_the_store(store, editions):
    assert total(store) == 15_600_000
    kaken2rdf.load(editions.new, store, replace=True)
    assert total(store) == 16_900_000
    kaken2rdf.load(editions.other, store)
    assert total(store) == 17_900_000
    assert len(list((store / TABLES).iterdir())) == 1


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
    path = next(store.glob(f"{TABLES}/*/projects.*.parquet"))
    sound = path.read_bytes()
    path.write_bytes(damage(sound))
    assert path.read_bytes() != sound
    assert (total(store), path.read_bytes()) == (15_600_000, sound)


def test_a_store_that_cannot_keep_them_still_works(store):
    (store / TABLES).touch()  # Permissions would not stop root.
    assert total(store) == 15_600_000


def test_tables_of_another_layout_are_replaced(store, monkeypatch):
    total(store)
    [before] = (store / TABLES).iterdir()
    monkeypatch.setattr(cache, "LAYOUT", cache.LAYOUT + 1)
    assert total(store) == 15_600_000
    [after] = (store / TABLES).iterdir()
    assert after != before


def test_the_layout_is_raised_with_the_definitions():
    """Where rows or columns changed, raise LAYOUT. Then put the new digest here."""
    definitions = [sql for name in sorted(TABLE_NAMES) for sql in recipe_of(name).queries]
    definitions += FALLBACKS.values()
    digest = sha256(" ".join(" ".join(definitions).split()).encode()).hexdigest()[:8]
    assert (cache.LAYOUT, digest) == (10, "b1d2bad7")
