"""Invents a record that uses every known field of a source, each with a value of its own.

Changing one value at a time shows which properties a field feeds. `python -m tests.support.every_field`
writes the result to docs/mapping/, and a test keeps those pages true.
"""

import csv
import io
import json
import re
from collections import Counter
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

from stdnum import ean, issn

from kaken2rdf.core.errors import InputError
from kaken2rdf.mapping.researchmap.disclosure import MAPPED
from kaken2rdf.mapping.rows import columns
from kaken2rdf.mapping.sources import SOURCES, map_record
from kaken2rdf.reading.records import Record, XmlLayout
from kaken2rdf.reading.xml_parser import XML_LANG
from tests.support.builders import orcid
from tests.support.graphs import BASE
from tests.support.running import CASES

DOCS = Path(__file__).parents[2] / "docs" / "mapping"
DOCUMENTED = (
    "grant-xml",
    "researcher-json",
    "jalc-xml",
    "jalc-json",
    "jalc-web-json",
    "crossref-json",
    "grant-csv",
    "researcher-csv",
    "researchmap-json",
    "openalex-json",
)

# Fields with a closed set of values: (the record's value, the changed value). First match wins.
_CHOICES = {
    r"(lang|s/language)$": ("ja", "de"),
    r"^third_party_use$": ("可", "不可"),
    r"^content_type$": ("ジャーナルアーティクル", "書籍"),
    r"^license/URL$": tuple(
        f"https://creativecommons.org/licenses/{name}/4.0/" for name in ("by", "by-nc")
    ),
    r"content-version$": ("vor", "am"),
    r"(language|journal_txt_lang)$": ("jpn", "eng"),
    r"@(nondisclosure|estimated)$": ("false", "true"),
    r"(summary/overallAwardAmount|/awardAmount)/@planned$": ("false", "true"),
    r"(@(planned|continued|authenticated|reviewed|invited|foreign|openAccess"
    r"|acknowledgement|jointInternational)|attribute:(reviewed|invited|foreign|acknowledgement"
    r"|jointInternationalResearch)|/estimated|existenceConfirmed)$": ("true", "false"),
    r"unit/normalizedValue$": ("JPY", "USD"),
    r"@projectType$": ("planned", "publicly"),
    r"(@role|roleInProject:kakenhi)$": ("principal_investigator", "research_fellow"),
    r"memberStatus/@statusCode$": ("declined", "other"),
    r"projectStatus/@?statusCode$": ("granted", "ceased"),
    r"classification/@type$": ("progress", "inspection"),
    r"classification/@statusCode$": ("2", "3"),
    r"paragraphList/@type$": ("abstract", "purpose"),
    r"report/@type$": ("jiseki_hokoku", "saitaku_gaiyo"),
    r"product/@type$": ("journal_article", "book"),
    r"/resourceType$": ("Journal Article", "Book"),
    r"^type$": ("journal-article", "book"),
    r"grantAward(Info)?/identifier/@type$": ("nationalAwardNumber", "other"),
    r"researcherNumber/@type$": ("erad", "erad"),
    r"(institution/@type|@institutionType|category:institution:kakenhi)$": ("academic", "industry"),
    r"(fieldTable|tableType)$": ("saimoku", "review_section"),
    r"accessLevel$": ("Open Access", "Closed Access"),
    r"@third_party_use$": ("allow", "disallow"),
    r"(id_code/@type|researcher_id_list/type)$": ("NDL", "ISNI"),
    r"(creator|contributor)(_list)?/@?type$": ("person", "institute"),
    r"journal_id(_list)?/@?type$": ("ISSN", "JID"),
    r"(issn_type|issn/@type|issn-type/type)$": ("print", "online"),
    r"journal_title_name(_list)?/@?type$": ("full", "before"),
    r"(related_content/@type|relation_list/type)$": ("DOI", "URL"),
    r"(@classification|content_type)$": ("article", "rd"),
    r"@content_classification$": ("01", "03"),
    r"(^|/|:|_)(month|day)$": ("5", "6"),
    r"(@sequence|@sequecne|/sequence)$": ("1", "2"),
}
_OWN_CHOICES = {
    "crossref-json": {"^relation/.*/id-type$": ("uri", "doi")},
    "grant-csv": {
        "領域番号$": ("99K00001", "99K00002"),
        # Later than the example's row of this number, which would otherwise count instead.
        "^研究期間": ("2021-04-01 – 2025-03-31", "2022-04-01 – 2026-03-31"),
        "(者|研究員)$": (
            "某 甲 甲大学, 甲部, 教授 (90000001)",
            "某 甲 甲大学, 乙部, 教授 (90000001)",
        ),
        "^各年度": ("2021:1", "2021:2"),
        "コード": ("1", "2"),
        "^総配分額$": ("200000", "300000"),
        "^総配分額": ("100000", "200000"),
        "|".join(f"^{re.escape(name)}$" for name in columns.COUNTS): ("1", "2"),
    },
    "researcher-csv": {
        "番号$": ("90000001", "90000002"),
        "^所属": ("2021年度: 甲大学, 甲部, 教授", "2021年度: 甲大学, 乙部, 教授"),
        "数$": ("1", "2"),
    },
    "researchmap-json": {
        "^@id$": ("https://api.researchmap.jp/one/misc/1", "https://api.researchmap.jp/two/misc/1"),
        "^permalink$": ("one", "two"),
        "/@id$": ("https://example.org/1", "https://example.org/2"),
        "/label$": ("url", "url"),
        "^languages$": ("jpn", "eng"),
        "^(referee|invited|is_international_collaboration|rm:is_open_access)$": ("true", "false"),
        "erad_id$": ("90000001", "90000002"),
        "orc_id$": (orcid(1), orcid(2)),
        "j_global_id$": ("209901000000000001", "209901000000000002"),
        "_cost$|^total_page$": ("1", "2"),
    },
    "openalex-json": {
        "^id$": ("https://openalex.org/W1", "https://openalex.org/W2"),
        "topics?/(.*/)?id$": ("https://openalex.org/T1", "https://openalex.org/T2"),
        "^type$": ("article", "book"),
        "is_paratext$": ("false", "true"),
        "is_(retracted|oa)$": ("true", "false"),
        "cited_by_count$": ("1", "2"),
        "is_corresponding$": ("true", "false"),
        "author/id$": ("https://openalex.org/A1", "https://openalex.org/A2"),
        "institutions/id$": ("https://openalex.org/I1", "https://openalex.org/I2"),
        "/ror$": ("https://ror.org/0aaaaaa01", "https://ror.org/0aaaaaa02"),
        "source/type$": ("journal", "repository"),
    },
}
# Some fields are read only in the absence of another, so further records leave those others out.
LEFT_OUT = (
    None,
    r"(names|history)/until$|humanReadableValue/(path|niiCode|fieldTable|tableType)$"
    r"|^content/(@classification|publication_date)$|funder_name/lang$|/family$|^reference/DOI$"
    r"|^update-to/DOI$|summary/awardNumber/@participate$",
    r"^reference/(DOI|unstructured)$",
)
_PARENTS = {"report": "grant", "product": "report", "member": "report", "classification": "report"}


