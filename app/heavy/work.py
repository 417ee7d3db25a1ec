"""A request's work, and the answers for work that runs out of memory or time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from app.refusals import Refusal
from solver.importers.size_limits import Exhausted

Outcome = TypeVar("Outcome")


@dataclass(frozen=True)
class Work(Generic[Outcome]):
    """`call` changes nothing, and pickle must be able to send it and its outcome.

    `size` is that of its input, in bytes of JSON or their like.
    """

    call: Callable[[], Outcome]
    size: int
    may_start_java: bool = False

    def do(self) -> Outcome:
        try:
            return self.call()
        except Exhausted as error:
            if error.is_passing:
                raise unavailable(str(error)) from None
            raise Refusal(413, f"{error} The file itself may be sound.") from None


def unavailable(cause: str) -> Refusal:
    detail = f"{cause} Nothing was found wrong with the request. Try again later."
    return Refusal(503, detail, headers={"Retry-After": "30"})


def client_has_gone() -> Refusal:
    """Only the metrics see it."""
    return Refusal(400, "The connection closed before the answer.")


def over_memory(megabytes: int) -> Refusal:
    return Refusal(
        413,
        f"This takes more than the {megabytes:,} MB of memory that this service gives "
        "one request (LEVELLER_HEAVY_MEGABYTES). Nothing was found wrong with it.",
    )
