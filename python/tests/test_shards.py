"""Shards answer as one index does, on Dask's synchronous scheduler. test_cluster.py has the cluster."""

import itertools
import random
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import dask
import pytest
from pandas.testing import assert_frame_equal

import dendrex
import dendrex.dask
from dendrex import Index, Record, _native
from dendrex.dask import Shards
from dendrex.dask._build import make_once
from dendrex.dask._join import may_match
from dendrex.dask._shards import Shard
from support import DESIGNS, QUERIES, RNAS, random_rna, random_tree

Both = tuple[Index, Shards]


@pytest.fixture(scope="module", autouse=True)
def synchronous() -> Iterator[None]:
    with dask.config.set(scheduler="synchronous"):
        yield


def both(folder: Path, records: list[Record]) -> Both:
    """From two files, the second of which repeats some records of the first."""
    files = [folder / "first.json", folder / "second.json"]
    dendrex.Collection(records[:30] + records[3:6]).write(files[0])
    dendrex.Collection(records[20:]).write(files[1])
    return Index.build(folder / "index", *files), dendrex.dask.build(folder / "shards", *files, shard_size=14)


@pytest.fixture(scope="module")
def trees(tmp_path_factory: pytest.TempPathFactory) -> Both:
    rng = random.Random(1)
    sizes = [rng.choice([2, 3, 4, 4, 4, 5, 6, 9, 10]) for _ in range(60)]
    return both(tmp_path_factory.mktemp("trees"), [random_tree(rng, size) for size in sizes])


@pytest.fixture(scope="module")
def rnas(tmp_path_factory: pytest.TempPathFactory) -> Both:
    rng = random.Random(2)
    return both(tmp_path_factory.mktemp("rnas"), [random_rna(rng, rng.randint(2, 10)) for _ in range(45)])


def test_shards_are_cut_by_size_and_hold_each_record_once(trees: Both) -> None:
    index, shards = trees
    assert len(shards) == len(index) == 60
    assert all(first[1] <= second[0] for first, second in itertools.pairwise(shards.size_ranges))
    assert shards.size_ranges.count((4, 4)) > 1
    assert Shards(shards.path).size_ranges == shards.size_ranges


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"top": "all"},
        {"max_distance": 2, "insert": 0.3},
        {"top": 3, "rank": "similarity"},
        {"top": 4, "where": "size:>4"},
        {"max_distance": 0, "rename": 5, "where": "size:>99"},
        {"top": 3, "measure": "subtree", "regions": 2},
        {"top": 5, "measure": "global"},
        {"top": 4, "max_distance": 1.3, "insert": 0.1, "delete": 0.7},
        {"top": 2, "rank": "similarity", "min_similarity": 0.7, "rename": 0.3},
        {"top": 3, "rank": "similarity", "measure": "subtree-cut"},
        {"top": 3, "measure": "align", "gap": -3, "min_score": -2},
        {"top": 1, "measure": "unrooted"},
    ],
    ids=str,
)
def test_a_search_is_that_of_one_index(trees: Both, options: dict[str, Any]) -> None:
    index, shards = trees
    expected = dendrex.search(index[:7], index, **options).to_pandas()
    assert_frame_equal(
        dendrex.dask.search(index[:7], shards, batch_size=4, **options), expected, check_exact=True
    )


@pytest.mark.parametrize(
    "options",
    [
        {"measure": "local"},
        {"measure": "homology", "max_evalue": 5},
        {"measure": "local", "where": "size:>9"},
    ],
    ids=str,
)
def test_evalues_are_those_of_the_whole_database(rnas: Both, options: dict[str, Any]) -> None:
    index, shards = rnas
    expected = dendrex.search(index[:2], index, exhaustive=True, **options).to_pandas()
    assert (expected["evalue"] > 0).any()
    assert_frame_equal(
        dendrex.dask.search(index[:2], shards, exhaustive=True, **options), expected, check_exact=True
    )


@pytest.mark.parametrize(
    ("options", "columns"),
    [
        ({"max_distance": 2}, None),
        ({"max_distance": 2}, ["tnumber", "query"]),
        ({"max_distance": 1}, ["qnumber", "tindex", "mapping", "tsize"]),
        ({"max_distance": 2, "insert": 0.25, "delete": 3}, None),
        ({"max_distance": 2, "insert": 3, "delete": 0.25}, None),
        ({"min_similarity": 0.7, "insert": 2}, None),
        ({"max_distance": 2, "measure": "align"}, None),
        ({"max_distance": 1, "measure": "unrooted"}, None),
    ],
    ids=str,
)
def test_a_join_is_that_of_one_index(trees: Both, options: dict[str, Any], columns: list[str] | None) -> None:
    index, shards = trees
    expected = dendrex.pairs(index, **options).to_pandas(columns)
    assert len(expected) > 20
    assert_frame_equal(dendrex.dask.pairs(shards, columns=columns, **options), expected, check_exact=True)


