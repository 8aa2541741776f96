"""Keys under which personal names are compared: kanji, kana or romaji, in either order.

A member has several keys and a written author has one, so that matching is an equality join.
A key with a full stop holds a family name and an initial; it is the weaker kind.
"""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

_OLD_FORMS = (
    "髙高 﨑崎 嵜崎 碕崎 邊辺 邉辺 齋斉 齊斉 澤沢 濱浜 濵浜 廣広 國国 圀国 眞真 惠恵 榮栄 櫻桜 "
    "德徳 瀨瀬 龍竜 瀧滝 嶋島 嶌島 淺浅 藏蔵 壽寿 實実 學学 會会 條条 萬万 與与 禮礼 豐豊 圓円 "
    "黑黒 增増 橫横 關関 鹽塩 靜静 淸清 彌弥 曾曽 峯峰 冨富 舘館 栁柳 桒桑 𠮷吉 槇槙 藪薮 籔薮 "
    "檜桧 亞亜 來来 團団 傳伝 將将 莊荘 莖茎 淵渕 渊渕 嶽岳 巖巌 顯顕 縣県 廸迪 樂楽 譽誉 遙遥 "
    "晉晋 愼慎 鐵鉄 穗穂 稻稲 賴頼 緖緒 綠緑 寬寛 薰薫 勳勲 曉暁 聰聡 總総 內内 戶戸 ヶケ 斎斉 "
    "檮梼 舩船 應応 藝芸 醫医 藥薬 經経 濟済 獨独 驛駅 體体 氣気 號号 產産 鑛鉱 礦鉱 衞衛 兒児 "
    "敎教 數数 聲声 畫画 劍剣 劔剣 釼剣 龜亀 鷗鴎 簑蓑 蘆芦 澁渋 澀渋 溫温 淨浄 滿満 潛潜 燈灯 "
    "爲為 當当 發発 盡尽 硏研 禪禅 稱称 竈竃 絲糸 繩縄 續続 肅粛 臺台 舊旧 莵菟 萠萌 處処 觀観 "
    "譯訳 讓譲 賣売 轉転 辨弁 鄕郷 釋釈 鋪舗 錢銭 鎭鎮 隱隠 雜雑 靑青 飮飲 驗験 髮髪 鷄鶏 麥麦 "
    "黃黄 齒歯 佛仏 僞偽 價価 儉倹 兩両 勞労 勵励 區区 參参 嚴厳 圖図 壯壮 奧奥 寶宝 專専 對対 "
    "峽峡 巢巣 帶帯 彥彦 從従 恆恒 戰戦 拜拝 搖揺 攝摂 收収 曆暦 權権 樣様 歡歓 步歩 歲歳 歷歴 "
    "每毎 淚涙 灣湾 獸獣 祿禄 緣縁 繪絵 聽聴 嵓岩 嶹島 埜野 邨村 桝枡 枩松 杦杉 槗橋 栢柏 桺柳 "
    "冝宜 寳宝 圡土 凉涼 冲沖 堯尭 靍鶴 靏鶴 瑤瑶 萊莱 刄刃 礒磯 廐厩 ヵカ"
)
_MODERN: dict[int, str | None] = {ord(pair[0]): pair[1] for pair in _OLD_FORMS.split()}
_MODERN.update(dict.fromkeys([*range(0xFE00, 0xFE10), *range(0xE0100, 0xE01F0)]))


def modern(text: str) -> str:
    """Replace old and variant characters with their usual form."""
    return text.translate(_MODERN)


_KANJI = re.compile("[々㐀-鿿\U00020000-\U0003134f]")
_KANA = re.compile("[ぁ-ゖァ-ヺ]")
_REPEATED_KANJI = re.compile("(.)々")
# 一ノ瀬, 一之瀬 and 一の瀬 are one name, and so are 竹ヶ原 and 竹が原.
_LINKING_CHARACTERS = str.maketrans("之のがガ", "ノノケケ")
TITLES = (
    r"\b(?:Dr|Prof|Professor|Mrs?|Ms)\b(?:\.|(?= [A-Z]))|\bPh\.? ?D\b\.?|(?<=[, ])[JS]r\b\.?"
    r"|(?:名誉教授|[准助]?教授|先生|博士)(?=$|[,、;])"
)
"""A pattern for titles and degrees, which are no part of a name."""
_TITLE = re.compile(TITLES)
# After a family name alone, MD would be its initials.
_DEGREES = re.compile(r"(\w\.? +\w+)(?:, *(?:M\.?D|MSc|MPH|DDS|DVM|RN)\b\.?)+[ ,]*$")
_NOT_LETTER = re.compile(r"[\W\d_]+")
_JOINERS = re.compile("[-‐'’`\u0300-\u036f]")
_BRACKETED = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|【[^【】]*】")
# Hepburn and Kunrei spellings, and the ways to write a long vowel, fold to one form.
_FOLDS = {
    "shi": "si", "chi": "ti", "tsu": "tu", "dzu": "zu", "fu": "hu", "ji": "zi",
    "di": "zi", "du": "zu", "sh": "sy", "ch": "ty", "jy": "zy", "j": "zy", "m": "n",
}  # fmt: skip
_SPELLING = re.compile("shi|chi|tsu|dzu|fu|ji|di|du|sh|ch|jy|j|m(?=[bpm])")
_LONG_VOWEL = re.compile("(?<=o)(?:[ou]+|h(?![aiueoy]))|(?<=u)u+")
_HEPBURN_INITIALS = {"ti": "c", "ty": "c", "zi": "j", "zy": "j", "hu": "f", "di": "j", "du": "z"}


