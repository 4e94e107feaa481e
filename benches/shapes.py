"""Time `dendrex compare` against x-ted on five shapes of tree, and check the growth on zig-zags.

    pip install x-ted
    python benches/shapes.py target/release/dendrex

Both run on one thread, and each time is the least of some runs. dendrex is timed as a process, with its start
and the reading of its files; x-ted is timed inside Python. x-ted is quartic on some shapes, so it is stopped
after a while and its time shown as a lower bound. Every algorithm is checked against x-ted on small trees,
and against each other on the large ones. Exits with 1 on a wrong answer or a missed target.
"""

import argparse
import multiprocessing
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import xted  # type: ignore[import-untyped, import-not-found, unused-ignore]

ALGORITHMS = ["auto", "left", "right", "klein", "demaine", "optimal"]
CUBIC_ALGORITHMS = ["auto", "demaine", "optimal"]
LEAST_SPEED_UP = 3
MOST_GROWTH = 10
# A run this long is not repeated.
LONG_SECONDS = 2
SMALL_NODES = 80

Children = list[list[int]]


@dataclass
class Tree:
    """Parents and labels in preorder, as x-ted takes them."""

    parents: list[int]
    labels: list[str]

    def bracket(self) -> str:
        text: list[str] = []
        path = [-1]
        for node, parent in enumerate(self.parents):
            while path[-1] != parent:
                path.pop()
                text.append("}")
            path.append(node)
            text.append("{" + self.labels[node])
        return "".join(text) + "}" * (len(path) - 1)


def spine(goes_left: Callable[[int], bool], nodes: int, _: random.Random) -> Children:
    """Each inner node has a leaf and the rest of the spine."""
    children: Children = [[] for _ in range(nodes)]
    for level, node in enumerate(range(0, nodes - 1, 2)):
        below = [child for child in (node + 1, node + 2) if child < nodes]
        children[node] = below[::-1] if goes_left(level) else below
    return children


def full_binary(nodes: int, _: random.Random) -> Children:
    return [[child for child in (2 * node + 1, 2 * node + 2) if child < nodes] for node in range(nodes)]


def attached_at_random(nodes: int, rng: random.Random) -> Children:
    """Each node becomes a child of any earlier one, at any place."""
    children: Children = [[] for _ in range(nodes)]
    for node in range(1, nodes):
        siblings = children[rng.randrange(node)]
        siblings.insert(rng.randint(0, len(siblings)), node)
    return children


SHAPES: dict[str, Callable[[int, random.Random], Children]] = {
    "left": partial(spine, lambda _: True),
    "right": partial(spine, lambda _: False),
    "full binary": full_binary,
    "zig-zag": partial(spine, lambda level: level % 2 == 0),
    "random": attached_at_random,
}


def make_pair(shape: str, nodes: int) -> list[Tree]:
    """Two trees of one shape, labelled independently from four letters."""
    rng = random.Random(f"{shape} {nodes}")
    pair = []
    for _ in range(2):
        children = SHAPES[shape](nodes, rng)
        parents: list[int] = []
        pending = [(0, -1)]
        while pending:
            node, parent = pending.pop()
            pending.extend((child, len(parents)) for child in reversed(children[node]))
            parents.append(parent)
        pair.append(Tree(parents, [rng.choice("abcd") for _ in parents]))
    return pair


def least_time(run: Callable[[], int], runs: int) -> tuple[int, float]:
    """The answer, and the seconds of the fastest run."""
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        answer = run()
        times.append(time.perf_counter() - start)
        if times[-1] > LONG_SECONDS:
            break
    return answer, min(times)


def time_dendrex(binary: str, pair: list[Tree], algorithm: str, runs: int) -> tuple[int, float]:
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, name) for name in ("query.bracket", "target.bracket")]
        for file, tree in zip(files, pair, strict=True):
            file.write_text(tree.bracket() + "\n")
        options = ["--algorithm", algorithm, "--threads", "1", "--columns", "distance", "--no-header"]
        command = [binary, "compare", *map(str, files), *options]
        return least_time(lambda: int(subprocess.check_output(command)), runs)


def time_xted(pair: list[Tree], runs: int) -> tuple[int, float]:
    query, target = pair
    arguments = (query.parents, query.labels, target.parents, target.labels)
    return least_time(lambda: int(xted.x_ted_compute(*arguments, num_threads=1)), runs)


