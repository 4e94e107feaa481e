"""The outcomes of `dedup` and `split`."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from . import _native
from ._collection import Collection
from ._frames import frame

if TYPE_CHECKING:
    from numpy import bool_, float64, int64, intp
    from numpy.typing import NDArray
    from pandas import DataFrame


class Clusters:
    """Records grouped around representatives."""

    def __init__(
        self, _records: Collection, _against: Collection, _arrays: tuple[_native.Array, ...], /
    ) -> None:
        import numpy

        self._records = _records
        self._against = _against
        self._representative, outside, self._distance, self._similarity = map(numpy.asarray, _arrays)
        self._outside = outside.astype(bool)

    @cached_property
    def kept_indices(self) -> "NDArray[intp]":
        """The numbers of the records that are kept, from 0, in ascending order."""
        import numpy

        return numpy.flatnonzero((self._representative == numpy.arange(len(self._records))) & ~self._outside)

    @cached_property
    def kept(self) -> Collection:
        """The representatives, in the order of the input."""
        return self._records.take(self.kept_indices.tolist())

    def to_pandas(self) -> "DataFrame":
        """A row for each record, in order, with its name as `member`.

        `representative` and `rindex` are the name and the number of the record that stands for it. `against`
        is true if that record is from the set given as `against`. `distance` and `similarity` are NaN if
        the two were never compared.
        """
        names = (self._records.names, self._against.names)
        return cluster_table(names, self._representative, self._outside, self._distance, self._similarity)

    def __repr__(self) -> str:
        return f"<Clusters: {len(self.kept_indices)} of {len(self._records)} records kept>"


class Split(Mapping[str, Collection]):
    """The records of each part, by the part's name."""

    def __init__(self, _records: Collection, _names: list[str], _parts: _native.Array, /) -> None:
        import numpy

        self._records = _records
        self._parts = numpy.asarray(_parts)
        self._numbers = {name: number for number, name in enumerate(_names)}

    def indices(self, part: str) -> "NDArray[intp]":
        """The numbers of the records of one part, from 0, in ascending order."""
        import numpy

        return numpy.flatnonzero(self._parts == self._numbers[part])

    def __getitem__(self, part: str) -> Collection:
        return self._records.take(self.indices(part).tolist())

    def __contains__(self, part: object) -> bool:
        return part in self._numbers

    def __iter__(self) -> Iterator[str]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)

    def to_pandas(self) -> "DataFrame":
        """A row for each record, in order: `record` and `part`."""
        return split_table(self._records.names, list(self), self._parts)

    def __repr__(self) -> str:
        return f"<Split: {', '.join(f'{part} {len(self.indices(part))}' for part in self)}>"


def cluster_table(
    names: tuple[list[str], list[str]],
    representatives: "NDArray[int64]",
    outside: "NDArray[bool_]",
    distances: "NDArray[float64]",
    similarities: "NDArray[float64]",
) -> "DataFrame":
    """The table of `Clusters.to_pandas`. `names` has those of the records, and those of the other set."""
    places = zip(outside.tolist(), representatives.tolist(), strict=True)
    return frame(
        {
            "representative": ([names[is_outside][number] for is_outside, number in places], "string"),
            "member": (names[0], "string"),
            "distance": (distances.copy(), "float64"),
            "similarity": (similarities.copy(), "float64"),
            "rindex": (representatives.copy(), "int64"),
            "against": (outside.copy(), "bool"),
        }
    )


def split_table(records: list[str], names: list[str], parts: "NDArray[int64]") -> "DataFrame":
    """The table of `Split.to_pandas`, from the names of the records and of the parts."""
    return frame(
        {"record": (records, "string"), "part": ([names[part] for part in parts.tolist()], "string")}
    )


def shares_of(parts: Mapping[str, float] | None) -> Mapping[str, float]:
    if parts is not None and not isinstance(parts, Mapping):
        raise TypeError('parts must map names to shares, such as {"train": 0.8, "test": 0.2}')
    return {"train": 0.8, "test": 0.2} if parts is None else parts
