"""Small invented records, for tests that need exactly one feature."""

import json
from xml.sax.saxutils import escape, quoteattr

from stdnum.iso7064 import mod_11_2

PI, CO = "principal_investigator", "co_investigator_buntan"


def element(tag, content="", **attributes):
    marks = "".join(
        f" {'xml:lang' if name == 'xml_lang' else name}={quoteattr(str(value))}"
        for name, value in attributes.items()
        if value is not None
    )
    return f"<{tag}{marks}>{content}</{tag}>"


def fields(**values):
    return "".join(element(tag, escape(str(v))) for tag, v in values.items() if v is not None)


def orcid(n):
    """Valid, and in a range that ORCID has never issued."""
    digits = f"{n:015}"
    digits += mod_11_2.calc_check_digit(digits)
    return "-".join(digits[start : start + 4] for start in range(0, 16, 4))


def personal_name(name, kana=None):
    family, _, given = name.partition(" ")
    readings = kana.split() if kana else (None, None)
    parts = element("familyName", family, yomi=readings[0])
    parts += element("givenName", given, yomi=readings[1]) if given else ""
    return element("personalName", fields(fullName=name) + parts, sequence=1)


def member(name, number=None, role=PI, kana=None, sequence=1, inside="", **attributes):
    content = inside + personal_name(name, kana)
    return element("member", content, sequence=sequence, eradCode=number, role=role, **attributes)


def member_row(row_id, name, number=None, role=PI, parent="P", post="", **attributes):
    content = element("parent", id=parent) + personal_name(name)
    content += element("attribute", element("affiliation", post, sequence=1)) if post else ""
    return element("member", content, id=row_id, role=role, eradCode=number, **attributes)


def product(
    number, title="A paper", kind="journal_article", refs=(), flags=None, inside="", **values
):
    content = "".join(element("ref", id=f"PRODUCT-{ref}") for ref in refs)
    content += inside + fields(title=title, **values)
    return element("product", content, id=f"PRODUCT-{number}", type=kind, **(flags or {}))


def grant(
    number,
    title="例示の研究",
    members=(),
    products=(),
    enriched=(),
    rows=(),
    summary="",
    english="",
    body="",
    modified="2024-01-01T00:00:00Z",
    kind="PROJECT",
):
    content = fields(created="2020-01-01T00:00:00Z", modified=modified)
    content += element("summary", fields(title=title) + "".join(members) + summary, xml_lang="ja")
    content += element("summary", english, xml_lang="en") if english else ""
    lists = {"productList": products, "productListEnriched": enriched, "memberList": rows}
    content += "".join(element(tag, "".join(items)) for tag, items in lists.items() if items)
    return element(
        "grantAward",
        content + body,
        id=f"KAKENHI-{kind}-{number}",
        recordSet="kakenhi",
        projectType=kind.lower(),
        awardNumber=number,
    )


def grants(*records, total=None):
    paging = fields(totalResults=len(records) if total is None else total)
    body = "\n".join(records)
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<grantAwards>{paging}\n{body}\n</grantAwards>\n'
    )


def costs(total, direct=None, indirect=None, inside="", **attributes):
    content = fields(directCost=direct, indirectCost=indirect, totalCost=total) + inside
    return element("overallAwardAmount", content, **{"sequence": 1, **attributes})


def period(start, end):
    return element("periodOfAward", fields(startFiscalYear=start, endFiscalYear=end))


def label(text, lang="ja", **codes):
    return {"humanReadableValue": [{"text": text, "lang": lang, **codes}]}


def researcher(number, name="山田 花子", **keys):
    """A keyword's underscores stand for colons."""
    record = {
        "accn": f"id:person:kakenhi**{number}1",
        "id:person:erad": [number],
        "name": label(name),
    }
    return record | {key.replace("_", ":"): value for key, value in keys.items()}


def researchers(*records):
    return json.dumps({"researchers": records}, ensure_ascii=False)


