"""The steps of "Add a question" in docs/architecture.md, followed in a copy of the project."""

import re
import shutil
import subprocess
import sys
from textwrap import dedent

import pytest

from tests.support.running import ROOT
from tests.support.servers import serving

JAPANESE = """
msgid "How many projects began in each year?"
msgstr "各年度に何件の課題が始まったか"

msgid "Declined projects and research areas are left out."
msgstr "辞退した課題と領域は含みません。"
"""


@pytest.mark.slow
def test_it_appears_everywhere_in_both_languages(example, tmp_path, monkeypatch):
    for name in [
        "kaken2rdf",
        "ontology",
        "queries",
        "questions",
        "shapes",
        "tools",
        "translations",
    ]:
        shutil.copytree(ROOT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    declaration = dedent(re.search(r"(?s)```toml\n(.*?) *```", page)[1])
    (tmp_path / "questions/starts.toml").write_text(declaration, encoding="utf-8")
    with (tmp_path / "translations/ja.po").open("a", encoding="utf-8") as catalogue:
        catalogue.write(JAPANESE)

    def python(*arguments):
        command = [sys.executable, "-X", "utf8", *arguments]
        return subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout

    python("-m", "tools.generate")
    assert "各年度に何件" in python("-m", "kaken2rdf", "query", "--list", "--lang", "ja")
    asked = ("-m", "kaken2rdf", "query", "starts", example.path, "-p", "from=R4", "-p", "to=2022")
    for engine in ("tables", "sparql"):
        assert python(*asked, "--engine", engine).split()[-2:] == [
            "2022",
            "1",
        ]  # Of two, one was declined.
    assert python(*asked, "--lang", "ja").startswith("開始年度")
    script = "import kaken2rdf, sys; print(kaken2rdf.query('starts', sys.argv[1]).variables)"
    assert python("-c", script, example.path) == "['year', 'projects']\n"
    with serving(example.path) as site:
        assert "How many projects began" in site.get("/queries").text
        form = site.get("/queries/starts?run=&from=2022&to=2022&lang=ja").text
        assert ("各年度に何件" in form, ">1</td>" in form) == (True, True)
