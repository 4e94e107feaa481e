"""Measure how an index of made-up RNA families grows from 100,000 to 1,000,000 records.

    python3 benches/scale.py [--release RELEASE]

The records come from families.py, and the small index holds the first tenth of the large one's. The queries
are new mutants of records that both hold. Every figure is of a whole process; short runs are repeated and the
median counts. It needs about 2 GB of disk. The exit status is 1 on a wrong answer or a missed target.
RELEASE is an earlier binary, which searches a large index of its own for the ten nearest too.
"""

import itertools
import json
import random
import sys
import tempfile
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import families
from harness import Dendrex, Run, median, parser_for, require

MUTANTS = 40
# A query with fewer than ten relatives must be compared with much of the index, so a few are enough.
QUERIES = 8
QUERY_EDITS = 2
TIGHT_DISTANCE = 3
DEDUP_DISTANCE = 5
ADDED = 100
ADDITIONS = 5
MEGABYTE = 1_000_000
COLUMNS = ["--columns", "query,target,distance", "--no-header"]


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


def measure(dendrex: Dendrex, folder: Path, records: int, threads: int, with_dedup: bool) -> Figures:
    run = partial(dendrex.once, threads=threads)
    text, index = folder / f"{records}.dbn", folder / f"{records}.idx"
    build = run("index", index, text)
    info = json.loads(run("info", index, "--format", "json").output)
    require(info["records"] == info["distinct_trees"] == records, f"{records} distinct records gave {info}")
    size = sum(file.stat().st_size for file in index.iterdir())

    top = run("search", folder / "queries.dbn", index, "--top", 10, *COLUMNS)
    hits = top.rows()
    require(len(hits) == 10 * QUERIES, "a query has fewer than 10 hits")
    require(
        all(int(hit[2]) <= QUERY_EDITS for hit in hits[::10]), "a best hit is worse than the query's parent"
    )

    search = ["search", folder / "query.dbn", index, "--max-distance", TIGHT_DISTANCE, *COLUMNS]
    tight = median([run(*search) for _ in range(dendrex.runs)])
    require(
        any(query == target for query, target, _ in tight.rows()),
        "the tight search missed the query's parent",
    )

    dedup = None
    if with_dedup:
        dedup = run("dedup", index, "--max-distance", DEDUP_DISTANCE, "--output", folder / "kept.dbn")
        with (folder / "kept.dbn").open() as lines:
            kept = sum(line.startswith(">") for line in lines)
        require(0 < kept < records, f"dedup kept {kept} of {records}")

    addition = median([run("index", index, folder / f"more-{n}.dbn") for n in range(ADDITIONS)])
    grown = json.loads(run("info", index, "--format", "json").output)["records"]
    require(grown == records + ADDITIONS * ADDED, f"the additions left {grown} records")
    megabytes = text.stat().st_size / MEGABYTE, size / MEGABYTE
    return Figures(records, info["nodes"], *megabytes, build, top, tight, addition, dedup)


def release_top(release: Dendrex, folder: Path, records: int, threads: int) -> Run:
    index = folder / "release.idx"
    release.once("index", index, folder / f"{records}.dbn", threads=threads)
    return release.once("search", folder / "queries.dbn", index, "--top", 10, *COLUMNS, threads=threads)


def rows(figures: Figures) -> dict[str, float]:
    dedup = (
        {}
        if figures.dedup is None
        else {f"`dedup` within {DEDUP_DISTANCE}, CPU s": figures.dedup.cpu_seconds}
    )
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
    if small.dedup and large.dedup:
        targets.append(
            ("growth of the time of `dedup`", large.dedup.cpu_seconds / small.dedup.cpu_seconds, 12)
        )
    print("\n| target | measured | at most | |\n|---|---|---|---|")
    for name, value, limit in targets:
        print(f"| {name} | {value:,.2f} | {limit:,} | {'met' if value <= limit else 'MISSED'} |")
    return all(value <= limit for _, value, limit in targets)


def main() -> None:
    parser = parser_for(__doc__)
    parser.set_defaults(runs=31)
    parser.add_argument("--records", type=int, default=1_000_000, help="of the large index; at least 1,000")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--release", type=Path, help="an earlier binary")
    parser.add_argument("--no-dedup", action="store_true", help="leave out the longest measurement")
    arguments = parser.parse_args()
    if arguments.records < 1000:
        parser.error("--records must be at least 1,000")
    dendrex = Dendrex(arguments.dendrex, arguments.runs)
    sizes = arguments.records // 10, arguments.records
    with tempfile.TemporaryDirectory() as folder:
        generate(Path(folder), *sizes, arguments.seed)
        small, large = (
            measure(dendrex, Path(folder), size, arguments.threads, not arguments.no_dedup) for size in sizes
        )
        if arguments.release:
            top = release_top(Dendrex(arguments.release, 1), Path(folder), sizes[1], arguments.threads)
            require(top.output == large.top.output, "the ten nearest differ from the release's")
            ratio = top.cpu_seconds / large.top.cpu_seconds
            print(f"The release's top 10 takes {top.cpu_seconds:.1f} CPU s, {ratio:.1f} times as long.\n")
    sys.exit(0 if report(small, large) else 1)


if __name__ == "__main__":
    main()
