"""`kaken2rdf.open`, its graph, and a user's own SQL."""

import dataclasses
import pydoc
import shutil

import pytest
import rdflib

import kaken2rdf
from kaken2rdf.graph.tables import facts

OWN = {"institution": "例示大学"}


def test_it_answers_as_the_function_does(example, opened_example):
    assert opened_example.query("projects", params=OWN) == kaken2rdf.query(
        "projects", example.path, params=OWN
    )
    assert "institution" in opened_example.questions["projects"].parameters


def test_a_repeated_question_reads_nothing_again(editions, monkeypatch):
    with kaken2rdf.open(editions.old) as graph:
        first = graph.query("adoptions")
        monkeypatch.setattr(facts, "derive", None)
        monkeypatch.setattr("kaken2rdf.graph.tables.tables.recipe_of", None)
        assert graph.query("adoptions") == first


def test_a_result_is_a_sequence_that_outlives_its_graph(example):
    with kaken2rdf.open(example.path) as graph:
        result = graph.query("projects")
    rows = list(result)
    assert (len(rows), result[0], result[-1], result[1:7:2]) == (8, rows[0], rows[-1], rows[1:7:2])
    with pytest.raises(IndexError):
        result[8]
    with pytest.raises(kaken2rdf.UsageError, match="not open"):
        graph.query("projects")


def test_an_rdflib_graph_has_tables_too(editions):
    with kaken2rdf.open(rdflib.Graph().parse(editions.old)) as graph:
        assert graph.sql("SELECT yen FROM projects")[0] == {"yen": 15_600_000}


def test_a_missing_source_is_refused_at_once(tmp_path):
    with pytest.raises(kaken2rdf.InputError, match="no such file"):
        kaken2rdf.open(tmp_path / "none.ttl")


def test_a_dump_that_changes_is_not_mixed_with_its_earlier_self(editions, tmp_path):
    path = shutil.copy(editions.old, tmp_path / "graph.ttl")
    with kaken2rdf.open(path) as graph:
        graph.query("projects")
        shutil.copy(editions.other, path)
        with pytest.raises(kaken2rdf.Kaken2RdfError, match="has changed since it was opened"):
            graph.query("projects", engine="sparql")


def test_sql_takes_values_as_text(opened_example):
    sql = "SELECT yen FROM projects WHERE number = $number"
    assert list(opened_example.sql(sql, params={"number": "99K00001"})) == [{"yen": 15_600_000}]
    assert not opened_example.sql(sql, params={"number": "' OR true --"})


@pytest.mark.parametrize(
    "sql",
    [
        "FROM read_text('{secret}')",
        "FROM '{secret}'",
        "FROM glob('{folder}/*')",
        "FROM query('FROM read_csv(''{secret}'')')",
        "COPY projects TO '{folder}/out.csv'",
        "ATTACH '{folder}/out.db'",
        "SET enable_external_access = true",
        "SELECT 1; DROP VIEW projects",
        "INSTALL httpfs",
        "FROM facts",
    ],
)
def test_sql_reads_the_tables_and_nothing_else(opened_example, tmp_path, sql):
    (tmp_path / "secret.csv").write_text("a\nsecret")
    with pytest.raises(kaken2rdf.InputError):
        opened_example.sql(sql.format(secret=tmp_path / "secret.csv", folder=tmp_path))
    assert [path.name for path in tmp_path.iterdir()] == ["secret.csv"]
    assert len(opened_example.sql("FROM projects")) == 8


@pytest.mark.parametrize("name", kaken2rdf.__all__)
def test_help_describes_every_field(name):
    public = getattr(kaken2rdf, name)
    if dataclasses.is_dataclass(public):
        text = pydoc.render_doc(public, renderer=pydoc.plaintext)
        fields = [field.name for field in dataclasses.fields(public) if field.name[0] != "_"]
        assert [field for field in fields if f"    {field}: " not in text] == []
    elif callable(public):
        assert public.__doc__
