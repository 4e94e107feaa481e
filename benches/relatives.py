"""How well the local measures find relatives.

    python3 benches/relatives.py DATA [PART ...]

DATA is the folder with the Rfam sets, ArchiveII and bpRNA-1m. The parts are:

ranking      the share of a query's family above the first stranger, beside blastn
regions      how the reported regions overlap the true ones in rfam-embedded
calibration  the mean number of hits with E at most x, for shuffled and refolded queries
seeds        seeded against exhaustive search of bpRNA-1m: hits kept, and CPU time

Needs ViennaRNA, and blastn from Debian's ncbi-blast+.
"""

import argparse
import random
import resource
import subprocess
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median

from rna_sets import RELEASE_BINARY, RFAM_SETS, Record, family, read, refolded, search, tuning_families, write

MEASURES = ["homology", "local", "quotient-local"]
PARTS = ["ranking", "regions", "calibration", "seeds"]
LEVELS = (0.1, 1, 10)


def print_row(*cells: object) -> None:
    print("\t".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells), flush=True)


def family_shares(records: list[Record], rows: list[list[str]]) -> list[float]:
    """For all families, the tuning ones and the held-out ones. Rows are a query, a target and an E-value; a
    relative that ties with the first stranger does not count."""
    evalues: dict[str, dict[str, float]] = defaultdict(dict)
    for query, target, evalue in rows:
        if query != target:
            evalues[query].setdefault(target, float(evalue))
    sizes, tuning = Counter(family(record.name) for record in records), tuning_families(records)
    shares: dict[bool, list[float]] = {True: [], False: []}
    for record in records:
        own, hits = family(record.name), evalues[record.name].items()
        stranger = min((evalue for target, evalue in hits if family(target) != own), default=float("inf"))
        shares[own in tuning].append(sum(evalue < stranger for _, evalue in hits) / (sizes[own] - 1))
    return [mean(shares[True] + shares[False]), mean(shares[True]), mean(shares[False])]


def overlap(first: range, second: range) -> float:
    """The positions in both, over those in either."""
    return len(set(first) & set(second)) / len(set(first) | set(second))


def true_region(record: Record) -> range:
    start, end = record.header.split("region=")[1].split("-")
    return range(int(start), int(end) + 1)


def child_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@dataclass
class Benchmark:
    dendrex: Path
    data: Path
    scratch: Path
    measures: list[str]
    shuffles: int
    stride: int

    def rfam(self, name: str) -> Path:
        return self.data / f"rfam-{name}.dbn.gz"

    def blastn(self, queries: list[Record], targets: list[Record], columns: str) -> list[list[str]]:
        """Rows of the query's name, the target's name and `columns`."""
        files = [self.scratch / "queries.fa", self.scratch / "targets.fa"]
        for path, records in zip(files, (queries, targets), strict=True):
            path.write_text(
                "".join(f">s{at}\n{each.sequence.replace('U', 'T')}\n" for at, each in enumerate(records))
            )
        subprocess.run(
            ["makeblastdb", "-dbtype", "nucl", "-in", files[1]], check=True, stdout=subprocess.DEVNULL
        )
        command = ["blastn", "-query", str(files[0]), "-db", str(files[1])]
        command += ["-outfmt", f"6 qseqid sseqid {columns}"]
        command += ["-task", "blastn", "-word_size", "7", "-strand", "plus", "-dust", "no", "-max_hsps", "1"]
        lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
        rows = (line.split("\t") for line in lines)
        return [
            [queries[int(query[1:])].name, targets[int(target[1:])].name, *rest]
            for query, target, *rest in rows
        ]

    def ranking(self) -> None:
        print_row("set", "ranking", "all", "tuning", "held out")
        for name in RFAM_SETS:
            path, records = self.rfam(name), read(self.rfam(name))
            for measure in self.measures:
                rows = search(
                    self.dendrex, path, path, "query,target,evalue", "--measure", measure, "--top", "40"
                )
                print_row(name, measure, *family_shares(records, rows))
            print_row(name, "blastn", *family_shares(records, self.blastn(records, records, "evalue")))

    def regions(self) -> None:
        print_row("queries", "measure", "mean overlap", "median", "share over 0.5", "hits")
        targets = read(self.rfam("embedded"))
        truth = {record.name: true_region(record) for record in targets}
        for name in ("curated", "embedded"):
            queries = read(self.rfam(name))[::8]
            path, columns = write(self.scratch / "queries.dbn", queries), "query,target,tstart,tend"
            found = {
                measure: search(self.dendrex, path, self.rfam("embedded"), columns, "--measure", measure)
                for measure in self.measures
            }
            found["blastn"] = self.blastn(queries, targets, "sstart send")
            for measure, rows in found.items():
                overlaps = [
                    overlap(range(int(start), int(end) + 1), truth[target])
                    for query, target, start, end in rows
                    if query != target and family(query) == family(target)
                ]
                print_row(
                    name,
                    measure,
                    mean(overlaps),
                    median(overlaps),
                    mean(x > 0.5 for x in overlaps),
                    len(overlaps),
                )

    def calibration(self) -> None:
        print_row("targets", "measure", *(f"E <= {level}" for level in LEVELS))
        for path in [*map(self.rfam, RFAM_SETS), self.data / "archiveii.dbn.gz"]:
            rng = random.Random(2)
            short = [record for record in read(path) if len(record.sequence) <= 400]
            queries = [refolded(record, rng) for record in rng.choices(short, k=self.shuffles)]
            shuffled = write(self.scratch / "queries.dbn", queries)
            for measure in self.measures:
                options = ["--measure", measure, "--exhaustive", "--max-evalue", str(max(LEVELS))]
                evalues = [float(row[0]) for row in search(self.dendrex, shuffled, path, "evalue", *options)]
                counts = (sum(evalue <= level for evalue in evalues) / len(queries) for level in LEVELS)
                print_row(path.name.split(".")[0], measure, *counts)

    def seeds(self) -> None:
        print_row("measure", "exhaustive s", "seeded s", "speed-up", "hits kept", "of")
        index, queries = self.scratch / "bprna", self.scratch / "queries.dbn"
        write(queries, read(self.data / "bprna-queries.dbn")[:: self.stride])
        subprocess.run([self.dendrex, "index", index, self.data / "bprna-1m.dbn.gz"], check=True)
        for measure in self.measures:
            seconds, hits = [], []
            for extra in (["--exhaustive"], []):
                start = child_seconds()
                rows = search(
                    self.dendrex, queries, index, "query,target,evalue", "--measure", measure, *extra
                )
                seconds.append(child_seconds() - start)
                hits.append({tuple(row) for row in rows if float(row[2]) <= 0.001})
            print_row(
                measure,
                *seconds,
                seconds[0] / seconds[1],
                len(hits[0] & hits[1]) / len(hits[0]),
                len(hits[0]),
            )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", help="default: all")
    parser.add_argument("--dendrex", type=Path, default=RELEASE_BINARY)
    parser.add_argument("--measures", nargs="+", choices=MEASURES, default=MEASURES)
    parser.add_argument("--shuffles", type=int, default=200, help="queries for each set in the calibration")
    parser.add_argument("--stride", type=int, default=1, help="seeds are tried on one query in this many")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(
            arguments.dendrex.resolve(),
            arguments.data,
            Path(scratch),
            arguments.measures,
            arguments.shuffles,
            arguments.stride,
        )
        for part in arguments.parts or PARTS:
            getattr(benchmark, part)()
            print()


if __name__ == "__main__":
    main()
