"""Turtle that skips the parser is what the parser would have given."""

import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyoxigraph import RdfFormat, parse, serialize

import kaken2rdf
from kaken2rdf import InputError
from kaken2rdf.graph import dumps, spooling, turtle_parts
from kaken2rdf.graph.plain_turtle import NotPlainError, as_lines
from kaken2rdf.rdf.terms import XSD, K
from kaken2rdf.system.database import scratch_database
from tests.support.running import EXAMPLES

RELEASED = sorted((Path(__file__).parents[1] / "released").glob("*/graph.ttl"))
HEADER = f"@prefix k: <{K}> .\n@prefix xsd: <{XSD}> .\n\n"
START = f'{HEADER}<https://example.org/a>\n    a k:Project, k:Other ;\n    k:first "1" .\n\n'


def parsed(text):
    return serialize(parse(text, RdfFormat.TURTLE), format=RdfFormat.N_TRIPLES)


def spelled(text, size):
    pieces = [text[:2000], *(text[at : at + size] for at in range(2000, len(text), size))]
    return b"".join(as_lines(iter(pieces)))


def spooled(path):
    with scratch_database() as db:
        spooling.write_ntriples(path, db.folder / "spool.nt", db)
        return (db.folder / "spool.nt").read_bytes()


@pytest.mark.parametrize("size", [7, 1000, 1 << 20])
def test_our_own_dumps_are_spelled_as_the_parser_spells_them(example, size):
    for path in (example.path, *RELEASED):
        assert spelled(path.read_bytes(), size) == parsed(path.read_bytes())


def test_the_real_files_need_no_parser(shared, tmp_path, monkeypatch):
    inputs = [shared / "data" / name for name in ("kaken", "crossref", "jalc", "ror")]
    kaken2rdf.convert(inputs, tmp_path / "graph.ttl")
    expected = parsed((tmp_path / "graph.ttl").read_bytes())
    monkeypatch.delattr(dumps.Dump, "quads")
    assert spooled(tmp_path / "graph.ttl").splitlines() == expected.splitlines()


@pytest.mark.parametrize("executable", [sys.executable, "/no/such/python", "an-application"])
def test_parts_give_the_same_with_helpers_or_without(example, tmp_path, monkeypatch, executable):
    monkeypatch.setattr(turtle_parts, "SMALLEST_PART", 1000)
    spelled_here, spell = [], turtle_parts._spell
    monkeypatch.setattr(turtle_parts, "_spell", lambda *a: spelled_here.append(spell(*a)))
    expected = 1 if executable == sys.executable else 3
    monkeypatch.setattr(sys, "executable", executable)
    assert dumps.Dump(example.path).spell_out(tmp_path / "lines.nt", 3)
    assert (tmp_path / "lines.nt").read_bytes() == parsed(example.bytes)
    assert (len(spelled_here), len(list(tmp_path.iterdir()))) == (expected, 1)


def test_what_a_helper_cannot_spell_goes_to_the_parser(example, tmp_path, monkeypatch):
    monkeypatch.setattr(turtle_parts, "SMALLEST_PART", 1000)
    (tmp_path / "graph.ttl").write_bytes(text := example.bytes + b"k:a k:b 1.5 .\n")
    assert not dumps.Dump(tmp_path / "graph.ttl").spell_out(tmp_path / "lines.nt", 2)
    assert spooled(tmp_path / "graph.ttl") == parsed(text)


@pytest.mark.parametrize("jobs", [1, 2])
def test_garbling_is_noticed_in_parts_as_in_the_whole(example, tmp_path, monkeypatch, jobs):
    monkeypatch.setattr(turtle_parts, "SMALLEST_PART", 1000)
    (tmp_path / "graph.ttl").write_bytes(example.bytes.decode("cp437").encode())
    dump = dumps.Dump(tmp_path / "graph.ttl")
    assert not dump.spell_out(tmp_path / "lines.nt", jobs)
    assert "looks garbled" in dump._garbling.remedy


def test_a_compressed_dump_needs_no_parser(tmp_path, monkeypatch, example):
    kaken2rdf.convert(EXAMPLES, tmp_path / "graph.ttl.gz")
    monkeypatch.delattr(dumps.Dump, "quads")
    assert spooled(tmp_path / "graph.ttl.gz") == parsed(example.path.read_bytes())


@pytest.mark.parametrize(
    "rest",
    [
        'k:b "a" .', 'k:b "a"  .\n', 'k:b "a\tb" .\n', 'k:b "\\u0041" .\n', 'k:b "a"@EN .\n', 'k:b "a"^^xsd:string .\n',
        'k:b "a" .\r\n', 'k:b "a" . # note\n', 'k:b "\uffff" .\n', "k:b 'a' .\n", "k:b 1.50, +1, 1e3 .\n", "k:b k:c\\.d .\n",
        'k:b """a ;\n    k:c "b" .\n\n<urn:x>\n    k:d "e""" .\n', 'k:b "a" ;\n    .\n', 'k:b "a" ; k:c "b" .\n', "k:b k:c.d .\n",
        "k:b k:c .\n\n@prefix k: <urn:other:> .\n\nk:a\n    k:b k:c .\n", "k:b k:c .\n\n@base <urn:a/b> .\n\n<c>\n    k:b <d> .\n",
        'k:b "a" .\n<urn:x> <urn:y> "b" ;\n    k:c "c" .\n',
        "k:b <https://example.org/題> .\n", "k:b <https://example.org/a/../b> .\n", "k:b 007, -0 .\n", 'k:b "a, b" .\n', 'a "a, b" .\n',
    ],
)  # fmt: skip
def test_turtle_that_only_starts_like_ours_reads_rightly(tmp_path, rest):
    (tmp_path / "graph.ttl").write_bytes(text := f"{START}k:a\n    {rest}".encode())
    assert spooled(tmp_path / "graph.ttl") == parsed(text)


@pytest.mark.parametrize(
    "rest",
    ['k:b "a .', "k:b x:c .", '"b" k:c .', "k:b a .", "k:b <a b> .", "k:b k:c", 'k:b "\\x" .'],
)
def test_a_broken_line_is_named(tmp_path, rest):
    (tmp_path / "graph.ttl").write_bytes(f"{START}k:a\n    {rest}\n".encode())
    with pytest.raises(InputError, match=r"line (9|10)\b"):
        spooled(tmp_path / "graph.ttl")


PARTS = [
    *(
        "k:b",
        "a",
        "<https://example.org/c>",
        '"a"',
        '"a"@ja',
        '"1"^^xsd:date',
        "true",
        "-1",
        '"',
        "\\",
    ),
    *(" ", " ;\n    ", ",\n        ", ", ", " .\n\n", "\n    ", "#", "\0", "k:", "_:b", "題", "."),
]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PARTS), max_size=5), st.integers(0, 9))
def test_whatever_is_accepted_is_as_parsed(inserted, at):
    parts = ["k:a", "\n    ", "k:b", " ", '"a"', " ;\n    ", "a", " ", "k:C", " .\n"]
    text = (START + "".join([*parts[:at], *inserted, *parts[at:]])).encode()
    try:
        lines = spelled(text, 1000)
    except NotPlainError:
        assert inserted
    else:
        assert lines == parsed(text)
