"""An output as a DOI registry describes it."""

from __future__ import annotations

import re
from collections.abc import Iterable

from kaken2rdf.mapping import outputs
from kaken2rdf.mapping.context import Context, Node, Rank
from kaken2rdf.mapping.evidence import (
    CitedAward,
    DoiVersion,
    JournalKey,
    UnreadAward,
    WrittenAuthor,
)
from kaken2rdf.rdf import iris
from kaken2rdf.rdf.terms import literal, split_literal
from kaken2rdf.values import awards, dates, identifiers
from kaken2rdf.values.markup import without_markup
from kaken2rdf.values.text import clean, match_key, token

Labels = Iterable[tuple[str, str]]
# Publishers attach all sorts of names to these ids, so the official names are used.
_KNOWN_FUNDERS = {
    "501100001691": ("Japan Society for the Promotion of Science", "日本学術振興会"),
    "501100001700": (
        "Ministry of Education, Culture, Sports, Science and Technology",
        "文部科学省",
    ),
    "501100002241": ("Japan Science and Technology Agency", "科学技術振興機構"),
    "100009619": ("Japan Agency for Medical Research and Development", "日本医療研究開発機構"),
}
_SAME_FUNDER = {
    "501100000646": "501100001691",
    "00hhkn466": "501100001691",
    "048rj2z13": "501100001700",
    "00097mb19": "501100002241",
    "004rtk039": "100009619",
}
_NOT_OUTPUTS = ("notice", "ancillary")
_MAX_TEXTS = 3
_TIME_OF_DAY = re.compile(r"(?<=\d\d)[T ]\d\d:\d\d[\d:.]*(?:Z|[+-][\d:]+)?")
_NO_YEAR = "9999"
_ISSN_MEDIA = {
    "print": "k:printIssn",
    "online": "k:onlineIssn",
    "electronic": "k:onlineIssn",
    "issn-l": "k:linkingIssn",
}


def rich_text(node: Node, predicate: str, raw: str, language: str = "") -> None:
    """State registry text, which may hold markup and have a wrong language tag."""
    if raw:
        node.checked_text(predicate, without_markup(raw), language)


