"""One job's trace, which reads as that of a single search across its attempts."""

from typing import Any

from solver import TracePoint


class JoinedTrace:
    """Points are only ever added, since those before them may be stored."""

    def __init__(self, stored: list[str], seconds: float, schedules: int) -> None:
        self.points = [TracePoint.model_validate_json(text) for text in stored]
        self._is_resumed = bool(stored)
        self._seconds_before, self._schedules_before = seconds, schedules
        self._seen = 0

    def follow(self, points: list[TracePoint]) -> None:
        """Take in this attempt's trace, but for what the stored one has said."""
        for point in points[self._seen :]:
            if not self._is_resumed:
                self.points.append(point)
            elif _figures(point) != _figures(last := self.points[-1]):
                elapsed = round(self._seconds_before + point.elapsed, 6)
                schedules = self._schedules_before + point.schedules
                later = {
                    "elapsed": max(elapsed, last.elapsed),
                    "schedules": max(schedules, last.schedules),
                }
                self.points.append(point.model_copy(update=later))
        self._seen = len(points)


def _figures(point: TracePoint) -> dict[str, Any]:
    return point.model_dump(exclude={"elapsed", "schedules"})
