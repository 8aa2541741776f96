"""The callback through which long operations report their progress."""

from collections.abc import Callable

Progress = Callable[[str, int, int | None], None]
"""Called with the stage's name, the work done, and the total if it is known."""


def silent(_stage: str, _done: int, _total: int | None) -> None:
    """The default: report nothing."""


def as_one_stage(progress: Progress, stage: str) -> Progress:
    """Return a callback that reports all the stages of a step under one name."""
    return lambda _own_stage, done, total: progress(stage, done, total)
