"""Comparing, searching, joining, clustering and matrices."""

import pickle
import random
from typing import Any
from xml.etree import ElementTree

import numpy
import pytest

import dendrex
from dendrex import Record
from support import DESIGNS, QUERIES, RNAS, random_tree

HAIRPIN = "((((....))))"
RNADISTANCE: dict[str, Any] = {"view": "full", "costs": "rnadistance"}


@pytest.fixture(scope="module")
def trees() -> dendrex.Collection:
    rng = random.Random(1)
    return dendrex.Collection(random_tree(rng, rng.randint(1, 8)) for _ in range(40))


def test_known_answers() -> None:
    hit = dendrex.compare("{a{b{c{d}}}}", "{w{x}{y}{z}}")
    assert (hit.distance, hit.similarity, hit.score, hit.evalue) == (6, 0.25, None, None)
    assert dendrex.compare("{r{x}{y}}", "{s{x}}", insert=7, delete=2, rename=0.5).distance == 2.5
    assert dendrex.compare("{r{x}{y}}", "{r{y}{x}}", sort_children=True).distance == 0
    assert dendrex.compare("{r{x}{y}}", "{s{x}}", measure="global", match=5, mismatch=-2, gap=-3).score == 0
    cells = dendrex.matrix([HAIRPIN, "(((......)))", "((...))((...))", "............"], **RNADISTANCE)
    assert cells[numpy.tril_indices(4, -1)].tolist() == [4, 12, 12, 16, 12, 14]


def test_a_hit_tells_where_it_lies() -> None:
    hits = dendrex.search(
        HAIRPIN, f"{HAIRPIN}..{HAIRPIN}", measure="subtree", max_distance=0, all_occurrences=True
    )
    assert [hit["tranges"] for hit in hits] == [[(1, 12)], [(15, 26)]]
    assert hits.to_pandas()[["tstart", "tend"]].to_numpy().tolist() == [[1, 12], [15, 26]]
    hit = dendrex.compare("{r{x}{y}}", "{r{y}}")
    assert (hit["mapping"], hit["script"], hit["cut"]) == ([(1, 1), (3, 2)], ["delete q2 x (1)"], None)


@pytest.mark.parametrize("rank", ["distance", "similarity"])
def test_a_search_is_the_sorted_matrix(trees: dendrex.Collection, rank: str) -> None:
    cells = dendrex.matrix(trees[:5], trees, value=rank, insert=2)
    best = numpy.argsort(cells if rank == "distance" else -cells, kind="stable")[:, :7]
    hits = dendrex.search(trees[:5], trees, top=7, rank=rank, insert=2)
    assert hits.column("tindex").tolist() == best.ravel().tolist()
    assert hits.column(rank).tolist() == [cells[hit.qindex, hit.tindex] for hit in hits]
    assert len(dendrex.search(trees[0], trees, top="all")) == 40
    assert (hits.index(hits[3]), len({*hits, *hits})) == (3, len(hits))


def test_pairs_are_the_near_cells(trees: dendrex.Collection) -> None:
    near = dendrex.matrix(trees) <= 2
    within, across = dendrex.pairs(trees, max_distance=2), dendrex.pairs(trees[:9], trees, max_distance=2)
    assert [[hit.qindex, hit.tindex] for hit in within] == numpy.argwhere(numpy.triu(near, 1)).tolist() != []
    assert [[hit.qindex, hit.tindex] for hit in across] == numpy.argwhere(near[:9]).tolist()


def test_compare_each_pairs_records_off(trees: dendrex.Collection) -> None:
    with pytest.warns(dendrex.DendrexWarning, match="the names differ"):
        hits = dendrex.compare_each(trees[:20], trees[20:])
    assert hits.column("distance").tolist() == dendrex.matrix(trees[:20], trees[20:]).diagonal().tolist()
    with pytest.raises(dendrex.InputError, match="compare_each"):
        dendrex.compare(RNAS, HAIRPIN)


