"""Renumbered grants."""

import pytest

import kaken2rdf
from tests.support.builders import costs, element, grant, member, period, product
from tests.support.graphs import person, project


def yearly(*amounts):
    sums = [
        element("awardAmount", element("totalCost", yen), fiscalYear=year) for year, yen in amounts
    ]
    return element("awardAmountList", "".join(sums))


def renumbered(number, former="21H00001", **more):
    numbers = element("awardNumber", number, sequence=1)
    numbers += element("awardNumber", former, participate="2021-2023", sequence=2)
    return grant(number, summary=numbers + period(2024, 2024) + costs(900), **more)


OLD = grant(
    "21H00001",
    members=[member("天野 蓮", "90000011")],
    products=[product(1, "苔の本", "book")],
    summary=period(2021, 2024) + costs(800),
    body=yearly((2021, 500), (2024, 300)),
    modified="2025-01-01T00:00:00Z",
)
NEW = renumbered(
    "23K00001", members=[member("天野 蓮", "90000011")], body=yearly((2021, 500), (2024, 400))
)


@pytest.mark.many_cases
@pytest.mark.parametrize("records", [(OLD, NEW), (NEW, OLD)])
def test_members_amounts_and_outputs_count_once_and_the_new_record_wins(build, records):
    graph, one = build(*records), project("23K00001")
    assert graph.rows("?s ?year ?yen", "?s k:startFiscalYear ?year ; k:totalCost ?yen") == [
        (one, 2021, 900)
    ]
    assert graph.get(one, "k:participation/k:researcher") == [person("90000011")]
    assert graph.find(f"{one} k:yearlyAmount [ k:amountTotal ?x ]") == [400, 500]
    assert graph.find("[] k:reportedFor ?x") == [one]
    for name in ("21H00001", "KAKENHI-PROJECT-21H00001"):
        assert len(kaken2rdf.query("project-outputs", graph.path, params={"project": name})) == 1
    assert kaken2rdf.validate(graph.path).violations == 0


def test_a_number_that_two_projects_claim_merges_nothing(build):
    graph = build(OLD, NEW, renumbered("23K00002"))
    assert graph.count("k:Project") == 3
    assert [warning.kind for warning in graph.report.warnings] == ["disputed-identifier"]
