"""Making, reading, writing and pickling records."""

import gzip
import io
import pickle
from pathlib import Path
from typing import Any

import pytest

import dendrex
from dendrex import Collection, DendrexWarning, InputError, Record
from support import DESIGNS, RNAS


def test_tuples_lists_and_text_make_the_same_tree() -> None:
    tree = Record("{f{x}{g{y}}}")
    assert (
        Record(("f", "x", ("g", ("y",)))) == Record(["f", ["x"], ["g", "y"]]) == Record("(x,(y)g)f;") == tree
    )
    assert tree.nodes() == [(0, "f"), (1, "x"), (1, "g"), (2, "y")]
    assert len({tree, Record("{f{x}{g{y}}}"), Record("{f}")}) == 2


def test_depth_is_no_limit() -> None:
    nested: Any = "leaf"
    for _ in range(100_000):
        nested = ("node", nested)
    deep = Record(nested)
    assert deep.size == 100_001
    assert pickle.loads(pickle.dumps(deep)) == deep


@pytest.mark.parametrize("nested", [(), (1, "a"), ("a", 2), ("a", ()), None, b"{a}"])
def test_malformed_tuples_are_refused(nested: Any) -> None:
    with pytest.raises(TypeError, match="node"):
        Record(nested)


def test_a_subtree_may_repeat_but_not_contain_itself() -> None:
    shared: list[Any] = ["b", "c"]
    assert Record(["a", shared, shared]).structure == "{a{b{c}}{b{c}}}"
    shared.append(shared)
    with pytest.raises(ValueError, match="itself"):
        Record(shared)


def test_an_rna_has_its_parts() -> None:
    rna = Record("(((...)))", "gggataccc", name="pin", description="d", metadata={"k": "v"})
    assert (rna.name, rna.description, rna.metadata, rna.kind) == ("pin", "d", {"k": "v"}, "rna")
    assert (rna.sequence, rna.structure, rna.length, rna.size) == ("GGGAUACCC", "(((...)))", 9, 7)
    with pytest.raises(InputError):
        Record("(((...)))", "GG")


@pytest.mark.parametrize("sequence", [None, "GGAACCAACCAAGG"])
def test_pseudoknots_warn_once_at_the_callers_line(sequence: str | None) -> None:
    with pytest.warns(DendrexWarning, match="pseudoknot") as caught:
        knot = Record("((..[[..))..]]", sequence)
    assert [warning.filename for warning in caught] == [__file__]
    assert pickle.loads(pickle.dumps(knot)) == knot
    assert list(pickle.loads(pickle.dumps(Collection([knot])))) == [knot]


@pytest.mark.parametrize("text", [" a\tb ", '"\\{}', "line\nbreak", "\x00\u2028é🌳", "1", "null"])
def test_pickles_keep_awkward_text(text: str) -> None:
    record = Record(
        (text, "", text), name=text, description=text, metadata={text: text, "name": "", "size": "x"}
    )
    assert pickle.loads(pickle.dumps(record)) == record
    assert list(pickle.loads(pickle.dumps(Collection([record, record])))) == [record, record]


def test_a_collection_is_a_sequence() -> None:
    rnas = dendrex.read(RNAS)
    assert (len(rnas), rnas.kind, rnas[0].name) == (60, "rna", "tRNA_1")
    assert rnas[-1] == list(rnas)[59]
    assert rnas[::-7].names == rnas.names[::-7]
    assert rnas.take([3, -60]).names == ["tRNA_4", "tRNA_1"]
    assert rnas.where("size:<60").names == [rna.name for rna in rnas if rna.size < 60] != []
    assert len(pickle.loads(pickle.dumps(Collection()))) == 0
    with pytest.raises(IndexError):
        rnas[60]
    with pytest.raises(TypeError):
        rnas.take([True, False])


def test_every_kind_of_source_reads_alike(tmp_path: Path) -> None:
    rnas = dendrex.read(RNAS)
    rnas.write(tmp_path / "copy.dbn.gz")
    assert gzip.decompress((tmp_path / "copy.dbn.gz").read_bytes()).startswith(b">tRNA_1")
    copies = [
        dendrex.read(tmp_path),
        dendrex.parse(RNAS.read_text()),
        dendrex.read(io.StringIO(RNAS.read_text())),
        dendrex.read(io.BytesIO(gzip.compress(RNAS.read_bytes()))),
        Collection(str(RNAS)),
        Collection(iter(rnas)),
    ]
    assert all(list(copy) == list(rnas) for copy in copies)
    assert Collection(("..", "(...)")).names == ["argument:1", "argument:2"]
    assert Collection("..")[0].structure == ".."


def test_tables_give_metadata() -> None:
    table = dendrex.read(DESIGNS).to_pandas()
    assert table.loc[0, "metadata"] == {"batch": "spring", "melting": "78.5"}
    with pytest.raises(TypeError, match="keys"):
        Collection(table)


def test_bad_input_is_an_ordinary_exception(tmp_path: Path) -> None:
    with pytest.raises(FileNotFoundError):
        Collection("absent.dbn")
    with pytest.raises(InputError, match="item 1"):
        Collection(["{a}", "{a{b}"])
    with pytest.raises(InputError):
        Collection(["{a}", "((...))"])
    with pytest.raises(InputError, match="2 records"):
        Record("{a}\n{b}\n")
    (bad := tmp_path / "bad.dbn").write_text(">good\n(...)\n>bad\n((...)\n")
    with pytest.raises(InputError, match=r"bad\.dbn:4"):
        dendrex.read(bad)
    with pytest.warns(DendrexWarning, match="skipped"):
        assert dendrex.read(bad, skip_invalid=True).names == ["good"]
