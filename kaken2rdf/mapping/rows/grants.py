"""A row of KAKEN's grant export. It has the award number, but no record id and no codes."""

from __future__ import annotations

import re

from kaken2rdf.core.translation import Message
from kaken2rdf.mapping import concepts, institutions, people, projects
from kaken2rdf.mapping.context import Context, Node, Rank, RecordError
from kaken2rdf.mapping.evidence import CsvRow
from kaken2rdf.mapping.json_values import Json, string
from kaken2rdf.mapping.rows import columns
from kaken2rdf.mapping.rows.columns import GRANTS, NUMBER
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.terms import literal
from kaken2rdf.values import cells, dates, identifiers, typed

UNMAPPED = {"現在までの達成度(区分)": "The label of the code beside it."}
_AREA_NUMBER = re.compile(r"\d{3,4}|\d\d[AB]\d{3}")
_SMALLEST_GRANT = 10_000
_SECTION_SIZES = ("小区分", "中区分", "大区分")
_REPORTS = ("研究成果の概要", "研究実績の概要")
_ABSTRACTS = ("outline_of_research_achievement", "abstract", "outline_of_research_initial")


def is_grant_header(headings: list[str]) -> bool:
    """Recognise an export (even without its number, for a clear error) but no office's list."""
    present = GRANTS.among(headings)
    if len(present) < 2:
        return False
    has_number = any(NUMBER in name or "project/area" in name for name in headings)
    return has_number or ("研究課題名" in present and len(present) > 3)


def map_grant_row(context: Context, row: Json) -> None:
    written = cells.padded(string(row, NUMBER), 7)
    if not written:
        raise RecordError(
            Message("the row has no {}; if it continues the row above, join the two", NUMBER)
        )
    if not (number := typed.award_number(written)):
        raise RecordError(
            Message("the column {0} holds {1!r}, which is no award number", NUMBER, written[:40])
        )
    context.identify(number, "")
    mapped = _Row(context, row, number)
    mapped.map()
    context.stage = mapped.stage()


