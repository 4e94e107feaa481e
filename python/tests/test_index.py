"""Building and changing an index."""

import pickle
from pathlib import Path

import pytest

import dendrex
from dendrex import Index, Record
from support import QUERIES, RNAS


@pytest.mark.parametrize("threads", [1, 2])
def test_an_index_answers_as_its_file_does(tmp_path: Path, threads: int) -> None:
    index = Index.build(tmp_path / "rnas", RNAS, threads=threads)
    expected = dendrex.search(QUERIES, RNAS).to_pandas()
    for target in (index, index.path, pickle.loads(pickle.dumps(index))):
        assert dendrex.search(QUERIES, target).to_pandas().equals(expected)


def test_changes_show_and_earlier_hits_survive(tmp_path: Path) -> None:
    index = Index.build(tmp_path / "trees", Record("{a}", name="one"), [Record("{b}", name="two")])
    hits = dendrex.search("{a}", index)
    changes = index.add(Record("{a}", name="one"), Record("{c}", name="two"), replace=True)
    assert changes == dendrex.Changes(added=0, replaced=1, unchanged=1)
    with pytest.warns(dendrex.DendrexWarning, match=r"\(replace keeps"):
        index.add(Record("{d}", name="two"))
    with pytest.raises(dendrex.InputError, match="three"):
        index.remove(["one", "three"])
    assert index.remove("one") == 1
    assert index.compact()
    index.check()
    assert [record.structure for record in index] == ["{c}", "{d}"]
    assert index.info()["records"] == 2
    assert [hit["tstructure"] for hit in hits] == ["{a}", "{b}"]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_failed_addition_changes_nothing(tmp_path: Path, threads: int) -> None:
    index = Index.build(tmp_path / "rnas", QUERIES)
    (bad := tmp_path / "bad.dbn").write_text(">good\n(...)\n>bad\n((...)\n")
    with pytest.raises(dendrex.InputError):
        index.add(bad, RNAS, threads=threads)
    assert len(Index(index.path)) == 2


def test_only_an_index_opens_as_one(tmp_path: Path) -> None:
    for path in (RNAS, RNAS.parent, tmp_path / "absent"):
        with pytest.raises(OSError, match=path.name):
            Index(path)
