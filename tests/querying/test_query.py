"""The bundled queries give the rows that the examples imply, on four engines."""

import csv
import io
import json
import re

import pytest
import rdflib
from rich.cells import cell_len

import kaken2rdf
from kaken2rdf.core.resources import resource
from kaken2rdf.querying import remote
from kaken2rdf.querying.asking import BoundQuestion
from kaken2rdf.querying.questions import bundled, portable
from tests.support.builders import costs, crossref, grant, product, researcher
from tests.support.running import cli, dump, remembering
from tests.support.servers import jena, scripted
from tools import generate

ONE, TWO, THREE, OLD = (f"KAKENHI-PROJECT-99K0000{n}" for n in (1, 2, 3, 7))
PLANNED, PUBLICLY = "KAKENHI-PLANNED-99H00005", "KAKENHI-PUBLICLY-99H00006"
REIJI, KAKU, MIHON = "Reiji University", "Kaku Institute of Technology", "Mihon Research Institute"
ECOLOGY, MARINE = "Ecology (example)", "Marine science (example)"
MEASUREMENT = "Measurement engineering (example)"
SEAGRASS = "Seagrass meadows store carbon through typhoon seasons"
OTHERS = (2020, 2022), (2012, 2014), (2019, 2023)
"""The periods of the other hosts' projects, one each."""

