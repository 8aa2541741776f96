"""researchmap: who wrote what, and nothing that is not disclosed."""

import json
import zipfile

import pytest

import kaken2rdf
from tests.linking.rules.test_same_work import PAPER
from tests.support.builders import grant, member, orcid, product
from tests.support.graphs import person, project
from tests.support.running import CASES, cli, dump

SECRET = "s3cr3t"


def line(kind, number, **said):
    action = {"type": kind, "id": str(number), "user_id": "R999000009"}
    return json.dumps({"insert": action, "merge": {"display": "disclosed", **said}}) + "\n"


def profile(**said):
    ids = {"identifiers": {"erad_id": ["90000011"]}, "display_erad_id": "disclosed"}
    merge = {"permalink": "amano", "family_name": {"ja": "天野"}, "given_name": {"ja": "蓮"}}
    action = {"type": "researchers", "id": "R999000009"}
    return json.dumps({"insert": action, "merge": merge | ids | said}) + "\n"


@pytest.mark.many_cases
@pytest.mark.parametrize("names", [["export.jsonl"], ["api-papers.json", "api-projects.json"]])
def test_an_export_and_the_api(tmp_path, names):
    inputs = [CASES / "projects/renumbered", CASES / "projects/no-number"]
    graph = dump(inputs + [CASES / "researchmap" / name for name in names], tmp_path / "out.nt")
    assert (
        graph.find("[] k:attributedTo ?x ; schema:author/k:researchmapId 'amano-ren'")
        == [project("23K99001")] * 2
    )
    assert (graph.find("[] k:reportedFor ?x"), graph.count("k:Project")) == ([], 2)
    assert not any(text in graph.bytes for text in (b"209901000000000001", b"keeps private"))
    known = graph.rows("?n ?id", "[] k:researchmapId [] ; k:eradNumber ?n ; k:orcid ?id")
    assert known == [("90000011", "0000-0002-1825-0097")] * (names == ["export.jsonl"])
    assert (graph.report.warnings, kaken2rdf.validate(graph.path).violations) == ([], 0)


def test_nothing_undisclosed_reaches_the_graph_the_report_or_the_screen(tmp_path):
    post = {
        "affiliation": {"ja": "北星大学"},
        "job": {"ja": SECRET},
        "display_affiliation": "disclosed",
    }
    hidden = {"paper_title": {"en": SECRET}, "publication_date": SECRET, SECRET: 1}
    text = profile(
        identifiers={"erad_id": ["90000011"], "orc_id": [orcid(7)], "j_global_id": [SECRET]},
        display_erad_id="closed",
        display_orc_id="researchers_only",
        family_name={"ja": "天野", "ja-Kana": SECRET},
        contact_point=f"{SECRET}@example.org",
        display_contact_point="disclosed",
        gender=SECRET,
        birth_date=SECRET,
        affiliations=[post, {"affiliation": {"ja": SECRET}}],
        degrees=[{"degree": {"ja": SECRET}, "display_degree": "closed"}],
    )
    text += line("published_papers", 1, display="closed", **hidden)
    text += line("published_papers", 1, paper_title={"en": SECRET})  # An older export.
    text += line("misc", 2, display=None, **hidden) + line("awards", 3, award_name={"ja": SECRET})
    text += line(
        "research_projects", 4, display="closed", identifiers={"grant_number": ["99K00001"]}
    )
    text += line("presentations", 5, identifiers={"rm:research_project_id": ["4"]})
    (tmp_path / "export.jsonl").write_text(text)
    run = cli("convert", tmp_path / "export.jsonl", "--report", tmp_path / "report.json")
    written = run.out + run.err + (tmp_path / "report.json").read_text(encoding="utf-8")
    assert [x for x in (SECRET, "90000011", orcid(7), "99K00001") if x in written] == []
    assert "北星大学" in run.out
    assert "not disclosed 3, researchmap awards 1" in run.err


