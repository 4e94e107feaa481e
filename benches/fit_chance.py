"""Fit the chance scores of the RNA preset, and print the constants of queries/src/significance/fitted.rs.

Run it after any change to the preset. docs/internals/statistics.md describes the model.
Needs numpy and ViennaRNA.
"""

import argparse
import math
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rna_sets import RELEASE_BINARY, RFAM_SETS, Record, family, read, refolded, search, tuning_families, write

Floats = NDArray[np.float64]
Block = tuple[list[Record], list[Record]]

LETTERS = "ACGU"
PAIRS = {"GC": 1.0, "CG": 1.0, "AU": 1.0, "UA": 1.0, "GU": 0.4, "UG": 0.4}
REFOLDED = "refolded"
LEVELS = np.array([1e-2, 3e-3, 1e-3, 3e-4])
LIFTED_UP_TO = 9.0
# Scores below these log-odds count only as "below", so that the fit serves the upper tail.
TAIL_FROM = 2.0
# The least centre and the least spread.
LEAST = np.array([[-20.0], [1.0]])
# Keeps the weights small, so that the model stays tame for RNAs unlike those that it saw.
RIDGE = 60.0


def partners(structure: str) -> Iterator[tuple[int, int]]:
    opened = []
    for place, symbol in enumerate(structure):
        if symbol == "(":
            opened.append(place)
        elif symbol == ")":
            yield opened.pop(), place


def backwards(record: Record) -> Record:
    """A real shape and composition that is related to nothing."""
    return Record(
        record.name, record.sequence[::-1], record.structure[::-1].translate(str.maketrans("()", ")("))
    )


def distorted(record: Record, rng: random.Random) -> Record:
    """New letters of a skewed composition, and sometimes far fewer pairs."""
    skew, opened = rng.choice([0.7, 2, 10]), rng.choice([0, 0, 0.3, 0.7, 1])
    shares = {letter: rng.gammavariate(skew, 1) for letter in LETTERS}
    weights = [weight * shares[pair[0]] * shares[pair[1]] for pair, weight in PAIRS.items()]
    letters = rng.choices(LETTERS, list(shares.values()), k=len(record.sequence))
    symbols = ["."] * len(letters)
    for five, three in partners(record.structure):
        if five >= opened * len(letters):
            pair = rng.choices(list(PAIRS), weights)[0]
            letters[five], letters[three] = pair[0], pair[1]
            symbols[five], symbols[three] = "(", ")"
    return Record(record.name, "".join(letters), "".join(symbols))


def unrelated_blocks(data: Path) -> list[Block]:
    """Lists of queries, each with the targets that they all meet."""
    rng = random.Random(1)
    rfam = [record for name in RFAM_SETS for record in read(data / f"rfam-{name}.dbn.gz")]
    tuning = tuning_families(rfam)
    bprna = list({record[1:]: record for record in read(data / "bprna-1m.dbn.gz")}.values())
    real = rng.sample(bprna, 6000) + rng.sample(read(data / "archiveii.dbn.gz"), 1000)
    real += [record for record in rfam if family(record.name) in tuning]
    lengths = [(10, 60), (60, 160), (160, 450), (450, 3000)]
    pools = [[record for record in real if low <= len(record.sequence) < high] for low, high in lengths]

    def query(size: int) -> Record:
        record, kind = rng.choice(pools[size]), rng.random()
        if kind < 0.15:
            return backwards(distorted(record, rng))
        if kind < 0.35 or size == 3:
            return backwards(record)
        return refolded(record, rng)._replace(header=REFOLDED)

    def target(size: int) -> Record:
        record = rng.choice(pools[size])
        return distorted(record, rng) if rng.random() < 0.1 else record

    # By the query's size: how many queries a block has, and how many targets of each size.
    plan = [(6, (60, 90, 40, 20)), (14, (40, 200, 70, 30)), (4, (20, 60, 40, 10)), (2, (10, 20, 8, 4))]
    return [
        (
            [query(size) for _ in range(queries)],
            [target(other) for other, count in enumerate(targets) for _ in range(count)],
        )
        for _ in range(24)
        for size, (queries, targets) in enumerate(plan)
    ]


def makeup(record: Record) -> Floats:
    """The twin of `Makeup::of`: three sizes, the paired share, and counts of 5 bases and 17 pairs."""
    bases, pairs, loops, closed = [0] * 5, [0] * 17, [0], []
    for letter, symbol in zip(record.sequence, record.structure, strict=True):
        if symbol == "(":
            loops.append(0)
        elif symbol == ")":
            closed.append(loops.pop())
        else:
            loops[-1] += 1
            bases[LETTERS.find(letter)] += 1
    for five, three in partners(record.structure):
        first, second = LETTERS.find(record.sequence[five]), LETTERS.find(record.sequence[three])
        pairs[-1 if min(first, second) < 0 else 4 * first + second] += 1
    sizes = [len(record.sequence), sum(pairs), math.cbrt(sum(size**3 for size in loops + closed))]
    return np.array([*(math.log((size + 6) / 32) for size in sizes), 2 * sizes[1] / sizes[0], *bases, *pairs])


def agreement(first: Floats, second: Floats) -> Floats:
    known = first[:, :-1].sum(1) * second[:, :-1].sum(1)
    same = ((first[:, :-1] * second[:, :-1]).sum(1) + 5) / (known + 20)
    unknown = first[:, -1] * second[:, -1] / (first.sum(1) * second.sum(1) + 1)
    return np.array(np.log(same + unknown + 0.1))


