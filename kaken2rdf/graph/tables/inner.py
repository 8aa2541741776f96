"""What questions and pages need beyond the exported tables: further columns, and further tables."""

from __future__ import annotations

from kaken2rdf.graph.tables import definitions
from kaken2rdf.graph.tables.definitions import FLAG, LEVELS, TEXT, YEAR, Column, TableDefinition
from kaken2rdf.rdf.evidence import EVIDENCE_FIELDS


def _text(name: str, value: str) -> Column:
    return Column(name, TEXT, value)


def _pair(name: str, lookup: str, second: str = "en") -> tuple[Column, Column]:
    japanese = _text(f"{name}_ja", f"{{{lookup}@ja}}")
    return japanese, _text(f"{name}_{second}", f"{{{lookup}@{second}}}")


def _join_by_language(name: str, source: str) -> str:
    """Return the joins that add `name_ja` and `name_en`, with a row for each value."""
    return " ".join(
        f"LEFT JOIN (SELECT s, o AS {name}_{tag} FROM [{source}] WHERE language IN ({tags})) USING (s)"
        for tag, tags in (("ja", "'ja'"), ("en", "'en', ''"))
    )


_ID = _text("id", "coalesce({k:recordId}, {k:csvNumber})")
MORE_COLUMNS = {
    "projects": (
        _ID,
        _text("first_number", "{k:awardNumber}"),
        _text("start_institution", "{k:startInstitution}"),
        *_pair("department", "k:startDepartment"),
        *_pair("job_title", "k:startJobTitle"),
        _text("status_iri", "{k:status}"),
        *_pair("status", "status_iri skos:prefLabel"),
        *_pair("leader", "latest_investigator schema:name"),
        _text("leader_number", "{latest_investigator k:eradNumber}"),
        *definitions.distinct_names("latest_institution", "latest_institution schema:name"),
        *_pair("latest_department", "k:leadDepartment"),
        _text("latest_department_group", "{k:leadDepartmentGroup}"),
        Column("status_year", YEAR, "{k:statusFiscalYear}"),
    ),
    "outputs": (
        _text("title_any", "{schema:name@third}"),
        _text("kind_iri", "{k:outputKind}"),
        *_pair("kind", "kind_iri skos:prefLabel"),
        *_pair("authors", "k:authorList"),
        _text("registry_authors", "{k:authorNames}"),
        *_pair("venue", "k:venue"),
        *_pair("meeting", "k:meetingName"),
        Column("has_record", FLAG, "{k:hasRegistryRecord} NOT NULL"),
        _text("volume", "{schema:volumeNumber}"),
        _text("first_page", "coalesce({schema:pageStart}, {k:articleNumber})"),
        _text("last_page", "{schema:pageEnd}"),
        _text("published", "{schema:datePublished}"),
        _text("issue", "{schema:issueNumber}"),
        Column("international", FLAG, "{k:international}"),
        Column("invited", FLAG, "{k:invited}"),
        _text("page_start", "{schema:pageStart}"),
        _text("naid", "{k:naid}"),
        Column("doi_reported", FLAG, "{k:doiReported}"),
    ),
    "researchers": (Column("has_record", FLAG, "{k:nameInUse} NOT NULL"),),
}
_REVIEWED = "mergedEntry|possibleDuplicate|doubtedDoi|doubtedResearcher|doubtedOrcid|probableAuthor|probableOrcid|probableRor"
DECLARED = (
    TableDefinition(
        "records",
        "Each project, also one that is known only by a reference to it.",
        "SELECT s FROM [k:recordId] UNION SELECT s FROM [k:csvNumber]",
        (
            _text("project", "s"),
            _ID,
            _text("record_id", "{k:recordId}"),
            _text("number", "coalesce({k:presentNumber}, {k:recordId})"),
            *_pair("title", "schema:name"),
        ),
    ),
    TableDefinition(
        "bodies",
        "Each institution, also one that is only in the masters.",
        "SELECT DISTINCT s FROM facts WHERE p = 'rdf:type' AND ends_with(o, '#Institution')",
        (_text("institution", "s"), *definitions.distinct_names("name", "schema:name")),
    ),
    TableDefinition(
        "member_posts",
        "Each post that a member had in a project, with its last year there.",
        """SELECT part.s AS home, person.o AS person, post.o AS s, max(year.o) AS last_year
            FROM [k:participation] AS part JOIN [k:researcher] AS person ON part.o = person.s
            JOIN [k:affiliation] AS post ON part.o = post.s
            LEFT JOIN [k:activeYear] AS year ON post.o = year.s GROUP BY ALL""",
        (
            _text("project", "home"),
            _text("researcher", "person"),
            _text("last_year", "last_year"),
            _text("employer", "{k:affiliatedWith}"),
            *definitions.distinct_names("employer", "employer schema:name"),
            *_pair("department", "k:department"),
            *_pair("job_title", "schema:jobTitle"),
        ),
    ),
    TableDefinition(
        "funders",
        "Whom an output's registry record names as a funder.",
        "SELECT s AS home, o AS s FROM [k:fundingStatement]",
        (
            _text("output", "home"),
            Column("is_kakenhi", FLAG, "{k:kakenhiFunder}"),
            _text("funder", "{k:funder}"),
            *_pair("name", "funder schema:name"),
        ),
    ),
    TableDefinition(
        "copies",
        "Where an output can be read.",
        "SELECT s AS home, o AS s FROM [k:copy]",
        (
            _text("output", "home"),
            _text("source", "code({k:source})"),
            Column("is_free", FLAG, "{schema:isAccessibleForFree}"),
            _text("licence", "{k:licenceName}"),
            _text("version", "{k:copyVersion}"),
            _text("place", "{schema:name}"),
            _text("begins", "{schema:startDate}"),
        ),
    ),
    TableDefinition(
        "moves",
        "Who probably went from one institution to another.",
        "SELECT s AS home, o AS s FROM [k:probableMove]",
        (
            _text("researcher", "home"),
            _text("old_institution", "{k:movedFrom}"),
            _text("new_institution", "{k:movedTo}"),
            *definitions.distinct_names("old_name", "old_institution schema:name"),
            *definitions.distinct_names("new_name", "new_institution schema:name"),
            Column("last_year", YEAR, "{k:lastYearBefore}"),
            Column("first_year", YEAR, "{k:firstYearAfter}"),
            _text("basis", "if({k:fromProjects} = 'true', 'projects', 'career')"),
        ),
    ),
    TableDefinition(
        "links",
        "The merges and guesses that a person may review.",
        f"""SELECT DISTINCT s, o FROM [k:property] SEMI JOIN [k:rule] USING (s)
            WHERE regexp_matches(o, '#({_REVIEWED})$')""",
        (
            _text("subject", "{k:subject}"),
            _text("property", "o"),
            _text("object", "{k:object}"),
            _text("rule", "code({k:rule})"),
            _text("evidence", "{k:evidence}"),
            Column("year", YEAR, "{subject k:year}"),
            _text("name_ja", "greatest({subject schema:name@ja}, {subject skos:prefLabel@ja})"),
            _text("name_other", "greatest({subject schema:name@other}, {subject skos:prefLabel@other})"),
            *_pair("venue", "subject k:venue", "other"),
            *_pair("meeting", "subject k:meetingName", "other"),
            *_pair("other_name", "object schema:name", "other"),
        ),
    ),
)  # fmt: skip

