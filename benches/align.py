"""How the time of `align` grows with the trees, for a fixed number of blanks.

    python3 benches/align.py

Each target is its query with some nodes deleted and others given a new label, so the distance is known. Times
are the least CPU time of several whole runs on one thread, less that of a run on two single nodes.
"""

import argparse
import random
import resource
import subprocess
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

from harness import parser_for, require

SIZES = (10_000, 100_000)
MOST_GROWTH = 15
DELETIONS = 5
RENAMES = 5
# The fewest and the most children of a node that has any.
SHAPES = {
    "path": (1, 1),
    "binary": (2, 2),
    "degree 1-8": (1, 8),
    "degree 5-30": (5, 30),
    "flat": (10**9, 10**9),
}


def degrees(nodes: int, fewest: int, most: int, rng: random.Random) -> list[int]:
    """The degrees of a random tree, in preorder."""
    result = []
    sizes = [nodes]
    while sizes:
        below = sizes.pop() - 1
        degree = min(below, rng.randint(fewest, most))
        result.append(degree)
        if degree:
            cuts = [0, *sorted(rng.sample(range(1, below), degree - 1)), below]
            sizes.extend(end - start for start, end in pairwise(cuts))
    return result


def bracket(shape: list[int], labels: list[str]) -> str:
    """The tree in bracket notation, without the nodes whose label is empty."""
    parts = []
    pending: list[str | None] = [None]
    for degree, label in zip(shape, labels, strict=True):
        pending.pop()
        parts.append("{" + label if label else "")
        pending.append("}" if label else "")
        pending.extend([None] * degree)
        while pending and (closing := pending[-1]) is not None:
            parts.append(closing)
            pending.pop()
    return "".join(parts) + "\n"


def near_copies(nodes: int, fewest: int, most: int) -> tuple[str, str]:
    rng = random.Random(1)
    shape = degrees(nodes, fewest, most, rng)
    labels = rng.choices("abcd", k=nodes)
    edited = labels.copy()
    for count, node in enumerate(rng.sample(range(1, nodes), DELETIONS + RENAMES)):
        edited[node] = "" if count < DELETIONS else "z"
    return bracket(shape, labels), bracket(shape, edited)


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(options: argparse.Namespace, trees: tuple[str, str], distance: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in ("query.bracket", "target.bracket")]
        for file, tree in zip(files, trees, strict=True):
            file.write_text(tree)
        command = [options.dendrex, "compare", *files, "--measure", "align", "--threads", "1"]
        command += [
            f"--max-blanks={options.max_blanks}",
            "--format",
            "tsv",
            "--columns",
            "distance",
            "--no-header",
        ]
        times = []
        for _ in range(options.runs):
            before = cpu_seconds()
            answer = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()
            times.append(cpu_seconds() - before)
            require(answer == str(distance), f"the distance is {distance}, but dendrex printed {answer!r}")
        return min(times)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--max-blanks", type=int, default=20)
    options = parser.parse_args()

    start_up = timed(options, ("{a}\n", "{b}\n"), 1)
    print(f"| shape | {SIZES[0]:,} nodes | {SIZES[1]:,} nodes | growth |\n|---|---|---|---|")
    growths = []
    for name, (fewest, most) in SHAPES.items():
        small, large = (
            timed(options, near_copies(nodes, fewest, most), DELETIONS + RENAMES) - start_up
            for nodes in SIZES
        )
        growths.append(large / small)
        print(f"| {name} | {small * 1000:.0f} ms | {large * 1000:.0f} ms | {large / small:.1f} |", flush=True)
    if max(growths) > MOST_GROWTH:
        sys.exit(f"ten times the nodes took more than {MOST_GROWTH} times as long")


if __name__ == "__main__":
    main()
