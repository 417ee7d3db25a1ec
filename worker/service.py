"""The job system as one object, for an API to build on."""

import hashlib
import json
import logging
import re
import uuid
from collections.abc import Collection, Sequence
from typing import Protocol

from solver import Options, Project
from solver.analyses import AnalysisRequest
from worker import queries, storage, transitions
from worker.database import Database
from worker.errors import DatabaseUnavailable, JobNotFound, StorageFull
from worker.limits import apply_limits
from worker.payloads import NewJob, digest
from worker.records import (
    Counts,
    JobKey,
    JobPage,
    JobRecord,
    Status,
    StoredSource,
    Submission,
)
from worker.schema import migrate
from worker.settings import Settings
from worker.sweeper import Sweeper

log = logging.getLogger(__name__)

_JOB_ID = re.compile(r"[0-9a-f-]{36}")


class Dispatcher(Protocol):
    """Tells workers that a job waits. It may forget to: the database does not."""

    def start(self) -> None: ...
    def stop(self) -> None: ...
    def offer(self) -> None: ...
    def checks(self) -> dict[str, str]: ...


class JobService:
    """Stores jobs and has them solved. Safe to share between threads.

    Every call blocks on the database and may raise `DatabaseUnavailable`. A
    call with a job's id raises `JobNotFound` unless `owner` submitted that job.
    An owner is stored as given, so pass a digest and not a secret.
    """

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self._database = Database(settings)
        self._dispatcher = _dispatcher(settings, self._database)
        self._sweeper = Sweeper(settings, self._database, self._dispatcher.offer)

    def start(self) -> None:
        """Migrate, then start the sweeper and the embedded workers or publisher.

        An absent database is no reason not to start: the sweeper migrates it
        once it answers.
        """
        try:
            migrate(self.settings)
        except DatabaseUnavailable as error:
            log.warning("Starting without the database", extra=error.log_fields)
            self._sweeper.start(migrated=False)
        else:
            self._sweeper.start(migrated=True)
        self._dispatcher.start()

    def stop(self) -> None:
        """Embedded workers save their best, requeue their jobs and exit."""
        self._dispatcher.stop()
        self._sweeper.stop()
        self._database.close()

    def submit(
        self,
        project: Project,
        options: Options,
        *,
        owner: str = "",
        idempotency_key: str | None = None,
        warnings: Sequence[str] = (),
        source: StoredSource | None = None,
        analysis: AnalysisRequest | None = None,
    ) -> Submission:
        """Queue a job, which is durable once this returns.

        Raises `QueueFull`, `StorageFull`, `IdempotencyConflict`, or `InvalidInput`
        with pointers under /options for a time limit or threads above the caps.
        """
        new_job = prepare_job(
            self.settings,
            project,
            options,
            owner=owner,
            idempotency_key=idempotency_key,
            warnings=warnings,
            source=source,
            analysis=analysis,
        )
        return self.store(new_job)

    def store(self, new_job: NewJob) -> Submission:
        """The second half of `submit`, for a job from `prepare_job`."""
        submission = self._database.write(transitions.submit, new_job, self.settings)
        if submission.created:
            log.info("Job queued", extra={"job_id": new_job.id})
            self._dispatcher.offer()
        return submission

    def get(self, job_id: str, *, owner: str = "") -> JobRecord:
        key = JobKey(job_id, owner)
        if job := self.find([key]).get(key):
            return job
        raise JobNotFound

    def find(
        self, keys: Collection[JobKey], *, schedule: bool = True
    ) -> dict[JobKey, JobRecord]:
        """Those of the jobs that exist and have that owner, from one query.

        Without `schedule`, the cost does not depend on the projects' sizes.
        """
        ids = [key.id for key in keys if _JOB_ID.fullmatch(key.id)]
        found = self._database.read(queries.find, ids, schedule) if ids else {}
        return {key: found[key] for key in keys if key in found}

    def unfinished(self, job_ids: Collection[str]) -> set[str]:
        """Those that are queued or running, whoever owns them."""
        return self._database.read(queries.unfinished, [*map(_checked, job_ids)])

    def list(
        self,
        *,
        owner: str = "",
        status: Status | None = None,
        limit: int = 50,
        cursor: str | None = None,
    ) -> JobPage:
        """Newest first and without schedules. Raises `InvalidCursor`."""
        return self._database.read(queries.page, owner, status, limit, cursor)

    def trace_json(self, job_id: str, *, owner: str = "") -> str:
        """A JSON array of trace points."""
        return self._database.read(queries.trace_json, _checked(job_id), owner)

    def project_json(self, job_id: str, *, owner: str = "") -> str:
        return self._database.read(queries.project_json, _checked(job_id), owner)

    def source(self, job_id: str, *, owner: str = "") -> bytes | None:
        """The file that was submitted with the job, if one was."""
        return self._database.read(queries.source, _checked(job_id), owner)

    def cancel(self, job_id: str, *, owner: str = "") -> JobRecord:
        """End a queued job now, and a running one as soon as its worker has saved.

        A finished job stays as it is.
        """
        if self._database.write(transitions.cancel, _checked(job_id), owner):
            log.info("Cancel requested", extra={"job_id": job_id})
        return self.get(job_id, owner=owner)

    def delete(self, job_id: str, *, owner: str = "") -> None:
        """Remove a job in any state. Its worker, if it has one, moves on."""
        self._database.make_room()
        self._database.write(transitions.remove, _checked(job_id), owner)
        log.info("Job deleted", extra={"job_id": job_id})

    def checks(self) -> dict[str, str]:
        """For each part, "ok" or what is wrong. Raises if the database takes no job."""
        checks = {"database": "ok"}
        self._database.write(transitions.probe)
        limit = self.settings.max_stored_megabytes
        try:
            self._database.read(storage.check_room, limit)
        except StorageFull as error:
            checks["storage"] = str(error)
        else:
            checks |= {"storage": "ok"} if limit else {}
        return checks | self._dispatcher.checks()

    def accepts_jobs(self) -> bool:
        try:
            return self.checks().get("storage", "ok") == "ok"
        except DatabaseUnavailable:
            return False

    def counts(self) -> Counts:
        """Over all owners."""
        return self._database.read(queries.counts)


