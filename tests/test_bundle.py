"""What the zip for Windows is made of. `python dev.py wine` checks the zip itself."""

import re

from lxml import html

from tests.support.running import ROOT
from tools import bundle


def test_requirements_are_judged_for_windows_and_not_for_this_machine():
    wanted = [
        "Colorama>=0.4; platform_system == 'Windows'",
        "uvloop; sys_platform != 'win32'",
        "backports.zstd; python_version < '3.14'",
        "pytest; extra == 'test'",
    ]
    assert bundle.for_windows(wanted) == {
        "colorama": "Colorama>=0.4",
        "backports-zstd": "backports.zstd",
    }


def test_the_launchers_japanese_holds_no_operator_in_any_code_page():
    [line] = (line for line in bundle.LAUNCHER.splitlines() if not line.isascii())
    assert not re.search(rb"[|&<>^%]", line.encode("cp932"))


def test_each_guide_stands_alone_with_its_pictures():
    for page in bundle.GUIDES.values():
        guide = html.fromstring(bundle.guide_as_html(ROOT / page))
        addresses = guide.xpath("//@href | //@src")
        assert all(address.startswith(("https://", "data:image/png")) for address in addresses)
        assert len(guide.xpath("//img")) == (ROOT / page).read_text(encoding="utf-8").count("![")


def test_the_offices_guide_has_no_developers_words():
    text = (ROOT / "docs/app.ja.md").read_text(encoding="utf-8").replace("kaken2rdf", "")
    assert re.findall("(?i)repository|リポジトリ|clone|クローン|pip|rdf|sparql", text) == []
