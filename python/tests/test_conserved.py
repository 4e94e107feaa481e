"""The regions that many records share."""

import io
import random

import pytest
from Bio import AlignIO

import dendrex

FOOTER = "{footer{nav{home}{about}{jobs}{press}}{legal{terms}{privacy}{cookies}}{social{feed}{mail}}}"
PAGES = [f"{{page{number}{{text{number}}}{FOOTER}}}" for number in range(4)] + ["{a{b}{c}{d}}"]
LETTERS = "GGCUCAGUACGAAAGUACUGAGCCAUUAGCGCAUCCGUUCGCGGAUGCGC"
STRUCTURE = "((((((((((....))))))))))....((((((((((..))))))))))"


def flanked(rng: random.Random, number: int) -> dendrex.Record:
    before = "".join(rng.choices("ACGU", k=20 + number))
    after = "".join(rng.choices("ACGU", k=30))
    structure = "." * len(before) + STRUCTURE + "." * len(after)
    return dendrex.Record(structure, before + LETTERS + after, name=f"rna{number}")


def test_boilerplate_is_one_region_with_a_place_in_each_page() -> None:
    regions = dendrex.conserved(PAGES)
    assert [region.support for region in regions] == [4]
    assert regions[0].core.to_text("bracket").strip() == FOOTER
    table = regions.to_pandas()
    assert list(table.columns[:6]) == ["region", "support", "record", "start", "end", "evalue"]
    assert sorted(table.rindex) == [0, 1, 2, 3]
    assert set(table.ranges) == {((3, 15),)}
    assert "<svg" in regions.to_html()
    assert not dendrex.conserved(PAGES, min_support=5, top="all")
    with pytest.raises(dendrex.InputError, match="plain trees"):
        regions.to_stockholm()


def test_biopython_reads_the_alignment_of_a_region() -> None:
    rng = random.Random(1)
    records = [flanked(rng, number) for number in range(6)]
    alignment = AlignIO.read(io.StringIO(dendrex.conserved(records).to_stockholm()), "stockholm")
    assert len(alignment) == 6
    for row in alignment:
        source = records[int(row.name.removeprefix("rna"))].sequence
        letters = str(row.seq).replace("-", "").replace(".", "").upper()
        assert letters == source[row.annotations["start"] - 1 : row.annotations["end"]]
        assert LETTERS in letters


def test_too_few_records_and_wrong_options_are_refused() -> None:
    with pytest.raises(dendrex.InputError, match="at least two records"):
        dendrex.conserved([FOOTER])
    with pytest.raises(ValueError, match="at least 2"):
        dendrex.conserved(PAGES, min_support=1)
