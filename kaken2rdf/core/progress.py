"""The callback through which long operations report their progress."""

from collections.abc import Callable

Progress = Callable[[str, int, int | None], None]
"""Called with the stage's name, the work done, and the total if it is known."""


def silent(_stage: str, _done: int, _total: int | None) -> None:
    """The default: report nothing."""