@pytest.mark.parametrize(
    "options", [{"view": "coarse"}, {"view": "full", "costs": Path("rnadistance")}], ids=str
)
def test_a_join_across_is_that_of_two_indexes(rnas: Both, options: dict[str, Any]) -> None:
    index, shards = rnas
    expected = dendrex.pairs(index, index, max_distance=2, **options).to_pandas()
    assert_frame_equal(dendrex.dask.pairs(shards, shards, max_distance=2, **options), expected)


def test_only_a_querys_own_shard_is_searched_without_a_threshold(
    trees: Both, monkeypatch: pytest.MonkeyPatch
) -> None:
    (index, shards), search, limits = trees, _native.search, []

    def watched(queries: Any, targets: Any, options: dict[str, Any]) -> Any:
        # A call without queries only asks which columns the method has.
        if len(queries):
            limits.append(options.get("max_distance"))
        return search(queries, targets, options)

    monkeypatch.setattr(_native, "search", watched)
    dendrex.dask.search(index[0], shards, top=1)
    assert (limits.count(None), len(limits)) == (1, len(shards.size_ranges))


def test_distant_shards_are_skipped(trees: Both) -> None:
    index, shards = trees
    count, blocks = len(shards.size_ranges), dendrex.dask.pair_blocks(shards, max_distance=1)
    assert count <= len(blocks) < count * (count + 1) // 2
    assert sum(map(len, dask.compute(*blocks))) == len(dendrex.pairs(index, max_distance=1))


@pytest.mark.filterwarnings("ignore:the view .* depends on where an RNA starts")
def test_skipping_never_loses_a_pair(tmp_path: Path) -> None:
    (free := tmp_path / "free.txt").write_text("* - 0\n")
    rng, skipped = random.Random(3), 0
    for _ in range(600):
        options: dict[str, Any] = {
            name: rng.choice([0, 0.1, 1, 3]) for name in ("insert", "delete", "rename")
        }
        options["measure"] = rng.choice(["edit", "align", "unrooted"])
        options["view"] = rng.choice(["bases", "bases", "full", "hit", "weighted", "coarse"])
        options |= {"costs": free} if rng.random() < 0.1 else {}
        query, target = (random_rna(rng, rng.randint(0, 5)) for _ in range(2))
        hit = dendrex.compare(query, target, **options)
        sides = [
            Shard(tmp_path, 1, one.size - rng.randint(0, 1), one.size + rng.randint(0, 1), frozenset())
            for one in (query, target)
        ]
        assert may_match(sides[0], sides[1], {**options, "max_distance": hit.distance})
        assert may_match(sides[0], sides[1], {**options, "min_similarity": hit.similarity})
        skipped += not may_match(sides[0], sides[1], {**options, "max_distance": 0})
    assert skipped > 50


def test_metadata_may_be_missing_from_a_shard(tmp_path: Path) -> None:
    index = Index.build(tmp_path / "index", DESIGNS, QUERIES)
    shards = dendrex.dask.build(tmp_path / "shards", DESIGNS, QUERIES, shard_size=3)
    columns = ["target", "batch", "query.melting"]
    expected = dendrex.search(index, index).to_pandas(columns)
    assert_frame_equal(dendrex.dask.search(index, shards, columns=columns, batch_size=2), expected)
    with pytest.raises(ValueError, match="unknown column"):
        dendrex.dask.search(index, shards, columns=["absent"])


def test_a_rival_run_of_a_task_is_harmless(tmp_path: Path) -> None:
    home = tmp_path / "home"

    def slow(draft: Path) -> dict[str, Any]:
        make_once(home, tmp_path, lambda _: {"by": "rival"})
        return {"by": "slow"}

    assert make_once(home, tmp_path, slow)["by"] == make_once(home, tmp_path, slow)["by"] == "rival"
    assert list(tmp_path.iterdir()) == [home]


def test_notes_and_faults_reach_the_caller(tmp_path: Path) -> None:
    (bad := tmp_path / "bad.dbn").write_text(">good\nGAAAC\n(...)\n>bad\n((...)\n")
    folder = tmp_path / "shards"
    with pytest.raises(dendrex.InputError, match=r"bad\.dbn"):
        dendrex.dask.build(folder, RNAS, bad)
    for path in (folder, bad):
        with pytest.raises(dendrex.BadIndexError):
            Shards(path)
    with pytest.warns(dendrex.DendrexWarning, match="skipped"):
        shards = dendrex.dask.build(folder, RNAS, bad, skip_invalid=True)
    with pytest.raises(FileExistsError):
        dendrex.dask.build(folder, RNAS)
    with pytest.warns(dendrex.DendrexWarning, match="shape"):
        dendrex.dask.search("((...))", shards)
    with pytest.raises(dendrex.TooLargeError):
        dendrex.dask.search(QUERIES, shards, max_memory=10)
    Index(folder / "shard-00000/index").remove("good")
    with pytest.raises(dendrex.BadIndexError, match="changed"):
        dendrex.dask.search(QUERIES, shards)
