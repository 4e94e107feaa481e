"""Draws docs/benchmarks.svg from the tables of docs/benchmarks.md, so that each figure is written once.

Run it after changing those tables. It needs `pip install matplotlib`.
"""

import argparse
import re
from dataclasses import dataclass
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator, PercentFormatter, StrMethodFormatter

DOCS = Path(__file__).resolve().parent.parent / "docs"
DENDREX_COLOUR = "#0072b2"
PEER_COLOUR = "#8a8a8a"
SECONDS_IN = {None: 1.0, "s": 1.0, "ms": 0.001}


@dataclass
class Table:
    """A Markdown table, without the backticks of its cells."""

    headings: list[str]
    rows: list[list[str]]

    def cell(self, row_start: str, heading: str, further: int = 0) -> str:
        """The cell in the first row that starts so, under `heading` or `further` columns to its right."""
        for row in self.rows:
            if row[0].startswith(row_start):
                return row[self.headings.index(heading) + further]
        raise SystemExit(f"no row starts with {row_start!r} in the table with the column {heading!r}")


@dataclass
class Race:
    """One task, and the seconds that dendrex and a peer take for it."""

    task: str
    peer: str
    peer_seconds: float
    dendrex_seconds: float


def find_table(page: str, *headings: str) -> Table:
    """The first table of the page that has all these columns."""
    for text in re.findall(r"(?:^\|.*\n)+", page.replace("`", ""), re.MULTILINE):
        lines = [[cell.strip() for cell in line.split("|")[1:-1]] for line in text.splitlines()]
        if set(headings) <= set(lines[0]):
            return Table(headings=lines[0], rows=lines[2:])
    raise SystemExit(f"no table has the columns {headings}")


def seconds(cell: str) -> float:
    time = re.fullmatch(r"([\d,.]+)(?: (m?s))?", cell)
    if time is None:
        raise SystemExit(f"{cell!r} is not a time")
    return float(time[1].replace(",", "")) * SECONDS_IN[time[2]]


def read_races(page: str) -> list[Race]:
    def in_row(task: str, table: Table, row_start: str, peer: str) -> Race:
        return Race(
            task, peer, seconds(table.cell(row_start, peer)), seconds(table.cell(row_start, "dendrex"))
        )

    scans = find_table(page, "trees", "x-ted", "dendrex")
    joins = find_table(page, "set", "TJoin", "dendrex")
    nearest = find_table(page, "", "time")
    return [
        in_row("Compare pairs of RNAs", scans, "RNA", "x-ted"),
        in_row("Compare pairs of 16S rRNAs", scans, "large", "x-ted"),
        Race(
            task="Find the ten nearest in bpRNA-1m",
            peer="rapidfuzz + x-ted",
            peer_seconds=seconds(nearest.cell("peer", "time")),
            dendrex_seconds=seconds(nearest.cell("dendrex", "time")),
        ),
        in_row("List near-duplicate RNAs", joins, "ArchiveII", "TJoin"),
        in_row("List near-duplicate parse trees", joins, "sentiment", "TJoin"),
    ]


def label_point(axes: Axes, text: str, x: float, y: float, colour: str) -> None:
    axes.plot(x, y, "o", color=colour, markersize=7)
    axes.annotate(text, (x, y), xytext=(0, 7), textcoords="offset points", ha="center")


def use_time_scale(axes: Axes, least: float, most: float) -> None:
    axes.set_xscale("log")
    axes.set_xlim(least / 3, most * 3)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel("seconds on one thread (logarithmic)")


def draw_sensitivity(axes: Axes, table: Table, test: str, programs: list[str]) -> None:
    """The column `test` has each program's sensitivity, and the next column its time."""
    times = []
    for program in programs:
        time = seconds(table.cell(program, test, further=1))
        colour = DENDREX_COLOUR if program.startswith("dendrex") else PEER_COLOUR
        label_point(axes, program, time, float(table.cell(program, test)), colour)
        times.append(time)
    use_time_scale(axes, min(times), max(times))
    axes.set_ylim(0, 1)
    axes.yaxis.set_major_formatter(PercentFormatter(xmax=1))
    axes.set_ylabel("found before the first false hit")


def draw_races(axes: Axes, races: list[Race]) -> None:
    for row, race in enumerate(races):
        axes.plot([race.dendrex_seconds, race.peer_seconds], [row, row], color="#d0d0d0")
        label_point(axes, "dendrex", race.dendrex_seconds, row, DENDREX_COLOUR)
        label_point(axes, race.peer, race.peer_seconds, row, PEER_COLOUR)
    times = [time for race in races for time in (race.dendrex_seconds, race.peer_seconds)]
    use_time_scale(axes, min(times), max(times))
    axes.set_yticks(range(len(races)), [race.task for race in races])
    axes.set_ylim(len(races) - 0.5, -0.9)
    axes.tick_params(axis="y", length=0)


def draw(page: str) -> Figure:
    figure = Figure(figsize=(8.5, 6), layout="constrained")
    upper, lower = figure.subfigures(2, 1, squeeze=False, hspace=0.04)[:, 0]

    relatives = find_table(page, "program", "remote relatives", "loci in the genome")
    programs = ["dendrex", "Infernal", "nhmmer", "blastn"]
    remote = upper.add_subplot(1, 2, 1, title="Remote relatives of one RNA")
    draw_sensitivity(remote, relatives, "remote relatives", programs)
    genome = upper.add_subplot(1, 2, 2, title="Relatives of one RNA in a genome")
    draw_sensitivity(genome, relatives, "loci in the genome", [*programs, "dendrex --iterations 3"])

    draw_races(lower.add_subplot(title="Exact searches by tree edit distance"), read_races(page))
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=DOCS / "benchmarks.svg", help="an .svg or .png file")
    output = parser.parse_args().output

    matplotlib.rcdefaults()
    # Text stays text and identifiers have a fixed salt, so the file is small and the same on every run.
    matplotlib.rc("svg", fonttype="none", hashsalt="dendrex")
    matplotlib.rcParams["font.sans-serif"] = ["DejaVu Sans", "Arial"]
    matplotlib.rc("figure.constrained_layout", w_pad=0.12, h_pad=0.08)
    matplotlib.rc("axes", titlesize=10, titleweight="bold", titlelocation="left")
    matplotlib.rc("axes.spines", top=False, right=False)
    figure = draw((DOCS / "benchmarks.md").read_text(encoding="utf-8"))
    figure.savefig(output, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    main()