# Worked out from the files in examples/: some columns of each query, and all of its rows.
EXPECTED = {
    "project-outputs": (
        "recordId year reported acknowledges",
        [(PLANNED, 2023, "yes", "unknown"), (PLANNED, 2024, "no", "yes"), *[(ONE, 2022, "yes", "yes")] * 2, *[(ONE, 2022, "yes", "unknown")] * 2,
         (ONE, 2024, "no", "yes"), (TWO, 2021, "yes", "no"), (TWO, 2021, "yes", "unknown"), (TWO, 2022, "yes", "yes"),
         (THREE, 2023, "yes", "unknown"), (OLD, 2014, "yes", "unknown")],
    ),
    "unreported-outputs": (
        "recordId doi doubt investigator department",
        [(PLANNED, "10.5555/example.005", "", "TAKAHASHI Ken", "海洋部門"), (ONE, "10.5555/example.004", "", "YAMADA Hanako", "理学研究科")],
    ),
    "missing-from-researchmap": (
        "eradNumber year author doubt",
        [("90000001", 2014, "probable", ""), ("90000001", 2022, "probable", ""), ("90000001", 2022, "stated", ""), *[("90000001", 2022, "probable", "none of their items of this kind is loaded")] * 2],
    ),
    "review": (
        "decision state rule",
        [("", "probable", rule) for rule in ["author-initial", *["author-name"] * 10, "author-orcid", "ror-name"]],
    ),
    "researcher-moves": ("eradNumber newInstitution lastYear firstYear", [("90000001", REIJI, 2014, 2015)]),
    "co-investigators": (
        "eradNumber partnerNumber numbers",
        [("90000001", "90000002", "99K00001"), ("90000001", "90000003", "99H00006"), ("90000001", None, "99K00001"),
         ("90000002", "90000004", "99K00002"), ("90000002", None, "99K00001"), ("90000003", "90000004", "99H00005")],
    ),
    "unacknowledged-outputs": ("recordId doi", [(TWO, "10.5555/example.003")]),
    "researcher-ids": (
        "eradNumber orcid probableOrcid researchmapId",
        [("90000001", None, "https://orcid.org/0000-0000-0000-001X", "example_yamada"), ("90000002", "0000-0000-0000-0028", None, None),
         ("90000003", None, None, None), ("90000004", None, None, None)],
    ),
    "researcher-career": (
        "since until current institution",
        [(2010, 2014, "no", "独立行政法人見本研究所"), (2015, 2020, "no", REIJI), (2024, None, "yes", REIJI),
         (2020, 2024, "unknown", KAKU), (2019, 2024, "unknown", REIJI), (2019, 2023, "unknown", MIHON)],
    ),
    "projects": (
        "number eradNumber department startYear yen counted",
        [("99H00006", "90000003", "農学研究科", 2023, 26_000_000, "yes"), ("99K00003", "90000003", "農学研究科", 2022, 3_900_000, "yes"),
         ("99K00004", "90000002", "工学部", 2022, 2_600_000, "no"), ("99K00001", "90000001", "理学研究科", 2021, 15_600_000, "yes"),
         ("99K00002", "90000002", "工学部", 2020, 10_400_000, "yes"), ("9901", "90000004", "海洋部門", 2019, 65_000_000, "no"),
         ("99H00005", "90000004", "海洋部門", 2019, 39_000_000, "yes"), ("99K00007", "90000001", "", 2012, None, "yes")],
    ),
    "adoptions": (
        "institution year projects yen",
        [(REIJI, 2021, 1, 15_600_000), (REIJI, 2022, 1, 3_900_000), (REIJI, 2023, 1, 26_000_000), (KAKU, 2020, 1, 10_400_000),
         ("独立行政法人見本研究所", 2012, 1, None), (MIHON, 2019, 1, 39_000_000)],
    ),
    "adoptions-by-department": (
        "department year projects",
        [("理学研究科", 2021, 1), ("農学研究科", 2022, 1), ("農学研究科", 2023, 1), ("工学部", 2020, 1), ("", 2012, 1), ("海洋部門", 2019, 1)],
    ),
    "adoptions-by-section": (
        "section projects yen",
        [(ECOLOGY, 2, 19_500_000), (MARINE, 1, 26_000_000), (MEASUREMENT, 1, 10_400_000), ("", 1, None), (MARINE, 1, 39_000_000)],
    ),
    "ending-projects": (
        "endYear number laterGrant",
        [(2014, "99K00007", "yes"), (2022, "99K00002", "no"), (2023, "99H00005", "no"), (2023, "99K00001", "no"),
         (2024, "99H00006", "no"), (2024, "99K00003", "no")],
    ),
    "experts": (
        "name projects led",
        [("YAMADA Hanako", 3, 2), ("OHNO Yuko", 3, 2), ("SATO Ichiro", 2, 1), ("TAKAHASHI Ken", 2, 1), ("SUZUKI Jiro", 1, 0)],
    ),
    "source-coverage": (
        "number hasXml dois withoutRecord",
        [("9901", "yes", 0, 0), ("99H00005", "yes", 1, 0), ("99H00006", "yes", 0, 0), ("99K00001", "yes", 3, 0), ("99K00002", "yes", 2, 0),
         ("99K00003", "yes", 0, 0), ("99K00004", "yes", 0, 0), ("99K00007", "no", 0, 0)],
    ),
    "researchmap-coverage": ("eradNumber hasProfile", [("90000001", "yes"), ("90000002", "no"), ("90000003", "no"), ("90000004", "no")]),
    "topic-sections": ("section projects", [(MARINE, 2), (ECOLOGY, 2), ("", 1), (MEASUREMENT, 1)]),
    "step-up": (
        "eradNumber firstYear history",
        [("90000001", 2012, "complete"), ("90000004", 2019, "incomplete"), ("90000002", 2020, "incomplete"), ("90000003", 2022, "incomplete")],
    ),
    "open-access-audit": (
        "number year reportedOpen access",
        [("99K00001", 2022, "yes", "open"), ("99K00001", 2022, "no", "unknown"), ("99K00001", 2024, "unknown", "unknown"),
         ("99K00002", 2021, "no", "unknown"), ("99K00002", 2022, "yes", "open"), ("99K00007", 2014, "no", "unknown")],
    ),
    "funding-by-institution": (
        "institution year yen withoutAmount",
        [(REIJI, 2021, 15_600_000, 0), (REIJI, 2022, 3_900_000, 0), (REIJI, 2023, 26_000_000, 0), (KAKU, 2020, 10_400_000, 0),
         ("独立行政法人見本研究所", 2012, None, 1), (MIHON, 2019, 39_000_000, 0)],
    ),
    "funding-by-year": (
        "year new continuing yen",
        [(2021, 1, 0, 6_500_000), (2022, 1, 1, 5_200_000), (2023, 1, 2, 3_900_000), (2024, 0, 2, None),
         *((year, int(year == first), int(year != first), None) for first, last in OTHERS for year in range(first, last + 1))],
    ),
    "funding-by-year-and-category": (
        "year projects",
        [*((year, 1) for year in (2021, 2022, 2022, 2023, 2023, 2023, 2024, 2024)), *((year, 1) for first, last in OTHERS for year in range(first, last + 1))],
    ),
    "funding-by-year-and-department": (
        "department projects",
        [("理学研究科", 1), ("理学研究科", 1), ("農学研究科", 1), ("理学研究科", 1), *[("農学研究科", 2)] * 2, *[("工学部", 1)] * 3, *[("", 1)] * 3, *[("海洋部門", 1)] * 5],
    ),
    "funded-projects": (
        "number",
        [(f"99{n}",) for n in ["K00001", "K00001", "K00003", "H00006", "K00001", "K00003", "H00006", "K00003", *["K00002"] * 3, *["K00007"] * 3, *["H00005"] * 5]],
    ),
    "section-strengths": (
        "institution projects share rank specialisation",
        [(REIJI, 2, 100, 1, 1.67), (REIJI, 1, 50, 1, 0.83), (KAKU, 1, 100, 1, 5), (MIHON, 1, 50, 1, 2.5)],
    ),
    "institution-ranking": (
        "rank institution projects yen share",
        [(1, REIJI, 3, 45_500_000, 50), (2, KAKU, 1, 10_400_000, 16.67), (2, "独立行政法人見本研究所", 1, None, 16.67), (2, MIHON, 1, 39_000_000, 16.67)],
    ),
    "funding-by-field": (
        "year projects yen withoutAmount",
        [(2012, 0, None, 1), (2021, 1, 15_600_000, 0), (2022, 1, 3_900_000, 0), (2020, 1, 10_400_000, 0), (2019, 1, 39_000_000, 0),
         (2023, 1, 26_000_000, 0)],
    ),
    "institution-collaboration": ("institution partner projects", [(REIJI, KAKU, 1), (KAKU, MIHON, 1), (MIHON, REIJI, 1)]),
    "international-partners": ("country partner projects", [("UNITED KINGDOM", "Example College", 1)]),
    "co-funded-outputs": ("title coFunder", [(SEAGRASS, "Example Ocean Foundation")]),
    "open-access-share": (
        "year articles open unknown percentOpen",
        [(2014, 1, 0, 0, 0), (2021, 1, 0, 0, 0), (2022, 2, 1, 0, 50), (2024, 1, 0, 1, None)],
    ),
    "project-citations": ("recordId citedOutputs citingWorks", [(TWO, 2, 2), (ONE, 1, 1)]),
    "project-datasets": ("recordId doi", [(PLANNED, "10.5555/example.005")]),
    "area-projects": ("areaId recordId yen", [("KAKENHI-AREA-9901", PLANNED, 39_000_000), ("KAKENHI-AREA-9901", PUBLICLY, 26_000_000)]),
    "source-disagreements": (
        "kept other",
        [("Hanako Yamada, Ichiro Sato, and Alex Example", "Yamada H., Sato I., Example A."), (2022, 2021)],
    ),
    "identifier-coverage": (
        "identifier total having",
        [("J-GLOBAL", 5, 1), ("ORCID (probable)", 5, 1), ("ORCID (stated)", 5, 1), ("e-Rad number", 5, 4), ("researchmap", 5, 1),
         ("DOI", 11, 5), ("NII code", 4, 4), ("ROR (probable)", 4, 1), ("ROR (stated)", 4, 0),
         ("ORCID (probable) of leaders", 4, 1), ("ORCID (stated) of leaders", 4, 1), ("researchmap of leaders", 4, 1),
         ("DOI of journal articles", 5, 4), ("DOI of books", 1, 0), ("DOI of presentations", 3, 0), ("DOI of other outputs", 2, 1)],
    ),
    "missing-dois": ("foundDoi title year", [("", "Drifting shoots carry seagrass seeds", 2014)]),
}  # fmt: skip
PARAMETERS = {
    "project": "jp99k00001",
    "researcher": "90000099",
    "institution": "例示大学",
    "lang": "ja",
    "rule": "author-initial",
    "from": "令和3",
    "to": "2021",
    "category": "Example Core Grant",
    "topic": "アマモ",
    "level": "medium",
    "year": "2023",
    "exclude": "例示若手研究",
    "department": "大学院理学研究科",
    "section": MARINE,
    "predecessors": "yes",
    "mandate": "yes",
    "members": "2",
}


