"""`leveller serve` and `leveller worker` as real processes."""

import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import httpx
import psutil

from tests.servers import family, free_port, signal_all, wait_for

ROOT = Path(__file__).parents[1]
LEVELLER = [sys.executable, "-c", "from app.cli import main; main()"]
FINAL = ("succeeded", "failed", "cancelled")
# A first start compiles, perhaps on a busy machine.
START_TIMEOUT = 300


def environment(settings, checkout=ROOT):
    """Ours, with these LEVELLER_* settings in place of the developer's own."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("LEVELLER_") or name == "LEVELLER_CACHE_DIR"
    }
    given = {
        f"LEVELLER_{k.upper()}": str(v) for k, v in settings.items() if v is not None
    }
    return kept | given | {"PYTHONPATH": str(checkout)}


def alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Process:
    """One command, in a session of its own, with its output in a file."""

    def __init__(self, arguments, settings, log_path, checkout):
        self.log_path = log_path
        with open(log_path, "ab") as log:
            self.popen = subprocess.Popen(
                [*LEVELLER, *arguments],
                cwd=log_path.parent,
                env=environment(settings, checkout),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.pid = self.popen.pid

    def log(self):
        return self.log_path.read_text()

    def events(self, message=None, **fields):
        """The log lines with this message and these fields."""
        wanted = fields | ({"message": message} if message else {})
        lines = (line for line in self.log().split("\n")[:-1] if line.startswith("{"))
        return [e for e in map(json.loads, lines) if wanted.items() <= e.items()]

    def wait_for_event(self, message, count=1):
        def logged():
            assert self.popen.poll() is None, self.log()
            return len(self.events(message)) >= count

        wait_for(logged, repr(message), START_TIMEOUT, interval=0.1)

    def members(self):
        """Every live process that it has started, orphans included."""
        found = []
        for process in psutil.process_iter():
            with suppress(OSError):
                if os.getsid(process.pid) == self.pid and alive(process):
                    found.append(process)
        return found

    def interrupt(self):
        """What a terminal does on Ctrl-C."""
        os.killpg(self.pid, signal.SIGINT)

    def kill(self):
        """As in a power cut."""
        if self.popen.poll() is None:
            signal_all(family(self.pid), signal.SIGKILL)
        signal_all(self.members(), signal.SIGKILL)
        self.popen.wait()


class Deployment:
    """An API and its workers, all killed at the end of a `with` block.

        with Deployment(tmp_path, max_attempts=2).start() as service:
            job = service.finished(service.submit(project))

    Keywords are settings. With `broker_url`, `start` adds a Celery worker. Set
    `checkout` to start the processes of another release.
    """

    def __init__(self, folder, **settings):
        self.folder = Path(folder)
        self.settings = {"log_format": "json", **settings}
        self.celery = settings.get("broker_url") is not None
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=self.url, timeout=60, trust_env=False)
        self.checkout = ROOT
        self.processes = []
        self.api = self.worker = None

    def __enter__(self):
        return self

    def __exit__(self, failure, *_):
        self.http.close()
        for process in self.processes:
            process.kill()
            if failure:
                print(f"--- {process.log_path.name}\n{process.log()[-6000:]}")

    def start(self):
        """Returns once the API answers and the workers are warm."""
        try:
            if self.celery:
                self.start_worker()
            self.start_api()
            if self.celery:
                self.worker.wait_for_event("Worker ready")
            else:
                self.api.wait_for_event("Worker ready", self.settings.get("workers", 1))
        except BaseException as error:
            self.__exit__(error)
            raise
        return self

    def run(self, *arguments, **settings):
        log_path = self.folder / f"{len(self.processes)}-{arguments[0]}.log"
        settings = self.settings | settings
        self.processes.append(Process(arguments, settings, log_path, self.checkout))
        return self.processes[-1]

    def start_worker(self, **settings):
        self.worker = self.run("worker", **settings)
        return self.worker

    def start_api(self, **settings):
        address = ("--host", "127.0.0.1", "--port", str(self.port))
        self.api = self.run("serve", *address, **settings)
        self.wait_for_api()
        return self.api

    def wait_for_api(self):
        wait_for(self._answers, "the API", START_TIMEOUT, interval=0.1)

    def submit(self, project, **options):
        """The new job's id."""
        response = self.http.post(
            "/jobs", json={"project": project, "options": options}
        )
        assert response.status_code == 202, response.text
        return response.json()["id"]

    def get(self, path):
        response = self.http.get(path)
        assert response.status_code == 200, response.text
        return response.json()

    def job(self, job_id):
        return self.get(f"/jobs/{job_id}")

    def trace(self, job_id):
        return self.get(f"/jobs/{job_id}/trace")["points"]

    def job_when(self, job_id, condition, what, timeout=60):
        def found():
            job = self.job(job_id)
            return condition(job) and job

        return wait_for(found, what, timeout, interval=0.05)

    def finished(self, job_id, timeout=60):
        return self.job_when(
            job_id, lambda job: job["status"] in FINAL, "the job's end", timeout
        )

    def events(self, message=None, **fields):
        """From the logs of all processes, past and present."""
        return [e for each in self.processes for e in each.events(message, **fields)]

    def _answers(self):
        assert self.api.popen.poll() is None, self.api.log()
        try:
            return self.http.get("/healthz").is_success
        except httpx.TransportError:
            return False
