"""Every format parses strictly, everywhere, to the same triples."""

import gzip
import json
import subprocess
from functools import cache

import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from pyld import jsonld
from pyoxigraph import RdfFormat, parse, serialize

import kaken2rdf
from kaken2rdf.system.files import zstd_file
from tests.support.builders import crossref, grant, product
from tests.support.running import EXAMPLES, program

NT = RdfFormat.N_TRIPLES
FORMATS = {
    "ttl": "turtle",
    "nt": "nt",
    "jsonld": "json-ld",
    "nq": "nquads",
    "trig": "trig",
    "rdf": "xml",
}


def strictly(data, ending):
    return {quad.triple for quad in parse(data, RdfFormat.from_extension(ending))}


def by_rdflib(data, ending):
    dataset = rdflib.Dataset()
    dataset.parse(data=data, format=FORMATS[ending])
    return {quad[:3] for quad in dataset.quads()}


def offline(url, _options):
    raise AssertionError(f"fetched {url}")


def assert_formats_agree(inputs, folder, **options):
    dumps = {}
    for ending in FORMATS:
        named = {"graph": "https://example.org/グラフ"} if ending in ("nq", "trig") else {}
        report = kaken2rdf.convert(inputs, folder / f"out.{ending}", **named, **options)
        dumps[ending] = (folder / f"out.{ending}").read_bytes()
    expected, lenient = strictly(dumps["nt"], "nt"), by_rdflib(dumps["nt"], "nt")
    assert len(expected) == len(lenient) == report.triples
    # `update` relies on this, and reads its own lines without the parser.
    assert serialize(parse(dumps["nt"], NT), format=NT) == dumps["nt"]
    for ending, data in dumps.items():
        assert strictly(data, ending) == expected, ending
        assert by_rdflib(data, ending) == lenient, ending
    quads = jsonld.to_rdf(
        json.loads(dumps["jsonld"]), {"format": "application/n-quads", "documentLoader": offline}
    )
    assert strictly(quads, "nq") == expected
    return expected


def test_examples_and_real_files(real_grant, shared, tmp_path):
    assert_formats_agree([EXAMPLES, real_grant, shared / "data/jalc/v2"], tmp_path)


AWKWARD = st.lists(
    st.sampled_from(
        [
            '"',
            '"""',
            "\\",
            "\\u0041",
            "'",
            "<",
            ">",
            "&",
            "]]>",
            "\n",
            "\t",
            "\u2028",
            "\x85",
            "\ud800",
            "\uffff",
            "𠮷",
            "が",
            "@ja",
            "^^",
            "#",
            "%",
            "?",
            "/../",
            "{",
            "|",
            " .",
            "\x1f",
            "k:",
            " ",
            "a",
        ]
    )
    | st.characters(),
    max_size=8,
).map("".join)


@pytest.mark.slow
@settings(max_examples=4)
@given(st.lists(AWKWARD, min_size=24, max_size=24))
def test_awkward_text_and_dois(tmp_path_factory, texts):
    folder = tmp_path_factory.mktemp("awkward")
    with (folder / "works.jsonl").open("w") as works:
        for n, text in enumerate(texts):
            resource = {"primary": {"URL": f"https://example.org/{text}"}}
            work = crossref(
                f"10.5555/{n}x{text}z",
                text,
                [(text, text)],
                text,
                text,
                resource=resource,
                volume=text,
                language=text,
            )
            print(json.dumps(json.loads(work, strict=False)), file=works)
    legal = ["".join(c for c in text if c.isprintable()) for text in texts]
    records = (
        grant(f"{n}{text}", text, products=[product(text, text, text, doi=f"10.5555/{text}")])
        for n, text in enumerate(legal)
    )
    (folder / "grants.xml").write_text(
        f"<grantAwards>{''.join(records)}</grantAwards>", encoding="utf-8"
    )
    assert_formats_agree([folder / "works.jsonl", folder / "grants.xml"], folder, keep_going=True)
    assert kaken2rdf.validate(folder / "out.nt").violations == 0


def test_text_stays_text(build):
    title = 'a "b" \\n <x> . } #'
    assert build(grant("1", title)).find("?s a k:Project ; schema:name ?x") == [f"{title}@ja"]


@pytest.mark.slow
def test_compressed_output_is_reproducible(example, tmp_path):
    for name in ("a.ttl.gz", "b.ttl.gz", "c.ttl.zst"):
        kaken2rdf.convert(EXAMPLES, tmp_path / name)
    assert (tmp_path / "a.ttl.gz").read_bytes() == (tmp_path / "b.ttl.gz").read_bytes()
    assert gzip.decompress((tmp_path / "a.ttl.gz").read_bytes()) == example.bytes
    with (tmp_path / "c.ttl.zst").open("rb") as packed:
        assert zstd_file(packed, "rb").read() == example.bytes


def test_turtle_is_grouped_and_json_ld_is_compact(example, tmp_path):
    header, *blocks = example.bytes.decode().split("\n\n")
    subjects = [block.split("\n")[0] for block in blocks]
    assert header.count("@prefix") == example.bytes.count(b"@prefix")
    assert len(subjects) == len(set(subjects)) == len(example.rows("DISTINCT ?s", "?s ?p ?o"))
    kaken2rdf.convert(EXAMPLES, tmp_path / "out.jsonld", graph="urn:g")
    document = json.loads((tmp_path / "out.jsonld").read_bytes())
    node = next(node for node in document["@graph"] if node.get("awardNumber") == "99K00001")
    assert (document["@id"], node["totalCost"], node["status"]) == (
        "urn:g",
        15_600_000,
        "k:status-project_closed",
    )


@pytest.fixture(scope="module")
def real_dumps(shared, tmp_path_factory):
    inputs = [shared / "data" / name for name in ("kaken", "crossref", "jalc")]

    @cache
    def converted(ending):
        path = tmp_path_factory.mktemp("real") / f"out.{ending}"
        return path, kaken2rdf.convert(inputs, path)

    return converted


@pytest.mark.outside
@pytest.mark.parametrize(
    ("command", "endings"),
    [
        (["serdi", "-o", "nquads"], ["ttl", "nt", "nq", "trig"]),
        (["rapper", "-q", "-g", "-o", "nquads"], ["ttl", "nt", "nq", "trig", "rdf"]),
    ],
)
def test_other_parsers_accept_the_dumps(real_dumps, command, endings):
    command = [program(command[0]), *command[1:]]
    for path, report in map(real_dumps, endings):
        run = subprocess.run([*command, path], capture_output=True)
        assert (run.returncode, run.stderr, run.stdout.count(b"\n")) == (0, b"", report.triples), (
            path
        )
