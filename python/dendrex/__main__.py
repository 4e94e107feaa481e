"""`python -m dendrex` runs the command that was installed with this package, even if it is not on PATH."""

import os
import signal
import subprocess
import sys
from importlib import metadata


def _find_command() -> str:
    for distribution in metadata.distributions(name="dendrex"):
        for file in distribution.files or []:
            if file.name in ("dendrex", "dendrex.exe"):
                return os.path.normpath(file.locate())
    sys.exit("error: this copy of the package has no dendrex command; install it with pip")


def _run(command: list[str]) -> None:
    if sys.platform != "win32":
        os.execv(command[0], command)
    # Windows cannot replace a process. Ctrl-C reaches both, and the command's status is the one to report.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    _run([_find_command(), *sys.argv[1:]])
