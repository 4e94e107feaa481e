"""What `dendrex conserved` finds, and how its time grows.

DATA is a folder with rna/rfam-embedded.dbn.gz, rna/bprna-1m.dbn.gz and trees/sentiment.bracket.gz.

families   Each Rfam family between random flanks, mixed with as many records of different other families:
           as given, refolded by ViennaRNA, and with every other record bare.
unrelated  Sets with one record of each of several families, and sets of shuffled and refolded records.
trees      A part that is planted, with a few changes, into some parse trees whose labels are shuffled.
scale      Random samples of bpRNA-1m on two threads.
"""

import gzip
import random
import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable
from pathlib import Path
from statistics import mean

import RNA

from harness import Dendrex, parser_for
from plain_chance import shuffled, size
from rna_sets import Record, family, read, refolded, tuning_families, write

PARTS = ("families", "unrelated", "trees", "scale")
BOILERPLATE = (
    "{div{ul{li{a{home}}}{li{a{news}}}{li{a{shop}}}}{p{small{terms}{privacy}}}{form{input}{button}}}"
)
Form = Callable[[int, Record], Record]


def first_region(dendrex: Dendrex, path: Path) -> dict[str, range]:
    rows = dendrex.once("conserved", path, "--no-header").rows()
    return {row[2]: range(int(row[3]), int(row[4]) + 1) for row in rows if row[0] == "1"}


def true_range(record: Record) -> range:
    start, end = record.header.split("region=")[1].split("-")
    return range(int(start), int(end) + 1)


def overlap(first: range, second: range) -> float:
    return len(set(first) & set(second)) / len(set(first) | set(second))


def write_mixed(folder: Path, records: list[Record]) -> Path:
    """A folder with the folded records, and a FASTA file of those without a structure."""
    folder.mkdir(exist_ok=True)
    for old in folder.iterdir():
        old.unlink()
    write(folder / "folded.dbn", [record for record in records if record.structure])
    if bare := [record for record in records if not record.structure]:
        (folder / "bare.fa").write_text("".join(f">{record.header}\n{record.sequence}\n" for record in bare))
    return folder


def by_family(records: list[Record]) -> dict[str, list[Record]]:
    families = defaultdict(list)
    for record in records:
        families[family(record.name)].append(record)
    return families


def forms(records: list[Record], cache: Path | None) -> dict[str, Form]:
    if cache and cache.exists():
        folded = read(cache)
    else:
        folded = [record._replace(structure=RNA.fold(record.sequence)[0]) for record in records]
        if cache:
            write(cache, folded)
    by_name = {record.name: record for record in folded}
    return {
        "as given": lambda _, record: record,
        "refolded": lambda _, record: by_name[record.name],
        "half bare": lambda number, record: record._replace(structure="") if number % 2 else record,
    }


def print_families(dendrex: Dendrex, folder: Path, records: list[Record], name: str, form: Form) -> None:
    families = by_family(records)
    rng = random.Random(1)
    results = {}
    for accession, members in families.items():
        others = rng.sample(sorted(set(families) - {accession}), len(members))
        strangers = [rng.choice(families[other]) for other in others]
        mixed = rng.sample(members + strangers, 2 * len(members))
        found = first_region(dendrex, write_mixed(folder / "set", [form(*each) for each in enumerate(mixed)]))
        overlaps = [overlap(found[one.name], true_range(one)) for one in members if one.name in found]
        intruders = sum(one.name in found for one in strangers)
        results[accession] = (len(overlaps) / len(members), intruders / len(strangers), mean(overlaps or [0]))
    held_out = set(families) - tuning_families(records)
    for label, chosen in ((name, set(families)), ("  held out", held_out)):
        own = [results[accession] for accession in chosen]
        means = (f"{mean(column):9.3f}" for column in zip(*own, strict=True))
        passed = sum(found >= 0.9 and strange <= 0.05 and shared >= 0.85 for found, strange, shared in own)
        print(f"{label:12}", *means, f"  {passed} of {len(own)}")