_RELATIONS = "k:preprintOf k:laterVersion k:updates k:possibleDuplicate k:doubtedDoi k:succeededBy"
_INSTITUTIONS = "SELECT s FROM facts WHERE p = 'rdf:type' AND ends_with(o, '#Institution')"
_SECTIONS = " UNION ".join(f"SELECT o FROM [{name}]" for name in LEVELS.values())
_NAMING = (
    # The kind, its properties, the things that it may name, and those to offer for a wrong name.
    ("institution", "schema:name", _INSTITUTIONS, _INSTITUTIONS),
    ("institution", "k:distinctName k:niiCode k:mextCode k:ror k:probableRor", _INSTITUTIONS, ""),
    ("project", "k:awardNumber k:recordId k:formerRecordId", "", ""),
    ("researcher", "k:eradNumber k:formerEradNumber k:orcid k:researchmapId", "", ""),
    ("category", "skos:prefLabel", "", "SELECT o FROM [k:category]"),
    ("category", "k:distinctName", "", ""),
    ("section", "skos:prefLabel", "", _SECTIONS),
    ("section", "k:distinctName skos:notation", "", ""),
    ("rule", "skos:notation", "", ""),
)
_NAMES = [
    f"""SELECT '{kind}' AS kind, o AS name, s AS thing,
        {f"s IN ({offered})" if offered else "false"} AS is_offered
    FROM [{name}] WHERE language IN ('ja', 'en', '') {f"AND s IN ({named})" if named else ""}"""
    for kind, properties, named, offered in _NAMING
    for name in properties.split()
] + [f"SELECT 'department', o, o, true FROM [k:{n}Group]" for n in ("department", "leadDepartment")]
_NAMES.append("SELECT 'researcher', code(o), s, false FROM [k:probableOrcid]")
_OUTLINES = """'outline_of_research_initial', 'outline_of_research_achievement',
    'outline_of_research_performance', 'abstract'"""
