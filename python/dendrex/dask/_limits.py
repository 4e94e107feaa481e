"""Thresholds from one shard's best hits, which spare the other shards from ranking distant records."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy
from numpy.typing import NDArray

from .. import _tasks
from ._blocks import Block
from ._shards import Shard

# A threshold is this much wider than the hit that it comes from, to be clear of the engine's rounding.
MARGIN = 1e-6
# One call of the engine has one threshold, so queries share a call if theirs are within this factor.
SPREAD = 1.2
# The options that decide which quantities hits have.
METHOD = ("measure", "match", "mismatch", "gap", "scores")


def limited_quantity(options: Mapping[str, Any]) -> str | None:
    """What ranks the hits, if a threshold on it leaves the best targets and their rows as they are."""
    method = {name: options[name] for name in METHOD if name in options}
    usual_columns = _tasks.search((), (), **method).to_pandas().columns
    # A threshold would also drop a target's lesser places, and steer the choice of candidates by seeds.
    has_places = options.get("regions", 1) != 1 or options.get("all_occurrences")
    if options["top"] == "all" or has_places or "evalue" in usual_columns:
        return None
    return str(options.get("rank", "score" if "score" in usual_columns else "distance"))


def nearest(shards: Sequence[Shard], sizes: Sequence[int]) -> NDArray[numpy.intp]:
    """For each size, the number of the first shard that reaches it, or else of the last."""
    return numpy.minimum(numpy.searchsorted([shard.largest for shard in shards], sizes), len(shards) - 1)


def worst_ranks(block: Block, top: int, queries: int) -> NDArray[numpy.float64]:
    """For each query, the rank of its hit number `top`, or infinity. No worse hit can be among the best."""
    worst = numpy.full(queries, numpy.inf)
    last = numpy.arange(len(block.queries)) - numpy.searchsorted(block.queries, block.queries) == top - 1
    worst[block.queries[last]] = block.ranks[last]
    return worst


def calls(
    queries: NDArray[numpy.intp], worst: NDArray[numpy.float64], options: Mapping[str, Any]
) -> Iterator[tuple[NDArray[numpy.intp], dict[str, Any]]]:
    """`queries` in groups, each with options that admit every hit up to the `worst` rank of its members."""
    quantity, ranks = limited_quantity(options), worst[queries]
    spans = 100 * (1 + ranks) if quantity == "similarity" else ranks
    classes = numpy.sign(spans) * numpy.ceil(numpy.log1p(numpy.abs(spans)) / numpy.log(SPREAD))
    for one in numpy.unique(classes):
        limit = float(ranks[classes == one].max())
        limit += MARGIN * max(abs(limit), 1)
        narrowed = dict(options)
        if limit < numpy.inf and quantity == "distance":
            narrowed["max_distance"] = min(limit, options.get("max_distance", limit))
        elif limit < numpy.inf and quantity == "similarity":
            narrowed["min_similarity"] = max(-limit, options.get("min_similarity", 0))
        elif limit < numpy.inf:
            narrowed["min_score"] = max(-limit, options.get("min_score", -limit))
        yield queries[classes == one], narrowed
