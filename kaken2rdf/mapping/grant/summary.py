"""The project itself: identifiers, parent area, titles, classification, institutions, period."""

from __future__ import annotations

from kaken2rdf.mapping import concepts, institutions, projects
from kaken2rdf.mapping.context import Context, Node, Rank
from kaken2rdf.mapping.elements import Element
from kaken2rdf.mapping.grant.award import (
    Award,
    Versions,
    attribute,
    codes,
    element_language,
    names,
    signature,
    translations,
    versions,
)
from kaken2rdf.rdf import iris
from kaken2rdf.values import dates, identifiers
from kaken2rdf.values.text import clean, token

_CONCEPT_CODES = {
    "niiCode": "nii",
    "path": "path",
    "mextCode": "mext",
    "jspsCode": "jsps",
    "eradCode": "erad",
    "fieldTable": "table",
    "tableType": "table",
}
INSTITUTION_CODES = {
    "niiCode": "nii",
    "institutionCode": "nii",
    "mextCode": "mext",
    "jspsCode": "jsps",
    "eradCode": "erad",
    "jglobalCode": "jglobal",
    "rmapCode": "rmap",
}
_TITLES = {
    "title": "schema:name",
    "titleAbbreviated": "schema:alternateName",
    "titleAlternative": "schema:alternateName",
}
SCHEMES = {
    "categoryFc": "category",
    "category": "category",
    "section": "section",
    "field": "field",
    "review_section": "review-section",
    "allocation": "allocation",
    "agency": "agency",
}


def map_identity(award: Award) -> None:
    element, project = award.element, award.project
    project.token("k:recordSet", element.attrib.get("recordSet"))
    project.code("k:projectType", "project", element.attrib.get("projectType", "project"))
    projects.award_number(project, award.number)
    for numbers in element.findall("awardNumberList"):
        project.token("k:sourceId", numbers.attrib.get("id"))
        for number in numbers.findall("awardNumber"):
            projects.award_number(project, number.text)
    for url in award.listed("urlList", "url"):
        project.address("schema:url", url.text)
    award.context.identify(award.id, _identifiers_and_dates(project, element))
    for info in element.findall("grantAwardInfo"):
        _identifiers_and_dates(project.fallback(), info)
    for parent in element.findall("parentAward"):
        _parent_award(award, parent)


def _identifiers_and_dates(project: Node, element: Element) -> str | None:
    for identifier in element.findall("identifier"):
        kind, value = token(identifier.attrib.get("type")), identifier.findtext("normalizedValue")
        if kind == "nationalAwardNumber":
            projects.award_number(project, value, "k:nationalAwardNumber")
        elif kind == "doi":
            project.identifier("k:registeredDoi", value, identifiers.doi)
        elif value := token(value):
            project.context.warn("unknown-code", f"{kind!r} is not a known identifier type")
            project.text("k:otherIdentifier", f"{kind}:{value}")
    return record_dates(project, element)


def record_dates(node: Node, element: Element) -> str | None:
    """State when the record was created and modified, and return the later of the two."""
    latest = None
    for tag in ("created", "modified"):
        if tag in element.first:
            latest = node.timestamp(f"dcterms:{tag}", element.first[tag].text) or latest
    return latest


def _parent_award(award: Award, element: Element) -> None:
    node, predicate = award.project, "k:parentProjectName"
    if parent_id := token(element.attrib.get("id")):
        node, predicate = projects.mentioned_project(award.context, parent_id), "schema:name"
        award.project.add("k:parentProject", node.iri)
    for title in element.findall("title"):
        node.text(predicate, title.text, element_language(title))