def has_kanji(name: str) -> bool:
    return _KANJI.search(name) is not None


def member_keys(full: str, family: str = "", given: str = "") -> set[str]:
    """Return every key under which this person may be written. KAKEN puts the family name first.

    >>> author_key("Yūko Ohno") in member_keys("オオノ ユウコ")
    True
    >>> author_key("齋藤髙志") in member_keys("斎藤 高志")
    True
    >>> member_keys("Ono")
    set()
    """
    keys = set(_member_keys(f"{family} {given}", family)) if family and given else set()
    return keys.union(_member_keys(full, family)) if full != family else keys


@lru_cache(maxsize=65536)
def _member_keys(name: str, family: str) -> tuple[str, ...]:
    words = _words(name)
    if len(words) < 2:
        # Unspaced kanji can be compared whole; two characters may be a family name alone.
        return tuple(words) if words and _KANJI.search(words[0]) and len(words[0]) > 2 else ()
    if _KANJI.search("".join(words)):
        return "".join(words), "".join(words[1:] + words[:1])
    folded = [fold_romaji(word) for word in words]
    length = len(_words(family)) if name.startswith(family) else 0
    length = length if 0 < length < len(words) else 1
    surname = "".join(folded[:length])
    initial = words[length][0]
    if _KANA.search(name):
        initial = _HEPBURN_INITIALS.get(words[length][:2], initial)
    forenames = {"".join(folded[length:]), folded[length]}
    whole = [order for fore in forenames if fore[1:] for order in (surname + fore, fore + surname)]
    return (*whole, f"{surname}.{initial}")


@lru_cache(maxsize=65536)
def author_key(written: str) -> str:
    """Return the one key of an author's name as written, or "" for a family name alone.

    >>> author_key("Nomura, T."), author_key("Taishin Nomura"), author_key("Nomura")
    ('nomura.t', 'taisinnomura', '')
    """
    words = author_words(written)
    if _KANJI.search(written):
        return "".join(words)
    folded = [fold_romaji(word) for word in words if len(word) > 1]
    if len(folded) > 1 or (folded and _KANA.search(written)):
        return "".join(folded)
    initials = [word for word in words if len(word) == 1]
    return f"{folded[0]}.{initials[0]}" if folded and initials else ""


def author_words(written: str) -> list[str]:
    """Return a name's words, without titles. Of a name in two scripts, only the Japanese ones."""
    written = _DEGREES.sub(r"\1", _TITLE.sub("", written))
    if not written.isupper():
        written = re.sub(r"\b([A-Z])([A-Z])\b|\b([A-Z])\.?-([A-Za-z])\b", r"\1\3 \2\4", written)
    words = _words(written)
    if not _KANJI.search(written):
        return words
    japanese = [word for word in words if _KANJI.search(word) or _KANA.search(word)]
    is_whole_name = len(japanese) > 1 or len("".join(japanese)) > 2
    return japanese if is_whole_name and len(words) - len(japanese) > 1 else words


def _words(name: str) -> list[str]:
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name).translate(_MODERN)
        if _KANJI.search(name):
            name = _REPEATED_KANJI.sub(r"\1\1", name).translate(_LINKING_CHARACTERS)
    name = _BRACKETED.sub(" ", name)
    if not name.isascii() and not _KANJI.search(name):
        name = unicodedata.normalize("NFD", romanise(name))
    return _NOT_LETTER.sub(" ", _JOINERS.sub("", name).lower()).split()


def fold_romaji(word: str) -> str:
    """Return one form for a word's Hepburn and Kunrei spellings, with or without long vowels."""
    return _LONG_VOWEL.sub("", _SPELLING.sub(lambda found: _FOLDS[found[0]], word))


def romanise(text: str) -> str:
    """Spell kana in Kunrei romaji. Their Unicode names are just that, so no table is needed."""
    result, doubled = "", False
    for character in text:
        if not _KANA.match(character):
            result += "" if character == "ー" else character
            continue
        *kind, sound = unicodedata.name(character).lower().split()
        if "small" not in kind:
            result += (sound[0] if doubled else "") + ("o" if sound == "wo" else sound)
        elif sound != "tu":
            result = result[:-1] + sound
        doubled = "small" in kind and sound == "tu"
    return result
