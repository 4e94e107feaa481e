"""Living in a Python process: the GIL, Ctrl-C, forks and imports."""

import signal
import subprocess
import sys
from pathlib import Path

import pytest

# Uninterrupted, each call on these takes far longer than the tests wait.
PREAMBLE = """
import random, signal, sys, threading, time
import dendrex
from support import random_tree

rng = random.Random(1)
trees = dendrex.Collection(random_tree(rng, 400, "abcdefgh") for _ in range(1000))
signal.signal(signal.SIGINT, signal.default_int_handler)
"""


def python(script: str) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, "-c", script], cwd=Path(__file__).parent, stdout=subprocess.PIPE, text=True
    )


def output_of(child: "subprocess.Popen[str]") -> str:
    try:
        return child.communicate(timeout=60)[0]
    finally:
        child.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize(
    "call", ["matrix(trees, threads=1)", "search(trees, trees, top='all', exhaustive=True, threads=1)"]
)
def test_other_threads_run_and_ctrl_c_stops_the_work(call: str) -> None:
    child = python(f"""{PREAMBLE}
def report():
    # Only the call burns this much time, and only without the GIL can this thread see it.
    start = time.process_time()
    while time.process_time() < start + 0.3:
        time.sleep(0.02)
    print("working", flush=True)

def is_busy():
    start = time.process_time()
    time.sleep(0.3)
    return time.process_time() > start + 0.005

threading.Thread(target=report).start()
try:
    dendrex.{call}
except KeyboardInterrupt:
    while is_busy():
        pass
    print("interrupted", dendrex.compare("{{a}}", "{{b}}").distance)
""")
    assert child.stdout is not None
    assert child.stdout.readline() == "working\n"
    child.send_signal(signal.SIGINT)
    assert output_of(child) == "interrupted 1.0\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_a_forked_child_can_work() -> None:
    child = python("""
import os, signal, dendrex
dendrex.compare("{a}", "{b}")
if os.fork() == 0:
    signal.alarm(30)
    print(dendrex.compare("{a}", "{b{c}}").distance)
else:
    os.wait()
""")
    assert output_of(child) == "2.0\n"


@pytest.mark.skipif(sys.platform == "win32", reason="needs fork")
def test_a_forked_child_can_index_a_file_that_is_parsed_in_parallel(tmp_path: Path) -> None:
    (tmp_path / "trees.bracket").write_text("{a{b}}\n" * 500)
    child = python(f"""
import os, signal, dendrex
os.chdir({str(tmp_path)!r})
dendrex.Index.build("parent", "trees.bracket", threads=2)
if os.fork() == 0:
    signal.alarm(30)
    print(len(dendrex.Index.build("child", "trees.bracket", threads=2)))
else:
    os.wait()
""")
    assert output_of(child) == "500\n"


def test_pandas_and_dask_are_optional() -> None:
    child = python("""
import sys
sys.modules["pandas"] = sys.modules["dask"] = None
import dendrex
hits = dendrex.search("{a}", "{b}")
print(hits.column("distance").tolist())
for attempt in (hits.to_pandas, lambda: __import__("dendrex.dask")):
    try:
        attempt()
    except ImportError as error:
        print(str(error).split()[-1])
""")
    assert output_of(child).split() == ["[1.0]", "pandas", "dendrex[dask]"]