def map_summary(award: Award) -> None:
    project = award.project
    award.withheld = withheld = undisclosed(award.summaries)
    first_year = _numbers(award)
    for summary, language in award.summaries:
        titles(project, summary, language)
        node = project if language == "ja" else project.fallback()
        status(node, summary, "k:status")
        year = period(node, summary, "k:startFiscalYear", "k:endFiscalYear", withheld)
        if first_year and (not year or first_year < year):
            _backdate(award, node, first_year)
            year = first_year
        award.start_year = award.start_year or year
    _classify(award, project, award.summaries)
    _classify(award, project.fallback(), versions(award.element.findall("grantAwardInfo")))
    for index, group in enumerate(translations(award.summaries, "institution")):
        listed = dates.years(attribute(group, "participate"))
        if iri := host(award.context, group, listed[-1] if listed else award.start_year):
            award.listed_hosts.append((iri, listed or []))
            project.link("k:institution", iri)
            project.link("k:leadInstitution", None if index else iri)
            label = token(attribute(group, "niiCode")) or clean(group[0][0].text)
            if span := _span(award, group, "institution", label):
                span.link("k:hostInstitution", iri)


def _numbers(award: Award) -> int | None:
    """Map the award numbers. Return the first year under an earlier number, if there is one."""
    years_of: dict[str, list[int]] = {}
    for group in translations(award.summaries, "awardNumber", "awardNumber"):
        number = token(attribute(group, "awardNumber") or group[0][0].text)
        projects.award_number(award.project, number)
        if span := _span(award, group, "award-number", number):
            span.token("k:spanAwardNumber", number)
            years_of[number] = dates.years(attribute(group, "participate")) or []
    own = years_of.pop(award.number, [])
    # An old record may list the new number too. That one begins after the record's own.
    begins = (min(own) - 1) if own else _stated_start(award) or 9999
    earlier = {
        number: years
        for number, years in years_of.items()
        if number and years and min(years) <= begins
    }
    for number, years in earlier.items():
        projects.note_former_number(award.project, award.id, number, years)
    return min((min(years) for years in earlier.values()), default=None)


def _stated_start(award: Award) -> int | None:
    periods = (item for summary, _ in award.summaries for item in summary.findall("periodOfAward"))
    for element in periods:
        day = dates.partial_date(element.findtext("startDate"))
        stated = dates.year(element.findtext("startFiscalYear")) or (day and dates.fiscal_year(day))
        if year := stated or dates.year(element.attrib.get("searchStartFiscalYear", "")):
            return year
    return None


def _backdate(award: Award, project: Node, first_year: int) -> None:
    """Move the start back to `first_year`. The stated start goes to the new number's span."""
    stated_year = project.first.pop("k:startFiscalYear", None)
    stated_day = project.first.pop("schema:startDate", None)
    project.add("k:startFiscalYear", str(first_year))
    if stated_year or stated_day:
        span = award.part("k:Span", "span", "award-number", iris.digest(award.number))
        award.project.add("k:span", span.iri)
        span.token("k:spanAwardNumber", award.number)
        span.add("k:statedStartFiscalYear", stated_year)
        span.add("schema:startDate", stated_day)


def _classify(award: Award, project: Node, parents: Versions) -> None:
    present = {tag for parent, _ in parents for tag in parent.first}
    by_tag = {tag: classification(award, parents, tag) if tag in present else [] for tag in SCHEMES}
    categories = list(dict.fromkeys(by_tag["categoryFc"] + by_tag["category"]))
    projects.classify(project, categories, by_tag["review_section"], by_tag["field"])
    for tag in ("section", "allocation", "agency"):
        for iri in by_tag[tag]:
            project.add(f"k:{tag}", iri)
    for group in translations(parents, "allocation"):
        node = _concept(award.context, group) if attribute(group, "participate") else None
        if node and (span := _span(award, group, "allocation", node.iri)):
            span.add("k:statedClassification", node.iri)


def _span(award: Award, group: Versions, kind: str, label: str) -> Node | None:
    """Make a node for the years in which a project had a number, institution or allocation."""
    if not token(participate := attribute(group, "participate")):
        return None
    name = iris.digest(label.removeprefix(f"<{award.context.base}"))
    node = award.part("k:Span", "span", kind, name)
    award.project.add("k:span", node.iri)
    active_years(node, participate)
    return node


def active_years(node: Node, participate: str) -> list[int]:
    listed = node.parsed("k:activeYear", participate, dates.years) or []
    for year in listed:
        node.add("k:activeYear", str(year))
    return listed


