"""The build backend of the Python package: maturin's, with the `dendrex` command added to every wheel.

A wheel of maturin's holds either a module or an executable. The command could be a Python script over the
module, but starting Python takes many times as long as a quick search. So the wheel gets the real executable.
"""

import argparse
import base64
import hashlib
import json
import os
import shutil
import stat
import subprocess
import sys
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin
from maturin import (
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

from notices import third_party_notices

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]

Settings = Mapping[str, Any] | None

# Cargo reuses a crate only if it has the same features. Selecting the module too gives every crate the
# features that it had in maturin's build, so the engine is compiled once.
PACKAGES = ["--package", "dendrex", "--package", "dendrex-python"]

# Without this, maturin warns that pip will not call it.
os.environ["MATURIN_NO_MISSING_BUILD_BACKEND_WARNING"] = "1"


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    prepare_environment()
    name: str = maturin.build_wheel(wheel_directory, config_settings, metadata_directory)
    add_command(Path(wheel_directory, name), config_settings)
    return name


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: str | None = None
) -> str:
    prepare_environment()
    name: str = maturin.build_editable(wheel_directory, config_settings, metadata_directory)
    add_command(Path(wheel_directory, name), config_settings)
    return name


def prepare_environment() -> None:
    """Sets for both builds what maturin would set for its own alone."""
    if not shutil.which("cargo") and not os.environ.get("MATURIN_NO_INSTALL_RUST"):
        # maturin asks for this package when there is no Rust. It installs a temporary one.
        from puccinialin import setup_rust

        os.environ.update(setup_rust())
    if sys.platform == "darwin":
        os.environ.setdefault("MACOSX_DEPLOYMENT_TARGET", "11.0")
        os.environ.setdefault("RUSTFLAGS", "-C link-arg=-undefined -C link-arg=dynamic_lookup")


def cargo_options(settings: Settings) -> list[str]:
    """Those of the user's options for maturin that are Cargo's."""
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("--profile", default="release")
    parser.add_argument("--target")
    parser.add_argument("--target-dir", dest="target-dir")
    parser.add_argument("--jobs", "-j")
    parser.add_argument("--config", action="append", default=[])
    for switch in ["--locked", "--frozen", "--offline"]:
        parser.add_argument(switch, dest="switches", action="append_const", const=switch, default=[])
    given = vars(parser.parse_known_args(maturin.get_maturin_pep517_args(settings))[0])

    options: list[str] = given.pop("switches")
    options += [f"--config={setting}" for setting in given.pop("config")]
    options += [f"--{name}={value}" for name, value in given.items() if value]
    return options


def build_command(settings: Settings) -> Path:
    """Builds the executable, and returns its path."""
    command = ["cargo", "build", *PACKAGES, "--bin", "dendrex", *cargo_options(settings)]
    output = subprocess.check_output([*command, "--message-format=json-render-diagnostics"])
    messages = [json.loads(line) for line in output.splitlines()]
    (executable,) = [message["executable"] for message in messages if message.get("executable")]
    return Path(executable)


def add_command(wheel: Path, settings: Settings) -> None:
    """Adds the executable, and the licences of the libraries that it and the module contain."""
    executable = build_command(settings)
    name_and_version = "-".join(wheel.name.split("-")[:2])
    record_name = f"{name_and_version}.dist-info/RECORD"
    additions = [
        (f"{name_and_version}.data/scripts/{executable.name}", executable.read_bytes(), 0o755),
        (f"{name_and_version}.dist-info/licenses/THIRD-PARTY.txt", third_party_notices().encode(), 0o644),
    ]

    with zipfile.ZipFile(wheel) as old:
        record = old.read(record_name).decode()
        entries = [(entry, old.read(entry)) for entry in old.infolist() if entry.filename != record_name]
    for name, content, mode in additions:
        entries.append((new_entry(name, mode), content))
        record += f"{name},sha256={digest(content)},{len(content)}\n"
    entries.append((new_entry(record_name, 0o644), record.encode()))

    with zipfile.ZipFile(wheel, "w") as new:
        for entry, content in entries:
            new.writestr(entry, content, zipfile.ZIP_DEFLATED)


def new_entry(name: str, mode: int) -> zipfile.ZipInfo:
    entry = zipfile.ZipInfo(name)
    entry.external_attr = (stat.S_IFREG | mode) << 16
    return entry


def digest(content: bytes) -> str:
    """A file's hash as a wheel's RECORD spells it."""
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