def settings_of(name):
    each = [
        {one.name: PARAMETERS[one.name]}
        for one in portable()[name].parameters
        if one.name != "text"
    ]
    return [{}, *(one | {"institution": MIHON} if "predecessors" in one else one for one in each)]


def sparql_of(name, params):
    return BoundQuestion(portable()[name], params, None).sparql


def as_text(rows):
    """SPARQL leaves open the order within GROUP_CONCAT, and the zeros that end a decimal."""
    texts = ([re.sub(r"^(\d+\.\d+?)0+$", r"\1", str(value)) for value in row] for row in rows)
    return sorted([sorted(text.split(" | ")) for text in row] for row in texts)


@pytest.fixture(scope="module")
def in_rdflib(example):
    return rdflib.Graph().parse(example.path)


@pytest.fixture(scope="module")
def answers():
    """Questions share the queries for their hints, and a server need answer each only once."""
    return remembering(remote.query_endpoint)


@pytest.fixture
def asking_once(answers, monkeypatch):
    monkeypatch.setattr(remote, "query_endpoint", answers)


@pytest.fixture(scope="module")
def loaded(example, running_server):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("KAKEN2RDF_USER", "dba")
        patch.setenv("KAKEN2RDF_PASSWORD", "dba")
        kaken2rdf.load(example.path, running_server.store, graph="urn:examples")