def test_what_is_missing_from_researchmap(build):
    other = PAPER | {"title": "Lichens of southern harbours", "author": "天野蓮"}
    papers = [product(1, **PAPER | {"author": "天野蓮"}), product(2, **other)]
    reported = grant(1, members=[member("天野 蓮", "90000011")], products=papers)
    listed = line(
        "misc",
        1,
        misc_type="introduction_scientific_journal",
        paper_title={"ja": PAPER["title"]},
        publication_name={"en": PAPER["journalTitle"]},
        publication_date="2020-05",
    )
    graph = build(reported, profile() + listed)
    rows = kaken2rdf.query("missing-from-researchmap", graph.path)
    assert [(r["title"], r["author"], r["doubt"]) for r in rows] == [
        (other["title"], "probable", "")
    ]
    assert len(kaken2rdf.query("missing-from-researchmap", build(reported, listed).path)) == 0


def test_an_editor_is_no_author_and_a_talk_keeps_its_day(build):
    talk = {"presentation_title": {"ja": "苔"}, "from_event_date": "2020-03-01"}
    graph = build(
        profile()
        + line("books_etc", 1, book_owner_role="editor")
        + line("presentations", 1, **talk)
    )
    assert graph.find("[] schema:contributor ?x ; k:outputKind k:output-book") == [
        person("90000011")
    ]
    assert graph.rows("?y ?d", "[] schema:author [] ; k:year ?y ; schema:startDate ?d") == [
        (2020, "2020-03-01")
    ]


def test_a_zip_with_a_password(tmp_path):
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        archive.writestr("export.jsonl", profile())
        archive.infolist()[0].flag_bits |= 1
    run = cli("convert", tmp_path / "export.zip")
    assert (run.returncode, "Unpack it with its password" in run.err) == (2, True)


def test_what_a_later_export_hides_stays_hidden(mapped):
    older = profile(**{"rm:modified": "2020-01-01T00:00:00Z"})
    assert b"90000011" not in mapped(older, profile(display_erad_id="closed")).bytes


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("funder", "programme", "is_kakenhi"),
    [
        ("日本学術振興会", "科学研究費助成事業", True),
        ("日本学術振興会", "", True),
        ("日本学術振興会", "二国間交流事業", False),
        ("日本学術振興会", "若手研究(B)", True),
        ("日本学術振興会", "挑戦的萌芽研究", True),
        ("日本学術振興会", "若手研究者海外挑戦プログラム", False),
        ("", "次世代研究者挑戦的研究プログラム", False),
        ("例示大学", "若手研究", False),
        ("例示大学", "科学研究費助成事業", True),
        ("Ministry of Health, Labour and Welfare", "Grant-in-Aid for Scientific Research", False),
    ],
)
def test_only_kakenhis_own_grants_link(build, funder, programme, is_kakenhi):
    said = {"offer_organization": {"ja": funder}, "system_name": {"ja": programme}}
    listed = line("research_projects", 1, identifiers={"grant_number": ["59990001"]}, **said)
    assert len(build(grant("59990001"), listed).find("[] k:describesProject ?x")) == is_kakenhi


def change(verb, kind, number, **doc):
    return (
        json.dumps({verb: {"type": kind, "id": str(number)}} | ({"doc": doc} if doc else {})) + "\n"
    )


PAPERS = "".join(line("misc", n, paper_title={"en": f"Title {n}", "ja": "題"}) for n in (1, 2))


def titles(graph):
    return graph.find("[] a k:Output ; schema:name ?x FILTER (LANG(?x) = 'en')")


@pytest.mark.parametrize(
    ("lines", "left"),
    [
        (change("delete", "misc", 1), ["Title 2@en"]),
        (change("delete", "researchers", "R999000009"), []),
        (change("update", "misc", 1, display="researchers_only"), ["Title 2@en"]),
        (
            change("update", "misc", 1, paper_title={"en": "A"}) + change("update", "misc", 1, paper_title={"en": "B"}),
            ["B@en", "Title 2@en"],
        ),
    ],
)  # fmt: skip
def test_changes_take_effect_from_any_file(mapped, lines, left):
    graph = mapped(PAPERS + lines)
    assert (titles(graph), graph.report.warnings) == (left, [])
    assert graph.find("[] schema:name ?x FILTER (LANG(?x) = 'ja')") == ["題@ja"] * len(left)
    assert mapped(lines, PAPERS).bytes == mapped(PAPERS, lines).bytes == graph.bytes


