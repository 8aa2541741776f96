"""Measures `fetch dois --search` and `convert` together, against stand-ins that really search.

`python -m tests.support.found_dois` prints the figures, and each miss and wrong DOI.
"""

import json
import os
import re
import tempfile
from pathlib import Path
from typing import NamedTuple

import kaken2rdf
from tests.support import duplicates
from tests.support.builders import grant, grants, product
from tests.support.running import ROOT, dump
from tests.support.searching import cinii_item
from tests.support.servers import scripted
from tests.support.services import KEY, Services


class Entry(NamedTuple):
    fields: dict
    doi: str | None
    """None if its work is in no registry."""


class Score(NamedTuple):
    findable: int
    unregistered: int
    missed: list
    wrong: list

    @property
    def found(self):
        return self.findable - len(self.missed)

    def __add__(self, other):
        return Score(*(ours + theirs for ours, theirs in zip(self, other, strict=True)))

    def __str__(self):
        return (
            f"| {self.found:,} of {self.findable:,} | {self.unregistered:,} | {len(self.wrong)} |"
        )


def score(entries, services, folder):
    """Each entry is the one product of a project of its own."""
    data = folder / "data"
    data.mkdir(parents=True)
    records = (grant(n, products=[product(n, **entry.fields)]) for n, entry in enumerate(entries))
    (data / "grants.xml").write_text(grants(*records), encoding="utf-8")
    kaken2rdf.convert(data, folder / "before.nt", jobs=1)
    with scripted(services) as url:
        options = {"from_graph": folder / "before.nt", "search": True, "citing": False}
        kaken2rdf.fetch("dois", data, api_url=url, delay=0, **options)
    graph = dump(data, folder / "after.nt", jobs=1)
    found = dict(graph.rows("?id ?doi", "?s k:productId ?id ; k:doi ?doi"))
    given = [(entry, found.get(f"PRODUCT-{n}")) for n, entry in enumerate(entries)]
    return Score(
        sum(bool(entry.doi) for entry in entries),
        sum(not entry.doi for entry in entries),
        [entry for entry, doi in given if entry.doi and doi != entry.doi],
        [(entry, doi) for entry, doi in given if doi and doi != entry.doi],
    )


def _as_crossref(row):
    names = [name.partition(",") for name in row["author"].split(" and ")]
    return {
        "DOI": f"10.5555/{row['ID']}",
        "type": "journal-article",
        "title": [row["title"]],
        "author": [{"family": family, "given": given.strip()} for family, _, given in names],
        "container-title": [row["journal"]],
        "volume": row["volume"],
        "issue": row["number"],
        "page": row["pages"],
        "issued": {"date-parts": [[row["year"]]]},
    }


def literature_search(samples, name, folder):
    """The first record of each labelled work is the registry's, and the others are entries.

    Of the works with one record, every other one is only in the registry, and the rest in none.
    """
    rows, labelled = duplicates.labelled_records(samples, name)
    by_id = {row["ID"].removeprefix("id_"): row for row in rows}
    single = sorted(by_id.keys() - {number for work in labelled for number in work})
    services = Services()
    services.crossref = [_as_crossref(by_id[n]) for n in (*(w[0] for w in labelled), *single[::2])]
    dois = {number: f"10.5555/id_{work[0]}" for work in labelled for number in work[1:]}
    dois |= dict.fromkeys(single[1::2])
    entries = [Entry(duplicates.as_product(by_id[number]), doi) for number, doi in dois.items()]
    return score(entries, services, folder)


def _japanese(items, key):
    texts = [" ".join(filter(None, map(item.get, key.split()))) for item in items]
    return next((text for text in texts if not text.isascii()), "")


def _retyped(title, authors, venue, volume, issue, page, year):
    """Yield the work in invented forms, after the habits that KAKEN's real entries show."""
    unspaced = [name.replace(" ", "") for name in authors]
    entry = {"title": title, "author": ", ".join(authors), "journalTitle": venue, "year": year}
    placed = entry | {"volume": volume, "pages": page}
    yield placed
    yield entry | {
        "journalTitle": f"{venue} {volume}",
        "pages": page,
        "author": "・".join(unspaced),
    }
    yield placed | {"volume": f"Vol.{volume}, No.{issue}" if issue else f"{volume}巻"}
    yield placed | {
        "volume": f"{volume}({issue})" if issue else volume,
        "author": "、".join(unspaced),
    }
    yield entry | {"journalTitle": f"{venue} (印刷中)", "year": year - 1}
    yield placed | {"author": f"{unspaced[0]}, 他", "pages": None}
    yield placed | {"title": re.sub("[-―—–:：]+", "：", title).strip("：").replace(" ", "\u3000")}
    yield placed | {"title": re.sub("の", "", title, count=1)}


def japanese_articles(data, folder):
    """Real JaLC records, retyped. Every fourth is in no registry, and each form is run alone."""
    services, forms = Services(), []
    services.crossref, services.jalc = [], {}
    for path in sorted((data / "jalc/v1").glob("*.json")):
        record = json.loads(path.read_bytes())["data"]
        title = _japanese(record.get("title_list", ()), "title subtitle")
        venue = _japanese(record.get("journal_title_name_list", ()), "journal_title_name")
        people = (creator["names"] for creator in record.get("creator_list", ()))
        authors = [name for names in people if (name := _japanese(names, "last_name first_name"))]
        if not (title and venue and authors):
            continue
        title = re.sub("<[^>]+>", "", title)
        doi = record["doi"].lower() if len(forms) % 4 else None
        if doi:
            services.jalc[doi] = path.read_bytes()
            services.cinii.append(cinii_item(title, doi, creators=authors))
        place = record.get("volume"), record.get("issue", "").strip("0"), record.get("first_page")
        year = int(record["publication_date"]["publication_year"])
        forms.append([Entry(form, doi) for form in _retyped(title, authors, venue, *place, year)])
    scores = (
        score(run, services, folder / str(n)) for n, run in enumerate(zip(*forms, strict=True))
    )
    return sum(scores, Score(0, 0, [], []))


if __name__ == "__main__":
    os.environ["KAKEN_APP_ID"] = KEY
    shared = ROOT.parent / "shared"
    with tempfile.TemporaryDirectory() as scratch:
        results = {"JaLC": japanese_articles(shared / "data", Path(scratch, "jalc"))}
        for search in ("stroke", "cytology_screening"):
            results[search] = literature_search(shared / "samples", search, Path(scratch, search))
    for label, result in results.items():
        print(label, result)
        print(*(f"  missed: {entry}" for entry in result.missed), sep="\n")
        print(*(f"  wrong: {pair}" for pair in result.wrong), sep="\n")
