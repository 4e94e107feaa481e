"""Sample data and seeded random structures."""

import random
from pathlib import Path
from typing import Any

from dendrex import Record

ROOT = Path(__file__).parent.parent.parent
RNAS = ROOT / "examples/rnas.dbn"
QUERIES = ROOT / "examples/queries.dbn"
DESIGNS = ROOT / "examples/designs.csv"


def random_tree(rng: random.Random, size: int, labels: str = "ab") -> Record:
    nodes: list[list[Any]] = [[rng.choice(labels)] for _ in range(size)]
    for number in range(1, size):
        rng.choice(nodes[:number]).append(nodes[number])
    return Record(nodes[0], name=f"t{rng.randrange(10**9)}")


def random_rna(rng: random.Random, steps: int) -> Record:
    structure = "..."
    for _ in range(steps):
        structure = rng.choice(["({})", "({})", ".{}", "{}.", "{}(...)"]).format(structure)
    sequence = "".join({"(": "G", ")": "C"}.get(mark) or rng.choice("AAAU") for mark in structure)
    return Record(structure, sequence, name=f"r{rng.randrange(10**9)}")