def time_xted_within(pair: list[Tree], runs: int, patience: float) -> tuple[int | None, float]:
    """The same, or no answer and `patience` if one run takes more seconds than that."""
    with multiprocessing.Pool(1) as pool:
        pool.apply(time_xted, (make_pair("left", 3), 1))
        try:
            answer, seconds = pool.apply_async(time_xted, (pair, 1)).get(patience)
        except multiprocessing.TimeoutError:
            return None, patience
    return (answer, seconds) if seconds > LONG_SECONDS else time_xted(pair, runs)


def check_small_shapes(binary: str) -> list[str]:
    """Gives the answers that differ from x-ted's."""
    faults = []
    for shape in SHAPES:
        pair = make_pair(shape, SMALL_NODES)
        expected, _ = time_xted(pair, 1)
        for algorithm in ALGORITHMS:
            answer, _ = time_dendrex(binary, pair, algorithm, 1)
            if answer != expected:
                faults.append(f"small {shape}: {algorithm} gives {answer}, x-ted {expected}")
    return faults


def compare_shapes(binary: str, algorithms: list[str], nodes: int, runs: int, patience: float) -> list[str]:
    """Prints a table of milliseconds and gives the faults found."""
    faults = []
    print("shape", "distance", *algorithms, "x-ted", "x-ted / auto", sep="\t")
    for shape in SHAPES:
        pair = make_pair(shape, nodes)
        expected, peer_seconds = time_xted_within(pair, runs, patience)
        answers, seconds = {}, {}
        for algorithm in algorithms:
            answers[algorithm], seconds[algorithm] = time_dendrex(binary, pair, algorithm, runs)
        if len({*answers.values(), expected} - {None}) > 1:
            faults.append(f"{shape}: x-ted gives {expected}, dendrex {answers}")
        speed_up, over = peer_seconds / seconds["auto"], ">" if expected is None else ""
        cells = [f"{1000 * value:.1f}" for value in seconds.values()]
        cells += [f"{over}{1000 * peer_seconds:.1f}", f"{over}{speed_up:.1f}"]
        print(shape, answers["auto"], *cells, sep="\t", flush=True)
        if speed_up < LEAST_SPEED_UP:
            faults.append(f"{shape}: auto is only {over}{speed_up:.1f} times as fast as x-ted")
    return faults


def double_zig_zag(binary: str, nodes: int, runs: int) -> list[str]:
    """Prints the milliseconds at half the size and at the size, and gives the faults found."""
    faults = []
    pairs = [make_pair("zig-zag", size) for size in (nodes // 2, nodes)]
    answers = set()
    print("\nzig-zag", nodes // 2, nodes, "growth", sep="\t")
    for algorithm in CUBIC_ALGORITHMS:
        (first, small), (second, large) = (time_dendrex(binary, pair, algorithm, runs) for pair in pairs)
        answers.add((first, second))
        print(algorithm, f"{1000 * small:.1f}", f"{1000 * large:.1f}", f"{large / small:.1f}", sep="\t")
        if large > MOST_GROWTH * small:
            faults.append(f"zig-zag: twice the nodes take {algorithm} {large / small:.1f} times as long")
    if len(answers) > 1:
        faults.append(f"zig-zag: the algorithms disagree: {sorted(answers)}")
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("dendrex", nargs="?", default="target/release/dendrex", help="the program to time")
    parser.add_argument("--nodes", type=int, default=1000, help="nodes in each tree")
    parser.add_argument("--runs", type=int, default=5, help="runs of each command")
    parser.add_argument(
        "--all", action="store_true", help="time every algorithm; left and right take minutes"
    )
    parser.add_argument("--patience", type=float, default=20, help="seconds after which x-ted is stopped")
    arguments = parser.parse_args()
    if arguments.nodes < 2 or arguments.runs < 1:
        parser.error("--nodes must be at least 2 and --runs at least 1")
    algorithms = ALGORITHMS if arguments.all else CUBIC_ALGORITHMS
    faults = check_small_shapes(arguments.dendrex)
    faults += compare_shapes(
        arguments.dendrex, algorithms, arguments.nodes, arguments.runs, arguments.patience
    )
    faults += double_zig_zag(arguments.dendrex, arguments.nodes, arguments.runs)
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
