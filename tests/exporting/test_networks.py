"""`co-investigators` and `export graphml`."""

import io
import logging
from collections import Counter
from itertools import combinations

import networkx
import pytest
from lxml import etree

import kaken2rdf
from tests.support.builders import PI, element, fields, grant, grants, member, period
from tests.support.running import cli, dump

ODD = "A &amp; B ]]&gt; 研究所"
HOMES = {1: "甲大学", 2: "甲大学", 3: "乙大学", 4: ODD, 5: "丙大学"}


def project(number, people, first, last, more=""):
    members = [
        member(
            f"某 {n}郎",
            90000000 + n,
            PI if n == people[0] else "co_investigator_buntan",
            inside=element("institution", HOMES.get(n, "丙大学")),
        )
        for n in people
    ]
    summary = fields(institution=HOMES[people[0]]) + period(first, last) + more
    return grant(number, members=members, summary=summary)


@pytest.fixture(scope="module")
def graph(tmp_path_factory):
    folder = tmp_path_factory.mktemp("network")
    records = grants(
        project(1, [1, 2, 3], 2010, 2012),
        project(2, [3, 1], 2015, 2018),
        project(3, [3, 4], 2020, 2021),
        project(4, [1, 4], 2020, 2021, element("projectStatus", statusCode="declined")),
        project(5, [5], 2020, 2021),
    )
    (folder / "in.xml").write_text(records, encoding="utf-8")
    return dump(folder / "in.xml", folder / "graph.nt").path


def network(path, **options):
    stream = io.BytesIO()
    kaken2rdf.export("graphml", path, stream, **options)
    return networkx.parse_graphml(stream.getvalue())


def edges(found, key="erad_number"):
    return {
        tuple(sorted(found.nodes[end][key] for end in ends)): tuple(said.values())
        for *ends, said in found.edges(data=True)
    }


@pytest.mark.parametrize("engine", ["tables", "sparql"])
def test_each_pair_stands_once_with_the_person_asked_for_first(graph, engine):
    def pairs(**params):
        rows = kaken2rdf.query("co-investigators", graph, params=params, engine=engine)
        return [
            (
                r["eradNumber"][-1] + r["partnerNumber"][-1],
                r["projects"],
                r["firstYear"],
                r["lastYear"],
            )
            for r in rows
        ]

    assert pairs() == [
        ("13", 2, 2010, 2018),
        ("12", 1, 2010, 2012),
        ("23", 1, 2010, 2012),
        ("34", 1, 2020, 2021),
    ]
    assert [row[0] for row in pairs(researcher="90000003")] == ["31", "32", "34"]
    assert [row[0] for row in pairs(researcher=["90000003", "90000002"])] == [
        "31",
        "21",
        "23",
        "34",
    ]
    assert pairs(members=2, to=2019) == [("13", 1, 2015, 2018)]


def test_the_network_of_people(graph, tmp_path):
    run = cli("export", "graphml", graph, "-o", tmp_path / "a.graphml", "--lang", "ja")
    found = networkx.read_graphml(tmp_path / "a.graphml")
    assert (run.returncode, type(found), len(found)) == (0, networkx.Graph, 5)
    assert edges(found) == {
        ("90000001", "90000002"): (1, 2010, 2012),
        ("90000001", "90000003"): (2, 2010, 2018),
        ("90000002", "90000003"): (1, 2010, 2012),
        ("90000003", "90000004"): (1, 2020, 2021),
    }
    assert found.nodes["n4"] == {
        "label": "某 4郎", "name": "某 4郎", "iri": "https://nrid.nii.ac.jp/nrid/1000090000004/", "erad_number": "90000004",
        "institution": "A & B ]]> 研究所", "projects": 1, "led": 0, "first_year": 2020, "last_year": 2021,
    }  # fmt: skip


def test_conditions_keep_the_edges_among_a_persons_partners(graph):
    around = network(graph, params={"researcher": "90000002"})
    assert (len(around), len(around.edges)) == (3, 3)
    assert list(edges(network(graph, params={"institution": "乙大学", "from": 2016}))) == [
        ("90000003", "90000004")
    ]


def test_the_network_of_institutions(graph):
    found = network(graph, network="institutions")
    assert edges(found, "label") == {
        ("乙大学", "甲大学"): (2, 2010, 2018),
        ("A & B ]]> 研究所", "乙大学"): (1, 2020, 2021),
    }
    assert sorted(dict(found.nodes(data="projects")).values()) == [1, 1, 2, 3]


def test_it_keeps_to_what_gephi_and_cytoscape_read(graph, tmp_path):
    kaken2rdf.export("graphml", graph, tmp_path / "a.graphml")
    root = etree.parse(tmp_path / "a.graphml").getroot()
    keys = root.findall("{*}key")
    assert {element.prefix for element in root.iter()} == {None}
    assert len({key.get("id") for key in keys}) == len(keys)
    assert {key.get("attr.type") for key in keys} == {"string", "int", "double"}
    tags = [etree.QName(child).localname for child in root.find("{*}graph")]
    assert tags == ["node"] * 5 + ["edge"] * 4
    assert b"&amp;" not in (tmp_path / "a.graphml").read_bytes()


def test_a_huge_project_gives_no_edges_and_says_so(build, caplog):
    huge = build(project(1, range(1, 302), 2010, 2012), project(2, [1, 2], 2015, 2016)).path
    with caplog.at_level(logging.WARNING):
        found = network(huge)
    assert (len(found), len(found.edges)) == (301, 1)
    assert "(301)" in caplog.text
    assert "45,150 pairs of people, give -p members=301" in caplog.text
    assert (
        kaken2rdf.export("graphml", huge, io.BytesIO(), params={"members": 301})["edges"] == 45_150
    )


def test_real_projects_give_the_pairs_of_their_members(everything_real):
    teams = {}
    for team, person in everything_real.rows("?p ?m", "?p k:counted true ; k:member ?m"):
        teams.setdefault(team, []).append(person.strip("<>"))
    expected = Counter(pair for team in teams.values() for pair in combinations(sorted(team), 2))
    found = edges(network(everything_real.path), "iri")
    assert {pair: said[0] for pair, said in found.items()} == expected
