"""Writes that are on the disk when they return, so that a crash cannot keep a list and lose its files."""

import errno
import io
import os
from pathlib import Path
from typing import Any

import numpy
from numpy.typing import NDArray


def write_bytes(path: Path, content: bytes) -> None:
    with open(path, "wb") as file:
        file.write(content)
        file.flush()
        _sync(file.fileno())


def write_array(path: Path, array: NDArray[Any]) -> None:
    content = io.BytesIO()
    numpy.save(content, array)
    write_bytes(path, content.getvalue())


def sync_folder(folder: Path) -> None:
    """Waits until the folder's list of files is on the disk. Windows cannot open a folder."""
    if os.name != "posix":
        return
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        _sync(descriptor)
    finally:
        os.close(descriptor)


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        # Some network file systems have no such call.
        if error.errno not in (errno.EINVAL, errno.ENOSYS, errno.EOPNOTSUPP):
            raise
