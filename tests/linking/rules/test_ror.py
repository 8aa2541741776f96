"""Probable ROR ids."""

import json

from tests.support.builders import (
    element,
    grant,
    period,
    ror,
)
from tests.support.graphs import institution


def test_ror_needs_one_japanese_record_of_that_name(build):
    names = ["甲大学", "乙大学", "丙大学"]
    hosts = "".join(
        element("institution", name, niiCode=f"000000{n}", sequence=n)
        for n, name in enumerate(names, 1)
    )
    dump_of_ror = [
        ror("0aaaaaa01", "国立大学法人甲大学"),
        ror("0aaaaaa02", "乙大学"),
        ror("0aaaaaa03", "学校法人乙大学"),
        ror("0aaaaaa04", "丙大学", country="TW"),
    ]
    graph = build(grant(1, summary=hosts + period(2020, 2021)), json.dumps(dump_of_ror))
    assert graph.rows("?s ?r", "?s k:probableRor ?r") == [
        (institution("0000001"), "<https://ror.org/0aaaaaa01>")
    ]
    assert b"0aaaaaa02" not in graph.bytes
