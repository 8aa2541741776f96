"""A question that needs a source says how many of the chosen projects it could check."""

import io
import zipfile

import pytest

import kaken2rdf
from kaken2rdf.querying.coverage import NEEDS
from kaken2rdf.querying.questions import bundled
from tests.support.builders import adoption, crossref, product
from tests.support.graphs import sheets
from tests.support.running import cli, dump
from tests.support.servers import site_of

ROWS = "研究課題/領域番号,研究課題名,研究機関,研究期間 (年度)\n98K00001,題,例示大学,2019\n"


@pytest.fixture
def graph(build):
    return build(
        adoption("99K00001", 2020, products=[product(1, doi="10.5555/a1")]),
        adoption("99K00002", 2021, products=[product(2, "Another", doi="10.5555/a2")]),
        adoption("99K00003", 2021, host="架空大学"),
        crossref("10.5555/a1", award="99K00001"),
        ROWS,
    )


@pytest.mark.parametrize("engine", ["tables", "sparql"])
def test_those_that_lack_their_xml_or_a_record_are_named(graph, engine):
    def hints(name, **params):
        asked = {"institution": "例示大学", **params}
        return kaken2rdf.query(name, graph.path, params=asked, engine=engine).hints

    fetch = f"If you use `convert`, run `kaken2rdf fetch {{}} --from {graph.path} -o data`, and add that folder."
    in_a_folder = "In an office's folder, use `update --fetch` or “Fetch and update”."
    no_xml = "The grant XML of 1 is not loaded: 98K00001."
    assert hints("unreported-outputs") == [
        "Of the 3 chosen project(s), 2 could be checked in full.",
        no_xml,
        in_a_folder,
        fetch.format("grants"),
    ]
    assert hints("unacknowledged-outputs") == [
        "Of the 3 chosen project(s), 1 could be checked in full.",
        no_xml,
        "1 lack the record of an output's DOI: 99K00002.",
        in_a_folder,
        *map(fetch.format, ("grants", "dois")),
    ]
    [all_clear] = hints("unreported-outputs", **{"from": 2020})
    assert all_clear.startswith(
        "Of the 2 chosen project(s), 2 could be checked in full. The graph has"
    )


def test_every_question_that_needs_a_source_says_it(build):
    graph = build(ROWS, "研究者番号,姓名,研究課題数\n10000001,某 某,1\n")
    needing = [name for name, one in bundled().items() if any(NEEDS[n].sources for n in one.needs)]
    assert {"project-datasets", "open-access-share", "missing-from-researchmap"} < set(needing)
    for name in needing:
        said = " ".join(kaken2rdf.query(name, graph.path).hints)
        found = [
            part in said
            for part in ("Of the 1 chosen", ", 0 could", "kaken2rdf fetch", "nothing in it")
        ]
        assert found == [True, True, True, False], name


def test_the_real_institution_none_of_whose_xml_is_loaded(shared, tmp_path):
    graph = dump([shared / "data/kaken", shared / "data/crossref"], tmp_path / "graph.nt")
    said = "Of the 46 chosen project(s), 0 could be checked in full."
    asked = ("query", "unreported-outputs", graph.path, "-p", "institution=大阪大学")
    assert said in cli(*asked).err
    book = io.BytesIO()
    kaken2rdf.export("xlsx", graph.path, book, params={"institution": "大阪大学"})
    assert said in dict(sheets(book.getvalue())["About"])["Unreported"]
    summary = [str(row[0]) for row in sheets(book.getvalue())["Summary"]]
    assert any(line.startswith(f"Unreported: {said} The grant XML of 46") for line in summary)
    with zipfile.ZipFile(book) as parts:
        drawings = [
            parts.read(name).decode() for name in parts.namelist() if "drawings/drawing" in name
        ]
    assert sum(said in one for one in drawings) == 3  # On the sheets of outputs themselves.
    with site_of(graph.path) as site:
        page = site.get("/queries/unreported-outputs?run=&institution=大阪大学").text
    assert (said in page, "<code>kaken2rdf fetch grants --from" in page) == (True, True)
    listed = kaken2rdf.query("source-coverage", graph.path, params={"institution": "大阪大学"})
    assert [(row["hasXml"], row["hasRecords"] == "yes") for row in listed] == [("no", False)] * 46
