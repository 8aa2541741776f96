"""Dropped files are recognised, or refused with a reason. None is ever deleted."""

import csv
import gzip
import io
import lzma
import zipfile

import pytest

import kaken2rdf
from kaken2rdf.application.inspection import inspect_upload
from kaken2rdf.graph.opened import OpenedGraph
from kaken2rdf.graph.tables.build import FOR_PAGES
from kaken2rdf.office.conditions import Conditions
from kaken2rdf.querying.engines import Engines
from kaken2rdf.updating.settings import Settings
from tests.support.builders import adoption, grants
from tests.support.offices import drop
from tests.support.reviews import as_csv
from tests.support.running import CASES, EXAMPLES

GRANTS = grants(adoption(1, 2019, host="甲大学"), adoption(2, 2022, host="甲大学"))
STAFF = "氏名,部局,研究者番号\n山田 花子,理学部,90000001\n無双 一,理学部,90000055\n"


def zipped(**members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", "."), text)
    return content.getvalue()


def test_an_empty_folder_says_how_to_download_and_offers_the_examples(visitor):
    page = visitor.home()
    assert page.xpath("//details[@open]//a/@href") == ["https://kaken.nii.ac.jp/en/"]
    assert (visitor.text("choices"), "invented examples" in visitor.text("try")) == (None, True)
    assert visitor.get("/projects").url.path == "/app"
    assert "ファイルを入れる" in visitor.get("/app", headers={"Accept-Language": "ja"}).text


@pytest.mark.parametrize(
    "content", [GRANTS, gzip.compress(GRANTS.encode()), zipped(a_xml=GRANTS, README_txt="hello")]
)
def test_a_download_is_listed_with_its_records_and_years(visitor, content):
    visitor.drop("<b>結果", content)
    assert visitor.rows() == [["_b_結果", "KAKEN grant XML甲大学", "2 record(s)", "FY2019–2022"]]


def test_every_example_is_recognised(visitor):
    files = [path for path in EXAMPLES.iterdir() if path.suffix != ".md"]
    assert {visitor.drop(path.name, path.read_bytes()).status_code for path in files} == {200}
    assert len(visitor.rows()) == len(files)


@pytest.mark.parametrize(
    ("name", "content", "reason"),
    [
        ("a.xml", GRANTS[:-200], "途中で終わっています"),
        ("a.xml", "<html><title>KAKEN</title></html>", "HTMLのページ"),
        ("a.xml", "", "ファイルが空"),
        ("a.xml", grants(), "レコードがありません"),
        ("a.pdf", b"%PDF-1.4\xff", "KAKENのデータでも教員名簿でもない"),
        ("a.csv", "氏名,部局\n山田,理学部\n", "「研究者番号」の見出しが必要"),
        ("a.csv", (CASES / "sheets/continuation-row.csv").read_bytes(), "3行目"),
        ("a.zip", zipped(a_xml=GRANTS, staff_csv=STAFF), "教員名簿があります"),
        ("a.zip", zipped(a_xml=GRANTS, b_xml=GRANTS[:-200]), "b.xml："),
        ("a.zip", zipped(README_txt="hello"), "KAKENのデータでも"),
    ],
    ids=range(10),
)
def test_a_wrong_file_is_not_added_and_the_page_says_why(visitor, folder, name, content, reason):
    assert visitor.drop(name, content).status_code == 400
    shown = visitor.text("files", lang="ja")
    assert (reason in shown, "--" in shown, str(folder) in shown) == (True, False, False)
    assert list((folder / "data").iterdir()) == []
    visitor.post("/app/take-out", data={"refused": name})
    assert visitor.rows("refused") == []


def test_the_same_file_is_not_added_twice(visitor):
    visitor.drop("a.xml", GRANTS)
    assert "here already, as a.xml" in visitor.drop("b.xml", GRANTS).json()["problem"]


@pytest.mark.parametrize("name", ["staff.csv", "staff-like-an-export.csv"])
def test_a_staff_list_is_kept_out_of_data_and_replaces_the_earlier_one(visitor, folder, name):
    visitor.drop("名簿.csv", STAFF.encode("cp932"))
    assert visitor.rows() == [
        ["名簿.csv", "Staff listUsed only to count who holds a grant", "2 people", ""]
    ]
    later = (CASES / "office" / name).read_bytes()
    visitor.drop("名簿.csv", later)
    assert "replaces 名簿.csv" in visitor.text("notice")
    assert list((folder / "data").iterdir()) == []
    assert Settings(folder).options.path_of("staff").read_bytes() == later
    visitor.post("/app/take-out", data={"staff": ""})
    assert Settings(folder).options.staff == ""
    kept = {path.name: path.read_bytes() for path in (folder / "removed").iterdir()}
    assert kept == {"名簿.csv": STAFF.encode("cp932"), "名簿 (2).csv": later}


def test_a_staff_list_from_elsewhere_is_only_forgotten(visitor, folder, tmp_path):
    (tmp_path / "staff.csv").write_text(STAFF, encoding="utf-8")
    (folder / "kaken2rdf.toml").write_text(f"staff = '{tmp_path / 'staff.csv'}'", encoding="utf-8")
    visitor.post("/app/take-out", data={"staff": ""})
    assert (visitor.rows(), (tmp_path / "staff.csv").exists()) == ([], True)


def test_files_that_were_put_in_by_hand_are_listed_and_can_be_taken_out(visitor, folder):
    for name, text in {"a.xml": GRANTS[:-200], "s.csv": STAFF, "Thumbs.db": "x"}.items():
        drop(folder, name, text)
    (cut_off, problem), (staff, advice) = visitor.rows()
    assert (cut_off, "ends too early" in problem) == ("a.xml", True)
    assert (staff, "drop it here again" in advice) == ("s.csv", True)
    assert "removed" in visitor.post("/app/take-out", data={"name": "a.xml"}).text
    assert (folder / "removed/a.xml").read_text(encoding="utf-8") == GRANTS[:-200]
    assert len(visitor.rows()) == 1


@pytest.mark.real_files
def test_the_names_that_are_offered_from_real_files_are_found_in_their_graph(shared, tmp_path):
    files = [shared / "data/kaken/grant-19KK0341.xml", tmp_path / "grants.csv"]
    with lzma.open(shared / "samples/kaken-grants-2021.csv.xz", "rt", encoding="utf-8-sig") as text:
        header, *rows = csv.reader(text)
    host, category = header.index("研究機関"), header.index("研究種目")
    by_host, by_category = ({row[at]: row for row in rows} for at in (host, category))
    files[1].write_bytes(as_csv([header, *by_host.values(), *by_category.values()]))
    xml, table = map(inspect_upload, files)
    assert (xml.years, table.years, len(table.hosts) > 1000) == ({2021}, {2021}, True)
    kaken2rdf.convert([*files, shared / "data/masters"], tmp_path / "graph.nt", used_only=True)
    params = {"institution": xml.hosts + table.hosts, "exclude": xml.categories + table.categories}
    with OpenedGraph(tmp_path / "graph.nt") as graph:
        given = {name: list(values) for name, values in params.items()}
        conditions = Conditions(Engines(graph), given, "en")
        conditions.engine.prepare([], FOR_PAGES)
        # The masters spell one name with a space, and the error suggests that spelling.
        [mistake] = conditions.mistakes()
        assert "Did you mean 大阪府警察本部刑事部 科学捜査研究所" in mistake
