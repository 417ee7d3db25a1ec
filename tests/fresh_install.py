"""Install Leveller into an empty environment, and use it there as a service.

    python -m tests.fresh_install newest|lowest [--from URL] [FILE ...]

Nothing is pinned: every dependency has the newest or the lowest version allowed. Each
file is imported and solved, and its schedule is read back from a workbook.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import httpx

from tests.servers import free_port, wait_for
from tests.services import FINAL, ROOT, START_TIMEOUT, environment
from tests.test_wheel import built_wheel

FILES = [
    ROOT / "examples" / "house.json",
    ROOT / "tests" / "cases" / "planners" / "retained-logic.xer",
    ROOT / "tests" / "cases" / "planners" / "short-assignment.xml",
]
UV = shutil.which("uv", path=Path(sys.executable).parent) or shutil.which("uv")


def install(folder, versions, source):
    """Returns the command."""
    python = folder / "venv" / "bin" / "python"
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    wanted = f"leveller[planners] @ {source or built_wheel(folder).as_uri()}"
    by_uv = [UV or "uv", "pip", "install", "--quiet", "--python", python, wanted]
    if versions == "lowest":
        listed = ["-r", ROOT / "pyproject.toml", "--extra", "planners"]
        subprocess.run([*by_uv, *listed, "--resolution", "lowest-direct"], check=True)
    # uv is quicker, but does not read pip's settings, so it may not find the index.
    elif not UV or subprocess.run(by_uv).returncode:
        subprocess.run([python, "-m", "pip", "install", "--quiet", wanted], check=True)
    return python.with_name("leveller")


def answer(response):
    assert response.is_success, response.text
    return response


def solve(http, path, options):
    body = answer(http.post("/projects/import", content=path.read_bytes())).json()
    body = {"project": body["project"], "options": options}
    url = answer(http.post("/jobs", json=body)).headers["Location"]

    def finished():
        job = answer(http.get(url, params={"wait": 30})).json()
        return job["status"] in FINAL and job

    job = wait_for(finished, "the job's end", 2 * START_TIMEOUT)
    assert job["status"] == "succeeded", job
    workbook = answer(http.get(f"{url}/export", params={"format": "xlsx"})).content
    again = answer(http.post("/projects/import", content=workbook)).json()
    rows, makespan = job["result"]["tasks"], job["result"]["makespan"]
    assert len(again["project"]["tasks"]) == len(rows)
    print(f"{path.name}, {options}: {len(rows)} tasks, makespan {makespan}")
    return job["result"]


def use(leveller, folder, files):
    settings = environment({"cache_dir": folder / "cache", "log_level": "warning"})
    del settings["PYTHONPATH"]
    where = {"cwd": folder, "env": settings}
    convert = [leveller, "convert", FILES[0], "--date-order", "dmy"]
    subprocess.run(convert, stdout=subprocess.DEVNULL, check=True, **where)
    port = free_port()
    with (
        subprocess.Popen([leveller, "serve", "--port", str(port)], **where) as server,
        httpx.Client(
            base_url=f"http://127.0.0.1:{port}", timeout=120, trust_env=False
        ) as http,
    ):

        def serves():
            assert server.poll() is None, "The service has ended."
            try:
                return http.get("/healthz").is_success
            except httpx.TransportError:
                return False

        try:
            wait_for(serves, "the API", START_TIMEOUT)
            for path in files:
                solve(http, path, {"time_limit": 2})
            assert solve(http, FILES[0], {"algorithm": "exact"})["optimal"]
        finally:
            server.terminate()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("versions", choices=["newest", "lowest"])
    parser.add_argument("files", nargs="*", type=Path, default=FILES)
    parser.add_argument("--from", dest="source", help="In place of the wheel.")
    given = parser.parse_intermixed_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        use(install(folder, given.versions, given.source), folder, given.files)


if __name__ == "__main__":
    main()
