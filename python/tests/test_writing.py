"""What is written keeps its own text, and loads in the readers that people use."""

import json
import pickle

import dendropy
import pandas
import pytest
import RNA
from Bio import AlignIO, Phylo, SeqIO
from forgi.graph.bulge_graph import BulgeGraph

import dendrex

HAIRPIN = ">hairpin\nGGGAAACCC\n(((...)))\n"


def written(text, path, to=None):
    dendrex.parse(text).write(path, to=to)
    return path


def test_dedup_and_split_keep_the_text(tmp_path):
    source = tmp_path / "in.nwk"
    source.write_text("(a:1,b:2);\n(a:3,b:4);\n(c:5,d:6);\n")
    dendrex.dedup(source, max_distance=0).kept.write(tmp_path / "kept.nwk")
    assert (tmp_path / "kept.nwk").read_text() == "(a:1,b:2);\n(c:5,d:6);\n"
    dendrex.read(source)[1:][1:].write(tmp_path / "last")
    assert (tmp_path / "last").read_text() == "(c:5,d:6);\n"
    with pytest.warns(dendrex.DendrexWarning, match="branch lengths"):
        dendrex.read(source).write(tmp_path / "bare", to="newick")


def test_a_pickle_says_that_it_has_lost_the_text(tmp_path):
    trees = pickle.loads(pickle.dumps(dendrex.parse("(a:1,b:2);\n(c:3,d:4);\n")))
    with pytest.warns(dendrex.DendrexWarning) as warnings:
        trees[1:].write(tmp_path / "t.nwk")
    assert any("a pickle does not keep the text" in str(warning.message) for warning in warnings)
    assert (tmp_path / "t.nwk").read_text() == "(c,d);\n"


def test_a_folder_gives_its_kept_files(tmp_path):
    (tmp_path / "in").mkdir()
    for name, text in [("1.xml", "<a/>"), ("2.xml", "<a />"), ("3.xml", "<b />")]:
        (tmp_path / "in" / name).write_text(text)
    dendrex.dedup(tmp_path / "in", max_distance=0).kept.write_files(tmp_path / "out")
    copies = {path.name: path.read_text() for path in (tmp_path / "out").iterdir()}
    assert copies == {"1.xml": "<a/>", "3.xml": "<b />"}


def test_pandas_reads_tables_and_json(tmp_path):
    names = ['"open', "a,b", "=1+1"]
    text = "\n".join(json.dumps({"name": name, "structure": "(..)", "energy": -1.5}) for name in names)
    tsv = pandas.read_csv(written(text, tmp_path / "t.tsv"), sep="\t")
    csv = pandas.read_csv(written(text, tmp_path / "t.csv"))
    lines = pandas.read_json(written(text, tmp_path / "t.jsonl", "json"), lines=True)
    assert list(tsv["name"]) == list(lines["name"]) == names
    assert list(csv["name"]) == ['"open', "a,b", "'=1+1"]
    assert list(csv["energy"]) == [-1.5] * 3


def test_dendropy_and_biopython_read_newick(tmp_path):
    labels = ["1\\/2", "two words", "a:b", "(x)", "it's", "gene_1"]
    text = json.dumps({"label": "", "children": [{"label": label} for label in labels]})
    path = written(text, tmp_path / "t.nwk")
    tree = dendropy.Tree.get(path=path, schema="newick")
    assert [leaf.taxon.label for leaf in tree.leaf_nodes()] == labels
    assert [leaf.name for leaf in Phylo.read(path, "newick").get_terminals()] == labels


def test_biopython_reads_part_of_an_alignment(tmp_path):
    rows = dendrex.parse("# STOCKHOLM 1.0\n#=GF SQ 2\na G-AC\nb GUUC\n#=GC SS_cons (..)\n//\n")
    rows[:1].write(tmp_path / "a.sto")
    assert [str(row.seq) for row in AlignIO.read(tmp_path / "a.sto", "stockholm")] == ["G-AC"]


def test_viennarna_and_biopython_read_dot_bracket(tmp_path):
    path = written(HAIRPIN, tmp_path / "h.dbn", "dbn")
    _, sequence, structure = path.read_text().split()
    assert RNA.fold_compound(sequence).eval_structure(structure) < 0
    assert SeqIO.read(path, "fasta").id == "hairpin"


@pytest.mark.filterwarnings("ignore:.*no place for names")
def test_forgi_reads_bare_bpseq_and_ct(tmp_path):
    bpseq = written(HAIRPIN, tmp_path / "h.bpseq", "bpseq-bare").read_text()
    assert BulgeGraph.from_bpseq_str(bpseq).to_dotbracket_string() == "(((...)))"
    ct = written(HAIRPIN, tmp_path / "h.ct").read_text()
    assert BulgeGraph.from_ct_string(ct).to_dotbracket_string() == "(((...)))"
