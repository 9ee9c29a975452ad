"""odgen as its users get it: from packages and from a git URL, outside the checkout. Takes minutes."""

import contextlib
import json
import os
import shutil
import socket
import subprocess
import tarfile
import threading
import tomllib
from pathlib import Path

import pytest
from odgen_cli import ROOT

SPEC = """
device: {name: Lamp}
include: [fragments/outputs.yaml]
objects: {level: {index: 0x2000, type: u8, default: 3}}
"""
# Shared by all builds here, so that the registry's crates are compiled once.
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
CLI_ONLY = {
    "clap",
    "lopdf",
    "calamine",
    "zip",
    "csv",
    "minijinja",
    "od-client",
    "od-host",
    "od-manual",
    "od-project",
}


def call(*command, cwd):
    environment = os.environ | {"CARGO_TARGET_DIR": str(TARGET)}
    done = subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr[-5000:]
    return done.stdout


def new_project(folder, name):
    """Makes a project with the odgen in `folder`, moves it, and returns where it is."""
    odgen = folder / "bin/odgen"
    (folder / "lamp.yaml").write_text(SPEC)
    call(odgen, "new", "lamp", "--spec", "lamp.yaml", "--board", "host", cwd=folder)
    return (folder / "lamp").rename(folder / name)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.fixture
def git_url(tmp_path):
    """Serves a clone of this repository on the loopback interface."""
    call("git", "clone", "--bare", ROOT, "odgen.git", cwd=tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as server:
        command = [
            "git",
            "daemon",
            "--inetd",
            "--export-all",
            f"--base-path={tmp_path}",
        ]

        def serve():
            with contextlib.suppress(OSError):
                while True:
                    with server.accept()[0] as client:
                        subprocess.run(
                            command, stdin=client, stdout=client, check=False
                        )

        threading.Thread(target=serve, daemon=True).start()
        yield f"git://127.0.0.1:{server.getsockname()[1]}/odgen.git"


@pytest.fixture
def packages(tmp_path):
    """The unpacked packages by name."""
    call("cargo", "package", "--workspace", "--allow-dirty", cwd=ROOT)
    for crate in (TARGET / "package").glob("od*.crate"):
        with tarfile.open(crate) as archive:
            archive.extractall(tmp_path / "crates", filter="data")
    return {
        path.name.rsplit("-", 1)[0]: path for path in (tmp_path / "crates").iterdir()
    }


def test_installed_from_its_packages(packages, tmp_path):
    siblings = {name: path for name, path in packages.items() if name != "odgen"}
    patches = [
        f"--config=patch.crates-io.{name}.path={json.dumps(str(path))}"
        for name, path in siblings.items()
    ]
    call(
        "cargo",
        "install",
        "--debug",
        "--root",
        tmp_path,
        "--path",
        packages["odgen"],
        *patches,
        cwd=tmp_path,
    )
    shutil.rmtree(tmp_path / "crates")

    project = new_project(tmp_path, "moved")
    assert "1 passed" in call("cargo", "test", cwd=project)
    odgen = tmp_path / "bin/odgen"
    arguments = ["firmware", "lamp.yaml", "--board", "host", "-o", "out"]
    program = call(odgen, *arguments, cwd=tmp_path).splitlines()[-1]
    assert "--slcan" in call(program, "--help", cwd=tmp_path)
    assert "DefaultValue=3" in (tmp_path / "out/lamp.eds").read_text()

    # The package has handed over the very sources that the checkout has.
    vendored = contents(project / "vendor/odgen")
    sources = {path for path in vendored if path.suffix == ".rs"}
    assert len(sources) > 200
    assert [
        path for path in sources if vendored[path] != (ROOT / path).read_bytes()
    ] == []


def test_installed_from_a_git_url(git_url, tmp_path):
    # Cargo takes what it has built of any checkout for this one's, because it expects no change in its own clones.
    metadata = call("cargo", "metadata", "--no-deps", "--format-version=1", cwd=ROOT)
    crates = [f"--package={own['name']}" for own in json.loads(metadata)["packages"]]
    call("cargo", "clean", *crates, cwd=ROOT)
    call(
        "cargo",
        "install",
        "--debug",
        # This odgen reads no manual, so it need not wait for that optimisation.
        "--config=profile.dev.package.od-manual.opt-level=0",
        "--locked",
        "--root",
        tmp_path,
        "--git",
        git_url,
        "odgen",
        cwd=tmp_path,
    )
    project = new_project(tmp_path, "moved")
    commit = call("git", "rev-parse", "HEAD", cwd=ROOT).strip()
    manifest = tomllib.loads((project / "Cargo.toml").read_text())
    assert manifest["dependencies"]["od-runtime"] == {"git": git_url, "rev": commit}
    assert not (project / "vendor").exists()
    call("cargo", "build", cwd=project)


def test_build_script_compiles_nothing_of_the_command_line():
    def crates(*options):
        tree = call(
            "cargo",
            "tree",
            "-p",
            "odgen",
            "--edges",
            "normal",
            "--prefix",
            "none",
            *options,
            cwd=ROOT,
        )
        return {line.split()[0] for line in tree.splitlines()}

    assert crates() >= CLI_ONLY
    assert not crates("--no-default-features") & CLI_ONLY
