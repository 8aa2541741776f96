"""Mentions of institutions, by code, name and year."""

import pytest

from tests.support.builders import (
    element,
    grant,
    institution_master,
    member_row,
)
from tests.support.graphs import institution, person

REUSED = institution_master(
    ("0000001", "12345", "旧大学", 1979, 2003), ("0000002", "12345", "新大学", 2005, None)
)


def employed(number, name, year, code="12345"):
    post = element("institution", name, mextCode=code)
    return grant(
        number, rows=[member_row("M", "山田 花子", "10000001", post=post, fiscalYear=year)]
    )


@pytest.mark.many_cases
@pytest.mark.parametrize(
    ("name", "year", "code", "expected"),
    [
        ("", 1990, "12345", "0000001"),
        ("", 2010, "12345", "0000002"),
        ("旧大学", 2010, "12345", "0000001"),
        ("新大学", None, None, "0000002"),
        ("", None, "12345", "mext/12345"),
        ("", 2004, "12345", "mext/12345"),
        ("新大学", 2010, "54321", "mext/54321"),
    ],
)
def test_a_reused_mext_code(build, name, year, code, expected):
    assert build(REUSED, employed(1, name, year, code)).find("?s k:affiliatedWith ?x") == [
        institution(expected)
    ]


def test_without_the_master_another_name_is_another_body(build):
    host = element(
        "grantList",
        element(
            "grant", element("institution", "新大学", niiCode="0000002", mextCode="12345"), id="G"
        ),
    )
    graph = build(
        grant(1, body=host),
        employed(2, "旧大学", 1990),
        employed(3, "旧大学", 1991, None),
        employed(4, "新大学", 2010),
    )
    assert graph.find("?s k:affiliatedWith ?x") == [
        institution("0000002"),
        *[institution("mext/12345")] * 2,
    ]


def test_a_renamed_institution_is_its_own_node(example):
    assert example.get(institution(9990003), "k:succeededBy") == [institution(9990004)]
    assert example.find(
        f"{person(90000001)} k:affiliation [ k:untilFiscalYear 2014 ; k:affiliatedWith ?x ]"
    ) == [institution(9990003)]
