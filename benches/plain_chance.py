"""The E-values of the local measures on plain trees, and what their calibration costs.

DATA is a folder with trees/bolzano.bracket and trees/sentiment.bracket.gz. Unrelated targets are real trees
whose labels are shuffled, among the leaves and among the inner nodes.

A search scans each tree once and calibrates the score. So calibration takes under 3 times the scan if a whole
search takes under 4 times as long. The scan alone is timed with --release, the binary of version 0.1.0: it
calibrates a query once whatever the database, so the scan is what a second set of targets adds to its time.
"""

import gzip
import random
import tempfile
from pathlib import Path

from harness import BRACKET_TOKEN, Dendrex, parser_for

LEVELS = (0.1, 0.01, 0.001)


def size(tree: str) -> int:
    return sum(token[0] != "}" for token in BRACKET_TOKEN.finditer(tree))


def shuffled(tree: str, rng: random.Random) -> str:
    tokens = [token[0] for token in BRACKET_TOKEN.finditer(tree)]
    nodes = [at for at, token in enumerate(tokens) if token != "}"]
    for is_leaf in (True, False):
        places = [at for at in nodes if (tokens[at + 1] == "}") == is_leaf]
        labels = rng.sample([tokens[at] for at in places], len(places))
        for at, label in zip(places, labels, strict=True):
            tokens[at] = label
    return "".join(tokens)


def write(path: Path, trees: list[str]) -> Path:
    path.write_text("".join(f"{tree}\n" for tree in trees))
    return path


def excess(
    dendrex: Dendrex, folder: Path, queries: list[str], trees: list[str], copies: int, measure: str
) -> list[float]:
    """At each of LEVELS, the hits with at most that P-value over those expected."""
    rng = random.Random(1)
    targets = [shuffled(tree, rng) for tree in trees * copies]
    files = [write(folder / "queries.bracket", queries), write(folder / "targets.bracket", targets)]
    options = ["--measure", measure, "--top", "all", "--columns", "evalue", "--no-header"]
    pvalues = [float(row[0]) / len(targets) for row in dendrex.once("search", *files, *options).rows()]
    return [sum(pvalue <= level for pvalue in pvalues) / (level * len(pvalues)) for level in LEVELS]


def cpu_seconds(dendrex: Dendrex, queries: Path, targets: Path) -> float:
    options = ["--measure", "local", "--exhaustive", "--columns", "evalue"]
    return min(dendrex.once("search", queries, targets, *options).cpu_seconds for _ in range(dendrex.runs))


def print_cost(
    new: Dendrex, old: Dendrex, folder: Path, name: str, queries: list[str], trees: list[str]
) -> None:
    # Equal trees are scored once, so each copy gets a root label of its own.
    copies = [f"{{copy{copy}{tree[1:]}" for copy in range(4) for tree in trees]
    asked = write(folder / "queries.bracket", queries)
    once = write(folder / "once.bracket", trees)
    more = write(folder / "more.bracket", trees + copies)
    released = cpu_seconds(old, asked, once)
    scan = (cpu_seconds(old, asked, more) - released) / 4
    ratio = cpu_seconds(new, asked, once) / scan - 1
    print(f"{name:26} scan {scan:.3f} s; calibration {ratio:.1f} scans, in 0.1.0 {released / scan - 1:.1f}")


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--release", type=Path, help="the binary of version 0.1.0")
    parser.set_defaults(runs=3)
    arguments = parser.parse_args()
    dendrex = Dendrex(arguments.dendrex, arguments.runs)
    streets = sorted((arguments.data / "trees/bolzano.bracket").read_text().splitlines(), key=size)
    sentences = (
        gzip.decompress((arguments.data / "trees/sentiment.bracket.gz").read_bytes()).decode().splitlines()
    )
    small = [tree for tree in streets if 8 <= size(tree) <= 412][::27]
    large = [tree for tree in streets if size(tree) in (623, 930)]
    cases = [
        ("sentences", sentences[600:630], sentences[:600], 1, "local"),
        ("sentences", sentences[600:630], sentences[:600], 1, "quotient-local"),
        ("small streets", small, streets, 2, "local"),
        ("large streets", large, streets, 4, "local"),
    ]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print("hits over those expected, at P =", ", ".join(map(str, LEVELS)))
        for label, queries, trees, copies, measure in cases:
            ratios = excess(dendrex, folder, queries, trees, copies, measure)
            print(f"{len(queries):3} {label:15} {measure:15}", *(f"{ratio:6.2f}" for ratio in ratios))
        if arguments.release:
            old = Dendrex(arguments.release, arguments.runs)
            print_cost(dendrex, old, folder, "100 sentences in 200", sentences[600:700], sentences[:200])
            print_cost(dendrex, old, folder, "small streets in all 299", small, streets)


if __name__ == "__main__":
    main()
