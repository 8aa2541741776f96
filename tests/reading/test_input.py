"""Files as people have them give the clean file's graph, or a clear error and no damage."""

import gzip
import io
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tarfile
import time
import zipfile
from functools import cache

import pytest

import kaken2rdf
from kaken2rdf.reading import decoding, records
from kaken2rdf.system.files import zstd_file
from tests.support.builders import crossref, grant, grants, product, researcher, researchers
from tests.support.graphs import project
from tests.support.running import CASES, EXAMPLES, cli, dump, linux, posix

XML = (EXAMPLES / "grants.xml").read_text(encoding="utf-8").replace("髙", "高")
JSON = (EXAMPLES / "researchers.json").read_text(encoding="utf-8")
JALC = (EXAMPLES / "jalc-dataset.xml").read_text(encoding="utf-8")
WIDE = str.maketrans("0123456789", "０１２３４５６７８９")


def packed(opener):
    buffer = io.BytesIO()
    with opener(buffer) as stream:
        stream.write(XML.encode())
    return buffer.getvalue()


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred():
    buffer, entry = io.BytesIO(), tarfile.TarInfo("./研究/課題.xml")
    entry.size = len(XML.encode())
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        archive.addfile(entry, io.BytesIO(XML.encode()))
    return buffer.getvalue()


def encoded(name):
    return lambda text: text.encode(
        name, "backslashreplace" if text[0] == "{" else "xmlcharrefreplace"
    )


