"""The inputs in cases/ give the results that their README names."""

import gzip
import json
import re
import shutil

import pytest

import kaken2rdf
from tests.support.graphs import doi, person, project, redirects
from tests.support.running import CASES, dump


@pytest.fixture
def case(tmp_path):
    def convert(*names):
        return dump([CASES / name for name in names], tmp_path / "case.nt", jobs=1)

    return convert


def answer(graph, name, columns):
    rows = kaken2rdf.query(name, graph.path, lang="ja")
    return [tuple(row[column] for column in columns.split()) for row in rows]


def kinds_of_warning(graph):
    return [warning.kind for warning in graph.report.warnings]


@pytest.mark.parametrize(
    "names", [["renumbered"], ["renumbered/new-record.xml", "renumbered/paper.json"]]
)
def test_a_renumbered_grant(case, names):
    graph, new = case(*(f"projects/{name}" for name in names)), project("23K99001")
    assert answer(graph, "funding-by-institution", "year projects yen") == [(2021, 1, 16_900_000)]
    assert graph.get(new, "k:awardNumber") == ["21H09901", "23K99001"]
    assert graph.find("[] k:acknowledges ?x") == [new]
    assert graph.get(project("21H09901"), "dcterms:isReplacedBy") == [new]


def test_a_grant_that_moved(case):
    graph = case("projects/moved.xml")
    assert answer(graph, "funding-by-institution", "institution year yen") == [
        ("北星大学", 2016, 3_900_000)
    ]
    assert graph.find("[] k:startInvestigator/schema:name ?x") == ["天野 蓮@ja"]
    assert graph.find("[] k:leadInstitution/schema:name ?x") == ["南浜県立大学@ja"]


def test_a_grant_that_was_adopted_before_it_started(case):
    graph = case("office/adopted-before-start.csv")
    assert answer(graph, "adoptions-by-department", "institution department year") == [
        ("南浜県立大学", "理学部", 2016)
    ]


def test_every_kind_of_leader(case):
    findings = kaken2rdf.validate(case("projects/roles.xml").path).findings
    (leaderless,) = [found for found in findings if "principal investigator" in found.message]
    assert sorted(example[0][-9:-1] for example in leaderless.examples) == ["11F09901", "12J09901"]


def test_a_project_without_an_amount_is_counted(case):
    graph = case("projects/no-category-or-amount.xml")
    for name in ("funding-by-institution", "funding-by-field"):
        counts = answer(graph, name, "projects withoutAmount")
        assert sum(map(sum, counts)) == graph.count("k:Project")
        assert sum(lacking for _, lacking in counts) == 1


def test_one_category_in_either_width(case):
    graph = case("projects/category-in-full-width.xml")
    assert len(set(graph.find("[] k:category ?x"))) == 1
    assert graph.find("[] k:category/skos:prefLabel ?x") == ["基盤研究(C)@ja"] * 2


def test_numbers_from_record_ids(case):
    numbers = case("projects/number-with-hyphens.json").find("[] k:awardNumber ?x")
    assert numbers == ["X00090----399014", "X46210----399014"]
    assert case("projects/no-number").find("[] k:acknowledges/k:awardNumber ?x") == ["59990001"]


def test_duplicates(case):
    assert case("outputs/duplicates.xml").count("k:Output") == 3


def test_one_doi_with_two_titles(case):
    graph = case("outputs/wrong-doi.xml")
    assert set(kinds_of_warning(graph)) == {"wrong-doi"}
    assert graph.find("[] a k:Output ; schema:alternateName ?x") == []


def test_unreported_outputs_and_their_doubts(case):
    graph = case("outputs/unreported")
    rows = answer(graph, "unreported-outputs", "doi doubt")
    assert {name.removeprefix("10.5555/"): bool(doubt) for name, doubt in rows} == {
        "truly-missing": False,
        **dict.fromkeys(["typo.2022", "pub2", "sibling", "truly-missing-2"], True),
    }
    assert len({doubt for _, doubt in rows}) == 5
    assert kaken2rdf.validate(graph.path).violations == 0


