"""What docker-compose.yml names, run as local processes. No Docker is needed."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from app.settings import HttpSettings
from tests.servers import Postgres, Redis, free_port
from tests.services import ROOT, Deployment, environment
from tests.worker.projects import SMALL

DOCKERFILE = (ROOT / "Dockerfile").read_text()


@pytest.fixture(scope="module")
def services():
    return yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def interpolate(value, **env_file):
    """Compose fills in ${NAME:-default} from .env, as a shell would."""
    command = ["/bin/sh", "-c", f'printf %s "{value}"']
    return subprocess.check_output(command, env=env_file, text=True)


@pytest.mark.parametrize("name", ["LEVELLER_DATABASE_URL", "LEVELLER_BROKER_URL"])
def test_a_database_or_broker_named_in_the_env_file_is_used(services, name):
    for service in ("migrate", "api", "worker"):
        value = services[service]["environment"][name]
        assert interpolate(value, **{name: "elsewhere"}) == "elsewhere"


def test_only_the_api_is_published_and_on_loopback(services):
    published = {name: s["ports"] for name, s in services.items() if "ports" in s}
    assert published == {"api": ["127.0.0.1:8000:8000"]}


def test_every_log_is_rotated(services):
    for service in services.values():
        assert service["logging"]["options"].keys() == {"max-size", "max-file"}


def test_the_number_of_workers_outlasts_an_upgrade(services):
    replicas = services["worker"]["deploy"]["replicas"]
    assert interpolate(replicas) == "1"
    assert interpolate(replicas, WORKER_CONTAINERS="3") == "3"
    manual = (ROOT / "docs" / "operations.md").read_text()
    assert not re.search("docker compose up.*--scale", manual)


def test_image_serves_as_the_api_does_and_not_as_root(services):
    (user,) = re.findall(r"^USER (\d+)$", DOCKERFILE, re.MULTILINE)
    (command,) = re.findall(r"^CMD (.+)$", DOCKERFILE, re.MULTILINE)
    assert int(user) > 0
    assert json.loads(command) == services["api"]["command"]


def test_image_installs_the_planners_with_the_other_dependencies():
    (script,) = re.findall(r'python -c "(.+)" > requirements.txt', DOCKERFILE)
    listed = subprocess.check_output(
        [sys.executable, "-c", script], cwd=ROOT, text=True
    )
    assert {"celery", "mpxj"} <= set(re.findall(r"^\w+", listed, re.MULTILINE))


def test_operations_manual_lists_every_setting():
    pages = (ROOT / "docs" / name for name in ("operations.md", "sizing.md"))
    manual = "".join(page.read_text() for page in pages)
    listed = set(re.findall(r"^\| `LEVELLER_(\w+)`", manual, re.MULTILINE))
    assert listed == {name.upper() for name in HttpSettings.model_fields} | {
        "CACHE_DIR"
    }


def test_commands_settings_and_health_checks_work(services, tmp_path):
    with Postgres() as postgres, Redis() as redis, Deployment(tmp_path) as deployment:
        addresses = {
            "postgres:5432/leveller": f"127.0.0.1:{postgres.port}/postgres",
            "redis:6379": f"127.0.0.1:{redis.port}",
            "0.0.0.0": "127.0.0.1",
            "5432": str(postgres.port),
            "6379": str(redis.port),
            "8000": str(deployment.port),
            "$$": "$",
        }
        pattern = re.compile("|".join(map(re.escape, addresses)))

        def local(text):
            return pattern.sub(lambda match: addresses[match[0]], text)

        def settings_of(name):
            return {
                variable.removeprefix("LEVELLER_").lower(): local(interpolate(value))
                for variable, value in services[name]["environment"].items()
                if variable.startswith("LEVELLER_")
            }

        def start(name):
            program, *arguments = map(local, services[name]["command"])
            assert program == "leveller"
            return deployment.run(*arguments, **settings_of(name))

        def healthy(name):
            kind, *command = map(local, services[name]["healthcheck"]["test"])
            # As on a host whose containers are given a proxy, here one that is down.
            proxy = f"http://127.0.0.1:{free_port()}"
            env = environment(settings_of("worker"))
            env |= dict.fromkeys(("http_proxy", "HTTP_PROXY"), proxy)
            env |= dict.fromkeys(("no_proxy", "NO_PROXY"), "")
            folders = [Path(sys.executable).parent, postgres.programs, env["PATH"]]
            env["PATH"] = os.pathsep.join(map(str, folders))
            run = subprocess.run(
                command, shell=kind == "CMD-SHELL", env=env, timeout=60
            )
            return run.returncode == 0

        assert healthy("postgres")
        assert healthy("redis")
        assert start("migrate").popen.wait(120) == 0
        assert deployment.events("Database migrated")
        assert not healthy("api")
        deployment.api, worker = start("api"), start("worker")
        worker.wait_for_event("Worker ready")
        deployment.wait_for_api()
        assert healthy("api")
        assert healthy("worker")

        job = deployment.finished(deployment.submit(SMALL))
        assert job["result"]["makespan"] == 5
        assert worker.events("Job started", job_id=job["id"])
