"""Tells this release from any other that shares its database."""

import hashlib
from pathlib import Path


def _digest_of_code() -> str:
    """Any change to the code may change what a job holds, so every change counts."""
    root, digest = Path(__file__).parents[1], hashlib.sha256()
    for package in ("solver", "worker"):
        for path in sorted((root / package).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


# Taken at once, since an upgrade may replace the files under a running process.
RELEASE = _digest_of_code()
