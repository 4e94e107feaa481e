"""Measure how an index of made-up RNA families grows from 100,000 to 1,000,000 records.

    python benches/scale.py target/release/dendrex

The records come from families.py, and the small index holds the first tenth of the large one's. The queries
are new mutants of records that both hold. Every figure is of a whole process; short runs are repeated and the
median counts. It needs about 2 GB of disk and only the standard library, on Linux or macOS. Exits with 1 on a
wrong answer or a missed target.
"""

import argparse
import itertools
import json
import os
import random
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import families

MUTANTS = 40
# A query with fewer than ten relatives must be compared with much of the index, so a few are enough.
QUERIES = 8
QUERY_EDITS = 2
TIGHT_DISTANCE = 3
DEDUP_DISTANCE = 5
ADDED = 100
ADDITIONS = 5
MEGABYTE = 1_000_000


@dataclass
class Run:
    seconds: float
    peak_megabytes: float
    output: str


@dataclass
class Figures:
    records: int
    nodes: int
    text_megabytes: float
    index_megabytes: float
    build: Run
    top: Run
    tight: Run
    addition: Run
    dedup: Run | None


@dataclass
class Dendrex:
    binary: Path
    threads: int | None

    def run(self, *arguments: object) -> Run:
        threads = ["--threads", str(self.threads)] if self.threads else []
        command = [str(self.binary), *map(str, arguments), *threads]
        with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=output, stderr=errors)
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            output.seek(0)
            errors.seek(0)
            require(process.returncode == 0, f"{' '.join(command)} failed: {errors.read()}")
            peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
            return Run(seconds, peak / MEGABYTE, output.read())

    def repeat(self, times: int, *arguments: object) -> Run:
        return median([self.run(*arguments) for _ in range(times)])


def median(runs: list[Run]) -> Run:
    middle = statistics.median_low(run.seconds for run in runs)
    return next(run for run in runs if run.seconds == middle)


def require(holds: bool, otherwise: str) -> None:
    if not holds:
        sys.exit(otherwise)


