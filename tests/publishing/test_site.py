"""`export site`: every address resolves on a plain server, and nothing private is on it."""

import json
import os
import re
import tempfile
from pathlib import Path

import httpx
import lxml.etree
import pytest
import rdflib

import kaken2rdf
from kaken2rdf.publishing import site, site_pages
from kaken2rdf.publishing.addresses import Addresses
from tests.support.browser import chromium
from tests.support.builders import adoption, grants, member, product
from tests.support.graphs import Dump
from tests.support.running import cli, posix, program
from tests.support.servers import free_port, running
from tests.support.sites import crawl, embedded, static_server

BASE = "https://example.ac.jp/kaken/"
SDO, K = (
    rdflib.Namespace("https://schema.org/"),
    rdflib.Namespace("https://w3id.org/kaken2rdf/ontology#"),
)
PROJECT = "project/KAKENHI-PROJECT-99K00001/"


def export(graph, folder, base=BASE, institution="例示大学", **options):
    params = {"institution": institution}
    kaken2rdf.export("site", graph.path, folder, params=params, base_iri=base, **options)
    return folder


def check_site(folder, base):
    """Crawl from the start page, the sitemap and every IRI, and return all that was served."""
    graph = Dump(folder / "graph.ttl")
    assert kaken2rdf.validate(graph.path).violations == 0
    terms = {getattr(term, "value", "") for quad in graph.store for term in quad.triple}
    listed = lxml.etree.parse(folder / "sitemap.xml").xpath("//*[local-name() = 'loc']/text()")
    responses = crawl(base, [base, *listed, *(iri for iri in terms if iri.startswith(base))])
    assert [address for address, response in responses.items() if not response.is_success] == []
    assert not any("Directory listing" in response.text for response in responses.values())
    main = "?x a ?c FILTER (?c IN (k:Project, k:Researcher, k:Output, k:Institution))"
    assert len([address for address in listed if "/lists/" not in address]) == 4 + 2 * len(
        graph.find(main)
    )
    return "\n".join(response.text for response in responses.values())


@pytest.fixture(scope="module")
def served(example, tmp_path_factory):
    root = tmp_path_factory.mktemp("www")
    with static_server(root) as address:
        options = ["--institution", "例示大学", "--base-iri", f"{address}kaken/"]
        result = cli("export", "site", example.path, *options, "-o", root / "kaken")
        assert result.returncode == 0, result.err
        yield root / "kaken", f"{address}kaken/"


def test_the_examples_site_has_no_dead_link(served):
    assert "アマモ場" in check_site(*served)


def test_a_real_institutions_site_has_no_dead_link_and_no_private_value(everything_real, tmp_path):
    with static_server(tmp_path) as base:
        text = check_site(export(everything_real, tmp_path, base, "大阪大学"), base)
    whole = everything_real
    present = " ".join(whole.find("[] a k:Researcher ; schema:name|k:reading ?x"))
    other_names = whole.find("[] a k:Researcher ; schema:alternateName ?x")
    on_projects = " ".join(
        whole.find("[] k:participation/k:affiliation/k:department|k:leadDepartment ?x")
    )
    careers = whole.find("[] a k:Researcher ; k:affiliation/k:department ?x")
    private = {
        *(name for name in other_names if name.partition("@")[0] not in present),
        *(name for name in careers if name.partition("@")[0] not in on_projects),
        *whole.find("[] k:evidence ?x FILTER (CONTAINS(?x, '|'))"),
        *whole.find("[] k:textType k:text-progress ; schema:text ?x"),
    }
    titles = " ".join(whole.find("[] k:authorList|k:authorNames|k:venue ?x")).lower()
    values = {value.partition("@")[0] for value in private}
    values = {value for value in values if len(value) > 5 and value.lower() not in titles}
    assert len(values) > 100
    assert [value for value in values if value in text] == []


