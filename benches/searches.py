"""Time a search under every exact measure, beside an earlier release, and check that the answers are equal.

    python3 benches/searches.py RELEASE QUERIES COLLECTION [--functions functions.jsonl] [--every 5]

RELEASE is the earlier binary. QUERIES and COLLECTION are RNA structures; each binary searches an index of its
own. --functions adds the syntax trees that syntax_trees.py writes, with some of them as queries. Times are
the CPU time of whole processes on one thread, for one query. The release needs seconds for each query under
the subtree measures, so all rows take half an hour; --every and --only shorten that.
"""

import argparse
import json
import re
import statistics
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import Dendrex, Run, parser_for, require

MOTIF = "GCUCAGUUGGUAGAGC ((((........))))"
FUNCTION_QUERIES = 40
# A command is repeated until it has taken this long, or as often as --runs says.
ENOUGH_SECONDS = 0.5


@dataclass
class Queries:
    """The first arguments of some runs, and the number of queries in each."""

    arguments: Sequence[object]
    in_each: int = 1


@dataclass
class Search:
    """One row of the table, which shows the median of its runs."""

    title: str
    queries: Queries
    options: str = ""


class Contest:
    """Both binaries, each with its index of one collection."""

    def __init__(self, binaries: list[Dendrex], collection: Path, folder: Path) -> None:
        self.binaries = binaries
        self.indexes = [folder / "release.idx", folder / "present.idx"]
        seconds = [
            binary.once("index", index, collection).cpu_seconds
            for binary, index in zip(binaries, self.indexes, strict=True)
        ]
        sizes = [sum(file.stat().st_size for file in index.iterdir()) / 1e6 for index in self.indexes]
        print_row(f"building the index ({sizes[0]:.0f} and {sizes[1]:.0f} MB)", *seconds)

    def run(self, search: Search) -> None:
        release_seconds = []
        present_seconds = []
        for query in search.queries.arguments:
            release, present = (
                fastest(binary, "search", query, index, *search.options.split())
                for binary, index in zip(self.binaries, self.indexes, strict=True)
            )
            require(release.output == present.output, f"{search.title} differs from the release on {query}")
            release_seconds.append(release.cpu_seconds / search.queries.in_each)
            present_seconds.append(present.cpu_seconds / search.queries.in_each)
        print_row(search.title, statistics.median(release_seconds), statistics.median(present_seconds))


def fastest(dendrex: Dendrex, *arguments: object) -> Run:
    runs = [dendrex.once(*arguments)]
    while len(runs) < dendrex.runs and sum(run.cpu_seconds for run in runs) < ENOUGH_SECONDS:
        runs.append(dendrex.once(*arguments))
    return min(runs, key=lambda run: run.cpu_seconds)


def print_row(title: str, release: float, present: float) -> None:
    print(
        f"| {title} | {1000 * release:,.1f} | {1000 * present:,.1f} | {release / present:.1f} |", flush=True
    )


def write_queries(records: list[str], folder: Path) -> tuple[Queries, Queries]:
    """Records in JSON as one file, and as a file each."""
    together = folder / "queries.jsonl"
    together.write_text("\n".join(records))
    files = [folder / f"query-{number}.jsonl" for number in range(len(records))]
    for file, record in zip(files, records, strict=True):
        file.write_text(record)
    return Queries([together], len(records)), Queries(files)


def rna_searches(options: argparse.Namespace, dendrex: Dendrex, folder: Path) -> list[Search]:
    records = dendrex.once("convert", options.queries, "--to", "json").output.splitlines()[:: options.every]
    together, singly = write_queries(records, folder)
    structures = Queries([json.loads(record)["structure"] for record in records])
    motif = Queries([MOTIF])
    return [
        Search("`edit`", together),
        Search("`edit`, the median query without its sequence", structures),
        Search("`edit --view full`, the median query", singly, "--view full"),
        Search("`edit --view weighted --costs rnadistance`", together, "--view weighted --costs rnadistance"),
        Search("`align`", together, "--measure align"),
        Search("`global`", together, "--measure global"),
        Search("`quotient-global`", together, "--measure quotient-global"),
        Search("`unrooted`", together, "--measure unrooted"),
        Search("`subtree`, the median query", singly, "--measure subtree"),
        Search("`subtree`, the motif within 1", motif, "--measure subtree --max-distance 1"),
        Search("`subtree-cut`", together, "--measure subtree-cut"),
        Search("`subtree-cut`, the motif within 0", motif, "--measure subtree-cut --max-distance 0"),
        Search("`subtree-prune`", together, "--measure subtree-prune"),
        Search("`subtree-prune`, the motif within 0", motif, "--measure subtree-prune --max-distance 0"),
    ]


def function_searches(options: argparse.Namespace, _: Dendrex, folder: Path) -> list[Search]:
    records = options.functions.read_text().splitlines()
    spacing = max(1, len(records) // FUNCTION_QUERIES)
    together, singly = write_queries(records[spacing // 2 :: spacing * options.every], folder)
    return [
        Search("functions: `edit`", together),
        Search("functions: `subtree`", together, "--measure subtree"),
        Search("functions: `subtree`, the median query", singly, "--measure subtree"),
    ]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("release", type=Path)
    parser.add_argument("queries", type=Path)
    parser.add_argument("collection", type=Path)
    parser.add_argument("--functions", type=Path, help="the output of syntax_trees.py")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="use only every Nth query")
    parser.add_argument("--only", default="", metavar="REGEX", help="run only the rows whose title matches")
    options = parser.parse_args()
    present = Dendrex(options.dendrex, options.runs)
    binaries = [Dendrex(options.release, options.runs), present]

    print("| search | release, ms | present, ms | times faster |\n|---|--:|--:|--:|")
    for collection, searches_of in [
        (options.collection, rna_searches),
        (options.functions, function_searches),
    ]:
        if collection is None:
            continue
        with tempfile.TemporaryDirectory() as folder:
            searches = searches_of(options, present, Path(folder))
            searches = [search for search in searches if re.search(options.only, search.title)]
            if searches:
                contest = Contest(binaries, collection, Path(folder))
                for search in searches:
                    contest.run(search)


if __name__ == "__main__":
    main()
