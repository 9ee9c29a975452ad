"""Runs a firmware ELF in Renode or rp2040js, with slcan on loopback. `setup` installs both."""

import atexit
import os
import queue
import re
import struct
import subprocess
import tempfile
import threading
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, Self

HERE = Path(__file__).resolve().parent
RENODE = Path(os.environ.get("ODGEN_RENODE", HERE.parents[1] / ".tools/renode"))
# Seconds. Renode compiles our models when it starts.
PATIENCE = 180
RAM_START = 0x2000_0000
# Between the variables and the stack.
SPARE_RAM = RAM_START + 0x1_0000
# Thumb instructions, twice each.
ENDLESS, UNDEFINED = 0xE7FE_E7FE, 0xDE00_DE00
END = "end_of_answer"
# Of each STM32, as the firmware sets them up: the clock of the processor, and that of CAN.
MEGAHERTZ = {"stm32f207": (120, 30), "stm32f405": (168, 42), "stm32g0b1": (64, 64)}
# Renode runs one instruction in a step. A chip waits for flash and for branches.
CYCLES_PER_INSTRUCTION = 1.5


@dataclass
class BitTiming:
    """What a controller has been set to. The segments and the jump are in quanta."""

    quanta_a_second: float
    before_sample: int
    after_sample: int
    jump_width: int
    samples: int = 1

    @property
    def quanta(self) -> int:
        return 1 + self.before_sample + self.after_sample


def field(word: int, shift: int, bits: int) -> int:
    """A length in a register, which holds it less one."""
    return (word >> shift & (1 << bits) - 1) + 1


def models() -> str:
    """Our models as one source, because Renode takes seconds to compile each."""
    files = sorted((HERE / "renode").glob("*.cs"))
    lines = [line for file in files for line in file.read_text().splitlines()]
    imports = {line for line in lines if line.startswith("using ")}
    return "\n".join([*sorted(imports), *(x for x in lines if x not in imports)])


def ram_layout(elf: Path) -> tuple[int, int]:
    """Where the variables end, and where the stack starts."""
    data = elf.read_bytes()
    first, count = (
        struct.unpack_from("<I", data, 28)[0],
        struct.unpack_from("<H", data, 44)[0],
    )
    segments = [struct.unpack_from("<6I", data, first + 32 * n) for n in range(count)]
    end = max(address + size for _, _, address, _, _, size in segments)
    vectors = next(
        offset
        for _, offset, address, *_ in segments
        if address in (0x0800_0000, 0x1000_0100)
    )
    return end, struct.unpack_from("<I", data, vectors)[0]


class Emulator:
    """A process that answers lines with lines."""

    def __init__(self, elf: Path, command: list[object], **environment: str) -> None:
        self.elf = elf
        self.process = subprocess.Popen(
            list(map(str, command)),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            env={**os.environ, **environment},
        )
        self.lines: queue.Queue[str | None] = queue.Queue()
        threading.Thread(target=self._collect, daemon=True).start()

    def _collect(self) -> None:
        for line in self.process.stdout:
            self.lines.put(line.strip())
        self.lines.put(None)

    def _write(self, line: str) -> None:
        print(line, file=self.process.stdin, flush=True)

    def _read(self) -> str:
        line = self.lines.get(timeout=PATIENCE)
        if line is None:
            raise RuntimeError("the emulator has ended")
        return line

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()


