"""Searching every shard, and merging their hits."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

import dask
import numpy
import pandas
from numpy.typing import NDArray

from .. import _tasks
from .._collection import Collection, Source
from .._errors import keeping_notes
from .._hits import Hits
from .._options import PathName, SearchOptions
from ._shards import Block, Shard, Shards, for_workers, keys_of, listed, merged, opened, renumber, table

DEFAULT_TOP = 10
THRESHOLDS = ("max_distance", "min_similarity", "min_score", "max_evalue")


def search(
    queries: Source,
    shards: Shards | PathName,
    *,
    columns: Sequence[str] | None = None,
    batch_size: int = 1000,
    **options: Unpack[SearchOptions],
) -> pandas.DataFrame:
    """What `dendrex.search(queries, index, **options).to_pandas(columns)` gives for one index of all shards.

    The client reads the queries. A task searches one shard for `batch_size` of them.
    """
    if batch_size < 1:
        raise ValueError("batch_size must be at least 1")
    shards, queries, given = opened(shards), Collection(queries), for_workers(options)
    if "database_size" not in given:
        given["database_size"] = _database_size(shards, given.get("where"))
    given.setdefault("top", "all" if given.keys() & THRESHOLDS else DEFAULT_TOP)
    names = listed(columns, _keys(queries), keys_of(shards))
    best = []
    for first in range(0, max(len(queries), 1), batch_size):
        batch = dask.delayed(_Batch(queries[first : first + batch_size], first), traverse=False)
        blocks = [dask.delayed(partial(_search_shard, shard, names, given))(batch) for shard in shards._all]
        best.append(dask.delayed(_best)(blocks, given["top"]))
    return merged(dask.compute(*best)).delivered()


def _database_size(shards: Shards, where: str | None) -> int:
    """As in one index, E-values are for the records that `where` selects."""
    if where is None:
        return len(shards)
    counts = dask.compute(*(dask.delayed(partial(_count, shard, where))() for shard in shards._all))
    return max(int(sum(counts)), 1)


def _count(shard: Shard, where: str) -> int:
    return len(shard.open()._inner.matching(where))


class _Batch:
    """Some queries and the number of the first, as one value that Dask does not look into."""

    def __init__(self, queries: Collection, first: int) -> None:
        self.queries, self.first, self.keys = queries, first, _keys(queries)


def _keys(records: Collection) -> frozenset[str]:
    return frozenset(key for record in records for key in record.metadata)


def _search_shard(shard: Shard, columns: list[str] | None, options: dict[str, Any], batch: _Batch) -> Block:
    with keeping_notes() as notes:
        hits = _tasks.search(batch.queries, shard.open(), **options)
        rows = table(hits, columns, batch.keys, shard.keys)
    queries, targets = hits.column("qindex") + batch.first, shard.numbers(hits.column("tindex"))
    renumber(rows, queries, targets)
    # All places of a target rank as its first, which is its best.
    starts = _starts(queries, targets)
    ranks = _ranks(hits, options.get("rank"))[starts][numpy.cumsum(starts) - 1]
    return Block(rows, queries, targets, ranks, notes)


def _ranks(hits: Hits, rank: str | None) -> NDArray[numpy.float64]:
    """For each hit, a number that rises as hits get worse."""
    if not hits:
        return numpy.empty(0)
    rank = rank or next(name for name in ("evalue", "score", "distance") if hits[0][name] is not None)
    return -hits.column(rank) if rank in ("score", "similarity") else hits.column(rank)


def _starts(*keys: NDArray[numpy.int64]) -> NDArray[numpy.bool_]:
    """Which rows differ from the one before in any key."""
    return numpy.asarray(numpy.any([numpy.diff(key, prepend=-1) != 0 for key in keys], axis=0))


def _best(blocks: list[Block], top: int | str) -> Block:
    block = merged(blocks)
    if isinstance(top, str):
        return block
    targets_so_far = numpy.cumsum(_starts(block.queries, block.targets))
    at_query_start = numpy.maximum.accumulate(numpy.where(_starts(block.queries), targets_so_far, 0))
    return block.taken(numpy.flatnonzero(targets_so_far - at_query_start < top))