@pytest.mark.parametrize("name", portable())
def test_the_rows_on_the_examples(opened_example, name):
    columns, expected = EXPECTED[name]
    rows = opened_example.query(name)
    assert [tuple(row[c] for c in columns.split()) for row in rows] == expected


@pytest.mark.outside
@pytest.mark.parametrize("name", portable())
def test_the_same_rows_on_rdflib(opened_example, in_rdflib, name):
    for params in settings_of(name):
        ours = [row.values() for row in opened_example.query(name, params=params)]
        # Comments are half of rdflib's time, so it reads them only once.
        text = (
            re.sub(r"(?m)^ *#.*\n", "", sparql_of(name, params)) if params else sparql_of(name, {})
        )
        assert as_text(in_rdflib.query(text)) == as_text(ours), params


@pytest.mark.usefixtures("loaded", "asking_once")
@pytest.mark.parametrize("name", portable())
def test_the_same_rows_on_a_server(opened_example, server, name):
    for params in settings_of(name):
        its = kaken2rdf.query(name, server.query, graph="urn:examples", params=params)
        ours = opened_example.query(name, params=params)
        assert as_text(map(dict.values, its)) == as_text(map(dict.values, ours)), params


@pytest.fixture(scope="module")
def on_jena(example, tmp_path_factory):
    with jena(tmp_path_factory.mktemp("jena"), example.path) as address:
        yield address


@pytest.mark.usefixtures("asking_once")
@pytest.mark.parametrize("name", portable())
def test_the_same_rows_in_the_same_order_on_jena(opened_example, on_jena, name):
    for params in settings_of(name):
        ours = opened_example.query(name, params=params, engine="sparql")
        assert list(kaken2rdf.query(name, on_jena, params=params)) == list(ours), params


def test_the_real_unreported_paper_from_a_dump_a_store_and_an_endpoint(
    shared, real_grant, server, tmp_path
):
    graph = dump([real_grant, shared / "data/crossref"], tmp_path / "graph.ttl")
    for target in (tmp_path / "store", server.store):
        assert cli("load", graph.path, "--to", target, "--graph", "urn:real").returncode == 0
    for source in ([graph.path], [tmp_path / "store"], [server.query, "--graph", "urn:real"]):
        rows = list(
            csv.DictReader(
                io.StringIO(cli("query", "unreported-outputs", *source, "--format", "csv").out)
            )
        )
        assert [row["doi"] for row in rows] == ["10.1016/j.advnut.2025.100480"]


def test_parameters_narrow_and_labels_fall_back(example):
    rows = list(
        kaken2rdf.query(
            "project-outputs", example.path, params={"project": "ＪＰ99K00001"}, lang="ja"
        )
    )
    assert {row["recordId"] for row in rows} == {ONE}
    assert [row["title"] for row in rows[:2]] == [SEAGRASS, "アマモ場の堆積物を採取する簡便な方法"]
    by_host = kaken2rdf.query("funding-by-institution", example.path, params={"institution": KAKU})
    assert [row["yen"] for row in by_host] == [10_400_000]


@pytest.mark.parametrize(
    "value",
    [
        '" } UNION { ?project ?p ?o } #',
        "\\u0022 }",
        "a\n# Given institution: ?a ?b ?c",
        "$institution",
    ],
)
def test_a_parameter_is_only_ever_a_term(example, tmp_path, value):
    assert (
        len(
            kaken2rdf.query(
                "project-outputs", example.path, params={"project": value, "institution": REIJI}
            )
        )
        == 0
    )
    (tmp_path / "own.rq").write_text("# where { ?x\nSELECT ?x WHERE { }")
    assert list(kaken2rdf.query(tmp_path / "own.rq", example.path, params={"x": value})) == [
        {"x": value}
    ]


