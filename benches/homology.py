"""How well and how fast `homology` finds relatives in bare sequences, beside Infernal, nhmmer and blastn.

    python3 benches/homology.py DATA [PART ...] [--release BINARY]

DATA has the folders remote/, genome/ and rna/. All times are CPU seconds on one thread. The parts are:

remote       the share of remote relatives above the first stranger
alignments   aligned pairs of residues against Rfam's, from `compare --show`
genome       the share of a family's loci above the first false hit, also with --iterations and --profile
chance       hits by chance, against their E-values
among        remote relatives that the filter keeps when they lie among bpRNA-1m
scale        time and memory for a long record, and for a 16S rRNA as the query

Needs Debian's infernal, hmmer and ncbi-blast+, unless --no-peers is given.
"""

import argparse
import gzip
import random
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

from rfam import GAP, shuffled
from rna_sets import RELEASE_BINARY, Record, family, read, write
from sequence_tools import Found, Hit, Peers, read_fasta, timed, write_fasta

PARTS = ["remote", "alignments", "genome", "chance", "among", "scale"]
LEVELS = (0.1, 1, 10)
Links = set[tuple[int, int]]


def print_row(*cells: object) -> None:
    print("\t".join(f"{cell:.3f}" if isinstance(cell, float) else str(cell) for cell in cells), flush=True)


def by_query(hits: Iterable[Hit]) -> defaultdict[str, list[Hit]]:
    """Each query's hits, best first."""
    grouped = defaultdict(list)
    for hit in sorted(hits, key=lambda hit: hit.rank):
        grouped[hit.query].append(hit)
    return grouped


def links_of(query_row: str, target_row: str, query_at: int = 1, target_at: int = 1) -> Links:
    links = set()
    for query_letter, target_letter in zip(query_row, target_row, strict=True):
        if GAP not in (query_letter, target_letter):
            links.add((query_at, target_at))
        query_at += query_letter != GAP
        target_at += target_letter != GAP
    return links


def shown_links(shown: str) -> Links:
    """From the lines `query START LETTERS END` and `target START LETTERS END`."""
    lines = [words for words in map(str.split, shown.splitlines()) if len(words) == 4 and words[1].isdigit()]
    queries, targets = ([words for words in lines if words[0] == side] for side in ("query", "target"))
    if not queries:
        return set()
    rows = ("".join(words[2] for words in side) for side in (queries, targets))
    return links_of(next(rows), next(rows), int(queries[0][1]), int(targets[0][1]))


def random_genome(length: int, gc: float, rng: random.Random) -> str:
    return "".join(rng.choices("ACGT", [1 - gc, gc, gc, 1 - gc], k=length))


