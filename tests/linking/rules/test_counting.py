"""The years, hosts, predecessors and names by which offices count."""

import pytest

from tests.support.builders import adoption, element, grant, period, yearly
from tests.support.graphs import institution


def host(code, years=None):
    return element("institution", f"第{code}大学", niiCode=code, participate=years)


def recorded(**hosts):
    """`y2021=1` is a grant year's own record, which names the host 1."""
    years = (
        element("grant", host(code), id=key, fiscalYear=key[1:]) for key, code in hosts.items()
    )
    return element("grantList", "".join(years))


def stopped(code, year=None):
    return element("projectStatus", statusCode=code, fiscalYear=year)


@pytest.mark.parametrize(
    ("summary", "body", "years"),
    [
        (period(2020, 2022), "", [2020, 2021, 2022]),
        (period(2020, None), "", [2020]),
        (period(2020, None) + stopped("granted", 2021), "", [2020, 2021]),
        (period(2020, 2021), yearly({2019: 1, 2022: 1}), [2019, 2020, 2021, 2022]),
        (period(2020, 2023) + stopped("discontinued", 2021), yearly({2022: 1}), [2020, 2021]),
        (period(2020, 2023) + stopped("ceased", 2019), "", [2020]),
        (period(2020, 2023) + stopped("discontinued"), yearly({2021: 1}), [2020, 2021]),
        (period(2020, 2023) + stopped("declined", 2020), yearly({2020: 1}), []),
        ("", yearly({2020: 1}), []),
    ],
)
def test_funded_years(build, summary, body, years):
    graph = build(grant(1, summary=summary, body=body))
    assert sorted(map(int, graph.find("[] k:fundedYear ?x"))) == years


@pytest.mark.parametrize(
    ("listed", "body", "hosts"),
    [
        (host(2, "2022-2023") + host(1, "2020-2021"), "", "1122"),
        (host(2, "2021-2023") + host(1, "2020-2021"), "", "1222"),
        (host(2, "2021-2023") + host(1, "2020-2021"), recorded(y2021=1), "1122"),
        (host(1, "2020,2023") + host(2, "2021-2022"), "", "1221"),
        (host(2, "2023") + host(1, "2020"), "", "1112"),
        (host(2) + host(1), "", "1222"),
        (host(2) + host(1), recorded(y2020=1, y2021=1), "1122"),
        (host(2, "2020-2023") + host(1, "2019"), recorded(y2019=1), "2222"),
    ],
)
def test_each_year_has_one_host(build, listed, body, hosts):
    graph = build(grant(1, summary=listed + period(2020, 2023), body=body))
    (first,) = graph.find("[] k:startInstitution ?x")
    moved = "[] k:transfer [ k:activeYear {} ; k:hostInstitution ?x ]"
    found = [graph.find(moved.format(year)) or [first] for year in range(2020, 2024)]
    assert found == [[institution(code)] for code in hosts]


def test_predecessors_by_renaming_and_merger_but_not_by_division(build):
    def changed(code, change, *others):
        named = "".join(element("institution", nii_code=one) for one in others)
        return element("institution", element(change, named), nii_code=code)

    changes = changed(2, "succeeded_from", 1) + changed(4, "merged_from", 2, 3, 8)
    master = element("difference_list", changes + changed(5, "divided_into", 4, 6))
    graph = build(
        element("institution_table_list", master), *(grant(n, summary=host(n)) for n in (1, 3, 5))
    )
    assert sorted(graph.rows("?a ?b", "?a k:predecessor ?b")) == [
        (institution(later), institution(earlier)) for later, earlier in ((2, 1), (4, 1), (4, 3))
    ]


def test_only_namesakes_get_a_distinct_name(build):
    def won(number, japanese, english):
        ours, theirs = (element("category", name, niiCode=number) for name in (japanese, english))
        return grant(number, summary=ours, english=theirs)

    graph = build(won(1, "萌芽的研究", "Seed"), won(2, "萌芽研究", "Seed"), won(3, "一般", "Core"))
    assert sorted(graph.find("[] k:distinctName ?x")) == [
        "Seed (萌芽的研究)@en",
        "Seed (萌芽研究)@en",
    ]


def test_the_latest_department_is_spelled_as_its_host_spells_it(build):
    spellings = ["大学院理学研究科", "理学研究科", "理学研究科"]
    graph = build(*(adoption(n, 2020, department=name) for n, name in enumerate(spellings)))
    assert set(graph.find("[] k:leadDepartmentGroup ?x")) == {"理学研究科@ja"}
