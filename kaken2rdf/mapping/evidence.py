"""What mappings tell the link rules. Each kind is a record here, and a table of its own there.

A mapping says `context.note(CitedAward(...))`, and a rule reads the table `cited_award`, whose
columns are the record's fields. IRIs are in Turtle syntax. Text holds no tab or line break.
"""

from __future__ import annotations

from typing import NamedTuple

ITEM_SEPARATOR = "\x1f"


class Texts(tuple[str, ...]):
    """A field with several values, which the table holds as a list."""

    __slots__ = ()

    def __str__(self) -> str:
        return ITEM_SEPARATOR.join(self)


# Outputs and journals


class DoiUse(NamedTuple):
    """A record names this output by its DOI."""

    output: str


class ProductKey(NamedTuple):
    """One of KAKEN's ids for an output."""

    output: str
    key: str


class DoiEntry(NamedTuple):
    """A reported entry with a DOI. It stands in for the DOI until linking has checked that."""

    stand_in: str
    doi: str
    own_iri: str
    """What it is called if the DOI is another work's."""
    as_written: str
    """The DOI's IRI with any ending such as `/full`, which counts only if a record has it."""
    is_kakens: bool


class DoiAlias(NamedTuple):
    """Two DOI IRIs: the registry has made the first an alias of the second."""

    alias: str
    prime: str


class SecondDoi(NamedTuple):
    """OpenAlex has merged the work of another DOI into this one, which may be a mistake."""

    output: str
    doi: str


class DoiVersion(NamedTuple):
    """Two DOI IRIs that a registry calls versions of one work, in no particular order."""

    one: str
    other: str


class OutputEntry(NamedTuple):
    """An output under one of its titles, as one source describes it. Text is as written."""

    output: str
    kind: str
    title_key: str
    title: str
    authors: str
    venue: str
    """The journal, else the meeting, the patent's number, the publisher, the place or the URL."""
    volume: str
    issue: str
    first_page: str
    year: int | None
    first_day: str | None
    """When a talk was held, or a reported paper came out. It may be only a month."""
    last_day: str | None
    projects: Texts
    in_registry: bool


class CandidateEntry(OutputEntry):
    """A work with a DOI that a search or an ORCID record offers. By itself it is no output."""

    __slots__ = ()


class CandidateRecord(NamedTuple):
    """A registry's record that counts only if its DOI turns out to be an output's."""

    key: str
    output: str


class JournalKey(NamedTuple):
    """An ISSN or another id, as the IRI that it alone would give the journal."""

    journal: str
    key: str


class ReportedIssn(NamedTuple):
    """The ISSN that a source other than a registry gives for an output's journal."""

    output: str
    issn: str
    journal: str
    """The IRI that the ISSN alone gives the journal."""
    name: str
    """The venue without its volume, as a literal. Empty if there is none."""
    source: str


class CitedAward(NamedTuple):
    output: str
    number: str
    statement: str
    """The funder and the words in which the number stands."""


class UnreadAward(NamedTuple):
    """An award text under KAKENHI's funder in which no number was found."""

    output: str
    text: str


class AttributedAward(NamedTuple):
    """OpenAlex gives this award number for the output."""

    output: str
    number: str
    text: str
    """The funder and the award, as OpenAlex has them."""


class ListedOutput(NamedTuple):
    """An output in researchmap. `item` is its type and id there."""

    item: str
    output: str


class ListedGrant(NamedTuple):
    """A KAKENHI grant in researchmap."""

    item: str
    grant: str
    number: str
    owner: str


class ItemTie(NamedTuple):
    """The researcher ties two of their researchmap items. Either item may be the one to say so."""

    grant_item: str
    output_item: str


# Projects


class FormerRecord(NamedTuple):
    """Two project IRIs: the second record says that the project had the first one's number."""

    former: str
    project: str
    statement: str
    fields: str
    """The statement as data."""


class ProjectNumber(NamedTuple):
    """An award number in one of KAKEN's own records."""

    project: str
    number: str


class CsvRow(NamedTuple):
    """A project or a researcher as a row of KAKEN's CSV export describes it."""

    thing: str
    number: str
    home: str
    """The start of the IRIs of its parts."""


class ProjectHost(NamedTuple):
    """The institution that hosted a project when it started."""

    project: str
    institution: str
    rank: int


class ProjectLeader(NamedTuple):
    """Who led a project when it started, or else who leads it now."""

    project: str
    at_start: bool
    person: str
    post: Texts
    """Properties of their post then, each with its value."""
    rank: int


# People


class PersonId(NamedTuple):
    """A stated ORCID iD, researchmap id or J-GLOBAL id."""

    person: str
    property: str
    value: str
    page: str | None
    """The address that the id names, if it names one."""