def test_rdflib_walks_from_a_project_to_its_leader_and_outputs(served):
    base = served[1]
    page = rdflib.Graph().parse(base + PROJECT, format="json-ld")
    project = page.value(None, SDO.mainEntityOfPage, rdflib.URIRef(base + PROJECT))
    leader = page.value(project, K.leadInvestigator)
    of_leader = rdflib.Graph().parse(page.value(leader, SDO.mainEntityOfPage), format="json-ld")
    assert str(of_leader.value(leader, K.eradNumber)) == "90000001"
    outputs = list(page.subjects(SDO.funding, project))
    assert rdflib.URIRef("https://doi.org/10.5555/example.001") in outputs
    for output in outputs:
        address = page.value(output, SDO.mainEntityOfPage) or output
        assert (output, K.outputKind, None) in rdflib.Graph().parse(address, format="json-ld")


def test_a_pages_json_ld_and_turtle_say_the_same_as_the_dump(served):
    folder = served[0] / PROJECT
    data = json.dumps(embedded((folder / "index.en.html").read_bytes()))
    in_page = set(rdflib.Graph().parse(data=data, format="json-ld"))
    assert in_page == set(rdflib.Graph().parse(folder / "index.ttl"))
    assert in_page < set(rdflib.Graph().parse(served[0] / "graph.ttl"))


@pytest.mark.parametrize(
    "steps",
    [
        ["a%2Fb", "a%5Cb", "a%3Ab", "a%252Fb"],
        ["Moss", "moss", "MOSS"],
        ["%E3%81%8C", "%E3%81%8B%E3%82%99"],
        ["con", "NUL.txt", "index.html", "%2E%2E", "dot.", "x" * 300],
    ],
)
def test_folders_are_distinct_and_safe_on_windows(steps):
    described = [(f"{BASE}field/{step}", []) for step in steps]
    moved = [iri for iri, _ in Addresses(BASE).adapt(iter(described * 2))]
    assert moved[: len(steps)] == moved[len(steps) :]
    names = [iri.removeprefix(f"{BASE}field/") for iri in moved[: len(steps)]]
    assert len({name.lower() for name in names}) == len(steps)
    changed = [name for name, step in zip(names, steps, strict=True) if name != step]
    assert len(changed) >= len(steps) - (steps[0] in ("Moss", "%E3%81%8C"))
    assert all(re.fullmatch("[a-z0-9-]{10,41}", name) for name in changed)


def test_hostile_text_stays_text_and_long_lists_have_pages(build, tmp_path, monkeypatch):
    monkeypatch.setattr(site_pages, "_ON_A_LIST", 2)
    evil = "a/b &lt;/script&gt;&lt;x&gt; {{ 7*7 }} {0}"
    records = [
        adoption(n, 2020, title=evil, category=evil, department=evil, products=[product(n, evil)])
        for n in range(1, 6)
    ]
    records.append(adoption(6, 2021, status="a/b:c"))
    other = adoption(9, 2020, members=[member(evil, sequence=2)])
    with static_server(tmp_path / "site") as base:
        export(build(grants(*records, other)), tmp_path / "site", base, lang="en")
        check_site(tmp_path / "site", base)
    last = (tmp_path / "site/lists/year/2020/3/index.ja.html").read_text(encoding="utf-8")
    assert 'href="../../../../lists/year/2020/2/index.ja.html"' in last
    page = (tmp_path / "site/project/KAKENHI-PROJECT-1/index.html").read_bytes()
    assert (b"<x>" in page, "{{ 7*7 }}" in str(embedded(page))) == (False, True)


def test_a_large_sitemap_is_split(tmp_path, monkeypatch):
    monkeypatch.setattr(site, "MOST_IN_A_SITEMAP", 2)
    site.write_sitemaps(tmp_path, BASE, [f"{BASE}{n}&/" for n in range(3)])
    assert [
        lxml.etree.parse(tmp_path / name).xpath("//*[local-name() = 'loc']/text()")
        for name in ("sitemap.xml", "sitemap-2.xml")
    ] == [[f"{BASE}sitemap-1.xml", f"{BASE}sitemap-2.xml"], [f"{BASE}2&/"]]


