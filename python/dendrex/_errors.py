"""Exceptions and warnings. The extension module calls `tell`."""

import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType

from ._options import OPTION_NAMES

_FLAG = re.compile(r"(?<![\w\"-])--([a-z]+(?:-[a-z]+)*)")
_kept_notes: ContextVar[list[str] | None] = ContextVar("dendrex_notes", default=None)


class DendrexWarning(UserWarning):
    """Something to know about a result, such as a skipped record or pseudoknots left out of a tree."""


class InputError(ValueError):
    """Input that cannot be read, or does not suit the task."""


class BadIndexError(OSError):
    """An index that is missing, damaged, locked or too new."""


def reworded(message: str) -> str:
    """`message` with the command line's options spelt as keywords."""

    def keyword(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        return "format" if name == "from" else name if name in OPTION_NAMES else flag[0]

    return _FLAG.sub(keyword, message)


def tell(notes: Iterable[str]) -> None:
    """Warns of each different note, at the line that called into this package."""
    if (kept := _kept_notes.get()) is not None:
        kept.extend(notes)
        return
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "dendrex":
        level = level + 1
        frame = frame.f_back
    for note in dict.fromkeys(notes):
        warnings.warn(reworded(note), DendrexWarning, stacklevel=level)


@contextmanager
def keeping_notes() -> Iterator[list[str]]:
    """Collects this thread's notes instead of warning, which `warnings.catch_warnings` cannot do safely."""
    notes: list[str] = []
    token = _kept_notes.set(notes)
    try:
        yield notes
    finally:
        _kept_notes.reset(token)