class Invented:
    """The record of one source, optionally with one field changed."""

    def __init__(self, name, changed=None, without=None, item_type=MAPPED[0]):
        self.without, self.item_type = without, item_type
        self.name, self.changed, self.source = name, changed, SOURCES[name]
        self.values = {}
        self.distinctive = set()
        """The paths whose value can be searched for in the graph."""
        self.is_xml = isinstance(self.source.format.layout, XmlLayout)
        self.text = (
            self._xml(self.source.outline, "") if self.is_xml else json.dumps(self._json_root())
        )

    def _is_left_out(self, path):
        return self.without is not None and re.search(self.without, path)

    def _value(self, path):
        other, n = path == self.changed, len(self.values) + 1
        choice = _choice(self.name, path)
        if choice:
            value = choice[other]
        elif (parent := self._parent_id(path)) is not None:
            value = "elsewhere" if other else parent
        else:
            value = _distinct_value(path, n + 1000 * other)
            self.distinctive.add(path)
        self.values[path] = value
        return value

    def _parent_id(self, path):
        if not re.search(r"(@parentId|/parent/@id)$", path):
            return None
        holder = path.removesuffix("/parent/@id").removesuffix("/@parentId").rpartition("/")[2]
        wanted = _PARENTS.get(holder, "grant")
        return self.values.get(
            f"grantAward/{wanted}List/{wanted}/@id", self.values["grantAward/@id"]
        )

    def _xml(self, outline, path):
        text = ""
        for tag, inner in outline.children.items():
            here = path + tag
            if self._is_left_out(here):
                continue
            names = sorted("xml:lang" if name == XML_LANG else name for name in inner.attributes)
            names = [name for name in names if not self._is_left_out(f"{here}/@{name}")]
            marks = "".join(
                f" {name}={quoteattr(self._value(f'{here}/@{name}'))}" for name in names
            )
            if inner.children:
                content = self._xml(inner, here + "/")
            else:
                content = "" if re.search(_EMPTY, here) else escape(self._value(here))
            text += f"<{tag}{marks}>{content}</{tag}>"
        return text

    def _json_root(self):
        root = self._json(self.source.outline, "")
        if self.name == "researchmap-json":
            flags = ("", "_name_kana", "_erad_id", "_orc_id", "_j_global_id", "_researcher_id")
            shown = {f"display{flag}": "disclosed" for flag in flags}
            root |= {"@type": self.item_type} | (
                shown if self.item_type == MAPPED[0] else {"display": "disclosed"}
            )
            if self.item_type == MAPPED[0]:
                root["affiliations"] |= {
                    "display_affiliation": "disclosed",
                    "display_job": "disclosed",
                }
                root["degrees"] |= {"display_degree": "disclosed"}
        return root.get("researchers", root)

    @property
    def file(self):
        """A row is mapped as JSON, but is read from a sheet."""
        if not self.name.endswith("-csv"):
            return self.text
        row, text = json.loads(self.text), io.StringIO()
        order = (CASES / "csv/grants-ja.csv").read_text(encoding="utf-8-sig").replace(" ", "")
        row = dict(sorted(row.items(), key=lambda cell: order.find(f'"{cell[0]}"')))
        csv.writer(text).writerows([row, row.values()])
        return text.getvalue()

    def _json(self, outline, path):
        found = {}
        for key, inner in outline.children.items():
            if self._is_left_out(path + key):
                continue
            if key == "date-parts":
                found[key] = [[int(self._value(path + key))]]
            elif inner.children:
                found[key] = self._json(inner, f"{path}{key}/")
            else:
                found[key] = self._value(path + key)
        return found

    def statements(self):
        """What the mapping says, as (subject, property, value)."""
        context = map_record(Record(self.name, "invented", 1, self.text.encode()), BASE)
        said = {tuple(link.split("\t")[:3]) for link in context.links}
        for iri, layers in context.nodes.items():
            for node in layers.values():
                said.update((iri, *pair) for pair in (*node.first.items(), *node.more))
        return said

    def reason(self, path):
        patterns = self.source.unmapped.items()
        return next((why for pattern, why in patterns if fnmatchcase(path, pattern)), None)


