"""Build, search and join shards on a local Dask cluster, and do the same with one index.

    python3 benches/shards.py QUERIES COLLECTION --shard-size 10000 --max-distance 5

The results must be equal. Times are CPU seconds, summed over the client, the scheduler and the workers, so
they tell what sharding costs whatever the number of cores.
"""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from distributed import Client, LocalCluster

import dendrex
import dendrex.dask
from harness import require


def cpu_seconds(client: Any) -> float:
    return float(time.process_time() + sum(client.run(time.process_time).values()))


def side_by_side(client: Any, name: str, one: Callable[[], Any], many: Callable[[], Any]) -> tuple[Any, Any]:
    start = time.process_time()
    whole = one()
    alone, start = time.process_time() - start, cpu_seconds(client)
    sharded = many()
    print(f"{name:8}{alone:10.2f} s{cpu_seconds(client) - start:10.2f} s{len(whole):12}", flush=True)
    return whole, sharded


def measure(client: Any, options: argparse.Namespace, scratch: Path) -> None:
    client.run(exec, "import dendrex.dask")
    print(f"{'':8}{'one index':>12}{'shards':>12}{'rows':>12}")
    index, shards = side_by_side(
        client,
        "build",
        lambda: dendrex.Index.build(scratch / "index", options.collection, threads=1),
        lambda: dendrex.dask.build(scratch / "shards", options.collection, shard_size=options.shard_size),
    )
    whole, sharded = side_by_side(
        client,
        "search",
        lambda: dendrex.search(options.queries, index, threads=1).to_pandas(),
        lambda: dendrex.dask.search(options.queries, shards),
    )
    require(whole.equals(sharded), "the searches differ")
    whole, sharded = side_by_side(
        client,
        "pairs",
        lambda: dendrex.pairs(index, max_distance=options.max_distance, threads=1).to_pandas(),
        lambda: dendrex.dask.pairs(shards, max_distance=options.max_distance),
    )
    require(whole.equals(sharded), "the joins differ")
    count, joined = (
        len(shards.size_ranges),
        dendrex.dask.pair_blocks(shards, max_distance=options.max_distance),
    )
    print(f"{count} shards; {len(joined)} of their {count * (count + 1) // 2} pairs were joined")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("queries", type=Path)
    parser.add_argument("collection", type=Path)
    parser.add_argument("--shard-size", type=int, default=10_000)
    parser.add_argument("--max-distance", type=float, default=5)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    cluster = LocalCluster(
        n_workers=options.workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client, tempfile.TemporaryDirectory() as scratch:
        measure(client, options, Path(scratch))


if __name__ == "__main__":
    main()