def print_unrelated(dendrex: Dendrex, folder: Path, records: list[Record], name: str, form: Form) -> None:
    families = list(by_family(records).values())
    rng = random.Random(2)
    for count, sets in ((16, 50), (len(families), 4)):
        with_region = 0
        for _ in range(sets):
            chosen = [rng.choice(members) for members in rng.sample(families, count)]
            path = write_mixed(folder / "set", [form(*each) for each in enumerate(chosen)])
            with_region += bool(first_region(dendrex, path))
        print(f"{name:12} {with_region} of {sets} sets of {count} different families have a region")


def print_shuffled(dendrex: Dendrex, folder: Path, records: list[Record]) -> None:
    rng = random.Random(3)
    path = write(folder / "shuffled.dbn", [refolded(record, rng) for record in rng.sample(records, 300)])
    print(f"300 shuffled records have {len(first_region(dendrex, path))} places")


def print_trees(dendrex: Dendrex, folder: Path, sentences: list[str]) -> None:
    rng = random.Random(4)
    path = folder / "trees.bracket"
    for count, carriers in ((20, 10), (1000, 50), (10_000, 100), (1000, 0)):
        trees = [shuffled(tree, rng) for tree in sentences[:count]]
        true = {}
        for number in rng.sample(range(count), carriers):
            tree = trees[number]
            changed = BOILERPLATE.replace(rng.choice(["home", "news", "shop", "terms"]), f"word{number}")
            at = rng.choice([at for at in range(1, len(tree)) if tree[at] == "{" and tree[at - 1] != "\\"])
            trees[number] = tree[:at] + changed + tree[at:]
            true[f"{path}:{number + 1}"] = range(size(tree[:at]) + 1, size(tree[:at]) + size(changed) + 1)
        path.write_text("".join(f"{tree}\n" for tree in trees))
        found = first_region(dendrex, path)
        overlaps = [overlap(found[name], true[name]) for name in true if name in found]
        print(f"planted in {carriers} of {count} trees: found in {len(overlaps)}", end="")
        print(f" and {len(found) - len(overlaps)} others, overlap {mean(overlaps or [0]):.3f}")


def print_scale(dendrex: Dendrex, folder: Path, records: list[Record], counts: list[int]) -> None:
    rng = random.Random(5)
    for count in counts:
        path = write(folder / "sample.dbn", rng.sample(records, count))
        run = dendrex.once("conserved", path, "--no-header", threads=2)
        supports = list(Counter(row[0] for row in run.rows()).values())
        cost = f"{run.seconds:7.1f} s, CPU {run.cpu_seconds:7.1f} s, {run.peak_megabytes:5.0f} MB"
        print(f"{count:7} records {cost}; supports {supports}")


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--records", nargs="+", type=int, default=[1000, 10_000, 100_000], help="for scale")
    parser.add_argument("--refolded", type=Path, help="a file that keeps ViennaRNA's structures between runs")
    arguments = parser.parse_args()
    dendrex = Dendrex(arguments.dendrex, 1)
    embedded = read(arguments.data / "rna/rfam-embedded.dbn.gz")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        all_forms = (
            forms(embedded, arguments.refolded) if {"families", "unrelated"} & {*arguments.parts} else {}
        )
        if "families" in arguments.parts:
            print("               members strangers   overlap   families with 0.9, 0.05 and 0.85")
            for label, form in all_forms.items():
                print_families(dendrex, folder, embedded, label, form)
        if "unrelated" in arguments.parts:
            for label, form in all_forms.items():
                print_unrelated(dendrex, folder, embedded, label, form)
            print_shuffled(dendrex, folder, embedded)
        if "trees" in arguments.parts:
            text = gzip.decompress((arguments.data / "trees/sentiment.bracket.gz").read_bytes()).decode()
            print_trees(dendrex, folder, text.splitlines())
        if "scale" in arguments.parts:
            print_scale(dendrex, folder, read(arguments.data / "rna/bprna-1m.dbn.gz"), arguments.records)


if __name__ == "__main__":
    main()
