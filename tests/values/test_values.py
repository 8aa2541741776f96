"""Normalisers are idempotent and never raise."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from kaken2rdf.values import cells, dates, identifiers, markup, names, text, titles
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


@pytest.mark.parametrize(
    ("marked", "plain"),
    [
        ("at 10 <sup>-5</sup> Pa", "at 10⁻⁵ Pa"),
        ("2<sup><i>n</i></sup> trees and the 1<sup>st</sup> CD4<sup>+</sup> cell", "2ⁿ trees and the 1st CD4+ cell"),
        ("H<sub>2</sub><sup>18</sup>O and SO<sub>4</sub><sup>2−</sup>", "H2¹⁸O and SO4²⁻"),
        ("Al\n  <sub>2</sub>\n  O\n  <sub>3</sub>\n  Films", "Al2O3 Films"),
        ("Use of\n  <sup>13</sup>\n  C in sp\n  <sup>3</sup>\n  C–H bonds", "Use of 13C in sp3 C–H bonds"),
        ("Use of <sup>13</sup>C", "Use of 13C"),
        ("<mml:math><mml:msup><mml:mn>10</mml:mn><mml:mn>5</mml:mn></mml:msup></mml:math>", "10⁵"),
    ],
)  # fmt: skip
def test_subscripts_and_superscripts(marked, plain):
    assert markup.without_markup(marked) == plain


@pytest.mark.parametrize(
    ("one", "other", "are_alike"),
    [
        ("CD4+CD8- cells", "CD4-CD8+ cells", False),
        ("(±)-fictamine", "(+)-fictamine", False),
        ("C# programs", "C programs", False),
        ("Co layers", "CO layers", False),
        ("HDAC1 and mRNA", "HDAC1 and miRNA", False),
        ("afferent nerves", "efferent nerves", False),
        ("CD4(+) cells", "CD4<sup>＋</sup> cells", True),
        ("(+/-)-fictamine", "(±)-fictamine", True),
        ("RhSb layers", "RhSb layres", True),
        ("10⁵ cells", "10^5 cells", True),
    ],
)
def test_a_sign_or_a_symbol_is_no_slip(one, other, are_alike):
    likeness = titles.likeness(*(f"A toy study of {words} in newts" for words in (one, other)))
    assert (likeness > titles.Likeness.CLOSE) == are_alike


@pytest.mark.parametrize(
    "value",
    [
        "10.5555/full",
        "10.21203/rs.3.rs-1/v1",
        "10.5555/a.v2",
        "10.1002/(sici)1-2<3::aid>3.0.co;2-#",
    ],
)
def test_what_is_no_pages_ending(value):
    assert identifiers.without_page_ending(value) == value


@pytest.mark.parametrize(
    ("written", "plain"),
    [
        ("Prof. Dr. Akari Kitamori, MD, PhD", "Akari Kitamori"),
        ("Kitamori MD", "Kitamori M"),
        ("北森 灯 教授", "北森灯"),
        ("山田之亜", "山田 之亜"),
    ],
)
def test_a_title_is_no_part_of_a_name(written, plain):
    assert names.author_key(written) == names.author_key(plain) != ""


def test_titles_in_a_typed_list():
    found = split_authors("Dr. Akari Kitamori, Ph.D., Prof. Ines Quarrel")
    assert found == ["Akari Kitamori", "Ines Quarrel"]


@pytest.mark.parametrize(
    ("end", "number", "note"),
    [
        ("（９０００００01）転出", "90000001", "転出"),
        (" ※転出", "", "※転出"),
        (" (90000001) 南野 樹 例示大学 (90000002)", "90000001", "南野 樹 例示大学 (90000002)"),
    ],
)
def test_what_follows_a_member(end, number, note):
    found = cells.member(f"北森 灯 例示大学, 理学部, 准教授{end}")
    assert (found.post.job_title, found.number, found.note) == ("准教授", number, note)
