"""Prints figures as Markdown tables."""

from __future__ import annotations


def table(*header: str) -> None:
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)


def row(*cells: object) -> None:
    print(
        f"| {' | '.join(f'{c:.2f}' if isinstance(c, float) else str(c) for c in cells)} |",
        flush=True,
    )


def gigabytes(size: int) -> str:
    return f"{size / 1e9:.2f} GB"
