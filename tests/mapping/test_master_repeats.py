"""Dropping the institution master's repeated entries changes nothing in the graph."""

import random
from dataclasses import replace

import pytest

from kaken2rdf.mapping.master_repeats import without_repeats
from kaken2rdf.mapping.sources import SOURCES, all_sources
from kaken2rdf.reading.records import Record
from tests.support.builders import element, researcher, researchers
from tests.support.running import dump


def entry(name, nii="0090001", mext="90001", more=""):
    codes = (element("code", nii, type="nii") if nii else "") + element("code", mext, type="mext")
    return element("institution", codes + element("name", name, lang="ja") + more)


def table(first, last, *entries):
    end = f"{last + 1}-03-31" if last else None
    inside = "<record_set_list/>" + entry("先頭大学", "0090000", "90000") + "".join(entries)
    return element("institution_table", inside, start_date=f"{first}-04-01", end_date=end)


def copies_kept(text, *tables):
    records = [Record("master-xml", "master.xml", 1, one.encode()) for one in tables]
    return [record.data.decode().count(text) for record in without_repeats(lambda: records)]


def four_tables(*entries):
    return [table(year, year, *entries) for year in range(2001, 2005)]


@pytest.fixture
def keep_repeats(monkeypatch):
    """Return a function after which every entry is mapped."""
    plain = replace(SOURCES["master-xml"], revise=None)
    return lambda: monkeypatch.setitem(all_sources(), "master-xml", plain)


def test_an_entry_stays_in_its_first_and_last_table():
    assert copies_kept("例示大学", *four_tables(entry("例示大学"))) == [1, 0, 0, 1]


def test_the_table_that_ends_last_keeps_it_too():
    spans = [(2001, 2001), (2002, None), (2003, 2003), (2004, 2004)]
    tables = [table(first, last, entry("例示大学")) for first, last in spans]
    assert copies_kept("例示大学", *tables) == [1, 1, 0, 1]


@pytest.mark.parametrize(
    "unusual",
    [
        entry("例示大学", nii=None),
        entry("例示大学", more="<motto>学</motto>"),
        f"<!-- {entry('先頭大学')}{entry('例示大学')} -->",
    ],
)
def test_anything_but_a_plain_entry_with_an_nii_code_stays(unusual):
    assert copies_kept("例示大学", *four_tables(unusual)) == [1, 1, 1, 1]


def test_a_broken_table_leaves_the_others_whole():
    tables = [*four_tables(entry("例示大学")), table(2005, 2005, entry("例示大学"), "<open>")]
    assert copies_kept("例示大学", *tables) == [1, 1, 1, 1, 1]


@pytest.mark.parametrize("seed", range(3))
def test_invented_masters_give_the_same_graph_either_way(build, keep_repeats, seed):
    rng = random.Random(seed)
    entries = [entry(f"第{n}大学", f"009000{n % 4 + 1}", f"9000{n % 3 + 1}") for n in range(7)]
    starts = rng.choices(range(2001, 2013), k=12)
    tables = [table(year, year + rng.randrange(4), *rng.sample(entries, 4)) for year in starts]
    master = element("institution_table_list", "".join(tables))
    posts = [
        {
            "affiliation:institution": {"id:institution:mext": f"9000{n}"},
            "since": {"commonEra:year": year},
        }
        for n in range(4)
        for year in range(2000, 2017)
    ]
    inputs = master, master, researchers(researcher(90000001, **{"affiliations:history": posts}))
    shortened = build(*inputs)
    keep_repeats()
    whole = build(*inputs)
    assert whole.find("?x k:affiliatedWith/k:niiCode ?code")
    assert shortened.bytes == whole.bytes


@pytest.mark.slow
def test_the_real_master_gives_the_same_graph_either_way(shared, tmp_path, keep_repeats):
    inputs = [shared / "data/masters/institution_master_kakenhi.xml.gz", shared / "data/kaken"]
    shortened = dump(inputs, tmp_path / "shortened.nt")
    keep_repeats()
    whole = dump(inputs, tmp_path / "whole.nt")
    assert shortened.bytes == whole.bytes
    assert shortened.report == whole.report
