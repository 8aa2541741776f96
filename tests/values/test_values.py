"""Normalisers are idempotent and never raise."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kaken2rdf.values import dates, identifiers, markup, names, text
from kaken2rdf.values.author_lists import split_authors
from kaken2rdf.values.awards import award_numbers

PIECES = st.lists(
    st.sampled_from(
        [
            "10.5555/",
            "https://",
            "doi.org/",
            "example.org",
            "0000-",
            "2020",
            "-",
            ".",
            "(",
            ")",
            "%",
            "%2F",
            " ",
            "ッ",
            "ー",
            "\u200b",
            "/",
            "ャ",
            "年",
            "１",
            "²",
            "٣",
        ]
    )
    | st.text(max_size=3),
    max_size=8,
).map("".join)
NORMALISERS = [
    text.clean, text.token, identifiers.doi, identifiers.orcid, identifiers.erad_number, identifiers.issn, identifiers.isbn,
    identifiers.researchmap_id, identifiers.web_address, dates.partial_date, dates.timestamp,
]  # fmt: skip


@pytest.mark.parametrize("normalise", NORMALISERS)
@given(PIECES)
def test_idempotent(normalise, raw):
    once = normalise(raw)
    assert once is None or normalise(once) == once


@given(PIECES)
def test_keys_and_numbers_come_only_from_the_text(raw):
    assert all(number in text.token(raw).upper() for number in award_numbers(raw, "JSPS"))
    keys = [*names.member_keys(raw), *map(names.author_key, split_authors(raw))]
    assert not any("\t" in key or "\n" in key for key in keys)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        (
            "DOI 10.1002/(SICI)1097-4636(199823)43:3<338::AID-JBM16>3.0.CO;2-B",
            "10.1002/(sici)1097-4636(199823)43:3<338::aid-jbm16>3.0.co;2-b",
        ),
        ("(http://dx.doi.org/10.5555%2FA1).", "10.5555/a1"),
        ("10.5555/a1（印刷中）", "10.5555/a1"),
        ("10.5555/a1, 10.5555/b2", "10.5555/a1"),
        ("10.1016/j. foodpol.2023.102547", None),
        ("10.1038/s41598 -020-11111-1", None),
        ("10.1016/j.bbrc.2021. 03. 151", None),
        ("10.1016/j.jbc .2021.1", None),
        ("10.1007/s10853 016 0001", None),
        ("10.1038/s41598ー020ー1234", "10.1038/s41598-020-1234"),
        ("10.5555/a1\u200b", "10.5555/a1"),
        ("10.5555/a1(in press)", "10.5555/a1"),
        ("10.5555/a1. Epub 2020 Jan 1", "10.5555/a1"),
        ("10.5555/a1.epub", "10.5555/a1.epub"),
        ("https://doi.org/10.5555/a1/?utm=1", "10.5555/a1"),
        ("10.5555/a1 10.5555/b2", "10.5555/a1"),
        ("10.1016/", None),
        ("なし", None),
    ],
)
def test_doi_spellings(typed, expected):
    assert identifiers.doi(typed) == expected


@pytest.mark.parametrize(
    ("kana", "romaji"),
    [
        ("シンバ ジュンイチ", "Jun-ichi Shimba"),
        ("ハットリ キョウコ", "Kyoko HATTORI"),
        ("ツヅキ チエ", "Tie Tuzuki"),
        ("サトウ ショウ", "Satoh Sho"),
    ],
)
def test_readings_match_their_romanisations(kana, romaji):
    assert names.author_key(romaji) in names.member_keys(kana)


@pytest.mark.parametrize(
    ("statement", "funder"),
    [
        ("26330145 from JSPS and 13414779 from JST", ""),
        ("KAKENHI 26330145 and grant 13414779 from JST CREST", ""),
        ("KAKENHI 26330145, 13414779 by the Japan Science and Technology Agency", ""),
        ("JSPS KAKENHI 26330145; Swedish Research Council 20140123", ""),
        ("26330145 CREST 13414779", "JSPS"),
    ],
)
def test_a_number_belongs_to_the_funder_named_with_it(statement, funder):
    assert award_numbers(statement, funder) == ["26330145"]


@pytest.mark.parametrize(
    "typed",
    [
        "山田太郎 森一郎",
        "佐藤 一郎 山田太郎",
        "佐藤一郎．山田太郎",
        "山田太郎編著, 佐藤一郎",
        "山田太郎ほか編",
        "山田太郎ら",
    ],
)
def test_japanese_author_lists(typed):
    assert "山田太郎" in split_authors(typed)


@pytest.mark.parametrize("filler", ["none", "0000000000", "..", "N.A."])
def test_a_filler_is_no_researchmap_id(filler):
    assert identifiers.researchmap_id(filler) is None


@pytest.mark.parametrize(
    ("typed", "sign"),
    [(r"\_", "_"), (r"{\_}", "_"), (r"\\_", "_"), (r"$\_$", "_"), (r"\textunderscore ", "_"),
     (r"{\textless}", "<"), (r"\textless{}", "<"), ("$<$", "<"), (r"\#", "#")],
)  # fmt: skip
def test_latex_escapes_in_a_doi(typed, sign):
    assert identifiers.doi(f"doi = {{10.5555/a1{typed}12}}") == f"10.5555/a1{sign}12"


@pytest.mark.parametrize(
    ("marked", "plain"),
    [
        ("moss: an<scp>R</scp>package", "moss: an R package"),
        ("<scp>J</scp>apanese walls in<scp>J</scp>apan", "Japanese walls in Japan"),
        ("Loss of<scp>DNA</scp>methylation", "Loss of DNA methylation"),
        ("m<scp>RNA</scp> and micro<scp>RNA</scp>s", "mRNA and microRNAs"),
        ("<scp>N</scp>ew<scp>Z</scp>ealand <scp>N</scp>a<scp>C</scp>l", "New Zealand NaCl"),
        ("<scp>ATP</scp>ase and <scp>d</scp>-glucose", "ATPase and d-glucose"),
    ],
)
def test_spaces_lost_around_small_capitals(marked, plain):
    assert markup.without_markup(markup.with_lost_spaces(marked)) == plain