class Renode(Emulator):
    """An STM32, paused before its first instruction. Pins are named like `PA3`.

    Renode takes seconds to start and to compile our models, so a process serves one chip after another. Each chip
    is a new machine in an empty emulation.
    """

    # The processes that have no chip, each with its lines and its folder.
    idle: ClassVar[list[tuple]] = []

    def __init__(self, elf: Path, board: str) -> None:
        if Renode.idle:
            self.elf = elf
            self.process, self.lines, self.scratch = Renode.idle.pop()
        else:
            self.scratch = tempfile.TemporaryDirectory()
            config = Path(self.scratch.name) / "config"
            # Renode writes its whole history anew after each command, and would keep it in the user's home.
            config.write_text(f"[general]\nhistory-path = {config.parent}/history\n")
            options = ["--disable-gui", "--console", "--plain", "--config"]
            super().__init__(
                elf,
                [RENODE / "bin/renode", *options, config],
                DOTNET_ROOT=str(RENODE / "lib/dotnet"),
                CONDA_PREFIX=str(RENODE),
            )
        scratch = Path(self.scratch.name)
        self.board, self.is_g0 = board, board == "stm32g0b1"
        # Renode's memory starts as zeros, and erased flash is all ones.
        (scratch / "blank").write_bytes(b"\xff" * (512 << 10))
        (scratch / "Models.cs").write_text(models())
        try:
            self._build(board, scratch)
        except BaseException:
            super().__exit__()
            raise

    def __exit__(self, *_: object) -> None:
        # An answer that never came would be taken for that of the next chip's first command.
        if self.owes_answer:
            super().__exit__()
            return
        try:
            self.command("Clear")
        except BaseException:
            super().__exit__()
            raise
        Renode.idle.append((self.process, self.lines, self.scratch))

    def _build(self, board: str, scratch: Path) -> None:
        self.command("logLevel 3")
        self.command(f"include @{scratch}/Models.cs")
        self.command("mach create")
        self.command(f"machine LoadPlatformDescription @{HERE}/renode/{board}.repl")
        mips = round(MEGAHERTZ[board][0] / CYCLES_PER_INSTRUCTION)
        self.command(f"cpu PerformanceInMips {mips}")
        if self.is_g0:
            self.set_flash(512, banks=2)
        self.addresses = []
        for n in [1] if self.is_g0 else [1, 2]:
            bridge = f"slcan{n}: Odgen.Slcan @ sysbus {0xA000_0000 + n * 0x400:#x} {{ can: can{n} }}"
            self.command(f'machine LoadPlatformDescriptionFromString "{bridge}"')
            self.addresses.append(f"127.0.0.1:{self.number(f'slcan{n} Port')}")
        self.command(f"sysbus LoadBinary @{scratch}/blank 0x08000000")
        self.command(f"sysbus LoadELF @{self.elf}")
        self.command("cpu VectorTableOffset 0x08000000")
        self.command('macro reset "cpu VectorTableOffset 0x08000000"')

    def command(self, line: str) -> str:
        """Runs a command of Renode's monitor, and returns what it prints."""
        self.owes_answer = True
        self._write(line)
        # The monitor's prompt ends no line, so its complaint about an unknown word marks the end.
        self._write(END)
        lines = iter(self._read, f"No such command or device: {END}")
        answer = "\n".join(text for text in lines if not text.endswith((line, END)))
        self.owes_answer = False
        if re.search(
            r"There was an error|No such command|Could not (?!find .\.renode-root)|Errors during",
            answer,
        ):
            raise RuntimeError(f"{line}: {answer}")
        return answer

    def number(self, line: str) -> int:
        return int(
            re.findall(r"^0x[0-9A-Fa-f]+$", self.command(line), re.MULTILINE)[-1], 16
        )

    def start(self) -> None:
        self.command("start")

    def reset(self) -> None:
        self.command("pause")
        self.command("machine Reset")
        self.start()

    def word(self, address: int) -> int:
        return self.number(f"sysbus ReadDoubleWord {address:#x}")

    def memory(self, address: int, length: int) -> bytes:
        printed = self.command(f"sysbus ReadBytes {address:#x} {length}")
        return bytes.fromhex("".join(re.findall(r"0x([0-9A-F]{2})\b", printed)))

    def set_flash(self, kilobytes: int, banks: int) -> None:
        """Makes the G0B1 one of its variants."""
        self.command(f"sysbus WriteDoubleWord 0x1FFF75E0 {kilobytes}")
        self.command(f"flash_controller Bank {kilobytes << 9 if banks == 2 else 0}")

    def erases(self) -> int:
        return self.number("flash_controller Erases")

    def bit_timing(self) -> BitTiming:
        word, hertz = self.number("can1 Timing"), MEGAHERTZ[self.board][1] * 1e6
        fields = (
            [(16, 9), (8, 8), (0, 7), (25, 7)]
            if self.is_g0
            else [(0, 10), (16, 4), (20, 3), (24, 2)]
        )
        prescaler, *lengths = (field(word, *place) for place in fields)
        return BitTiming(hertz / prescaler, *lengths)

    def set_millivolts(self, channel: int, millivolts: int) -> None:
        self.command(f"adc SetMillivolts {channel} {millivolts}")

    def play_wave(self, pin: str) -> None:
        self.command(f"wave Play {pin.removeprefix('PA')}")

    def is_high(self, pin: str) -> bool:
        """Whether a pin is an output at a high level."""
        port = (0x5000_0000 if self.is_g0 else 0x4002_0000) + 0x400 * (
            ord(pin[1]) - ord("A")
        )
        line = int(pin[2:])
        return (
            self.word(port) >> 2 * line & 3 == 1
            and self.word(port + 0x14) >> line & 1 == 1
        )

    def jump(self, hang: bool) -> None:
        """Sends the processor into an endless loop, or to an undefined instruction."""
        self.command("pause")
        self.command(
            f"sysbus WriteDoubleWord {SPARE_RAM:#x} {ENDLESS if hang else UNDEFINED:#x}"
        )
        self.command(f"cpu PC {SPARE_RAM:#x}")
        self.start()

    def prepare_bootloader(self) -> None:
        """Puts a vector table and an endless loop where the ROM is."""
        for offset, value in enumerate([RAM_START + 0x1000, 0x1FFF_0009, ENDLESS]):
            self.command(
                f"sysbus WriteDoubleWord {0x1FFF_0000 + 4 * offset:#x} {value:#x}"
            )

    def in_bootloader(self) -> bool:
        self.command("pause")
        counter = self.number("cpu PC")
        self.start()
        return counter >> 16 == 0x1FFF

    def stack_use(self) -> int:
        bottom, top = ram_layout(self.elf)
        return len(self.memory(bottom, top - bottom).lstrip(b"\0"))