def test_people(case):
    assert case("people/wrong-candidate.json").find("[] k:probableAuthor ?x") == []
    linked = case("people/author-lists.xml").find("?s k:probableAuthor [] ; k:productId ?x")
    assert len(set(linked)) == len(linked) >= 6


@pytest.mark.parametrize("name", ["stray-name.xml", "stray-name-in-a-year.xml"])
def test_a_stray_name(case, name):
    graph = case(f"institutions/{name}")
    assert graph.find(
        "[] k:niiCode [] ; a k:Institution ; schema:name|schema:alternateName ?x"
    ) == ["北星大学@ja"]
    assert answer(graph, "source-disagreements", "kept") == [("北星大学",)]


def test_legal_forms(case):
    assert case("institutions/legal-forms.xml").count("k:Institution") == 1


def test_no_ror_id_from_a_contradicted_alias(case):
    names = case("institutions/ror").find("[] k:probableRor [] ; schema:name ?x")
    assert (len(names), "例示大学@ja" in names) == (2, False)


@pytest.mark.parametrize("name", ["not-outputs", "retracted"])
def test_notices_and_other_records_are_no_projects_outputs(case, name):
    graph = case(f"registry/{name}.jsonl", "outputs/unreported/grants.xml")
    others = "?x k:outputKind ?kind FILTER (?kind IN (k:output-notice, k:output-ancillary))"
    assert len(graph.find(others)) == {"not-outputs": 4, "retracted": 1}[name]
    assert graph.find(others + " ?x schema:funding []") == []


def test_titles_with_markup(case):
    assert case("registry/markup.jsonl").find("[] a k:Output ; schema:name ?x") == [
        "A study of Fictus: A trial",
        "Bounds on $n$ relays",
        "Growth of Fictus exempli in ponds",
        "Invented title",
        "Making XYZ with H2",
        "On Q-rings",
        "Size of z sets",
        "Waves in K-layer films",
    ]


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("name", "pattern", "expected"),
    [
        ("other-kinds.jsonl", "[] k:outputKind k:output-preprint ; k:venue ?x", ["kakuuRxiv"]),
        ("other-kinds.jsonl", "[] k:year 2019 ; k:issuedBy/k:institutionName ?x", ["Kakuu University"]),
        ("other-kinds.jsonl", "[] schema:pageStart ?x", ["12"]),
        ("not-outputs.jsonl", "[] k:outputKind ?x", ["k:output-ancillary"] * 4),
        ("awards.json", "[] k:citedAwardNumber ?x", ["08000001", "25000001", "99K00001", "99KJ0001"]),
        ("jalc-preprint.json", "[] k:outputKind ?x", ["k:output-preprint"]),
        ("jalc-data.json", "[] schema:datePublished ?x", ["2021-02-03"]),
        ("jalc-meeting.json", "[] k:meetingName ?x", ["架空学会大会@ja"]),
        ("jalc-programme.json", "[] k:citedAwardNumber ?x", ["26330145"]),
        ("jalc-placeholders.json", "[] k:year|k:authorship ?x", []),
        ("jalc-web-export.json", "[] k:year 2021 ; k:authorship/schema:name ?x", ["架空 花@ja"]),
    ],
)  # fmt: skip
def test_registry_records(case, name, pattern, expected):
    graph = case(f"registry/{name}")
    assert (graph.find(pattern), graph.report.warnings) == (expected, [])


def test_a_retraction_is_known_from_either_record(build):
    lines = (CASES / "registry/retracted.jsonl").read_text().splitlines()
    retracted = [build(line).find("?x k:retracted true") for line in lines[:2]]
    assert len(retracted[0]) == 1
    assert retracted[0] == retracted[1]


def test_any_crossref_record(shared, tmp_path):
    path = shared / "samples/crossref.jsonl.gz"
    graph = dump(path, tmp_path / "graph.nt")
    assert graph.report.unknown_fields == {}
    assert (
        graph.find('?s ?p ?x FILTER (isLiteral(?x) && REGEX(STR(?x), "</|/>|&amp;|&lt;|CDATA"))')
        == []
    )
    dated = {
        work["DOI"].lower()
        for work in map(json.loads, gzip.decompress(path.read_bytes()).splitlines())
        for key, date in work.items()
        if key not in ("created", "deposited", "indexed")
        and isinstance(date, dict)
        and (date.get("date-parts") or [[None]])[0][0]
    }
    assert set(graph.find("[] k:year [] ; k:doi ?x")) == dated


