"""`export rdf`: a part is a whole dump, and the public profile lets out only what it lists."""

import json
import logging
import re

import pytest

import kaken2rdf
from kaken2rdf.publishing.profile import read_profile
from kaken2rdf.rdf import model
from kaken2rdf.rdf.terms import shorten
from kaken2rdf.writing.formats import SYNTAXES
from tests.support.builders import (
    adoption,
    crossref,
    element,
    fields,
    grant,
    grants,
    member,
    member_row,
    orcid,
    orcid_record,
    product,
)
from tests.support.graphs import BASE, Dump, doi, person, project, redirects
from tests.support.running import EXAMPLES, cli

OURS = {"institution": "例示大学"}
AKARI, REN = person("90000001"), person("90000002")
PAPER = product(1, "Moss growth", doi="10.5555/a1", author="Kitamori A, Amano R")
GRANTS = grants(
    adoption(
        1,
        2020,
        lead="90000001",
        department="苔学部",
        members=[member("Amano Ren", "90000002", "co_investigator_buntan", sequence=2)],
        products=[PAPER],
        body=element("parentAward", fields(title="領域"), id="KAKENHI-PROJECT-2"),
    ),
    adoption(2, 2021, lead="90000003", host="他大学", products=[PAPER, product(2, "Tides")]),
)


@pytest.fixture
def part(tmp_path):
    def export(graph, **options):
        kaken2rdf.export("rdf", graph.path, tmp_path / "part.nt", **options)
        assert kaken2rdf.validate(tmp_path / "part.nt").violations == 0
        result = Dump(tmp_path / "part.nt")
        base = options.get("base_iri", BASE)
        dangling = f'[] ?p ?x FILTER (isIRI(?x) && STRSTARTS(STR(?x), "{base}"))'
        assert result.find(dangling + " FILTER NOT EXISTS { ?x ?any [] }") == []
        return result

    return export


def test_every_property_is_either_public_or_declared_private():
    lists = {
        section: {name for names in entries.values() for name in names}
        for section, entries in read_profile().items()
    }
    ours = {name for name, declared in model.properties().items() if not declared.is_added}
    assert set().union(*lists.values()) == ours
    assert lists["private"] & (lists["public"] | lists["probable"]) == set()


@pytest.mark.parametrize("syntax", SYNTAXES, ids=lambda syntax: syntax.name)
def test_the_whole_graph_comes_out_as_convert_writes_it(example, tmp_path, syntax):
    converted, exported = (tmp_path / f"{name}{syntax.endings[0]}" for name in "ab")
    kaken2rdf.convert(EXAMPLES, converted, jobs=1)
    kaken2rdf.export("rdf", example.path, exported)
    assert exported.read_bytes() == converted.read_bytes()


def test_the_whole_real_graph_comes_out_unchanged(everything_real, tmp_path):
    kaken2rdf.export("rdf", everything_real.path, tmp_path / "again.nt")
    assert (tmp_path / "again.nt").read_bytes() == everything_real.bytes


def test_a_part_has_its_projects_with_what_describes_them(build, part):
    result = part(build(GRANTS, crossref("10.5555/b", award="2")), params=OURS)
    assert result.find("?x a k:Project") == [project(1)]
    assert result.find("?x a k:Researcher") == [AKARI, REN]
    assert result.rows("?x ?p", "?x schema:funding ?p") == [(doi("10.5555/a1"), project(1))]
    assert result.get(project(1), "k:parentProject/k:recordId") == ["KAKENHI-PROJECT-2"]
    assert result.find("[] a k:Link ; k:object ?x") == [REN]
    assert redirects(result)[f"<{BASE}output/1>"] == doi("10.5555/a1")
    assert "他大学".encode() not in result.bytes
    assert result.find("[] a void:Dataset ; k:source ?x") == ["k:source-kaken-grant"]
    assert result.find("[] a void:Dataset ; void:triples ?x") == [len(result.store)]


