"""Index a collection and find each query's ten nearest records, beside rapidfuzz and x-ted.

    python3 benches/top.py QUERIES COLLECTION

The peer is the best exact search that a user can assemble: the Levenshtein distances of the preorder and the
postorder strings of all distinct trees, then x-ted in rising order of that bound. Its loading is not timed.
dendrex is timed as a whole process, in turns with the peer, and medians are shown. The ten distances
of every query are compared.
"""

import math
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy
import xted
from rapidfuzz.distance import Levenshtein
from rapidfuzz.process import cdist

from harness import Dendrex, Scaling, Tree, parser_for, require

TOP = 10
PEER_RUNS = 5


def peer_search(
    queries: list[Tree], targets: list[Tree], copies: list[int]
) -> tuple[list[list[int]], float, float]:
    """Each query's least distances, the seconds of the bounds, and those of x-ted."""
    letters: dict[str, str] = {}

    def spelled(labels: list[str]) -> str:
        return "".join(letters.setdefault(label, chr(len(letters))) for label in labels)

    orders = [
        [
            [spelled(tree.postorder if postorder else tree.labels) for tree in trees]
            for trees in (queries, targets)
        ]
        for postorder in (False, True)
    ]
    start = time.perf_counter()
    bounds = numpy.maximum(*(cdist(a, b, scorer=Levenshtein.distance, workers=1) for a, b in orders))
    bounded = time.perf_counter()
    results = []
    for query, row in zip(queries, bounds, strict=True):
        best: list[int] = []
        for number in numpy.argsort(row, kind="stable"):
            if len(best) == TOP and row[number] >= best[-1]:
                break
            target = targets[number]
            distance = xted.x_ted_compute(query.parents, query.labels, target.parents, target.labels)
            best = sorted(best + [distance] * min(copies[number], TOP))[:TOP]
        results.append(best)
    return results, bounded - start, time.perf_counter() - bounded


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("queries", type=Path)
    parser.add_argument("collection", type=Path)
    options = parser.parse_args()
    dendrex = Dendrex(options.dendrex, options.runs)

    distinct = Counter(dendrex.brackets(options.collection))
    queries = [Tree.from_bracket(text) for text in dendrex.brackets(options.queries)]
    targets = [Tree.from_bracket(text) for text in distinct]

    with tempfile.TemporaryDirectory() as folder:
        index = Path(folder, "index")
        build = dendrex.once("index", index, options.collection)
        size = sum(file.stat().st_size for file in index.rglob("*") if file.is_file())
        print(f"index        {build.seconds:8.3f} s  peak {build.peak_megabytes:.0f} MB, {size / 1e6:.1f} MB")
        search = ["search", options.queries, index, "--top", TOP, "--columns", "distance", "--no-header"]
        scaling, peer_runs = Scaling(dendrex, search), []
        for _ in range(PEER_RUNS):
            peer_runs.append(peer_search(queries, targets, [*distinct.values()]))
            scaling.take_turns(math.ceil(options.runs / PEER_RUNS))

    one = scaling.one()
    expected, bounds, exact = sorted(peer_runs, key=lambda run: run[1] + run[2])[PEER_RUNS // 2]
    found = [int(distance) for (distance,) in one.rows()]
    require(
        found == [distance for best in expected for distance in best], "the distances differ from the peer's"
    )

    print(f"peer         {bounds + exact:8.3f} s  rapidfuzz {bounds:.2f} s, x-ted {exact:.2f} s")
    print(f"one thread   {one.seconds:8.3f} s  {(bounds + exact) / one.seconds:.0f} times the peer", end="")
    print(f", peak {one.peak_megabytes:.0f} MB")
    scaling.print_two()


if __name__ == "__main__":
    main()