@atexit.register
def _end_idle_renodes() -> None:
    for process, _, scratch in Renode.idle:
        process.kill()
        process.wait()
        scratch.cleanup()


class Rp2040(Emulator):
    """An RP2040 with an MCP2515. Pins are named like `GP2`."""

    def __init__(self, elf: Path) -> None:
        super().__init__(elf, ["node", HERE / "rp2040/run.js", elf])
        self.addresses = [f"127.0.0.1:{int(self._read())}"]

    def number(self, line: str) -> int:
        self._write(line)
        return int(self._read())

    def start(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.number("reset")

    def word(self, address: int) -> int:
        return self.number(f"word {address}")

    def erases(self) -> int:
        return self.number("erases")

    def bit_timing(self) -> BitTiming:
        """With the crystal of the default pin map, which has 16 MHz."""
        word = self.number("timing")
        # Unless BTLMODE is set, the second phase is as long as the first.
        after_sample = field(word, 0 if word >> 15 & 1 else 11, 3)
        return BitTiming(
            8e6 / field(word, 16, 6),
            before_sample=field(word, 8, 3) + field(word, 11, 3),
            after_sample=after_sample,
            jump_width=field(word, 22, 2),
            samples=3 if word >> 14 & 1 else 1,
        )

    def set_millivolts(self, channel: int, millivolts: int) -> None:
        self.number(f"millivolts {channel} {millivolts}")

    def play_wave(self, pin: str) -> None:
        self.number(f"wave {pin.removeprefix('GP')}")

    def is_high(self, pin: str) -> bool:
        return self.number(f"level {pin.removeprefix('GP')}") == 1

    def jump(self, hang: bool) -> None:
        """Sends the processor into an endless loop, or to its fault handler."""
        self.number(f"run {SPARE_RAM} {ENDLESS}" if hang else "fault")

    def prepare_bootloader(self) -> None:
        """The ROM's stand-in has one."""

    def in_bootloader(self) -> bool:
        return self.number("bootloader") == 1

    def stack_use(self) -> int:
        return self.number("stack {} {}".format(*ram_layout(self.elf)))


def emulate(elf: Path, board: str) -> Renode | Rp2040:
    return Rp2040(elf) if board == "rp2040" else Renode(elf, board)