_EMPTY = r"/(parent|ref|classification|summary/awardNumber|summary/member/memberStatus)$"


@cache
def _choice(name, path):
    choices = [*_OWN_CHOICES.get(name, {}).items(), *_CHOICES.items()]
    return next((pair for pattern, pair in choices if re.search(pattern, path)), None)


def _valid_issn(n):
    digits = f"9{n:06}"
    return issn.format(digits + issn.calc_check_digit(digits))


@cache
def _distinct_value(path, n):
    name = path.rpartition("/")[2]
    year, day = 1001 + n, f"{1001 + n}-05-06"
    isbn = f"9784{n:08}"
    forms = {
        r"(^|/)(doi|DOI|relation/./id|id:doi/value|valueExtracted/value|related_content|relation_list/content|aliases)$": f"10.5555/v{n}x",
        r"(eradCode|researcherNumber)$|id:person:erad(:alternative)?$": f"{80_000_000 + n}",
        r"(?i)orcid$": orcid(n),
        r"member/@jglobalCode$|id:person:jglobal$": f"{2 * 10**17 + n}",
        r"(issn|issn_cd|ISSN|issn/value|issn-type/value|journal_id)$": _valid_issn(n),
        r"(isbn|ISBN|isbn/value)$": isbn + ean.calc_check_digit(isbn),
        r"(url|URL|uri|file/path)$": f"https://example.org/v{n}x",
        r"(created|modified|date-time)$": f"{day}T00:00:00Z",
        r"(Date|date|@from|@to)$": day,
        r"(Year|year|@participate|^published)$": str(year),
        r"date-parts$": str(1001 + n // 2),
        r"path$": f"{700_000 + n}{800_000 + n}",
        r"(Cost|[pP]ages|page|otherCountry|otherInstitution|priority|-count)$": str(9_000_000 + n),
    }
    if re.search(r"^funder/(DOI|id/id)$|funder_identifier$", path):
        return f"10.13039/{900_000_000 + n}"
    if name == "recorded_year" or name.endswith("_page"):
        return f"v{n}x"
    default = f"値v{n}x" if not re.search("(?i)id|code|accn|number|type", name) else f"v{n}x"
    return next((value for pattern, value in forms.items() if re.search(pattern, path)), default)


def kinds_of_record(name):
    if name == "researchmap-json":
        return [{"item_type": kind} for kind in MAPPED] + [
            {"item_type": "misc", "without": f"^({keys})$"}
            for keys in (
                "published_paper_type|authors",
                ".*(paper|misc)_type",
                ".*(paper|misc|book)_type",
            )
        ]
    if name == "openalex-json":
        return [
            {},
            {"without": "raw_author_name|raw_orcid|primary_location/source"},
            {"without": "^primary_topic"},
        ]
    return [{"without": without} for without in LEFT_OUT]


@cache
def effects(name):
    """For each field: the properties that change with it, and the record that showed it."""
    found = {}
    for kind in kinds_of_record(name):
        record = Invented(name, **kind)
        before = record.statements()
        for path in record.values:
            if path not in found or not found[path][0]:
                found[path] = _effect(before, Invented(name, path, **kind)), record
    return found


def _effect(before, variant):
    try:
        after = variant.statements()
    except InputError:
        return ["(identity)"]
    old, new = (Counter(statement[1:] for statement in said) for said in (before, after))
    differing = (new - old) + (old - new)
    carrying = {p for p, o in new - old if variant.values[variant.changed] in o and o[0] != "<"}
    literal = {p for p, o in differing if o[0] != "<"} - {"a"}
    return sorted(carrying or literal or {p for p, _ in differing}) or ["(identity)"] * (
        after != before
    )


def page(name):
    lines = [
        f"# Mapping: {SOURCES[name].format.label}",
        "",
        "Each field, and the properties that change when it alone changes in a record that uses every field.",
        "[Sources](../sources.md) explains the table. It is written by `python -m tests.support.every_field`.",
        "",
        "| Field | Properties |",
        "|---|---|",
    ]
    for path, (properties, record) in effects(name).items():
        if not properties:
            cell = f"Not mapped. {record.reason(path)}"
        elif path.endswith("lang") and properties:
            cell = (
                "Language of "
                + ", ".join(f"`{p}`" for p in properties[:4])
                + ", …" * (len(properties) > 4)
            )
        elif len(properties) > 5 or properties == ["(identity)"]:
            cell = "Part of an IRI, or decides how other fields are read."
        else:
            cell = ", ".join(f"`{p}`" for p in properties)
        lines.append(f"| `{path.removeprefix('researchers/')}` | {cell} |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    DOCS.mkdir(exist_ok=True)
    for source_name in DOCUMENTED:
        (DOCS / f"{source_name}.md").write_text(page(source_name), encoding="utf-8")
