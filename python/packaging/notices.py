"""Gathers the licence texts that must go with a compiled dendrex. Run it in the checkout to print them."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

Package = dict[str, Any]

# Files named COPYING are left out. Here they only point to the others, or offer the GPL as a second choice.
LICENCE_FILE = re.compile(r"(licen[cs]e|notice|copyright)\b", re.IGNORECASE)
RULE = "=" * 100
INTRODUCTION = """\
The dendrex command and its Python module contain the libraries that are listed here, and Rust's standard
library, which is copyright The Rust Project Contributors and under the MIT licence. Where a library offers a
choice of licences, dendrex uses it under the MIT or the Apache 2.0 licence if it can.
"""


def cargo(*arguments: str) -> str:
    return subprocess.check_output(["cargo", *arguments], encoding="utf-8")


def linked_packages() -> list[Package]:
    """The third-party crates whose code goes into the command or the module on this system."""
    tree = cargo("tree", "--workspace", "--edges=normal,no-proc-macro", "--prefix=none", "--format={p}")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    packages: list[Package] = json.loads(cargo("metadata", "--format-version=1"))["packages"]
    return [
        package
        for package in packages
        if package["source"] and (package["name"], f"v{package['version']}") in linked
    ]


def licence_texts(package: Package) -> list[str]:
    """The search goes into subfolders, since a bundled C library has a licence of its own."""
    files = sorted(Path(package["manifest_path"]).parent.rglob("*"))
    files = [file for file in files if LICENCE_FILE.match(file.name) and file.is_file()]
    return [file.read_text(encoding="utf-8", errors="replace").strip() for file in files]


def borrowed_texts(package: Package, packages: list[Package]) -> list[str]:
    """For a crate that was published without its licence file."""
    for other in packages:
        is_sibling = package["repository"] and other["repository"] == package["repository"]
        if is_sibling and other["license"] == package["license"] and (texts := licence_texts(other)):
            return texts
    # Unlike the MIT licence, this one's text names no copyright holder.
    if "Apache-2.0" in package["license"] and " AND " not in package["license"]:
        return [Path("LICENSE-APACHE").read_text(encoding="utf-8").strip()]
    raise LookupError(f"found no licence text for {package['name']}")


def third_party_notices() -> str:
    """A list of the libraries, and then each distinct text under the names of those that it covers."""
    packages = linked_packages()
    lines = [INTRODUCTION]
    covered: dict[str, list[str]] = defaultdict(list)
    for package in packages:
        name = f"{package['name']} {package['version']}"
        lines.append(f"{name}: {package['license']}; {package['repository'] or 'no repository'}")
        for text in set(licence_texts(package) or borrowed_texts(package, packages)):
            covered[text].append(name)
    for text, names in sorted(covered.items()):
        lines += ["", RULE, *names, RULE, "", text]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(third_party_notices().encode())
