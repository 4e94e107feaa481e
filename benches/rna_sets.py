"""RNA records for the benchmarks of local searches, and a way to search them."""

import gzip
import random
import subprocess
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import RNA

RELEASE_BINARY = Path(__file__).parent.parent / "target/release/dendrex"
RFAM_SETS = ("curated", "predicted", "embedded")


class Record(NamedTuple):
    """Three lines of a dot-bracket file."""

    header: str
    sequence: str
    structure: str

    @property
    def name(self) -> str:
        return self.header.split()[0]


def family(name: str) -> str:
    return name.split("_")[0]


def tuning_families(records: Iterable[Record]) -> set[str]:
    """Every other Rfam family, by accession. The rest are held out."""
    return set(sorted({family(record.name) for record in records})[::2])


def read(path: Path) -> list[Record]:
    data = path.read_bytes()
    lines = (gzip.decompress(data) if path.suffix == ".gz" else data).decode().splitlines()
    return [Record(lines[at][1:], lines[at + 1], lines[at + 2]) for at in range(0, len(lines), 3)]


def write(path: Path, records: Iterable[Record]) -> Path:
    path.write_text("".join(">{}\n{}\n{}\n".format(*record) for record in records))
    return path


def refolded(record: Record, rng: random.Random) -> Record:
    """The record's letters in random order, as ViennaRNA folds them."""
    sequence = "".join(rng.sample(record.sequence, len(record.sequence)))
    return Record(record.name, sequence, RNA.fold(sequence)[0])


def search(dendrex: Path, queries: Path, targets: Path, columns: str, *options: str) -> list[list[str]]:
    """The rows of `dendrex search`."""
    command = [str(dendrex), "search", str(queries), str(targets), "--no-header", "--columns", columns]
    output = subprocess.run([*command, *options], check=True, stdout=subprocess.PIPE, text=True).stdout
    return [line.split("\t") for line in output.splitlines()]
