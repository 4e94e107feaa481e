"""What the benchmarks share: running dendrex, and giving its trees to the peers."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

BRACKET_TOKEN = re.compile(r"\{((?:\\.|[^{}\\])*)|\}")


@dataclass
class Run:
    """One whole process."""

    output: str
    seconds: float
    peak_megabytes: float

    def rows(self) -> list[list[str]]:
        return [line.split("\t") for line in self.output.splitlines()]


@dataclass
class Tree:
    """Parents and labels in preorder, as x-ted takes them, and the labels in postorder."""

    parents: list[int]
    labels: list[str]
    postorder: list[str]

    @staticmethod
    def from_bracket(text: str) -> "Tree":
        tree, path = Tree([], [], []), [-1]
        for token in BRACKET_TOKEN.finditer(text):
            if token[0] == "}":
                tree.postorder.append(tree.labels[path.pop()])
            else:
                tree.parents.append(path[-1])
                path.append(len(tree.labels))
                tree.labels.append(sys.intern(token[1]))
        return tree


@dataclass
class Dendrex:
    """The program under test."""

    binary: Path
    runs: int

    def once(self, *arguments: object, threads: int = 1, vectors: str = "") -> Run:
        command = [str(word) for word in (self.binary, *arguments, "--threads", threads)]
        with tempfile.TemporaryFile("w+") as output, tempfile.NamedTemporaryFile("r") as peak:
            # A child of this process would report this process's memory as its own peak; GNU time's does not.
            timed = ["time", "--format=%M", f"--output={peak.name}", *command]
            start = time.perf_counter()
            subprocess.run(timed, stdout=output, check=True, env={**os.environ, "DENDREX_VECTORS": vectors})
            seconds = time.perf_counter() - start
            output.seek(0)
            return Run(output.read(), seconds, int(peak.read()) * 1024 / 1e6)

    def on_one_and_two_threads(self, *arguments: object) -> tuple[Run, Run]:
        """They take turns, since the speed of a shared machine drifts."""
        turns = [[self.once(*arguments, threads=threads) for threads in (1, 2)] for _ in range(self.runs)]
        one, two = (median([turn[which] for turn in turns]) for which in (0, 1))
        require(one.output == two.output, "one thread and two printed different results")
        return one, two

    def brackets(self, source: Path) -> list[str]:
        return self.once("convert", source, "--to", "bracket").output.splitlines()


def median(runs: list[Run]) -> Run:
    """The run of middling time. All must have printed the same."""
    require(len({run.output for run in runs}) == 1, "two runs printed different results")
    return sorted(runs, key=lambda run: run.seconds)[(len(runs) - 1) // 2]


def require(holds: bool, fault: str) -> None:
    if not holds:
        sys.exit(f"wrong answer: {fault}")


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--dendrex", type=Path, default=Path(__file__).parent.parent / "target/release/dendrex"
    )
    parser.add_argument("--runs", type=int, default=7, help="runs of each dendrex command")
    return parser
