"""An answer as aligned text. Width is counted in terminal cells, two for most Japanese."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from kaken2rdf.querying.columns import Column

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f]")
_WIDEST_CELL = 60


def text_table(
    columns: Sequence[Column], header: list[str], rows: Iterable[Iterable[str]], *, shortens: bool
) -> str:
    """Lay out the rows. A long text that is not shortened shifts only the rest of its own row."""
    from rich.cells import cell_len, set_cell_size

    def is_long(text: str) -> bool:
        return cell_len(text) > _WIDEST_CELL and not text.startswith(("http", "10."))

    def shown(value: str) -> str:
        text = _CONTROL.sub(" ", value)
        is_cut = shortens and is_long(text)
        return set_cell_size(text, _WIDEST_CELL - 3).rstrip() + "..." if is_cut else text

    cells = [header, *([shown(value) for value in row] for row in rows)]
    widths = [
        max(_WIDEST_CELL if is_long(text) else cell_len(text) for text in column)
        for column in zip(*cells, strict=True)
    ]
    cells.insert(1, ["-" * width for width in widths])
    lines = []
    for row in cells:
        gaps = [" " * (width - cell_len(text)) for text, width in zip(row, widths, strict=True)]
        padded = (
            gap + text if column.is_numeric else text + gap
            for text, gap, column in zip(row, gaps, columns, strict=True)
        )
        lines.append("  ".join(padded).rstrip() + "\n")
    return "".join(lines)