class FormerNumber(NamedTuple):
    """Two researcher IRIs: the e-Rad number of the first was superseded by the second's."""

    former: str
    person: str


class ProjectRole(NamedTuple):
    """A participation, whose IRI ends in this person's number or local id."""

    participation: str
    person: str
    name_id: str
    """The local id that their name alone would give them. Empty without a name."""
    leads_on: bool
    """Whether the IRI with that id is worth a redirect."""


class MemberName(NamedTuple):
    """A key under which this person may be written as an author."""

    person: str
    key: str
    is_reading: bool = False
    """It comes from a name in kana."""


class IdentifiedAuthor(NamedTuple):
    """A name in a registry's record, beside an identifier. Linking checks that the two agree."""

    stand_in: str
    """What the person is called until that check."""
    authorship: str
    output: str
    name: str


class FamilyName(NamedTuple):
    """A present or former family name in kanji, as it stands in a name's key."""

    person: str
    family: str


class InferredAuthor(NamedTuple):
    """The node that OpenAlex has for a `WrittenAuthor`."""

    output: str
    key: str
    authorship: str


class WrittenAuthor(NamedTuple):
    output: str
    key: str
    written: str
    person: str | None = None
    """The author's own node, where an identifier names one."""
    in_registry: bool = False
    """One author of a registry's record, rather than a name in a typed list."""
    is_inferred: bool = False
    """The identifier may be a guess of the source's."""


class SpelledOutInitial(NamedTuple):
    """A registry gives the whole first name for this family name and initial."""

    output: str
    key: str


class ResearcherRow(NamedTuple):
    """The id of one of KAKEN's own rows on this person."""

    person: str
    row_id: str


class AuthorCandidate(NamedTuple):
    """KAKEN's own guess at an author."""

    output: str
    row_id: str
    name: str


class OrcidName(NamedTuple):
    """One of the names in an ORCID record."""

    person: str
    name: str
    key: str


class OrcidGrant(NamedTuple):
    """A KAKENHI number among the fundings of an ORCID record."""

    person: str
    number: str


class OrcidWork(NamedTuple):
    """A work with a DOI in an ORCID record."""

    person: str
    output: str
    title: str


# Institutions


class CodedInstitution(NamedTuple):
    """An institution with an NII code, as one source describes it."""

    institution: str
    names: Texts
    """Japanese first."""
    code_systems: Texts
    codes: Texts
    rank: int


class InstitutionName(NamedTuple):
    """One record's vote for the name of an institution with an NII code."""

    institution: str
    name: str
    beside: str
    """The Japanese name that an English one stands beside."""
    is_official: bool


class InstitutionMention(NamedTuple):
    """An institution without an NII code. Linking replaces its placeholder with a node."""

    placeholder: str
    names: Texts
    code_systems: Texts
    codes: Texts
    year: int | None


class MasterYears(NamedTuple):
    """Fiscal years for which NII's master lists an institution."""

    institution: str
    first_year: int
    last_year: int


class RorRecord(NamedTuple):
    ror: str
    is_active: bool
    parents: Texts


class RorName(NamedTuple):
    ror: str
    name: str
    is_alias: bool


class RorIdentifier(NamedTuple):
    ror: str
    other: str
    """The same body's IRI in Wikidata, ISNI or the Funder Registry."""


# The user's review


class Decision(NamedTuple):
    """A row of the query `review`, decided."""

    subject: str
    property: str
    object: str
    is_same: bool


# The user's tables of identifiers. `place` is the file and the line, for a warning.


class GivenPersonId(NamedTuple):
    person: str
    property: str
    value: str
    page: str | None
    place: str


class GivenRor(NamedTuple):
    """An institution's ROR id. Either the name or the code may be empty."""

    name: str
    code: str
    ror: str
    place: str


class GivenDoi(NamedTuple):
    output: str
    doi: str
    place: str


# Vocabulary


class CategoryName(NamedTuple):
    category: str
    name_key: str
    has_code: bool
    rank: int


class CodedConcept(NamedTuple):
    """A concept with a code, under its Japanese name."""

    concept: str
    scheme: str
    name_key: str
    parent: str | None
    is_for_fellows: bool
    first_year: int | None
    """Only a master knows the years."""
    last_year: int | None


class ConceptMention(NamedTuple):
    """A concept known by its name. Linking replaces its placeholder with a node."""

    placeholder: str
    own_iri: str
    """What it is called if no code has its name."""
    scheme: str
    name: str
    name_key: str
    parent_key: str
    is_for_fellows: bool
    year: int | None


class UsedConcept(NamedTuple):
    """A concept of the ontology, whose labels the dump needs."""

    concept: str


Evidence = tuple[object, ...]
"""Any of the records above."""
