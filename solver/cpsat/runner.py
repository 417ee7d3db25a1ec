"""Running CP-SAT on a model.

The calls go to the compiled module under ``cp_model``, which loads in a fraction of
the time because it does without pandas. OR-Tools does not document that module, so only
this file imports it: check it when the cap on OR-Tools moves. It imports nothing of
ours, so that it also starts quickly as a script.
"""

import json
import os
import queue
import sys
import threading
from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from ortools.sat.python import cp_model_helper as sat

POLL_SECONDS = 0.005

ModelMessage = sat.CpModelProto
Ending = Literal["optimal", "infeasible", "open"]


class Failure(Exception):
    """CP-SAT refused the model, or its process died. That proves nothing."""


class Answer(NamedTuple):
    """How a run ended. ``work`` is in CP-SAT's deterministic seconds."""

    status: Ending
    work: float


def run(
    model: ModelMessage,
    parameters: str,
    on_solution: Callable[[list[int]], None],
    on_bound: Callable[[int], None],
    should_stop: Callable[[], bool],
) -> Answer:
    """Solve on a thread of its own, and make every callback on this one.

    So a stop is seen while CP-SAT is busy, and an exception from a callback, or
    Ctrl-C, never has to pass through its C++ frames.
    """
    events: queue.SimpleQueue[Any] = queue.SimpleQueue()
    settings = sat.SatParameters()
    if not settings.parse_text_format(f"catch_sigint_signal:false {parameters}"):
        raise ValueError(f"CP-SAT does not know the parameters {parameters!r}")
    solver: Any = sat.SolveWrapper()
    solver.set_parameters(settings)
    solutions = _Solutions(events)
    solver.add_solution_callback(solutions)
    solver.add_best_bound_callback(events.put)

    def work() -> None:
        try:
            events.put(solver.solve(model))
        except Exception as error:
            events.put(error)

    thread = threading.Thread(target=work, name="cp-sat")
    thread.start()
    try:
        while True:
            if should_stop():
                solver.stop_search()
            try:
                event = events.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            if isinstance(event, list):
                on_solution(event)
            elif isinstance(event, float):
                on_bound(round(event))
            elif isinstance(event, Exception):
                raise event
            elif event.status.name == "MODEL_INVALID":
                raise Failure(f"the model is invalid: {event.solution_info}")
            else:
                status = _ENDINGS.get(event.status.name, "open")
                return Answer(status, event.deterministic_time)
    finally:
        while thread.is_alive():
            solver.stop_search()
            thread.join(POLL_SECONDS)


_ENDINGS: dict[str, Ending] = {
    "OPTIMAL": "optimal",
    "INFEASIBLE": "infeasible",
}


class _Solutions(sat.SolutionCallback):
    def __init__(self, events: queue.SimpleQueue[Any]) -> None:
        super().__init__()
        self._events = events

    def OnSolutionCallback(self) -> None:
        response = self.Response()  # type: ignore[no-untyped-call]
        self._events.put(list(response.solution))


def _serve() -> None:
    """The other end of ``solver.cpsat.child_process``: JSON lines in and out."""

    def send(event: object) -> None:
        print(json.dumps(event), flush=True)

    def die_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        os._exit(1)

    text, parameters = json.loads(sys.stdin.readline())
    threading.Thread(target=die_with_parent, daemon=True).start()
    model = ModelMessage()
    model.parse_text_format(text)
    try:
        send(run(model, parameters, send, send, lambda: False)._asdict())
    except Failure as failure:
        send(str(failure))


if __name__ == "__main__":
    _serve()
