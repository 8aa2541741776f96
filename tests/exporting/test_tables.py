"""`export parquet` and `export xlsx` on the command line."""

import errno
import os
from itertools import count

import duckdb
import pytest

import kaken2rdf
from kaken2rdf.graph.tables.build import EXPORTED
from tests.support.builders import researcher, researchers
from tests.support.running import EXAMPLES, cli, dump


def test_the_files_have_the_documented_columns_also_when_empty(build, example, tmp_path):
    (tmp_path / "mine.txt").write_text("kept")
    for graph in (build(researchers(researcher("10000001"))), example):
        assert cli("export", "parquet", graph.path, "-o", tmp_path).returncode == 0
        for table in EXPORTED:
            file = duckdb.read_parquet(str(tmp_path / f"{table.name}.parquet"))
            assert list(zip(file.columns, map(str, file.types), strict=True)) == [
                (column.name, column.type) for column in table.columns
            ]
    projects = duckdb.read_parquet(str(tmp_path / "projects.parquet"))
    assert projects.filter("counted").aggregate("count(*), sum(yen)").fetchall() == [
        (6, 94_900_000)
    ]
    assert "国立情報学研究所" in (tmp_path / "README.kaken2rdf.md").read_text(encoding="utf-8")
    assert (tmp_path / "mine.txt").read_text() == "kept"


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["xlsx", "--institution", "例示", "-o", "a.xlsx"], "Did you mean 例示大学?"),
        (["xlsx", "-p", "colour=red", "-o", "a.xlsx"], "no parameter 'colour'"),
        (["xlsx", "-o", "a.csv"], "-o FILE.xlsx"),
        (["report", "-o", "a.xlsx"], "-o FILE.html"),
        (["report", "-p", "category=例示基磐研究"], "Did you mean 例示基盤研究"),
        (["report", "-p", "department=理学"], "Did you mean 理学研究科?"),
        (["report", "-p", "from=2023", "-p", "to=2021"], "later than the last"),
        (["report", "-p", "year=soon"], "must be a year"),
        (["report", "-p", "predecessors=maybe"], "yes or no"),
        (["report", "--staff", "absent.csv"], "absent.csv: no such file"),
        (["skg-if", "--staff", "absent.csv"], "Only xlsx and report"),
        (["graphml", "-o", "a.gexf"], "End it in .graphml"),
        (["skg-if", "--network", "people"], "Only graphml"),
        (["graphml", "--network", "papers", "-o", "a.graphml"], "people or institutions"),
        (["graphml", "--institution", "例示", "-o", "a.graphml"], "Did you mean 例示大学?"),
        (["parquet"], "Give a folder"),
    ],
)
def test_wrong_usage_writes_nothing(example, tmp_path, arguments, expected):
    run = cli("export", arguments[0], example.path, *arguments[1:], cwd=tmp_path)
    assert (run.returncode, expected in run.err, list(tmp_path.iterdir())) == (2, True, []), run.err


def test_a_dump_that_repeats_its_statements_gives_the_same_tables(tmp_path):
    dump(EXAMPLES, tmp_path / "once.nt")
    (tmp_path / "twice.nt").write_bytes((tmp_path / "once.nt").read_bytes() * 2)
    for name in ("once", "twice"):
        kaken2rdf.export("parquet", tmp_path / f"{name}.nt", tmp_path / name)
    for path in (tmp_path / "once").iterdir():
        assert (tmp_path / "twice" / path.name).read_bytes() == path.read_bytes(), path.name


@pytest.mark.parametrize(("call", "fails_at"), [("fsync", 6), ("replace", 6), ("replace", 18)])
def test_a_failure_leaves_the_earlier_export_whole(editions, tmp_path, monkeypatch, call, fails_at):
    kaken2rdf.export("parquet", editions.old, tmp_path)
    before, real, calls = (
        {p: p.read_bytes() for p in tmp_path.iterdir()},
        getattr(os, call),
        count(1),
    )

    def failing(*arguments):
        if next(calls) == fails_at:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(*arguments)

    monkeypatch.setattr(os, call, failing)
    with pytest.raises(kaken2rdf.Kaken2RdfError, match=r"\.parquet: cannot be written"):
        kaken2rdf.export("parquet", editions.other, tmp_path)
    assert {p: p.read_bytes() for p in tmp_path.iterdir()} == before


def test_the_tables_for_study_say_what_the_graph_says(everything_real, example, tmp_path):
    for graph in (everything_real, example):
        kaken2rdf.export("parquet", graph.path, tmp_path)

        def rows(table, columns, where="true"):
            found = duckdb.sql(f"SELECT {columns} FROM '{tmp_path / table}.parquet' WHERE {where}")
            return sorted(
                tuple(f"<{v}>" if str(v).startswith("http") else v for v in row)
                for row in found.fetchall()
            )

        for where, link in (
            ("stated", "schema:author"),
            ("NOT stated AND rules <> ''", "k:probableAuthor"),
        ):
            expected = sorted(graph.rows("?s ?o", f"?s {link} ?o"))
            assert rows("authorships", "output, researcher", where) == expected != []
        assert (
            rows("citations", "citing, cited")
            == sorted(graph.rows("?s ?o", "?s schema:citation ?o"))
            != []
        )
        own = "?s a k:Researcher ; k:affiliation [ k:sinceFiscalYear ?y ; k:affiliatedWith ?i ]"
        dated = rows(
            "careers",
            "DISTINCT researcher, since, institution",
            "basis = 'career' AND since + length(institution) > 0",
        )
        assert dated == sorted(graph.rows("DISTINCT ?s ?y ?i", own)) != []
    assert rows("authorships", "DISTINCT openalex_author_id", "openalex_author_id <> ''") == [
        ("A9900000001",)
    ]
    [(guess,)] = example.rows("?o", "[] k:probableOrcid ?o")
    assert rows("authorships", "DISTINCT researcher", "repeats") == [(guess,)]
    assert rows("yearly_citations", "year, citations") == [(2023, 5), (2024, 7)]
