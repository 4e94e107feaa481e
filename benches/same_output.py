"""Checks that two builds of dendrex print the same bytes on real searches of every measure.

    python3 benches/same_output.py OLD NEW DATA [--instructions] [--same-version] [--only PATTERN]

DATA is a folder with rna/archiveii.dbn.gz and the files under trees/ that are named below. A larger --targets
makes the check more thorough. With --instructions, each case also runs under valgrind, and fails if NEW takes
over 3% more instructions than OLD. Unlike times, these counts repeat on a busy machine.

--same-version is for two builds of one source, as for two kinds of CPU. It adds what a release may change:
searches of bare sequences, conserved regions, pictures, and the bytes of an index. Each build also reads the
other's index. DATA must then hold the files under genome/ and remote/ too.
"""

import argparse
import difflib
import gzip
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

RNA_FILE = "rna/archiveii.dbn.gz"
TREE_FILES = {"sentiment": "trees/sentiment.bracket.gz", "addresses": "trees/bolzano.bracket"}
TREE_MEASURES = [
    "edit",
    "align",
    "unrooted",
    "subtree",
    "subtree-cut",
    "subtree-prune",
    "global",
    "local",
    "quotient-global",
    "quotient-local",
]
RNA_MEASURES = [*TREE_MEASURES, "homology"]
ALGORITHMS = ["left", "right", "klein", "demaine", "optimal"]
QUERIES = 3
# Longer RNAs would make `align` and `unrooted` take minutes under valgrind. A few are compared on their own.
LONGEST_RNA = 400
MOST_GROWTH = 1.03
# A stretch of the genome's file that has several tRNA genes.
GENOME_LINES = slice(5000, 5500)


@dataclass
class Case:
    """One command, for both builds."""

    name: str
    arguments: list[str | Path]
    threads: int = 1
    vectors: str = ""

    def run(self, *program: str | Path) -> subprocess.CompletedProcess[bytes]:
        command = [*program, *self.arguments, "--threads", str(self.threads)]
        environment = {**os.environ, "DENDREX_VECTORS": self.vectors}
        finished = subprocess.run(command, capture_output=True, env=environment, check=False)
        if finished.returncode != 0 or len(finished.stdout.splitlines()) < 2:
            sys.exit(f"{self.name}: {program[-1]} failed or found nothing\n{finished.stderr.decode()}")
        return finished

    def instructions(self, binary: Path) -> int:
        report = self.run("valgrind", "--tool=callgrind", f"--callgrind-out-file={os.devnull}", binary).stderr
        return int(re.findall(rb"Collected : (\d+)", report)[-1])


def lines_of(path: Path) -> list[str]:
    with gzip.open(path, "rt") if path.suffix == ".gz" else path.open() as text:
        return text.readlines()


