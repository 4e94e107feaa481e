"""Score every query against every target, with no filter, beside x-ted.

    python3 benches/scan.py QUERIES TARGETS

dendrex is timed as a whole process; x-ted only while it computes. Every distance is compared.
"""

import statistics
import time
from pathlib import Path

import xted

from harness import Dendrex, Tree, parser_for, require


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("queries", type=Path)
    parser.add_argument("targets", type=Path)
    parser.add_argument(
        "--vectors", nargs="*", default=[], help="further instruction sets to time, such as sse2"
    )
    options = parser.parse_args()
    dendrex = Dendrex(options.dendrex, options.runs)
    queries, targets = (
        [Tree.from_bracket(text) for text in dendrex.brackets(path)]
        for path in (options.queries, options.targets)
    )

    start = time.perf_counter()
    expected = [
        [xted.x_ted_compute(a.parents, a.labels, b.parents, b.labels) for b in targets] for a in queries
    ]
    peer = time.perf_counter() - start

    scan = ["search", options.queries, options.targets, "--exhaustive", "--top", "all", "--no-header"]
    edit = [*scan, "--columns", "qnumber,tnumber,distance"]
    one, two = dendrex.on_one_and_two_threads(*edit)
    found = sorted((int(query) - 1, int(target) - 1, int(distance)) for query, target, distance in one.rows())
    wanted = [(q, t, distance) for q, row in enumerate(expected) for t, distance in enumerate(row)]
    require(found == wanted, "the distances differ from x-ted's")

    node_pairs = sum(len(tree.labels) for tree in queries) * sum(len(tree.labels) for tree in targets)
    print(f"x-ted        {peer:8.3f} s")
    print(f"one thread   {one.seconds:8.3f} s  {peer / one.seconds:.1f} times x-ted", end="")
    print(f", {one.seconds / node_pairs * 1e9:.2f} ns a node pair")
    print(f"two threads  {two.seconds:8.3f} s  {one.seconds / two.seconds:.2f} times one")
    for vectors in options.vectors:
        run = dendrex.typical(*edit, vectors=vectors)
        require(run.output == one.output, f"{vectors} printed different results")
        print(f"{vectors:12} {run.seconds:8.3f} s  {peer / run.seconds:.1f} times x-ted")
    local = [*scan, "--measure", "local", "--columns", "qnumber,tnumber,score,evalue"]
    ratios = [dendrex.once(*local).seconds / dendrex.once(*edit).seconds for _ in range(options.runs)]
    print(f"local takes {statistics.median(ratios):.2f} times the time of edit")


if __name__ == "__main__":
    main()
