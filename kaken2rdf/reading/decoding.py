"""Delivers any text file as UTF-8. The bytes decide the encoding, since declarations go stale."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import IO

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message
from kaken2rdf.reading.records import Notice

CHUNK = 1 << 20
MAX_TEXT_BYTES = 100 << 20
_MAX_CONTROLS = 1_000_000
_CONTROLS = bytes([*range(9), 11, 12, *range(14, 32)])
_CONTROL = re.compile(b"[" + re.escape(_CONTROLS) + b"]")
_UTF32_BOMS = (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)
_UTF16_BOMS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding\s*=\s*["']([\w.:-]+)""")
_NOT_ASCII = re.compile(rb"[\x80-\xff]|\x1b\$[B@]")
# No editor leaves one of these behind on a Japanese file, so the declaration is believed.
_CHINESE_AND_KOREAN = {
    "gb2312": "gbk",
    "gbk": "gbk",
    "gb18030": "gb18030",
    "euc_kr": "cp949",
    "cp949": "cp949",
}
_SAMPLE = 1 << 16
_JAPANESE_RUN = re.compile("[ぁ-ヿ一-鿿]{2,}")
_KANA = re.compile("[ぁ-ヺ]")
_HALF_WIDTH = re.compile("[｡-ﾟ\ue000-\uf8ff]")


class Decoder:
    """Iterates over UTF-8 chunks. Undecodable bytes stay invalid, so that their record fails."""

    def __init__(self, name: str, stream: IO[bytes]) -> None:
        self._name, self._stream = name, stream
        self._controls = 0
        self._first_control_line = 1

    def __iter__(self) -> Iterator[bytes]:
        for chunk in self._transcoded():
            cleaned = chunk.translate(None, _CONTROLS)
            if not self._controls:
                found = _CONTROL.search(chunk) if len(cleaned) < len(chunk) else None
                self._first_control_line += chunk.count(b"\n", 0, found.start() if found else None)
            self._controls += len(chunk) - len(cleaned)
            if self._controls > _MAX_CONTROLS:
                cause = Message(
                    "it holds more control characters than the limit of {:,}", _MAX_CONTROLS
                )
                raise InputError(
                    self._name, self._first_control_line, cause, Message("It is not text.")
                )
            if cleaned:
                yield cleaned

    def notices(self) -> Iterator[Notice]:
        if self._controls:
            message = f"{self._controls} control character(s) removed, the first on this line"
            yield Notice("control-character", self._name, self._first_control_line, message)

    def _transcoded(self) -> Iterator[bytes]:
        chunks = iter(lambda: self._stream.read(CHUNK), b"")
        head = next(chunks, b"")
        if wide := _wide_encoding(head):
            yield from _transcode(chain([head], chunks), wide)
            return
        declared = _DECLARED.search(head[:1000])
        while head.startswith(codecs.BOM_UTF8):
            head = head[3:]
        for chunk in chain([head], chunks):
            if chunk.isascii() and b"\x1b$" not in chunk:
                yield chunk
                continue
            found = _NOT_ASCII.search(chunk)
            start = found.start() if found else 0
            if len(chunk) - start < _SAMPLE:
                chunk += next(chunks, b"")
            sample = chunk[start : start + _SAMPLE]
            encoding = _sniff(sample, declared[1].decode() if declared else "")
            rest = chain([chunk], chunks)
            yield from rest if encoding == "utf-8" else _transcode(rest, encoding)
            return


def read_text(path: str, *, forgiving: bool = False) -> str:
    """Read a small text file that a user may have saved in any encoding, with LF line ends.

    `forgiving` is for a file of which only the ASCII matters, with too little else to judge by.
    """
    try:
        with open(path, "rb") as stream:
            content = stream.read(MAX_TEXT_BYTES + 1)
        if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            raise InputError(
                path, None, Message("this is a workbook or an archive"), Message("Save it as CSV.")
            )
        if len(content) > MAX_TEXT_BYTES:
            cause = Message("it is over the limit of {} MB", MAX_TEXT_BYTES >> 20)
            raise InputError(path, None, cause, Message("Split it."))
        try:
            text = b"".join(Decoder(path, io.BytesIO(content))).decode()
        except UnicodeDecodeError:
            if not forgiving:
                raise
            text = content.decode(_likelier_japanese_encoding(content[:_SAMPLE]), "replace")
        return text.replace("\r\n", "\n")
    except FileNotFoundError:
        remedy = Message("Check the name and the path.")
        raise InputError(path, None, Message("no such file or folder"), remedy) from None
    except (OSError, UnicodeDecodeError) as error:
        cause = Message("cannot be read ({})", str(error))
        raise InputError(path, None, cause, Message("Save it as UTF-8 text.")) from error


def _wide_encoding(head: bytes) -> str | None:
    if head.startswith(_UTF32_BOMS):
        return "utf-32"
    if head.startswith(_UTF16_BOMS):
        return "utf-16"
    if len(head) >= 4 and head[1] == head[3] == 0 and head[0] and head[2]:
        return "utf-16-le"
    if len(head) >= 4 and head[0] == head[2] == 0 and head[1] and head[3]:
        return "utf-16-be"
    return None


def _sniff(sample: bytes, declared: str) -> str:
    if sample.isascii():
        return "iso2022_jp_ext"
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample)
    broken = text.count("\ufffd")
    # Other encodings almost never form valid UTF-8, so a few bad bytes mean damaged UTF-8.
    if broken * 2 <= sum(character > "\x7f" for character in text[:5000]) - broken or not broken:
        return "utf-8"
    best = _likelier_japanese_encoding(sample)
    score = _japanese_score(sample, best)
    try:
        stated = codecs.lookup(declared).name
    except LookupError:
        stated = "utf-8"
    if stated.startswith(("iso8859", "cp125")) and score * 4 < broken:
        return "cp1252" if stated == "iso8859-1" else stated
    if stated in _CHINESE_AND_KOREAN:
        return _CHINESE_AND_KOREAN[stated]
    # GBK and EUC-KR are valid EUC-JP too, and only kana tell them apart.
    if score > 0 and (best == "cp932" or _KANA.search(sample.decode(best, "replace"))):
        return best
    # Too little Japanese to judge by. Undeclared, the record fails rather than being misread.
    return {"shift_jis": "cp932", "cp932": "cp932", "euc_jp": "euc_jp"}.get(stated, "utf-8")


def _likelier_japanese_encoding(sample: bytes) -> str:
    return max(("cp932", "euc_jp"), key=partial(_japanese_score, sample))


def _japanese_score(sample: bytes, encoding: str) -> int:
    text = sample.decode(encoding, "replace")
    japanese = sum(map(len, _JAPANESE_RUN.findall(text)))
    return japanese - len(_HALF_WIDTH.findall(text)) - 2 * text.count("\ufffd")


def _recover(error: UnicodeError) -> tuple[str, int]:
    """Decode what Windows adds to EUC-JP, such as ①. Anything else becomes a lone surrogate."""
    assert isinstance(error, UnicodeDecodeError)
    pair = error.object[error.start : error.start + 2]
    if error.encoding == "euc_jp" and len(pair) == 2 and pair[0] == 0xAD and pair[1] > 0xA0:
        return pair.decode("euc_jis_2004", "replace"), error.start + 2
    return "\udcff", error.end


codecs.register_error("kaken2rdf", _recover)


def _transcode(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)("kaken2rdf")
    for chunk in chunks:
        yield decoder.decode(chunk).encode("utf-8", "surrogatepass")
    yield decoder.decode(b"", final=True).encode("utf-8", "surrogatepass")
