"""Notices a dump whose Japanese went through Windows PowerShell's `>`.

PowerShell reads a program's UTF-8 in the console's code page, and writes what that gives.
"""

from __future__ import annotations

import logging
from collections.abc import Iterator

from kaken2rdf.system.files import tail_of

_NOTICE = b"Processed from its sources by kaken2rdf"
_INTACT = "国立情報学研究所その他の情報源".encode()
"""Every dump has this in the Japanese version of its notice."""
# The first two bytes of kana, as code pages 932, 437, 850 and 1252 read them, and ASCII's `?`.
_SIGNS = ("縺", "繧", "繝", "πü", "πé", "πâ", "Òü", "Òé", "Òâ", "ã\x81", "ã‚", "ãƒ", "?" * 9)
_ENOUGH_SIGNS = 5
_CAUSE = "Its Japanese text looks garbled, as by PowerShell's `>`. Convert again with `-o FILE`."


class GarblingWatch:
    def __init__(self, name: str) -> None:
        self._name = name
        self._last_chunk = b""
        self._has_signs = self._is_intact = False

    def watch(self, chunks: Iterator[bytes]) -> Iterator[bytes]:
        for chunk in chunks:
            if not self._is_intact:
                self._is_intact = _INTACT in self._last_chunk[-len(_INTACT) :] + chunk
                if not self._last_chunk or _NOTICE in chunk:
                    self._has_signs |= _has_signs(chunk)
                self._last_chunk = chunk
            yield chunk

    def inspect(self, chunks: Iterator[bytes]) -> None:
        """Check a UTF-8 file that is read elsewhere. If its end is intact, the rest is skipped."""
        if _INTACT not in tail_of(self._name):
            for _ in self.watch(chunks):
                pass

    @property
    def remedy(self) -> str:
        """The advice if the dump looks garbled, else empty. A source's own garbling is ignored."""
        is_garbled = not self._is_intact and (self._has_signs or _has_signs(self._last_chunk))
        return _CAUSE if is_garbled else ""

    def warn(self) -> None:
        if self.remedy:
            logging.getLogger(__name__).warning("%s: %s", self._name, self.remedy)


def _has_signs(chunk: bytes) -> bool:
    return sum(chunk.count(sign.encode()) for sign in _SIGNS) >= _ENOUGH_SIGNS
