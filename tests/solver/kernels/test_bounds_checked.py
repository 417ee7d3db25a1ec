"""The kernels' tests again, in a process where a stray index raises an error."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from solver.kernels.decoding import decode
from solver.kernels.engine import FORWARD
from solver.kernels.internals import BOUNDS_CHECKED
from tests.solver.kernels.plain import random_case

# Unoptimised, since compiling takes far longer than these tests do.
_CHECKED = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "0", "LEVELLER_TEST_SEEDS": "12"}


def test_kernels_stay_inside_their_arrays():
    if BOUNDS_CHECKED:
        _, _, engine, solution = random_case(1, dense=True, classic=True)
        short = engine._replace(cells=np.zeros(63, np.uint32))
        short.state["extent"] = 0
        with pytest.raises(IndexError):
            decode(short, FORWARD, solution)
        return
    folder = Path(__file__).parent
    others = [
        folder.parent / "algorithms/auto/test_population.py",
        folder.parent / "algorithms/thesis/test_neighbourhoods.py",
        folder.parent / "algorithms/thesis/test_relinking.py",
        folder.parent / "test_properties.py",
        folder.parent / "test_calendar_properties.py",
        f"{folder.parent}/test_choice_properties.py::test_auto_reaches_the_optimum",
    ]
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTEST")}
    run = subprocess.run(
        [
            sys.executable,
            "-m",
            "pytest",
            "-qx",
            "-pno:cacheprovider",
            folder,
            *others,
        ],
        env=environment | _CHECKED,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout[-4000:] + run.stderr[-2000:]
