"""Lists of identifiers as people save them: each is taken, or its line is named."""

import pytest

import kaken2rdf
from kaken2rdf.fetching.lists import DOIS, GRANTS, RESEARCHERS, read_list
from tests.support.running import CASES, cli
from tests.support.servers import scripted
from tests.support.services import Services

A1, A2, A3 = (f"10.5555/a{n}" for n in (1, 2, 3))
SICI = "10.5555/(SICI)1097-0258(1998)17:15<1661::AID-X9>3.0.CO;2-2"


@pytest.fixture
def read(tmp_path):
    def identifiers(text, kind=DOIS, encoding="utf-8"):
        (tmp_path / "list").write_bytes(text.encode(encoding))
        return read_list(str(tmp_path / "list"), kind)

    return identifiers


def test_the_cases():
    found = {p.name: read_list(str(p), DOIS) for p in (CASES / "doi-lists").iterdir()}
    assert found.pop("comma.csv") == ["10.5555/a,b", A1]
    assert list(found.values()) == [[A1, A2, A3]] * 8


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932", "utf-16", "euc_jp"])
@pytest.mark.parametrize(
    "text",
    [
        f"題\tDOI\r\n甲, 乙; 丙\t{A1}\r\n\t\r\n丁\tdoi:{A2}、https://doi.org/{A3}\r\n",
        f'sep=;\n#;題;DOI\n1;"a,b,c,d";{A1}\n2;x;"{A2}\n{A3}"\n',
        f"題,DOI,年\n甲\t乙,{A1},2020\n丙,{A2},2020\n丁,{A3},2020\n",
        f"# 2024年の分\n{A1}\r{A2}|{A3}\r",
        f'No,題,DOI,DOI登録日\n#1,"甲\n#乙",{A1},2021/04/01\n#N/A,a,{A2},\n3,b,{A3},\n',
        f"(1){A1} (2){A2}・{A3}",
        f"論文:{A1}および{A2}／{A3}",
        f"DOI一覧 2024\n\n著者,年,出典\n甲,2020,Smith (2020). doi: {A1}.\n乙,2021,{A2}; {A3}\n",
        f"１０．５５５５／ａ１　https://dx.doi.org/10.5555%2Fa2\n{A3}",
    ],
)
def test_every_doi_is_taken(read, text, encoding):
    assert read(text, encoding=encoding) == [A1, A2, A3]


def test_a_semicolon_inside_a_doi_divides_nothing(read):
    assert read(f"{SICI}\n") == [SICI.lower()]
    assert read("10.5555/0012-9658(2002)083[1:A]2.0.CO;2\n")[0].endswith(".co;2")
    assert read(f"DOI;Year\n{SICI};1998\n") == [SICI.lower()]


@pytest.mark.parametrize(
    ("text", "line"),
    [
        (f"{A1}\nnot one\n", 2),
        (f'題,DOI\n"二\n行",{A1}\n乙,10.5555 /a2\n', 4),
        (f"題,DOI\n甲,{A1}\n乙,1O.5555/a2\n", 3),
        (f"{A1} 10.5555/\n", 1),
        ("題,年\n甲,2020\n", 2),
    ],
)
def test_a_broken_one_is_an_error_on_its_line(read, text, line):
    with pytest.raises(kaken2rdf.InputError, match=f"line {line}: .* is not a DOI"):
        read(text)


@pytest.mark.parametrize(
    ("text", "line"), [(f"題,DOI\n甲,{A1}\n乙,\n", 3), (f"{A1},b\n", 1), (f"1O.5555/a2\n{A1}\n", 1)]
)
def test_what_is_passed_over_is_named(read, caplog, text, line):
    assert read(text) == [A1]
    assert f"line {line}:" in caplog.text


def test_researchers_come_from_their_column(read):
    sheet = (
        '研究者番号の一覧\n着任日,氏名,研究者番号\n20240401,甲,90000001\n20230401,乙,="00000002"\n'
    )
    assert read(sheet, RESEARCHERS) == ["90000001", "00000002"]
    assert read("90000001, 90000002 1000090000003", RESEARCHERS) == [f"9000000{n}" for n in "123"]
    with pytest.raises(kaken2rdf.InputError, match=r"line 3: '123456'.*leading zeros"):
        read("氏名,e-Rad\n甲,90000001\n乙,123456\n", RESEARCHERS)


@pytest.mark.parametrize(
    "sheet",
    [
        "氏名,研究者番号（8桁）,e-Rad機関コード\n甲,90000001,12601\n",
        "研究者番号一覧\n甲,90000001\n",
        "研究者番号\n甲,90000001\n",
        "研究者番号,e-Rad登録日,配分額\n90000001,20200401,15600000\n",
    ],
)
def test_a_like_heading_is_not_the_column(read, caplog, sheet):
    assert (read(sheet, RESEARCHERS), "line 2" in caplog.text) == (["90000001"], False)


def test_a_number_in_another_column_is_named(read, caplog):
    assert read("氏名,番号,分担者\n甲,90000001,90000002\n", RESEARCHERS) == ["90000001"]
    assert "line 2" in caplog.text


def test_record_ids(read):
    text = "https://kaken.nii.ac.jp/ja/grant/KAKENHI-PROJECT-1/ kakenhi-area-2\n"
    assert read(text, GRANTS) == ["KAKENHI-PROJECT-1", "KAKENHI-AREA-2"]
    with pytest.raises(kaken2rdf.InputError, match="use --award"):
        read("99K00001\n", GRANTS)


def test_a_workbook_is_told_apart(read):
    with pytest.raises(kaken2rdf.InputError, match="Save it as CSV"):
        read("PK\3\4")


def test_through_the_command_line(tmp_path):
    (tmp_path / "list.csv").write_text(f"Year,DOI\n2020,{A1} {A2}\n2021,\n")
    with scripted(Services()) as url:
        options = ["-o", tmp_path / "data", "--api-url", url, "--delay", 0]
        run = cli("fetch", "dois", f"{A3},{A1}", "--list", tmp_path / "list.csv", *options)
    assert (run.returncode, run.err.count("Not found"), "line 3" in run.err) == (0, 3, True)
