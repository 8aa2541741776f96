"""What it means for a text to be on a topic, as patterns that SPARQL, DuckDB and Python all read.

They use neither flags nor lookaround, in which the three differ.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache
from unicodedata import normalize

_MOST_WORDS, _LONGEST_WORD = 12, 200
_WORD = re.compile(r'["“「]([^"“”「」]+)["”」]|((?:[^\s、,]|(?<=[\x21-\x7e]),(?=[\x21-\x7e]))+)')
"""A comma parts words too, unless it stands inside a Latin one, as in 2,4-D."""
_NOISE = re.compile("[\x00-\x1f\ud800-\udfff]")
_LETTERS, _DIGITS, _KATAKANA = "A-Za-zＡ-Ｚａ-ｚ", "0-9０-９", "ァ-ヺー"
_FULL_WIDTH = 0xFEE0
TO_KATAKANA = {code: code + 0x60 for code in range(ord("ぁ"), ord("ゖ") + 1)}
_TO_HIRAGANA = {code: plain for plain, code in TO_KATAKANA.items()}
_SHORT = re.compile("[ァ-ヺ]{1,2}")
_LONG_END = re.compile(f"(?<=[{_KATAKANA}]{{4}})ー$")
"""コンピューター is also written コンピュータ."""
_PIECE = re.compile(r"(?<=[A-Za-z]{2})-?(?=[0-9])|(.)", re.DOTALL)
_JOINT = "[\\-‐－]?"
"""Between a name and its number, as in COVID-19."""
_OTHER_KANA_SIZE = {"ィ": "イ", "ェ": "エ", "ォ": "オ", "イ": "ィ", "エ": "ェ", "オ": "ォ"}
_IN_EITHER_KANA = ("ガン", "ウツ", "ゴミ", "マヒ", "カビ", "ネコ", "イヌ", "フグ")
"""Other words of two kana are grammar when they stand in hiragana: ナシ is a pear, なし is not."""


def words_of(topic: str) -> list[str]:
    """Split a topic into words. Quotation marks keep a phrase together.

    >>> words_of('がん　ＡＩ、"deep  learning"')
    ['がん', 'AI', 'deep learning']
    """
    matches = _WORD.findall(normalize("NFKC", _NOISE.sub("\ufffd", " ".join(topic.split()))))
    words = ((phrase.strip() or word)[:_LONGEST_WORD] for phrase, word in matches)
    return list(dict.fromkeys(words))[:_MOST_WORDS] or [""]


def joined(words: Iterable[str]) -> str:
    """Return the topic that has these words.

    >>> joined(["がん", "deep learning", "2,4-D"])
    'がん "deep learning" "2,4-D"'
    """
    return " ".join(f'"{word}"' if re.search(r"[\s、,]", word) else word for word in words)


@lru_cache(maxsize=256)
def _forms(word: str) -> list[tuple[str, str, str]]:
    """Return the patterns that find a word, each as (what comes before, word, what follows)."""
    katakana = word.translate(TO_KATAKANA)
    if not _SHORT.fullmatch(katakana):
        plural = "(?:[eEｅＥ]?[sSｓＳ])?" if re.search("[A-Za-z]{4}$", word) else ""
        stem = _LONG_END.sub("", word)
        body = "".join(_character_class(c) if c else _JOINT for c in _PIECE.findall(stem))
        return [(_boundary(word[:1], "^"), body + plural, _boundary(word[-1:], "$"))]
    # In the middle of a longer word it is chance, as in リガンド.
    before, after = f"(?:^|[^{_KATAKANA}])", f"(?:$|[^{_KATAKANA}])"
    hiragana = ("", katakana.translate(_TO_HIRAGANA), "")
    if katakana in _IN_EITHER_KANA:
        return [hiragana, (before, katakana, after)]
    compounds = [(before, katakana, "(?:$|[^ァィゥェォャュョー])"), ("", katakana, after)]
    return compounds if word == katakana else [*compounds, hiragana]


def _boundary(character: str, end: str) -> str:
    if not (character.isascii() and character.isalnum()):
        return ""
    return f"(?:{end}|[^{_DIGITS if character.isdigit() else _LETTERS}])"


def _character_class(character: str) -> str:
    if character == " ":
        return "[ 　]+"
    cases = {c for c in (character, character.lower(), character.upper()) if len(c) == 1}
    cases.add(_OTHER_KANA_SIZE.get(character.translate(TO_KATAKANA), character))
    forms = {c.translate(kana) for c in cases for kana in (TO_KATAKANA, _TO_HIRAGANA)}
    forms |= {chr(ord(c) + _FULL_WIDTH) for c in cases if "!" <= c <= "~"}
    if character == "μ":
        forms.add("µ")
    listed = "".join(f"\\{c}" if c in "\\[]^-" else c for c in sorted(forms))
    return f"[{listed}]" if len(forms) > 1 else listed


def patterns(word: str) -> dict[str, str]:
    """Return patterns of which any finds the word, in whatever width, case or kana.

    Each maps to some plain text that all of its matches contain.

    >>> def has(word, *texts): return [bool(re.search("|".join(patterns(word)), t)) for t in texts]
    >>> has("ai", "AI支援", "生成ＡＩ", "brain", "aim")
    [True, True, False, False]
    >>> has("ガン", "乳がん", "ガン細胞", "リガンド", "ガンマ線")
    [True, True, False, False]
    >>> has("ナシ", "ニホンナシの果実", "教師なし学習", "ナショナリズム")
    [True, False, False]
    >>> has("ウィルス", "ウイルス"), has("コンピューター", "量子コンピュータ")
    ([True], [True])
    >>> has("covid19", "COVID-19"), has("IL-6", "IL6", "IL-60")
    ([True], [True, False])
    """
    kanji = max(re.findall("[々㐀-鿿]+", word), key=len, default="")
    is_short = _SHORT.fullmatch(word.translate(TO_KATAKANA))
    return {"".join(form): form[1] if is_short else kanji for form in _forms(word)}


def whole_patterns(word: str) -> dict[str, str]:
    """Like `patterns`, but without the matches inside a longer katakana word.

    Latin words are always whole, and kanji have no marks between their words.

    >>> def has(word, *texts):
    ...     return [bool(re.search("|".join(whole_patterns(word)), t)) for t in texts]
    >>> has("ダム", "多目的ダムの", "ダム・堰", "ランダム化", "ダムシ")
    [True, True, False, False]
    >>> has("だんす", "ダンス教育", "インピーダンス"), has("がん", "がんゲノム", "肺ガン")
    ([True, False], [True, True])
    >>> has("コンピュータ", "量子コンピューター", "コンピュータビジョン")
    [True, False]
    """
    katakana = word.translate(TO_KATAKANA)
    is_kana = re.fullmatch(f"[{_KATAKANA}]+", katakana) is not None
    ends = katakana if is_kana else word
    starts_so, ends_so = (re.match(f"[{_KATAKANA}]", end) for end in (ends[:1], ends[-1:]))
    long_vowel = "ー?" if re.search(f"[{_KATAKANA}]{{4}}$", ends) else ""
    hiragana, found = katakana.translate(_TO_HIRAGANA), {}
    for (before, body, after), plain in zip(_forms(word), patterns(word).values(), strict=True):
        if body != hiragana:
            before = f"(?:^|[^{_KATAKANA}])" if starts_so else before
            after = f"{long_vowel}(?:$|[^{_KATAKANA}])" if ends_so else after
        found[before + body + after] = plain
    if is_kana and word == hiragana:  # Hiragana ends where katakana begins, as in たんぱくゲル.
        found[word] = word
    return found


def hits(words: list[str], text: str) -> list[tuple[int, int]]:
    """Return the spans of the words in a text, in order and without overlap."""
    matched = sorted(
        hit.span(1)
        for word in filter(None, words)
        for before, body, after in _forms(word)
        for hit in re.finditer(f"{before}({body})(?={after})", text)
    )
    spans: list[tuple[int, int]] = []
    for start, end in matched:
        if spans and start <= spans[-1][1]:
            start, earlier = spans.pop()
            end = max(end, earlier)
        spans.append((start, end))
    return spans
