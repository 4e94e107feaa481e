"""Write made-up RNA families as dot-bracket records: the same ones for the same seed.

    python3 benches/families.py 100000 > families.dbn

Each family has an ancestor of its own, with stems, bulges, internal loops and multiloops. A member descends
from the ancestor or from an earlier member by substitutions, compensated changes of pairs, and insertions and
deletions in loops and stems. No two members of a family are equal. Lengths are log-normal around 230
nucleotides and family sizes are heavy-tailed. A longer output starts with the shorter one, so it has more
families rather than larger ones.
"""

import argparse
import itertools
import random
import sys
from collections.abc import Iterator
from typing import NamedTuple

BASES = "AAACCGGUU"
PAIRS = ["GC"] * 7 + ["CG"] * 6 + ["AU"] * 3 + ["UA"] * 3 + ["GU", "UG"]
LARGEST_FAMILY = 500


class Rna(NamedTuple):
    sequence: str
    structure: str

    def text(self, name: str) -> str:
        return f">{name}\n{self.sequence}\n{self.structure}\n"


def joined(*parts: Rna) -> Rna:
    return Rna("".join(part.sequence for part in parts), "".join(part.structure for part in parts))


def unpaired(rng: random.Random, length: int) -> Rna:
    return Rna("".join(rng.choices(BASES, k=length)), "." * length)


def stem(rng: random.Random, length: int) -> Rna:
    """A stack around a hairpin loop, an internal loop or a multiloop: `length` nucleotides, at least 9."""
    pairs = rng.choices(PAIRS, k=min(rng.randint(3, 8), (length - 3) // 2))
    room = length - 2 * len(pairs)
    if room < 15:
        inside = unpaired(rng, room)
    elif room > 45 and rng.random() < 0.6:
        inside = branches(rng, room, rng.randint(2, 3))
    else:
        left, right = rng.randint(0, 3), rng.randint(1, 3)
        inside = joined(unpaired(rng, left), stem(rng, room - left - right), unpaired(rng, right))
    opening = Rna("".join(pair[0] for pair in pairs), "(" * len(pairs))
    closing = Rna("".join(pair[1] for pair in reversed(pairs)), ")" * len(pairs))
    return joined(opening, inside, closing)


def branches(rng: random.Random, length: int, count: int) -> Rna:
    """`count` stems side by side, in `length` nucleotides, at least 15 for each."""
    cuts = sorted(rng.randint(0, length - 15 * count) for _ in range(count - 1))
    parts = []
    for start, end in itertools.pairwise([0, *cuts, length - 15 * count]):
        linker = rng.randint(0, 6)
        parts += [stem(rng, 15 + end - start - linker), unpaired(rng, linker)]
    return joined(*parts)


def ancestor(rng: random.Random) -> Rna:
    length = min(max(round(rng.lognormvariate(5.45, 0.6)), 50), 3000)
    return joined(unpaired(rng, rng.randint(0, 8)), branches(rng, length, rng.randint(1, 3)))


def partner(structure: str, opening: int) -> int:
    """The position that closes the pair opened at `opening`."""
    position, depth = opening, 1
    while depth:
        closing = structure.index(")", position + 1)
        depth += structure.count("(", position + 1, closing) - 1
        position = closing
    return position


def mutated(rng: random.Random, rna: Rna, edits: int) -> Rna:
    """`rna` after `edits` changes, each of one base or one pair."""
    sequence, structure = rna
    while edits:
        start = rng.randrange(len(structure))
        if structure[start] == ")":
            continue
        is_pair = structure[start] == "("
        letters = rng.choice(PAIRS if is_pair else BASES)
        # One copy in place of the old is a substitution, none a deletion, two an insertion.
        copies = 1 if rng.random() < 0.8 else rng.choice([0, 2] if len(structure) > 30 else [2])
        # The 3' base comes first, so that `start` stays valid. A new pair goes around the old one.
        changes = [(start, (letters[0] + sequence[start])[:copies])]
        if is_pair:
            end = partner(structure, start)
            changes.insert(0, (end, (letters[1] + sequence[end])[:copies][::-1]))
        for place, new in changes:
            sequence = sequence[:place] + new + sequence[place + 1 :]
            structure = structure[:place] + structure[place] * copies + structure[place + 1 :]
        edits -= 1
    return Rna(sequence, structure)


def records(seed: int) -> Iterator[tuple[str, Rna]]:
    """Named structures, family after family, without end."""
    rng = random.Random(seed)
    for family in itertools.count(1):
        members = [ancestor(rng)]
        seen = set(members)
        size = min(round(6 * rng.paretovariate(1.1)), LARGEST_FAMILY)
        while len(members) < size:
            parent = rng.choice(members)
            member = mutated(rng, parent, 1 + int(rng.expovariate(40 / len(parent.structure))))
            if member not in seen:
                seen.add(member)
                members.append(member)
        for number, member in enumerate(members, 1):
            yield f"family{family}_{number}", member


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("records", type=int)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    for name, rna in itertools.islice(records(arguments.seed), arguments.records):
        sys.stdout.write(rna.text(name))


if __name__ == "__main__":
    main()