SAVED = {
    **{
        name: encoded(name)
        for name in (
            "utf-8-sig",
            "utf-16",
            "utf-16-be",
            "utf-16-le",
            "cp932",
            "euc_jp",
            "iso2022_jp",
        )
    },
    "wrong declaration": lambda text: text.replace("UTF-8", "Shift_JIS"),
    "blank lines and CRLF": lambda text: "\r\n\r\n" + text.replace("\n", "\r\n"),
    "one line": lambda text: re.sub(r"\n\s*", "", text),
}
RESHAPED = {
    "other root": XML.replace("grantAwards", "grantAwardList"),
    "default namespace": XML.replace("<grantAwards", '<grantAwards xmlns="urn:x"'),
    "prefixed": re.sub(r"<(/?)(\w)", r"<\1k:\2", XML).replace(
        "<k:grantAwards", '<k:grantAwards xmlns:k="urn:x"'
    ),
    "wrapped text": XML.replace("seagrass meadows", "seagrass\n      meadows").replace(
        "<title>", "<title>\n  "
    ),
    "wide digits": re.sub(
        r'(?<=Cost>)\d+|(?<=Year>)\d+|(?<=Code=")\d+', lambda m: m[0].translate(WIDE), XML
    ),
    "comments": XML.replace("<summary", "<!-- </grantAward> <grantAward> --><summary"),
    "cdata": XML.replace("台風とアマモ場", "<![CDATA[台風とアマモ場]]>"),
    "plain doctype": XML.replace(
        "<grantAwards", '<!DOCTYPE grantAwards SYSTEM "absent.dtd"><grantAwards'
    ),
    "gzip": gzip.compress(XML.encode()),
    "zstd": packed(lambda buffer: zstd_file(buffer, "wb")),
    "zip": zipped({"課題/a.xml": XML, "README.txt": "hello", "__MACOSX/._a.xml": b"\0\5"}),
    "gzipped zip": gzip.compress(zipped({"a.xml.gz": gzip.compress(XML.encode())})),
    "tar": tarred(),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    @cache
    def converted(text):
        folder = tmp_path_factory.mktemp("clean")
        (folder / "input").write_bytes(text.encode())
        return dump(folder / "input", folder / "graph.nt").bytes

    return converted


@pytest.fixture
def cleanly_mapped(mapped):
    return lambda text: mapped(text).bytes


@pytest.mark.parametrize("text", [XML, JSON, JALC], ids=["grants", "researchers", "jalc"])
@pytest.mark.parametrize("way", SAVED)
def test_saved_another_way(mapped, cleanly_mapped, text, way):
    graph = mapped(SAVED[way](text))
    assert (graph.bytes, graph.report.warnings) == (cleanly_mapped(text), [])


@pytest.mark.parametrize("way", RESHAPED)
def test_reshaped_or_packed(mapped, cleanly_mapped, way):
    graph = mapped(RESHAPED[way])
    assert (graph.bytes, graph.report.warnings) == (cleanly_mapped(XML), [])


def test_the_real_record_in_shift_jis(mapped, real_grant):
    text = real_grant.read_text(encoding="utf-8")
    assert mapped(text.encode("cp932", "xmlcharrefreplace")).bytes == mapped(text).bytes


@pytest.mark.parametrize("text", [RESHAPED["comments"], JSON])
def test_chunk_boundaries_do_not_matter(mapped, monkeypatch, text):
    expected = mapped(text).bytes
    monkeypatch.setattr(decoding, "CHUNK", 7)
    monkeypatch.setattr("kaken2rdf.reading.documents._HEAD", 200)
    assert mapped(text).bytes == expected


@pytest.mark.parametrize(
    ("text", "stray"), [(XML, "\x0b"), (XML, "&#x1;"), (JSON, "\x00"), (JSON, "\\u0008")]
)
def test_control_characters_are_removed_with_a_warning(mapped, text, stray):
    graph = mapped(text.replace("山田", f"山{stray}田"))
    assert graph.bytes == mapped(text).bytes
    assert list(graph.report.warning_counts) == ["control-character"]


def test_bare_records_lines_and_zero_results(build):
    assert build(grant("1")).bytes == build(grants(grant("1"))).bytes
    people = [researcher("10000001"), researcher("10000002")]
    assert (
        build("\n".join(map(json.dumps, people))).bytes
        == build(researchers(*people)).bytes
        == build(json.dumps(people)).bytes
    )
    for nothing in (grants(), '{"totalResults": 0, "researchers": []}'):
        assert build(nothing).rows("DISTINCT ?c", "?s a ?c") == [
            ("dcat:Dataset",),
            ("void:Dataset",),
        ]


@pytest.mark.slow
def test_folders_wildcards_and_standard_input(build, tmp_path):
    folder = tmp_path / "科研費 [2024]"
    (folder / "下").mkdir(parents=True)
    (folder / "下" / "課題.xml").write_text(XML, encoding="utf-8")
    for name in ("README.md", ".DS_Store", "notes.txt"):
        (folder / name).write_text("not data")
    expected = build(XML).bytes
    assert cli("convert", "-", "-f", "nt", stdin=gzip.compress(XML.encode())).stdout == expected
    assert cli("convert", "*/*.xml", "-f", "nt", cwd=folder).stdout == expected
    for _ in range(2):  # The second run finds its own output in the folder.
        graph = dump(
            folder, folder / "out.nt", report=folder / "report.json", temp_dir=folder / "下"
        )
        assert (graph.bytes, len(graph.report.skipped_files)) == (expected, 3)


BOMB = '<!DOCTYPE grantAwards [<!ENTITY a "aaaa"><!ENTITY b SYSTEM "file:///absent">]><grantAwards>&a;&b;</grantAwards>'
REFUSED = {
    "cut-off XML": (XML[:5000], f"line {XML[:5000].count(chr(10)) + 1}: the file ends too early"),
    "cut between records": (XML[: XML.index("</grantAward>") + 13], "ends too early"),
    "cut-off JSON": (JSON[:900], "ends too early"),
    "cut-off gzip": (gzip.compress(XML.encode())[:-900], "cut off or damaged"),
    "cut-off zip": (zipped({"a.xml": XML})[:-40], "cut off or damaged"),
    "empty": ("", "is empty"),
    "HTML": (
        "<!DOCTYPE html>\n<html><head><title>403 Forbidden</title>",
        "HTML page (403 Forbidden)",
    ),
    "API error": ("<error><message>Invalid appid</message></error>", "Invalid appid"),
    "JaLC error": (
        "<root><header><error>EC0501:該当なし</error></header></root>",
        "EC0501:該当なし",
    ),
    "JaLC search error": ("<root><msg>検索できません</msg></root>", "検索できません"),
    "JaLC REST error": (
        '{"status": "NG", "message": {"errors": {"message": "ご指定の条件"}}}',
        "ご指定の条件",
    ),
    "CSV": ("研究課題名,研究課題/領域番号\n題,?\n".encode("utf-8-sig"), "no award number"),
    "other XML": ("<rss/>", "Supported: KAKEN grant XML, KAKEN researcher JSON, KAKEN grant CSV"),
    "other JSON": ('{"a": 1}', "Supported:"),
    "entities": (BOMB, "entities"),
    "broken record": (
        grants(grant("1"), grant("2", "\n\nR&D").replace("&amp;", "&")),
        "line 6: record KAKENHI-PROJECT-2",
    ),
    "bad byte": (
        XML.encode().replace("干潟".encode(), b"\xff"),
        "not valid in the file's encoding",
    ),
    "no id": ("<grantAward/>", "has no id"),
    "deep XML": (grant("1", body="<a>" * 150 + "</a>" * 150), "depth 100"),
    "deep large XML": (grant("1", body="<a>" * 900_000 + "</a>" * 900_000), "depth 100"),
    "deep JSON": (
        crossref("10.5555/a", x=None).replace("null", "[" * 150 + "]" * 150),
        "depth 100",
    ),
    "very deep JSON": ('{"researchers": [' + "[" * 200_000, "depth 100"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_bad_input_is_explained_and_harms_nothing(tmp_path, case):
    content, expected = REFUSED[case]
    source, output = tmp_path / "入力.xml", tmp_path / "out.ttl"
    source.write_bytes(content if isinstance(content, bytes) else content.encode())
    output.write_text("earlier")
    with pytest.raises(kaken2rdf.InputError) as caught:
        kaken2rdf.convert([EXAMPLES / "ror.json", source], output, temp_dir=tmp_path)
    assert str(caught.value).startswith(str(source))
    assert expected in str(caught.value)
    assert (output.read_text(), set(tmp_path.iterdir())) == ("earlier", {source, output})


@pytest.mark.parametrize(
    "start",
    [
        b'<grantAwards><grantAward id="1"><a>',
        b"<grantAwards><!--",
        b'{"researchers": [{"a": "',
        b"",
    ],
)
def test_compressed_input_stops_at_the_size_limit(mapped, monkeypatch, start):
    monkeypatch.setattr(records, "MAX_RECORD_BYTES", 3 << 20)
    with pytest.raises(kaken2rdf.InputError, match="limit of 3 MB"):
        mapped(gzip.compress(start) + gzip.compress(b" " * (1 << 20)) * 50_000)


def test_a_very_long_text_survives(build):
    graph = build(grant("1", products=[product(1, description="あ" * 4_000_000)]))
    assert len(graph.find("?s a k:Output ; schema:description ?x")[0]) == 4_000_000 + len("@ja")


def test_keep_going_converts_the_good_and_lists_the_bad(tmp_path):
    unclosed = grant("3").replace("</grantAward>", "")
    (tmp_path / "a.xml").write_text(
        grants(grant("1"), grant("2", "&").replace("&amp;", "&"), unclosed, grant("4"))[:-5],
        encoding="utf-8",
    )
    lines = [crossref("10.5555/a"), crossref("10.5555/b")[:-9], crossref("10.5555/c")]
    (tmp_path / "b.jsonl").write_text("\n".join(lines))
    refused = cli("convert", "a.xml", "b.jsonl", "-o", "out.nt", cwd=tmp_path)
    assert (refused.returncode, (tmp_path / "out.nt").exists()) == (2, False)
    run = cli("convert", "a.xml", "b.jsonl", "-o", "out.nt", "--keep-going", cwd=tmp_path)
    assert run.returncode == 1
    assert re.findall(r"Left out: (\S+), line (\d+)", run.err) == [
        ("a.xml", "4"),
        ("a.xml", "6"),
        ("a.xml", "7"),
        ("b.jsonl", "2"),
    ]
    assert "Project 2" in run.err
    assert "Output 2" in run.err


def test_strict_turns_warnings_into_exit_1():
    source = grant("1", products=[product(1, year="soon")]).encode()
    assert [
        cli("convert", "-", *flags, stdin=source).returncode for flags in ([], ["--strict"])
    ] == [0, 1]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["-o", "out.txt"], "names no RDF format"),
        (["-o", "absent/out.ttl"], "does not exist"),
        (["-o", "in.xml"], "also an input"),
        (["-o", "out.ttl", "--graph", "urn:g"], "cannot name a graph"),
        (["--base-iri", "not an iri"], "not an absolute IRI"),
        (["--memory-limit", "lots"], "not a size"),
        (["absent.xml"], "no such file"),
        (["out.ttl"], "put -o before it"),
    ],
)
def test_wrong_usage(tmp_path, options, expected):
    (tmp_path / "in.xml").write_text(XML, encoding="utf-8")
    run = cli("convert", "in.xml", *options, cwd=tmp_path)
    assert (run.returncode, os.listdir(tmp_path)) == (2, ["in.xml"])
    assert expected in run.err


