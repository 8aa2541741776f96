"""Money. The project's total is stated once; every other figure has properties of its own."""

from __future__ import annotations

from kaken2rdf.mapping.context import Node
from kaken2rdf.mapping.elements import Element
from kaken2rdf.mapping.grant.award import (
    Award,
    Versions,
    attribute,
    element_language,
    sequence_of,
    translations,
)
from kaken2rdf.rdf import iris
from kaken2rdf.values import dates
from kaken2rdf.values.text import token

_YEN = ("", "JPY", "YEN", "円", "日本円", "¥")
_PROJECT_COSTS = {
    "directCost": "k:directCost",
    "indirectCost": "k:indirectCost",
    "totalCost": "k:totalCost",
}
_AMOUNT_COSTS = {
    "directCost": "k:amountDirect",
    "indirectCost": "k:amountIndirect",
    "totalCost": "k:amountTotal",
    "convertedJpyTotalCost": "k:amountInYen",
}


def map_amounts(award: Award) -> None:
    _overall(award)
    _yearly(award)


def _overall(award: Award) -> None:
    """Map the amounts that both summaries repeat. The first that is not a plan is the total."""
    project, chosen = award.project, False
    for group in translations(award.summaries, "overallAwardAmount", "planned"):
        element = group[0][0]
        is_total = not chosen and not _is_planned(element)
        chosen = chosen or is_total
        in_yen = _is_in_yen(element)
        if is_total:
            costs = _PROJECT_COSTS if in_yen else {"convertedJpyTotalCost": "k:totalCost"}
            for index, (version, _) in enumerate(group):
                for tag, predicate in costs.items():
                    project.fallback(index).integer(predicate, version.findtext(tag))
        if is_total and in_yen and _converts_to_itself(element):
            node = project
            node.parsed("k:planned", element.attrib.get("planned"), dates.flag)
            for index, (version, _) in enumerate(group):
                _unit(project.fallback(index), version)
        else:
            node = award.part("k:Amount", "amount", "overall", _name(element))
            project.add("k:otherAmount", node.iri)
            for version, _ in group:
                _amount(node, version)
        for version, language in group:
            node.text("k:amountCaption", version.attrib.get("caption"), language)
        for spelling in ("userDefinedId", "userDefiendId"):
            node.token("k:amountId", attribute(group, spelling))


def _yearly(award: Award) -> None:
    """Map the amounts by year. `k:yearlyAmount` gets one allocation in yen a year, for sums."""
    covered = set()
    for amounts in sorted(award.element.findall("awardAmountList"), key=sequence_of):
        parent_id = amounts.attrib.get("parentId")
        list_name = f"{token(parent_id)}-{token(amounts.attrib.get('sequence'))}"
        for element in sorted(amounts.findall("awardAmount"), key=sequence_of):
            node = award.part("k:Amount", "amount", list_name, _name(element))
            _amount(node, element)
            node.token("k:amountId", amounts.attrib.get("userDefinedId"))
            for caption in amounts.findall("caption"):
                node.text("k:amountCaption", caption.text, element_language(caption, ""))
            award.attach(node, "k:belongsTo", parent_id)
            year = node.year("k:fiscalYear", element.attrib.get("fiscalYear"))
            if year and year not in covered and not _is_planned(element) and _is_in_yen(element):
                covered.add(year)
                award.project.add("k:yearlyAmount", node.iri)
            else:
                award.project.add("k:otherAmount", node.iri)


def map_stated_totals(grant_year: Node, group: Versions) -> None:
    """Map the whole-project total as one year's paperwork gave it."""
    for amount in translations(group, "overallAwardAmount", "planned"):
        iri = iris.child(grant_year.iri, "amount", _name(amount[0][0]))
        grant_year.add("k:statedAmount", iri)
        for element, _ in amount:
            _amount(grant_year.context.part(iri, "k:Amount"), element)


def _amount(node: Node, element: Element) -> None:
    node.flag("k:planned", element.attrib.get("planned", "false"))
    for tag, predicate in _AMOUNT_COSTS.items():
        node.integer(predicate, element.findtext(tag))
    _unit(node, element)


def _unit(node: Node, element: Element) -> None:
    for unit in element.findall("unit"):
        node.token("k:currency", unit.findtext("normalizedValue"))
        node.text("k:currencyAsWritten", unit.findtext("originalValue"))


def _name(element: Element) -> str:
    parts = token(element.attrib.get("fiscalYear")), token(element.attrib.get("sequence"))
    return "-".join([*filter(None, parts), "planned" if _is_planned(element) else "allocated"])


def _is_planned(element: Element) -> bool:
    return dates.flag(element.attrib.get("planned", "")) is True


def _is_in_yen(element: Element) -> bool:
    unit = element.first.get("unit")
    if unit is None:
        return True
    currency = token(unit.findtext("normalizedValue")) or token(unit.findtext("originalValue"))
    return currency.upper() in _YEN


def _converts_to_itself(element: Element) -> bool:
    converted = token(element.findtext("convertedJpyTotalCost"))
    return converted in ("", token(element.findtext("totalCost")))
