"""A row of KAKEN's researcher export."""

from __future__ import annotations

import re

from kaken2rdf.core.translation import Message
from kaken2rdf.mapping import people
from kaken2rdf.mapping.context import Context, Node, Rank, RecordError
from kaken2rdf.mapping.evidence import CsvRow
from kaken2rdf.mapping.json_values import Json, string
from kaken2rdf.mapping.rows.columns import RESEARCHERS
from kaken2rdf.mapping.rows.grants import describe_post
from kaken2rdf.rdf import iris
from kaken2rdf.values import cells, identifiers
from kaken2rdf.values.text import clean

UNMAPPED = {"所属*(英文)": "Mostly blank, and otherwise the whole post in one run of text."}
_NAMES = {"姓名": "ja", "姓名(カナ)": "ja-kana", "姓名(カナ)(英文)": "en"}
_KAKEN_ONLY_COLUMNS = RESEARCHERS.other_headings.keys() - {"研究者番号", "キーワード", *_NAMES}
_LISTS = {"キーワード": "schema:keywords", "審査区分/研究分野": "k:fieldAsWritten"}
_OTHER_NAME = re.compile(r"[(（]([^()（）]*)[)）]")
_POST = re.compile(r"(\d{4})(?:年度)?(?:[^\d:]{1,5}(\d{4})(?:年度)?)?: ?(.*)")
# Their own row is better than a mention in a grant, and worse than their own JSON record.
_RANK = Rank.AUTHORITY + 9


def is_researcher_header(headings: list[str]) -> bool:
    """Recognise an export. An office's staff list may have number and name, but no KAKEN column."""
    present = RESEARCHERS.among(headings)
    is_cut_down = "キーワード" in present and len(present) == len([*filter(None, headings)])
    is_export = is_cut_down or not present.isdisjoint(_KAKEN_ONLY_COLUMNS)
    return is_export and "姓名" in present and ("研究者番号" in present or len(present) > 3)


def map_researcher_row(context: Context, row: Json) -> None:
    written = cells.padded(string(row, "研究者番号"), 5)
    current = list(filter(None, map(_POST.fullmatch, cells.lines(string(row, "所属(現在)")))))
    if number := identifiers.erad_number(written):
        person = people.numbered_researcher(context, number, _RANK)
    elif string(row, "姓名") and not written:
        # Names never merge people, so only an equal row is the same person.
        values = (clean(string(row, key)) for key in RESEARCHERS.other_headings)
        number = "row-" + iris.digest(*values)
        person = people.researcher(context, context.mint("researcher", number), _RANK)
    else:
        raise RecordError(
            Message("the column 研究者番号 holds {!r}, which is no e-Rad number", written[:40])
        )
    context.identify(f"researcher {number}", max((post[1] for post in current), default=""))
    home = context.mint("researcher", number, "row")
    context.note(CsvRow(person.iri, "", home[:-1] + "/"))
    for column, language in _NAMES.items():
        cell = string(row, column)
        name = people.add_name(person, _OTHER_NAME.sub("", cell), "", "", language)
        people.note_name(person, name)
        for other in filter(None, map(people.spaced, _OTHER_NAME.findall(cell))):
            person.checked_text("schema:alternateName", other)
            people.note_name(person, other)
    for column in ("所属(現在)", "所属(過去の研究課題情報に基づく)"):
        for line in cells.lines(string(row, column)):
            if found := person.parsed("k:affiliation", line, _POST.fullmatch):
                _post(person, home, found, is_current=column == "所属(現在)")
    for column, predicate in _LISTS.items():
        for item in cells.items(string(row, column)):
            person.checked_text(predicate, item)
    person.integer("k:projectCount", cells.number(string(row, "研究課題数")))
    person.integer("k:outputCount", cells.number(string(row, "研究成果数")))


def _post(person: Node, home: str, line: re.Match[str], *, is_current: bool) -> None:
    """Map one post. The year written before a current post is only that of the export."""
    since, until, text = line[1], line[2] or line[1], line[3]
    identity = iris.digest(str(is_current), since, until, text)
    node = person.context.part(iris.child(home, identity), "k:Affiliation")
    person.add("k:affiliation", node.iri)
    node.add("k:current", "true" if is_current else "false")
    institution = describe_post(node, cells.post(text), int(until))
    if is_current:
        person.link("schema:affiliation", institution)
        node.year("k:currentInYear", until)
    else:
        node.year("k:sinceFiscalYear", since)
        node.year("k:untilFiscalYear", until)
