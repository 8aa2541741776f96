"""Steps through JSON of any size, one value at a time and within the limits."""

from __future__ import annotations

import codecs
import json
import re
from collections.abc import Iterator
from typing import Any

from kaken2rdf.core.errors import InputError
from kaken2rdf.core.translation import Message
from kaken2rdf.reading import records

_DECODER = json.JSONDecoder(strict=False)
_NOT_SPACE = re.compile("[^ \t\r\n\ufeff]")
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+(?:"|\\?\Z)', re.DOTALL)
_EMPTY = re.compile(r"[\[{]\s*+[\]}]")


def check_value_count(name: str, line: int, text: str) -> None:
    """Refuse too many values before building them: `{},` is 3 bytes as text, and 70 as a value."""

    def is_over(structure: str) -> bool:
        return sum(map(structure.count, ",[{")) >= records.MAX_ELEMENTS

    may_be_over = len(text) > records.MAX_ELEMENTS and is_over(text)
    if may_be_over and is_over(_EMPTY.sub("", _STRING.sub("0", text))):
        raise records.too_many(name, line, "values")


class JsonSyntaxError(InputError):
    """Bad JSON, after which the next line of a JSON Lines file can still be read."""


class Cursor:
    """A window on the text. Whole values go to the standard decoder, which is fast."""

    def __init__(self, name: str, chunks: Iterator[bytes]) -> None:
        self._name, self._chunks = name, chunks
        self._decode = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode
        self._text, self._index = "", 0
        self._start = 0
        self.start_line = 1

    def begin(self) -> None:
        """Mark the start of the next value, so that the text before it can be dropped."""
        self.peek()
        self.start_line += self._text.count("\n", self._start, self._index)
        self._start = self._index

    def taken(self) -> bytes:
        return self._text[self._start : self._index].encode("utf-8", "surrogateescape")

    def first_line(self) -> str:
        """Return the first line of the current value."""
        return self._text[self._start : self._start + 10_000].partition("\n")[0]

    def _line_at(self, index: int) -> int:
        return self.start_line + self._text.count("\n", self._start, index)

    def _read_more(self) -> bool:
        parts = [self._text[self._start :]]
        old_size = size = len(parts[0])
        if old_size > records.MAX_RECORD_BYTES:
            raise records.too_large(self._name, self.start_line)
        check_value_count(self._name, self.start_line, parts[0])
        for chunk in self._chunks:
            parts.append(self._decode(chunk))
            size += len(parts[-1])
            if size > min(2 * old_size, records.MAX_RECORD_BYTES):
                break
        self._text, self._index, self._start = "".join(parts), self._index - self._start, 0
        return size > old_size

    def peek(self) -> str:
        while not (found := _NOT_SPACE.search(self._text, self._index)):
            self._index = len(self._text)
            if not self._read_more():
                return ""
        self._index = found.start()
        return found[0]

    def accept(self, character: str) -> bool:
        if self.peek() != character:
            return False
        self._index += 1
        return True

    def expect(self, character: str) -> None:
        if not self.accept(character):
            raise self._failure(f"expected {character!r}", self._index, at_end=not self.peek())

    def expect_end(self) -> None:
        if self.peek():
            raise self._failure("expected the end", self._index, at_end=False)

    def entries(self, brackets: str) -> Iterator[None]:
        """Yield before each entry of an array or an object, for the caller to read it."""
        self.expect(brackets[0])
        if self.accept(brackets[1]):
            return
        yield
        while not self.accept(brackets[1]):
            self.expect(",")
            yield

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._index)
            except json.JSONDecodeError as error:
                at_end = error.msg.startswith("Unterminated") or len(self._text) - error.pos < 8
                offset = error.pos - self._start
                if not at_end or not self._read_more():
                    raise self._failure(error.msg, self._start + offset, at_end=at_end) from error
            except RecursionError:
                raise records.too_deep(self._name, self.start_line) from None
            except ValueError as error:
                raise self._failure("a number is too long", self._index, at_end=False) from error
            else:
                length = end - self._index
                # A number at the window's edge may go on in the next chunk.
                if len(self._text) - end > 2 or not self._read_more():
                    self._index += length
                    return value

    def _failure(self, problem: str, index: int, *, at_end: bool) -> InputError:
        cause: str = Message("the JSON is not valid ({})", problem)
        if at_end and not self._text[index:].rstrip().endswith(("}", "]")):
            cause = records.cut_off(self._name, 0).cause
        return JsonSyntaxError(self._name, self._line_at(index), cause, records.DOWNLOAD_AGAIN)

    def skip_to_next_line(self) -> bool:
        while (line_break := self._text.find("\n{", self._start)) < 0:
            if not self._read_more():
                return False
        self._index = line_break + 1
        return True
