"""lxml is the one XML parser, and its elements are what the file says."""

import re
from xml.etree import ElementTree

import pytest

import kaken2rdf
from kaken2rdf.mapping.elements import parse_element
from kaken2rdf.mapping.outline import outline
from kaken2rdf.reading.records import Record
from tests.support.running import ROOT


def parsed(text):
    record = Record("grant-xml", "in.xml", 10, text.encode())
    return parse_element(record, record.data, outline("a @b\n  c @b"), print)[0]


def test_no_other_parser_is_imported():
    other = re.compile(r"^\s*(?:from|import) (?:xml\.(?!sax\.saxutils)|pyexpat)", re.MULTILINE)
    modules = list(ROOT.glob("kaken2rdf/**/*.py"))
    assert modules
    assert [path for path in modules if other.search(path.read_text(encoding="utf-8"))] == []


@pytest.mark.parametrize(
    "written", ["x&amp;y", "&#38;&#x26;", "&amp;#38;", "&lt;&amp;&gt;", "&amp;>", "&quot;&#10;"]
)
def test_references_in_attributes_and_text(written):
    text = f'<a b="{written}"><c b="{written}">{written}</c><c/></a>'
    ours, theirs = parsed(text), ElementTree.fromstring(text)
    assert (ours.attrib, ours.first["c"].attrib) == (theirs.attrib, theirs[0].attrib)
    assert ours.findtext("c") == theirs[0].text
    # The IRIs of things without an id are digests of this spelling.
    assert ours.as_xml() == ElementTree.tostring(theirs, encoding="unicode")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("<c></d>", "mismatched tag"),
        ("<c>&nbsp;</c>", "undefined entity"),
        ('<c b="1" b="2"/>', "duplicate attribute"),
        ("<x:c/>", "unbound prefix"),
    ],
)
def test_a_fault_is_named_with_its_line_in_the_file(fault, cause):
    with pytest.raises(kaken2rdf.InputError, match=cause) as error:
        parsed(f"<a>\n\n{fault}</a>")
    assert error.value.line == 12
