"""Probable ROR ids."""

import json

import pytest

from kaken2rdf.linking.rules.ror import match_ror
from kaken2rdf.mapping.evidence import RorName, RorRecord
from kaken2rdf.mapping.sources import map_record
from kaken2rdf.reading.records import Record
from tests.support.builders import (
    element,
    grant,
    institution_master,
    period,
    ror,
)
from tests.support.graphs import BASE, institution
from tests.support.rules import run_rule


def test_ror_needs_one_japanese_record_of_that_name(build):
    names = ["甲大学", "乙大学", "丙大学"]
    hosts = "".join(
        element("institution", name, niiCode=f"000000{n}", sequence=n)
        for n, name in enumerate(names, 1)
    )
    dump_of_ror = [
        ror("0aaaaaa01", "国立大学法人甲大学"),
        ror("0aaaaaa02", "乙大学"),
        ror("0aaaaaa03", "学校法人乙大学"),
        ror("0aaaaaa04", "丙大学", country="TW"),
    ]
    graph = build(grant(1, summary=hosts + period(2020, 2021)), json.dumps(dump_of_ror))
    assert graph.rows("?s ?r", "?s k:probableRor ?r") == [
        (institution("0000001"), "<https://ror.org/0aaaaaa01>")
    ]
    assert b"0aaaaaa02" not in graph.bytes


def record(number, *labels, aliases=(), parent=None, status="active"):
    said = ror(f"0aaaaaa0{number}", *labels) | {"status": status}
    said["names"] += [{"value": name, "types": ["alias"]} for name in aliases]
    return said | {
        "relationships": [{"type": "parent", "id": f"https://ror.org/0aaaaaa0{parent}"}]
        * bool(parent)
    }


LONG = "National Center of Moss and Lichen"
# Invented names, in the forms of real ones.
MATCHES = [
    ("国立研究開発法人苔研究所", "", [record(1, "苔研究所"), record(2, "国立研究開発法人苔研究所", parent=1)], 1),
    ("(財)苔研究所", "", [record(1, "株式会社苔研究所"), record(2, "一般財団法人苔研究所")], 2),
    ("(財)苔研究所", "", [record(1, "株式会社苔研究所")], None),
    ("北苔大学", "", [record(1, "北苔医科大学", aliases=["北苔大学"])], 1),
    ("北苔大学", "", [record(1, "南苔大学", aliases=["北苔大学"])], None),
    ("北苔大学", "Koke University", [record(1, "南苔大学", "Koke University", aliases=["北苔大学"])], 1),
    ("北苔女子大学", "Koke University", [record(1, "北苔大学", "Koke University")], None),
    ("苔医科大学校(第一学群、第二学", "", [record(1, "防衛省苔医科大学校")], 1),
    ("苔文化機構国立苔地衣研究所", "", [record(1, "国立苔地衣研究所"), record(2, "苔文化機構")], 1),
    ("苔病院機構(北苔病院臨床研究部)", "", [record(1, "苔病院機構北苔病院"), record(2, "苔病院機構")], 1),
    ("苔病院機構(北苔病院臨床研究部)", "", [record(2, "苔病院機構")], None),
    ("国立苔・地衣医療センター", LONG, [record(1, "地衣苔センター", LONG)], 1),
    ("地衣苔センター南支所", LONG, [record(1, "地衣苔センター", LONG)], None),
    ("北苔地衣短期大学", LONG, [record(1, "北苔地衣大学", LONG)], None),
]  # fmt: skip


@pytest.mark.parametrize(("japanese", "english", "records", "expected"), MATCHES)
def test_which_record_an_institution_is(japanese, english, records, expected):
    tables = run_rule(
        match_ror,
        claims=[("<i>", "a", "k:Institution", 0)]
        + [("<i>", "schema:name", f'"{name}"', 0) for name in (japanese, english) if name],
        **evidence(records),
    )
    assert [link[2] for link in tables["links"]] == [
        f"<https://ror.org/0aaaaaa0{expected}>"
    ] * bool(expected)


def evidence(records):
    found = {"ror_name": [], "ror_record": []}
    for one in records:
        context = map_record(Record("ror-json", "invented", 1, json.dumps(one).encode()), BASE)
        found["ror_name"] += context.evidence[RorName]
        found["ror_record"] += context.evidence[RorRecord]
    return found


@pytest.mark.parametrize(
    ("earlier", "status", "is_matched"),
    [
        (["0000001"], "active", True),
        (["0000001"], "inactive", False),
        (["0000001", "0000003"], "active", False),
    ],
)
def test_a_renamed_institution_keeps_its_record_and_a_merged_one_does_not(
    build, earlier, status, is_matched
):
    before = "".join(element("institution", nii_code=code) for code in earlier)
    master = institution_master(
        ("0000001", "10001", "苔保健大学", 1990, 2017),
        ("0000002", "10001", "苔医科大学", 2018, None),
        differences=element("institution", element("succeeded_from", before), nii_code="0000002"),
    )
    host = grant(1, english=element("institution", "Koke University", niiCode="0000002"))
    graph = build(
        master, host, json.dumps([record(1, "苔保健大学", "Koke University", status=status)])
    )
    assert bool(graph.get(institution("0000002"), "k:probableRor")) == is_matched
