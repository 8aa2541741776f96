"""A hash may pick a bucket, and never decides what is the same."""

import filecmp
from functools import partial

import duckdb
import pytest

import kaken2rdf
from tests.support.running import CASES, EXAMPLES, cli, dump


@pytest.fixture
def colliding(monkeypatch):
    """Once it is called, DuckDB has only so many hashes. With one, a large join takes minutes."""
    connect = duckdb.connect

    def with_few_hashes(count, **options):
        connection = connect(**options)
        forms = ", ".join(
            f"({names}) AS md5_number_lower(concat({names})) % {count}"
            for names in ("a", "a, b", "a, b, c")
        )
        connection.execute(f"CREATE MACRO hash{forms}")
        assert connection.sql("SELECT hash('x')").fetchall()[0][0] < count
        return connection

    return lambda count=1: monkeypatch.setattr(duckdb, "connect", partial(with_few_hashes, count))


def test_the_dump_of_two_alike_numbers_loads(tmp_path):
    graph = dump(CASES / "dumps/alike-numbers.xml", tmp_path / "graph.nt")
    run = cli("load", graph.path, "--to", tmp_path / "store")
    assert (run.returncode, f"{len(graph.store)} triples" in run.err) == (0, True)


@pytest.mark.slow
def test_converting_invented_records(colliding, tmp_path):
    folders = (
        "projects",
        "outputs",
        "people",
        "institutions",
        "different-works",
        "registry",
        "csv",
    )
    inputs = [EXAMPLES, *(CASES / name for name in folders)]
    usual = dump(inputs, tmp_path / "usual.nt").bytes
    colliding(23)
    assert dump(inputs, tmp_path / "colliding.nt").bytes == usual


def test_converting_real_records(colliding, shared, everything_real, tmp_path):
    colliding(997)
    kaken2rdf.convert(shared / "data", tmp_path / "colliding.nt")
    assert filecmp.cmp(tmp_path / "colliding.nt", everything_real.path, shallow=False)


def test_loading_counts_a_repeated_line_once(colliding, tmp_path):
    lines = [f"<urn:s> <urn:p> <urn:o{number}> .\n" for number in (1, 2, 1, 3, 1)]
    (tmp_path / "graph.nt").write_text("".join(lines))
    colliding()
    assert kaken2rdf.load(tmp_path / "graph.nt", tmp_path / "store").triples == 3


def test_a_node_does_not_pass_for_what_a_node_of_its_hash_has(colliding, tmp_path):
    path = dump(CASES / "dumps/alike-numbers.xml", tmp_path / "graph.nt").path
    lines = path.read_bytes().splitlines(keepends=True)
    kept = [line for line in lines if not (b"/9024843313> <" in line and b"#outputKind>" in line)]
    path.write_bytes(b"".join(kept))
    assert kaken2rdf.validate(path).violations == len(lines) - len(kept) == 1
    colliding()
    assert kaken2rdf.validate(path).violations == 1
