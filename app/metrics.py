"""What Prometheus reads at /metrics."""

import time
from collections.abc import Iterator

from prometheus_client import (
    CollectorRegistry,
    Histogram,
    ProcessCollector,
    generate_latest,
)
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from app.connections import Connections
from app.outbox import Outbox
from worker.errors import DatabaseUnavailable
from worker.records import Counts
from worker.service import JobService

_BUCKETS = (0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10)
_METHODS = {"GET", "HEAD", "POST", "DELETE", "OPTIONS"}


class Metrics:
    def __init__(
        self, jobs: JobService, connections: Connections, outbox: Outbox
    ) -> None:
        self._registry = CollectorRegistry()
        self._registry.register(_JobCollector(jobs))
        self._registry.register(_ClientCollector(connections, outbox))
        ProcessCollector(registry=self._registry)
        self._requests = Histogram(
            "leveller_http_request_duration_seconds",
            "Time until the response began.",
            ["method", "route", "status"],
            buckets=_BUCKETS,
            registry=self._registry,
        )

    def observe(self, method: str, route: str, status: int, seconds: float) -> None:
        # Labels come from closed sets, so that no client can add series without end.
        method = method if method in _METHODS else "other"
        self._requests.labels(method, route, status).observe(seconds)

    def render(self) -> bytes:
        return generate_latest(self._registry)


class _JobCollector(Collector):
    """Reads the database, so the figures cover every API process and worker."""

    def __init__(self, jobs: JobService) -> None:
        self._jobs = jobs
        # The job at the head of the queue, and when it was first seen there.
        self._oldest: tuple[str | None, float] = (None, 0.0)

    def collect(self) -> Iterator[Metric]:
        try:
            counts = self._jobs.counts()
        except DatabaseUnavailable:
            counts = None
        yield GaugeMetricFamily(
            "leveller_database_up",
            "1 if the database answers.",
            int(counts is not None),
        )
        yield GaugeMetricFamily(
            "leveller_accepting_jobs",
            "1 if the database can be written to, and has room for a job.",
            int(counts is not None and self._jobs.accepts_jobs()),
        )
        if counts is None:
            return
        jobs = GaugeMetricFamily("leveller_jobs", "Stored jobs.", labels=["status"])
        for status, count in counts.jobs.items():
            jobs.add_metric([status], count)
        yield jobs
        yield GaugeMetricFamily(
            "leveller_oldest_queued_job_seconds",
            "The age of the oldest job that waits for a worker.",
            self._longest_wait(counts),
        )
        yield GaugeMetricFamily(
            "leveller_declined_jobs",
            "Queued jobs that a worker of another release could not read.",
            counts.declined,
        )
        yield GaugeMetricFamily(
            "leveller_stored_bytes",
            "The projects, sources and results of all stored jobs.",
            counts.stored_bytes,
        )

    def _longest_wait(self, counts: Counts) -> float:
        """It must go on growing after the database's clock has stepped back."""
        job_id, seen_at = self._oldest
        if job_id is None or job_id != counts.oldest_queued_id:
            self._oldest = counts.oldest_queued_id, time.monotonic()
            return counts.oldest_queued_seconds
        return max(counts.oldest_queued_seconds, time.monotonic() - seen_at)


class _ClientCollector(Collector):
    def __init__(self, connections: Connections, outbox: Outbox) -> None:
        self._connections, self._outbox = connections, outbox

    def collect(self) -> Iterator[Metric]:
        connections = self._connections
        yield GaugeMetricFamily(
            "leveller_http_connections",
            "Clients' open connections, within the limit.",
            len(connections.admitted),
        )
        yield GaugeMetricFamily(
            "leveller_http_connections_limit", "The limit in force.", connections.limit
        )
        yield CounterMetricFamily(
            "leveller_http_connections_refused",
            "Connections that came past the limit.",
            connections.refused,
        )
        yield GaugeMetricFamily(
            "leveller_http_held_bytes",
            "Large answers that clients have not yet read.",
            self._outbox.held,
        )
