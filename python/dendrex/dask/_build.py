"""Building shards: inputs are sorted by size into pieces, then each shard gathers its sizes from them."""

import json
import os
import shutil
import uuid
import zlib
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import dask
import numpy

from .. import _native
from .._collection import at_path
from .._errors import InputError, keeping_notes, tell
from .._options import PathName, ReadOptions
from ._durable import sync_folder, write_array, write_bytes
from ._shards import FORMAT_VERSION, INDEX, MANIFEST, PLACES, REPEATS, Shards

STAGING = "staging"
SUMMARY = "summary.json"
PIECE_RECORDS = 100_000
# A sequence without a structure has no nodes. It takes the room of one record for each so many letters.
BARE_SIZE = 0
LETTERS_OF_A_RECORD = 400

# A piece is a file of records as JSON or FASTA, and a file with this entry for each, by rising size.
_ENTRY = numpy.dtype(
    [("size", "<i8"), ("place", "<i8"), ("start", "<i8"), ("length", "<i8"), ("hash", "<u4")]
)

Summary = dict[str, Any]


class Share(NamedTuple):
    """A shard's records: those of some sizes whose hash leaves `remainder`, so equal ones stay together."""

    smallest: int
    largest: int
    divisor: int = 1
    remainder: int = 0


def build(
    path: PathName, *inputs: PathName, shard_size: int = 250_000, **options: Unpack[ReadOptions]
) -> Shards:
    """Builds shards of about `shard_size` records in the folder `path`, which must be empty or absent.

    The inputs are files, folders or indexes, with the options of `dendrex.read`. One task reads each of them.
    Records are numbered as in one index of the same inputs. If the build fails, the folder is left empty.
    """
    if not inputs or shard_size < 1:
        raise ValueError("build needs at least one input, and a shard_size of at least 1")
    folder = Path(path).absolute()
    sources = [os.path.abspath(source) for source in inputs]
    for source in sources:
        at_path(source, options)
        if folder.resolve().is_relative_to(Path(source).resolve()):
            raise ValueError(f"the shards cannot lie within the input {source}")
    folder.mkdir(parents=True, exist_ok=True)
    if any(folder.iterdir()):
        raise FileExistsError(f"{folder} is not empty")
    staging = folder / STAGING
    staging.mkdir()
    try:
        notes = _fill(folder, sources, shard_size, options)
    except BaseException:
        for made in [staging, *folder.glob("shard-*")]:
            shutil.rmtree(made, ignore_errors=True)
        for name in (MANIFEST, REPEATS):
            (folder / name).unlink(missing_ok=True)
        raise
    shutil.rmtree(staging, ignore_errors=True)
    tell(notes)
    return Shards(folder)


def _fill(folder: Path, sources: list[str], shard_size: int, options: Mapping[str, object]) -> list[str]:
    staging = folder / STAGING
    homes = [staging / f"input-{number}" for number in range(len(sources))]
    stages = {home: partial(_stage, source, options) for home, source in zip(homes, sources, strict=True)}
    staged = _make_all(staging, stages)
    if len({kind for summary in staged for kind in summary["kinds"]}) > 1:
        raise InputError("RNA structures cannot be mixed with plain trees")

    sizes: Counter[int] = Counter()
    pieces = []
    for home, summary in zip(homes, staged, strict=True):
        pieces += [(str(home / str(piece)), sizes.total()) for piece in range(summary["pieces"])]
        sizes.update(dict(summary["sizes"]))
    if not sizes:
        raise InputError("the inputs hold no record")
    plan = _plan(sizes, sum(summary["bare_letters"] for summary in staged), shard_size)
    shares = {folder / f"shard-{number:05}": share for number, share in enumerate(plan)}
    built = _make_all(staging, {home: partial(_gather, pieces, share) for home, share in shares.items()})

    repeats = numpy.concatenate([numpy.load(home / REPEATS) for home in shares])
    write_array(folder / REPEATS, numpy.sort(repeats))
    shards = {
        home.name: {key: summary[key] for key in ("records", "smallest", "largest", "keys", "bare")}
        for home, summary in zip(shares, built, strict=True)
        if summary["records"]
    }
    manifest = json.dumps({"format_version": FORMAT_VERSION, "shards": shards}, indent=1)
    write_bytes(staging / MANIFEST, manifest.encode())
    # The rename is the commit, so all that the manifest names must be on the disk before it.
    sync_folder(folder)
    (staging / MANIFEST).rename(folder / MANIFEST)
    sync_folder(folder)
    return [note for summary in (*staged, *built) for note in summary["notes"]]


