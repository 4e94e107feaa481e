"""Views and columns agree with the programs that their fields use."""

import random

import dendropy
import pytest
import RNA
from dendropy.calculate.treecompare import symmetric_difference

import dendrex


def random_newick(rng, taxa):
    parts = list(taxa)
    while len(parts) > 1:
        rng.shuffle(parts)
        count = rng.choice([2, 2, 2, 3])
        parts = [f"({','.join(parts[:count])}){rng.randrange(100)}", *parts[count:]]
    return parts[0] + ";"


def test_topology_is_at_zero_exactly_where_robinson_foulds_is():
    rng = random.Random(1)
    names = dendropy.TaxonNamespace()
    taxa = ["Zea_mays", "oak", "elm", "fir", "yew", "ash"]

    def unrooted(text):
        return dendropy.Tree.get(data=text, schema="newick", taxon_namespace=names, rooting="force-unrooted")

    texts = []
    for _ in range(20):
        texts.append(random_newick(rng, taxa))
        for _ in range(3):
            tree = unrooted(texts[-1])
            tree.reroot_at_edge(rng.choice([edge for edge in tree.edges() if edge.tail_node]))
            tree.randomly_rotate(rng)
            texts.append(tree.as_string("newick", suppress_rooting=True, preserve_spaces=True).strip())
    distances = dendrex.matrix(dendrex.parse("\n".join(texts)), view="topology")
    trees = [unrooted(text) for text in texts]
    for row, first in enumerate(trees):
        for column, second in enumerate(trees[:row]):
            assert (distances[row][column] == 0) == (symmetric_difference(first, second) == 0)


def test_pair_scores_are_viennarna_s():
    rng = random.Random(2)
    sequences = ["".join(rng.choices("ACGU", k=40)) for _ in range(20)]
    known = [RNA.fold(sequence)[0] for sequence in sequences]
    predicted = [rng.choice(RNA.fold_compound(sequence).subopt(300)).structure for sequence in sequences]
    known.append("." * 40)
    predicted.append(known[0])
    table = dendrex.compare_each(predicted, known).to_pandas("pair_distance,precision,recall,f1")
    for row, prediction, truth in zip(table.itertuples(), predicted, known, strict=True):
        scores = RNA.compare_structure(truth, prediction)
        assert row.pair_distance == RNA.bp_distance(prediction, truth)
        assert (row.precision, row.recall, row.f1) == pytest.approx((scores.PPV, scores.TPR, scores.F1))


@pytest.mark.filterwarnings("ignore:.*compared as unpaired")
def test_dedup_warns_of_the_knots_that_it_cannot_see():
    rnas = dendrex.parse("((.[[..)).]]\n((.....))...\n")
    with pytest.warns(dendrex.DendrexWarning, match="view knots"):
        assert len(dendrex.dedup(rnas, max_distance=0).kept) == 1
    assert len(dendrex.dedup(rnas, max_distance=0, view="knots").kept) == 2
