"""List every pair within a distance, on one thread and on two; or remove near-duplicates.

    python3 benches/join.py COLLECTION --max-distance 10
    python3 benches/join.py COLLECTION --dedup 0.95 0.9 [--release BINARY]

dendrex is timed as a whole process. x-ted checks a seeded sample of the listed pairs, and that none is
missing among a seeded sample of the pairs whose sizes allow a hit.

dedup writes the records' own text. With --release, an earlier dendrex takes turns with this one and must find
the same clusters, and their CPU times on one thread are compared. A threshold from 1 up, or 0, is a distance.
"""

import random
import tempfile
from pathlib import Path

import xted

from harness import Dendrex, Run, Scaling, Tree, parser_for, require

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


def time_dedup(dendrex: Dendrex, arguments: list[object]) -> None:
    scaling = Scaling(dendrex, arguments)
    one = scaling.take_turns(dendrex.runs).one()
    print(f"one thread   {one.seconds:8.3f} s  peak {one.peak_megabytes:.0f} MB")
    scaling.print_two()


def compare_dedup(dendrex: Dendrex, release: Dendrex, arguments: list[object]) -> None:
    ours: list[Run] = []
    theirs: list[Run] = []
    clusters = set()
    with tempfile.TemporaryDirectory() as folder:
        listed = Path(folder, "clusters.tsv")
        for _ in range(dendrex.runs):
            for program, runs in ((dendrex, ours), (release, theirs)):
                runs.append(program.once(*arguments, "--clusters", listed))
                clusters.add(listed.read_text())
                listed.unlink()
    require(len(clusters) == 1, "the clusters differ from the release's")
    new, old = (min(runs, key=lambda run: run.cpu_seconds) for runs in (ours, theirs))
    print(f"the release  {old.cpu_seconds:8.3f} s  peak {old.peak_megabytes:.0f} MB")
    print(f"one thread   {new.cpu_seconds:8.3f} s  peak {new.peak_megabytes:.0f} MB", end="")
    print(f", {old.cpu_seconds / new.cpu_seconds:.2f} times the release")


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("collection", type=Path)
    task = parser.add_mutually_exclusive_group(required=True)
    task.add_argument("--max-distance", type=int)
    task.add_argument("--dedup", metavar="THRESHOLD", type=float, nargs="+")
    parser.add_argument("--release", type=Path, help="an earlier dendrex to time dedup beside")
    options = parser.parse_args()
    dendrex = Dendrex(options.dendrex, options.runs)
    if options.dedup is None:
        time_pairs(dendrex, options.collection, options.max_distance)
        return
    for threshold in options.dedup:
        option = "--min-similarity" if 0 < threshold < 1 else "--max-distance"
        print(f"dedup {option} {threshold:g}")
        arguments: list[object] = ["dedup", options.collection, option, f"{threshold:g}"]
        if options.release:
            compare_dedup(dendrex, Dendrex(options.release, options.runs), arguments)
        else:
            time_dedup(dendrex, arguments)


if __name__ == "__main__":
    main()
