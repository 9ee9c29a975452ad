"""Projects of `odgen new --board CHIP`, and Renode as two of those chips."""

import shutil
import tomllib
from dataclasses import dataclass
from pathlib import Path

from builds import ROOT, TARGET, odgen, run
from emulators import (
    CYCLES_PER_INSTRUCTION,
    ENDLESS,
    HERE,
    BitTiming,
    Renode,
    field,
    ram_layout,
)

THERMOMETER = ROOT / "specs/thermometer.yaml"


def succeed(*command: object, cwd: Path) -> str:
    done = run(*command, cwd=cwd)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def create(folder: Path, chip: str, spec: Path = THERMOMETER) -> str:
    """Makes a project, and returns odgen's warnings."""
    done = odgen("new", folder, "--spec", spec, "--board", chip, "--sdk", ROOT)
    assert done.returncode == 0, done.stderr
    return done.stderr


def build(project: Path, name: str) -> Path:
    """Builds a project. All share one target folder, so this returns a copy of the ELF."""
    succeed("cargo", "build", "--release", cwd=project)
    config = tomllib.loads((project / ".cargo/config.toml").read_text())
    built = TARGET / config["build"]["target"] / "release/thermometer-firmware"
    return Path(shutil.copy(built, project / f"{name}.elf"))


def lint(project: Path) -> None:
    """Runs clippy within a build, because `cargo clippy` would compile the chip's libraries a second time."""
    clippy = "RUSTC_WORKSPACE_WRAPPER=clippy-driver"
    done = run("env", clippy, "cargo", "build", "--release", cwd=project)
    assert done.returncode == 0, done.stderr
    assert "warning" not in done.stderr, done.stderr


@dataclass
class Model:
    cpu_mhz: int
    flash_kb: int
    watchdog_seconds: int
    # The position and width of the prescaler, the two segments and the jump in the register of the bit timing.
    timing: list[tuple[int, int]]


MODELS = {
    "stm32f042k6": Model(32, 32, 2, [(0, 10), (16, 4), (20, 3), (24, 2)]),
    "stm32h743zi": Model(64, 2048, 8, [(16, 9), (8, 8), (0, 7), (25, 7)]),
}


class AnyChip(Renode):
    def _build(self, board: str, scratch: Path) -> None:
        self.model = MODELS[board]
        (scratch / "blank").write_bytes(b"\xff" * (self.model.flash_kb << 10))
        bridge = "slcan: Odgen.Slcan @ sysbus 0xA0000000 { can: can1 }"
        mips = round(self.model.cpu_mhz / CYCLES_PER_INSTRUCTION)
        for line in [
            "logLevel 3",
            f"include @{scratch}/Models.cs",
            "mach create",
            f"machine LoadPlatformDescription @{HERE}/renode/{board}.repl",
            f"cpu PerformanceInMips {mips}",
            f'machine LoadPlatformDescriptionFromString "{bridge}"',
            f"sysbus LoadBinary @{scratch}/blank 0x08000000",
            f"sysbus LoadELF @{self.elf}",
            "cpu VectorTableOffset 0x08000000",
            'macro reset "cpu VectorTableOffset 0x08000000"',
        ]:
            self.command(line)
        self.addresses = [f"127.0.0.1:{self.number('slcan Port')}"]

    def can_hertz(self) -> float:
        """The controller's clock, as the registers of the RCC make it from the RC oscillator."""
        if self.board == "stm32f042k6":
            config, divider = self.word(0x4002_1004), self.word(0x4002_102C)
            # The system runs on the PLL, and neither bus has a prescaler.
            assert config & 0x7F3 == 2
            return 8e6 / field(divider, 0, 4) * (field(config, 18, 4) + 1)
        source, dividers = self.word(0x5802_4428), self.word(0x5802_4430)
        # FDCAN runs on the output Q of the first PLL, which is switched on.
        assert self.word(0x5802_4450) >> 28 & 3 == 1
        assert self.word(0x5802_442C) >> 17 & 1
        return (
            64e6 / (source >> 4 & 63) * field(dividers, 0, 9) / field(dividers, 16, 7)
        )

    def bit_timing(self) -> BitTiming:
        word = self.number("can1 Timing")
        prescaler, *lengths = (field(word, *place) for place in self.model.timing)
        return BitTiming(self.can_hertz() / prescaler, *lengths)

    def hang(self) -> None:
        """Sends the processor into an endless loop after the variables."""
        spare = ram_layout(self.elf)[0] + 3 & ~3
        self.command("pause")
        self.command(f"sysbus WriteDoubleWord {spare:#x} {ENDLESS:#x}")
        self.command(f"cpu PC {spare:#x}")
        self.start()

    def tear(self, address: int) -> None:
        """Leaves a word of an H7's flash as a loss of power in mid-write can, and resets the chip."""
        self.command("pause")
        self.command(f"torn_words Tear {address:#x}")
        self.reset()

    def stack_use(self) -> int:
        """Looks at the top 4 KB only, because Renode is slow to print half a megabyte."""
        bottom, top = ram_layout(self.elf)
        bottom = max(bottom, top - 4096)
        return len(self.memory(bottom, top - bottom).lstrip(b"\0"))