def crossref(doi, title="A paper", authors=(), award=None, funder="JSPS", **keys):
    work = {
        "DOI": doi,
        "type": "journal-article",
        "title": [title],
        "issued": {"date-parts": [[2023]]},
    }
    work["author"] = [
        {"given": given, "family": family}
        | ({"ORCID": f"https://orcid.org/{ids[0]}"} if ids else {})
        for given, family, *ids in authors
    ]
    if award:
        work["funder"] = [{"name": funder, "award": [award]}]
    return json.dumps(work | keys, ensure_ascii=False)


def institution_master(*entries, differences=""):
    """Each entry is (NII code, MEXT code, name, first year, last year or None)."""
    tables = ""
    for nii, mext, name, first, last in entries:
        codes = element("code", nii, type="nii") + element("code", mext, type="mext")
        entry = element("institution", codes + element("name", name, lang="ja"))
        end = f"{last + 1}-03-31" if last else None
        tables += element("institution_table", entry, start_date=f"{first}-04-01", end_date=end)
    return element("institution_table_list", tables + element("difference_list", differences))


def ror(ror_id, *names, country="JP"):
    return {
        "id": f"https://ror.org/{ror_id}",
        "names": [{"value": name, "types": ["label"]} for name in names],
        "locations": [{"geonames_details": {"country_code": country}}],
        "status": "active",
    }


def yearly(amounts):
    """Each year's direct costs, on which the indirect ones are three tenths."""
    years = (
        element(
            "awardAmount",
            fields(directCost=yen, indirectCost=yen * 3 // 10, totalCost=yen + yen * 3 // 10),
            fiscalYear=year,
            sequence=at,
        )
        for at, (year, yen) in enumerate(amounts.items(), 1)
    )
    return element("awardAmountList", "".join(years), sequence=1)


def adoption(
    number, start, end=None, lead="10000001", category="基盤研究(C)", status=None, yen=None, **more
):
    """A grant of 例示大学, unless `host` names another."""
    host = more.pop("host", "例示大学")
    post = fields(institution=host, department=more.pop("department", None))
    said = (
        element("category", category) + fields(institution=host) + period(start, end or start + 2)
    )
    said += element("projectStatus", statusCode=status) if status else ""
    said += costs(yen) if yen is not None else ""
    members = [member("某 某", lead, inside=post), *more.pop("members", ())]
    return grant(number, members=members, summary=said + more.pop("summary", ""), **more)


def _external_id(kind, value, relationship="self"):
    keys = ("external-id-type", "external-id-value", "external-id-relationship")
    return dict(zip(keys, (kind, value, relationship), strict=True))


def orcid_work(doi, title, year=2022, journal=None, kind="journal-article", **more):
    return {
        "title": {"title": {"value": title}},
        "external-ids": {"external-id": [_external_id("doi", doi)]},
        "type": kind,
        "publication-date": {"year": {"value": str(year)}},
        "journal-title": {"value": journal} if journal else None,
        "visibility": "public",
    } | more


def orcid_funding(number, funder="Japan Society for the Promotion of Science", **more):
    return {
        "external-ids": {"external-id": [_external_id("grant_number", number)]},
        "organization": {"name": funder},
        "visibility": "public",
    } | more


def orcid_record(n, name="Akari Kitamori", number=None, works=(), fundings=(), posts=(), urls=()):
    """A record of version 3 for `orcid(n)`."""
    given, family = name.split()
    public = {"visibility": "public"}
    ids = [_external_id("Researcher Name Resolver ID", f"10000{number}") | public] if number else []
    return {
        "orcid-identifier": {"path": orcid(n)},
        "person": {
            "name": {"given-names": {"value": given}, "family-name": {"value": family}} | public,
            "external-identifiers": {"external-identifier": ids},
            "researcher-urls": {"researcher-url": [{"url": {"value": u}} | public for u in urls]},
        },
        "activities-summary": {
            "works": {"group": [{"work-summary": [work]} for work in works]},
            "fundings": {"group": [{"funding-summary": [funding]} for funding in fundings]},
            "employments": {
                "affiliation-group": [{"summaries": [{"employment-summary": p}]} for p in posts]
            },
        },
    }
