"""The pages' own words in Japanese, keyed by their English."""

JAPANESE = {
    "Overview": "概要",
    "Queries": "クエリ",
    "Search": "検索",
    "KAKEN research graph": "科研費ナレッジグラフ",
    "Title, name, award number or DOI": "課題名・氏名・課題番号・DOI",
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
    "Leading institutions": "配分額の多い研究機関",
    "Outputs by kind": "種別ごとの研究成果",
    "Identifier coverage": "識別子の付与率",
    "Each project counts once, in its first fiscal year and for its host at that time. "
    "Declined projects and research areas are left out.": (
        "各課題は、開始年度と採択時の研究機関に一度だけ計上します。採択後辞退の課題と領域は含みません。"
    ),
    "The amount of {} more project(s) is unknown.": "ほかに配分額が不明の課題が{}件あります。",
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
}
ENGLISH = {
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
