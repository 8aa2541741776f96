"""People and institutions by the ids of other registers."""

import pytest

import kaken2rdf
from tests.support.running import cli

PERMALINK = "example_yamada"
ENGINES = ("tables", "sparql")


def people(example, engine, value):
    rows = kaken2rdf.query(
        "researcher-career", example.path, params={"researcher": value}, engine=engine
    )
    return {row["eradNumber"] for row in rows}, rows.hints


@pytest.mark.parametrize("engine", ENGINES)
def test_a_researcher_by_orcid_or_permalink(example, engine):
    stated = "0000-0000-0000-001X"
    for value in (
        stated,
        f"https://orcid.org/{stated.lower()}",
        PERMALINK,
        f"https://researchmap.jp/{PERMALINK}/misc?lang=en",
    ):
        assert people(example, engine, value)[0] == {"90000001"}, value
    [(number, guess)] = example.rows("?n ?o", "[] k:eradNumber ?n ; k:probableOrcid ?o")
    found, hints = people(example, engine, guess.strip("<>"))
    assert (found, "only a guess" in hints[0]) == ({number}, True)
    assert "no researcher 'nobody'" in people(example, engine, "nobody")[1][0]


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("value", ["0zzzzzz01", "https://ror.org/0ZZZZZZ01"])
def test_an_institution_by_its_ror_id(example, engine, value):
    by_id, by_name = (
        kaken2rdf.query("projects", example.path, params={"institution": one}, engine=engine)
        for one in (value, "例示大学")
    )
    assert list(by_id) == list(by_name) != []
    assert "a guess by name" in by_id.hints[0]


def test_a_report_by_ror_id(example, tmp_path):
    cli("export", "report", example.path, "--institution", "0zzzzzz01", "-o", tmp_path / "r.html")
    assert "Reiji University" in (tmp_path / "r.html").read_text(encoding="utf-8")