def test_dedup_keeps_no_near_pair(trees: dendrex.Collection) -> None:
    cells, clusters = dendrex.matrix(trees), dendrex.dedup(trees, max_distance=2)
    table = clusters.to_pandas()
    assert clusters.kept.names == sorted(set(table["representative"]), key=trees.names.index)
    assert len(dendrex.pairs(clusters.kept, max_distance=2)) == 0
    assert (cells[table["rindex"], range(40)] <= 2).all()
    screened = dendrex.dedup(trees[5:], against=trees[:5], only_against=True, max_distance=2)
    assert screened.kept_indices.tolist() == numpy.flatnonzero((cells[5:, :5] > 2).all(axis=1)).tolist()
    assert set(screened.to_pandas().query("against")["representative"]) <= set(trees.names[:5])


def test_no_near_pair_crosses_a_split() -> None:
    parts = dendrex.split(RNAS, {"a": 0.6, "b": 0.4}, max_distance=20, seed=3)
    assert {name: len(part) for name, part in parts.items()} == {"a": 36, "b": 24}
    assert ("a" in parts, "train" in parts) == (True, False)
    assert len(dendrex.pairs(parts["a"], parts["b"], max_distance=20)) == 0
    assert parts.to_pandas().query("part == 'b'")["record"].tolist() == parts["b"].names
    with pytest.warns(dendrex.DendrexWarning, match="shares"):
        dendrex.split(RNAS, max_distance=1000)


def test_tables_have_the_same_types_with_and_without_hits() -> None:
    columns = ["query", "distance", "tstart", "tnumber", "tsize", "mapping", "batch"]
    some, none = (dendrex.search("(((...)))", DESIGNS, view="full", max_distance=most) for most in (99, 0))
    assert (len(some), len(none)) == (4, 0)
    assert some.to_pandas(columns).dtypes.equals(none.to_pandas(columns).dtypes)
    assert some.to_pandas(columns).to_numpy().tolist() == [[hit[name] for name in columns] for hit in some]
    assert list(none.to_pandas()) == ["query", "target", "distance", "similarity", "qindex", "tindex"]
    with pytest.raises(ValueError, match="unknown column"):
        some.column("absent")


def test_empty_inputs_give_empty_results() -> None:
    assert len(dendrex.search([], RNAS)) == len(dendrex.search(QUERIES, [])) == 0
    assert dendrex.matrix([], RNAS).shape == (0, 60)
    assert len(dendrex.dedup([], max_distance=1).kept) == 0


def test_a_comparison_draws_itself_and_labels_stay_text() -> None:
    hit = dendrex.compare(Record(("<b>", "x"), name="<i>&"), Record(("<u>", "x")))
    assert ElementTree.fromstring(hit._repr_svg_()).tag.endswith("svg")
    page = ElementTree.fromstring(hit._repr_html_())
    assert not {element.tag.rpartition("}")[2] for element in page.iter()} & {"b", "i", "u"}
    assert "<b>" in "".join(page.itertext())


def test_refused_targets_raise_and_the_rest_is_kept() -> None:
    rng = random.Random(2)
    query, large = random_tree(rng, 300), random_tree(rng, 3000)
    with pytest.raises(dendrex.TooLargeError, match=large.name) as caught:
        dendrex.search(query, [large, query], max_memory=10_000)
    assert caught.value.hits is not None
    assert [hit.tindex for hit in caught.value.hits] == [1]
    assert pickle.loads(pickle.dumps(caught.value)).refused == caught.value.refused
    with pytest.raises(dendrex.TooLargeError):
        dendrex.matrix(query, large, max_memory=10_000)


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"max_distnace": 1}, TypeError, "max_distnace"),
        ({"max_distance": "1"}, TypeError, "max_distance"),
        ({"max_distance": -1}, ValueError, "^max_distance cannot be negative"),
        ({"max_distance": float("nan")}, ValueError, "max_distance"),
        ({"top": -1}, ValueError, "top"),
        ({"threads": 0}, ValueError, "threads"),
        ({"measure": "best"}, ValueError, "choose from"),
        ({"insert": 1, "match": 1}, ValueError, "not both"),
        ({"costs": "absent.txt"}, FileNotFoundError, "absent"),
    ],
)
def test_wrong_options_are_named(options: dict[str, Any], error: type[Exception], message: str) -> None:
    with pytest.raises(error, match=message):
        dendrex.search(HAIRPIN, HAIRPIN, **options)
