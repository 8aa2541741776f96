"""A seeded corpus of invented records with the shape and size of real ones.

Grants are 20-80 KB with a long tail. They share researchers, institutions and DOIs, and come
with researcher JSON, Crossref records that cite their award numbers, and as many grants again as
CSV. As in the real records, one output in seven is another one typed anew, and some titles recur.
"""

from __future__ import annotations

import csv
import json
import random
from dataclasses import dataclass, replace
from pathlib import Path

from stdnum.iso7064 import mod_11_2

from benchmarks import classes

_FAMILY = "佐藤:サトウ:Sato 鈴木:スズキ:Suzuki 高橋:タカハシ:Takahashi 田中:タナカ:Tanaka 伊藤:イトウ:Ito 山本:ヤマモト:Yamamoto 中村:ナカムラ:Nakamura 小林:コバヤシ:Kobayashi 加藤:カトウ:Kato 吉田:ヨシダ:Yoshida 大野:オオノ:Ohno 井上:イノウエ:Inoue"
_GIVEN_HEADS = "和:カズ:Kazu 智:トモ:Tomo 正:マサ:Masa 明:アキ:Aki 直:ナオ:Nao 康:ヤス:Yasu 春:ハル:Haru 文:フミ:Fumi 良:ヨシ:Yoshi 久:ヒサ:Hisa"
_GIVEN_TAILS = "子:コ:ko 夫:オ:o 美:ミ:mi 樹:キ:ki 彦:ヒコ:hiko 也:ヤ:ya 代:ヨ:yo 之:ユキ:yuki"
_JAPANESE = "細胞 機構 解析 地域 社会 材料 構造 環境 制御 評価 理論 分子 教育 歴史 計測 海洋 言語 量子 発生 政策 変動 設計"
_PARTICLES = ("の", "における", "と", "による", "を用いた", "に関する")
_ENGLISH = "cell mechanism analysis regional social material structure control theory molecular learning history marine quantum policy design dynamics rural network imaging"
_COMMON_TITLES = ("はじめに", "総合討論", "趣旨説明", "Introduction", "Editorial")
_INSTITUTIONS = 300


@dataclass(frozen=True)
class Person:
    number: str
    family: tuple[str, ...]
    given: tuple[str, ...]
    """Kanji, kana and romaji."""
    institution: int

    @property
    def orcid(self) -> str:
        digits = "0000000" + self.number
        digits += mod_11_2.calc_check_digit(digits)
        return "-".join(digits[start : start + 4] for start in range(0, 16, 4))


@dataclass(frozen=True)
class Product:
    id: int
    kind: str
    title: str
    authors: str
    venue: str
    year: int
    doi: str
    place: int
    """Gives an article its volume and pages. With 0 it is in press."""


def _typed_anew(work: Product, number: int, draw: random.Random) -> Product:
    title, venue = work.title, work.venue
    slip = draw.randrange(3, len(title)) if len(title) > 20 and title.isascii() else len(title)
    titles = title, title, title.title(), f"{title}.", title[:slip] + title[slip + 1 :]
    return replace(
        work,
        id=number,
        title=draw.choice(titles),
        authors=work.authors.replace(", ", draw.choice((", ", "; ", " and "))).replace("、", "，"),
        venue=draw.choice((venue, venue, venue.replace("Journal of", "J."), venue.upper())),
        doi=work.doi * (draw.random() < 0.5),
        place=work.place * (draw.random() < 0.8),
    )


def person(index: int) -> Person:
    draw = random.Random(index)
    head, tail = (draw.choice(part.split()).split(":") for part in (_GIVEN_HEADS, _GIVEN_TAILS))
    given = tuple(a + b for a, b in zip(head, tail, strict=True))
    family = tuple(draw.choice(_FAMILY.split()).split(":"))
    return Person(str(10_000_000 + index), family, given, int(_INSTITUTIONS * draw.random() ** 3))


def institution_name(index: int, language: str) -> str:
    return f"第{index}例示大学" if language == "ja" else f"Example University No. {index}"


