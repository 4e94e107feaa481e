"""Time the Python package's batch calls against the command line, which they may exceed by a fifth.

    python3 benches/python.py QUERIES COLLECTION --max-distance 10

Build both in release mode from the same commit. The command line is timed as a whole process that writes its
output to a file. Python is timed from paths to a DataFrame or an array, reading included, with its imports
done. The two take turns, and their answers must agree. The exit status is 1 if a call is too slow.
"""

import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy
import pandas

import dendrex
from harness import Dendrex, Run, parser_for, require

MOST = 1.2
MATRIX_RECORDS = 100


@dataclass
class Case:
    name: str
    arguments: list[object]
    call: Callable[[], Any]
    agree: Callable[[Run, Any], bool]


def same_hits(run: Run, hits: pandas.DataFrame) -> bool:
    printed = [(query, target, float(distance)) for query, target, distance, _ in run.rows()[1:]]
    return printed == list(zip(hits["query"], hits["target"], hits["distance"], strict=True))


def same_names(run: Run, table: pandas.DataFrame) -> bool:
    return bool(run.rows()[1:] == table.to_numpy().tolist())


def cases(queries: Path, collection: Path, limit: float, threads: int, scratch: Path) -> list[Case]:
    index, few, cells, kept = (scratch / name for name in ("index", "few.json", "cells.npy", "kept.json"))
    dendrex.Index.build(index, collection)[:MATRIX_RECORDS].write(few)
    near: dict[str, Any] = {"max_distance": limit, "threads": threads}
    theirs, ours = scratch / "new/theirs", scratch / "new/ours"
    return [
        Case(
            "index",
            ["index", theirs, collection],
            lambda: dendrex.Index.build(ours, collection, threads=threads),
            lambda _, built: built.names == dendrex.Index(theirs).names,
        ),
        Case(
            "search an index",
            ["search", queries, index],
            lambda: dendrex.search(queries, index, threads=threads).to_pandas(),
            same_hits,
        ),
        Case(
            "search a file",
            ["search", queries, collection],
            lambda: dendrex.search(queries, collection, threads=threads).to_pandas(),
            same_hits,
        ),
        Case(
            "pairs",
            ["pairs", collection, "--max-distance", limit],
            lambda: dendrex.pairs(collection, **near).to_pandas(),
            same_hits,
        ),
        Case(
            "dedup",
            ["dedup", collection, "--max-distance", limit, "--output", kept],
            lambda: dendrex.dedup(collection, **near).kept,
            lambda _, records: records.names == dendrex.read(kept).names,
        ),
        Case(
            "split",
            ["split", collection, "--max-distance", limit],
            lambda: dendrex.split(collection, **near).to_pandas(),
            same_names,
        ),
        Case(
            "matrix",
            ["matrix", few, "--output", cells],
            lambda: dendrex.matrix(few, threads=threads),
            lambda _, array: numpy.array_equal(array, numpy.load(cells)),
        ),
    ]


def measure(case: Case, command: Dendrex, threads: int, new: Path) -> tuple[float, float]:
    """The fastest time of the command and of the call. The folder `new` is empty before each turn."""
    commands, calls = [], []
    for _ in range(command.runs):
        new.mkdir()
        run = command.once(*case.arguments, threads=threads)
        start = time.perf_counter()
        result = case.call()
        calls.append(time.perf_counter() - start)
        commands.append(run.seconds)
        require(case.agree(run, result), case.name)
        del result
        shutil.rmtree(new)
    return min(commands), min(calls)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("queries", type=Path)
    parser.add_argument("collection", type=Path)
    parser.add_argument("--max-distance", type=float, default=10, help="for pairs, dedup and split")
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args()
    command, ratios = Dendrex(options.dendrex, options.runs), []
    print(f"{'':16}{'command':>10}{'Python':>10}{'ratio':>8}")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        for case in cases(
            options.queries, options.collection, options.max_distance, options.threads, scratch
        ):
            theirs, ours = measure(case, command, options.threads, scratch / "new")
            ratios.append(ours / theirs)
            print(f"{case.name:16}{theirs:8.3f} s{ours:8.3f} s{ratios[-1]:8.2f}", flush=True)
    if max(ratios) > MOST:
        sys.exit(f"a call took more than {MOST} times the command line's time")


if __name__ == "__main__":
    main()
