"""Absurd files and queries are refused within 2 GB, and whatever `convert` writes can be loaded."""

import gzip
import json

import pytest
from pyld import jsonld

import kaken2rdf
from kaken2rdf.converting import run as conversion
from kaken2rdf.graph import json_ld
from kaken2rdf.graph.dumps import Dump
from kaken2rdf.mapping import context
from kaken2rdf.reading import decoding, records
from kaken2rdf.writing import formats
from tests.support.builders import crossref, grant, member, product
from tests.support.running import EXAMPLES, cli, linux

CAP = {"RLIMIT_AS": 2 << 30}
RDF = '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:x="urn:x:">'
NODE = '<rdf:Description rdf:about="urn:s">'
END = "</x:p></rdf:Description></rdf:RDF>"
ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))


def repeated(start, unit, megabytes, end=""):
    filler = gzip.compress((unit * ((1 << 20) // len(unit))).encode())
    return gzip.compress(start.encode()) + filler * megabytes + gzip.compress(end.encode())


DUMPS = {
    "entities.rdf": (f'<!DOCTYPE r [<!ENTITY e0 "lol">{ENTITIES}]>{RDF}{NODE}<x:p>&e9;{END}'.encode(), "entities"),
    "references.rdf": (repeated(f'<!DOCTYPE r [<!ENTITY e "{"a" * 250}">]>{RDF}{NODE}<x:p>', "&e;", 30, END), "15 MB"),
    "text.rdf": (repeated(f"{RDF}{NODE}<x:p>", "a", 1000, END), "15 MB"),
    "long.rdf": (repeated(f"{RDF}{NODE}<x:p>", "a", 20, END), "15 MB"),
    "cdata.rdf": (repeated(f"{RDF}{NODE}<x:p><![CDATA[", "<a/>", 1000), "15 MB"),
    "deep.rdf": (repeated(RDF, f"{NODE}<x:p>", 1000), "depth 100"),
    "deep.jsonld": (b'{"urn:p":' * 5000 + b"1" + b"}" * 5000, "depth 100"),
    "less-deep.jsonld": (b'{"urn:p":' * 150 + b"1" + b"}" * 150, "depth 100"),
    "text.jsonld": (repeated('{"urn:p": "', "a", 1000), "limit"),
    "long.jsonld": (repeated('{"urn:p": "', "a", 9, '"}'), "7 MB"),
    "wide.jsonld": (repeated('{"urn:p": [', "{},", 150, "{}]}"), "3,000,000"),
    "deep-and-wide.jsonld": (b'{"urn:p":' * 90 + b"[" + b"{}," * 60_000 + b"{}]" + b"}" * 90, "2,000,000"),
    "text.ttl": (repeated('\n<urn:s> <urn:p> "', "a", 1000), "line 2: a text or an IRI is over"),
    "text.nt": (repeated('<urn:s> <urn:p> "', "a", 1000), "15 MB"),
    "deep.ttl": (repeated("<urn:s> <urn:p> ", "[ <urn:p> ", 1000), "depth 100"),
    "deep.nt": (repeated("<urn:s> <urn:p> ", "<<( <urn:s> <urn:p> ", 1000), "depth 100"),
}  # fmt: skip


@pytest.mark.many_cases
@linux
@pytest.mark.parametrize("name", DUMPS)
def test_an_absurd_dump(tmp_path, name):
    content, expected = DUMPS[name]
    (tmp_path / name).write_bytes(content)
    commands = (["query", "project-outputs"], ["validate"], ["load", "--to", "store"])
    command = commands[list(DUMPS).index(name) % len(commands)]
    run = cli(*command, name, cwd=tmp_path, limits=CAP)
    assert (run.returncode, name in run.err, expected in run.err) == (2, True, True), run.err


def test_what_only_looks_deep_or_uses_plain_entities_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr(decoding, "CHUNK", 61)
    opening = "([{<<" * 50
    files = {
        "a.ttl": f'''# {opening}\n<urn:s{"(" * 200}> <urn:p> "\\"{opening}", """"\n{opening}""", \'\'\'x{opening}\'\'\', "" .''',
        "a.nt": f'<urn:s> <urn:p> "{opening * 4}" .\n' * 4,
        "a.rdf": f'<!DOCTYPE r [<!ENTITY x "urn:x:">]>{RDF}<!--{"<a>" * 200}-->{NODE}' + '<x:p rdf:resource="&x;a"/>' * 3 + f"<x:p><![CDATA[{'<a>' * 200}]]>{END}",
    }  # fmt: skip
    for name, text in files.items():
        (tmp_path / name).write_text(text)
        assert len(list(Dump(tmp_path / name).quads())) == 4, name


@linux
@pytest.mark.parametrize(
    "text",
    [
        "ASK { FILTER " + "(" * 20_000 + "1" + ")" * 20_000 + " }",
        "ASK { FILTER (1<" + "(" * 20_000 + "1" + ")" * 20_000 + ">0) }",
        "ASK " + "{" * 20_000 + "}" * 20_000,
        "ASK { FILTER (1" + "-1" * 20_000 + ") }",
        "ASK { ?s ?p " + "<< ?s ?p " * 20_000 + "}",
    ],
    ids=["brackets", "like an IRI", "braces", "operators", "triples"],
)
def test_an_absurd_query(example, tmp_path, text):
    (tmp_path / "a.rq").write_text("\n" + text)
    run = cli("query", tmp_path / "a.rq", example.path, limits=CAP)
    assert (run.returncode, "a.rq, line 2" in run.err, "limit" in run.err) == (2, True, True)


def test_a_long_list_of_values_is_no_absurd_query(example, ask):
    listed = " ".join(f"({-n})" for n in range(20_000))
    assert ask(example.path, f"VALUES (?x) {{ {listed} }} FILTER (?x = 0)") == [0]


@pytest.mark.many_cases
@linux
@pytest.mark.parametrize(
    ("start", "expected"),
    [('{"DOI": "10.5555/a", "author": [', "3,000,000"), ('{"researchers": [', "neither"), ("[", "not recognised")],
)  # fmt: skip
def test_fifty_million_empty_objects(tmp_path, start, expected):
    (tmp_path / "a.json").write_bytes(repeated(start, "{},", 150))
    run = cli("convert", tmp_path / "a.json", limits=CAP)
    assert (run.returncode, expected in run.err) == (2, True), run.err


@pytest.mark.slow
def test_keep_going_gives_up_on_a_file_of_bad_records(mapped, monkeypatch):
    monkeypatch.setattr(conversion, "MAX_BAD_RECORDS", 1000)
    with pytest.raises(kaken2rdf.InputError, match="more records are bad than the limit of 1,000"):
        mapped(repeated("[", "{},", 150), keep_going=True)


def test_the_limits_are_the_stated_ones(mapped, monkeypatch):
    def xml(count):
        return f'<grantAward id="1">{"<a/>" * (count - 1)}<!--{"<" * 3000}--></grantAward>'

    def work(count):
        return json.dumps({"DOI": "10.5555/a", "type": ",[{" * 999, "x": [{}] * (count - 4)})

    monkeypatch.setattr(records, "MAX_ELEMENTS", 1000)
    for record in (xml, work):
        assert mapped(record(1000)).report.records.total() == 1
        with pytest.raises(kaken2rdf.InputError, match="limit of 1,000"):
            mapped(record(1001))
    monkeypatch.setattr(context, "MAX_THINGS", 50)
    with pytest.raises(kaken2rdf.InputError, match="more things than the limit of 50"):
        mapped(grant(1, members=[member("某 某")] * 50))


@pytest.mark.many_cases
@pytest.mark.parametrize("syntax", formats.SYNTAXES, ids=lambda syntax: syntax.name)
def test_the_longest_text_that_converts_also_loads(tmp_path, syntax):
    source, graph = tmp_path / "in.xml", tmp_path / f"graph{syntax.endings[0]}"
    length = syntax.longest_term - 100
    source.write_text(grant(1, "t", products=[product(1, description="a" * length)]))
    kaken2rdf.convert(source, graph)
    assert kaken2rdf.load(graph, tmp_path / "store").triples > 0
    source.write_text(grant(1, "t", products=[product(1, description='"' * (length // 2 + 100))]))
    with pytest.raises(kaken2rdf.InputError, match="could not be loaded"):
        kaken2rdf.convert(source, graph)


@pytest.mark.parametrize("syntax", formats.SYNTAXES, ids=lambda syntax: syntax.name)
def test_a_dump_is_read_under_any_ending(tmp_path, syntax):
    source, graph = tmp_path / "in.json", "urn:g" if syntax.names_graphs else None
    source.write_text(crossref("10.5555/a"))
    triples = kaken2rdf.convert(source, tmp_path / "out", format=syntax.name, graph=graph).triples
    for name in ("a.txt", "a.ttl", "a.nt", "a.jsonld"):
        (tmp_path / name).write_bytes((tmp_path / "out").read_bytes())
        assert len(list(Dump(tmp_path / name).quads())) == triples, name


def test_json_ld_in_pieces_is_the_same_graph(tmp_path, monkeypatch):
    monkeypatch.setattr(json_ld, "_PIECE_BYTES", 2000)
    path = tmp_path / "graph.jsonld"
    kaken2rdf.convert(EXAMPLES, tmp_path / "graph.nq", graph="urn:g")
    kaken2rdf.convert(EXAMPLES, path, graph="urn:g")
    expected, document = set(Dump(tmp_path / "graph.nq").quads()), json.loads(path.read_bytes())
    expanded = json.dumps(jsonld.expand(document))
    aliased = {"@context": [document["@context"], {"id": "@id"}], "id": "urn:g", "@graph": document["@graph"]}  # fmt: skip
    for text in (json.dumps(dict(reversed(document.items()))), expanded, json.dumps(aliased)):
        path.write_text(text, encoding="utf-8")
        assert set(Dump(path).quads()) == expected


@pytest.mark.many_cases
@pytest.mark.parametrize("console", ["cp932", "cp437", "cp1252", "ascii"])
@pytest.mark.parametrize("name", ["a.ttl", "a.jsonld"])
def test_a_dump_garbled_by_powershell(tmp_path, caplog, console, name):
    kaken2rdf.convert(EXAMPLES, tmp_path / name)
    written = (tmp_path / name).read_bytes()
    (tmp_path / name).write_text(written.decode(), encoding="utf-16")
    list(Dump(tmp_path / name).quads())
    assert caplog.text == ""
    garbled = written.decode(console, "replace").replace("\ufffd", "?")
    (tmp_path / name).write_text(garbled, encoding="utf-16")
    try:
        kaken2rdf.query("project-outputs", tmp_path / name)
        said = caplog.text
    except kaken2rdf.InputError as error:
        said = str(error)
    assert "PowerShell" in said


def test_a_sources_own_garbled_title_is_no_garbled_dump(build, caplog):
    list(Dump(build(grant(1, "縺薙ｌ縺ｯ縺ゅ縺縺縺")).path).quads())
    assert caplog.text == ""
