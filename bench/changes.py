"""Counts what a changed setting and an EMCY cost AX031201 on a Cortex-M0+, with every block active."""

import struct
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from statistics import median_low

import busy
import elf
from m0 import Cause
from master import Master, Refused
from report import show_profile
from tools import ROOT, entries, for_chip

NODE_ID = 127
# The cycles in which filters, ramps and fault delays come to rest.
WARM_UP = 1000
# The cycles after a write that are watched, and the last of them, by which its work must be done.
WINDOW, TAIL = 64, 9
# Configuring any channel takes more instructions than this.
NOISE = 300
SIZES = {"BOOLEAN": 1, "REAL32": 4} | {
    f"{kind}{bits}": bits // 8
    for kind in ("UNSIGNED", "INTEGER")
    for bits in (8, 16, 32)
}


@dataclass
class Change:
    write: busy.Write
    # The instructions of the write, with all that it adds to the cycles after it.
    cost: int
    # The instructions of each of those cycles.
    cycles: list[int]

    def __str__(self) -> str:
        index, sub, _, value = self.write
        return f"{index:04X}h:{sub:02X} = {value}, {self.cost:,} in all, cycles {self.cycles[:8]}"


def candidates(entry: dict, present: bytes) -> Iterator[int]:
    """Other values for an entry, the nearest first."""
    if entry["type"] == "REAL32":
        (real,) = struct.unpack("<f", present)
        for other in (real / 2, real + 0.5):
            yield int.from_bytes(struct.pack("<f", other), "little")
        return
    value = int.from_bytes(
        present, "little", signed=entry["type"].startswith("INTEGER")
    )
    yield from (value + 1, value - 1)
    for low, high in entry.get("allowed") or []:
        yield from (low, high)
    yield from (value * 2, value // 2, entry.get("low") or 0, entry.get("high") or 0)


class Product:
    """AX031201 with every block active, which each change starts from."""

    def __init__(self) -> None:
        self.master = Master(elf.load(for_chip("bench-chip") / "product"), NODE_ID)
        self.chip, product = self.master.chip, busy.ax031201()
        for write in product.settings:
            self.master.download(*write)
        for number in range(WARM_UP):
            self.cycle(number)
        product.check_results(self.master.read)
        # A change comes at the worst time, which is just before the longest cycle.
        trials = [
            (self.chip.snapshot(), self.cycle(number)) for number in range(WINDOW)
        ]
        self.first = max(range(WINDOW), key=lambda number: trials[number][1])
        self.start = trials[self.first][0]
        self.chip.restore(self.start)
        self.chip.start_profile()
        self.undisturbed = [self.cycle(self.first + number) for number in range(WINDOW)]

    def cycle(self, number: int) -> int:
        """One millisecond. The inputs change every 10, within their spans."""
        if number % 10 == 0:
            inputs = [
                (3000 if pin == 4 else 1400) + (number * 13 + pin * 37) % 600
                for pin in range(1, 11)
            ]
            # The last input is a speed, whose span ends at 55 Hz.
            inputs.append(30 + number // 10 % 20)
            self.chip.set_inputs(inputs)
        return self.chip.round(Cause.CYCLE).instructions

    def follow(self, write: busy.Write) -> Change:
        """Compares the cycles after a write with the same cycles without it."""
        self.chip.restore(self.start)
        cost = self.master.download(*write)
        # The cycles keep their times, so that timers run out in the same ones.
        self.chip.micros = self.start[2]
        cycles, extra = [], []
        for number, usual in enumerate(self.undisturbed):
            cycles.append(self.cycle(self.first + number))
            extra.append(cycles[-1] - usual)
            if number >= 2 and all(abs(more) < NOISE for more in extra[-2:]):
                lasting = 0
                break
        else:
            # The new setting makes every cycle dearer or cheaper for good, which is no cost of the change.
            lasting = median_low(extra[-TAIL:])
        return Change(
            write, cost + sum(max(0, more - lasting) for more in extra), cycles
        )

    def change(self, entry: dict) -> Change | None:
        """Nothing if the other settings leave the entry no other value."""
        index, sub, size = entry["index"], entry["sub"], SIZES[entry["type"]]
        self.chip.restore(self.start)
        _, present = self.master.upload(index, sub)
        for value in candidates(entry, present):
            if (value - int.from_bytes(present, "little")) % (1 << 8 * size):
                try:
                    return self.follow((index, sub, size, value))
                except Refused:
                    continue
        return None

    def explain(self, key: str, change: Change, cycle: int) -> None:
        """Shows what the write and the cycles up to this one execute beyond the usual."""

        def profile(write: busy.Write | None) -> Counter[str]:
            self.chip.restore(self.start)
            self.chip.start_profile()
            if write:
                self.master.download(*write)
            for number in range(cycle + 1):
                self.cycle(self.first + number)
            return self.chip.profile()

        show_profile(key, str(change), lambda: profile(change.write) - profile(None))


def measure() -> dict[str, float]:
    product = Product()
    show_profile("busy cycle", "AX031201", product.chip.profile, WINDOW)
    settings = [
        entry
        for entry in entries(ROOT / "specs/ax031201.yaml")
        if entry["index"] >= 0x2000
        and entry["access"].startswith("rw")
        and entry.get("storage")
    ]
    changes = [change for entry in settings if (change := product.change(entry))]
    changes.sort(key=lambda change: change.cost)
    middle = changes[len(changes) // 2]
    worst = max(changes, key=lambda change: max(change.cycles))
    product.explain("median setting", middle, len(middle.cycles) - 1)
    product.explain("worst cycle", worst, worst.cycles.index(max(worst.cycles)))

    product.chip.restore(product.start)
    product.chip.start_profile()
    emergencies = [product.master.emergency(present) for present in (True, False)]
    show_profile("product emcy", "AX031201", product.chip.profile, len(emergencies))
    return {
        "busy cycle": max(product.undisturbed),
        "settings": len(changes),
        "median setting": middle.cost,
        "dearest setting": changes[-1].cost,
        "worst cycle": max(worst.cycles),
        "product emcy": max(emergencies),
    }
