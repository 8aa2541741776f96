"""The pages' own words in Japanese, keyed by their English."""

JAPANESE = {
    "Overview": "概要",
    "Queries": "クエリ",
    "Search": "検索",
    "KAKEN research graph": "科研費ナレッジグラフ",
    "Topic, name, award number or DOI": "テーマ・氏名・課題番号・DOI",
    "Project": "研究課題",
    "Researcher": "研究者",
    "Institution": "研究機関",
    "Output": "研究成果",
    "Projects": "研究課題",
    "Researchers": "研究者",
    "Institutions": "研究機関",
    "Outputs": "研究成果",
    "All": "すべて",
    "Funding": "配分額",
    "Funding of {} project(s)": "配分額（{}課題）",
    "Funding by starting year": "開始年度別の配分額",
    "Leading institutions": "上位の研究機関",
    "Outputs by kind": "種別ごとの研究成果",
    "Identifier coverage": "識別子の付与率",
    "Each project counts once, in its first fiscal year and for its host at that time. "
    "Declined projects and research areas are left out.": (
        "各課題は、開始年度と採択時の研究機関に一度だけ計上します。採択後辞退の課題と領域は含みません。"
    ),
    "The amount of {} project(s) is unknown, and missing from the sums.": (
        "配分額が不明の課題{}件は、金額に含まれていません。"
    ),
    "Ontology": "オントロジー",
    "Licence": "ライセンス",
    "Elsewhere": "外部のページ",
    "Elsewhere (probable)": "外部の識別子（推定）",
    "“{}” is not a year, so nothing is counted. Write it as 2021.": (
        "「{}」は年度として読めないため、集計していません。2021 のように入力してください。"
    ),
    "All members of these projects, wherever they work.": "所属を問わず全メンバーを数えます。",
    "amount unknown": "金額不明",
    "unknown": "不明",
    "attributed": "紐付けあり",
    "Project outputs": "課題の成果",
    "reports not loaded": "報告書は未読込",
    "Other outputs that acknowledge it": "謝辞に記載があるその他の成果",
    "Its grant XML is not loaded, so there may be more.": (
        "課題のXMLを読み込んでいないため、ほかにもある可能性があります。"
    ),
    "Host at the start": "採択時の研究機関",
    "Investigator at the start": "採択時の研究代表者",
    "This work was retracted.": "この成果は撤回されています。",
    "Published version": "出版版",
    "Preprint": "プレプリント",
    "Notice on": "訂正・撤回の対象",
    "Notices": "訂正・撤回の告知",
    "Possible duplicates": "重複の可能性",
    "Doubted DOI": "疑わしいDOI",
    "Merged entries": "統合された項目",
    "rule": "規則",
    "Researchers are project members. Hatched bars are probable, not stated.": (
        "研究者は課題のメンバーです。斜線は推定を表します。"
    ),
    "k:eradNumber": "研究者番号",
    "k:orcid": "ORCID",
    "k:probableOrcid": "ORCID（推定）",
    "k:niiCode": "機関コード",
    "k:probableRor": "ROR（推定）",
    "k:doi": "DOI",
    "Nothing here.": "該当なし",
    "The workbook could not be made": "Excelブックを作成できませんでした",
    "No such page or thing in this graph.": "このグラフに該当するページはありません。",
    "Previous": "前へ",
    "Next": "次へ",
    "Award number": "課題番号",
    "Period": "研究期間",
    "Status": "ステータス",
    "Category": "研究種目",
    "Field": "分野・審査区分",
    "Research area": "研究領域",
    "Projects of this area": "この領域の課題",
    "Keywords": "キーワード",
    "Total": "総配分額",
    "Direct": "直接経費",
    "Indirect": "間接経費",
    "Abstract": "概要",
    "Members": "メンバー",
    "Timeline": "年表",
    "Amounts and reports are by fiscal year, outputs by calendar year.": (
        "金額と報告書は年度、成果は暦年で示します。"
    ),
    "Reported outputs": "報告された成果",
    "Acknowledging, but not reported": "謝辞に記載があるが未報告の成果",
    "reported": "報告済み",
    "not reported": "未報告",
    "acknowledges": "謝辞に記載",
    "probable": "推定",
    "stated": "識別子で確認",
    "Collaborations abroad": "国際共同研究",
    "Identifiers": "識別子",
    "Other names": "別名",
    "Career": "経歴",
    "current": "現職",
    "Collaborators": "共同研究者",
    "Thicker lines mean more shared projects.": "線が太いほど共通の課題が多いことを表します。",
    "Year": "年",
    "Years": "年度",
    "Title": "タイトル",
    "Kind": "種別",
    "Succeeded by": "後継機関",
    "Successor of": "前身機関",
    "MEXT code": "機関番号",
    "Published in": "掲載誌・学会",
    "Authors": "著者",
    "Authors as reported": "報告された著者",
    "Probable authors": "推定される著者",
    "Funders": "助成機関",
    "Sources": "情報源",
    "Values that other sources give": "他の情報源の値",
    "Open": "開く",
    "Project members": "参画研究者",
    "Host institutions": "実施機関",
    "Run": "実行",
    "Download CSV": "CSVをダウンロード",
    "Edit the SPARQL": "SPARQLを編集",
    "Run this SPARQL": "このSPARQLを実行",
    "rows": "件",
    "project": "課題番号",
    "researcher": "研究者番号",
    "institution": "研究機関（正式名称・機関コード・機関番号）",
    "Programs can send SPARQL to": "プログラムからの問い合わせ先：",
    "This page as data:": "このページのデータ：",
    "Subject": "種目・区分",
    "Subjects": "種目・区分",
    "Adoptions": "採択件数",
    "Investigator": "研究代表者",
    "Investigators": "研究代表者",
    "On average for a project": "1課題あたりの平均",
    "The status of {} project(s) is unknown, so some may have been declined.": (
        "状況が不明の課題が{}件あり、辞退した課題を含むことがあります。"
    ),
    "No amount is known.": "配分額は分かりません。",
    "Adoptions by starting year": "開始年度別の採択件数",
    "{} more": "ほか{}件",
    "Count": "件数",
    "Led": "うち代表",
    "Latest": "最新年度",
    "From": "開始年度（から）",
    "To": "開始年度（まで）",
    "Role": "役割",
    "Apply": "絞り込む",
    "Download the workbook": "Excelブックをダウンロード",
    "Download for Excel": "Excelでダウンロード",
    "Categories": "研究種目の構成",
    "Departments": "部局",
    "Strengths by review section": "審査区分別の強み",
    "From FY2018. A project in several sections counts under each, so the rows overlap.": (
        "2018年度以降。複数の区分に属する課題は、それぞれに計上します。"
    ),
    "Partners": "連携機関",
    "Projects with members from both, whoever leads.": (
        "代表機関を問わず、双方の研究者が参加する課題の数です。"
    ),
    "Peers side by side": "他機関との比較",
    "Peer": "比較する機関",
    "Name of an institution": "機関名",
    "Compare": "比較する",
    "The graph has no institution called “{}”.": "「{}」という機関はグラフにありません。",
    "Only what is loaded counts. For a fair comparison, load the same years for each.": (
        "読み込んだ課題だけを数えます。各機関について同じ年度を読み込んでください。"
    ),
    "Ending in FY{}": "{}年度に終了する課題",
    "Later grant": "次の課題",
    "has a later grant": "次の課題あり",
    "none in the graph": "グラフ内になし",
    "The whole list": "すべて表示",
    "All projects that it has hosted": "実施したすべての課題",
    "Part of": "上位の区分",
    "Its parts": "下位の区分",
    "Remove this filter": "この条件を外す",
    "List declined projects and areas too": "辞退した課題と領域も表示",
    "People with the most projects": "課題の多い研究者",
    "People who work on this": "このテーマの研究者",
    "Their projects": "該当する課題",
    "{} project(s)": "{}件",
    "no project in this graph": "このグラフに課題なし",
    "Counts in KAKEN's CSV": "CSVの成果件数",
    "Free to read": "無料で読める版",
    "Topics": "トピック",
    "As their projects give them. Each post was held at some time in these years.": (
        "参加課題に記載の所属です。この期間のある時点のものです。"
    ),
    "level broad": "大区分",
    "level medium": "中区分",
    "level small": "小区分",
    "level main": "旧分野を含む",
    "filter institution": "採択時の研究機関",
    "filter host": "実施機関",
    "filter researcher": "研究者",
    "filter section": "審査区分・分野",
    "filter department": "部局",
    "filter keyword": "キーワード",
    "filter ending": "終了年度",
    "from": "開始年度（から）",
    "to": "開始年度（まで）",
    "year": "終了年度",
    "topic": "テーマ",
    "category": "研究種目",
    "level": "区分の大きさ",
    "publishedVersion": "出版社版",
    "acceptedVersion": "著者最終稿",
    "submittedVersion": "プレプリント",
}
ENGLISH = {
    "level broad": "Broad",
    "level medium": "Medium",
    "level small": "Small",
    "level main": "With older fields",
    "filter institution": "Host at the start",
    "filter host": "Host",
    "filter researcher": "Member",
    "filter section": "Section",
    "filter department": "Department",
    "filter keyword": "Keyword",
    "filter ending": "Ending in",
    "from": "From",
    "to": "To",
    "year": "Ending in",
    "topic": "Topic",
    "category": "Category",
    "level": "Size of section",
    "publishedVersion": "published version",
    "acceptedVersion": "accepted manuscript",
    "submittedVersion": "preprint",
    "Subject": "Category or field",
    "Subjects": "Categories and fields",
    "k:eradNumber": "e-Rad number",
    "k:orcid": "ORCID",
    "k:probableOrcid": "ORCID (probable)",
    "k:niiCode": "NII code",
    "k:probableRor": "ROR (probable)",
    "k:doi": "DOI",
    "project": "Award number",
    "rule": "Rule",
    "researcher": "e-Rad number",
    "institution": "Institution (exact name, NII code or MEXT code)",
}


def translate(words: str, language: str) -> str:
    return (JAPANESE if language == "ja" else ENGLISH).get(words, words)


def short_yen(yen: int, language: str) -> str:
    """
    >>> short_yen(148_200_000, "ja"), short_yen(148_200_000, "en"), short_yen(900, "en")
    ('1.5億円', '¥148.2M', '¥900')
    """
    if language == "ja":
        for size, unit, digits in ((10**12, "兆円", 2), (10**8, "億円", 1), (10**4, "万円", 0)):
            if yen >= size:
                return f"{yen / size:,.{digits}f}{unit}"
        return f"{yen:,}円"
    for size, unit in ((10**12, "T"), (10**9, "B"), (10**6, "M")):
        if yen >= size:
            return f"¥{yen / size:,.1f}{unit}"
    return f"¥{yen:,}"


def yen_unit(largest: int, language: str) -> tuple[int, str]:
    """The unit in which a chart's amounts stay short."""
    if language == "ja":
        return (10**8, "億円") if largest >= 10**8 else (10**4, "万円")
    return (10**9, "billion yen") if largest >= 10**9 else (10**6, "million yen")
