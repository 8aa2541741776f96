"""Every row of every definition is known, and its value reaches the graph."""

import gzip
import json
import re
from collections import Counter

import pytest

from kaken2rdf.mapping.outline import audit_json
from kaken2rdf.mapping.sources import SOURCES
from tests.support import every_field
from tests.support.every_field import DOCUMENTED, effects


def known_names(*sources):
    paths = (path for name in sources for path in SOURCES[name].outline.paths())
    return Counter(path.rpartition("/")[2].lstrip("@") for path in paths)


def test_grant_definition_is_covered(shared):
    text = (shared / "spec/kaken-grant-xml.ja.txt").read_text(encoding="utf-8")
    rows = dict(re.findall(r"^(\d{1,3}) +@?([a-zA-Z][\w:]*)", text, re.MULTILINE))
    assert len(rows) > 490
    layout = SOURCES["grant-xml"].format.layout
    known = known_names("grant-xml") + Counter([*layout.roots, *layout.envelope])
    assert not Counter(rows.values()) - known


@pytest.mark.parametrize("sheet", ["json.en", "json-projects.ja", "json-outputs.ja"])
def test_researcher_definition_is_covered(shared, sheet):
    text = (shared / f"spec/kaken-researcher-{sheet}.txt").read_text(encoding="utf-8")
    rows = [re.split(r"\s{2,}|\t", line) for line in text.splitlines() if re.match(r"\d+\s", line)]
    names = [
        next((cell for cell in row[1:] if re.fullmatch(r"[a-z][\w:]+", cell, re.ASCII)), None)
        for row in rows
    ]
    assert len(list(filter(None, names))) > 65
    paging = Counter(["totalResults", "startIndex", "itemsPerPage"])
    assert not Counter(filter(None, names)) - known_names("researcher-json") - paging


def test_jalc_definition_is_covered(shared):
    text = (shared / "spec/jalc-xml.ja.txt").read_text(encoding="utf-8")
    names = set(re.findall(r"^\d+\t+([a-z][A-Za-z_]+)\b", text, re.MULTILINE))
    layout = SOURCES["jalc-xml"].format.layout
    values_of_attributes = {"person", "institute", "print", "online", "electronic"}
    assert len(names) > 100
    envelope = {*layout.roots, *layout.envelope, *layout.errors}
    assert names - known_names("jalc-xml").keys() - envelope == values_of_attributes


@pytest.mark.many_cases
@pytest.mark.parametrize("name", DOCUMENTED)
def test_each_value_reaches_the_graph_and_the_table_says_where(name, build):
    graphs, unmapped = {}, []
    for path, (properties, record) in effects(name).items():
        if not properties:
            unmapped.append(path)
            assert record.reason(path), f"{path} is dropped without a reason"
        elif path in record.distinctive and not record.reason(path):
            if record not in graphs:
                graphs[record] = build(record.file)
                assert not graphs[record].report.warnings
            value = record.values[path].removeprefix("10.13039/")
            # A path becomes its parent's code, and a time of deposit its day.
            value = value[:6] if path.endswith("path") and value.isdigit() else value
            value = value[:10] if path.endswith("date-time") else value
            assert value in graphs[record].bytes.decode(), path
    assert len(unmapped) < len(effects(name)) * 2 / 3
    assert (every_field.DOCS / f"{name}.md").read_text(encoding="utf-8") == every_field.page(name)


@pytest.mark.parametrize("name", DOCUMENTED)
def test_no_wildcard_hides_the_neighbours_of_a_mapped_field(name):
    paths = list(SOURCES[name].outline.paths())
    holders = [path.removesuffix("*") for path in paths if path.endswith("*")]
    beside = [
        path
        for path in paths
        for holder in holders
        if re.fullmatch(re.escape(holder) + r"[^*]+", path)
    ]
    # Every key of researchmap's identifiers is mapped.
    assert [path for path in beside if not path.startswith("identifiers/")] == []


def test_the_real_registry_records_have_no_unknown_field_and_a_new_one_is_reported(shared):
    for name, file, deep in (
        ("openalex-json", "openalex.jsonl.gz", "authorships"),
        ("crossref-json", "crossref.jsonl.gz", "reference"),
    ):
        unknown = Counter()
        for line in gzip.decompress((shared / "samples" / file).read_bytes()).splitlines():
            work = json.loads(line)
            work[deep] = [*work.get(deep, []), {"novel": 1}]
            audit_json(work, SOURCES[name].outline, unknown)
        assert list(unknown) == [f"{deep}/novel"]
