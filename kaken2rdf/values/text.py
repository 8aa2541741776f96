"""Text as the graph holds it, and the looser keys under which text is compared."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from importlib import import_module
from typing import Any
from unicodedata import normalize

_LAYOUT = re.compile("[ \t\r\n\x85\u2028\u2029]+")
_NOT_TEXT = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufeff\ufffe\uffff]"
)
_JAPANESE = re.compile("[々〆ぁ-ゖァ-ヺ㐀-鿿\uf900-\ufaffｦ-ﾟ\U00020000-\U0003134f]")
_KANA = re.compile("[ぁ-ゖァ-ヺｦ-ﾟ]")
_LATIN_WORD = re.compile("[A-Za-z]{2,}")
_NOT_WORD = re.compile(r"[\W_]+")
_TAG = re.compile("[a-z]{2,3}(-[a-z]{4})?(-[a-z]{2})?")
_THREE_LETTER_TAGS = {
    "jpn": "ja", "eng": "en", "zho": "zh", "chi": "zh", "kor": "ko", "deu": "de", "ger": "de",
    "fra": "fr", "fre": "fr", "spa": "es", "rus": "ru", "ita": "it", "por": "pt", "jp": "ja",
}  # fmt: skip

is_plain = re.compile("[A-Za-z0-9][A-Za-z0-9_-]*").fullmatch
"""Most codes are like this, and need no cleaning or escaping."""
_NOT_ALPHANUMERIC = bytes(code for code in range(128) if not chr(code).isalnum())

PLACEHOLDERS = frozenset(
    ["", "なし", "無し", "ナシ", "該当なし", "特になし", "N/A", "n/a", "--", "---", *"-‐–—―−－ー"]
)


def clean(text: str | None) -> str:
    r"""Trim, collapse layout white space and compose to NFC. A placeholder gives "".

    >>> clean("  食環境の\n      評価 "), clean("なし")
    ('食環境の 評価', '')
    """
    if not text:
        return ""
    if not text.isprintable() or "  " in text:
        text = _LAYOUT.sub(" ", _NOT_TEXT.sub("", text))
    text = normalize("NFC", text.strip())
    return "" if text in PLACEHOLDERS else text


@lru_cache(maxsize=4096)
def token(text: str | None) -> str:
    """Clean a code or number, whose width carries no meaning.

    >>> token(" １９ＫＫ０３４１ ")
    '19KK0341'
    """
    if not text:
        return ""
    return text if is_plain(text) else clean(normalize("NFKC", text))


def has_japanese(text: str) -> bool:
    return not text.isascii() and _JAPANESE.search(text) is not None


def has_kana(text: str) -> bool:
    return not text.isascii() and _KANA.search(text) is not None


@lru_cache(maxsize=256)
def language_tag(code: str | None) -> str:
    """Return a lower-case BCP 47 tag, or "" where the code names no language.

    >>> language_tag("jpn"), language_tag("ja-Kana"), language_tag("und")
    ('ja', 'ja-kana', '')
    """
    tag = token(code).lower().replace("_", "-")
    tag = _THREE_LETTER_TAGS.get(tag, tag)
    if tag.startswith("en-") or tag == "ja-jp":
        return tag[:2]
    return tag if _TAG.fullmatch(tag) and tag not in ("und", "unk") else ""


def checked_language(text: str, stated: str) -> str:
    """Correct a language tag that the script contradicts. English is never guessed.

    >>> checked_language("Food Policy", "ja"), checked_language("食環境", "")
    ('', 'ja')
    """
    if not has_japanese(text):
        return "" if stated.startswith("ja") else stated
    if not stated or (stated == "en" and len(_LATIN_WORD.findall(text)) < 2):
        return "ja"
    return stated


def match_key(text: str) -> str:
    """Return a key without width, case, spacing and punctuation. For comparing, never output.

    >>> match_key("Ｆood  Policy.") == match_key("food policy")
    True
    """
    if text.isascii():
        return text.encode().translate(None, _NOT_ALPHANUMERIC).decode().lower()
    return _NOT_WORD.sub("", normalize("NFKC", text).casefold())


@cache
def rapidfuzz() -> Any:
    """Import rapidfuzz once. An import statement in each call would outlast the comparison."""
    return import_module("rapidfuzz")