@pytest.mark.parametrize(
    ("name", "outputs"),
    [("issues-one-project", 3), ("days-researchmap", 3), ("latex-doi", 2)],
)
def test_how_many_works_there_are(case, name, outputs):
    graph = case(f"different-works/{name}")
    assert (graph.count("k:Output"), graph.report.warnings) == (outputs, [])


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("name", "outputs"),
    [("book-doi-short-title", 2), ("book-doi-with-record", 3), ("issue-doi-two-languages", 2)],
)
def test_parts_under_the_doi_of_the_whole(case, name, outputs):
    graph = case(f"different-works/{name}")
    titles = graph.find("[] a k:Output ; schema:name|schema:alternateName ?x")
    assert graph.count("k:Output") == len(titles) == len(set(titles)) == outputs
    assert answer(graph, "review", "rule").count(("shared-doi",)) == 2
    assert kaken2rdf.validate(graph.path).violations == 0


def test_the_versions_of_a_preprint_are_one_row(case):
    graph = case("different-works/preprint-versions")
    assert answer(graph, "unreported-outputs", "doi doubt") == [("10.5555/rxiv.127.v2", "")]
    assert (graph.count("k:Output"), graph.find("[] k:possibleDuplicate ?x")) == (3, [])


def test_a_namesake_of_the_candidates_present_name(case):
    assert case("people/wrong-candidate-former-name.json").find("[] k:probableAuthor ?x") == []


def test_a_decision_that_agrees_with_the_rules_is_used(case):
    graph = case("institutions/legal-forms.xml", "institutions/legal-forms-decided.csv")
    assert (graph.count("k:Institution"), graph.report.warnings) == (1, [])
    assert answer(graph, "review", "rule") == []


@pytest.mark.parametrize("name", ["profile-versions", "profile-tie"])
def test_what_either_version_closes_is_closed(case, name):
    graph = case(f"privacy/{name}")
    assert [text in graph.bytes for text in (b"90000011", b"1825-0097")] == [False, False]
    assert graph.find("[] k:researchmapId ?x") == ["p1"]


def test_an_update_closes_a_paper(case):
    assert b"SECRET" not in case("privacy/update-closes.jsonl").bytes


def test_another_funders_programme_for_young_researchers(case):
    graph = case("researchmap/other-funder")
    assert graph.find("[] k:describesProject|k:attributedTo|schema:funding ?x") == []


def test_a_career_without_a_number(case):
    graph = case("researchmap/hidden-erad-career")
    career = answer(graph, "researcher-career", "eradNumber name since institution")
    assert career == [(None, "山田 花子", 2018, "例示大学")]
    ids = answer(graph, "researcher-ids", "eradNumber name researchmapId")
    assert ids == [(None, "山田 花子", "example_hanako")]


def test_the_ordinary_keys_of_an_export(case):
    graph = case("researchmap/researchmap-unknown-keys")
    assert (graph.report.warnings, graph.find("[] schema:numberOfPages ?x")) == ([], [240])


def test_researchmaps_csv_is_not_skipped(case):
    with pytest.raises(kaken2rdf.InputError, match=r"researchmap's CSV .* as JSON"):
        case("researchmap/researchmap-csv", "projects/moved.xml")


@pytest.mark.parametrize(
    ("name", "kinds"),
    [("old-types", ["conference_paper", "journal_article", "preprint"]), ("proceedings", ["conference_paper"] * 2)],
)  # fmt: skip
def test_openalexs_types(case, name, kinds):
    graph = case(f"registry/openalex-{name}")
    assert graph.find("[] k:outputKind/skos:notation ?x") == kinds