def features(block: Block) -> Floats:
    """The twin of `features`, for each query with each target."""
    queries, targets = (np.array([makeup(record) for record in side]) for side in block)
    first, second = np.repeat(queries, len(targets), axis=0), np.tile(targets, (len(queries), 1))
    columns = [np.ones(len(first))]
    for a, b in zip(first.T[:3], second.T[:3], strict=True):
        columns += [a + b, np.sqrt((a - b) ** 2 + 0.5), a * b]
    paired, unpaired = first[:, 3] * second[:, 3], (1 - first[:, 3]) * (1 - second[:, 3])
    bases, pairs = agreement(first[:, 4:9], second[:, 4:9]), agreement(first[:, 9:], second[:, 9:])
    return np.array([*columns, paired, unpaired, bases, pairs, unpaired * bases, unpaired * columns[7]]).T


def structure_scores(dendrex: Path, measure: str, block: Block) -> Floats:
    with tempfile.TemporaryDirectory() as folder:
        numbered = ([record._replace(header=str(at)) for at, record in enumerate(side)] for side in block)
        queries, targets = (write(Path(folder, f"{at}.dbn"), side) for at, side in enumerate(numbered))
        options = ["--measure", measure, "--exhaustive", "--top", "all"]
        scores = np.zeros([len(side) for side in block])
        for query, target, score in search(dendrex, queries, targets, "query,target,score", *options):
            scores[int(query), int(target)] = float(score)
    return scores.ravel()


def tail(model: Floats, table: Floats) -> Floats:
    """The centres and the spreads."""
    return np.array(np.exp(model @ table.T) + LEAST)


def log_odds(model: Floats, table: Floats, scores: Floats) -> Floats:
    centre, spread = tail(model, table)
    return np.array((scores - 0.5 - centre) / spread)


def likelihood(model: Floats, table: Floats, scores: Floats, floor: Floats) -> tuple[Floats, Floats]:
    """Each score's log-likelihood, and its slopes by the two linear terms. A score stands for the interval
    that rounds to it, and one below its floor for everything below."""
    centre, spread = both = tail(model, table)
    seen = scores >= floor
    ends = ((np.array([scores - 0.5, np.where(seen, scores + 0.5, floor - 0.5)]) - centre) / spread).clip(
        -30, 200
    )
    above = 1 / (1 + np.exp(ends))
    above[0, ~seen] = 1
    chance = np.maximum(above[0] - above[1], 1e-90)
    density = above * (1 - above) / chance
    slopes = np.array([density[0] - density[1], density[0] * ends[0] - density[1] * ends[1]])
    return np.log(chance), slopes * (both - LEAST) / spread


def fit(table: Floats, scores: Floats, weights: Floats) -> Floats:
    """A logistic's centre and spread, each the exponential of a sum of features, by censored likelihood."""
    centre = np.linalg.lstsq(table, np.log(scores - LEAST[0]), rcond=None)[0]
    spread = np.zeros_like(centre)
    spread[0] = 1
    model = np.array([centre, spread])
    ridge = np.full_like(model, RIDGE)
    ridge[:, 0] = 0
    for _ in range(4):
        floor = np.ceil(np.array([1, TAIL_FROM]) @ tail(model, table))
        fitness, slopes = likelihood(model, table, scores, floor)
        for _ in range(8):
            gradients = np.hstack([table * slope[:, None] for slope in slopes])
            curvature = (gradients.T * weights) @ gradients + np.diag(ridge.ravel())
            step = np.linalg.solve(curvature, weights @ gradients - (ridge * model).ravel()).reshape(2, -1)
            for length in (1, 0.3, 0.1, 0.01):
                moved = model + length * step
                tried = likelihood(moved, table, scores, floor)
                if weights @ (tried[0] - fitness) > (ridge * (moved**2 - model**2)).sum() / 2:
                    model, (fitness, slopes) = moved, tried
                    break
    return np.array(model.round(4))


def report(blocks: list[Block], local: Floats, quotient: Floats) -> None:
    table = np.vstack([features(block) for block in blocks])
    # Long pairs are costly and so few, but they must be served as well as short ones.
    weights = np.exp(0.5 * (table[:, 1] - 3).clip(0, None))
    # All queries shape a model, but the ordinary ones alone set its lift.
    ordinary = np.array(
        [query.header == REFOLDED for queries, targets in blocks for query in queries for _ in targets]
    )
    wanted, odds = np.log(1 / LEVELS - 1), {}
    for name, scores in [("LOCAL", local), ("QUOTIENT_LOCAL", quotient)]:
        centre, spread = model = fit(table, scores, weights)
        found = log_odds(model, table, scores)[ordinary]
        lift = round(float(np.mean(wanted / np.quantile(found, 1 - LEVELS) - 1)), 3)
        odds[name] = found + lift * found.clip(0, LIFTED_UP_TO)
        fields = f"centre: {centre.tolist()}, spread: {spread.tolist()}, lift: {lift}"
        print(f"const {name}: Model = Model {{ {fields} }};")
    for name, values in odds.items():
        ratios = [
            round(float((values >= math.log(1 / p - 1)).mean() / p), 2) for p in (1e-1, 1e-2, 1e-3, 1e-4)
        ]
        print(f"// {name}: observed over expected at P = 0.1 to 0.0001, of {len(values)} pairs: {ratios}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with the Rfam, ArchiveII and bpRNA-1m files")
    parser.add_argument("--dendrex", type=Path, default=RELEASE_BINARY)
    arguments = parser.parse_args()
    blocks = unrelated_blocks(arguments.data)
    local, quotient = (
        np.concatenate([structure_scores(arguments.dendrex.resolve(), measure, block) for block in blocks])
        for measure in ("local", "quotient-local")
    )
    report(blocks, local, quotient)


if __name__ == "__main__":
    main()
