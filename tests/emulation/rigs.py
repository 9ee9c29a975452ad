"""A product's firmware in an emulator, started and connected to a master."""

import time
from contextlib import contextmanager
from dataclasses import dataclass

import pytest
from builds import build
from emulators import emulate
from master import PATIENCE, connect

CURRENT, FREQUENCY, DUTY, COUNTER = 50, 60, 10000, 10000

# Requests to save all settings, and to read the device type.
SAVE, READ = b"\x23\x10\x10\x01save", b"\x40\x00\x10\x00\0\0\0\0"


@dataclass
class Case:
    product: str
    board: str
    # An input, and its channel of the ADC.
    input: int
    channel: int
    # A sensor type, and an object that the change to it updates.
    sensor: int = CURRENT
    updated: int = 0x7122


CASES = {
    "stm32f207": Case("ax031201", "stm32f207", input=3, channel=3),
    "stm32f405": Case("ax030441", "stm32f405", input=1, channel=0, updated=0x2100),
    "stm32g0b1": Case("ax031511", "stm32g0b1", input=1, channel=0, sensor=COUNTER),
    "stm32g0b1-analog": Case("ax030201", "stm32g0b1", input=1, channel=0),
    "rp2040": Case("ax031201", "rp2040", input=3, channel=2),
}


def on(*boards):
    return pytest.mark.parametrize("rig", boards, indirect=True)


class Rig:
    def __init__(self, case, chip, master, eds):
        self.case, self.chip, self.master, self.eds = case, chip, master, eds
        chip.start()
        self.node = self.booted(127)

    def expect(self, can_id, start=b""):
        return self.master.expect(can_id, start)

    def booted(self, node_id):
        self.expect(0x700 + node_id, b"\0")
        return self.master.remote(node_id, self.eds)

    def remap(self, pdo, can_id, index, sub):
        # Step by step, because `save` would also write the read-only transmission type.
        pdo.com_record[1].raw = 0xC000_0000 | can_id
        pdo.map_array[0].raw = 0
        pdo.map_array[1].raw = (
            index << 16 | sub << 8 | len(self.node.sdo[index][sub].od)
        )
        pdo.map_array[0].raw = 1
        pdo.com_record[1].raw = 0x4000_0000 | can_id

    def start(self):
        self.node.nmt.state = "OPERATIONAL"

    def read_for(self, seconds):
        """Keeps the node answering for so much emulated time."""
        self.master.hurry(127, [READ])
        end = self.master.times[0x5FF] + seconds
        while self.master.times[0x5FF] < end:
            self.master.hurry(127, [READ] * 10)

    def save_round_the_flash(self):
        """Saves until both banks have been erased. The saves come in pairs, and reads go on during the erasing."""
        banks = 0
        for _ in range(100):
            first = seen = self.chip.erases()
            answers = self.master.hurry(127, [SAVE, SAVE])
            assert answers[0][0] == answers[1][0] == 0x60
            self.read_for(0.08)
            while seen != (seen := self.chip.erases()):
                self.read_for(0.1)
            banks += seen != first
            if banks == 2:
                return
        raise AssertionError("the saves have not gone round the flash")


@contextmanager
def running(case, prepare=lambda chip: None):
    """`prepare` gets the chip before it starts."""
    elf = build(case.product, case.board).executable
    with emulate(elf, case.board) as chip, connect(chip.addresses[0]) as master:
        prepare(chip)
        yield Rig(case, chip, master, elf.with_suffix(".eds"))


def eventually(observe, expected):
    deadline = time.monotonic() + PATIENCE
    while (seen := observe()) != expected:
        assert time.monotonic() < deadline, seen
        time.sleep(0.05)
