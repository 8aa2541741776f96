"""What `diff` writes for stores and for people."""

import csv
import io
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyoxigraph import Store

import kaken2rdf
from kaken2rdf.loading.common_lines import drop_common
from tests.support.builders import adoption, product
from tests.support.graphs import sheets
from tests.support.running import CASES, EXAMPLES, cli, dump

ODD = '=1+1 "引用" \\u0041 \\ 𠮷 } #'


@pytest.fixture
def months(build):
    paper = product(1, "An old paper about mosses")
    old = build(
        adoption("99K00001", 2020, status="granted", yen=1_000_000, products=[paper]),
        adoption("99K00002", 2020),
        adoption("99K00003", 2020, yen=300_000),
        adoption("99K00004", 2020, host="架空大学"),
    )
    papers = [
        product(1, "An old paper about mosses", doi="10.5555/a"),
        product(2, ODD, doi="10.5555/b"),
    ]
    new = build(
        adoption("99K00001", 2020, 2023, status="project_closed", yen=1_300_000, products=papers),
        adoption("99K00002", 2020, lead="10000002", host="架空大学"),
        adoption("99K00004", 2020, host="架空大学", yen=400_000),
        adoption("99K00005", 2024, yen=500_000, status="granted"),
    )
    return old, new


def listed(old, new, **options):
    stream = io.BytesIO()
    kaken2rdf.diff(old.path, new.path, stream, format="csv", **options)
    return list(csv.reader(io.StringIO(stream.getvalue().decode("utf-8-sig"))))[1:]


def test_one_line_for_each_change(months):
    assert [[*row[:2], *row[5:]] for row in listed(*months)] == [
        ["New project", "99K00005", "", "", "Granted", "2024–2026", "500000", ""],
        ["Removed project", "99K00003", "", "", "", "2020–2022", "300000", ""],
        ["Status changed", "99K00001", "Granted", "Completed", "", "", "", ""],
        ["Amount changed", "99K00001", "1000000", "1300000", "", "", "", ""],
        ["Amount changed", "99K00004", "unknown", "400000", "", "", "", ""],
        ["Period changed", "99K00001", "2020–2022", "2020–2023", "", "", "", ""],
        ["Host changed", "99K00002", "例示大学", "架空大学", "", "", "", ""],
        ["Investigator changed", "99K00002", "某 某", "某 某", "", "", "", ""],
        ["New output", "99K00001", "", f"'{ODD}", "", "", "", "10.5555/b"],
    ]


def test_an_institution_keeps_the_projects_that_came_or_left(months, tmp_path):
    found = listed(*months, institution="架空大学")
    assert [row[1] for row in found] == ["99K00004", "99K00002", "99K00002"]
    paths, book = [one.path for one in months], tmp_path / "変更.xlsx"
    run = cli("diff", *paths, "-o", book, "--institution", "例示大学", "--lang", "ja")
    rows = sheets(book)["変更点"]
    assert ("配分額の変更", 1_000_000, 1_300_000) in [(row[0], *row[5:7]) for row in rows]
    assert (len(rows), "新しい課題 1" in run.err) == (9, True)
    assert "例示大学?" in cli("diff", *paths, "-o", book, "--institution", "例示大").err


def test_better_iris_are_no_change(build, tmp_path):
    grown = [dump(CASES / f"growing/{n}.xml", tmp_path / f"{n}.nt") for n in ("before", "after")]
    assert listed(*grown) == []
    row = "研究課題/領域番号,研究機関,研究代表者,研究期間 (年度)\n99K00001,例示大学,某 某 例示大学,2020 – 2022\n"
    assert listed(build(row), build(adoption("99K00001", 2020))) == []


@pytest.mark.many_cases
@pytest.mark.parametrize("name", ["a.nt.gz", "a.nq", "a.trig.zst", "a.jsonld", "a.rdf"])
def test_every_format_holds_the_same_dump(example, tmp_path, name):
    kaken2rdf.convert(EXAMPLES, tmp_path / name, jobs=2)
    report = kaken2rdf.diff(example.path, tmp_path / name, tmp_path / "none.rdfp")
    new, old = (tmp_path / "none.rdfp").read_text().splitlines()[:2]
    assert (report.added, report.removed, new.split()[2]) == (0, 0, old.split()[2])


def test_the_update_leads_to_the_new_graph(months):
    old, new = months
    store = Store()
    store.extend(old.store)
    store.update(cli("diff", old.path, new.path, "-f", "ru").out)
    assert set(store) == set(new.store)


@pytest.mark.parametrize("form", ["as written", "shuffled", "with repeats"])
def test_a_patch_has_exactly_the_lines_that_differ(months, monkeypatch, tmp_path, form):
    monkeypatch.setattr("kaken2rdf.loading.common_lines.BLOCK_BYTES", 2000)
    monkeypatch.setattr("kaken2rdf.loading.difference._RANGE_BYTES", 4000)
    old, new = (set(one.bytes.decode().splitlines()) for one in months)
    written = months[0].bytes.splitlines(keepends=True)
    if form != "as written":
        written += [line for line in written[::3] if b"Digest" not in line] * (form != "shuffled")
        random.Random(0).shuffle(written)
    months[0].path.write_bytes(b"".join(written))
    kaken2rdf.diff(*(one.path for one in months), tmp_path / "p.rdfp")
    lines = (tmp_path / "p.rdfp").read_text(encoding="utf-8").splitlines()
    assert lines[2:4] == [f'H triples "{len(new)}" .', f'H prevTriples "{len(old)}" .']
    assert {line for line in lines if line[:2] in ("A ", "D ")} == {
        *(f"D {line}" for line in old - new),
        *(f"A {line}" for line in new - old),
    }


@given(
    *[st.lists(st.tuples(st.integers(0, 11), st.integers(0, 30)), unique=True)] * 2, st.booleans()
)
def test_only_lines_of_both_are_dropped(tmp_path_factory, older, newer, is_sorted):
    folder = tmp_path_factory.mktemp("lines")
    sides = [[f"<{s}> <p> <{o}> ." for s, o in side] for side in (older, newer)]
    for name, lines in zip("ab", sides, strict=True):
        text = "".join(f"{line}\n" for line in (sorted(lines) if is_sorted else lines))
        (folder / name).write_bytes(text.encode())
    dropped = drop_common([folder / "a", folder / "b"], [folder / "c", folder / "d"])
    old, new = map(set, sides)
    rests = [set((folder / name).read_text().splitlines()) for name in "cd"]
    assert old - rests[0] == new - rests[1]
    assert (len(old - rests[0]), rests[0] <= old, rests[1] <= new) == (dropped, True, True)


def test_wrong_uses_are_explained(example, tmp_path):
    both = ("diff", example.path, example.path, "-o")
    assert "Write .rdfp" in cli(*both, tmp_path / "a.txt").err
    assert "whole graph" in cli(*both, tmp_path / "a.ru", "--institution", "例示大学").err
    assert "also an input" in cli(*both, example.path, "-f", "ru").err
    assert list(tmp_path.iterdir()) == []