@dataclass
class Benchmark:
    dendrex: Path
    release: Path | None
    data: Path
    scratch: Path
    peers: Peers | None

    def search(self, queries: Path, targets: Path, *options: object, binary: Path | None = None) -> Found:
        columns = ["--no-header", "--columns", "query,target,evalue,tstart,tend"]
        run = timed(
            binary or self.dendrex,
            "search",
            queries,
            targets,
            "-m",
            "homology",
            "--threads",
            1,
            *columns,
            *options,
        )
        rows = (line.split("\t") for line in run.output.splitlines())
        hits = [Hit(row[0], row[1], float(row[2]), int(row[3] or 0), int(row[4] or 0)) for row in rows]
        return Found(hits, run.seconds, run.megabytes)

    def remote(self) -> None:
        folder = self.data / "remote"
        queries, targets = folder / "queries.dbn", folder / "targets.fa.gz"
        sizes = Counter(map(family, read_fasta(targets)))

        def report(program: str, found: Found) -> None:
            above = {}
            for query in read(queries):
                own, hits = family(query.name), by_query(found.hits)[query.name]
                first = min((hit.rank for hit in hits if family(hit.target) != own), default=float("inf"))
                above[own] = len({hit.target for hit in hits if hit.rank < first})
            pooled = sum(above.values()) / sum(sizes[own] for own in above)
            print_row(program, mean(above[own] / sizes[own] for own in above), pooled, found.seconds)

        print_row("remote relatives", "mean of queries", "pooled", "seconds")
        plus = ["--strand", "plus", "--top", 30]
        report("dendrex", self.search(queries, targets, *plus))
        report("dendrex, predicted queries", self.search(folder / "queries-predicted.dbn", targets, *plus))
        report("dendrex, folded targets", self.search(queries, folder / "targets-folded.dbn.gz", "--top", 15))
        for name, found in self.peers.all(read(queries), targets, plus_only=True) if self.peers else []:
            report(name, found)

    def alignments(self) -> None:
        folder = self.data / "remote"
        queries = {record.name: record for record in read(folder / "queries.dbn")}
        lines = gzip.decompress((folder / "alignments.tsv.gz").read_bytes()).decode().splitlines()[1:]
        right = true = shown = 0
        for query, target, _, query_row, target_row, _ in (line.split("\t") for line in lines):
            first = write(self.scratch / "query.dbn", [queries[query]])
            second = write_fasta(self.scratch / "target.fa", {target: target_row.replace(GAP, "")})
            options = ["-m", "homology", "--strand", "plus", "--show"]
            found = shown_links(timed(self.dendrex, "compare", first, second, *options).output)
            truth = links_of(query_row, target_row)
            right, true, shown = right + len(found & truth), true + len(truth), shown + len(found)
        print_row("aligned residues", "recall", right / true, "precision", right / shown)

    def loci_above(self, hits: list[Hit], query: str) -> tuple[int, int]:
        """How many of the family's loci come before the first false hit, and how many it has."""
        rows = (line.split("\t") for line in (self.data / "genome/loci.tsv").read_text().splitlines()[1:])
        loci = [(int(row[2]), int(row[3])) for row in rows if query.startswith(row[0])]
        seen: set[tuple[int, int]] = set()
        for hit in by_query(hits)[query]:
            met = {(start, end) for start, end in loci if start <= hit.end and hit.start <= end}
            if not met:
                break
            seen |= met
        return len(seen), len(loci)

    def genome(self) -> None:
        folder = self.data / "genome"
        queries, genome = folder / "queries.dbn", folder / "genome.fa.gz"

        def report(program: str, found: Found, names: list[str]) -> None:
            counts = [self.loci_above(found.hits, name) for name in names]
            each = " ".join(f"{above}/{loci}" for above, loci in counts)
            print_row(program, mean(above / loci for above, loci in counts), found.seconds, each)

        print_row("loci in the genome", "mean of queries", "seconds", "each query")
        names = [record.name for record in read(queries)]
        report("dendrex", self.search(queries, genome, "--top", "all"), names)
        report(
            "dendrex --iterations 3", self.search(queries, genome, "--top", "all", "--iterations", 3), names
        )
        for name, found in self.peers.all(read(queries), genome, plus_only=False) if self.peers else []:
            report(name, found, names)
        families = self.scratch / "families.sto"
        families.write_bytes(
            b"".join(gzip.decompress(path.read_bytes()) for path in sorted(folder.glob("*.sto.gz")))
        )
        found = self.search(families, genome, "--top", "all", "--profile")
        names = sorted({hit.query for hit in found.hits})
        report("dendrex --profile", found, names)
        if self.peers:
            report(
                "Infernal, the same alignments", self.peers.infernal(families, genome, plus_only=False), names
            )

    def chance(self) -> None:
        rng = random.Random(1)
        remote = self.data / "remote"
        some = write(self.scratch / "some.dbn", read(remote / "queries.dbn")[::2])
        decoys = {
            name: letters for name, letters in read_fasta(remote / "targets.fa.gz").items() if "decoy" in name
        }
        genome = "".join(read_fasta(self.data / "genome/genome.fa.gz").values())[:1_000_000]
        sets = {
            "shuffled relatives": decoys,
            "shuffled genome, 33% GC": {"genome": shuffled(genome, rng)},
            "the same with 67% GC": {
                "genome": shuffled(genome.translate(str.maketrans("ACGT", "CATG")), rng)
            },
        }
        print_row("hits a query", *(f"E <= {level}" for level in LEVELS))
        for name, sequences in sets.items():
            hits = self.search(
                some, write_fasta(self.scratch / "chance.fa", sequences), "--max-evalue", 10
            ).hits
            print_row(name, *(sum(hit.rank <= level for hit in hits) / len(read(some)) for level in LEVELS))
        queries = read(self.data / "genome/queries.dbn")
        mixed = [
            Record(
                f"shuffle{number}", "".join(rng.sample(query.sequence, len(query.sequence))), query.structure
            )
            for number, query in enumerate(rng.choices(queries, k=100))
        ]
        options = ["--iterations", 3, "--max-evalue", 0.001]
        hits = self.search(
            write(self.scratch / "mixed.dbn", mixed), self.data / "genome/genome.fa.gz", *options
        ).hits
        print_row("shuffled queries, of 100, with no hit at E <= 0.001", 100 - len(by_query(hits)))

    def among(self) -> None:
        queries = self.data / "remote/queries.dbn"
        relatives = [
            record
            for record in read(self.data / "remote/targets-folded.dbn.gz")
            if "decoy" not in record.name
        ]
        path, index = write(self.scratch / "relatives.dbn", relatives), self.scratch / "among.idx"
        bprna = read(self.data / "rna/bprna-1m.dbn.gz")
        timed(self.dendrex, "index", index, write(self.scratch / "among.dbn", bprna + relatives))
        # A pair's E-value depends only on the database's size, so the strangers need not be scored.
        wanted: set[tuple[str, str]] = set()
        for query in read(queries):
            own = write(path, (record for record in relatives if family(record.name) == family(query.name)))
            options = ["--exhaustive", "--max-evalue", 0.01, "--database-size", len(bprna) + len(relatives)]
            wanted |= {
                hit[:2] for hit in self.search(write(self.scratch / "query.dbn", [query]), own, *options).hits
            }
        command = [
            "search",
            queries,
            index,
            "-m",
            "homology",
            "--max-evalue",
            0.01,
            "--columns",
            "query,target",
        ]
        found = {tuple(line.split("\t")) for line in timed(self.dendrex, *command).output.splitlines()}
        print_row(
            "significant relatives kept among bpRNA-1m", len(wanted & found) / len(wanted), "of", len(wanted)
        )
        for name, binary in (("dendrex", self.dendrex), ("the release", self.release)):
            if binary:
                timed(binary, "index", self.scratch / name, self.data / "rna/bprna-1m.dbn.gz")
                seconds = self.search(
                    self.data / "rna/bprna-queries.dbn", self.scratch / name, binary=binary
                ).seconds
                print_row("top 10 of the 40 queries on bpRNA-1m", name, seconds)

    def scale(self) -> None:
        query = write(self.scratch / "query.dbn", read(self.data / "genome/queries.dbn")[-1:])
        rng = random.Random(2)
        blocks = [random_genome(100_000, 0.4, rng) for _ in range(100)]
        print_row("search", "seconds", "MB")
        for megabases in (30, 300):
            path = write_fasta(
                self.scratch / "long.fa", {"long": "".join(rng.choices(blocks, k=10 * megabases))}
            )
            found = self.search(query, path)
            print_row(f"a tRNA in {megabases} Mb", found.seconds, found.megabytes)
        long = [max(read(self.data / "rna/thesis-pairs.dbn"), key=lambda record: len(record.sequence))]
        genome = self.data / "genome/genome.fa.gz"
        found = self.search(write(query, long), genome, "--max-evalue", 0.001)
        print_row("a 16S rRNA in the genome", found.seconds, found.megabytes, [hit[3:] for hit in found.hits])
        if self.peers:
            found = self.peers.infernal(self.peers.stockholm(long), genome, plus_only=False)
            print_row("the same by Infernal", found.seconds, found.megabytes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", help="default: all")
    parser.add_argument("--dendrex", type=Path, default=RELEASE_BINARY)
    parser.add_argument("--release", type=Path, help="an earlier dendrex to time beside this one")
    parser.add_argument("--no-peers", action="store_true")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    with tempfile.TemporaryDirectory() as scratch:
        peers = None if arguments.no_peers else Peers(Path(scratch))
        benchmark = Benchmark(arguments.dendrex, arguments.release, arguments.data, Path(scratch), peers)
        for part in arguments.parts or PARTS:
            getattr(benchmark, part)()
            print()


if __name__ == "__main__":
    main()