def generate(folder: Path, small: int, large: int, seed: int) -> None:
    """Writes the two inputs, the queries, and the records to add later. A query has its parent's name."""
    rng = random.Random(seed)
    parents = set(rng.sample(range(small), MUTANTS))
    records = families.records(seed)
    queries = []
    with (folder / f"{small}.dbn").open("w") as few, (folder / f"{large}.dbn").open("w") as many:
        for number, (name, rna) in enumerate(itertools.islice(records, large)):
            many.write(rna.text(name))
            if number < small:
                few.write(rna.text(name))
            if number in parents:
                queries.append(families.mutated(rng, rna, QUERY_EDITS).text(name))
    (folder / "queries.dbn").write_text("".join(queries[:QUERIES]))
    (folder / "query.dbn").write_text(sorted(queries, key=len)[MUTANTS // 2])
    for addition in range(ADDITIONS):
        more = itertools.islice(records, ADDED)
        (folder / f"more-{addition}.dbn").write_text("".join(rna.text(name) for name, rna in more))


def measure(dendrex: Dendrex, folder: Path, records: int, with_dedup: bool) -> Figures:
    text, index = folder / f"{records}.dbn", folder / f"{records}.idx"
    columns = ["--columns", "query,target,distance", "--no-header"]
    build = dendrex.run("index", index, text)
    info = json.loads(dendrex.run("info", index, "--format", "json").output)
    require(info["records"] == info["distinct_trees"] == records, f"{records} distinct records gave {info}")
    size = sum(file.stat().st_size for file in index.iterdir())

    top = dendrex.run("search", folder / "queries.dbn", index, "--top", 10, *columns)
    hits = [line.split("\t") for line in top.output.splitlines()]
    require(len(hits) == 10 * QUERIES, "a query has fewer than 10 hits")
    require(
        all(int(hit[2]) <= QUERY_EDITS for hit in hits[::10]), "a best hit is worse than the query's parent"
    )

    search = ["search", folder / "query.dbn", index, "--max-distance", TIGHT_DISTANCE, *columns]
    tight = dendrex.repeat(31, *search)
    hits = [line.split("\t") for line in tight.output.splitlines()]
    require(any(query == target for query, target, _ in hits), "the tight search missed the query's parent")

    dedup = None
    if with_dedup:
        dedup = dendrex.run("dedup", index, "--max-distance", DEDUP_DISTANCE, "--output", folder / "kept.dbn")
        with (folder / "kept.dbn").open() as lines:
            kept = sum(line.startswith(">") for line in lines)
        require(0 < kept < records, f"dedup kept {kept} of {records}")

    addition = median([dendrex.run("index", index, folder / f"more-{n}.dbn") for n in range(ADDITIONS)])
    grown = json.loads(dendrex.run("info", index, "--format", "json").output)["records"]
    require(grown == records + ADDITIONS * ADDED, f"the additions left {grown} records")
    megabytes = text.stat().st_size / MEGABYTE, size / MEGABYTE
    return Figures(records, info["nodes"], *megabytes, build, top, tight, addition, dedup)


def rows(figures: Figures) -> dict[str, float]:
    dedup = {} if figures.dedup is None else {f"`dedup` within {DEDUP_DISTANCE}, s": figures.dedup.seconds}
    return {
        "nodes, millions": figures.nodes / 1e6,
        "text, MB": figures.text_megabytes,
        "index, MB": figures.index_megabytes,
        "build, s": figures.build.seconds,
        "build, peak MB": figures.build.peak_megabytes,
        f"top 10 of {QUERIES} queries, s": figures.top.seconds,
        f"top 10 of {QUERIES} queries, peak MB": figures.top.peak_megabytes,
        f"one query within {TIGHT_DISTANCE}, ms": 1000 * figures.tight.seconds,
        f"adding {ADDED} records, ms": 1000 * figures.addition.seconds,
        **dedup,
    }


def report(small: Figures, large: Figures) -> bool:
    """Prints the figures and the targets, and tells whether all are met."""
    print(f"| | {small.records:,} records | {large.records:,} records | growth |\n|---|---|---|---|")
    for (name, few), many in zip(rows(small).items(), rows(large).values(), strict=True):
        print(f"| {name} | {few:,.2f} | {many:,.2f} | {many / few:.1f} |")
    targets = [
        ("growth of the build's time", large.build.seconds / small.build.seconds, 12),
        ("growth of the index", large.index_megabytes / small.index_megabytes, 12),
        ("growth of the top 10's time", large.top.seconds / small.top.seconds, 10),
        ("growth of the tight query's time", large.tight.seconds / small.tight.seconds, 3),
        ("peak of a build, MB", max(small.build.peak_megabytes, large.build.peak_megabytes), 1000),
        (
            f"adding {ADDED} records, % of the large build",
            100 * large.addition.seconds / large.build.seconds,
            1,
        ),
    ]
    print("\n| target | measured | at most | |\n|---|---|---|---|")
    for name, value, limit in targets:
        print(f"| {name} | {value:,.2f} | {limit:,} | {'met' if value <= limit else 'MISSED'} |")
    return all(value <= limit for _, value, limit in targets)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("dendrex", type=Path, help="the built binary")
    parser.add_argument("--records", type=int, default=1_000_000, help="of the large index; at least 1,000")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--threads", type=int, help="default: all cores")
    parser.add_argument("--no-dedup", action="store_true", help="leave out the longest measurement")
    arguments = parser.parse_args()
    if arguments.records < 1000:
        parser.error("--records must be at least 1,000")
    dendrex = Dendrex(arguments.dendrex.resolve(), arguments.threads)
    sizes = arguments.records // 10, arguments.records
    with tempfile.TemporaryDirectory() as folder:
        generate(Path(folder), *sizes, arguments.seed)
        small, large = (measure(dendrex, Path(folder), size, not arguments.no_dedup) for size in sizes)
    sys.exit(0 if report(small, large) else 1)


if __name__ == "__main__":
    main()