def prepare_job(
    settings: Settings,
    project: Project,
    options: Options,
    *,
    owner: str = "",
    idempotency_key: str | None = None,
    warnings: Sequence[str] = (),
    source: StoredSource | None = None,
    analysis: AnalysisRequest | None = None,
) -> NewJob:
    """The half of submitting that takes time, and needs no database."""
    limited = apply_limits(options, settings)
    project_json = project.model_dump_json(exclude_defaults=True)
    warnings_json = json.dumps(warnings) if warnings else None
    analysis_json = analysis.model_dump_json() if analysis else None
    key_digest = request = None
    if idempotency_key is not None:
        key_digest = digest(idempotency_key)
        # What a request leaves out adds nothing, so older jobs' digests still hold.
        request = options.model_dump_json(exclude_defaults=True)
        request += warnings_json or ""
        request += hashlib.sha256(source.content).hexdigest() if source else ""
        request += analysis_json or ""
    return NewJob(
        id=str(uuid.uuid4()),
        owner=owner,
        idempotency_digest=key_digest,
        request=request,
        name=project.name,
        project=project_json,
        options=limited.model_dump_json(exclude={"initial_schedule"}),
        initial_schedule=None
        if options.initial_schedule is None
        else options.model_dump_json(include={"initial_schedule"}),
        warnings=warnings_json,
        source=source,
        analysis_request=analysis_json,
    )


def _dispatcher(settings: Settings, database: Database) -> Dispatcher:
    # Celery takes a while to import, and only one mode needs it.
    if settings.broker_url:
        from worker.broker import Publisher

        return Publisher(settings, database)
    from worker.embedded import EmbeddedWorkers

    return EmbeddedWorkers(settings)


def _checked(job_id: str) -> str:
    """Keep text that a driver would refuse, such as NUL, away from it."""
    if not _JOB_ID.fullmatch(job_id):
        raise JobNotFound
    return job_id
