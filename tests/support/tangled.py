"""Invented grants, drawn from few values so that ties, gaps, moves and namesakes are common."""

import random
from itertools import pairwise

from tests.support import builders as b

HOSTS = ("例示大学", "架空工業大学", "見本研究所", "O'Brien Institute", None)
CATEGORIES = ("基盤研究(C)", "若手研究", "基盤研究(B)", "基盤研究(A)", None)
STATUSES = ("project_closed", "granted", "declined", "discontinued", "ceased", None)
TITLES = ("アマモ場の研究", "海の Ecology", "=1+1", "𠮷野の川 | 海" * 9, "ＡＭＡＭＯ", None)
PAPERS = (
    "Seagrass meadows of the north",
    "アマモ場の長期変動について",
    "Tides, and what they move",
    None,
)


REPORTS = ("", b.element("report", id="r", type="jiseki_hokoku", fiscalYear=2019))


def _member(draw, role):
    person = draw.randrange(9)
    post = b.fields(
        institution=draw.choice(HOSTS),
        department=draw.choice(("理学部", "大学院理学研究科", "工学部", None)),
        jobTitle=draw.choice(("教授", None)),
    )
    number = f"9000000{person}" if person < 7 else None
    return b.member(f"某 {'一二三四五六七七八'[person]}郎", number, role, inside=post)


def _product(draw, number):
    doi = draw.choice((None, None, f"10.5555/tangled.{draw.randrange(8)}"))
    flags = {"openAccess": draw.choice(("true", "false", None)), "reviewed": "true"}
    return b.product(
        number,
        draw.choice(PAPERS),
        draw.choice(("journal_article", "journal_article", "presentation")),
        flags=flags,
        doi=doi,
        year=draw.choice((2019, 2022, None)),
        author=draw.choice(("某 一郎、某 二郎", "某 七郎", None)),
        journalTitle=draw.choice(("例示誌", None)),
    )


def _grant(draw, at):
    start = draw.choice((2017, 2019, 2021, 2021, None))
    summary = b.fields(category=draw.choice(CATEGORIES), institution=draw.choice(HOSTS))
    if earlier := draw.choice((*HOSTS, None, None, None, None, None, None)):
        summary += b.element("institution", earlier, participate=draw.choice(("2017-2021", None)))
    summary += b.period(start, draw.choice((2021, 2023, None)))
    if status := draw.choice(STATUSES):
        summary += b.element(
            "projectStatus", statusCode=status, fiscalYear=draw.choice((2021, 2023, None))
        )
    summary += draw.choice((b.costs(0), b.costs(1_300_000), b.costs(4_160_000), ""))
    for code in draw.sample(("45040", "19020", "40030"), draw.randrange(3)):
        summary += b.element(
            "review_section", f"小区分{code}:例示関連", niiCode=code[:3], tableType="1"
        )
    roles = [b.PI] * (draw.random() < 0.9) + ["co_investigator_buntan"] * draw.randrange(4)
    return b.grant(
        f"99K{at:05}",
        draw.choice(TITLES),
        [_member(draw, role) for role in roles],
        [_product(draw, at * 10 + n) for n in range(draw.randrange(4))],
        summary=summary,
        english=draw.choice((b.fields(title="A study of seagrass", category="Seed"), "")),
        body=b.yearly(dict.fromkeys(draw.sample(range(2019, 2024), draw.randrange(4)), 1000))
        + b.element("reportList", draw.choice(REPORTS)),
        kind=draw.choice(("PROJECT",) * 9 + ("AREA",)),
    )


def _master():
    """Each of the first three hosts succeeded the next."""
    named = [{"nii_code": f"999000{at}", "name": name} for at, name in enumerate(HOSTS[:3], 1)]
    changes = (
        b.element(
            "institution", b.element("succeeded_from", b.element("institution", **old)), **new
        )
        for new, old in pairwise(named)
    )
    return b.element("institution_table_list", b.element("difference_list", "".join(changes)))


def write(folder, seed, size=30):
    draw = random.Random(seed)
    folder.mkdir()
    records = (_grant(draw, at) for at in range(size))
    (folder / "grants.xml").write_text(b.grants(*records), encoding="utf-8")
    posts = "2001年度: 例示大学, 某部, 教授\n2004年度: 遠方大学, 某部, 教授"
    (folder / "people.csv").write_text(
        f'研究者番号,姓名,所属 (過去の研究課題情報に基づく),研究成果数\n90000001,某 二郎,"{posts}",1\n',
        encoding="utf-8",
    )
    (folder / "master.xml").write_text(_master(), encoding="utf-8")
    for at in range(2, 12):
        licence = {"URL": "https://creativecommons.org/licenses/by/4.0/", "content-version": "vor"}
        licence["start"] = {"date-parts": [[draw.choice((2020, 2099)), 4, 1]]}
        work = b.crossref(
            f"10.5555/tangled.{at}",
            draw.choice(PAPERS[:3]),
            [("Ichiro", "Bo")],
            f"99K{draw.randrange(size + 2):05}",
            license=[licence] * draw.randrange(2),
            reference=[{"key": "1", "DOI": f"10.5555/tangled.{draw.randrange(12)}"}],
        )
        if draw.random() < 0.5:
            work = work.replace('"funder": [', '"funder": [{"name": "Example Foundation"}, ')
        (folder / f"work-{at}.json").write_text(work, encoding="utf-8")
    return folder