def test_a_second_export_replaces_the_site_and_keeps_the_users_own_files(build, tmp_path):
    graph = build(adoption(1, 2020, members=[member("天野 蓮", "90000002", sequence=2)]))
    folder = export(graph, tmp_path / "site")
    assert (folder / "researcher/90000002/index.html").exists()
    (folder / "CNAME").write_text("example.ac.jp")
    (tmp_path / "no.txt").write_text("90000002")
    export(graph, folder, withhold=tmp_path / "no.txt")
    files = {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
    assert not any("90000002" in str(path) or "天野".encode() in files[path] for path in files)
    assert folder / "CNAME" in files
    with pytest.raises(kaken2rdf.UsageError, match="No project"):
        export(graph, folder, institution="他大学")
    assert {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()} == files


def test_a_folder_that_no_export_made_is_refused(example, tmp_path):
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(kaken2rdf.UsageError, match="not a site that kaken2rdf made"):
        export(example, tmp_path)
    for options in ({"institution": "存在しない"}, {"base": None}, {"base": "urn:a:"}):
        with pytest.raises(kaken2rdf.UsageError):
            export(example, tmp_path / "new", **options)
    assert [path.name for path in tmp_path.iterdir()] == ["index.html"]


def nginx(root, port):
    temporary = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    (root / "main.conf").write_text(
        f"daemon off; pid {root}/pid; events {{}} http {{ access_log off; "
        + "".join(f"{name}_temp_path {root}/{name}; " for name in temporary)
        + f"server {{ listen 127.0.0.1:{port}; root {root}; include {root}/kaken/nginx.conf; }} }}"
    )
    return [program("nginx"), "-c", root / "main.conf", "-e", root / "log"]


def apache(root, port):
    modules = ("mpm_event", "authz_core", "dir", "mime", "headers", "rewrite")
    (root / "main.conf").write_text(
        "".join(f"LoadModule {m}_module /usr/lib/apache2/modules/mod_{m}.so\n" for m in modules)
        + f"Listen 127.0.0.1:{port}\nServerName 127.0.0.1\nDocumentRoot {root}\n"
        + f"PidFile {root}/pid\nErrorLog {root}/log\nTypesConfig /dev/null\n"
        + ("User nobody\nGroup nogroup\n" if os.getuid() == 0 else "")
        + f"AddType text/html .html\n<Directory {root}>\nAllowOverride FileInfo\n</Directory>\n"
    )
    return [program("apache2"), "-f", root / "main.conf", "-DFOREGROUND"]


@posix
@pytest.mark.outside
@pytest.mark.parametrize("server", [nginx, apache])
def test_the_rules_for_a_server_negotiate(build, server):
    port = free_port()
    base = f"http://127.0.0.1:{port}/kaken/"
    # Their workers give up root, and cannot enter pytest's own folders.
    with tempfile.TemporaryDirectory() as name:
        Path(name).chmod(0o755)
        source = build(adoption(1, 2020, status="例示 中"))  # An unknown code gets an IRI of ours.
        graph = Dump(export(source, Path(name, "kaken"), base) / "graph.ttl")
        escaped = min(iri[1:-1] for iri in graph.find("?x a []") if "%" in iri)
        with running(server(Path(name), port), port, start_new_session=True):
            for iri in (f"{base}dataset", escaped):
                page, data = (
                    httpx.get(iri, headers={"Accept": accept}, follow_redirects=True)
                    for accept in ("text/html,*/*;q=0.8", "text/turtle")
                )
                assert page.headers["content-type"] == "text/html; charset=utf-8"
                assert data.headers["content-type"] == "text/turtle; charset=utf-8"
                assert data.headers["vary"] == "Accept"
                assert (rdflib.URIRef(iri), None, None) in rdflib.Graph().parse(iri)


@pytest.mark.outside
def test_the_pages_fit_a_phone_and_keep_their_language(served):
    with chromium(served[1]) as page:
        page.set_viewport_size({"width": 360, "height": 700})
        page.goto("")
        steps = ["nav a[lang]", "#years a >> nth=-1", "td.title a", "#members a", "#identifiers a"]
        for selector in steps:
            page.locator(selector).first.click()
            page.wait_for_load_state()
            assert page.get_attribute("html", "lang") == "en"
            assert page.evaluate("document.documentElement.scrollWidth") <= 360
