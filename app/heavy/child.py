"""The process for heavy work. It reads pickled work, and writes pickled outcomes."""

import faulthandler
import gc
import os
import pickle
import traceback
from contextlib import suppress
from importlib import import_module
from typing import Any, BinaryIO

from app.heavy.work import Work, over_memory
from app.refusals import Refusal
from app.settings import HttpSettings
from solver.model.faults import InvalidInput
from worker.hangup import ignore_hangup
from worker.logs import configure_logging


def main() -> None:
    requests, replies = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must not end up among the replies.
    ignore_hangup()
    # Collecting once after each request takes far less time than collecting during it.
    gc.disable()
    # With the routes loaded, the first request does not wait for them. Frozen, they
    # are not walked by each collection.
    import_module("app.factory")
    gc.freeze()
    settings: HttpSettings = pickle.load(requests)
    configure_logging(settings)
    while requests.peek(1):
        # The API keeps the time. This holds if the API is killed.
        faulthandler.dump_traceback_later(settings.heavy_seconds + 5, exit=True)
        _serve(pickle.load(requests), replies, settings.heavy_megabytes)
        faulthandler.cancel_dump_traceback_later()
        gc.collect()


def _serve(work: Work[Any], replies: BinaryIO, megabytes: int) -> None:
    # Only now, since unpickling has imported what the work needs.
    limit_memory(megabytes)
    outcome = None
    failure: Exception | None = None
    try:
        outcome = work.do()
    except (Refusal, InvalidInput) as error:
        failure = error.with_traceback(None)
    except BaseException as error:
        # Short of memory, pydantic's compiled code panics rather than raise the error.
        if isinstance(error, MemoryError) or type(error).__name__ == "PanicException":
            failure = over_memory(megabytes)
        else:
            failure = RuntimeError(traceback.format_exc())
    limit_memory(None)
    pickle.dump((outcome, failure), replies, pickle.HIGHEST_PROTOCOL)
    replies.flush()


def limit_memory(megabytes: int | None) -> None:
    """Does nothing on Windows, which has no such limit, or where it is refused."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        # Not the address space, of which libraries reserve far more than they use.
        _, most = resource.getrlimit(resource.RLIMIT_DATA)
        limit = most if megabytes is None else megabytes << 20
        resource.setrlimit(resource.RLIMIT_DATA, (limit, most))


if __name__ == "__main__":
    with suppress(BrokenPipeError, EOFError):  # The API has gone.
        main()
    os._exit(0)
