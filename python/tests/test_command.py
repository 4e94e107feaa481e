"""The `dendrex` command that is installed with the package."""

import base64
import hashlib
import shutil
import signal
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

import pytest

import dendrex
from support import QUERIES, RNAS

pytestmark = pytest.mark.skipif(
    not list(metadata.distributions(name="dendrex")), reason="the package is not installed"
)

EXECUTABLE = shutil.which("dendrex", path=sysconfig.get_path("scripts"))
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.fixture(params=[[EXECUTABLE], [sys.executable, "-m", "dendrex"]], ids=["executable", "module"])
def command(request):
    return request.param


def test_it_is_no_script_and_has_the_packages_version():
    assert not Path(EXECUTABLE).read_bytes().startswith(b"#!")
    assert subprocess.check_output([EXECUTABLE, "--version"], text=True) == f"dendrex {dendrex.__version__}\n"


def test_it_finds_what_the_package_finds(command):
    options = ["--top", "2", "--columns", "query,target,distance", "--no-header"]
    printed = subprocess.check_output([*command, "search", QUERIES, RNAS, *options], text=True)
    hits = dendrex.search(QUERIES, RNAS, top=2)
    assert len(hits) == 4
    assert printed.splitlines() == [f"{hit.query}\t{hit.target}\t{hit.distance:g}" for hit in hits]


@pytest.mark.parametrize(("arguments", "status"), [(["info", "missing.dbn"], 1), (["--misspelt"], 2)])
def test_a_failure_has_its_status(command, arguments, status):
    run = subprocess.run([*command, *arguments], capture_output=True, check=False)
    assert run.returncode == status
    assert run.stderr.startswith(b"error:")


def test_a_closed_pipe_ends_it_quietly(command, tmp_path):
    # Its output is far more than a pipe holds.
    (tmp_path / "many.bracket").write_text("{a{b}}\n" * 1000)
    with subprocess.Popen([*command, "matrix", tmp_path / "many.bracket"], **PIPES) as child:
        assert child.stdout.read(1)
        child.stdout.close()
        assert child.stderr.read() == b""
        assert child.wait(timeout=60) == 0


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_ctrl_c_ends_it_quietly_and_spares_the_old_output(command, tmp_path):
    def heed_ctrl_c():
        """A shell starts its background jobs with this signal ignored, and children inherit that."""
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    output = tmp_path / "trees.bracket"
    output.write_text("{old}\n")
    arguments = [*command, "convert", "-", "--output", output]
    with subprocess.Popen(arguments, preexec_fn=heed_ctrl_c, **PIPES) as child:
        # This is more than a pipe holds, so the command is at work when the call returns.
        child.stdin.write(b"{a{b}}\n" * 200_000)
        child.stdin.flush()
        child.send_signal(signal.SIGINT)
        assert child.wait(timeout=60) == -signal.SIGINT
        assert child.stderr.read() == b""
    assert output.read_text() == "{old}\n"


def test_the_added_files_are_recorded_and_the_notices_are_whole():
    files = {file.name: file for file in metadata.files("dendrex")}
    notices = files["THIRD-PARTY.txt"]
    for file in [notices, files[Path(EXECUTABLE).name.lower()]]:
        digest = hashlib.sha256(file.read_binary()).digest()
        assert base64.urlsafe_b64decode(file.hash.value + "=") == digest
    # A crate of the command, one of the module, and the holders of the two bundled C libraries.
    for expected in ["clap ", "pyo3 ", "Microsoft Corporation, Daan Leijen", "Meta Platforms"]:
        assert expected in notices.read_text(encoding="utf-8")