def test_an_own_file_in_shift_jis(example, tmp_path):
    text = 'PREFIX k: <https://w3id.org/kaken2rdf/ontology#>\r\nSELECT ?o { ?o k:year ?year ; k:meetingName "例示海洋シンポジウム"@ja }'
    (tmp_path / "own.rq").write_bytes(text.encode("cp932"))
    assert [
        len(kaken2rdf.query(tmp_path / "own.rq", example.path, params={"year": year}))
        for year in (2022, 2023)
    ] == [1, 0]


def test_output_formats(build, tmp_path):
    graph = build(
        grant(
            1, products=[product(1, "=1+1", year=2020), product(2, '全角の題, "引用"', year=2021)]
        )
    )
    cli("query", "project-outputs", graph.path, "-o", tmp_path / "out.csv")
    saved = (tmp_path / "out.csv").read_bytes()
    assert saved.startswith(b"\xef\xbb\xbfrecordId,")
    assert [row["title"] for row in csv.DictReader(io.StringIO(saved.decode()))] == [
        "'=1+1",
        '全角の題, "引用"',
    ]
    table = cli("query", "project-outputs", graph.path).out.splitlines()[2:]
    assert len({cell_len(line[: line.index("yes")]) for line in table}) == 1
    answer = json.loads(cli("query", "project-outputs", graph.path, "--format", "json").out)
    assert answer["results"]["bindings"][0]["title"]["value"] == "=1+1"


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["project-output"], "Did you mean project-outputs?"),
        (
            ["project-outputs", "--param", "colour=red"],
            "It has: project, institution, predecessors, from, to, category, exclude",
        ),
        (["project-outputs", "--graph", "urn:absent"], "has no graph urn:absent"),
        (["project-outputs", "--lang", "fr"], "en or ja"),
        (["update.rq"], "Updates are refused"),
        (["broken.rq"], "broken.rq, line 2"),
    ],
)
def test_wrong_usage(example, tmp_path, arguments, expected):
    (tmp_path / "update.rq").write_text("DELETE WHERE { ?s ?p ?o }")
    (tmp_path / "broken.rq").write_text("SELECT * {\n ?s ?p }")
    run = cli("query", arguments[0], example.path, *arguments[1:], cwd=tmp_path)
    assert (run.returncode, expected in run.err) == (2, True), run.err


def test_the_list_names_every_query():
    assert [line for line in cli("query", "--list").out.splitlines() if line[0] != " "] == sorted(
        bundled()
    )


def test_a_real_row_limit_or_a_named_graph_is_not_taken_for_the_answer(example, server, tmp_path):
    kaken2rdf.load(example.path, server.store, graph="urn:examples")
    (tmp_path / "all.rq").write_text("SELECT * WHERE { ?s ?p ?o }")
    if server.name == "virtuoso":
        with pytest.raises(kaken2rdf.ServiceError, match=f"300 of {example.report.triples:,} rows"):
            kaken2rdf.query(tmp_path / "all.rq", server.query, graph="urn:examples")
        assert len(kaken2rdf.query("project-datasets", server.update, graph="urn:examples")) == 1
    else:
        with pytest.raises(kaken2rdf.ServiceError, match=r"--graph with one of: .*urn:examples"):
            kaken2rdf.query("project-outputs", server.query)


@pytest.mark.parametrize(
    ("reply", "expected"),
    [
        (
            (200, '{"head": {"vars": ["a"]}, "results": {"bindings": [{"a'),
            "no complete SPARQL result",
        ),
        (
            (200, '{"head": {"vars": []}, "results": {"bindings": []}}', {"X-SQL-State": "S1TAT"}),
            "only a part",
        ),
        ((401, "no"), "refused the credentials"),
    ],
)
def test_an_endpoint_that_fails(reply, expected):
    with scripted(lambda _: reply) as url, pytest.raises(kaken2rdf.ServiceError, match=expected):
        kaken2rdf.query("project-outputs", url)


