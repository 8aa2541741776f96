"""Each table, declared once: its rows, and each column with its type, source and meaning."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import NamedTuple


class Column(NamedTuple):
    name: str
    type: str
    value: str
    """SQL, in which `{k:year}` is the row's value of a property and `{host schema:name@ja}` that
    of the thing in an earlier column."""
    meaning: str = ""


@dataclass(frozen=True)
class TableDefinition:
    name: str
    meaning: str
    rows: str
    """A query with the column `s`, the thing that the row is about, and any others."""
    columns: tuple[Column, ...]
    key: int = 1
    """How many of the first columns tell the rows apart."""


LOOKUP = re.compile(r"\{(?:(\w+) )?(\w+:\w+)(?:@(\w+))?\}")
_PROPERTY_IN_ROWS = re.compile(r"\[(\w+:\w+)\]")
TEXT, YEAR, NUMBER, FLAG = "VARCHAR", "INTEGER", "BIGINT", "BOOLEAN"


def pairs(sql: str) -> str:
    """Replace each shorthand like `[k:member]` with a subquery for that property's statements."""
    return _PROPERTY_IN_ROWS.sub(r"(SELECT s, o, language FROM facts WHERE p = '\1')", sql)


def _things(class_name: str) -> str:
    return f"SELECT DISTINCT s FROM facts WHERE p = 'rdf:type' AND ends_with(o, '#{class_name}')"


def _names(name: str, lookup: str, meaning: str) -> tuple[Column, Column]:
    japanese = Column(f"{name}_ja", TEXT, f"{{{lookup}@ja}}", f"{meaning}, in Japanese")
    english = Column(
        f"{name}_en", TEXT, f"{{{lookup}@en}}", "The same in English, or in an unknown language"
    )
    return japanese, english


def picked(name: str, language: str) -> str:
    """Return SQL that picks from `name_ja` and `name_en`: this language's, else the other."""
    return f"coalesce({name}_{language}, {name}_ja, {name}_en)"


def distinct_names(name: str, lookup: str, meaning: str = "") -> tuple[Column, Column]:
    """Return the name columns of a category, section or host, whose English name may be shared."""
    column, space, _property = lookup.rpartition(" ")
    english = f"coalesce({{{column}{space}k:distinctName}}, {{{lookup}@en}})"
    description = (
        "The same in English. If that name is not unique, the Japanese follows in brackets."
    )
    return _names(name, lookup, meaning)[0], Column(f"{name}_en", TEXT, english, description)


def _any(lookup: str) -> str:
    return f"coalesce({{{lookup}@ja}}, {{{lookup}@en}})"


def _iri(name: str, value: str = "s", meaning: str = "Its IRI") -> Column:
    return Column(name, TEXT, value, meaning)


_PARTICIPATIONS = "SELECT s AS home, o AS s FROM [k:participation]"
LEVELS = {
    "main": "k:mainField",
    "field": "k:field",
    "section": "k:reviewSection",
    "small": "k:smallSection",
    "medium": "k:mediumSection",
    "broad": "k:broadSection",
}

