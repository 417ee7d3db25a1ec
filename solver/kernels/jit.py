"""The decorators for compiled code, and the folder that caches it."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

from solver.kernels.internals import cached_kernel, compiler_identity, inner_kernel

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that releases the GIL and allocates nothing.

    Without numba's runtime there are no atomic reference counts in hot loops.
    The price: a kernel cannot create or return an array, or assign one slice
    to another. Its caller passes in every buffer.
    """
    return cast(Function, cached_kernel(function, cache_folder(), inline=False))


def inlined_kernel(function: Function) -> Function:
    """A small kernel that Python can call, and that other kernels merge in."""
    return cast(Function, cached_kernel(function, cache_folder(), inline=True))


def inner(function: Function) -> Function:
    """A kernel for other kernels only, which is much quicker to compile."""
    return cast(Function, inner_kernel(function, inline=False))


def inlined(function: Function) -> Function:
    """A small inner kernel that is merged into each kernel that calls it."""
    return cast(Function, inner_kernel(function, inline=True))


@cache
def cache_folder() -> Path:
    """A writable folder, named after everything that shapes the machine code.

    numba's own key misses edits to a callee in another file, and the bounds
    checking flag.
    """
    name = f"kernels-{_fingerprint()}"
    for root in _cache_roots():
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            (root / name).mkdir(exist_ok=True)
            tempfile.TemporaryFile(dir=root / name).close()
        except OSError:
            continue
        return root / name
    return Path(tempfile.mkdtemp(prefix="leveller-"))


def _cache_roots() -> list[Path]:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    chosen = os.environ.get("LEVELLER_CACHE_DIR")
    return [Path(root) for root in (chosen, Path(home, "leveller")) if root]


def _fingerprint() -> str:
    package = Path(__file__).parents[1]
    # numba keeps processors apart by itself, but our marks of a full cache would not.
    digest = hashlib.sha256(f"{package} {sys.version} {compiler_identity()}".encode())
    for path in sorted(package.rglob("*.py")):
        source = path.read_bytes()
        # The lowering declares records that kernels read.
        if path.parent.name in ("kernels", "lowering") or b"kernels.jit" in source:
            digest.update(source)
    return digest.hexdigest()[:16]
