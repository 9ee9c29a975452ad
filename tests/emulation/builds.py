"""Builds firmware with `odgen firmware`. Run as a script, it prints the table of docs/firmware.md."""

import functools
import os
import re
import subprocess
import sys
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
BUILDS = [
    (stem, board)
    for stem in sorted(file.stem for file in (ROOT / "generated").rglob("ax*.eds"))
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


def print_table() -> None:
    """The stack is measured over a start, a save and a reset."""
    sys.path.insert(0, str(ROOT / "tests/python"))
    from emulators import emulate
    from node import connect

    print("| Product | Board | Flash | RAM | Stack |\n|---|---|--:|--:|--:|")
    for stem, board in BUILDS:
        firmware = build(stem, board)
        with (
            emulate(firmware.executable, board) as chip,
            connect(chip.addresses[0]) as master,
        ):
            chip.start()
            master.expect(0x77F, b"\0", seconds=60)
            node = master.remote(127, firmware.executable.with_suffix(".eds"))
            node.nmt.state = "OPERATIONAL"
            node.store()
            node.nmt.state = "RESET"
            master.expect(0x77F, b"\0", seconds=60)
            sizes = [
                firmware.bytes_of("flash"),
                firmware.bytes_of("RAM"),
                chip.stack_use(),
            ]
        print(
            f"| {stem} | {board} | " + " | ".join(f"{size:,}" for size in sizes) + " |",
            flush=True,
        )


if __name__ == "__main__":
    print_table()
