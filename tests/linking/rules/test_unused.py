"""`--used-only`."""

import json

import duckdb

import kaken2rdf
from tests.support.builders import element, grant, institution_master
from tests.support.running import cli, dump


def succession(later, earlier):
    change = element("succeeded_from", element("institution", nii_code=earlier))
    return element("institution", change, nii_code=later)


def test_successors_stay_and_exports_always_leave_the_rest_out(build, tmp_path):
    entries = [(f"000000{n}", f"9000{n}", f"第{n}大学", 1990 + n, None) for n in range(1, 6)]
    chain = "".join(succession(f"000000{n + 1}", f"000000{n}") for n in (1, 2, 3))
    files = (
        institution_master(*entries, differences=chain),
        grant(1, summary=element("institution", "第2大学", niiCode="0000002")),
    )
    codes = "[] k:niiCode ?x"
    assert build(*files, used_only=True).find(codes) == ["0000002", "0000003", "0000004"]
    whole = build(*files)
    assert len(whole.find(codes)) == 5
    entities = json.loads(cli("export", "skg-if", whole.path).out)["@graph"]
    assert [e["name"] for e in entities if "/institution/" in e["local_identifier"]] == ["第2大学"]
    assert kaken2rdf.export("research-graph", whole.path, tmp_path / "a.xml")["organisation"] == 1
    kaken2rdf.export("parquet", whole.path, tmp_path)
    table = duckdb.read_parquet(str(tmp_path / "institutions.parquet"))
    assert table.project("nii_code").fetchall() == [("0000002",)]


def test_on_real_data_only_unused_entries_go(shared, everything_real, tmp_path):
    lean = dump(shared / "data", tmp_path / "lean.nt", used_only=True)
    whole = everything_real.store
    assert len(lean.store) < len(whole) / 2
    kept = {quad.subject for quad in lean.store if "/id/dataset" not in quad.subject.value}
    for subject in kept:
        said = set(whole.quads_for_pattern(subject, None, None))
        assert said == set(lean.store.quads_for_pattern(subject, None, None)), subject
        dangling = (q for q in said if q.object not in kept and hasattr(q.object, "value"))
        assert [q for q in dangling if "/kaken2rdf/id/" in q.object.value] == []
    for kind in ("k:Project", "k:Researcher", "k:Output", "k:Participation"):
        assert lean.count(kind) == everything_real.count(kind)
    assert "大区分F@ja" in lean.find("[] k:reviewSection/skos:broader+/skos:prefLabel ?x")
    assert cli("validate", lean.path).returncode == 0
