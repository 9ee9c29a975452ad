"""Counts the instructions of whole firmware in Renode: interrupts, drivers, the node and the blocks."""

import struct
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from statistics import median

import busy
from builds import build
from busy import Product, Write
from emulators import Renode

HERE = Path(__file__).resolve().parent
NODE = 127
START = "000#0100"
# The bits of a frame with 8 bytes and with none, without stuff bits and with the shortest gap.
LONG, SHORT = 111, 47
# Now and then the emulated chip oversleeps, and makes up for those cycles in the next period.
TURNS = range(3)
FAULT_DELAY, ALARM, HEARTBEAT = (0x2112, 1), (0x2001, 0), (0x1017, 0)


def sdo(base: int, command: int, index: int, sub: int, value: int = 0) -> str:
    return (
        f"{base + NODE:03X}#"
        + struct.pack("<BHBI", command, index, sub, value).hex().upper()
    )


def download(write: Write) -> str:
    index, sub, size, value = write
    return sdo(0x600, 0x33 - 4 * size, index, sub, value)


def rpdo(value: int) -> str:
    return f"{0x200 + NODE:03X}#" + struct.pack("<4H", *range(value, value + 4)).hex()


class Chip(Renode):
    """A product's firmware on a bus that runs in virtual time, so that every count is repeatable."""

    def __init__(self, name: str, board: str) -> None:
        super().__init__(build(name, board).executable, board)
        self.file = Path(self.scratch.name) / "frames"
        self.command(f"include @{HERE}/Player.cs")
        self.command(
            'machine LoadPlatformDescriptionFromString "player: Odgen.Player @ sysbus 0xA0002000 { can: can1 }"'
        )
        self.run(200)
        self.feed(0)

    def run(self, millis: float) -> int:
        """The instructions in so much time."""
        before = self.number("cpu ExecutedInstructions")
        self.command(f'emulation RunFor "{millis / 1000:.6f}"')
        return self.number("cpu ExecutedInstructions") - before

    def play(
        self, frames: list[str], hertz: int, rest: int = 40
    ) -> tuple[list[str], int]:
        """The SDO replies to some frames, and the instructions until `rest` ms after the last."""
        self.file.write_text("".join(frame + "\n" for frame in frames))
        self.command(f'player Play "{self.file}" {hertz}')
        instructions = self.run(len(frames) * 1000 / hertz + rest)
        self.command(f'player TakeSent "{self.file}"')
        return [
            frame
            for frame in self.file.read_text().split()
            if frame.startswith(f"{0x580 + NODE:03X}")
        ], instructions

    def write(self, writes: list[Write]) -> None:
        requests = list(map(download, writes))
        replies, _ = self.play(requests, 200)
        confirmations = [sdo(0x580, 0x60, index, sub) for index, sub, *_ in writes]
        assert replies == confirmations, [
            reply for reply in replies if reply not in confirmations
        ] or "no reply"

    def read(self, index: int, sub: int) -> int:
        (reply,), _ = self.play([sdo(0x600, 0x40, index, sub)], 1000)
        assert reply[4] == "4", reply
        return int.from_bytes(bytes.fromhex(reply[12:]), "little")

    def feed(self, step: int) -> None:
        """Gives every analog input a new voltage within its span."""
        for channel in [0, 1, 3, 4, 5, 6, 9, 10, 13, 14, 15, 37, 38]:
            self.set_millivolts(
                channel,
                (900 if channel == 4 else 400) + (step * 37 + channel * 11) % 200,
            )

    def cycle(self) -> int:
        """The mean instructions in a millisecond, over 200, while the inputs and RPDO1 change every 10."""

        def step(number: int) -> int:
            self.feed(number)
            return self.play([rpdo(200 + number * 37)], 1000, rest=9)[1]

        # Cycles that were missed before are made up for in this time.
        self.run(400)
        return round(median(sum(map(step, range(20))) for _ in TURNS) / 200)

    def lost_frames(
        self,
        write: Callable[[int], str],
        entry: tuple[int, int],
        setting: tuple[int, int],
    ) -> int:
        """Fills a bus of 1 Mbit/s for two seconds with frames that write a 16-bit entry, and requests that read it back.

        In the second half, empty frames for other nodes come in between. Each half starts with a change
        to a setting, so the node acts on that while the other frames come.
        """
        lost = 0
        for foreign in (0, 8):
            hertz = (2 + foreign) * 1_000_000 // (2 * LONG + foreign * SHORT)
            frames = [download((*setting, 2, 500 + foreign))]
            expected = Counter([sdo(0x580, 0x60, *setting)])
            for turn in range(hertz // (2 + foreign)):
                value = 1 + turn % 1000
                frames += [write(value), sdo(0x600, 0x40, *entry), *["123#"] * foreign]
                expected[sdo(0x580, 0x4B, *entry, value)] += 1
            replies, _ = self.play(frames, hertz)
            lost += (expected - Counter(replies)).total()
        return lost


def measure_product(product: Product) -> dict[str, int]:
    with Chip(product.name, product.board) as chip:
        chip.play([START], 1000)
        figures = {"factory cycle": chip.cycle()}
        chip.write(product.settings)
        figures["busy cycle"] = chip.cycle()
        product.check_results(chip.read)
        figures["lost frames"] = chip.lost_frames(rpdo, product.received, FAULT_DELAY)
    return {f"{product.name} {name}": value for name, value in figures.items()}


def measure_thermometer() -> dict[str, int]:
    """It has the shortest receive queue, and no RPDO."""
    with Chip("thermometer", "stm32g0b1") as chip:
        chip.play([START], 1000)
        lost = chip.lost_frames(
            lambda value: download((*ALARM, 2, value)), ALARM, HEARTBEAT
        )
    return {"thermometer lost frames": lost}


def measure() -> dict[str, int]:
    return (
        measure_product(busy.ax031201())
        | measure_product(busy.ax031511())
        | measure_thermometer()
    )