PUBLIC = (
    TableDefinition(
        "projects",
        "One row for each project. In sums, use only the rows where `counted` is true.",
        f"""SELECT s, s IN (
                SELECT s FROM [k:source] WHERE ends_with(o, '#source-kaken-grant')) AS has_xml
            FROM ({_things("Project")})""",
        (
            _iri("project"),
            Column("number", TEXT, "coalesce({k:presentNumber}, {k:recordId})", "The present award number"),
            Column("record_id", TEXT, "{k:recordId}", "KAKEN's id; empty for a CSV row"),
            *_names("title", "schema:name", "The title"),
            Column("type", TEXT, "code({k:projectType})", "Such as project, area or planned"),
            Column("status", TEXT, "code({k:status})", "Such as granted or declined; empty if unknown"),
            Column("counted", FLAG, "{k:counted}", "False for declined projects and research areas"),
            Column("start_year", YEAR, "{k:startFiscalYear}", "The first fiscal year"),
            Column("end_year", YEAR, "{k:endFiscalYear}", "The last fiscal year"),
            Column("yen", NUMBER, "{k:totalCost}", "The whole amount; empty if unknown"),
            Column("direct_yen", NUMBER, "{k:directCost}", "Its direct costs"),
            Column("indirect_yen", NUMBER, "{k:indirectCost}", "Its indirect costs"),
            _iri("category", "{k:category}", "The category's IRI. One category may have several IRIs, so group by its name."),
            *distinct_names("category", "category skos:prefLabel", "The category"),
            _iri("section", "{k:mainField}", "The first review section or field"),
            *distinct_names("section", "section skos:prefLabel", "Its name"),
            _iri("institution", "coalesce({k:startInstitution}, {k:leadInstitution})", "The host at the start"),
            *distinct_names("institution", "institution schema:name", "Its name"),
            _iri("investigator", "{k:startInvestigator}", "Who led it at the start"),
            *_names("investigator", "investigator schema:name", "Their name"),
            Column("erad_number", TEXT, "{investigator k:eradNumber}", "Their e-Rad number"),
            Column("department", TEXT, _any("k:startDepartment"), "Their department then, as written"),
            Column("department_group", TEXT, _any("k:departmentGroup"), "That department's commonest spelling, for grouping"),
            Column("job_title", TEXT, _any("k:startJobTitle"), "Their post then"),
            _iri("latest_institution", "{k:leadInstitution}", "The latest host"),
            _iri("latest_investigator", "{k:leadInvestigator}", "The latest leader"),
            Column("has_reports", FLAG, "has_xml", "Whether its grant XML is loaded"),
        ),
    ),
    TableDefinition(
        "members",
        "One row for each project, person and role.",
        _PARTICIPATIONS,
        (
            _iri("project", "home", "The project"),
            _iri("researcher", "{k:researcher}", "The person"),
            Column("role", TEXT, "code({k:role})", "Such as principal_investigator"),
            Column("position", YEAR, "{k:position}", "Their place in the list"),
        ),
        key=3,
    ),
    TableDefinition(
        "posts",
        "Where members were during a project. A member may have several posts.",
        f"""SELECT home, person.o AS person, post.o AS s FROM ({_PARTICIPATIONS})
            JOIN [k:researcher] AS person USING (s) JOIN [k:affiliation] AS post USING (s)""",
        (
            _iri("project", "home", "The project"),
            _iri("researcher", "person", "The person"),
            _iri("institution", "{k:affiliatedWith}", "Their institution"),
            Column("department", TEXT, _any("k:department"), "As written"),
            Column("job_title", TEXT, _any("schema:jobTitle"), "As written"),
        ),
        key=5,
    ),
    TableDefinition(
        "hosts",
        "Every institution that ever hosted a project.",
        "FROM [k:institution]",
        (_iri("project", meaning="The project"), _iri("institution", "o", "The host")),
        key=2,
    ),
    TableDefinition(
        "outputs",
        "One row for each work, including those that belong to no project.",
        _things("Output"),
        (
            _iri("output"),
            Column("kind", TEXT, "code({k:outputKind})", "Such as journal_article or presentation"),
            Column("year", YEAR, "{k:year}", "The calendar year"),
            *_names("title", "schema:name", "The title"),
            Column("doi", TEXT, "{k:doi}", "In lower case"),
            Column("authors", TEXT, f"coalesce({_any('k:authorList')}, {_any('k:authorNames')})", "As reported, else the registry's"),
            Column("venue", TEXT, f"coalesce({_any('k:venue')}, {_any('k:meetingName')})", "The journal or meeting"),
            Column("peer_reviewed", FLAG, "{k:peerReviewed}", "As reported; empty if unknown"),
            Column("reported_open", FLAG, "{k:openAccess}", "As reported to KAKEN; empty if unknown"),
            Column("open_access_status", TEXT, "{k:openAccessStatus}", "By OpenAlex"),
            Column("cited_by", NUMBER, "{k:citedByCount}", "By Crossref"),
            Column("retracted", FLAG, "{k:retracted}", "True, or empty if no source says so"),
            Column("openalex_id", TEXT, "{k:openAlexId}", "OpenAlex's id of the work"),
            Column("openalex_cited_by", NUMBER, "{k:openAlexCitedByCount}", "By OpenAlex"),
        ),
    ),
    TableDefinition(
        "project_outputs",
        "Which project has which output. An output under three projects has three rows.",
        """SELECT s, o, bool_or(p = 'k:reportedFor') AS is_reported,
                bool_or(p = 'k:acknowledges') AS is_cited,
                bool_or(p = 'k:attributedTo') AS is_tied,
                o IN (SELECT project FROM projects WHERE has_reports) AS has_xml
            FROM (SELECT s, o, 'k:reportedFor' AS p FROM [k:reportedFor]
                UNION ALL SELECT s, o, 'k:acknowledges' FROM [k:acknowledges]
                UNION ALL SELECT s, o, 'k:attributedTo' FROM [k:attributedTo]) GROUP BY s, o""",
        (
            _iri("project", "o", "The project"),
            _iri("output", meaning="The output"),
            Column("reported", FLAG, "if(is_reported OR has_xml, is_reported, NULL)", "Empty if the project's XML is not loaded"),
            Column("acknowledges", FLAG, "if(is_cited OR {k:hasRegistryRecord} NOT NULL, is_cited, NULL)", "Empty if its registry record is not loaded"),
            Column("attributed", FLAG, "nullif(is_tied, false)", "True where researchmap or OpenAlex says so"),
        ),
        key=2,
    ),
    TableDefinition(
        "researchers",
        "One row for each person, also for authors who are in no project.",
        _things("Researcher"),
        (
            _iri("researcher"),
            *_names("name", "schema:name", "The name"),
            Column("erad_number", TEXT, "{k:eradNumber}", "Eight digits"),
            Column("orcid", TEXT, "{k:orcid}", "As a source or the user states it"),
            Column("probable_orcid", TEXT, "code({k:probableOrcid})", "A guess by name"),
            Column("researchmap", TEXT, "{k:researchmapId}", "The permalink"),
        ),
    ),
    TableDefinition(
        "institutions",
        "One row for each institution that hosts a project or employs a researcher.",
        """SELECT o AS s FROM [k:institution] UNION SELECT o FROM [k:startInstitution]
            UNION SELECT o FROM [k:affiliatedWith]""",
        (
            _iri("institution"),
            *distinct_names("name", "schema:name", "The name"),
            Column("nii_code", TEXT, "{k:niiCode}", "NII's code"),
            Column("mext_code", TEXT, "{k:mextCode}", "MEXT's code, which several may share"),
            Column("probable_ror", TEXT, "{k:probableRor}", "A guess by name"),
            Column("ror", TEXT, "{k:ror}", "As the user states or has confirmed it"),
        ),
    ),
    TableDefinition(
        "yearly_amounts",
        "One row for each project and fiscal year.",
        "SELECT s AS home, o AS s FROM [k:yearlyAmount]",
        (
            _iri("project", "home", "The project"),
            Column("year", YEAR, "{k:fiscalYear}", "The fiscal year"),
            Column("yen", NUMBER, "{k:amountTotal}", "The year's amount"),
            Column("direct_yen", NUMBER, "{k:amountDirect}", "Its direct costs"),
            Column("indirect_yen", NUMBER, "{k:amountIndirect}", "Its indirect costs"),
        ),
        key=2,
    ),
    TableDefinition(
        "fields",
        "A project's review sections and fields. Use one `level` at a time. Only at the level `main` does each project have just one row.",
        " UNION ALL ".join(
            f"SELECT s AS home, o AS s, '{level}' AS size FROM [{name}]"
            for level, name in LEVELS.items()
        ),
        (
            _iri("project", "home", "The project"),
            Column("level", TEXT, "size", "`section` and `field` are as the record gives them, and `main` is the first of those. `small`, `medium` and `broad` are the sections of each size that the project belongs to."),
            _iri("concept", meaning="The section or field"),
            Column("code", TEXT, "{skos:notation}", "The official code, such as 41010"),
            *distinct_names("name", "skos:prefLabel", "The name"),
        ),
        key=3,
    ),
    TableDefinition(
        "keywords",
        "One row for each project and keyword.",
        "FROM [schema:keywords] WHERE s IN (SELECT project FROM projects)",
        (_iri("project", meaning="The project"), Column("keyword", TEXT, "o", "As written")),
        key=2,
    ),
)  # fmt: skip


def properties_in(*texts: str) -> list[str]:
    names = {name for text in texts for name in _PROPERTY_IN_ROWS.findall(text)}
    return sorted(names | {lookup[1] for text in texts for lookup in LOOKUP.findall(text)})
