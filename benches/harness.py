"""What the benchmarks share: running dendrex, and giving its trees to the peers."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

BRACKET_TOKEN = re.compile(r"\{((?:\\.|[^{}\\])*)|\}")


@dataclass
class Run:
    """One whole process."""

    output: str
    seconds: float
    peak_megabytes: float
    cpu_seconds: float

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
            process = subprocess.Popen(timed, stdout=output, env={**os.environ, "DENDREX_VECTORS": vectors})
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode != 0:
                raise subprocess.CalledProcessError(process.returncode, command)
            output.seek(0)
            return Run(output.read(), seconds, int(peak.read()) * 1024 / 1e6, usage.ru_utime + usage.ru_stime)

    def brackets(self, source: Path) -> list[str]:
        return self.once("convert", source, "--to", "bracket").output.splitlines()


@dataclass
class Scaling:
    """One command on one thread, on two, and twice side by side, which shows what two cores can give."""

    dendrex: Dendrex
    arguments: list[object]
    turns: list[tuple[Run, Run, Run]] = field(default_factory=list)

    def take_turns(self, turns: int) -> "Scaling":
        """They alternate, since the speed of a shared machine drifts."""
        for _ in range(turns):
            one, two = (self.dendrex.once(*self.arguments, threads=threads) for threads in (1, 2))
            require(one.output == two.output, "one thread and two printed different results")
            with ThreadPoolExecutor(2) as pool:
                both = list(pool.map(lambda _: self.dendrex.once(*self.arguments), range(2)))
            self.turns.append((one, two, max(both, key=lambda run: run.seconds)))
        return self

    def one(self) -> Run:
        return median([turn[0] for turn in self.turns])

    def print_two(self) -> None:
        one, two, both = (median([turn[which] for turn in self.turns]).seconds for which in range(3))
        print(f"two threads  {two:8.3f} s  {one / two:.2f} times one; two processes {2 * one / both:.2f}")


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