class _Row:
    def __init__(self, context: Context, row: Json, number: str) -> None:
        self.context, self.row, self.number = context, row, number
        self.id = f"number-{number}"
        home = context.mint("project", self.id)[:-1] + "/"
        self.project = context.thing(home + ">", Rank.CSV, *projects.TYPES)
        context.note(CsvRow(self.project.iri, number, home))
        self.start: int | None = None

    def cell(self, column: str) -> str:
        return string(self.row, column)

    def part(self, predicate: str, class_name: str, *steps: str) -> Node:
        iri = self.context.mint("project", self.id, *steps)
        node = self.context.node(iri, Rank.CSV, class_name)
        self.project.add(predicate, node.iri)
        return node

    def map(self) -> None:
        project = self.project
        project.token("k:csvNumber", self.number)
        project.link("k:awardNumber", literal(self.number))
        if _AREA_NUMBER.fullmatch(self.number):
            project.code("k:projectType", "project", "area")
        project.text("schema:name", self.cell("研究課題名"), "ja")
        project.text("schema:name", self.cell("研究課題名(英文)"), "en")
        for keyword in cells.items(self.cell("キーワード")):
            project.text("schema:keywords", keyword, "ja")  # As in grant XML.
        self._period()
        self._classify()
        self._members(*self._hosts())
        self._amounts()
        self._assessments()
        if self.context.keep_text:
            self._texts()
        for column, (_, predicate) in columns.COUNTS.items():
            # Only the English export has this column, and both must give the same graph.
            if column != "研究データ" or cells.number(self.cell(column)) != "0":
                project.integer(predicate, cells.number(self.cell(column)))

    def stage(self) -> tuple[int | None, ...]:
        """Return measures that only grow as a project goes on, with None for a missing column."""
        end = self.project.first.get("k:endFiscalYear")
        yearly = [len(cells.lines(self.cell(name))) for name in columns.YEARLY if name in self.row]
        counts = [self.project.first.get(predicate) for _, predicate in columns.COUNTS.values()]
        has_counts = any(name in self.row for name in columns.COUNTS)
        return (
            int(end) if end else None,
            max(yearly, default=None),
            sum(map(int, filter(None, counts))) if has_counts else None,
            *(int(bool(self.cell(name))) if name in self.row else None for name in _REPORTS),
        )

    def _period(self) -> None:
        project = self.project
        period = project.parsed("k:startFiscalYear", self.cell("研究期間(年度)"), cells.period)
        start, end = period or ("", "")
        ends = (
            ("k:startFiscalYear", "schema:startDate", start),
            ("k:endFiscalYear", "schema:endDate", end),
        )
        for year_property, date_property, day in ends:
            if day:
                project.year(year_property, str(dates.fiscal_year(day)))
                project.date(date_property, day if len(day) > 4 else None)
        self.start = dates.fiscal_year(start) if start else None

    def _classify(self) -> None:
        project, is_fellowship = self.project, "特別研究員" in self.cell("研究種目")

        def named(scheme: str, names: list[str]) -> str:
            return concepts.mentioned_concept(
                self.context, scheme, names, self.start, is_for_fellows=is_fellowship
            )

        for index, name in enumerate(cells.items(self.cell("研究種目"))):
            project.link("k:otherCategory" if index else "k:category", named("category", [name]))
        for name in cells.items(self.cell("応募区分")):
            project.link("k:section", named("section", [name]))
        listed = cells.items(self.cell("審査区分"))
        smallest = next((s for s in _SECTION_SIZES if any(n.startswith(s) for n in listed)), "")
        sections = [named("review-section", [n]) for n in listed if n.startswith(smallest)]
        # Each line runs from a field up to the top of its hierarchy.
        chains = cells.lines(self.cell("研究分野"))
        fields = [named("field", names) for chain in chains if (names := cells.items(chain))]
        for chain in chains:
            project.checked_text("k:fieldAsWritten", chain)
        for iri in sections:
            project.link("k:reviewSection", iri)
        for iri in fields:
            project.link("k:field", iri)
        project.link("k:mainField", next(iter(sections + fields), None))

    def _hosts(self) -> tuple[list[str], list[projects.Dated[str]]]:
        """Map the host institutions. Return their names, and their IRIs with their years."""
        project, dated = self.project, list[projects.Dated[str]]()
        listed = cells.hosts(self.cell("研究機関"))
        for index, (name, participate) in enumerate(listed):
            years = dates.years(participate) or []
            year = max(years, default=self.start)
            if host := institutions.institution(self.context, Rank.CSV, [(name, "ja")], {}, year):
                project.link("k:institution", host.iri)
                project.link("k:leadInstitution", None if index else host.iri)
                dated.append((host.iri, years))
                if years:
                    span = self.part("k:span", "k:Span", "span", "institution", iris.digest(name))
                    span.link("k:hostInstitution", host.iri)
                    for active in years:
                        span.add("k:activeYear", str(active))
        projects.note_start_host(project, dated, self.start)
        return [name for name, _ in listed], dated

    def _members(self, hosts: list[str], dated: list[projects.Dated[str]]) -> None:
        members, latest_ids = list[projects.Member](), dict[str, str]()
        for column, (_, role) in columns.ROLES.items():
            for line in cells.lines(self.cell(column)):
                name, post, raw_number, note = cells.member(line, hosts)
                if note:
                    left_out = f"{note[:80]!r} after {name} in {column} is taken as a note"
                    self.context.warn("bad-value", f"{left_out}, and left out")
                member_id = identifiers.erad_number(raw_number) or people.local_id(name, latest_ids)
                person = people.project_member(self.context, self.id, member_id, Rank.CSV)
                if name:
                    people.note_name(person, people.add_name(person, name, "", "", "ja"))
                node = people.participation(self.project, self.id, person, member_id, role, name)
                node.parsed("k:otherResearcherNumber", raw_number, identifiers.erad_number)
                node.first.setdefault("k:position", str(len(members) + 1))
                posts = [people.affiliation_of(node, *post)] if any(post) else []
                for affiliation in posts:
                    describe_post(affiliation, post, self.start)
                members.append(projects.Member(person.iri, role, [], [(p, []) for p in posts]))
        projects.note_leaders(self.project, members, self.start, dated)

    def _amounts(self) -> None:
        for column, (_, predicate) in columns.TOTALS.items():
            written = cells.number(self.cell(column))
            if 0 < (dates.integer(written) or 0) < _SMALLEST_GRANT:
                doubt = "is too little for a grant: it may be cut off, or in thousands of yen"
                self.context.warn("bad-value", f"{written} yen in {column} {doubt}")
                self.project.text("k:unparsedText", written)
            else:
                self.project.integer(predicate, written)
        totals = (self.project.first.get(predicate) for _, predicate in columns.TOTALS.values())
        known = [int(yen) for yen in totals if yen]
        if len(known) == 3 and known[0] != sum(known[1:]):
            sums = "総配分額 {:,} is not the direct {:,} and the indirect {:,}".format(*known)
            self.context.warn("costs-do-not-add-up", sums)
        for column, (_, predicate) in columns.YEARLY.items():
            listed = self.project.parsed("k:yearlyAmount", self.cell(column), cells.yearly_amounts)
            for year, yen in listed or ():
                node = self.part("k:yearlyAmount", "k:Amount", "amount", year)
                node.year("k:fiscalYear", year)
                node.integer(predicate, yen)
                node.add("k:planned", "false")

    def _assessments(self) -> None:
        if code := cells.number(self.cell("現在までの達成度(区分コード)")):
            node = self.part("k:assessment", "k:Assessment", "assessment", "progress")
            node.code("k:assessmentType", "assessment", "progress")
            node.code("k:rating", "progress", code)
        for rating in cells.lines(self.cell("評価記号")):
            node = self.part("k:assessment", "k:Assessment", "assessment", iris.digest(rating))
            node.checked_text("schema:description", rating)

    def _texts(self) -> None:
        abstracts: dict[str, str] = {}
        for column, (_, kind) in columns.TEXTS.items():
            language = "en" if column.endswith("(英文)") else "ja"
            paragraphs = cells.lines(self.cell(column))
            for position, text in enumerate(paragraphs, 1):
                name = "reason" if column == "理由" else kind
                node = self.part("k:text", "k:Text", "text", name, str(position))
                node.code("k:textType", "text", kind)
                node.add("k:position", str(position))
                node.text("schema:text", text, language)
            if paragraphs and kind in _ABSTRACTS:
                abstracts.setdefault(language, " ".join(paragraphs))
        for language, text in abstracts.items():
            self.project.text("schema:abstract", text, language)


def describe_post(node: Node, post: cells.Post, year: int | None) -> str | None:
    """Describe an affiliation, and return the IRI of its institution."""
    node.checked_text("k:department", post.department, "ja")
    node.checked_text("schema:jobTitle", post.job_title, "ja")
    return institutions.affiliate(node, [(post.institution, "ja")], {}, year)
