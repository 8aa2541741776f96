"""The shapes fire when they should, and batches find what one whole run finds."""

import re
from collections import Counter

import pyshacl
import pytest
import rdflib
from rdflib import RDF, SH

import kaken2rdf
from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import PREFIXES
from kaken2rdf.validating import batches
from tests.support.builders import costs, grant, period
from tests.support.running import ROOT, cli

HEADER = "".join(
    f"@prefix {name}: <{iri}> .\n" for name, iri in {**PREFIXES, "sh": SH, "": "urn:x:"}.items()
)
SHAPES = rdflib.Graph()
for shapes_file in ROOT.glob("shapes/*.ttl"):
    SHAPES.parse(data=shapes_file.read_bytes())


def _unless_blank(term):
    return None if isinstance(term, rdflib.BNode) else term


def findings(report):
    fields = (
        SH.focusNode,
        SH.value,
        SH.sourceConstraintComponent,
        SH.resultSeverity,
        SH.sourceShape,
        SH.resultPath,
    )
    return Counter(
        tuple(_unless_blank(report.value(result, field)) for field in fields)
        for result in report.objects(None, SH.result)
    )


def batched(path, **options):
    result = kaken2rdf.validate(path, report=path.with_name("report.ttl"), **options)
    return result, findings(rdflib.Graph().parse(path.with_name("report.ttl")))


def whole(path, shapes):
    return findings(pyshacl.validate(rdflib.Graph().parse(path), shacl_graph=shapes)[1])


def test_real_data_and_examples_are_clean(everything_real, example):
    for graph in (everything_real, example):
        run = cli("validate", graph.path)
        assert (run.returncode, run.out) == (0, "")
        assert f"{graph.report.triples:,} triples checked" in run.err


def test_odd_data_is_a_warning_and_exits_0(build):
    graph = build(grant(12345678, summary=costs(100, 70, 20) + period(2021, 2020)))
    run = cli("validate", graph.path)
    assert run.returncode == 0
    assert re.findall(r"Warning \(1\): (.{20})", run.out) == [
        "Direct and indirect ",
        "The project ends bef",
        "The project has no p",
    ]
    assert "終了年度が開始年度より前" in cli("validate", graph.path, "--lang", "ja").out


def damage():
    """Something against every shape."""
    lines = []
    for n, (name, rule) in enumerate(model.properties().items()):
        wrong = '"text"' if rule.kind == "iri" else "1, 2" if rule.kind == "any" else ":thing"
        lines.append(f":p{n} {name} {wrong} .")
    lines += [
        f":c{n} a <{name}> . [] a <{name}> ."
        for n, name in enumerate(sorted(SHAPES.objects(None, SH.targetClass)))
    ]
    lines.append(""":odd k:directCost 1 ; k:indirectCost 1 ; k:totalCost -1 ; k:yearlyAmount :z ; k:niiCode "1" ; k:mextCode "1" ;
        k:awardNumber "?" ; k:startFiscalYear 2001 ; k:endFiscalYear 2000 ; k:sinceFiscalYear 2001 ; k:untilFiscalYear 2000 .
        :z k:amountTotal 5 .""")
    return HEADER + "\n".join(lines)


@pytest.mark.slow
def test_every_shape_fires(tmp_path):
    (tmp_path / "damaged.ttl").write_text(damage(), encoding="utf-8")
    result, found = batched(tmp_path / "damaged.ttl")
    shapes = {
        *SHAPES.subjects(RDF.type, SH.NodeShape),
        *SHAPES.subjects(RDF.type, SH.PropertyShape),
    }
    assert shapes == {finding[4] for finding in found}
    assert result.violations + result.warnings == found.total()
    assert cli("validate", tmp_path / "damaged.ttl").returncode == 1


@pytest.fixture
def broken(example, tmp_path):
    """Links across batches: some sound, some to things that lost their class or their owner."""
    text = (
        example.bytes.decode().replace("a k:Institution, ", "a ").replace("k:report <", "k:text <")
    )
    text = text.replace("k:amountTotal 6500000", "k:amountTotal 1").replace(
        "k:year 2021", 'k:year "2021", 2020'
    )
    (tmp_path / "broken.ttl").write_text(text, encoding="utf-8")
    return tmp_path / "broken.ttl"


def test_batches_find_what_one_whole_run_finds(broken, monkeypatch):
    monkeypatch.setattr(batches, "BATCH_BYTES", 30_000)
    stages = []
    _, found = batched(
        broken, jobs=2, exhaustive=True, progress=lambda stage, *_: stages.append(stage)
    )
    assert stages.count("Validating") > 8
    assert found == whole(broken, SHAPES) == batched(broken)[1]
    assert {finding[4].partition("#")[2] for finding in found} >= {
        "leadInstitution",
        "Report-owner",
        "years-add-up",
        "year",
    }


@pytest.mark.parametrize(
    ("shape", "runs_whole"),
    [
        (
            "sh:targetClass k:Project ; sh:property [ sh:path k:leadInstitution ; sh:class k:Institution ]",
            False,
        ),
        (
            "sh:targetClass k:Researcher ; sh:property [ sh:path [ sh:inversePath k:member ] ; sh:maxCount 1 ]",
            False,
        ),
        (
            "sh:targetClass k:Project ; sh:property [ sh:path ( k:member k:orcid ) ; sh:minCount 1 ]",
            True,
        ),
        (
            "sh:targetClass k:Project ; sh:property [ sh:path k:member ; sh:or ( [ sh:path k:orcid ; sh:minCount 1 ] ) ]",
            True,
        ),
        ("sh:targetObjectsOf k:member ; sh:property [ sh:path k:orcid ; sh:minCount 1 ]", True),
        (
            'sh:targetClass k:Project ; sh:sparql [ sh:select "SELECT $this { ?other ?p $this . ?other a <https://schema.org/Book> }" ]',
            True,
        ),
    ],
)
def test_own_shapes(broken, monkeypatch, shape, runs_whole):
    monkeypatch.setattr(batches, "BATCH_BYTES", 10_000)
    path = broken.with_name("shapes.ttl")
    path.write_text(f"{HEADER} :s a sh:NodeShape ; {shape} .")
    result, found = batched(broken, shapes=path, jobs=1)
    assert found
    assert found == whole(broken, rdflib.Graph().parse(path))
    assert (result.whole_graph_reason is not None) == runs_whole


def test_unreadable_graphs_and_shapes(example, tmp_path):
    (tmp_path / "cut.ttl").write_bytes(example.bytes[:3000])
    (tmp_path / "bad.ttl").write_text(
        f"{HEADER} :s sh:targetClass k:Project ; sh:property [ sh:minCount 1 ] ."
    )
    for arguments, expected in [
        ([tmp_path / "cut.ttl"], "cut.ttl, line"),
        ([ROOT / "examples/grants.xml"], "convert source files first"),
        ([example.path, "--shapes", example.path], "no SHACL shapes"),
        ([example.path, "--shapes", tmp_path / "bad.ttl"], "shapes cannot be used"),
        ([example.path, "--report", example.path], "also an input"),
    ]:
        run = cli("validate", *arguments)
        assert (run.returncode, expected in run.err) == (2, True), run.err


def test_another_engine_finds_the_same(broken):
    import shifty

    shapes = broken.with_name("shapes.nt")
    SHAPES.serialize(shapes, format="nt", encoding="utf-8")
    report = shifty.validate(broken, shapes, infer=False, graph_mode="data")[1]
    assert findings(report) == whole(broken, SHAPES) != Counter()
