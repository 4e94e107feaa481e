"""List every pair within a distance, on one thread and on two; or remove near-duplicates.

    python3 benches/join.py COLLECTION --max-distance 10
    python3 benches/join.py COLLECTION --dedup 0.95

dendrex is timed as a whole process. x-ted checks a seeded sample of the listed pairs, and that none is
missing among a seeded sample of the pairs whose sizes allow a hit.
"""

import random
from pathlib import Path

import xted

from harness import Dendrex, Scaling, Tree, parser_for, require

SAMPLE = 300


def time_pairs(dendrex: Dendrex, collection: Path, limit: int) -> None:
    columns = ["--columns", "qnumber,tnumber,distance", "--no-header"]
    scaling = Scaling(dendrex, ["pairs", collection, "--max-distance", limit, *columns])
    one = scaling.take_turns(dendrex.runs).one()
    found = {(int(first) - 1, int(second) - 1): int(distance) for first, second, distance in one.rows()}

    trees = [Tree.from_bracket(text) for text in dendrex.brackets(collection)]
    rng = random.Random(1)
    neighbours = [(a, a + step) for step in range(1, 30) for a in range(len(trees) - step)]
    possible = [(a, b) for a, b in neighbours if abs(len(trees[a].labels) - len(trees[b].labels)) <= limit]
    for pairs in (list(found), possible):
        for a, b in rng.sample(pairs, min(SAMPLE, len(pairs))):
            distance = xted.x_ted_compute(
                trees[a].parents, trees[a].labels, trees[b].parents, trees[b].labels
            )
            require(
                found.get((a, b)) == (distance if distance <= limit else None), f"records {a + 1} and {b + 1}"
            )

    print(f"one thread   {one.seconds:8.3f} s  {len(found)} pairs, peak {one.peak_megabytes:.0f} MB")
    scaling.print_two()


def time_dedup(dendrex: Dendrex, collection: Path, similarity: str) -> None:
    scaling = Scaling(dendrex, ["dedup", collection, "--min-similarity", similarity, "--to", "bracket"])
    one = scaling.take_turns(dendrex.runs).one()
    print(f"one thread   {one.seconds:8.3f} s  keeps {len(one.rows())}, peak {one.peak_megabytes:.0f} MB")
    scaling.print_two()


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("collection", type=Path)
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("--max-distance", type=int)
    task.add_argument("--dedup", metavar="SIMILARITY")
    options = parser.parse_args()
    dendrex = Dendrex(options.dendrex, options.runs)
    if options.dedup:
        time_dedup(dendrex, options.collection, options.dedup)
    else:
        time_pairs(dendrex, options.collection, options.max_distance)


if __name__ == "__main__":
    main()
