"""An index on disk."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self, Unpack

from . import _native
from ._collection import Collection, Source, unread
from ._options import PathName, ReadOptions


@dataclass(frozen=True, kw_only=True)
class Changes:
    """What became of the records that were given to `Index.add`."""

    added: int
    replaced: int
    unchanged: int


class Index(Collection):
    """The records of an index, which is mapped and not loaded. `Index(path)` opens one that exists.

    It shows the index as it was when opened, or when last changed through this object. Each change is atomic.
    Earlier hits stay valid. A pickle holds only the path.
    """

    __slots__ = ("_path",)

    def __init__(self, path: PathName) -> None:
        self._path = Path(path).absolute()
        self._reopen()

    @classmethod
    def build(
        cls,
        path: PathName,
        *sources: Source,
        replace: bool = False,
        threads: int | None = None,
        **options: Unpack[ReadOptions],
    ) -> Self:
        """Creates the index in the folder `path`, or adds to the one there, and opens it. See `add`."""
        _native.add(path, [unread(source, options) for source in sources], replace, threads)
        return cls(path)

    @property
    def path(self) -> Path:
        """The index's folder."""
        return self._path

    def add(
        self,
        *sources: Source,
        replace: bool = False,
        threads: int | None = None,
        **options: Unpack[ReadOptions],
    ) -> Changes:
        """Appends the records that the index lacks. Files are streamed, with the options of `read`.

        With `replace`, a record replaces those that have its name. Otherwise all are kept, with a warning.
        """
        inputs = [unread(source, options) for source in sources]
        try:
            added, replaced, unchanged = _native.add(self._path, inputs, replace, threads)
            return Changes(added=added, replaced=replaced, unchanged=unchanged)
        finally:
            # Ctrl-C, or a warning that is raised, can come after the commit.
            self._reopen()

    def remove(self, names: str | Iterable[str], *, ignore_missing: bool = False) -> int:
        """Removes every record that has one of these names, and returns how many.

        A name that no record has raises `InputError` and nothing is removed; with `ignore_missing` it warns.
        """
        try:
            return _native.remove(
                self._path, [names] if isinstance(names, str) else list(names), ignore_missing
            )
        finally:
            self._reopen()

    def compact(self, *, threads: int | None = None) -> bool:
        """Frees the space of removed records and merges pieces. Returns whether anything changed."""
        try:
            return _native.compact(self._path, threads)
        finally:
            self._reopen()

    def check(self, *, threads: int | None = None) -> None:
        """Verifies every byte, and raises `BadIndexError` for the first file that is wrong."""
        _native.check(self._path, threads)

    def info(self) -> dict[str, int]:
        """The index in figures, such as `records`, `nodes`, `distinct_trees`, `removed` and `bytes`."""
        return self._inner.info()

    def _reopen(self) -> None:
        self._inner = _native.Collection.open_index(self._path)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._path,)

    def __repr__(self) -> str:
        return f"<Index {str(self._path)!r} of {len(self)} records>"
