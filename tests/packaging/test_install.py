"""odgen as its users get it: from packages and from a git URL, outside the checkout. Takes minutes."""

import json
import os
import subprocess
import tarfile

import pytest
from odgen_cli import ROOT

SPEC = "device: {name: Lamp}\nobjects: {level: {index: 0x2000, type: u8, default: 3}}\n"
# Shared by all builds here, so that the registry's crates are compiled once.
TARGET = ROOT / "target"
CLI_ONLY = {
    "clap",
    "lopdf",
    "calamine",
    "zip",
    "csv",
    "minijinja",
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


def assert_it_works(folder, *options):
    odgen = folder / "bin" / "odgen"
    (folder / "lamp.yaml").write_text(SPEC)
    call(odgen, "generate", "lamp.yaml", "-o", "out", cwd=folder)
    assert "DefaultValue=3" in (folder / "out/lamp.eds").read_text()
    call(
        odgen,
        "new",
        "lamp",
        "--spec",
        "lamp.yaml",
        "--board",
        "host",
        *options,
        cwd=folder,
    )
    call("cargo", "build", cwd=folder / "lamp")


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
    assert_it_works(tmp_path, "--sdk", ROOT)


def test_installed_from_a_git_url(tmp_path):
    call(
        "cargo",
        "install",
        "--debug",
        "--locked",
        "--root",
        tmp_path,
        "--git",
        ROOT.as_uri(),
        "odgen",
        cwd=tmp_path,
    )
    assert_it_works(tmp_path)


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