def _make_all(staging: Path, makers: Mapping[Path, Callable[[Path], Summary]]) -> list[Summary]:
    return list(
        dask.compute(*(dask.delayed(make_once)(home, staging, make) for home, make in makers.items()))
    )


def make_once(home: Path, staging: Path, make: Callable[[Path], Summary]) -> Summary:
    """Has `make` fill the folder `home`, which appears whole or not at all. A second run is harmless."""
    if not home.exists():
        draft = staging / f"draft-{uuid.uuid4().hex}"
        draft.mkdir()
        try:
            with keeping_notes() as notes:
                made = make(draft)
            write_bytes(draft / SUMMARY, json.dumps({**made, "notes": notes}).encode())
            sync_folder(draft)
            draft.rename(home)
            sync_folder(home.parent)
        except OSError:
            if not home.exists():
                raise
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    summary: Summary = json.loads((home / SUMMARY).read_bytes())
    return summary


def _stage(source: str, options: Mapping[str, object], draft: Path) -> Summary:
    stream = at_path(source, options).stream()
    pieces = 0
    kinds = set()
    bare_letters = 0
    sizes: Counter[int] = Counter()
    while records := stream.take(PIECE_RECORDS):
        own = [record.size for record in records]
        first = sizes.total()
        entries = []
        with open(draft / f"{pieces}.jsonl", "wb") as lines:
            for number in sorted(range(len(records)), key=own.__getitem__):
                line = records[number]._whole_text().encode()
                entries.append((own[number], first + number, lines.tell(), len(line), zlib.crc32(line)))
                lines.write(line)
        numpy.save(draft / f"{pieces}.npy", numpy.array(entries, _ENTRY))
        kinds |= {record.kind for record in records}
        bare_letters += sum(record.length for record in records if record.is_bare)
        sizes.update(own)
        pieces += 1
    return {
        "pieces": pieces,
        "sizes": list(sizes.items()),
        "kinds": sorted(kinds),
        "bare_letters": bare_letters,
    }


def _plan(sizes: Mapping[int, int], bare_letters: int, shard_size: int) -> list[Share]:
    """Runs of sizes that fill a shard. A size with more records has several shards to itself."""
    shares: list[Share] = []
    room = 0
    for size, count in sorted(sizes.items()):
        if size == BARE_SIZE:
            weight = max(count, bare_letters // LETTERS_OF_A_RECORD)
            divisor = min(count, -(-weight // shard_size))
            shares += [Share(size, size, divisor, remainder) for remainder in range(divisor)]
        elif count <= room:
            shares[-1] = shares[-1]._replace(largest=size)
            room -= count
        else:
            divisor = -(-count // shard_size)
            shares += [Share(size, size, divisor, remainder) for remainder in range(divisor)]
            room = max(shard_size - count, 0)
    return shares


def _gather(pieces: list[tuple[str, int]], share: Share, draft: Path) -> Summary:
    found: list[tuple[int, int, bytes]] = []
    for piece, first in pieces:
        entries = numpy.load(f"{piece}.npy", mmap_mode="r")
        start, end = numpy.searchsorted(entries["size"], [share.smallest, share.largest + 1])
        entries = entries[start:end]
        with open(f"{piece}.jsonl", "rb") as lines:
            for size, place, offset, length, _ in entries[
                entries["hash"] % share.divisor == share.remainder
            ].tolist():
                lines.seek(offset)
                found.append((first + place, size, lines.read(length)))
    found.sort()

    places: dict[bytes, int] = {}
    repeats = [place for place, _, line in found if places.setdefault(line, place) != place]
    write_array(draft / PLACES, numpy.array(list(places.values()), numpy.int64))
    write_array(draft / REPEATS, numpy.array(repeats, numpy.int64))
    if not places:
        return {"records": 0}
    # The notes of reading were kept when the inputs were staged.
    with keeping_notes():
        runs = groupby(places, lambda text: "fasta" if text.startswith(b">") else "json")
        parts = [
            _native.Source.content("shard", b"".join(run), {"format": name}).read() for name, run in runs
        ]
    added, _, _ = _native.add(draft / INDEX, [part.source() for part in parts], False, 1)
    if added != len(places):
        raise RuntimeError(f"a shard took {added} of its {len(places)} different records")
    keys = {key for part in parts for number in range(len(part)) for key in part.get(number).metadata}
    sizes = [size for _, size, _ in found]
    bare = sum(part.bare_count() for part in parts)
    return {
        "records": added,
        "smallest": min(sizes),
        "largest": max(sizes),
        "keys": sorted(keys),
        "bare": bare,
    }
