"""Runs the code of the last release, as a baseline. It is taken from the repository's history."""

import io
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from benchmarks.measure import in_own_process

RELEASE = "552aae7"
REPOSITORY = Path(__file__).resolve().parents[1]
NO_RELEASE = f"this copy's history does not hold {RELEASE}"


def has_release() -> bool:
    return _unpacked() is not None


def release_folder() -> Path:
    folder = _unpacked()
    if folder is None:
        raise FileNotFoundError(NO_RELEASE)
    return Path(folder.name)


def in_release(job: Callable[..., Any], *arguments: object) -> Any:
    """Runs a job in a new process that imports the release. The job's module may import only public names."""
    sys.path.insert(0, str(release_folder()))
    try:
        return in_own_process(job, *arguments)
    finally:
        sys.path.pop(0)


@cache
def _unpacked() -> "tempfile.TemporaryDirectory[str] | None":
    command = ["git", "archive", RELEASE, "engine", "splineviz", "assets"]
    try:
        archive = subprocess.run(command, cwd=REPOSITORY, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        return None
    folder = tempfile.TemporaryDirectory()
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder.name)
    return folder
