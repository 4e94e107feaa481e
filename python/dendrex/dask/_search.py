"""Searching every shard, and merging their hits."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Unpack

import dask
import numpy
import pandas
from numpy.typing import NDArray

from .. import _tasks
from .._collection import Collection, Source, searched
from .._errors import keeping_notes, tell
from .._hits import Hits
from .._index import Index
from .._options import PathName, SearchOptions
from ._blocks import Block, listed, merged, renumber, table
from ._limits import calls, limited_quantity, nearest, worst_ranks
from ._shards import Shard, Shards, for_workers, keys_of, opened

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
    shards = opened(shards)
    given = for_workers(options)
    if given.get("iterations", 1) != 1:
        raise ValueError(
            "shards cannot be searched with iterations, since each would learn from its own hits"
        )
    if given.get("profile"):
        given.setdefault("measure", "homology")
        alignments = searched(queries, whole_alignments=True)
        queries = [alignments.get(number) for number in range(len(alignments))]
    queries = Collection(queries)
    if "measure" not in given:
        given["measure"] = _default_measure(queries, shards)
    has_bare = any(shard.bare for shard in shards._all)
    if given["measure"] == "homology" and "database_length" not in given:
        given["database_length"] = _database_length(shards, given.get("where"))
    if given["measure"] == "homology" and has_bare and columns is None:
        # A shard of structures does not know that others have strands.
        columns = _tasks.search((), (), measure="homology", strand="both").to_pandas().columns.tolist()
    if "database_size" not in given:
        given["database_size"] = _database_size(shards, given.get("where"))
    given.setdefault("top", "all" if given.keys() & THRESHOLDS else DEFAULT_TOP)
    names = listed(columns, _keys(queries), keys_of(shards))
    firsts = range(0, max(len(queries), 1), batch_size)
    batches = (_Batch(queries[first : first + batch_size], first, names, given) for first in firsts)
    return merged(dask.compute(*(_plan(batch, shards._all) for batch in batches))).delivered()


def _default_measure(queries: Collection, shards: Shards) -> str:
    """That of one index. A single shard cannot tell whether all targets are bare."""
    bare_queries = bool(queries) and queries._inner.bare_count() == len(queries)
    if not bare_queries and any(shard.bare < shard.records for shard in shards._all):
        return "edit"
    tell(["one side has only sequences without a structure, so the measure is homology"])
    return "homology"


def _database_length(shards: Shards, where: str | None) -> int:
    counts = dask.compute(*(dask.delayed(partial(_letters, shard, where))() for shard in shards._all))
    return max(int(sum(counts)), 1)


def _letters(shard: Shard, where: str | None) -> int:
    return shard.open()._inner.known_letters(where)


def _database_size(shards: Shards, where: str | None) -> int:
    """As in one index, E-values are for the records that `where` selects."""
    if where is None:
        return len(shards)
    counts = dask.compute(*(dask.delayed(partial(_count, shard, where))() for shard in shards._all))
    return max(int(sum(counts)), 1)


def _count(shard: Shard, where: str) -> int:
    return len(shard.open()._inner.matching(where))


def _keys(records: Collection) -> frozenset[str]:
    return frozenset(key for record in records for key in record.metadata)


class _Batch:
    """Some queries and what is asked for them, as one value that Dask does not look into."""

    def __init__(
        self, queries: Collection, first: int, columns: list[str] | None, options: dict[str, Any]
    ) -> None:
        self.queries = queries
        self.first = first
        self.columns = columns
        self.options = options


def _plan(batch: _Batch, shards: Sequence[Shard]) -> Any:
    """The tasks for one batch. If it narrows the rest, each query first meets the shard of its size."""
    shared = dask.delayed(batch, traverse=False)
    everyone = numpy.arange(len(batch.queries))
    if not batch.queries or limited_quantity(batch.options) is None:
        blocks = [dask.delayed(partial(_search_shard, shard, everyone))(shared) for shard in shards]
        return dask.delayed(_best)(blocks, batch.first, batch.options["top"])
    homes = nearest(shards, [query.size for query in batch.queries])
    early = [
        dask.delayed(partial(_search_shard, shards[home], everyone[homes == home]))(shared)
        for home in numpy.unique(homes)
    ]
    worst = dask.delayed(worst_ranks)(dask.delayed(merged)(early), batch.options["top"], len(everyone))
    late = [
        dask.delayed(partial(_search_narrowly, shard, everyone[homes != number]))(shared, worst)
        for number, shard in enumerate(shards)
        if (homes != number).any()
    ]
    return dask.delayed(_best)(early + late, batch.first, batch.options["top"])


def _search_shard(shard: Shard, picked: NDArray[numpy.intp], batch: _Batch) -> Block:
    return _block(shard, shard.open(), picked, batch, batch.options)


def _search_narrowly(
    shard: Shard, picked: NDArray[numpy.intp], batch: _Batch, worst: NDArray[numpy.float64]
) -> Block:
    index = shard.open()
    return merged(
        _block(shard, index, some, batch, options) for some, options in calls(picked, worst, batch.options)
    )


def _block(
    shard: Shard, index: Index, picked: NDArray[numpy.intp], batch: _Batch, options: dict[str, Any]
) -> Block:
    """The hits of the `picked` queries. The block numbers queries within the batch; its rows, within all."""
    some = batch.queries.take(picked.tolist())
    with keeping_notes() as notes:
        hits = _tasks.search(some, index, **options)
        rows = table(hits, batch.columns, _keys(some) if batch.columns else frozenset(), shard.keys)
    queries = picked[hits.column("qindex")]
    targets = shard.numbers(hits.column("tindex"))
    renumber(rows, queries + batch.first, targets)
    # All places of a target rank as its first, which is its best. The loci of a bare one rank on their own.
    loci = numpy.full(len(hits), shard.bare > 0)
    starts = _starts(queries, targets) | loci
    firsts = numpy.flatnonzero(starts)[numpy.cumsum(starts) - 1]
    ranks = _ranks(hits, options.get("rank"))[firsts]
    ties = -hits.column("score")[firsts] if options["measure"] == "homology" else numpy.zeros(len(hits))
    return Block(rows, queries, targets, ranks, notes, loci, ties)


def _ranks(hits: Hits, rank: str | None) -> NDArray[numpy.float64]:
    """For each hit, a number that rises as hits get worse."""
    if not hits:
        return numpy.empty(0)
    rank = rank or next(name for name in ("evalue", "score", "distance") if hits[0][name] is not None)
    return -hits.column(rank) if rank in ("score", "similarity") else hits.column(rank)


def _starts(*keys: NDArray[numpy.int64]) -> NDArray[numpy.bool_]:
    """Which rows differ from the one before in any key."""
    return numpy.asarray(numpy.any([numpy.diff(key, prepend=-1) != 0 for key in keys], axis=0))


def _best(blocks: list[Block], first: int, top: int | str) -> Block:
    block = merged(blocks)
    block.queries += first
    if isinstance(top, str):
        return block
    targets_so_far = numpy.cumsum(_starts(block.queries, block.targets) | block.loci)
    at_query_start = numpy.maximum.accumulate(numpy.where(_starts(block.queries), targets_so_far, 0))
    return block.taken(numpy.flatnonzero(targets_so_far - at_query_start < top))
