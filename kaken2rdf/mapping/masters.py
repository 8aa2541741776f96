"""NII's master XML: institutions, categories, fields, review sections, countries and codes."""

from __future__ import annotations

from collections.abc import Mapping

from kaken2rdf.mapping import concepts, institutions
from kaken2rdf.mapping.context import Context, Node, Rank
from kaken2rdf.mapping.elements import Element
from kaken2rdf.mapping.evidence import MasterYears
from kaken2rdf.rdf import iris
from kaken2rdf.reading.xml_parser import XML_LANG
from kaken2rdf.values import dates
from kaken2rdf.values.text import clean, language_tag, token

_SCHEMES = {
    "category": "category",
    "section": "section",
    "field": "field",
    "review_section": "review-section",
    "country_name": "country",
}
_KINDS = ("institution", *_SCHEMES)
ROOTS = ("codeList", *(f"{kind}_table_list" for kind in _KINDS))
RECORDS = ("codeTable", "difference_list", *(f"{kind}_table" for kind in _KINDS))

# Whether the entry that states the change is the earlier one, and the property from that one.
_CHANGES = {
    "succeeded_from": (False, "k:succeededBy"),
    "merged_from": (False, "k:succeededBy"),
    "absorbed_into": (True, "k:succeededBy"),
    "divided_into": (True, "k:succeededBy"),
    "split_from": (False, "k:splitInto"),
}
_CODE_LISTS = {
    "classificationType": "assessment",
    "fieldTable": "table",
    "reviewSectionTable": "table",
    "memberStatusCode": "member",
    "paragraphListType": "text",
    "productType": "output",
    "progressStatusCode": "progress",
    "projectStatusCode": "status",
    "projectType": "project",
    "reportType": "report",
    "role": "role",
}


def _outline(kind: str) -> str:
    entry = f"{kind}{{@name @nii_code}}"
    changes = " ".join(
        f"{name}{{@date {entry}}}" for name in (*_CHANGES, "classified_under", "removed_from")
    )
    nesting = "" if kind in ("institution", "country_name") else f"@path ^{kind}"
    return f"""
        {kind}_table{{@type @group @start_date @end_date record_set_list{{record_set}}
            {kind}{{code{{@type}} name{{@lang}} name_yomi {nesting}}}}}
        difference_list{{{kind}{{@name @nii_code established{{@date}} closed{{@date}}
            {changes}}}}}"""


OUTLINE = (
    " ".join(map(_outline, _KINDS))
    + """
    codeTable{@recordSet code{@key name{@xml:lang} valueCode{@key @sequence name{@xml:lang}}}}"""
)


def map_master(context: Context, element: Element) -> None:
    if element.tag == "codeTable":
        _code_table(context, element)
    elif element.tag == "difference_list":
        for entry in element.children:
            _differences(context, entry)
    else:
        _table(context, element)
    # Tables carry no version, and several may share a type and a date: only a copy is a repeat.
    key = iris.digest(repr(element.content()))
    context.identify(key, start_of(element.attrib))


def start_of(attributes: Mapping[str, str]) -> str:
    """Return the date by which a later table's names win over an earlier table's."""
    return token(attributes.get("start_date"))


def listed_years(attributes: Mapping[str, str]) -> tuple[int, int]:
    """Return the first and the last fiscal year of a table."""
    start = dates.partial_date(attributes.get("start_date", ""))
    end = dates.partial_date(attributes.get("end_date", ""))
    return dates.fiscal_year(start) if start else 0, dates.fiscal_year(end) if end else 9999


def _table(context: Context, table: Element) -> None:
    kind = table.tag.removesuffix("_table")
    years = listed_years(table.attrib)
    for entry in table.below(kind):
        codes = {token(code.attrib.get("type")): code.text or "" for code in entry.findall("code")}
        names = [
            (clean(name.text), language_tag(name.attrib.get("lang")))
            for name in entry.findall("name")
        ]
        if kind == "institution":
            known = {key: codes[key] for key in codes if key in institutions.CODE_PROPERTIES}
            node = institutions.institution(context, Rank.AUTHORITY, names, known)
            if node:
                context.note(MasterYears(node.iri, *years))
        else:
            codes["path"] = entry.attrib.get("path", "")
            has_table_type = kind in ("field", "review_section")
            codes["table"] = table.attrib.get("type", "") if has_table_type else ""
            node = concepts.concept(context, _SCHEMES[kind], Rank.AUTHORITY, names, codes, years)
        if node:
            node.text("k:reading", entry.findtext("name_yomi"))


def _entry(context: Context, entry: Element) -> Node | None:
    names = [(clean(entry.attrib.get("name")), "ja")]
    codes = {"nii": entry.attrib.get("nii_code", "")}
    if entry.tag == "institution":
        return institutions.institution(context, Rank.AUTHORITY + 1, names, codes)
    if entry.tag in _SCHEMES:
        return concepts.concept(context, _SCHEMES[entry.tag], Rank.AUTHORITY + 1, names, codes)
    return None


def _differences(context: Context, entry: Element) -> None:
    node = _entry(context, entry)
    if node is None:
        return
    for change in entry.children:
        day = change.attrib.get("date")
        others = [other for other in (_entry(context, child) for child in change.children) if other]
        if change.tag in ("established", "closed"):
            node.date(f"k:{change.tag}Date", day)
        elif change.tag == "classified_under":
            for other in others:
                node.add("skos:broader", other.iri)
        elif change.tag in _CHANGES:
            is_earlier, predicate = _CHANGES[change.tag]
            node.date("k:closedDate" if is_earlier else "k:establishedDate", day)
            for other in others:
                earlier, later = (node, other) if is_earlier else (other, node)
                earlier.add(predicate, later.iri if later.iri != earlier.iri else None)


def _code_table(context: Context, table: Element) -> None:
    """Label the codes. Lists that only drive KAKEN's own web forms and flags are skipped."""
    for code_list in table.findall("code"):
        key = token(code_list.attrib.get("key"))
        for value in code_list.findall("valueCode"):
            code, iri = token(value.attrib.get("key")), None
            if key == "allocation" and code:
                iri = concepts.coded_concept(context, key, code, Rank.AUTHORITY).iri
            elif key in _CODE_LISTS or key.endswith("StatusCode"):
                iri = context.code(_CODE_LISTS.get(key, key), code, expected=False)
            if iri is None:
                continue
            node = context.node(iri, Rank.AUTHORITY)
            for name in value.findall("name"):
                language = language_tag(name.attrib.get(XML_LANG))
                node.checked_text("skos:prefLabel", name.text, language)
