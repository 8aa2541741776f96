"""Who moved, and what only looks like a move."""

import pytest

import kaken2rdf
from tests.support.builders import element, fields, grant, institution_master, member, period
from tests.support.running import dump

HEADER = "研究者番号,姓名,所属 (現在),所属 (過去の研究課題情報に基づく)\n"


def row(number, career):
    """`career` is as in "甲大学 2001-2005; 乙大学 now; 丙大学/客員教授 2003"."""
    posts = {True: [], False: []}
    for post in career.split("; "):
        place, years = post.split()
        employer, _, job = place.partition("/")
        span = "2022年度" if years == "now" else " – ".join(f"{y}年度" for y in years.split("-"))
        posts[years == "now"].append(f"{span}: {employer}, 某部, {job or '教授'}")
    return f'{number},某 某,"{chr(10).join(posts[True])}","{chr(10).join(posts[False])}"\n'


CAREERS = {
    "甲山大学 2001-2005; 乙川大学 2008-2010": [("甲山大学", "乙川大学", 2005, 2008)],
    "甲山大学 2001-2005; 乙川大学 2005-2010; 甲山大学 2012": [("甲山大学", "乙川大学", 2005, 2005), ("乙川大学", "甲山大学", 2010, 2012)],
    "甲山大学 2001-2005; 乙川大学 now": [("甲山大学", "乙川大学", 2005, 2022)],
    "甲山大学 2001-2005; 甲山大学/名誉教授 now; 乙川大学 2006": [("甲山大学", "乙川大学", 2005, 2006)],
    "甲山大学 2001; 甲山工業大学 2003": [("甲山大学", "甲山工業大学", 2001, 2003)],
    "甲山大学 2001; 北甲山大学 2003": [("甲山大学", "北甲山大学", 2001, 2003)],
    "国立苔学研究所 2001; 国立藻学研究所 2003": [("国立苔学研究所", "国立藻学研究所", 2001, 2003)],
    # Concurrent posts.
    "甲山大学 2001-2010; 乙川大学 2003-2005": [],
    "甲山大学 2001-2010; 乙川大学 2004-2015": [],
    "甲山大学 2001-2005; 甲山大学 now; 乙川大学 2006-2021; 乙川大学 now": [],
    "甲山大学 2001; 乙川大学/客員教授 2003; 甲山大学 2005": [],
    # One body.
    "旧名大学 2001-2005; 中名大学 2006; 新名大学 2010": [],
    "旧名大学 2001-2005; 新名大学 2010": [],
    "苔学研究所 2001; 独立行政法人苔学研究所 2005; 独立行政法人 2006; 苔研 2008; 国立研究開発法人苔学研究所 now": [],
    "甲山大学 2001; 甲山大 2002; 甲山大学大学院 2003": [],
    "慶應甲大学 2001; 慶応甲大学 2002": [],
    "財団法人こけむしディー・エヌ・エー研究所 2001; こけむしDNA研究所 2002; こけむしDMA研究所 2003": [],
}  # fmt: skip


@pytest.fixture(scope="module")
def moves(tmp_path_factory):
    folder = tmp_path_factory.mktemp("moves")
    rows = (row(90000100 + n, career) for n, career in enumerate(CAREERS))
    (folder / "people.csv").write_text(HEADER + "".join(rows), encoding="utf-8")
    names = [("旧名大学", 1990, 2005), ("中名大学", 2006, 2007), ("新名大学", 2008, None)]
    renamings = "".join(
        element(
            "institution",
            element("succeeded_from", element("institution", nii_code=f"000000{n}")),
            nii_code=f"000000{n + 1}",
        )
        for n in (1, 2)
    )
    entries = [(f"000000{n}", f"1000{n}", *said) for n, said in enumerate(names, 1)]
    (folder / "master.xml").write_text(
        institution_master(*entries, differences=renamings), encoding="utf-8"
    )
    graph = dump([folder / "people.csv", folder / "master.xml"], folder / "graph.nt")
    assert kaken2rdf.validate(graph.path).violations == 0
    return list(kaken2rdf.query("researcher-moves", graph.path, lang="ja"))


def told(rows):
    return [(r["oldInstitution"], r["newInstitution"], r["lastYear"], r["firstYear"]) for r in rows]


@pytest.mark.parametrize(("n", "career"), list(enumerate(CAREERS)))
def test_a_career(moves, n, career):
    assert told(r for r in moves if r["eradNumber"] == str(90000100 + n)) == CAREERS[career]


def test_without_a_record_the_projects_tell_and_the_year_is_the_sure_one(build):
    def project(number, host, first, last):
        person = member("某 某", "90000001", inside=fields(institution=host))
        return grant(number, members=[person], summary=period(first, last))

    graph = build(project(1, "甲山大学", 2010, 2012), project(2, "乙川大学", 2014, 2017))
    rows = kaken2rdf.query("researcher-moves", graph.path, lang="ja")
    assert told(rows) == [("甲山大学", "乙川大学", 2012, 2017)]
    assert ([row["basis"] for row in rows], "fetch masters" in rows.hints[0]) == (
        ["projects"],
        True,
    )


def test_real_careers_have_no_move_within_riken(shared, tmp_path):
    graph = dump(shared / "samples/kaken-researchers.csv", tmp_path / "graph.nt")
    found = [move[:2] for move in told(kaken2rdf.query("researcher-moves", graph.path, lang="ja"))]
    for part in ("理化学研究所", "産業技術総合研究所", "かずさ", "育医療", "慶", "奈良先端"):
        assert [pair for pair in found if all(part in name for name in pair)] == []
    assert ("九州大学", "立教大学") in found


def test_a_predecessor_that_hosts_no_project_counts_on_request(build):
    renaming = element(
        "institution",
        element("succeeded_from", element("institution", nii_code="0000001")),
        nii_code="0000002",
    )
    master = institution_master(
        ("0000001", "10001", "旧名大学", 1990, 2005),
        ("0000002", "10002", "新名大学", 2006, None),
        differences=renaming,
    )
    graph = build(HEADER + row(90000001, "旧名大学 2001; 乙川大学 2003"), master)
    plain, widened = (
        kaken2rdf.query(
            "researcher-moves", graph.path, params={"institution": "新名大学", "predecessors": on}
        )
        for on in ("no", "yes")
    )
    assert (len(plain), "旧名大学" in plain.hints[0], len(widened)) == (0, True, 1)