def test_a_project_without_its_reports_has_no_unreported_outputs(build):
    sheet = {"recordSource": {"id:project:kakenhi": "KAKENHI-PROJECT-99K00001"}}
    graph = build(
        json.dumps(researcher("10000001", work_project=[sheet])),
        crossref("10.5555/a1", award="99K00001"),
    )
    assert len(graph.find("?x k:acknowledges []")) == 1
    assert len(kaken2rdf.query("unreported-outputs", graph.path)) == 0


@pytest.mark.parametrize(
    ("query", "parameter", "expected"),
    [
        ("unreported-outputs", "institution=例示", "no institution '例示'; a part of a name or number does not match. Did you mean 例示大学?"),
        ("unreported-outputs", f"institution={KAKU}", "nothing in it answers the question."),
        ("project-outputs", "project=99K99999", "no project '99K99999'; a part of a name or number does not match."),
    ],
)  # fmt: skip
def test_no_rows_come_with_the_true_cause_alone(example, query, parameter, expected):
    count, hint = cli("query", query, example.path, "-p", parameter).err.splitlines()
    assert (count, hint.endswith(expected)) == ("0 row(s)", True), hint


def test_no_rows_for_lack_of_a_source_do_not_blame_the_name(build):
    graph = build(grant(1, summary='<institution niiCode="1">例示大学</institution>'))
    answer = kaken2rdf.query("unreported-outputs", graph.path, params={"institution": "例示大学"})
    assert answer.hints[:2] == [
        "Of the 1 chosen project(s), 0 could be checked in full.",
        "This query needs JaLC, Crossref, OpenAlex or researchmap records, and none went into the graph.",
    ]
    assert "fetch dois --from" in answer.hints[-1]


def test_an_institutions_partners_whoever_leads(example):
    rows = kaken2rdf.query("institution-collaboration", example.path, params={"institution": KAKU})
    assert sorted((row["institution"], row["partner"], row["projects"]) for row in rows) == [
        (KAKU, MIHON, 1),
        (KAKU, REIJI, 1),
    ]


def test_every_query_takes_a_language(opened_example):
    for name, query in portable().items():
        answer = opened_example.query(name, lang="ja")
        assert (len(answer) > 0, query.notes("ja").isascii()) == (True, False), name
        assert answer.variables == [column.name for column in query.columns]


def test_swapped_arguments(example):
    assert "Give the query first" in cli("query", example.path, "project-outputs").err


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("project", ["99K00001", "JP 99K00001", "ｊｐ９９ｋ００００１", "No. 99K00001", ONE.lower(), f"https://kaken.nii.ac.jp/ja/grant/{ONE}/?a=b", f"kaken.nii.ac.jp/grant/{ONE}"]),
        ("institution", ["例示大学", "９９９０００１", "99901", " Ｒｅｉｊｉ　University"]),
        ("researcher", ["90000001", "1000090000001", "https://nrid.nii.ac.jp/en/nrid/1000090000001", "https://nrid.nii.ac.jp/nrid/1000090000001/"]),
    ],
)  # fmt: skip
def test_parameters_as_people_type_them(example, name, spellings):
    query = "researcher-career" if name == "researcher" else "project-outputs"
    answers = [list(kaken2rdf.query(query, example.path, params={name: v})) for v in spellings]
    assert 0 < len(answers[0]) <= len(kaken2rdf.query(query, example.path))
    assert answers == [answers[0]] * len(spellings)


def test_a_repeated_parameter_means_any_and_counts_each_thing_once(example, server):
    hosts = ["例示大学", REIJI, "9990001", KAKU]
    options = [word for host in hosts for word in ("-p", f"institution={host}")]
    run = cli("query", "funding-by-institution", example.path, "-f", "csv", *options)
    yen = [15_600_000, 3_900_000, 26_000_000, 10_400_000]
    assert [int(row["yen"]) for row in csv.DictReader(io.StringIO(run.out))] == yen
    kaken2rdf.load(example.path, server.store, graph="urn:examples")
    remote = kaken2rdf.query(
        "funding-by-institution", server.query, graph="urn:examples", params={"institution": hosts}
    )
    assert [row["yen"] for row in remote] == yen
    numbers = [ONE, "99K00001", "99K00003", *range(500)]
    rows = kaken2rdf.query("project-outputs", example.path, params={"project": numbers})
    assert [row["recordId"] for row in rows] == [ONE] * 5 + [THREE]


