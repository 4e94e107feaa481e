"""Rfam's seed alignments, and the pairs of relatives in them."""

import gzip
import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

LETTERS = "ACGU"
GAP = "-"
CANONICAL = {"AU", "UA", "CG", "GC", "GU", "UG"}


@dataclass
class Alignment:
    """Rows of equal length in the letters ACGUN and `-`, and the nested pairs of their columns."""

    name: str
    rows: list[str]
    pairs: list[tuple[int, int]]

    def structure_of(self, row: str) -> str:
        """The dot-bracket of one row: the family's pairs that its letters can form."""
        marks = ["."] * len(row)
        for five, three in self.pairs:
            if row[five] + row[three] in CANONICAL:
                marks[five] = "("
                marks[three] = ")"
        return "".join(mark for mark, letter in zip(marks, row, strict=True) if letter != GAP)

    def relatives(self, least: float, most: float, limit: int, rng: random.Random) -> list[tuple[str, str]]:
        """Up to `limit` pairs of rows whose identity lies between `least` and `most`."""
        tried = {(rng.choice(self.rows), rng.choice(self.rows)) for _ in range(4 * limit)}
        found = [pair for pair in sorted(tried) if least <= identity(*pair) <= most]
        return rng.sample(found, min(limit, len(found)))


def identity(first: str, second: str) -> float:
    """Equal letters over the length of the shorter sequence."""
    equal = sum(a == b != GAP for a, b in zip(first, second, strict=True))
    return equal / min(len(without_gaps(first)), len(without_gaps(second)))


def without_gaps(row: str) -> str:
    return row.replace(GAP, "")


def pairs_of(structure: str) -> list[tuple[int, int]]:
    """The nested pairs of dot-bracket or WUSS text, whose pseudoknots are letters."""
    pairs, opened = [], []
    for position, mark in enumerate(structure):
        if mark in "(<[{":
            opened.append(position)
        elif mark in ")>]}":
            pairs.append((opened.pop(), position))
    return sorted(pairs)


def read_alignments(path: Path) -> Iterator[Alignment]:
    """A gzipped Stockholm file with one line for each row."""

    def plain(letter: str) -> str:
        if letter in LETTERS:
            return letter
        return "N" if letter.isalpha() else GAP

    for block in gzip.decompress(path.read_bytes()).decode("latin-1").split("\n//")[:-1]:
        lines = [line.split() for line in block.splitlines() if line.strip()]
        marked = {words[1]: words[-1] for words in lines if words[0] in ("#=GF", "#=GC")}
        texts = (words[1].upper().replace("T", "U") for words in lines if not words[0].startswith("#"))
        rows = ["".join(map(plain, text)) for text in texts]
        yield Alignment(marked["AC"], rows, pairs_of(marked["SS_cons"]))


def shuffled(sequence: str, rng: random.Random) -> str:
    """A random sequence with the same pairs of neighbouring letters."""
    followers: dict[str, list[str]] = {letter: [] for letter in sorted(set(sequence))}
    for letter, follower in pairwise(sequence):
        followers[letter].append(follower)

    def reaches_end(letter: str) -> bool:
        """Whether the edges that are used last lead from `letter` to the sequence's end."""
        for _ in followers:
            if letter == sequence[-1]:
                return True
            letter = followers[letter][0]
        return False

    while True:
        for letters in followers.values():
            rng.shuffle(letters)
        if all(map(reaches_end, followers)):
            break
    walk = [sequence[0]]
    while len(walk) < len(sequence):
        walk.append(followers[walk[-1]].pop())
    return "".join(walk)
