"""Paths and commands that all measurements use."""

import functools
import json
import os
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
# The release profile of every project that odgen writes for a chip.
PROFILE = ROOT / "generator/project/templates/profile.toml"
CHIP = "thumbv6m-none-eabi"
# Cargo's own variable, which also reaches `odgen firmware`.
OPT_LEVEL = "CARGO_PROFILE_RELEASE_OPT_LEVEL"


def run(
    *command: object, cwd: Path = HERE, **environment: str
) -> subprocess.CompletedProcess[str]:
    arguments = list(map(str, command))
    done = subprocess.run(
        arguments,
        cwd=cwd,
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=False,
    )
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(arguments)} failed:\n{done.stderr}")
    return done


def build(package: str, *options: object) -> None:
    run(
        "cargo",
        "build",
        "--locked",
        "--target-dir",
        TARGET / "bench",
        "-p",
        package,
        *options,
    )


@functools.cache
def for_host(package: str) -> Path:
    """Builds a package of this folder for this computer, and returns where its files are."""
    build(package, "--profile", "host")
    return TARGET / "bench/host"


@functools.cache
def for_chip(package: str) -> Path:
    """Builds a package for a Cortex-M0+ as odgen builds firmware, and returns where its programs are."""
    options = ["--release", "--target", CHIP, "--config", PROFILE]
    if level := os.environ.get(OPT_LEVEL):
        value = level if level.isdigit() else f'"{level}"'
        options += ["--config", f"profile.release.opt-level={value}"]
    build(package, *options)
    return TARGET / "bench" / CHIP / "release"


@functools.cache
def entries(spec: Path) -> list[dict]:
    """The entries of a spec, as `odgen export --format json` describes them."""
    exported = run(os.environ["ODGEN"], "export", spec, "--format", "json")
    return json.loads(exported.stdout)["entries"]