def test_only_an_items_own_file_can_open_it(mapped):
    closed = line("misc", 1, paper_title={"en": "Title"}, display="closed")
    opening = change("update", "misc", 1, display="disclosed")
    assert (titles(mapped(closed + opening)), titles(mapped(closed, opening))) == (["Title@en"], [])


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("texts", "left"),
    [
        ([change("update", "misc", 1)], ["Title 2@en"]),
        (['{"update": {"type": "misc", "id": "1"}, "doc": {"display": "clo'], ["Title 2@en"]),
        (['{"delete": {"type": "misc", "id": 1}},}\n' + line("awards", 1)], ["Title 2@en"]),
        ([line("misc", 1, display="closed")[:-6]], ["Title 2@en"]),
        (["{'delete': {'type': 'misc', 'id': '1'}}"], ["Title 2@en"]),
        ([change("Delete", "misc", 1)], ["Title 2@en"]),
        (['{"del'], []),
        (['{"delete": {"type": "misc"}}'], []),
        (['{"update": {"type": "mi'], []),
        ([change("update", "misc", 1, volume=n) for n in "12"], ["Title 2@en"]),
    ],
)
def test_a_change_that_is_not_understood_keeps_its_item_out(build, texts, left):
    with pytest.raises(kaken2rdf.InputError, match=r"line [13]: "):
        build(PAPERS + texts[0], *texts[1:])
    graph = build(PAPERS + texts[0], *texts[1:], keep_going=True)
    assert (titles(graph), graph.report.exit_code) == (left, 1)


def test_an_update_closes_a_field_of_a_profile(mapped):
    closing = change("update", "researchers", "R999000009", display_erad_id="closed")
    graph = mapped(profile(), closing)
    assert (b"90000011" in graph.bytes, graph.count("k:Researcher")) == (False, 1)


@pytest.mark.parametrize(
    "stray", [change("update", "misc", 7, volume="1"), change("delete", "books_etc", 1)]
)
def test_a_change_without_its_item_is_reported(mapped, stray):
    graph = mapped(PAPERS + stray)
    assert [(one.kind, one.line) for one in graph.report.warnings] == [("unused-change", 3)]
    assert len(titles(graph)) == 2


def test_a_profile_that_is_deleted_by_its_permalink_takes_its_items(mapped):
    assert titles(mapped(PAPERS + profile() + change("delete", "researchers", "amano"))) == []


def test_a_deletion_in_a_file_that_cannot_be_read(tmp_path):
    (tmp_path / "a.jsonl").write_text(PAPERS, encoding="utf-8")
    (tmp_path / "b.jsonl").write_text("削除依頼\n" + change("delete", "misc", 1), encoding="utf-8")
    assert titles(dump(tmp_path, tmp_path / "out.nt", keep_going=True)) == ["Title 2@en"]


def test_of_dated_profiles_the_newer_counts(mapped):
    older = profile(display_erad_id="closed", **{"rm:modified": "2020-01-01T00:00:00Z"})
    assert b"90000011" in mapped(older, profile(**{"rm:modified": "2021-01-01T00:00:00Z"})).bytes


def test_posts_and_degrees_that_either_version_closes(mapped):
    def version(first, second):
        posts = [
            {"affiliation": {"ja": "北星大学"}, "job": {"ja": "教授"}, "display_affiliation": "disclosed", "display_job": first},
            {"affiliation": {"ja": "南浜大学"}, "display_affiliation": second},
        ]  # fmt: skip
        return profile(
            affiliations=posts, degrees=[{"degree": {"ja": "博士"}, "display_degree": first}]
        )

    versions = version("disclosed", "closed"), version("closed", "disclosed")
    text = mapped(*versions).bytes.decode()
    assert [word for word in ("北星大学", "教授", "南浜大学", "博士") if word in text] == [
        "北星大学"
    ]
    assert mapped(*versions[::-1]).bytes.decode() == text
