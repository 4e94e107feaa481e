"""Sequences without a structure, and the formats in which hits leave for other programs."""

import io
import pickle
import shutil
import subprocess
from functools import partial
from pathlib import Path
from typing import Any

import dask
import pytest
from Bio import AlignIO, SeqIO
from pandas.testing import assert_frame_equal

import dendrex
import dendrex.dask
from dendrex import DendrexWarning, Index, InputError, Record
from support import QUERIES, RNAS, ROOT

GENOME = ROOT / "examples/genome.fa"
pytestmark = pytest.mark.filterwarnings("ignore::dendrex.DendrexWarning")


def test_a_bare_record_has_letters_and_no_nodes() -> None:
    record = Record("acgtacgtNN", name="dna")
    assert (record.is_bare, record.sequence, record.structure) == (True, "ACGUACGUNN", "")
    assert (record.length, record.size, record.nodes()) == (10, 0, [])
    assert record.to_text("fasta") == ">dna\nACGTACGTNN\n"
    with pytest.raises(InputError, match="structure is missing"):
        Record("", "ACGU")


@pytest.mark.parametrize("length", [10, 2_000_000])
def test_a_bare_record_is_pickled_whole(length: int) -> None:
    record = Record("ACGTN" * (length // 5), name="two words", description="a description")
    assert pickle.loads(pickle.dumps(record)) == record


def test_a_genome_is_searched_by_homology_and_by_nothing_else() -> None:
    with pytest.warns(DendrexWarning, match="the measure is homology"):
        hits = dendrex.search(QUERIES, GENOME, max_evalue=0.001)
    assert set(hits.to_pandas()["strand"]) == {"+", "-"}
    assert set(dendrex.search(QUERIES, GENOME, max_evalue=0.001, strand="minus").column("strand")) == {"-"}
    assert all(len(hit["tfold"]) == hit["tend"] - hit["tstart"] + 1 for hit in hits)
    with pytest.raises(InputError, match="homology"):
        dendrex.search(QUERIES, GENOME, measure="edit")
    with pytest.raises(InputError, match="homology"):
        dendrex.dedup(GENOME, max_distance=1)


def test_features_have_the_positions_of_the_hits() -> None:
    hits = dendrex.search(QUERIES, GENOME, max_evalue=0.001)
    places = [(hit.target, hit["tstart"], hit["tend"], hit["strand"]) for hit in hits]
    bed = [line.split("\t") for line in hits.to_bed(columns=["tfold"]).splitlines()]
    assert [(row[0], int(row[1]) + 1, int(row[2]), row[5]) for row in bed] == places
    assert [row[6] for row in bed] == list(hits.column("tfold"))
    gff = [line.split("\t") for line in hits.to_gff3().splitlines()[1:]]
    assert [(row[0], int(row[3]), int(row[4]), row[6]) for row in gff] == places


def test_biopython_reads_the_alignment_and_finds_each_row_in_the_genome() -> None:
    with GENOME.open() as file:
        genome = SeqIO.to_dict(SeqIO.parse(file, "fasta"))
    hits = dendrex.search(QUERIES, GENOME, top=20)
    alignments = list(AlignIO.parse(io.StringIO(hits.to_stockholm()), "stockholm"))
    for query, alignment in zip(dendrex.read(QUERIES), alignments, strict=True):
        first, *rows = alignment
        structure = alignment.column_annotations["secondary_structure"]
        own = [column for column in zip(first.seq, structure, strict=True) if column[0] != "-"]
        assert own == list(zip(query.sequence, query.structure, strict=True))
        assert len(rows) == sum(hit.query == query.name and hit.evalue <= 0.001 for hit in hits) > 1
        for row in rows:
            start, end = row.annotations["start"], row.annotations["end"]
            letters = genome[row.name].seq[min(start, end) - 1 : max(start, end)].upper()
            expected = letters if start < end else letters.reverse_complement()
            assert row.seq.replace("-", "").upper() == expected.transcribe()


@pytest.mark.skipif(not shutil.which("cmbuild"), reason="needs Infernal")
def test_cmbuild_reads_the_alignment(tmp_path: Path) -> None:
    knotted = Record("((((..[[[..))))..]]]", "GGGGAACCAAACCCCAAUGG", name="# a knot")
    texts = [
        dendrex.search(QUERIES, GENOME).to_stockholm(),
        dendrex.search(knotted, [knotted, knotted]).to_stockholm(),
    ]
    (tmp_path / "hits.sto").write_text("".join(texts))
    command = ["cmbuild", "--hand", "hits.cm", "hits.sto"]
    printed = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    models = [line.split() for line in printed.splitlines() if line.strip() and not line.startswith("#")]
    queries = [*dendrex.read(QUERIES)]
    expected = [(query.name, query.length, query.structure.count("(")) for query in queries]
    assert [(model[1], int(model[5]), int(model[6])) for model in models] == [*expected, ("_#_a_knot", 20, 4)]


@pytest.mark.parametrize("inputs", [[GENOME], [RNAS, GENOME]])
@pytest.mark.parametrize("options", [{"top": 3}, {"max_evalue": 1}, {"where": "length:>70", "top": 20}])
def test_shards_answer_as_one_index(tmp_path: Path, inputs: list[Path], options: dict[str, Any]) -> None:
    options = {**options, "exhaustive": True, **({"measure": "homology"} if RNAS in inputs else {})}
    index = Index.build(tmp_path / "index", *inputs)
    with dask.config.set(scheduler="synchronous"):
        shards = dendrex.dask.build(tmp_path / "shards", *inputs, shard_size=8)
        assert shards.size_ranges.count((0, 0)) > 1
        found = dendrex.dask.search(QUERIES, shards, **options)
    assert_frame_equal(found, dendrex.search(QUERIES, index, **options).to_pandas())


def test_iterations_tell_what_each_search_added() -> None:
    once = dendrex.search(QUERIES, GENOME, max_evalue=0.001)
    assert once.new_hits == [[], []]
    repeated = dendrex.search(QUERIES, GENOME, max_evalue=0.001, iterations=3)
    first_rounds = [rounds[0] for rounds in repeated.new_hits]
    assert first_rounds == [sum(hit.qindex == query for hit in once) for query in range(2)]


def test_an_alignment_of_hits_is_a_profile_also_for_shards(tmp_path: Path) -> None:
    path = tmp_path / "families.sto"
    path.write_text(dendrex.search(QUERIES, RNAS, measure="homology").to_stockholm())
    assert dendrex.read(path, whole_alignments=True).names == ["new_tRNA", "new_hammerhead"]
    options: dict[str, Any] = {"profile": True, "max_evalue": 0.001, "exhaustive": True}
    hits = dendrex.search(path, GENOME, **options)
    assert [hit.query for hit in hits] == 4 * ["new_tRNA"] + 3 * ["new_hammerhead"]
    with dask.config.set(scheduler="synchronous"):
        shards = dendrex.dask.build(tmp_path / "shards", GENOME, shard_size=8)
        assert_frame_equal(dendrex.dask.search(path, shards, **options), hits.to_pandas())
        with pytest.raises(ValueError, match="iterations"):
            dendrex.dask.search(QUERIES, shards, iterations=2)


@pytest.mark.parametrize("inputs", [[GENOME], [QUERIES, GENOME]], ids=["bare", "mixed"])
def test_shards_refuse_to_join_bare_records_as_one_index_does(tmp_path: Path, inputs: list[Path]) -> None:
    records = [record for path in inputs for record in dendrex.Collection(path)]
    with pytest.raises(InputError, match="homology") as of_one_index:
        dendrex.dedup(records, max_distance=1)
    with dask.config.set(scheduler="synchronous"):
        bare = dendrex.dask.build(tmp_path / "bare", *inputs, shard_size=8)
        folded = dendrex.dask.build(tmp_path / "folded", QUERIES)
        tasks = [
            partial(dendrex.dask.pairs, bare),
            partial(dendrex.dask.pairs, bare, folded),
            partial(dendrex.dask.pairs, folded, bare),
            partial(dendrex.dask.dedup, bare),
            partial(dendrex.dask.dedup, bare, components=True),
            partial(dendrex.dask.dedup, folded, against=bare),
            partial(dendrex.dask.split, bare),
        ]
        for task in tasks:
            with pytest.raises(InputError) as refusal:
                task(max_distance=1)
            assert str(refusal.value) == str(of_one_index.value)
