"""Nothing is decided silently, and shards are on the disk before they are listed."""

import os
import subprocess
import sys

import dask
import pytest

import dendrex
import dendrex.dask
from support import RNAS


def test_records_pair_by_name():
    guesses = dendrex.parse("p:{x}\nq:{y}\nr:{z}\n")
    known = dendrex.parse("q:{y}\ns:{v}\np:{w}\n")
    with pytest.warns(dendrex.DendrexWarning, match="names differ in 3 of 3 .* by_name"):
        assert len(dendrex.compare_each(guesses, known)) == 3
    with pytest.warns(dendrex.DendrexWarning) as heard:
        hits = dendrex.compare_each(guesses, known, by_name=True)
    assert [(hit.query, hit.tindex, hit.distance) for hit in hits] == [("p", 2, 1), ("q", 0, 0)]
    assert [str(note.message)[-3:] for note in heard] == ['"r"', '"s"']


def test_where_reads_decimal_commas_and_patterns():
    records = dendrex.parse("id;structure;energy\nx_1;((...));-7,25\ny;(.....);-1\n")
    assert records.where("energy<-7").names == records.where(r"name:/\w+_\d+/").names == ["x_1"]


def test_the_instruction_set_is_checked_and_named():
    def under(name, code):
        command = [sys.executable, "-c", f"import dendrex; print({code})"]
        return subprocess.run(
            command, env={**os.environ, "DENDREX_VECTORS": name}, capture_output=True, text=True, check=False
        )

    assert under("portable", "dendrex.instruction_set()").stdout == "portable\n"
    assert "ValueError: unknown DENDREX_VECTORS" in under("avx3", "dendrex.compare('{a}', '{b}')").stderr


@pytest.mark.skipif(os.name != "posix", reason="folders cannot be synced")
def test_shards_are_synced_before_their_list_appears(tmp_path, monkeypatch):
    folder = tmp_path / "shards"
    synced = set()

    def fsync(descriptor):
        if not (folder / "shards.json").exists():
            synced.add(os.fstat(descriptor).st_ino)

    monkeypatch.setattr(os, "fsync", fsync)
    with dask.config.set(scheduler="synchronous"):
        dendrex.dask.build(folder, RNAS, shard_size=30)
    # The extension module syncs each index itself.
    written = [path for path in folder.rglob("*") if "index" not in path.relative_to(folder).parts]
    assert len(written) > 8
    assert [path for path in [folder, *written] if path.stat().st_ino not in synced] == []


def test_slips_with_tables_name_what_is_expected():
    records = dendrex.Collection(["((...))", "(...)"])
    with pytest.raises(TypeError, match="names to shares"):
        dendrex.split(records, [0.8, 0.2], max_distance=0)
    with pytest.raises(TypeError, match="Record"):
        dendrex.read(records.to_pandas())
    with pytest.raises(TypeError, match="take"):
        records[dendrex.dedup(records, max_distance=0).kept_indices]