def _concept(context: Context, group: Versions) -> Node | None:
    scheme = SCHEMES[group[0][0].tag]
    return concepts.concept(context, scheme, Rank.GRANT, names(group), codes(group, _CONCEPT_CODES))


def classification(award: Award, parents: Versions, tag: str) -> list[str]:
    """Return the most specific concepts under `tag`. Most recur yearly, so they are cached."""
    key = signature(parents, tag)
    if key not in award.classified:
        groups = translations(parents, tag) if key else []
        nodes = ((_concept(award.context, group), attribute(group, "path")) for group in groups)
        award.classified[key] = concepts.most_specific(nodes)
    return award.classified[key]


def host(context: Context, group: Versions, year: int | None) -> str | None:
    known_by, kind = codes(group, INSTITUTION_CODES), attribute(group, "type")
    node = institutions.institution(context, Rank.GRANT, names(group), known_by, year, kind)
    return node.iri if node else None


def titles(node: Node, element: Element, language: str) -> None:
    for tag, predicate in _TITLES.items():
        if tag in element.first:
            for title in element.findall(tag):
                node.text(predicate, title.text, language)


def status(node: Node, parent: Element, predicate: str) -> None:
    for element in parent.findall("projectStatus"):
        node.code(predicate, "status", element.attrib.get("statusCode"))
        node.year("k:statusFiscalYear", element.attrib.get("fiscalYear"))
        node.date("k:statusDate", element.attrib.get("date"))
        node.text("k:statusNote", element.findtext("note"), element_language(parent))


def undisclosed(parents: Versions) -> set[str]:
    """Return the end tags that any version withholds. An unreadable flag might mean "true"."""
    return {
        end.tag
        for parent, _ in parents
        for period in parent.findall("periodOfAward")
        for end in period.children
        if (hidden := token(end.attrib.get("nondisclosure"))) and dates.flag(hidden) is not False
    }


def period(
    node: Node, parent: Element, start_property: str, end_property: str, withheld: set[str]
) -> int | None:
    """Map the period, and return its first fiscal year.

    Fiscal years are taken as stated, else from the dates, else from the search attributes.
    """
    element = parent.first.get("periodOfAward")
    if element is None:
        return None
    start_date = node.date("schema:startDate", element.findtext("startDate"))
    start = _fiscal_year(node, start_property, element.findtext("startFiscalYear"), start_date)
    searched = element.attrib.get("searchStartFiscalYear")
    start = _search_year(node, start_property, "k:searchStartYear", start, searched)
    ends = [child for child in element.children if child.tag.startswith("end")]
    for child in ends:
        _end_flags(node, child)
    shown = {child.tag: child.text for child in ends if child.tag not in withheld}
    end_date = node.date("schema:endDate", shown.get("endDate"))
    if not withheld:
        end = _fiscal_year(node, end_property, shown.get("endFiscalYear"), end_date)
        searched = element.attrib.get("searchEndFiscalYear")
        _search_year(node, end_property, "k:searchEndYear", end, searched)
    else:
        node.year(end_property, shown.get("endFiscalYear"))
    return start


def _end_flags(node: Node, end: Element) -> None:
    if node.parsed("k:endEstimated", end.attrib.get("estimated"), dates.flag):
        node.add("k:endEstimated", "true")
    hidden = token(end.attrib.get("nondisclosure"))
    if hidden and node.parsed("k:endUndisclosed", hidden, dates.flag) is not False:
        node.add("k:endUndisclosed", "true")


def _fiscal_year(node: Node, predicate: str, stated: str | None, day: str | None) -> int | None:
    year = node.year(predicate, stated)
    return node.year(predicate, str(dates.fiscal_year(day))) if year is None and day else year


def _search_year(
    node: Node, predicate: str, if_different: str, year: int | None, searched: str | None
) -> int | None:
    if year is None:
        return node.year(predicate, searched)
    if searched and dates.year(searched) != year:
        node.year(if_different, searched)
    return year
