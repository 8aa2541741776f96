"""The project year by year: grant years, reports, assessments and attached files."""

from __future__ import annotations

from kaken2rdf.mapping import projects
from kaken2rdf.mapping.context import Node
from kaken2rdf.mapping.elements import Element
from kaken2rdf.mapping.grant import amounts, summary
from kaken2rdf.mapping.grant.award import (
    Award,
    Versions,
    attribute,
    by_id,
    element_language,
    signature,
    translations,
)
from kaken2rdf.rdf import iris
from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.text import token


def map_history(award: Award) -> None:
    years = by_id(award.listed("grantList", "grant"))
    reports = by_id(award.listed("reportList", "report"))
    in_summaries = [row for item, _ in award.summaries for row in item.findall("classification")]
    assessments = by_id(award.listed("classificationList", "classification") + in_summaries)
    # Every node exists before any is described, since a parent may come later in the file.
    year_nodes = _register(award, years, "k:GrantYear", "k:grantYear", "year")
    report_nodes = _register(award, reports, "k:Report", "k:report", "report")
    rated_nodes = _register(award, assessments, "k:Assessment", "k:assessment", "assessment")
    for node, group in year_nodes:
        _grant_year(award, node, group)
    projects.note_start_host(award.project, _dated_hosts(award), award.start_year)
    for node, group in report_nodes:
        for element, language in group:
            _report(award, node, element, language)
    for node, group in rated_nodes:
        for element, _ in group:
            _assessment(award, node, element)
    for files in award.element.findall("fileList"):
        for element in files.findall("file"):
            _file(award, element, files.attrib.get("parentId"))
    for numbers in award.element.findall("awardNumberList"):
        parent = award.parents.get(token(numbers.attrib.get("parentId")))
        if parent is not None and parent is not award.project:
            for number in numbers.findall("awardNumber"):
                parent.token("k:spanAwardNumber", number.text)


def _dated_hosts(award: Award) -> list[tuple[str, list[int]]]:
    """Return the hosts with their years.

    A record may lack its first grant years. Then a host that none of them names came first.
    """
    yearly = {iri for iri, _ in award.yearly_hosts}
    listed = [(iri, years) for iri, years in award.listed_hosts if years or iri not in yearly]
    return award.yearly_hosts + listed


def _register(
    award: Award, rows: dict[str, Versions], class_name: str, predicate: str, step: str
) -> list[tuple[Node, Versions]]:
    nodes = []
    for row_id, group in rows.items():
        node = award.part(class_name, step, row_id)
        node.token("k:sourceId", attribute(group, "id"))
        award.project.add(predicate, node.iri)
        award.parents.setdefault(row_id, node)
        for element, _ in group:
            if year := node.year("k:fiscalYear", element.attrib.get("fiscalYear")):
                award.parent_years.setdefault(row_id, year)
        nodes.append((node, group))
    return nodes


def _grant_year(award: Award, node: Node, group: Versions) -> None:
    mapped, withheld = None, award.withheld | summary.undisclosed(group)
    for element, language in group:
        node.flag("k:continued", element.attrib.get("continued"))
        summary.titles(node, element, language)
        summary.status(node, element, "k:statedStatus")
        summary.record_dates(node, element)
        if (period := signature([(element, "")], "periodOfAward")) != mapped:
            summary.period(
                node, element, "k:statedStartFiscalYear", "k:statedEndFiscalYear", withheld
            )
            mapped = period
    present = {child.tag for element, _ in group for child in element.children}
    for tag in summary.SCHEMES:
        if tag in present:
            for iri in summary.classification(award, group, tag):
                node.add("k:statedClassification", iri)
    hosts = _hosts(award, group)
    if hosts and (year := dates.year(attribute(group, "fiscalYear"))):
        award.yearly_hosts.append((hosts[0], [year]))
    for iri in hosts:
        node.link("k:hostInstitution", iri)
        award.project.link("k:institution", iri)
    if "overallAwardAmount" in present:
        amounts.map_stated_totals(node, group)


def _hosts(award: Award, group: Versions) -> list[str]:
    key = signature(group, "institution")
    if key in award.hosts:
        return award.hosts[key]
    year = award.parent_years.get(token(attribute(group, "id")))
    listed = translations(group, "institution")
    hosts = [iri for host in listed if (iri := summary.host(award.context, host, year))]
    if all(attribute(host, "niiCode") for host in listed):  # Otherwise the year may matter.
        award.hosts[key] = hosts
    return hosts


def _report(award: Award, node: Node, element: Element, language: str) -> None:
    node.code("k:reportType", "report", element.attrib.get("type"))
    node.date("dcterms:date", element.attrib.get("date"))
    if "language" in element.first:
        node.language(element.findtext("language"))
    if "doi" in element.first:
        node.identifier("k:registeredDoi", element.findtext("doi"), identifiers.doi)
    award.attach(node, "k:belongsTo", element.attrib.get("parentId"))
    for parent in element.findall("parent"):
        award.attach(node, "k:belongsTo", parent.attrib.get("id"))
    summary.titles(node, element, language)
    summary.status(node, element, "k:statedStatus")
    summary.record_dates(node, element)


def _assessment(award: Award, node: Node, element: Element) -> None:
    kind = token(element.attrib.get("type"))
    rating = element.attrib.get("statusCode") or element.text
    node.code("k:assessmentType", "assessment", kind)
    if rating and kind == "progress":
        node.code("k:rating", "progress", rating)
    elif rating:
        # The same letter means something else in each kind; NII's code master has the wording.
        node.add("k:rating", award.context.code(f"{kind}StatusCode", rating, expected=False))
    award.attach(node, "k:belongsTo", element.attrib.get("parentId"))


def _file(award: Award, element: Element, parent_id: str | None) -> None:
    name, path = element.findtext("name"), element.findtext("path")
    node = award.part("k:File", "file", iris.digest(token(path) or token(name)))
    award.project.add("k:file", node.iri)
    award.attach(node, "k:belongsTo", parent_id)
    node.text("schema:name", name, element_language(element, ""))
    node.address("schema:contentUrl", path)
