"""CP-SAT in a process of its own, which stops at once and gives back its memory."""

import json
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from solver.cpsat import runner
from solver.cpsat.runner import POLL_SECONDS, Answer, Failure, ModelMessage


def run(
    model: ModelMessage,
    parameters: str,
    on_solution: Callable[[list[int]], None],
    on_bound: Callable[[int], None],
    should_stop: Callable[[], bool],
) -> Answer:
    """Like ``runner.run``. A child that dies, as for want of memory, is a Failure."""
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    request = json.dumps([str(model), parameters]).encode() + b"\n"
    child = subprocess.Popen(
        [sys.executable, "-P", runner.__file__],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        # Ctrl-C is for this process, which then ends the child.
        start_new_session=True,
    )

    def converse() -> None:
        assert child.stdin and child.stdout
        # The child lives only while its input is open, so it cannot outlive us.
        with suppress(OSError), child.stdout, child.stdin:
            child.stdin.write(request)
            child.stdin.flush()
            for line in child.stdout:
                lines.put(line)
        lines.put(b"")

    thread = threading.Thread(target=converse, name="cp-sat", daemon=True)
    thread.start()
    try:
        while not should_stop():
            try:
                line = lines.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            if not line.endswith(b"\n"):
                raise Failure(f"its process ended with code {child.wait()}")
            event = json.loads(line)
            if isinstance(event, list):
                on_solution(event)
            elif isinstance(event, int):
                on_bound(event)
            elif isinstance(event, str):
                raise Failure(event)
            else:
                return Answer(**event)
        return Answer("open", 0.0)
    finally:
        child.kill()
        child.wait()
        thread.join()
