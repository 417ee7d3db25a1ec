"""The wheel works away from the checkout, with its migrations and its page."""

import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

from tests.app.projects import KITCHEN
from tests.app.serving import Client
from tests.servers import free_port, wait_for
from tests.services import ROOT, environment

PACKAGES = ("app", "leveller", "migrations", "solver", "worker")


def files_in(root):
    return {
        path.relative_to(root)
        for package in PACKAGES
        for path in (root / package).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }


def built_wheel(folder):
    """Built from a copy, as a build leaves files behind."""
    source = folder / "source"
    for package in PACKAGES:
        ignore = shutil.ignore_patterns("__pycache__", ".*")
        shutil.copytree(ROOT / package, source / package, ignore=ignore)
    for file in [ROOT / "pyproject.toml", *ROOT.glob("README*")]:
        shutil.copy(file, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", source]
    built = subprocess.run(build, cwd=folder, capture_output=True, text=True)
    assert built.returncode == 0, built.stdout + built.stderr
    return next(source.glob("dist/*.whl"))


def unpacked_wheel(folder):
    with zipfile.ZipFile(built_wheel(folder)) as wheel:
        wheel.extractall(folder / "installed")
    assert files_in(folder / "installed") == files_in(folder / "source")
    return folder / "installed"


def test_the_image_is_built_from_every_package():
    admitted = (ROOT / ".dockerignore").read_text().split()
    assert {f"!{package}" for package in PACKAGES} <= set(admitted)


def test_the_wheel_serves(tmp_path):
    # With -S no .pth file is read, so the checkout's editable install is out of sight.
    libraries = {sysconfig.get_path(kind) for kind in ("purelib", "platlib")}
    path = ":".join([str(unpacked_wheel(tmp_path)), *libraries])
    script = (
        "import leveller; from importlib.metadata import distribution;"
        "distribution('leveller').entry_points['leveller'].load()()"
    )
    port = free_port()
    log = Path(tmp_path, "log")
    with (
        log.open("w") as output,
        Client(f"http://127.0.0.1:{port}") as client,
        subprocess.Popen(
            [sys.executable, "-S", "-c", script, "serve", "--port", str(port)],
            cwd=tmp_path,
            env=environment({"workers": 0}) | {"PYTHONPATH": path},
            stderr=output,
        ) as server,
    ):
        try:
            wait_for(
                lambda: server.poll() is not None or "Serving" in log.read_text(),
                "serve",
            )
            assert server.poll() is None, log.read_text()
            assert client.get(client.submit(KITCHEN)).json()["status"] == "queued"
            assert "<title>Leveller" in client.get("/").text
            assert client.get("/static/main.js").is_success
        finally:
            server.terminate()
