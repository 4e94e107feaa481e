"""Score every query against every target, with no filter, beside x-ted.

    python3 benches/scan.py QUERIES TARGETS

dendrex is timed as a whole process; x-ted only while it computes. Every distance is compared.
"""

import itertools
import time
from collections import defaultdict
from pathlib import Path

import xted

from harness import Dendrex, Run, Scaling, Tree, median, parser_for, require


def compare_regions(dendrex: Dendrex, release: Dendrex, search: list[object]) -> None:
    """Times `local` with its default columns, for which every region is traced."""
    turns = [(dendrex.once(*search), release.once(*search)) for _ in range(dendrex.runs)]
    new, old = (min(runs, key=lambda run: run.cpu_seconds) for runs in zip(*turns, strict=True))
    # The fourth column is the E-value, which also decides the order.
    found, wanted = (sorted(row[:3] + row[4:] for row in run.rows()) for run in (new, old))
    require(found == wanted, "the regions differ from the release's")
    ratio = old.cpu_seconds / new.cpu_seconds
    print(f"local with its regions takes {new.cpu_seconds:.3f} s of CPU time, {ratio:.2f} times the release")


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("queries", type=Path)
    parser.add_argument("targets", type=Path)
    parser.add_argument(
        "--vectors", nargs="*", default=[], help="further instruction sets to time, such as sse2"
    )
    parser.add_argument("--local", action="store_true", help="time the measure local too")
    parser.add_argument("--release", type=Path, help="an earlier dendrex to time the regions of local beside")
    options = parser.parse_args()
    dendrex = Dendrex(options.dendrex, options.runs)
    queries, targets = (
        [Tree.from_bracket(text) for text in dendrex.brackets(path)]
        for path in (options.queries, options.targets)
    )

    scan = ["search", options.queries, options.targets, "--exhaustive", "--top", "all", "--no-header"]
    edit = [*scan, "--columns", "qnumber,tnumber,distance"]
    local = [*scan, "--measure", "local", "--columns", "qnumber,tnumber,score,evalue"]
    wanted, peer, scaling = [], 0.0, Scaling(dendrex, edit)
    runs: dict[str, list[Run]] = defaultdict(list)
    # x-ted does a share of the targets between runs of dendrex, since the speed of a shared machine drifts.
    for turn in range(options.runs):
        start = time.perf_counter()
        for (q, a), t in itertools.product(enumerate(queries), range(turn, len(targets), options.runs)):
            b = targets[t]
            wanted.append((q, t, xted.x_ted_compute(a.parents, a.labels, b.parents, b.labels)))
        peer += time.perf_counter() - start
        scaling.take_turns(1)
        if options.local:
            runs["local"].append(dendrex.once(*local))
        for vectors in options.vectors:
            runs[vectors].append(dendrex.once(*edit, vectors=vectors))

    one = scaling.one()
    found = sorted((int(query) - 1, int(target) - 1, int(distance)) for query, target, distance in one.rows())
    require(found == sorted(wanted), "the distances differ from x-ted's")

    node_pairs = sum(len(tree.labels) for tree in queries) * sum(len(tree.labels) for tree in targets)
    print(f"x-ted        {peer:8.3f} s")
    print(f"one thread   {one.seconds:8.3f} s  {peer / one.seconds:.1f} times x-ted", end="")
    print(f", {one.seconds / node_pairs * 1e9:.2f} ns a node pair")
    scaling.print_two()
    for vectors in options.vectors:
        run = median(runs[vectors])
        require(run.output == one.output, f"{vectors} printed different results")
        print(f"{vectors:12} {run.seconds:8.3f} s  {peer / run.seconds:.1f} times x-ted")
    if options.local:
        print(f"local takes {median(runs['local']).seconds / one.seconds:.2f} times the time of edit")
    if options.release:
        compare_regions(dendrex, Dendrex(options.release, options.runs), [*scan, "--measure", "local"])


if __name__ == "__main__":
    main()