@pytest.mark.parametrize("name", ["projects", "project-outputs", "funding-by-year", "adoptions"])
@pytest.mark.parametrize("profile", [None, "public"])
def test_a_real_part_answers_as_the_whole_graph_does(everything_real, part, name, profile):
    params = {"institution": "大阪大学"}
    result = part(everything_real, params=params, profile=profile)
    private = {"jobTitle": ""} if profile else {}  # The leader's title at the start.
    ours, whole = (
        [row | private for row in kaken2rdf.query(name, graph.path, params=params)]
        for graph in (result, everything_real)
    )
    assert ours == whole != []


def test_the_public_profile_has_no_private_property_and_no_guess(example, part):
    def properties(graph):
        return {shorten(quad.predicate.value) for quad in graph.store}

    lists = read_profile()
    private, guesses = (
        {name for names in lists[section].values() for name in names}
        for section in ("private", "probable")
    )
    assert {"k:probableMove", "k:rating", "k:nameInUse", "k:text"} <= properties(example) & private
    public = part(example, profile="public")
    assert properties(public) & (private | guesses) == set()
    assert public.find("[] a k:Researcher ; schema:alternateName|k:affiliation ?x") == []
    assert public.find("[] schema:abstract ?x") != []
    assert "k:probableAuthor" in properties(part(example, profile="public", probable=True))


def test_the_public_profile_shows_only_a_members_latest_post(build, part):
    rows = [
        member_row(f"M{year}", "某 某", "90000001", post=fields(institution=name), fiscalYear=year)
        for year, name in ((2020, "前任大学"), (2021, "例示大学"))
    ]
    graph = build(grant(1, members=[member("某 某", "90000001")], rows=rows))
    posts = "[] k:role [] ; k:affiliation/k:affiliatedWith/schema:name ?x"
    assert graph.find(posts) == ["例示大学@ja", "前任大学@ja"]
    assert part(graph, profile="public").find(posts) == ["例示大学@ja"]


def researchmap(kind, item, **content):
    action = {"type": kind, "id": item, "user_id": "R1"}
    return json.dumps({"insert": action, "merge": {"display": "disclosed", **content}}) + "\n"


PROFILE = researchmap(
    "researchers",
    "R1",
    permalink="secret_link",
    family_name={"en": "Secretname"},
    identifiers={"erad_id": ["90000001"], "orc_id": [orcid(1)]},
    display_erad_id="disclosed",
    display_orc_id="disclosed",
)
ITEMS = researchmap(
    "published_papers",
    "1",
    paper_title={"en": "Moss growth"},
    volume="secret-volume",
    identifiers={"doi": ["10.5555/a1"], "issn": ["0000-0019"]},
) + researchmap("presentations", "2", presentation_title={"en": "A secret talk"})


def test_what_only_researchmap_says_stays_private(build, part):
    graph = build(GRANTS, PROFILE + ITEMS)
    assert graph.get(doi("10.5555/a1"), "schema:volumeNumber") == ["secret-volume"]
    public = part(graph, profile="public").bytes.lower()
    for private in (b"secret", b"researchmap", b"0000-0019", orcid(1).lower().encode()):
        assert private not in public


def test_what_another_source_says_too_is_public(build, part):
    graph = build(GRANTS, PROFILE, json.dumps(orcid_record(1, "某 某", number="90000001")))
    public = part(graph, profile="public")
    assert public.get(AKARI, "k:orcid|owl:sameAs") == sorted(
        [orcid(1), f"<https://orcid.org/{orcid(1)}>"], key=lambda value: str((value,))
    )


def test_an_older_graph_with_researchmap_must_be_converted_again(example, tmp_path):
    older = example.bytes.replace(b"ontology/1.3>", b"ontology/1.2>")
    (tmp_path / "older.ttl").write_bytes(older)
    with pytest.raises(kaken2rdf.UsageError, match="Convert the files again"):
        kaken2rdf.export("rdf", tmp_path / "older.ttl", tmp_path / "p.ttl", profile="public")


