"""The columns of the two exports. Each is known by its Japanese heading, without spaces."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from kaken2rdf.mapping.json_values import Json
from kaken2rdf.values.text import match_key, token


@dataclass(frozen=True)
class Columns:
    other_headings: Mapping[str, str]
    """For each column, its English heading and any further ones, divided by `|`."""

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {
            match_key(heading): name
            for name, others in self.other_headings.items()
            for heading in (name, *others.split("|"))
        }

    @property
    def outline(self) -> str:
        return " ".join(self.other_headings)

    def _column(self, heading: str) -> str:
        return self._by_key.get(_key(heading), "")

    def among(self, headings: Iterable[str]) -> set[str]:
        return set(map(self._column, filter(None, headings))) - {""}

    def of(self, headings: list[str]) -> list[str]:
        """Return each heading's column, or "". Of two, KAKEN's spelling wins, then the first."""
        names = list(map(self._column, headings))
        for column, neighbours in _AMBIGUOUS_COLUMNS.items():
            indexes = [i for i, name in enumerate(names) if name == column]
            fitting = [i for i in indexes if neighbours & set(names[max(0, i - 1) : i + 2])]
            for index in indexes:
                if fitting != [index]:
                    names[index] = ""
        ranked = sorted(range(len(names)), key=lambda i: _key(headings[i]) != _key(names[i]))
        best = {names[index]: index for index in reversed(ranked)}
        return [column if best[column] == index else "" for index, column in enumerate(names)]

    def is_record(self, row: Json) -> bool:
        """Whether a row is data, not a note or a row of totals (labelled or not) added later."""
        number = token(row.get(NUMBER) or row.get("研究者番号"))
        if len(number) >= _NUMBER_LENGTH and number.isascii() and number.isalnum():
            return True
        cells = {key: token(row[key]) for key in self.other_headings if row.get(key, "").strip()}
        if any(map(TOTALS_LABEL.fullmatch, cells.values())):
            return False
        if len(cells) == 1 and any(map(_NOTE.match, cells.values())):
            return False
        return any(
            not _COUNT.fullmatch(text) and (name in _KEYS or not _SUM.fullmatch(text))
            for name, text in cells.items()
            if text
        )


def filled(row: Json) -> Json:
    texts = ((name, str(cell).replace("\xa0", " ")) for name, cell in row.items())
    return {name: text for name, text in texts if text.strip()}


_key = lru_cache(maxsize=4096)(match_key)
_NUMBER_LENGTH = 8
TOTALS_LABEL = re.compile(
    r"[合総小]?計|(?:.{1,60} )?(?:[集合小]計|の?個数)|(?:grand |sub)?total|sum", re.IGNORECASE
)
_SUM = re.compile(r"[¥\\]? ?[\d,.]+ ?円?")
_COUNT = re.compile(r"[計全]?[\d,]+ ?[件人名]")
_NOTE = re.compile(r"[※*]|\(?注\d?[):. ]|出典|出所")
_AMBIGUOUS_COLUMNS = {
    "備考": {"評価記号", "国際共同研究"},
    "理由": {"現在までの達成度(区分)", "研究開始時の研究の概要"},
}
"""Offices also use these headings. KAKEN's column is the only one next to one of its neighbours."""
NUMBER = "研究課題/領域番号"
_KEYS = (NUMBER, "研究課題名", "研究者番号")
ROLES = {
    "研究代表者": ("Principal Investigator", "principal_investigator"),
    "研究分担者": (
        "Co-Investigator(Kenkyū-buntansha)|Co-Investigator(Kenky?-buntansha)|Co-Investigator(Kenkyu-buntansha)",
        "co_investigator_buntan",
    ),
    "連携研究者": (
        "Co-Investigator(Renkei-kenkyūsha)|Co-Investigator(Renkei-kenky?sha)|Co-Investigator(Renkei-kenkyusha)",
        "co_investigator_renkei",
    ),
    "研究協力者": ("Research Collaborator", "research_collaborator"),
    "特別研究員": ("Research Fellow", "research_fellow"),
    "外国人特別研究員": ("Foreign Research Fellow", "foreign_research_fellow"),
    "受入研究者": ("Host Researcher", "host_researcher"),
}
TOTALS = {
    "総配分額": ("Total Cost (Overall)", "k:totalCost"),
    "総配分額(直接経費)": ("Direct Cost (Overall)", "k:directCost"),
    "総配分額(間接経費)": ("Indirect Cost (Overall)", "k:indirectCost"),
}
YEARLY = {
    "各年度配分額": ("Total Cost (Breakdown)", "k:amountTotal"),
    "各年度配分額(直接経費)": ("Direct Cost (Breakdown)", "k:amountDirect"),
    "各年度配分額(間接経費)": ("Indirect Cost (Breakdown)", "k:amountIndirect"),
}
TEXTS = {
    "研究成果の概要": ("Outline of Final Research Achievements", "outline_of_research_achievement"),
    "研究成果の概要(英文)": (
        "Outline of Research Achievement (English)",
        "outline_of_research_achievement",
    ),
    "研究概要": ("Research Abstract", "abstract"),
    "研究概要(英文)": ("Research Abstract (English)", "abstract"),
    "研究開始時の研究の概要": ("Outline of Research at the Start", "outline_of_research_initial"),
    "研究実績の概要": (
        "Outline of Annual Research Achievements",
        "outline_of_research_performance",
    ),
    "現在までの達成度(段落)": ("Research Progress Status", "progress"),
    "理由": ("Reason", "progress"),
    "今後の研究の推進方策": ("Strategy for Future Research Activity", "planning_scheme"),
    "次年度の研究費の使用計画": (
        "Expenditure Plans for the Next FY Research Funding",
        "planning_budget_expenditure",
    ),
    "次年度使用額が生じた理由": ("Causes of Carryover", "reason_of_carry_over"),
    "次年度使用額の使用計画": ("Expenditure Plan for Carryover Budget", "plan_of_carry_over"),
    "自由記述の分野": ("Free Research Field", "free_research_field"),
    "備考": ("Remarks", "note"),
}
"""Columns that can serve as the abstract come first, in order of preference."""
COUNTS = {
    "国際共同研究": ("Int'l Joint Research", "k:collaborationCount"),
    "学会・シンポジウム開催": ("Funded Workshop", "k:workshopCount"),
    "雑誌論文": ("Journal Article", "k:articleCount"),
    "雑誌論文(国際共著)": ("Journal Article (Int'l Joint Research)", "k:internationalArticleCount"),
    "雑誌論文(査読あり)": ("Journal Article (Peer Reviewed)", "k:reviewedArticleCount"),
    "雑誌論文(オープンアクセス)": ("Journal Article (Open Access)", "k:openArticleCount"),
    "学会発表": ("Presentation", "k:talkCount"),
    "学会発表(国際学会)": ("Presentation (Int'l Joint Research)", "k:internationalTalkCount"),
    "学会発表(招待講演)": ("Presentation (Invited)", "k:invitedTalkCount"),
    "図書": ("Book", "k:bookCount"),
    "プレス/新聞発表": ("Press Release", "k:pressCount"),
    "備考(研究成果)": ("Remarks (Research Products)|after プレス/新聞発表", "k:noteCount"),
    "産業財産権": ("Patent(Industrial Property Rights)", "k:patentCount"),
    "産業財産権(外国)": ("Patent(Industrial Property Rights) (Overseas)", "k:foreignPatentCount"),
    "文献書誌": ("Publications", "k:publicationCount"),
    "研究データ": ("Research Data", "k:datasetCount"),
}
GRANTS = Columns(
    {
        "研究課題名": "Research Project Title",
        "研究課題名(英文)": "Project Title (English)",
        NUMBER: "Project/Area Number|課題番号|研究課題番号",
        "研究期間(年度)": "Project Period (FY)",
        "キーワード": "Keywords",
        "研究分野": "Research Field",
        "審査区分": "Review Section",
        "研究種目": "Research Category",
        "研究機関": "Research Institution",
        "応募区分": "Section",
        "現在までの達成度(区分コード)": "Progress Status (Status Code)",
        "現在までの達成度(区分)": "Current Status of Research Progress",
        "評価記号": "Assessment Rating",
        **{
            name: headings
            for group in (ROLES, TOTALS, YEARLY, TEXTS, COUNTS)
            for name, (headings, _) in group.items()
        },
    }
)
RESEARCHERS = Columns(
    {
        "研究者番号": "Researcher Number",
        "姓名": "Name",
        "姓名(カナ)": "Name (Kana)",
        "姓名(カナ)(英文)": "Name (Kana) (English)|Name (English)|姓名(英文)",
        "所属(現在)": "Affiliation (Current)",
        "所属(現在)(英文)": "Affiliation (Current) (English)",
        "所属(過去の研究課題情報に基づく)": "Affiliation (based on the past Project Information)",
        "所属(過去の研究課題情報に基づく)(英文)": (
            "Affiliation (based on the past Project Information) (English)"
        ),
        "審査区分/研究分野": "Review Section/Research Field",
        "キーワード": "Keywords",
        "研究課題数": "Research Projects|Number of Projects",
        "研究成果数": "Research Products|Number of Products",
    }
)
