"""Paths and commands that all measurements use."""

import os
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()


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


def build(package: str, target: str = "", opt_level: str = "3") -> Path:
    """Builds a package of this folder with fat LTO, and returns where its programs are."""
    options = [
        "--target-dir",
        TARGET / "bench",
        *(["--target", target] if target else []),
    ]
    run(
        "cargo",
        "build",
        "--release",
        "--locked",
        "-p",
        package,
        *options,
        CARGO_PROFILE_RELEASE_OPT_LEVEL=opt_level,
    )
    return TARGET / "bench" / target / "release"