def test_any_openalex_work(shared, tmp_path):
    graph = dump(shared / "samples/openalex.jsonl.gz", tmp_path / "graph.nt")
    assert (graph.report.warnings, graph.find("?x k:outputKind k:output-other")) == ([], [])


def test_entities_in_kakens_own_text_are_decoded(shared, tmp_path):
    graph = dump(shared / "data/kaken/researchers.json", tmp_path / "graph.nt")
    [title] = graph.get("<https://doi.org/10.2130/jjesp.1203>", "schema:name")[:1]
    assert "discussion — A multiphasic" in title
    assert re.findall(rb"&#?\w+;", graph.bytes) == []


def reviewed(graph):
    return answer(graph, "review", "rule name otherName")


def test_an_orcid_id_on_a_stranger(case):
    graph = case("people/orcid-on-a-stranger")
    names = graph.get(person(90000001), "schema:name|schema:alternateName|schema:familyName")
    assert "Valdecker" not in str(names)
    assert (graph.count("k:Researcher"), graph.find("[] schema:author|k:probableAuthor ?x")) == (
        1,
        [],
    )
    assert reviewed(graph) == [("unrelated-name", "Bruno Valdecker", "北森 灯")]
    assert kinds_of_warning(graph) == ["wrong-identifier"]
    assert kaken2rdf.validate(graph.path).violations == 0


def test_one_orcid_id_on_two_authors(case):
    graph = case("people/orcid-on-two-authors")
    assert graph.find(f"[] a k:Authorship ; k:researcher {person(90000001)} ; schema:name ?x") == [
        "Akari Kitamori"
    ]
    assert "Valdecker" not in str(graph.get(person(90000001), "!k:none"))
    assert reviewed(graph) == [("shared-identifier", "Bruno Valdecker", "北森 灯")]
    assert "another author of that work" in graph.report.warnings[0].message


def test_a_second_orcid_id(case):
    graph = case("people/second-orcid")
    assert reviewed(graph) == [("second-orcid", "北森 灯", "Akari Kitamori")]
    assert graph.find(f"?x schema:author {person(90000001)}") == [doi("10.5555/o1")]


@pytest.mark.parametrize(("name", "works"), [("name-variants", 24), ("names-with-titles", 12)])
def test_authors_are_found_however_they_are_written(case, name, works):
    graph = case(f"people/{name}")
    assert len(set(graph.find("?x k:probableAuthor []"))) == graph.count("k:Output") == works


@pytest.mark.parametrize("name", ["small-ke", "old-characters.csv"])
def test_one_institution_in_other_characters(case, name):
    graph = case(f"institutions/{name}")
    [institution] = graph.find("?x a k:Institution")
    assert graph.find("[] k:leadInstitution ?x") == [institution] * 2
    assert set(redirects(graph).values()) >= {institution}
    assert answer(graph, "review", "rule") == [("institution-spelling",)]


def test_keio_is_one_university_in_the_real_export(shared, tmp_path):
    graph = dump(shared / "samples/kaken-researchers.csv", tmp_path / "graph.nt")
    named = '?x a k:Institution FILTER EXISTS { ?x schema:name ?name FILTER REGEX(?name, "^慶.義塾大学$") }'
    assert len(graph.find(named)) == 1


def test_a_note_after_a_member(case):
    graph = case("sheets/note-after-member.csv")
    assert graph.find("[] k:principalInvestigator ?x") == [person(90000001)]
    assert graph.find("[] k:affiliation/schema:jobTitle ?x") == ["准教授@ja"]
    assert ["※転出" in warning.message for warning in graph.report.warnings] == [True]


def test_titles_that_differ_in_a_sign(case):
    assert case("different-works/titles-differing-in-a-sign").count("k:Output") == 44


def test_authors_with_given_and_family_names_inverted(case):
    assert case("outputs/authors-inverted").count("k:Output") == 2


def test_a_doi_with_its_pages_ending(case):
    graph = case("outputs/doi-with-url-tail")
    assert (graph.count("k:Output"), answer(graph, "unreported-outputs", "doi")) == (14, [])
    assert len(graph.find("[] k:doi ?x")) == 14
    assert redirects(graph)[doi("10.5555/d2/full")] == doi("10.5555/d2")


