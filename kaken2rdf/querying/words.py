"""The columns of the bundled queries and their fixed values, as people read them."""

from __future__ import annotations

import re

_HEADERS = """
access | Access | 公開状況
acknowledges | Acknowledged | 謝辞に記載
areaId | Area | 領域ID
areaTitle | Area's title | 領域名
articles | Articles | 論文数
attributed | Attributed | 紐付けあり
author | Author | 著者の根拠
authors | Authors | 著者
basis | Basis | 根拠
category | Category | 研究種目
citedOutputs | Cited outputs | 引用された成果
citingWorks | Citing works | 引用した文献
coFunder | Other funder | 他の助成機関
concept | Section's link | 区分のリンク
counted | Counted | 集計対象
country | Country | 国・地域
current | Current | 現職
dataset | Link | リンク
decision | Decision | 判断
department | Department | 部局
doi | DOI | DOI
doubt | Doubt | 要確認
endYear | End year | 終了年度
eradNumber | e-Rad number | 研究者番号
evidence | Evidence | 根拠
field | Field | 分野・審査区分
firstCategory | First category | 初採択の種目
firstNumber | First grant | 初採択の課題番号
firstYear | First year | 最初の年度
having | Having it | 該当数
history | History | 履歴
host | Institution's link | 機関のリンク
identifier | Identifier | 識別子
institution | Institution | 研究機関
investigator | Investigator | 研究代表者
jglobalId | J-GLOBAL id | J-GLOBAL ID
jobTitle | Post | 職名
kept | Kept | 採用した値
keptName | Kept, by name | 採用した値の名称
kind | Kind | 種別
largeCategory | Large category | 大型種目
largeNumber | First large grant | 大型種目の課題番号
largeYear | Year of the large grant | 大型種目の採択年度
laterGrant | Later grant in the graph | グラフ内の次の課題
laterNumber | Its number | 次の課題の番号
latestYear | Latest year | 最新の年度
led | Led | うち代表
licence | Licence | ライセンス
name | Name | 氏名・名称
namesFunders | Names any funder | 助成情報あり
notOpen | Not open | 非オープン
number | Number | 課題番号
object | Object | 対象2
one | Institution's link | 機関のリンク
open | Open | オープン
openAlexStatus | OpenAlex status | OpenAlexの区分
orcid | ORCID | ORCID
other | Other | 他方
otherName | Other, by name | 他方の名称
otherSource | Its source | 他方の情報源
output | Link | リンク
partner | Partner | 相手機関
peerReviewed | Peer-reviewed | 査読
percent | Percent | 割合（%）
percentOfKnown | Percent of known | 判明分の割合（%）
percentOpen | Percent open | オープンの割合（%）
place | Place | 公開先
probableOrcid | ORCID (probable) | ORCID（推定）
project | Link | リンク
projectTitle | Project | 研究課題名
projects | Projects | 件数
property | Property | 項目
recordId | Record id | 課題ID
registryLicence | Licence in the registry | DOIメタデータのライセンス
reported | Reported | 報告済み
reportedOpen | Reported as open | KAKENでの報告
researcher | Link | リンク
researchmapId | researchmap | researchmap
rule | Rule | 規則
section | Section | 審査区分・分野
since | Since | 開始年度
source | Source | 情報源
startYear | Start year | 開始年度
state | State | 状態
status | Status | 状況
statusUnknown | Status unknown | 状況が不明
subject | Subject | 対象1
thing | Link | リンク
thingName | Name | 名称
things | Things | 対象
title | Title | 題名
total | Total | 総数
type | Type | 種別
unknown | Unknown | 不明
until | Until | 終了年度
venue | Venue | 掲載誌・学会
version | Version | 版
withoutAmount | Without amount | 配分額が不明
year | Year | 年
yearsBetween | Years between | 所要年数
yen | Yen | 配分額（円）
"""
HEADERS = {
    name: {"en": english, "ja": japanese}
    for line in _HEADERS.strip().splitlines()
    for name, english, japanese in [line.split(" | ")]
}
_YES_OR_NO = {"yes": "はい", "no": "いいえ", "unknown": "不明"}
_FLAGS = (
    "acknowledges attributed counted current laterGrant namesFunders peerReviewed reported "
    "reportedOpen status"
)
_JAPANESE_VALUES = {
    **dict.fromkeys(_FLAGS.split(), _YES_OR_NO),
    "access": {"open": "公開", "closed": "非公開", "unknown": "不明"},
    "author": {"stated": "識別子で確認", "probable": "推定"},
    "basis": {"career": "本人の経歴", "projects": "参加課題"},
    "history": {"complete": "完全", "incomplete": "不完全"},
    "things": {"researchers": "研究者", "institutions": "研究機関", "outputs": "研究成果"},
    "identifier": {
        "e-Rad number": "研究者番号",
        "NII code": "機関コード",
        "ORCID (stated)": "ORCID（明記）",
        "ORCID (probable)": "ORCID（推定）",
        "ROR (probable)": "ROR（推定）",
    },
    "version": {
        "publishedVersion": "出版社版",
        "acceptedVersion": "著者最終稿",
        "submittedVersion": "プレプリント",
    },
}
_ENGLISH_VALUES = {
    "version": {
        "publishedVersion": "published",
        "acceptedVersion": "accepted",
        "submittedVersion": "preprint",
    }
}
_FISCAL = ("adoptions", "funding")


def header(column: str, language: str, query: str = "") -> str:
    if (column, query) == ("other", "institution-collaboration"):
        return "相手機関のリンク" if language == "ja" else "Partner's link"
    if (column, language) == ("year", "ja") and query.startswith(_FISCAL):
        return "開始年度"
    return HEADERS.get(column, {}).get(language, column)


def shown(column: str, text: str, language: str) -> str:
    values = _JAPANESE_VALUES if language == "ja" else _ENGLISH_VALUES
    return values.get(column, {}).get(text, text)


def plain_notes(notes: str, language: str) -> str:
    """A query's notes name columns as programs know them."""
    return re.sub(r"`(\w+)`", lambda name: f"“{header(name[1], language)}”", notes)
