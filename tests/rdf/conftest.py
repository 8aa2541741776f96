"""Dumps that use every term between them."""

import json

import pytest

from tests.support.builders import (
    costs,
    crossref,
    element,
    fields,
    grant,
    institution_master,
    label,
    member,
    orcid,
    period,
    product,
    researcher,
)
from tests.support.every_field import DOCUMENTED, Invented, kinds_of_record
from tests.support.running import CASES, EXAMPLES, dump


def rarities():
    """Records for the terms that need a fault, a conflict or an omission."""
    hidden = element(
        "periodOfAward", element("endDate", "2030-01-01", nondisclosure="true", estimated="true")
    )
    nameless = element("parentAward", fields(title="親"))
    twins = [
        product(1, year="?"),
        product(2, year="?"),
        product(
            3, doi="10.5555/a1", inside=fields(doi="10.5555/a2") + element("parent", id="gone")
        ),
    ]
    split = element(
        "institution",
        element("split_from", element("institution", nii_code="0000001"))
        + element("closed", date="2001-03-31"),
        nii_code="0000002",
    )
    retraction = {"update-to": [{"DOI": "10.5555/a5", "type": "retraction"}]}
    preprint = {"relation": {"is-preprint-of": [{"id-type": "doi", "id": "10.5555/a6"}]}}
    unnumbered = {
        "accn": "id:person:kakenhi**5",
        "name": label("某"),
        "work:project": {"recordSource": {"id:project:kakenhi": "X"}},
    }
    unnumbered["name"]["name:familyName"] = unnumbered["name"]["name:givenName"] = {
        "text": "ボウ",
        "lang": "ja-Kana",
    }
    listed = {
        "attribute:creator:candidate": {"estimated": False, "list": {"person:name": {"text": "某"}}}
    }
    institute = {
        "doi": "10.5555/a3",
        "siteId": "X",
        "creator_list": [{"type": "institute"}],
        "relation_list": [{"content": "a shelf"}],
    }
    institute["journal_id_list"] = [
        {"journal_id": "9999-9994", "issn_type": kind} for kind in ("online", "issn-l")
    ]
    institute["journal_title_name_list"] = [
        {"journal_title_name": "某誌", "type": kind} for kind in ("before", "after")
    ]
    institute["title_list"] = [{"title": "題"}]
    institute["creator_list"][0]["affiliation_list"] = [
        {"affiliation_identifier_list": [{"affiliation_identifier": "0aaaaaa01"}]}
    ]
    return [
        grant(
            1,
            members=[member("某 某")],
            products=twins,
            summary=hidden + costs(1),
            english=period(2, 1),
            body=nameless,
        ),
        grant(
            "23K00002",
            summary=element("awardNumber", "21H00002", participate="2021-2023")
            + period(2024, 2024),
            products=[product(4, "Tumour growth in mice", doi="10.5555/a5")],
        ),
        *(
            crossref(f"10.5555/a{n}", "Moss on old city walls", [("Ann", "Lee")], **more)
            for n, more in enumerate([{}, {}, retraction, preprint], 5)
        ),
        grant(3, summary=element("review_section", "大区分A", niiCode=1)),
        grant(4, summary=element("review_section", "中区分1:思想", niiCode=2)),
        "研究課題/領域番号,研究分野\n98K00001,某分野",
        "研究者番号,姓名,研究成果数,所属(現在)\n10000003,某,1,2024年度: 某大学",
        institution_master(differences=split),
        *(
            json.dumps(researcher(number, id_orcid=[orcid(9)], work_product=listed))
            for number in ("10000001", "10000002")
        ),
        json.dumps(unnumbered),
        json.dumps(institute),
        element(
            "root",
            element("header", fields(registDate=20200101))
            + element("content", fields(doi="10.5555/a4")),
        ),
    ]


@pytest.fixture(scope="package")
def dumps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("all-terms")
    texts = [[Invented(name, **kind).file for kind in kinds_of_record(name)] for name in DOCUMENTED]
    # Two records of one source are versions of each other, but researchmap's are of several types.
    groups = [[said[n] for said in texts] for n in (0, 1)] + [
        texts[DOCUMENTED.index("researchmap-json")]
    ]
    found = []
    versions = (CASES / "different-works/preprint-versions/cr.jsonl").read_text(encoding="utf-8")
    moved = [(CASES / "office/grants.xml").read_text(encoding="utf-8")]
    namesakes = [
        grant(n, summary=element("category", f"種目{n}"), english=element("category", "Seed"))
        for n in (71, 72)
    ]
    for n, group in enumerate([*groups, [*rarities(), versions, *moved, *namesakes]]):
        for m, text in enumerate(group):
            (folder / f"{n}-{m}").write_text(text, encoding="utf-8")
        found.append(dump([folder / f"{n}-*", EXAMPLES], folder / f"out-{n}.nt"))
    doubts = [CASES / name for name in ("people", "outputs", "different-works", "projects")]
    stranger = {
        "names": [{"last_name": "別所", "first_name": "某"}],
        "researcher_id_list": [{"type": "ERAD", "id_code": "90000001"}],
    }
    work = {"doi": "10.5555/j1", "siteId": "X", "creator_list": [stranger]}
    (folder / "stranger.json").write_text(json.dumps(work), encoding="utf-8")
    guessed = {"raw_author_name": "Ren Amano", "author": {"orcid": orcid(7)}}
    paper = {"id": "https://openalex.org/W9", "doi": "10.5555/w9", "authorships": [guessed]}
    (folder / "guess.json").write_text(json.dumps(paper))
    text = grant(
        77, members=[member("Amano Ren", "90000077")], products=[product(9, doi="10.5555/w9")]
    )
    (folder / "guess.xml").write_text(text, encoding="utf-8")
    inputs = [*doubts, folder / "stranger.json", folder / "guess.*"]
    return [*found, dump(inputs, folder / "doubts.nt")]
