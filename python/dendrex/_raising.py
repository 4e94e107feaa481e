"""The exception for each kind of error. The extension module calls `exception`."""

from ._errors import BadIndexError, InputError, reworded
from ._hits import TooLargeError


def exception(kind: str, message: str) -> Exception:
    classes = {"usage": ValueError, "input": InputError, "index": BadIndexError, "too large": TooLargeError}
    error: Exception = classes[kind](reworded(message))
    return error
