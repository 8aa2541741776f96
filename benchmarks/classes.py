"""Invented categories, review sections and posts, as unevenly used as the real ones."""

from __future__ import annotations

import random
from dataclasses import dataclass
from pathlib import Path

_SUBJECTS = "細胞:Cell 地域:Regional 材料:Material 環境:Environmental 分子:Molecular 教育:Educational 歴史:Historical 海洋:Marine 言語:Language 量子:Quantum 政策:Policy"
_APPROACHES = "科学:science 工学:engineering 情報学:informatics 社会学:sociology 化学:chemistry"
_FACULTIES = "医学 工学 理学 農学 文学 教育学 経済学 薬学 歯学 法学 情報科学 環境学"
_SMALL_IN_MEDIUM = 5


@dataclass(frozen=True)
class Category:
    code: int
    names: dict[str, str]
    share: float
    most_yen: int


CATEGORIES = [
    Category(9060 + n, {"ja": japanese, "en": english}, share, most_yen)
    for n, (japanese, english, share, most_yen) in enumerate(
        [
            ("基盤研究(C)", "Scientific Research (C)", 45, 5_000_000),
            ("若手研究", "Early-Career Scientists", 20, 5_000_000),
            ("基盤研究(B)", "Scientific Research (B)", 12, 20_000_000),
            ("特別研究員奨励費", "JSPS Fellows", 9, 3_000_000),
            ("挑戦的研究(萌芽)", "Challenging Research (Exploratory)", 6, 5_000_000),
            ("研究活動スタート支援", "Research Activity Start-up", 5, 3_000_000),
            ("基盤研究(A)", "Scientific Research (A)", 2.5, 50_000_000),
            ("基盤研究(S)", "Scientific Research (S)", 0.4, 200_000_000),
            ("特別推進研究", "Specially Promoted Research", 0.1, 500_000_000),
        ]
    )
]


@dataclass(frozen=True)
class Section:
    code: int
    names: dict[str, str]
    parts: tuple[Section, ...] = ()

    def xml(self, above: str = "") -> str:
        path = f"{above}{self.code:06}"
        names = "".join(f'<name lang="{lang}">{name}</name>' for lang, name in self.names.items())
        parts = "".join(part.xml(path) for part in self.parts)
        return f'<review_section path="{path}"><code type="nii">{self.code}</code>{names}{parts}</review_section>\n'


def _medium_section(number: int, japanese: str, english: str) -> Section:
    small = (
        Section(
            10_000 + number * 10 + n,
            {
                "ja": f"小区分{number}0{n}:{japanese}関連{n}",
                "en": f"Basic Section {number}0{n}:{english} {n}",
            },
        )
        for n in range(1, _SMALL_IN_MEDIUM + 1)
    )
    names = {
        "ja": f"中区分{number}:{japanese}およびその関連分野",
        "en": f"Medium-sized Section {number}:{english} and related fields",
    }
    return Section(9_100 + number, names, tuple(small))


def _broad_section(place: int, subject: list[str]) -> Section:
    approaches = [pair.split(":") for pair in _APPROACHES.split()]
    medium = (
        _medium_section(place * len(approaches) + n, subject[0] + ja, f"{subject[1]} {en}")
        for n, (ja, en) in enumerate(approaches, 1)
    )
    letter = chr(ord("A") + place)
    return Section(
        9_000 + place, {"ja": f"大区分{letter}", "en": f"Broad Section {letter}"}, tuple(medium)
    )


_BROAD = [_broad_section(n, pair.split(":")) for n, pair in enumerate(_SUBJECTS.split())]
_SMALL = [small for broad in _BROAD for medium in broad.parts for small in medium.parts]


def category_of(grant: int) -> Category:
    shares = [category.share for category in CATEGORIES]
    return random.Random(f"category {grant}").choices(CATEGORIES, shares)[0]


def section_of(grant: int, institution: int) -> Section:
    """Each institution is strong in other sections."""
    place = int(len(_SMALL) * random.Random(f"section {grant}").random() ** 2.5)
    return _SMALL[(place * 7 + institution * 31) % len(_SMALL)]


def post_of(person: str) -> tuple[str, str]:
    """A department, in one of two spellings, and a job title."""
    draw, faculties = random.Random(f"post {person}"), _FACULTIES.split()
    faculty = faculties[int(len(faculties) * draw.random() ** 2)]
    return f"{draw.choice(('', '大学院'))}{faculty}研究科", draw.choice(("教授", "准教授", "助教"))


def write_section_master(path: Path) -> None:
    sections = "".join(section.xml() for section in _BROAD)
    path.write_text(
        '<review_section_table_list><review_section_table type="review_section" start_date="2018-04-01">'
        f"{sections}</review_section_table></review_section_table_list>",
        encoding="utf-8",
    )