@pytest.mark.parametrize(
    ("name", "parameter", "idle"),
    [
        ("topic-sections", "topic", "恐竜"),
        ("experts", "topic", "恐竜"),
        ("adoptions", "from", "2099"),
        ("ending-projects", "to", "1970"),
        ("step-up", "from", "2099"),
    ],
)
@pytest.mark.usefixtures("loaded")
def test_a_second_value_that_finds_nothing_changes_nothing_in_any_store(
    opened_example, in_rdflib, server, name, parameter, idle
):
    def found(graph, *values):
        rows = graph.query(name, params={parameter: values})
        return as_text(row.values() for row in rows)

    both = idle, PARAMETERS[parameter]
    alone = found(opened_example, both[1])
    assert alone != as_text(row.values() for row in opened_example.query(name))
    with kaken2rdf.open(server.query, graph="urn:examples") as endpoint:
        assert found(opened_example, *both) == found(endpoint, *both) == alone
    text = sparql_of(name, {parameter: both})
    assert as_text(in_rdflib.query(text)) == alone


@pytest.mark.parametrize(
    "pattern",
    [
        "?p k:startFiscalYear ?year",
        "BIND (1 AS ?year) ?p k:startFiscalYear ?year",
        "VALUES ?year { 1 } ?p k:startFiscalYear ?year",
        "?p k:startFiscalYear ?year\n# Given year: FILTER (?year = $year) # remark\n",
        "?p k:startFiscalYear ?year\n# Given year: FILTER (?year >= $year) FILTER (?year <= $year)\n",
    ],
)
def test_a_repeated_parameter_in_an_own_file(example, tmp_path, pattern):
    (tmp_path / "own.rq").write_text(f"SELECT DISTINCT ?year {{ {pattern} }} ORDER BY ?year")
    rows = kaken2rdf.query(tmp_path / "own.rq", example.path, params={"year": ["R3", "２０２３"]})
    assert [row["year"] for row in rows] == [2021, 2023]


def test_a_name_in_either_width_is_found_and_bound_once(build, tmp_path):
    graph = build(grant(1, summary='<institution niiCode="1">ＡＢＣ大学</institution>' + costs(5)))
    params = {"institution": "ABC大学"}
    assert len(kaken2rdf.query("funding-by-institution", graph.path, params=params)) == 1
    (tmp_path / "own.rq").write_text(
        "# Parameter institution (institution): \nSELECT ?institution {}"
    )
    assert list(kaken2rdf.query(tmp_path / "own.rq", graph.path, params=params)) == [params]


def test_the_generated_files_are_current():
    """If not, run `python dev.py generate`."""
    made = generate.files()
    assert [path.name for path, text in made.items() if path.read_text("utf-8") != text] == []
    assert set(resource("queries").glob("*.rq")) < made.keys()


@pytest.mark.parametrize(
    ("params", "hint"),
    [
        (
            {"topic": "アマモ　恐竜"},
            "No project has all the words of 'アマモ 恐竜'. Try fewer.",
        ),
        ({"from": "R4", "to": 2021}, "The first year is later than the last."),
    ],
)
def test_values_that_can_match_nothing_are_explained(example, params, hint):
    assert kaken2rdf.query("experts", example.path, params=params).hints == [hint]


def test_a_mistyped_year_in_japanese(example):
    run = cli("query", "adoptions", example.path, "-p", "from=abc", "--lang", "ja")
    assert run.err.startswith("エラー：「abc」は年度として読めません")


def test_a_list_of_outputs_for_a_year_and_a_person(opened_example):
    rows = list(opened_example.query("project-outputs", params={"researcher": "90000004"}))
    assert {row["recordId"] for row in rows} == {PLANNED, TWO}
    every = list(opened_example.query("project-outputs"))
    assert any(row["reportYear"] for row in every)
    of_the_year = [row for row in every if (row["reportYear"] or row["year"]) == 2022]
    assert list(opened_example.query("project-outputs", params={"year": 2022})) == of_the_year


def test_an_expert_has_their_latest_post(opened_example):
    first = next(iter(opened_example.query("experts", lang="ja")))
    assert [first[name] for name in ("name", "institution", "department", "jobTitle")] == [
        "山田 花子",
        "例示大学",
        "理学研究科",
        "教授",
    ]


def test_the_notes_of_a_sheet_that_is_read_back_name_its_own_headings():
    assert "“foundDoi”" in bundled()["missing-dois"].notes("ja")