def test_indented_subscripts_and_powers(case):
    assert case("registry/indented-sub-sup").find("[] a k:Output ; schema:name ?x") == [
        "Toy CO2 capture by sp2 carbon",
        "Toy fields of 10⁵ T in stars",
    ]


def test_every_award_text_gives_a_number_or_is_counted(case):
    graph = case("registry/award-numbers-glued")
    cited = {}
    for output, number in graph.rows("?o ?n", "[] k:doi ?o ; k:acknowledges/k:awardNumber ?n"):
        cited.setdefault(output[-3:], []).append(int(number[-3:]))
    expected = {"a00": [301, 302], "a01": [303, 304], "a02": [305], "a03": [306]}
    assert cited.items() >= (expected | {"a13": [317, 318], "a15": [321]}).items()
    unread = {text[-4:-1] for text in graph.report.unresolved_examples["award-without-number"]}
    assert unread == {f"a{n:02}" for n in range(17)} - cited.keys()


def test_a_journals_short_title_is_no_series(case):
    graph = case("registry/journal-short-title-first")
    assert graph.get(doi("10.5555/c1"), "k:venue|k:seriesTitle") == ["Invented Letters"]
    assert graph.get(doi("10.5555/c1"), "schema:isPartOf/schema:name") == ["Invented Letters"]
    assert graph.get(doi("10.5555/c2"), "k:seriesTitle") == ["Lecture Notes in Toy Science"]


def test_openalexs_second_doi(case):
    graph = case("registry/openalex-second-doi")
    assert (graph.report.warnings, answer(graph, "unreported-outputs", "doi")) == ([], [])
    assert answer(graph, "open-access-audit", "doi access") == [("10.5555/logger.print", "open")]
    assert ("second-doi",) in answer(graph, "review", "rule")
    assert kaken2rdf.validate(graph.path).violations == 0


def test_a_staff_list_is_no_export(case, tmp_path):
    with pytest.raises(kaken2rdf.InputError, match=r"staff-like-an-export\.csv.* staff list"):
        case("office/grants.xml", "office/staff-like-an-export.csv")
    shutil.copy(CASES / "office/staff-like-an-export.csv", tmp_path)
    shutil.copy(CASES / "office/grants.xml", tmp_path)
    graph = dump(tmp_path, tmp_path / "graph.nt")
    assert "無名".encode() not in graph.bytes
    assert ["staff list" in skipped.message for skipped in graph.report.skipped_files] == [True]


AKARI = person("90000001")


def test_a_table_of_people(case):
    graph = case("identifiers/grant.xml", "identifiers/people.csv")
    assert graph.get(AKARI, "k:orcid|k:researchmapId") == [
        "0000-0000-0000-001X",
        "example_kitamori",
    ]
    assert not re.search("無名|90000099|0028|部内限り|文学部", graph.bytes.decode())


def test_tables_of_institutions_and_outputs(case):
    graph = case(
        *(f"identifiers/{name}" for name in ("grant.xml", "institutions.csv", "outputs.csv"))
    )
    assert graph.find('[] schema:name "例示大学"@ja ; k:ror ?x') == ["<https://ror.org/0zzzzzz01>"]
    lichen = doi("10.5555/lichen.1")
    assert graph.get(lichen, "schema:name") == ["Lichen decay under made-up bridges"]
    assert redirects(graph)["<https://w3id.org/kaken2rdf/id/output/9100302>"] == lichen


def test_an_orcid_record(case):
    graph = case("identifiers/grant.xml", "identifiers/orcid")
    assert graph.get(AKARI, "k:orcid|k:researchmapId") == [
        "0000-0000-0000-001X",
        "example_kitamori",
    ]
    assert graph.rows("?s ?o", "?s schema:author ?o") == [(doi("10.5555/moss.1"), AKARI)]
    assert graph.get(doi("10.5555/moss.1"), "k:reportedFor") == [project("99K00001")]
    assert not re.search("whole.book|limited|trusted|akari@|tides", graph.bytes.decode())
