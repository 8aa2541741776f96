"""The errors that callers can catch. The command line prints them and exits with 2."""

from __future__ import annotations

import errno
import re
import sys
from collections.abc import Container, Iterator
from contextlib import contextmanager

from kaken2rdf.core.translation import Message

_NO_SPACE = re.compile("no space left|not enough space|file too large|quota", re.IGNORECASE)


class Kaken2RdfError(Exception):
    """Any failure that kaken2rdf can explain."""


class UsageError(Kaken2RdfError, ValueError):
    """An option or argument cannot be used as given."""


class ServiceError(Kaken2RdfError):
    """A server refused a request, could not be reached, or gave an incomplete answer."""


class InputError(Kaken2RdfError):
    """A file, or one record in it, cannot be read."""

    def __init__(self, file: str, line: int | None, cause: str, remedy: str) -> None:
        super().__init__(file, line, cause, remedy)
        self.file = file
        self.line = line
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return error_message(self, "en")


def as_message(error: Kaken2RdfError) -> Message:
    """Return the error's message, so that it can be translated later."""
    if isinstance(error, InputError):
        place = Message("{0}, line {1}", error.file, error.line) if error.line else error.file
        message = Message("{0}: {1}. {2}", place, error.cause, error.remedy)
        return (
            message if isinstance(error.cause, Message) else Message("{}", message.translated("en"))
        )
    text = error.args[0] if len(error.args) == 1 else str(error)
    return text if isinstance(text, Message) else Message("{}", text)


def error_message(error: Kaken2RdfError, language: str) -> str:
    """Return the error's message in the language, or in English if it has no translation."""
    return as_message(error).translated(language)


def temp_dir_option(was_given: object) -> str:
    """Name the way to move the temporary folder. Not every command has the option."""
    return "--temp-dir" if was_given else Message("the environment variable TMPDIR")


@contextmanager
def machine_faults_explained(options: Container[str] = ()) -> Iterator[None]:
    """Turn a fault of the machine, such as a full disk, into an error with a remedy.

    `options` are those that the caller gave, so that the remedy names none that it lacks.
    """
    try:
        yield
    except BrokenPipeError:
        raise
    except MemoryError as error:
        more = Message(", or lower --jobs and --memory-limit") if "memory_limit" in options else ""
        message = Message("The memory ran out. Close other programs{}.", more)
        raise Kaken2RdfError(message) from error
    except ImportError as error:
        if "DLL load failed" not in str(error):
            raise
        raise Kaken2RdfError(
            f"A library cannot start ({error}). Windows may lack the Microsoft Visual C++ "
            "Redistributable: install it from https://aka.ms/vs/17/release/vc_redist.x64.exe"
        ) from error
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL and error.filename is None:
            # This is how Windows reports a closed pipe.
            raise BrokenPipeError(errno.EPIPE, error.strerror) from error
        if error.errno == errno.ENOSPC or _NO_SPACE.search(str(error)):
            raise Kaken2RdfError(
                Message(
                    "The disk is full ({0}). Free some space, or keep temporary files "
                    "elsewhere with {1}.",
                    str(error),
                    temp_dir_option("temp_dir" in options),
                )
            ) from error
        raise Kaken2RdfError(
            Message(
                "A file cannot be read or written ({}). Check its permissions and the free space.",
                str(error),
            )
        ) from error
