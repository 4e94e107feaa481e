"""What the sequences of this package share."""

from operator import index as integer
from typing import SupportsIndex


def position(key: SupportsIndex, count: int) -> int:
    """Python's rule for an index into `count` items. A mask must not pass for the numbers 0 and 1."""
    if isinstance(key, bool):
        raise TypeError("expected a number, not a bool")
    number = integer(key)
    if not -count <= number < count:
        raise IndexError(f"there is no item {number} among {count}")
    return number % count