class Work:
    def __init__(self, context: Context, registry: str, doi: str, kind: str) -> None:
        self.context, self.kind = context, kind
        self.node = outputs.output(context, Rank.AUTHORITY, doi, [], kind)
        self.node.add("k:hasRegistryRecord", "true")
        self.authors: list[str] = []
        self._home = context.mint("work", registry, doi)

    def part(self, predicate: str, class_name: str, *steps: str) -> Node:
        node = self.context.part(iris.child(self._home, *steps), class_name)
        self.node.add(predicate, node.iri)
        return node

    def offer_for_merging(self) -> None:
        """Note the work for merging. Call it last: it reads the node, to serve every registry."""
        titles, subtitles = self._texts("schema:name"), self._texts("schema:alternativeHeadline")
        if titles and subtitles:
            titles.append(f"{titles[0]}: {subtitles[0]}")
        authors = self.context.evidence.get(WrittenAuthor, ())
        outputs.name_authors(self.node, self.authors)
        year = self.node.first.get("k:year")
        citation = outputs.Citation(
            tuple(titles),
            "; ".join(WrittenAuthor._make(author).written for author in authors),
            "",
            self._first_text("schema:volumeNumber"),
            self._first_text("schema:issueNumber"),
            self._first_text("schema:pageStart") or self._first_text("k:articleNumber"),
            int(year) if year else None,
        )
        venues = self._texts("k:publisherName" if self.kind == "book" else "k:venue")
        venues += self._texts("k:seriesTitle") + self._texts("k:meetingName")
        for venue in venues or [""]:
            outputs.note_entry(self.node, (), self.kind, citation._replace(venue=venue))

    def _texts(self, predicate: str) -> list[str]:
        layers = [node for _, node in sorted(self.context.nodes[self.node.iri].items())]
        pairs = (pair for node in layers for pair in (*node.first.items(), *node.more))
        return [split_literal(term)[0] for name, term in pairs if name == predicate][:_MAX_TEXTS]

    def _first_text(self, predicate: str) -> str:
        return next(iter(self._texts(predicate)), "")

    def published(self, text: str) -> None:
        text = "" if text.startswith(_NO_YEAR) else text
        day = self.node.parsed("schema:datePublished", text, dates.partial_date)
        if day:
            self.node.year("k:year", day[:4])
            self.node.date("schema:datePublished", day if len(day) > 4 else None)

    def cites(self, holder: Node, raw_doi: str) -> None:
        """Link to a cited work. It gets no node, so that it is not counted as an output."""
        if doi := holder.parsed("schema:citation", raw_doi, identifiers.doi):
            self.node.add("schema:citation", iris.doi(doi))
            if holder is not self.node:
                holder.add("k:target", iris.doi(doi))

    def relation(self, relation_type: str, target: str, *, is_doi: bool) -> Node:
        relation_type, target = token(relation_type), clean(target)
        doi = identifiers.doi(target) if is_doi or "doi.org/1" in target else None
        address = None if doi else identifiers.web_address(target)
        iri = iris.doi(doi) if doi else f"<{address}>" if address else None
        name = iris.digest(relation_type, iri or target)
        node = self.part("k:relation", "k:Relation", "relation", name)
        node.token("k:relationType", relation_type)
        node.add("k:target", iri)
        self.node.add("dcterms:relation", iri)
        if doi and iri != self.node.iri:
            direction = match_key(relation_type)
            if direction == "ispreprintof":
                self.relate(self.node.iri, "k:preprintOf", iris.doi(doi))
            elif direction == "haspreprint":
                self.relate(iris.doi(doi), "k:preprintOf", self.node.iri)
            elif direction in ("isversionof", "hasversion"):
                self.context.note(DoiVersion(self.node.iri, iris.doi(doi)))
        if iri is None:
            node.text("k:targetText", target)
        return node

    def relate(self, subject: str, predicate: str, value: str) -> None:
        """Link two works. Either may be the subject, since either record may state the link."""
        self.context.node(subject, Rank.AUTHORITY).link(predicate, value)

    def dated_event(self, label: str, text: str) -> None:
        if label and text:
            event = self.part("k:datedEvent", "k:DatedEvent", "date", iris.digest(label, text))
            event.token("k:eventType", label)
            outputs.add_date(event, _TIME_OF_DAY.sub("", text), "dcterms:date")

    def issuer(self, name: str, acronym: str = "", place: str = "", department: str = "") -> Node:
        node = self.part("k:issuedBy", "k:Affiliation", "issuer", iris.digest(clean(name)))
        rich_text(node, "k:institutionName", name)
        node.text("schema:alternateName", acronym)
        rich_text(node, "k:place", place)
        rich_text(node, "k:department", department)
        return node

    def copy(self, *identity: str) -> Node:
        node = self.part("k:copy", "k:Copy", "copy", iris.digest(*identity))
        node.add("k:source", self.node.first["k:source"])
        return node

    def funding(
        self, names: Labels, raw_ids: list[str], award_texts: list[str], programme: str = ""
    ) -> None:
        """Map one funder's statement. Linking looks up the award numbers found in it."""
        names = sorted((text, tag) for raw, tag in names if (text := without_markup(raw)))
        texts = [text for text in map(clean, award_texts) if text]
        raw_ids = [raw for raw in map(token, raw_ids) if raw]
        ids = tuple(identifiers.funder_id(raw) or identifiers.ror_id(raw) or raw for raw in raw_ids)
        if not (names or texts or ids):
            return
        written = "; ".join(text for text, _ in names)
        name = iris.digest(written, *sorted(set(ids)), *texts, *([programme] if programme else []))
        node = self.part("k:fundingStatement", "k:FundingStatement", "funding", name)
        for text, language in names:
            node.checked_text("k:funderName", text, language)
        funder = self._funder(node, names, ids)
        node.add("k:funder", funder)
        self.node.add("schema:funder", funder)
        for text in texts:
            node.text("k:awardText", text)
        node.checked_text("k:programme", programme)
        written = "; ".join(filter(None, [written, clean(programme)]))
        # Depositors also write the number into the funder's name.
        funder_name = awards.excerpt(written, 0)
        is_kakenhi = awards.is_kakenhi_funder(written, ids)
        for text in dict.fromkeys([*texts, written]):
            places = awards.award_places(text, written, ids)
            if not places and is_kakenhi and text in texts and self.kind not in _NOT_OUTPUTS:
                self.context.note(UnreadAward(self.node.iri, awards.excerpt(text, 0)))
            for number, place in places.items():
                statement = awards.excerpt(text, place)
                if written and text != written:
                    statement = f"{funder_name}: {statement}"
                node.token("k:awardNumberFound", number)
                self.node.token("k:citedAwardNumber", number)
                if self.kind not in _NOT_OUTPUTS:
                    self.context.note(CitedAward(self.node.iri, number, statement))
        node.add("k:kakenhiFunder", "true" if is_kakenhi else "false")

    def _funder(
        self, statement: Node, names: list[tuple[str, str]], ids: tuple[str, ...]
    ) -> str | None:
        registered = [_SAME_FUNDER.get(raw, raw) for raw in ids]
        number = next(filter(identifiers.funder_id, registered), None)
        ror = next(filter(identifiers.ror_id, (raw for raw in ids if raw != number)), None)
        for raw in ids:
            if raw not in (number, ror):
                statement.text("k:otherIdentifier", raw)
        key = number or ror or (iris.digest(match_key(names[0][0])) if names else None)
        if key is None:
            return None
        iri = self.context.mint("funder", key)
        node = self.context.node(iri, Rank.MENTION, "k:Funder", "schema:Organization")
        node.add("k:funderId", literal(f"10.13039/{number}" if number else ""))
        node.add("schema:sameAs", iris.elsewhere("fundref", number or ""))
        node.add("k:ror", iris.ror(ror) if ror else None)
        if key in _KNOWN_FUNDERS:
            names = list(zip(_KNOWN_FUNDERS[key], ("en", "ja"), strict=True))
        for text, language in names:
            node.checked_text("schema:name", text, language)
        return node.iri