_JOINED = "coalesce(array_to_string(list_sort(list(DISTINCT o) FILTER ({})), chr(10)), '')"
_IDENTIFIERS = """k:awardNumber k:csvNumber k:eradNumber k:orcid k:probableOrcid k:researchmapId
    k:jglobalId k:niiCode k:ror k:probableRor k:doi k:doubtedDoi"""
QUERIED = {
    # What a parameter's value may name.
    "names": " UNION ".join(_NAMES),
    "redirects": "SELECT s AS old, min(o) AS new FROM [dcterms:isReplacedBy] GROUP BY s",
    "evidence_fields": f"""
        SELECT DISTINCT sentence.o AS sentence, field.p AS field, field.o AS value
        FROM ({" UNION ALL ".join(f"SELECT s, '{p}' AS p, o FROM [{p}]" for p in EVIDENCE_FIELDS)}) AS field
        JOIN [k:evidence] AS sentence USING (s)""",
    "predecessors": """
        SELECT DISTINCT line.s AS heir, line.o AS predecessor, name.o AS name
        FROM [k:predecessor] AS line
        LEFT JOIN (FROM [schema:name] WHERE language = 'ja') AS name ON line.o = name.s""",
    "summary": """
        SELECT DISTINCT 'credit' AS kind, o AS value FROM [schema:creditText]
        UNION ALL SELECT DISTINCT 'source', code(o) FROM [k:source]
        UNION ALL SELECT 'modified', o FROM [dcterms:modified] SEMI JOIN [k:converterVersion] USING (s)
        UNION ALL SELECT 'lacks', 'start' WHERE EXISTS (FROM [k:principalInvestigator])
            AND NOT EXISTS (FROM [k:startInvestigator])
        UNION ALL SELECT 'lacks', 'years' WHERE NOT EXISTS (FROM [k:fundedYear]) AND EXISTS (
            FROM [k:startFiscalYear] SEMI JOIN (FROM [k:counted] WHERE o = 'true') USING (s))""",
    # The department is the one at the start, unless the project has moved to its latest host.
    "project_years": """
        WITH moves AS (
            SELECT transfer.s AS project, try_cast(year.o AS INTEGER) AS year, host.o AS moved_to
            FROM [k:transfer] AS transfer JOIN [k:activeYear] AS year ON transfer.o = year.s
            JOIN [k:hostInstitution] AS host ON transfer.o = host.s)
        SELECT DISTINCT project, year, year = start_year AS is_new,
            coalesce(moved_to, start_institution) AS host,
            CASE WHEN moved_to IS NULL THEN department_group
                WHEN moved_to = latest_institution THEN latest_department_group END AS host_department,
            amounts.yen AS year_yen, amounts.direct_yen AS year_direct, amounts.indirect_yen AS year_indirect
        FROM (SELECT s AS project, try_cast(o AS INTEGER) AS year FROM [k:fundedYear] WHERE in_part(s))
        JOIN projects USING (project) LEFT JOIN moves USING (project, year)
        LEFT JOIN yearly_amounts AS amounts USING (project, year)""",
    # An institution that is known only by a project that moved, or by a researcher's record, was
    # not downloaded. The macro `completeness` says the same in SPARQL.
    "loaded": """
        SELECT start_institution AS host, min(start_year) AS first_loaded, max(start_year) AS last_loaded
        FROM projects WHERE start_year NOT NULL AND project IN (
            SELECT s FROM [k:source] WHERE code(o) IN ('kaken-grant', 'kaken-csv'))
        GROUP BY 1 HAVING bool_or(project NOT IN (
            SELECT s FROM [k:institution] GROUP BY s HAVING min(o) <> max(o)))""",
    "member_years": """
        SELECT part.s AS project, person.o AS researcher, code(role.o) AS role,
            min(try_cast(year.o AS INTEGER)) AS since, max(try_cast(year.o AS INTEGER)) AS until
        FROM (FROM [k:participation] WHERE in_part(s)) AS part
        JOIN [k:researcher] AS person ON part.o = person.s JOIN [k:role] AS role ON part.o = role.s
        LEFT JOIN [k:activeYear] AS year ON part.o = year.s GROUP BY ALL""",
    "reported_years": """
        SELECT report.s AS project, max(try_cast(year.o AS INTEGER)) AS last_reported
        FROM [k:report] AS report JOIN [k:fiscalYear] AS year ON report.o = year.s
        JOIN [k:reportType] AS type ON report.o = type.s
        WHERE regexp_matches(type.o, '-(jiseki|jishi_jokyo|kenkyu_seika)_hokoku') GROUP BY ALL""",
    "report_years": """
        SELECT listed.s AS output, report.s AS project, min(try_cast(year.o AS INTEGER)) AS report_year
        FROM [k:reportedIn] AS listed JOIN [k:report] AS report ON listed.o = report.o
        JOIN [k:fiscalYear] AS year ON listed.o = year.s GROUP BY ALL""",
    # The sections directly under each broad one that a project has.
    "section_parts": f"""
        SELECT broad.o AS broad, name_ja, name_en
        FROM (SELECT s, o AS above FROM [skos:broader] WHERE o IN (SELECT o FROM [k:broadSection]))
        {_join_by_language("name", "skos:prefLabel")}
        JOIN (SELECT s AS above, o FROM [skos:prefLabel] WHERE language = 'ja') AS broad USING (above)""",
    "people": "SELECT DISTINCT s AS project, o AS researcher FROM [k:member]",
    "cited_outputs": """SELECT DISTINCT o AS output, s AS citing FROM [schema:citation]
        WHERE o IN (SELECT output FROM project_outputs)""",
    # Without a dated post of their own, a person's posts are those that their projects give.
    "held_posts": f"""
        SELECT researcher, basis, if(basis = 'career', s, '') AS span, employer.o AS employer,
            try_cast(if(basis = 'career', current.o, NULL) AS BOOLEAN) AS is_current,
            department_ja, department_en, job_title_ja, job_title_en,
            min(try_cast(coalesce(active.o, began.o) AS INTEGER)) AS since,
            max(try_cast(coalesce(active.o, ended.o) AS INTEGER)) AS until
        FROM (
            SELECT own.s AS researcher, o AS s, 'career' AS basis, o AS dated
            FROM [k:affiliation] AS own
            WHERE in_part(own.s) AND own.s IN (SELECT researcher FROM researchers)
            UNION ALL
            SELECT person.o, post.o, 'projects', part.s FROM [k:affiliation] AS post
            JOIN [k:researcher] AS person USING (s) JOIN [k:participation] AS part ON part.o = post.s
            WHERE in_part(person.o) AND person.o NOT IN (
                SELECT s FROM [k:affiliation] WHERE o IN (SELECT s FROM [k:sinceFiscalYear]))) AS held
        LEFT JOIN [k:affiliatedWith] AS employer USING (s) LEFT JOIN [k:current] AS current USING (s)
        LEFT JOIN [k:activeYear] AS active USING (s)
        {_join_by_language("department", "k:department")} {_join_by_language("job_title", "schema:jobTitle")}
        LEFT JOIN (SELECT s AS dated, o FROM (
            FROM [k:sinceFiscalYear] UNION ALL FROM [k:startFiscalYear])) AS began USING (dated)
        LEFT JOIN (SELECT s AS dated, o FROM (
            FROM [k:untilFiscalYear] UNION ALL FROM [k:endFiscalYear])) AS ended USING (dated)
        GROUP BY ALL""",
    "relations": " UNION ".join(f"SELECT s, '{p}' AS p, o FROM [{p}]" for p in _RELATIONS.split()),
    "attributions": """
        SELECT subject.o AS output, object.o AS project,
            bool_or(code(rule.o) = 'researchmap-project') AS by_researchmap,
            bool_or(code(rule.o) = 'openalex-award') AS by_openalex
        FROM [k:subject] AS subject JOIN (
            FROM [k:rule] WHERE ends_with(o, '-researchmap-project') OR ends_with(o, '-openalex-award')
        ) AS rule USING (s) JOIN [k:object] AS object USING (s) GROUP BY ALL""",
    "identifiers": " UNION ".join(
        f"SELECT s AS thing, '{p}' AS property, o AS value FROM [{p}]" for p in _IDENTIFIERS.split()
    ),
    "employers": "SELECT DISTINCT o AS institution FROM [k:affiliatedWith]",
    "topics": f"""
        SELECT s AS project, {_JOINED.format("is_head")} AS heads,
            {_JOINED.format("NOT is_head")} AS outlines
        FROM (
            SELECT s, o, true AS is_head FROM [schema:name]
            UNION ALL SELECT s, o, true FROM [schema:keywords]
            UNION ALL SELECT s, o, false FROM [schema:abstract]
            UNION ALL SELECT part.s, text.o, false FROM [schema:text] AS text JOIN (
                FROM [k:text] WHERE in_part(s)
                    AND o IN (SELECT s FROM [k:textType] WHERE code(o) IN ({_OUTLINES}))
            ) AS part ON part.o = text.s)
        WHERE in_part(s) AND s IN (SELECT project FROM projects) GROUP BY s""",
    "own_keywords": f"""
        SELECT s AS researcher, {_JOINED.format("true")} AS keywords FROM [schema:keywords]
        WHERE in_part(s) AND s IN (SELECT researcher FROM researchers) GROUP BY s""",
    "affiliations": """SELECT DISTINCT s AS researcher, o AS institution FROM [schema:affiliation]
        WHERE s IN (SELECT researcher FROM own_keywords)""",
}
"""Tables that are plain SQL over the facts."""
