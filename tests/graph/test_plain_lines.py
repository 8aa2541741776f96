"""N-Triples that skip the parser are what the parser would have given."""

import pytest
from pyoxigraph import RdfFormat, parse, serialize

from kaken2rdf import InputError
from kaken2rdf.graph import dumps, spooling
from kaken2rdf.rdf.terms import XSD
from kaken2rdf.system.database import scratch_database

START = "<https://example.org/a> <https://example.org/b> "


def spooled(folder, text):
    (folder / "graph.nt").write_bytes(text.encode())
    with scratch_database() as db:
        spooling.write_ntriples(folder / "graph.nt", db.folder / "spool.nt", db)
        return (db.folder / "spool.nt").read_bytes()


@pytest.mark.parametrize(
    "rest",
    [
        '"a" .\r\n', '"a" .', '"a"  .\n', '"a\tb" .\n', '"\\u0041" .\n', '"a"@EN .\n', f'"a"^^<{XSD}string> .\n',
        '"a" .\n\n# note\n', '"\x7f" .\n', '"\uffff" .\n', '"\\\'" .\n', "<https://example.org/題> .\n", f'"a" . # {START}\n',
    ],
)  # fmt: skip
def test_other_spellings_are_rewritten(tmp_path, rest):
    text = f'{START}"first" .\n{START}{rest}'
    expected = serialize(parse(text, RdfFormat.N_TRIPLES), format=RdfFormat.N_TRIPLES)
    assert spooled(tmp_path, text) == expected


def test_every_character_that_the_pattern_admits_is_as_the_parser_writes_it(tmp_path, monkeypatch):
    codes = (
        c
        for c in range(32, 0x11000)
        if c not in (34, 92, 127, 0xFFFE, 0xFFFF) and not 0xD800 <= c < 0xE000
    )
    text = f'{START}"{"".join(map(chr, codes))}\\"\\\\"@ja .\n'
    assert serialize(parse(text, RdfFormat.N_TRIPLES), format=RdfFormat.N_TRIPLES) == text.encode()
    monkeypatch.delattr(dumps.Dump, "quads")
    assert spooled(tmp_path, text) == text.encode()


@pytest.mark.parametrize(
    "term", ["<https://example.org/%zz>", "<https://example.org/#a#b>", '"a', '"\\x"']
)
def test_a_broken_line_is_named(tmp_path, term):
    with pytest.raises(InputError, match="line 2"):
        spooled(tmp_path, f'{START}"first" .\n{START}{term} .\n')


def test_a_line_that_nests_too_deeply_does_not_reach_the_parser(tmp_path):
    term = "<<( <urn:s> <urn:p> " * 50_000 + '"a"' + " )>>" * 50_000
    with pytest.raises(InputError, match=r"line 2.*depth 100"):
        spooled(tmp_path, f'{START}"first" .\n{START}{term} .\n')