class Grant:
    def __init__(
        self, index: int, total: int, members: int = 0, outputs: int = 0, *, repeats: bool = True
    ) -> None:
        self.draw = draw = random.Random(f"grant {index}")
        self.index = index
        self.start = 2014 + index % 12
        self.number = f"{self.start % 100}{'KHJF'[index // 100_000 % 4]}{index % 100_000:05}"
        self.id = f"KAKENHI-PROJECT-{self.number}"
        self.years = list(range(self.start, self.start + draw.choice((2, 3, 3, 4, 5))))
        count = members or draw.choice((1, 1, 1, 2, 2, 3, 4))
        self.members = [person(n) for n in draw.sample(range(max(total // 2, 10, members)), count)]
        self.category = classes.category_of(index)
        self.section = classes.section_of(index, self.members[0].institution)
        self.titles = {"ja": self.japanese(7), "en": self.english(9)}
        count = outputs or min(int(draw.lognormvariate(2.2, 0.75)) + 1, 900)
        self.products = [self._product(n, total) for n in range(count)]
        if repeats:
            self._repeat(total)

    def _repeat(self, total: int) -> None:
        """A work stands in two of a project's reports, or in a colleague's too."""
        draw = random.Random(f"repeats {self.index}")
        for n, own in enumerate(self.products):
            chance = draw.random()
            if chance < 0.045 and self.index:
                others = Grant(self.index - 1, total, repeats=False).products
                self.products[n] = _typed_anew(draw.choice(others), own.id, draw)
            elif chance < 0.16 and n:
                self.products[n] = _typed_anew(draw.choice(self.products[:n]), own.id, draw)
            elif chance > 0.95 and n and not own.doi:
                self.products[n] = replace(own, title=draw.choice(self.products[:n]).title)
            elif chance > 0.94 and not own.doi:
                self.products[n] = replace(own, title=draw.choice(_COMMON_TITLES))

    def japanese(self, words: int) -> str:
        nouns, links = (
            self.draw.choices(_JAPANESE.split(), k=words),
            self.draw.choices(_PARTICLES, k=words),
        )
        return "".join(noun + link for noun, link in zip(nouns, links, strict=True)) + "研究"

    def english(self, words: int) -> str:
        return " ".join(self.draw.choices(_ENGLISH.split(), k=words)).capitalize()

    def _product(self, n: int, total: int) -> Product:
        draw = self.draw
        kind = draw.choices(
            ("journal_article", "presentation", "book", "jointInternational"), (45, 50, 3, 2)
        )[0]
        people = [
            draw.choice(self.members),
            *(person(draw.randrange(10**6)) for _ in range(draw.randrange(5))),
        ]
        draw.shuffle(people)
        if draw.random() < 0.4:
            authors, title = (
                "、".join(f"{p.family[0]} {p.given[0]}" for p in people),
                self.japanese(5),
            )
        else:
            short = draw.random() < 0.3
            authors = ", ".join(
                f"{p.given[2][0] + '.' if short else p.given[2]} {p.family[2]}" for p in people
            )
            title = self.english(11)
        doi = ""
        if kind == "journal_article" and draw.random() < 0.75:
            shared = draw.random() < 0.2
            doi = (
                f"10.5555/shared.{draw.randrange(total // 3 + 1)}"
                if shared
                else f"10.5555/own.{self.index}.{n}"
            )
            title = _title_of(doi)
        venue = f"{'Journal' if kind == 'journal_article' else 'Meeting'} of {self.english(2)}"
        year = draw.choice(self.years)
        number = self.index * 10_000 + n
        place = sum(doi.encode()) if "shared" in doi else number + 1
        return Product(number, kind, title, authors, venue, year, doi, place)

    def xml(self) -> str:
        both = ("ja", "en")
        parts = [
            f'<grantAward id="{self.id}" recordSet="kakenhi" projectType="project" awardNumber="{self.number}">',
            f'<identifier type="nationalAwardNumber"><normalizedValue>JP{self.number}</normalizedValue></identifier>',
            f"{self._stamps(self.years[-1])}<urlList><url>https://kaken.nii.ac.jp/grant/{self.id}/</url></urlList>",
        ]
        if self.index % 20 == 7:
            parts.append(f'<parentAward id="KAKENHI-AREA-{self.index // 200}"/>')
        abstract, cost = (
            self.japanese(45),
            self.draw.randrange(40, 101) * self.category.most_yen // 100,
        )
        parts += [self._summary(language, abstract, cost) for language in both]
        parts += [
            f'<grantAwardInfo parentId="{self.id}" xml:lang="{language}">{self._classes(language)}</grantAwardInfo>'
            for language in both
        ]
        parts += [
            "<grantList>",
            *(self._year(y, language) for y in self.years for language in both),
            "</grantList>",
        ]
        parts += [
            "<reportList>",
            *(self._report(y, language) for y in self.years for language in both),
            "</reportList>",
        ]
        parts += [
            "<productList>",
            *(self._entry(p, enriched=False) for p in self.products),
            "</productList>",
        ]
        parts += [
            "<productListEnriched>",
            *(self._entry(p, enriched=True) for p in self.products),
            "</productListEnriched>",
        ]
        parts += [
            "<memberList>",
            *(self._rows(m, y) for y in self.years for m in self.members),
            "</memberList>",
        ]
        parts += [self._texts(year, abstract) for year in self.years]
        parts.append("<classificationList>")
        parts += [
            f'<classification id="c{self.number}{y}" parentId="{self.number}{y}hokoku" type="progress" statusCode="2" sequence="1"/>'
            for y in self.years
        ]
        parts.append(f'</classificationList><awardAmountList sequence="1" parentId="{self.id}">')
        share = cost // len(self.years)
        parts += [
            f'<awardAmount sequence="{n}" fiscalYear="{y}" planned="false"><totalCost>{share + (n == 1) * (cost % len(self.years) + cost * 3 // 10)}</totalCost></awardAmount>'
            for n, y in enumerate(self.years, 1)
        ]
        return "\n".join([*parts, "</awardAmountList></grantAward>\n"])

    def _stamps(self, year: int) -> str:
        moment = f"{year + 1}-12-{self.index % 28 + 1:02}T00:{self.index % 60:02}:00Z"
        return f"<created>{moment}</created><modified>{moment}</modified>"

    def _classes(self, language: str) -> str:
        category, section, fund = (
            self.category,
            self.section,
            "基金" if language == "ja" else "Fund",
        )
        return (
            f'<category path="{category.code:06}" niiCode="{category.code}">{category.names[language]}</category>'
            f'<review_section sequence="1" niiCode="{section.code}" tableType="review_section">{section.names[language]}</review_section>'
            f'<allocation niiCode="kikin" sequence="1">{fund}</allocation>'
        )

    def _host(self, language: str, codes: str = "") -> str:
        index = self.members[0].institution
        agency = (
            "科学研究費助成事業" if language == "ja" else "Grants-in-Aid for Scientific Research"
        )
        return (
            f'<institution niiCode="{9_000_000 + index}" sequence="1"{codes}>{institution_name(index, language)}</institution>'
            f'<agency niiCode="kakenhi">{agency}</agency>'
        )

    def _period(self) -> str:
        return (
            f'<periodOfAward searchStartFiscalYear="{self.start}" searchEndFiscalYear="{self.years[-1]}">'
            f'<startFiscalYear>{self.start}</startFiscalYear><endFiscalYear estimated="false" nondisclosure="false">'
            f"{self.years[-1]}</endFiscalYear></periodOfAward>"
        )

    def _role(self, member: Person) -> str:
        role = "principal_investigator" if member is self.members[0] else "co_investigator_buntan"
        return f'role="{role}" eradCode="{member.number}"'

    def _summary(self, language: str, abstract: str, cost: int) -> str:
        members = "".join(
            f'<member sequence="{n}" {self._role(m)}>'
            + (
                f'{_post(m)}<affiliation sequence="1">{_post(m)}</affiliation>'
                if language == "ja"
                else ""
            )
            + f'{_name(m, language)}<enriched><researcherNumber type="erad">{m.number}</researcherNumber></enriched></member>'
            for n, m in enumerate(self.members, 1)
        )
        text = abstract if language == "ja" else self.english(80)
        return (
            f'<summary xml:lang="{language}"><title>{self.titles[language]}</title><awardNumber awardNumber="{self.number}" sequence="1"/>'
            f'{self._classes(language)}{self._host(language)}{members}<projectStatus fiscalYear="{self.years[-1]}" statusCode="project_closed"/>'
            f'<paragraphList sequence="1" parentId="{self.number}{self.start}" type="outline_of_research_initial"><paragraph sequence="1">{text}</paragraph></paragraphList>'
            f'{self._period()}<overallAwardAmount planned="false" sequence="1" caption="配分額"><directCost>{cost}</directCost>'
            f"<indirectCost>{cost * 3 // 10}</indirectCost><totalCost>{cost * 13 // 10}</totalCost></overallAwardAmount></summary>"
        )

    def _year(self, year: int, language: str) -> str:
        host = self._host(language, f' mextCode="{90_000 + self.members[0].institution}"')
        return (
            f'<grant id="{self.number}{year}" xml:lang="{language}" fiscalYear="{year}" sequence="{year - self.start + 1}">'
            f'<title>{self.titles[language]}</title>{self._period()}{host}<projectStatus statusCode="granted"/>{self._stamps(year)}</grant>'
        )

    def _report(self, year: int, language: str) -> str:
        return (
            f'<report id="{self.number}{year}hokoku" parentId="{self.number}{year}" type="jishi_jokyo_hokoku" xml:lang="{language}" '
            f'fiscalYear="{year}" sequence="{year - self.start + 1}"><parent id="{self.number}{year}"/>{self._stamps(year)}</report>'
        )

    def _entry(self, product: Product, *, enriched: bool) -> str:
        def field(tag: str, value: object, original: str = "") -> str:
            marks = (
                ' xml:lang="ja"'
                if enriched and not original
                else ""
                if enriched or not original
                else f' originalValue="{original}"'
            )
            return f"<{tag}{marks}>{value}</{tag}>"

        article = product.kind == "journal_article"
        flags = (
            f'reviewed="true" openAccess="{str(product.id % 3 == 0).lower()}" acknowledgement="false"'
            if article
            else 'invited="false"'
        )
        parts = [
            f'<product id="PRODUCT-{"id_product_kakenhi--" * enriched}{product.id}" type="{product.kind}" sequence="{product.id % 10_000 + 1}" {flags} jointInternational="false">',
            f'<ref id="PRODUCT-{product.id}"/>' * enriched,
            f'<parent id="{self.number}{min(max(product.year, self.start), self.years[-1])}hokoku"/>',
            field("doi", product.doi, product.doi) if product.doi else "",
            field("author", product.authors) + field("title", product.title),
            field("journalTitle" if article else "organizer", product.venue),
            field("year", product.year, str(product.year)),
        ]
        if article and product.place:
            page = product.place % 900 + 1
            parts.append(
                f"<volume>{product.place % 90 + 1}</volume>"
                + field("pages", f"{page}-{page + 9}", f"{page}～{page + 9}")
            )
        if product.kind == "jointInternational":
            parts.append(
                f'<country xml:lang="en">COUNTRY {product.id % 40}</country>'
                + field("counterpartInstitution", product.venue)
            )
        return "".join(parts) + "</product>"

    def _rows(self, member: Person, year: int) -> str:
        start = f'<member id="MEMBER-{self.index}{member.number}{year}" sequence="1" {self._role(member)} xml:lang='
        parent, post = (
            f'<parent id="{self.number}{year}"/>',
            _post(member, f' mextCode="{90_000 + member.institution}"'),
        )
        return (
            f'{start}"ja">{parent}{_name(member, "ja")}<attribute><affiliation sequence="1">{post}</affiliation></attribute></member>'
            f'{start}"en">{parent}</member>'
        )

    def _texts(self, year: int, abstract: str) -> str:
        parent = f"{self.number}{year}"
        words = self.draw.sample(_JAPANESE.split(), 5)
        keywords = "".join(
            f'<keyword sequence="{n}">{word}</keyword>' for n, word in enumerate(words, 1)
        )
        lists = [
            (
                "outline_of_research_performance",
                f"{parent}hokoku",
                [self.japanese(45) for _ in range(3)],
            )
        ]
        lists += [
            ("progress", f"c{parent}", [self.japanese(25)]),
            ("planning_scheme", f"{parent}hokoku", [self.japanese(30)]),
        ]
        lists += [("outline_of_research_initial", parent, [abstract])] * (year == self.start)
        return f'<keywordList parentId="{parent}hokoku">{keywords}</keywordList>' + "".join(
            f'<paragraphList type="{kind}" parentId="{parent_id}" sequence="1">'
            + "".join(
                f'<paragraph sequence="{n}">{text}</paragraph>' for n, text in enumerate(texts, 1)
            )
            + "</paragraphList>"
            for kind, parent_id, texts in lists
        )

    def row(self) -> dict[str, str]:
        """As in a search result that was downloaded: a leader without a number, and no outputs."""
        lead = self.members[0]
        host = institution_name(lead.institution, "ja")
        return {
            "研究課題名": self.titles["ja"],
            "研究課題/領域番号": self.number,
            "研究期間 (年度)": f"{self.start} – {self.years[-1]}",
            "研究代表者": f"{lead.family[0]} {lead.given[0]} {host}",
            "キーワード": " / ".join(self.draw.sample(_JAPANESE.split(), 5)),
            "審査区分": self.section.names["ja"],
            "研究種目": self.category.names["ja"],
            "研究機関": host,
            "研究開始時の研究の概要": self.japanese(45),
        }

    def crossref(self, doi: str, *, cites_grant: bool) -> dict[str, object]:
        authors = [
            {"given": m.given[2], "family": m.family[2], "ORCID": f"https://orcid.org/{m.orcid}"}
            for m in self.members[:3]
        ]
        jsps = {
            "DOI": "10.13039/501100001691",
            "name": "JSPS",
            "award": [f"JP{self.number}"] * cites_grant,
        }
        return {
            "DOI": doi,
            "type": "dataset" if self.index % 50 == 0 else "journal-article",
            "title": [_title_of(doi)],
            "container-title": [f"Journal of {self.english(2)}"],
            "issued": {"date-parts": [[self.years[-1], 6]]},
            "author": authors,
            "funder": [jsps, {"name": f"Example Foundation {self.index % 30}"}],
            "reference": [
                {"DOI": f"10.5555/own.{self.draw.randrange(self.index + 1)}.{n % 5}"}
                for n in range(20)
            ],
        }

    def researcher(self) -> dict[str, object]:
        lead = self.members[0]

        def label(text: str) -> dict[str, object]:
            return {"humanReadableValue": [{"text": text, "lang": "ja"}]}

        post = {
            "affiliation:institution": label(institution_name(lead.institution, "ja")),
            "since": {"commonEra:year": self.start},
        }
        products = [
            {
                "recordSource": {"id:product:kakenhi": [str(product.id)]},
                "resourceType": "Journal Article",
                "title:main": {"text": product.title, "lang": "ja"},
                "relation:relatedResource": [{"id:project:kakenhi": self.id}],
            }
            for product in self.products
            if product.kind == "journal_article"
        ]
        return {
            "id:person:erad": [lead.number],
            "name": label(f"{lead.family[0]} {lead.given[0]}"),
            "affiliations:current": [post],
            "work:project": [
                {
                    "recordSource": {"id:project:kakenhi": [self.id]},
                    "title": [label(self.titles["ja"])],
                }
            ],
            "work:product": products,
        }


def _title_of(doi: str) -> str:
    return " ".join(random.Random(doi).choices(_ENGLISH.split(), k=11)).capitalize()


def _name(member: Person, language: str) -> str:
    script = 0 if language == "ja" else 2
    family, given = (
        f' yomi="{part[1]}"' * (language == "ja") + f">{part[script]}"
        for part in (member.family, member.given)
    )
    return (
        f'<personalName sequence="1"><fullName>{member.family[script]} {member.given[script]}</fullName>'
        f"<familyName{family}</familyName><givenName{given}</givenName></personalName>"
    )


def _post(member: Person, code: str = "") -> str:
    name = institution_name(member.institution, "ja")
    department, title = classes.post_of(member.number)
    return f"<institution{code}>{name}</institution><department>{department}</department><jobTitle>{title}</jobTitle>"


def write_corpus(folder: Path, records: int) -> Path:
    """Write grants.xml, and the other files beside it."""
    folder.mkdir(parents=True, exist_ok=True)
    classes.write_section_master(folder / "sections.xml")
    with (
        (folder / "grants.xml").open("w", encoding="utf-8") as grants,
        (folder / "researchers.jsonl").open("w", encoding="utf-8") as researchers,
        (folder / "crossref.jsonl").open("w", encoding="utf-8") as works,
    ):
        grants.write('<?xml version="1.0" encoding="UTF-8"?>\n<grantAwards>\n')
        for index in range(records):
            grant = Grant(index, records)
            grants.write(grant.xml())
            if index % 5 == 0:
                print(json.dumps(grant.researcher(), ensure_ascii=False), file=researchers)
            own = f"/own.{index}."
            dois = [product.doi for product in grant.products if own in product.doi][:1]
            for doi in dois + [f"10.5555/unreported.{index}"] * (index % 10 == 0):
                print(json.dumps(grant.crossref(doi, cites_grant=index % 4 != 1)), file=works)
        grants.write("</grantAwards>\n")
    with (folder / "grants.csv").open("w", encoding="utf-8-sig", newline="") as sheet:
        writer = csv.writer(sheet, quoting=csv.QUOTE_ALL)
        writer.writerow(Grant(0, records).row())
        later = (
            Grant(2 * records + at, records, outputs=1, repeats=False) for at in range(records)
        )
        writer.writerows(grant.row().values() for grant in later)
    return folder / "grants.xml"


def write_later_grants(path: Path, records: int, added: int) -> Path:
    """Those that follow a corpus, and share its people and DOIs."""
    later = "".join(Grant(records + at, records).xml() for at in range(added))
    path.write_text(f"<grantAwards>{later}</grantAwards>", encoding="utf-8")
    return path


def write_crowded_project(path: Path, members: int, outputs: int) -> Path:
    path.write_text(Grant(0, members * 2, members, outputs).xml(), encoding="utf-8")
    return path


def write_shared_paper(path: Path, projects: int) -> Path:
    """Every project reports one DOI, with its own members as the authors."""
    with path.open("w", encoding="utf-8") as file:
        file.write("<grantAwards>")
        for index in range(projects):
            grant = Grant(index, projects * 2, outputs=1)
            grant.products = [replace(grant.products[0], doi="10.5555/everyone")]
            file.write(grant.xml())
        file.write("</grantAwards>")
    return path


def write_alike_outputs(path: Path, records: int, shared: str) -> Path:
    """Each grant's twelve outputs share with all others' `nothing`, the `title` or `everything`."""
    models = Grant(0, records, outputs=12, repeats=False).products
    with path.open("w", encoding="utf-8") as file:
        file.write("<grantAwards>")
        for index in range(records):
            grant = Grant(index, records, outputs=len(models), repeats=False)
            for n, (own, model) in enumerate(zip(grant.products, models, strict=True)):
                alike = {"title": replace(own, title=model.title), "everything": model}
                grant.products[n] = replace(alike.get(shared, own), id=own.id, doi="")
            file.write(grant.xml())
        file.write("</grantAwards>")
    return path


def write_long_funding_text(path: Path, numbers: int) -> Path:
    text = "JSPS KAKENHI " + ", ".join(str(26_000_000 + n) for n in range(numbers))
    work = Grant(1, 10).crossref("10.5555/thanks", cites_grant=False)
    work["funder"] = [{"name": "JSPS", "award": [text]}]
    path.write_text(json.dumps(work), encoding="utf-8")
    return path


def write_prefaces(path: Path, entries: int) -> Path:
    """Each is titled はじめに, and stands in another volume of one journal."""
    records = (
        f'<grantAward id="KAKENHI-PROJECT-{n}"><productList>'
        f'<product id="PRODUCT-{n}" type="journal_article"><title>はじめに</title>'
        f"<journalTitle>例示研究</journalTitle><volume>{n + 1}</volume><pages>1</pages>"
        "<year>2020</year></product></productList></grantAward>\n"
        for n in range(entries)
    )
    path.write_text(f"<grantAwards>\n{''.join(records)}</grantAwards>", encoding="utf-8")
    return path