def journal(
    context: Context, ids: Iterable[tuple[str, str, str]], holder: Node | None
) -> Node | None:
    """Make a journal from `ids`, each (type, value, medium). Linking merges any that share one."""
    issns: dict[tuple[str, str], None] = {}
    others: dict[tuple[str, str], None] = {}
    invalid = []
    for kind, raw, medium in ids:
        kind, value = token(kind).lower() or "issn", token(raw)
        if kind != "issn" and value:
            others[kind, (kind == "doi" and identifiers.doi(value)) or value] = None
        elif issn := identifiers.issn(value):
            issns[issn, token(medium).lower()] = None
        elif value:
            invalid.append(raw)
    iris_by_id = [context.mint("journal", issn) for issn, _ in issns]
    iris_by_id += [context.mint("journal", kind, value) for kind, value in others]
    node = None
    if iris_by_id:
        node = context.thing(min(iris_by_id), Rank.AUTHORITY, "k:Journal", "schema:Periodical")
        for key in iris_by_id:
            context.note(JournalKey(node.iri, key))
        for issn, medium in issns:
            node.token("schema:issn", issn)
            if predicate := _ISSN_MEDIA.get(medium):
                node.token(predicate, issn)
        for kind, value in others:
            node.text("k:otherIdentifier", f"{kind}:{value}")
    if target := node or holder:
        for raw in invalid:
            target.parsed("schema:issn", raw, identifiers.issn)
    if node and holder:
        holder.link("schema:isPartOf", node.iri)
    return node
