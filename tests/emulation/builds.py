"""Builds firmware with `odgen firmware`."""

import functools
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# One folder for all builds, so that each chip's libraries are compiled once.
TARGET = (
    Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve() / "firmware"
)
OWN_CHIP = {
    "ax022311": "stm32f405",
    "ax030201": "stm32g0b1",
    "ax030441": "stm32f405",
    "ax031201": "stm32f207",
    "ax031511": "stm32g0b1",
}
# Every product and variant, by the stem of its generated files, on its own chip and on the RP2040.
# The variants with program download differ in nothing else, and test_update.py builds two of them.
BUILDS = [
    (stem, board)
    for stem in sorted(file.stem for file in (ROOT / "generated").rglob("ax*.eds"))
    if not stem.endswith("-updatable")
    for board in (OWN_CHIP[stem.partition("-")[0]], "rp2040")
]


@dataclass
class Firmware:
    executable: Path
    output: str
    warnings: str

    def bytes_of(self, memory: str) -> int:
        return int(re.search(rf"{memory} (\d+) of", self.output)[1])


def run(*command: object, cwd: Path = ROOT) -> subprocess.CompletedProcess[str]:
    environment = {**os.environ, "CARGO_TARGET_DIR": str(TARGET)}
    arguments = list(map(str, command))
    return subprocess.run(
        arguments, cwd=cwd, env=environment, capture_output=True, text=True, check=False
    )


def odgen(*arguments: object) -> subprocess.CompletedProcess[str]:
    return run(os.environ["ODGEN"], *arguments)


@functools.cache
def build(stem: str, board: str) -> Firmware:
    product, _, variant = stem.partition("-")
    options = [
        "--board",
        board,
        "-o",
        TARGET / "out" / board,
        *(["--variant", variant] if variant else []),
    ]
    done = odgen("firmware", ROOT / f"specs/{product}.yaml", *options)
    assert done.returncode == 0, done.stderr
    return Firmware(Path(done.stdout.splitlines()[-1]), done.stdout, done.stderr)
