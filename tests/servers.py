"""Private servers and disks, which a test is free to break."""

import os
import pwd
import shutil
import signal
import socket
import subprocess
import tempfile
import time
import uuid
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import psycopg
import redis

from tests.parts import absent


def wait_for(condition, what, timeout=60, interval=0.03):
    """The condition's first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout} s for {what}")
        time.sleep(interval)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def family(pid):
    """A process and its descendants."""
    try:
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    except psutil.NoSuchProcess:
        return []


def signal_all(processes, number):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


class Server:
    """Runs inside a `with` block, on a free loopback port."""

    stop_signal = signal.SIGKILL

    def __init__(self):
        self.port = free_port()
        self.process = None

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="leveller-test-"))
        try:
            self.prepare()
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder)

    def prepare(self):
        self.user = {}

    def start(self):
        """Also after `stop`, on the same port. Does nothing if it is running."""
        if self.process is None:
            with open(self.folder / "log", "ab") as log:
                self.process = subprocess.Popen(
                    self.command(), cwd=self.folder, stdout=log, stderr=log, **self.user
                )
            wait_for(self._is_up, f"{type(self).__name__} to start")

    def stop(self):
        if self.process is not None:
            signal_all(family(self.process.pid), signal.SIGCONT)
            self.process.send_signal(self.stop_signal)
            self.process.wait()
            self.process = None

    @contextmanager
    def stopped(self):
        self.stop()
        try:
            yield
        finally:
            self.start()

    @contextmanager
    def frozen(self):
        """Connections stay open, and nothing answers."""
        self.process.send_signal(signal.SIGSTOP)
        processes = family(self.process.pid)
        signal_all(processes, signal.SIGSTOP)
        try:
            yield
        finally:
            signal_all(processes, signal.SIGCONT)

    def _is_up(self):
        assert self.process.poll() is None, (self.folder / "log").read_text()
        try:
            self.ping()
        except (psycopg.OperationalError, redis.ConnectionError, ConnectionError):
            return False
        return True


class Postgres(Server):
    # An immediate shutdown: the next start recovers as from a crash.
    stop_signal = signal.SIGQUIT

    def __init__(self, *, durable=False):
        super().__init__()
        self.durable = durable
        self.url = f"postgresql://leveller@127.0.0.1:{self.port}/postgres"
        found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
        initdb = shutil.which("initdb") or (found and found[-1])
        if not initdb:
            absent("no Postgres server is installed")
        self.programs = Path(initdb).resolve().parent

    def prepare(self):
        self.user = {}
        if os.geteuid() == 0:  # Postgres refuses to run as root.
            nobody = pwd.getpwnam("nobody")
            self.user = {"user": nobody.pw_uid, "group": nobody.pw_gid}
            os.chown(self.folder, nobody.pw_uid, nobody.pw_gid)
        options = [
            "-D",
            "data",
            "-U",
            "leveller",
            "-A",
            "trust",
            "-E",
            "UTF8",
            "--no-locale",
            "--no-sync",
        ]
        subprocess.run(
            [self.programs / "initdb", *options],
            cwd=self.folder,
            check=True,
            capture_output=True,
            **self.user,
        )

    def command(self):
        return [
            self.programs / "postgres",
            *("-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""),
            *("-c", f"fsync={'on' if self.durable else 'off'}"),
            # So that no test passes only because the server's time zone is UTC.
            *("-c", "timezone=Asia/Kathmandu"),
        ]

    def ping(self):
        psycopg.connect(self.url, connect_timeout=5).close()

    @contextmanager
    def database(self):
        """The URL of an empty database, which is dropped afterwards."""
        name = f"test_{uuid.uuid4().hex}"
        self._execute(f"CREATE DATABASE {name}")
        try:
            yield self.url.removesuffix("postgres") + name
        finally:
            self.start()
            self._execute(f"DROP DATABASE {name} WITH (FORCE)")

    @contextmanager
    def read_only(self):
        """As in a failover: sessions begun meanwhile stay read-only afterwards."""
        self._execute("ALTER ROLE leveller SET default_transaction_read_only = on")
        self._execute(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
            "WHERE application_name = 'leveller'"
        )
        try:
            yield
        finally:
            self._execute("ALTER ROLE leveller RESET default_transaction_read_only")

    def _execute(self, statement):
        writable = "-c default_transaction_read_only=off"
        with psycopg.connect(self.url, autocommit=True, options=writable) as connection:
            connection.execute(statement)


class Redis(Server):
    """Keeps nothing on disk, so a restart empties it."""

    def __init__(self):
        super().__init__()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        if not shutil.which("redis-server"):
            absent("no Redis server is installed")

    def command(self):
        address = ["--bind", "127.0.0.1", "--port", str(self.port)]
        return ["redis-server", *address, "--save", ""]

    def client(self):
        return redis.Redis(host="127.0.0.1", port=self.port, retry=None)

    def ping(self):
        with self.client() as client:
            client.ping()

    def empty(self):
        with self.client() as client:
            client.flushall()


class Nginx(Server):
    """A proxy with these `location` blocks."""

    def __init__(self, locations):
        super().__init__()
        self.locations = locations
        self.url = f"http://127.0.0.1:{self.port}"
        self.program = shutil.which("nginx") or shutil.which("/usr/sbin/nginx")
        if not self.program:
            absent("no nginx is installed")

    def command(self):
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        folders = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        (self.folder / "nginx.conf").write_text(
            "daemon off; master_process off; pid pid; error_log stderr; events {} "
            f"http {{ access_log off; {folders} "
            f"server {{ listen 127.0.0.1:{self.port}; {self.locations} }} }}"
        )
        return [self.program, "-p", self.folder, "-c", "nginx.conf"]

    def ping(self):
        socket.create_connection(("127.0.0.1", self.port)).close()


class SmallDisk:
    """A file system of its own, in memory, for the length of a `with` block."""

    def __init__(self, megabytes):
        self.megabytes = megabytes
        self._as_root = [] if os.geteuid() == 0 else ["sudo", "--non-interactive"]

    def __enter__(self):
        self.folder = Path(tempfile.mkdtemp(prefix="leveller-disk-"))
        mount = ["mount", "-t", "tmpfs", "-o", f"size={self.megabytes}m", "tmpfs"]
        try:
            subprocess.run([*self._as_root, *mount, self.folder], check=True)
        except (OSError, subprocess.CalledProcessError):
            self.folder.rmdir()
            absent("a small disk cannot be mounted here")
        return self

    def __exit__(self, *_):
        subprocess.run([*self._as_root, "umount", "--lazy", self.folder], check=True)
        self.folder.rmdir()

    @contextmanager
    def filled(self):
        """Another program takes all the space that is left."""
        filler = self.folder / "filler"
        with suppress(OSError), open(filler, "wb", buffering=0) as file:
            while True:
                file.write(bytes(2**20))
        try:
            yield
        finally:
            filler.unlink()
