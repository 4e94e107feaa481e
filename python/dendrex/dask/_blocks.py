"""The rows that one task finds, and merging them into those of one index."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy
import pandas
from numpy.typing import NDArray

from .._errors import tell
from .._hits import Hits, is_metadata


@dataclass
class Block:
    """Some hits, the numbers that order them, and the notes that arose."""

    rows: pandas.DataFrame
    queries: NDArray[numpy.int64]
    targets: NDArray[numpy.int64]
    ranks: NDArray[numpy.float64]
    notes: list[str]
    # For a search: the hits that are loci of a bare target, and so count one by one; and under "homology" the
    # negative scores, which break ties between E-values.
    loci: NDArray[numpy.bool_]
    ties: NDArray[numpy.float64]

    @classmethod
    def of_targets(
        cls,
        rows: pandas.DataFrame,
        queries: NDArray[numpy.int64],
        targets: NDArray[numpy.int64],
        ranks: NDArray[numpy.float64],
        notes: list[str],
    ) -> "Block":
        """Hits that are ordered by rank and target alone."""
        return cls(rows, queries, targets, ranks, notes, numpy.zeros(len(rows), bool), numpy.zeros(len(rows)))

    def taken(self, order: NDArray[Any]) -> "Block":
        rows = self.rows.take(order).reset_index(drop=True)
        return Block(
            rows,
            self.queries[order],
            self.targets[order],
            self.ranks[order],
            self.notes,
            self.loci[order],
            self.ties[order],
        )

    def delivered(self) -> pandas.DataFrame:
        tell(self.notes)
        return self.rows


def merged(blocks: Iterable[Block]) -> Block:
    """All hits by query, rank and target. The places of one target keep their order."""
    blocks = list(blocks)
    joined = Block(
        pandas.concat([block.rows for block in blocks], ignore_index=True),
        numpy.concatenate([block.queries for block in blocks]),
        numpy.concatenate([block.targets for block in blocks]),
        numpy.concatenate([block.ranks for block in blocks]),
        list(dict.fromkeys(note for block in blocks for note in block.notes)),
        numpy.concatenate([block.loci for block in blocks]),
        numpy.concatenate([block.ties for block in blocks]),
    )
    return joined.taken(numpy.lexsort((joined.targets, joined.ties, joined.ranks, joined.queries)))


def _has(column: str, query_keys: frozenset[str], target_keys: frozenset[str]) -> bool:
    side, _, key = column.partition(".")
    keys = {"query": query_keys, "target": target_keys}.get(side, frozenset())
    return not is_metadata(column) or key in keys or column in target_keys


def listed(
    columns: Sequence[str] | None, query_keys: frozenset[str], target_keys: frozenset[str]
) -> list[str] | None:
    """`columns`, which must each exist somewhere: a single shard cannot tell."""
    if columns is None:
        return None
    names = columns.split(",") if isinstance(columns, str) else list(columns)
    for name in names:
        if not _has(name, query_keys, target_keys):
            raise ValueError(f"unknown column {name!r}")
    return names


def table(
    hits: Hits, columns: Sequence[str] | None, query_keys: frozenset[str], target_keys: frozenset[str]
) -> pandas.DataFrame:
    """The hits, with empty columns for metadata that only other shards have."""
    if columns is None:
        return hits.to_pandas()
    rows = hits.to_pandas(["qindex", *(name for name in columns if _has(name, query_keys, target_keys))])
    for name in columns:
        if name not in rows:
            rows[name] = pandas.Series(None, rows.index, "string")
    return rows[list(dict.fromkeys(columns))]


def renumber(rows: pandas.DataFrame, queries: NDArray[numpy.int64], targets: NDArray[numpy.int64]) -> None:
    """Puts the whole database's numbers in the place of a shard's."""
    for name, numbers in (("q", queries), ("t", targets)):
        if f"{name}index" in rows:
            rows[f"{name}index"] = numbers
        if f"{name}number" in rows:
            rows[f"{name}number"] = numbers + 1
