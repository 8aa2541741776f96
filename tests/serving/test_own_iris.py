"""`serve` answers at the graph's own IRIs, and lets a portal call its endpoint on request."""

import json

import pytest
import rdflib

from tests.support.builders import adoption, product
from tests.support.running import cli
from tests.support.servers import serving, site_of
from tests.support.sites import embedded

BASE = "https://example.ac.jp/kaken/"
RECORD = adoption(1, 2020, status="a/b 例示", products=[product(1, doi="10.5555/a"), product(2)])


def test_every_iri_of_ours_answers_at_its_path(build):
    graph = build(RECORD, base_iri=BASE)
    own = {iri[1:-1] for iri in graph.find("?x a []") if iri.startswith(f"<{BASE}")}
    assert any("%2F" in iri for iri in own)
    with site_of(graph.path) as client:
        for iri in own:
            path = iri.removeprefix("https://example.ac.jp")
            data = client.get(path, headers={"Accept": "text/turtle"})
            stated = set(rdflib.Graph().parse(data=data.text))
            assert {str(subject) for subject, _, _ in stated} == {iri}
            in_page = json.dumps(embedded(client.get(path.removeprefix("/kaken")).content))
            assert set(rdflib.Graph().parse(data=in_page, format="json-ld")) == stated
        moved = client.get("/kaken/output/1")
        assert (moved.status_code, "10.5555" in moved.headers["location"]) == (302, True)
        assert client.get("/kaken/output/3").status_code == 404


@pytest.mark.parametrize("options", [[], ["--cors", "https://Portal.example.ac.jp:443/"]])
def test_only_a_named_origin_may_call_the_endpoint(build, options):
    portal, allowed = "https://portal.example.ac.jp", "access-control-allow-origin"
    expected = portal if options else None
    with serving(build(RECORD).path, *options) as client:
        for path, origin, answer in [
            ("/sparql?query=ASK{}", portal, expected),
            ("/sparql?query=ASK{}", "https://other.example", None),
            ("/projects", portal, None),
        ]:
            assert client.get(path, headers={"Origin": origin}).headers.get(allowed) == answer
        asking = {"Access-Control-Request-Method": "POST", "Origin": portal}
        asking["Access-Control-Request-Headers"] = "content-type"
        assert client.options("/sparql", headers=asking).headers.get(allowed) == expected


def test_an_address_with_a_path_is_no_origin(example):
    result = cli("serve", example.path, "--cors", "https://example.ac.jp/portal")
    assert (result.returncode, "is not an origin" in result.err) == (2, True)