def write_sample(path: Path, records: list[str], count: int) -> Path:
    """Writes `count` records that are spread evenly over all of them."""
    stride = max(1, len(records) // count)
    path.write_text("".join(records[stride // 2 :: stride][:count]))
    return path


def rna_cases(data: Path, scratch: Path, count: int) -> Iterator[Case]:
    lines = lines_of(data / RNA_FILE)
    short: list[str] = []
    long: list[str] = []
    for first in range(0, len(lines), 3):
        title, sequence, structure = lines[first : first + 3]
        (short if len(sequence) <= LONGEST_RNA else long).append(title + sequence + structure)
    queries = write_sample(scratch / "queries.dbn", short, QUERIES)
    targets = write_sample(scratch / "targets.dbn", short, count)
    large = write_sample(scratch / "large.dbn", long, 4)

    search: list[str | Path] = ["search", queries, targets, "--top", "3", "--show"]
    for measure in RNA_MEASURES:
        yield Case(f"rna {measure}", [*search, "--measure", measure])
    for algorithm in ALGORITHMS:
        yield Case(f"rna {algorithm}", [*search, "--algorithm", algorithm])
    for vectors in ["sse2", "portable"]:
        for measure in ["edit", "local"]:
            yield Case(f"rna {measure} {vectors}", [*search, "--measure", measure], vectors=vectors)
    yield Case("rna weighted", [*search, "--view", "weighted", "--costs", "rnadistance"])
    yield Case("rna decimal costs", [*search, "--insert", "1.001", "--rename", "0.7"])
    yield Case("rna matrix", ["matrix", targets])
    yield Case("rna pairs", ["pairs", targets, "--min-similarity", "0.7"])
    for measure in ["edit", "subtree-cut"]:
        yield Case(f"rna large {measure}", ["search", large, large, "--measure", measure], threads=2)


def tree_cases(data: Path, scratch: Path, count: int) -> Iterator[Case]:
    for name, file in TREE_FILES.items():
        trees = lines_of(data / file)
        queries = write_sample(scratch / f"{name}-queries.bracket", trees, QUERIES)
        targets = write_sample(scratch / f"{name}-targets.bracket", trees, count)
        search: list[str | Path] = ["search", queries, targets, "--top", "3", "--show"]
        for measure in TREE_MEASURES:
            yield Case(f"{name} {measure}", [*search, "--measure", measure])
        yield Case(f"{name} matrix", ["matrix", targets])


def sequence_cases(data: Path, scratch: Path, count: int) -> Iterator[Case]:
    genome = scratch / "genome.fa"
    genome.write_text(">stretch\n" + "".join(lines_of(data / "genome/genome.fa.gz")[GENOME_LINES]))
    search: list[str | Path] = ["search", data / "genome/queries.dbn", genome, "--top", "3"]
    yield Case("genome", [*search, "--show"], threads=2)
    yield Case("genome gff3", [*search, "--format", "gff3"])
    family = data / "genome/family-tRNA.sto.gz"
    yield Case("genome profile", ["search", family, genome, "--profile", "--top", "3", "--show"])

    records = "".join(lines_of(data / "remote/targets.fa.gz")).split(">")[1:]
    targets = write_sample(scratch / "remote.fa", [f">{record}" for record in records], 5 * count)
    queries = scratch / "remote.dbn"
    queries.write_text("".join(lines_of(data / "remote/queries.dbn")[: 3 * QUERIES]))
    search = ["search", queries, targets, "--top", "3"]
    yield Case("sequences", [*search, "--show"])
    iterations = ["--iterations", "2", "--include-evalue", "10"]
    yield Case("sequences iterations", [*search, *iterations, "--alignment", "-", "--output", os.devnull])


def picture_cases(scratch: Path) -> Iterator[Case]:
    page = ["--report", "-", "--output", os.devnull]
    yield Case(
        "rna report", ["search", scratch / "queries.dbn", scratch / "targets.dbn", "--top", "2", *page]
    )
    yield Case("rna conserved", ["conserved", scratch / "targets.dbn", "--top", "3", *page])
    yield Case("addresses conserved", ["conserved", scratch / "addresses-targets.bracket", "--ranges"])


def write_index(binary: Path, records: Path, index: Path) -> dict[str, bytes]:
    """Returns the files of the index."""
    subprocess.run([binary, "index", index, records], capture_output=True, check=True)
    return {file.name: file.read_bytes() for file in index.iterdir()}


def indexes_agree(old: Path, new: Path, data: Path, scratch: Path, count: int) -> bool:
    lines = lines_of(data / RNA_FILE)
    records = ["".join(lines[first : first + 3]) for first in range(0, len(lines), 3)]
    sample = write_sample(scratch / "indexed.dbn", records, 10 * count)
    agree = write_index(old, sample, scratch / "old.idx") == write_index(new, sample, scratch / "new.idx")
    print(f"{'files of the index':28} {'same' if agree else 'DIFFERENT'}", flush=True)
    return agree


def index_cases(scratch: Path) -> Iterator[Case]:
    for name in ["old.idx", "new.idx"]:
        index = scratch / name
        search: list[str | Path] = ["search", scratch / "queries.dbn", index, "--top", "3"]
        yield Case(f"{name} records", ["convert", index, "--to", "dbn"])
        yield Case(f"{name} where", [*search, "--where", "length<100"])
        for measure in ["edit", "subtree"]:
            yield Case(f"{name} {measure}", [*search, "--measure", measure])
        yield Case(f"{name} dedup", ["dedup", index, "--min-similarity", "0.9"], threads=2)


def passes(case: Case, old: Path, new: Path, counts_instructions: bool) -> bool:
    """Prints the result of one case."""
    expected = case.run(old).stdout
    found = case.run(new).stdout
    if found != expected:
        print(f"{case.name:28} DIFFERENT")
        difference = difflib.unified_diff(expected.decode().splitlines(), found.decode().splitlines(), n=0)
        print(*list(difference)[:10], sep="\n")
        return False
    summary = f"{case.name:28} same {len(found):8} bytes"
    # Threads that wait for each other spin, so their counts do not repeat.
    if not counts_instructions or case.threads > 1:
        print(summary, flush=True)
        return True
    growth = case.instructions(new) / case.instructions(old)
    verdict = "" if growth <= MOST_GROWTH else "  SLOWER"
    print(f"{summary} {growth:7.3f} times the instructions{verdict}", flush=True)
    return growth <= MOST_GROWTH


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("old", type=Path)
    parser.add_argument("new", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--targets", type=int, default=60, help="records of each set to search")
    parser.add_argument("--only", default="", help="only cases whose name matches this pattern")
    parser.add_argument("--instructions", action="store_true", help="also compare instruction counts")
    parser.add_argument("--same-version", action="store_true", help="also compare what a release may change")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        results = []
        cases = [
            *rna_cases(options.data, scratch, options.targets),
            *tree_cases(options.data, scratch, options.targets),
        ]
        if options.same_version:
            results.append(indexes_agree(options.old, options.new, options.data, scratch, options.targets))
            cases += index_cases(scratch)
            cases += sequence_cases(options.data, scratch, options.targets)
            cases += picture_cases(scratch)
        cases = [case for case in cases if re.search(options.only, case.name)]
        results += [passes(case, options.old, options.new, options.instructions) for case in cases]
    print(f"{sum(results)} of {len(results)} cases pass")
    sys.exit(0 if results and all(results) else 1)


if __name__ == "__main__":
    main()