@pytest.mark.parametrize("profile", [None, "public"])
def test_a_withheld_person_is_gone_but_for_a_published_author_list(
    build, part, tmp_path, caplog, profile
):
    registered = crossref("10.5555/a1", "Moss growth", authors=[("Ren", "Amano", orcid(2))])
    (tmp_path / "no.csv").write_text(
        "氏名,研究者番号\n某,90000001\n天野,90000002\n誰,90000009\n", "utf-8"
    )
    with caplog.at_level(logging.INFO, "kaken2rdf"):
        result = part(
            build(GRANTS, registered), withhold=tmp_path / "no.csv", profile=profile, probable=True
        )
    for private in ("90000001", "90000002", "苔学部", orcid(2)):
        assert private.encode() not in result.bytes
    assert result.find("?x a k:Researcher") == [person("90000003")]
    assert result.count("k:Project") == 2
    assert "Amano" in result.get(doi("10.5555/a1"), "k:authorList")[0]
    assert "nobody's in this graph: 90000009" in caplog.text
    assert "2 person(s) are withheld" in caplog.text


@pytest.mark.parametrize(
    "text", ["天野 蓮\n90000001\n", "天野 蓮\n", "氏名,研究者番号\n天野,\n某,90000001\n"]
)
def test_a_person_to_withhold_who_has_no_number_stops_the_export(example, part, tmp_path, text):
    (tmp_path / "no.csv").write_text(text, encoding="utf-8")
    with pytest.raises(kaken2rdf.InputError, match=r"line [12].*天野"):
        part(example, withhold=tmp_path / "no.csv")


def test_a_namesake_without_a_number_is_pointed_out(build, part, tmp_path, caplog):
    (tmp_path / "no.txt").write_text("90000002")
    unnumbered = adoption(3, 2020, members=[member("Amano Ren", sequence=2)])
    part(build(GRANTS, unnumbered), withhold=tmp_path / "no.txt")
    assert "1 person(s) without a researcher number have the name" in caplog.text


def test_a_new_base_moves_every_iri_of_ours(example, part):
    result = part(example, base_iri="https://example.ac.jp/kaken/", params=OURS)
    assert BASE.encode() not in result.bytes
    assert result.find("?x a void:Dataset") == ["<https://example.ac.jp/kaken/dataset>"]


@pytest.mark.parametrize(
    ("format", "name"), [("skg-if", "a.jsonld"), ("research-graph", "a.xml"), ("parquet", "a")]
)
def test_the_other_exports_take_the_same_options(build, tmp_path, format, name):
    (tmp_path / "no.txt").write_text("90000002")
    options = [
        "--institution",
        "例示大学",
        "--profile",
        "public",
        "--withhold",
        tmp_path / "no.txt",
    ]
    result = cli("export", format, build(GRANTS).path, *options, "-o", tmp_path / name)
    assert result.returncode == 0, result.err
    if format == "parquet":
        import duckdb

        text = str(duckdb.sql(f"FROM '{tmp_path / name}/members.parquet'").fetchall())
    else:
        text = (tmp_path / name).read_text(encoding="utf-8")
    assert [f"9000000{n}" in text for n in (1, 2, 3)] == [True, False, False]


def test_the_command_writes_a_part_from_a_store(example, tmp_path):
    kaken2rdf.load(example.path, tmp_path / "store")
    options = ["--institution", "例示大学", "-p", "from=2021", "--license", "https://example.org/l"]
    result = cli("export", "rdf", tmp_path / "store", *options, "--format", "ntriples")
    (tmp_path / "part.nt").write_bytes(result.stdout)
    written = Dump(tmp_path / "part.nt")
    assert min(written.find("[] a k:Project ; k:startFiscalYear ?x")) >= 2021
    assert written.find("[] dcterms:license ?x") == ["<https://example.org/l>"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["rdf", "--institution", "例示大"], "No project meets the conditions.*例示大学"),
        (["rdf", "--profile", "open"], "The only profile is public"),
        (["rdf", "--withhold", "missing.txt"], "missing.txt"),
        (["xlsx", "--profile", "public"], "Only rdf, site, parquet"),
    ],
)
def test_a_wrong_option_writes_nothing(example, tmp_path, arguments, message):
    result = cli("export", arguments[0], example.path, *arguments[1:], "-o", tmp_path / "a.ttl")
    assert (result.returncode, list(tmp_path.iterdir())) == (2, [])
    assert re.search(message, result.err)
