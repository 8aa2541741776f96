"""Drops the lines that two sorted dumps share, in one pass, so that few are left to be sorted."""

from __future__ import annotations

from collections import deque
from contextlib import ExitStack
from pathlib import Path

BLOCK_BYTES = 2 << 20
_BLOCKS_HELD = 3


def drop_common(sources: list[Path], targets: list[Path]) -> int:
    """Returns how many pairs it dropped. Where the order differs it misses some, and no more.

    Neither file may repeat a line: one copy would be dropped, and the other pass for a difference.
    """
    held: list[deque[set[bytes]]] = [deque(), deque()]
    reached, dropped = {0: b"", 1: b""}, 0
    with ExitStack() as stack:
        readers = [stack.enter_context(path.open("rb")) for path in sources]
        writers = [stack.enter_context(path.open("wb")) for path in targets]

        def release(side: int, keep: int) -> None:
            while len(held[side]) > keep:
                writers[side].writelines(held[side].popleft())

        while reached:
            side = min(reached, key=reached.__getitem__)
            if not (lines := readers[side].readlines(BLOCK_BYTES)):
                del reached[side]
                continue
            reached[side], own = lines[-1], set(lines)
            for others in held[1 - side]:
                common = own & others
                own -= common
                others.difference_update(common)
                dropped += len(common)
            held[side].append(own)
            release(side, _BLOCKS_HELD)
        release(0, 0)
        release(1, 0)
    return dropped