@pytest.mark.many_cases
@posix
@pytest.mark.parametrize("limit", [20_000, 200_000], ids=["temporary files", "output"])
def test_a_full_disk_leaves_the_earlier_output(tmp_path, limit):
    import resource

    (tmp_path / "out.nt").write_text("earlier")
    run = subprocess.run(
        [
            sys.executable,
            "-B",
            "-m",
            "kaken2rdf",
            "convert",
            EXAMPLES,
            "-o",
            "out.nt",
            "--temp-dir",
            ".",
        ],
        cwd=tmp_path,
        capture_output=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
    )
    assert (run.returncode, os.listdir(tmp_path)) == (2, ["out.nt"])
    assert (tmp_path / "out.nt").read_text() == "earlier"
    assert b"space" in run.stderr


@posix
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_the_earlier_output(tmp_path, stop):
    (tmp_path / "out.nt").write_text("earlier")
    command = [sys.executable, "-m", "kaken2rdf", "convert", "-", "-o", "out.nt", "--temp-dir", "."]
    with subprocess.Popen(
        command, cwd=tmp_path, stdin=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        while len(os.listdir(tmp_path)) < 2 and process.poll() is None:
            time.sleep(0.05)
        time.sleep(0.2)
        process.send_signal(stop)
        assert process.wait(60) == 130
    assert (os.listdir(tmp_path), (tmp_path / "out.nt").read_text()) == (["out.nt"], "earlier")


@pytest.mark.slow
@posix
def test_a_terminal_gets_a_progress_bar(tmp_path):
    screen, terminal = os.openpty()
    command = [sys.executable, "-m", "kaken2rdf", "convert", EXAMPLES, "-o", tmp_path / "out.ttl"]
    with subprocess.Popen(command, stderr=terminal, env={**os.environ, "TERM": "xterm"}):
        shown = b""
        while b"Warnings" not in shown:
            shown += os.read(screen, 4096)
    assert re.search(b"(?s)Reading.*Linking.*Writing", shown)
    assert "Reading" not in cli(*command[3:]).err


@pytest.mark.parametrize("encoding", ["gbk", "cp949"])
def test_a_neighbours_encoding_is_read_if_declared_and_never_misread(mapped, encoding):
    title = "海草藻場 炭素貯留 分析手法 調査資料"
    text = grants(grant(1, title))
    assert mapped(text.replace("UTF-8", encoding).encode(encoding)).bytes == mapped(text).bytes
    with pytest.raises(kaken2rdf.InputError):
        mapped(crossref("10.5555/a", title).encode(encoding))


def test_a_trailing_comma_is_not_called_a_cut(mapped):
    with pytest.raises(kaken2rdf.InputError, match="not valid"):
        mapped('[{"DOI": "10.5555/a", "type": "journal-article", "title": ["T"]},]')


@pytest.mark.many_cases
@pytest.mark.parametrize(
    "name", ["licensed-grants.xml", "README.xml", ".課題.xml", "課題.md", "課題.rdf", "~$課題.xml"]
)
def test_a_data_file_is_read_whatever_its_name(build, clean, tmp_path, name):
    (folder := tmp_path / "data").mkdir()
    (folder / name).write_text(XML, encoding="utf-8")
    assert dump(folder, tmp_path / "out.nt").bytes == clean(XML)
    assert build(zipped({name: XML})).bytes == clean(XML)
    with pytest.raises(kaken2rdf.UsageError, match="also an input"):
        kaken2rdf.convert(folder, folder / name, format="turtle")


def test_side_files_are_skipped_and_failed_downloads_are_not(tmp_path):
    (tmp_path / ".git").mkdir()
    side_files = {
        "README.md": "{{ title }}",
        "memo.txt": "- <b>memo</b>",
        "license.json": '{"name": "CC BY"}',
        "logo.svg": '<!DOCTYPE svg [<!ENTITY a "b">]><svg/>',
        "._a.xml": "\0\5\26\7",
        "sitemap.xml": "<urlset><url/></urlset>",
    }
    for name, content in {"a.xml": XML, **side_files}.items():
        (tmp_path / name).write_text(content, encoding="utf-8")
    (tmp_path / "book.xlsx").write_bytes(zipped({"[Content_Types].xml": "<Types/>"}))
    dumps = ["graph.nt", "graph.json", "graph.xml", "graph.ttl.gz"]
    for name in dumps:
        kaken2rdf.convert(tmp_path / "a.xml", tmp_path / name)
    skipped = kaken2rdf.convert(tmp_path, io.BytesIO()).skipped_files
    assert {os.path.basename(n.file) for n in skipped} == {*side_files, *dumps, "book.xlsx", ".git"}
    (tmp_path / "licensed-grants.xml").write_text("<html><title>403</title>")
    with pytest.raises(kaken2rdf.InputError, match="HTML page"):
        kaken2rdf.convert(tmp_path, io.BytesIO())


@linux
def test_names_in_cp932_work_in_every_command(example, tmp_path):
    """The second byte of 表 is a backslash."""
    folder = tmp_path / os.fsdecode("一覧表".encode("cp932"))
    data, graph, store = (folder / f"{folder.name}{end}" for end in ("", ".ttl", ".db"))
    data.mkdir(parents=True)
    for at, path in enumerate(EXAMPLES.glob("*.[xjc]*")):
        (data / f"{at}{folder.name}{path.suffix}").write_bytes(path.read_bytes())
    kaken2rdf.convert(data, graph, temp_dir=folder, report=folder / "report.json")
    assert graph.read_bytes() == example.bytes
    assert kaken2rdf.validate(graph, temp_dir=folder).violations == 0
    for replace in (False, False, True):
        kaken2rdf.load(graph, store, temp_dir=folder, replace=replace)
    run = cli("query", "project-datasets", store, env={"TMPDIR": str(folder)})
    assert "10.5555/example.005" in run.out
    assert len(list(folder.iterdir())) == 4


def test_a_zip_from_japanese_windows(mapped):
    archive = zipped({"AAAA.xml": XML}).replace(b"AAAA", "発表".encode("cp932"))
    assert mapped(archive).bytes == mapped(XML).bytes


def test_the_cases_of_files(tmp_path):
    cases, number = CASES / "files", project("99K00001")
    eras = dump(cases / "era-dates.xml", tmp_path / "eras.nt")
    assert eras.get(number, "k:startFiscalYear|k:endFiscalYear") == [2021, 2023]
    assert (set(eras.find("?s k:year ?x")), eras.report.warnings) == ({2021, 2022}, [])
    copied = dump(cases / "copied-from-chrome.xml", tmp_path / "copied.nt")
    assert copied.get(number, "k:totalCost") == [15_600_000]
    with pytest.raises(kaken2rdf.InputError, match="line 3: it was copied from a browser's view"):
        dump(cases / "copied-with-fold-marks.xml", tmp_path / "folded.nt")
    report = kaken2rdf.convert(cases, tmp_path / "all.nt", keep_going=True)
    assert [notice.message for notice in report.skipped_files] == ["it is a sitemap"]


@pytest.mark.parametrize("packing", ["zip", "tar"])
def test_an_archive_gives_the_graph_of_its_folder(tmp_path, packing):
    texts = {
        "a.xml": grant(1),
        ".old/b.xml": grant(2),
        ".old/c/d.xml": grant(3),
        ".e.xml": grant(4),
    }
    for name, text in {**texts, ".not-found/f.xml": "", "g/.complete": "1"}.items():
        (tmp_path / "in" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "in" / name).write_text(text, encoding="utf-8")
    archive = shutil.make_archive(tmp_path / "packed", packing, tmp_path / "in")
    packed, plain = dump(archive, tmp_path / "a.nt"), dump(tmp_path / "in", tmp_path / "b.nt")
    assert (packed.find("[] k:awardNumber ?x"), packed.bytes) == (["1", "4"], plain.bytes)
    assert [notice.file[-5:] for notice in packed.report.skipped_files] == ["/.old"]
