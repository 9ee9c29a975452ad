"""Measures the flash, the RAM and the deepest stack of every product on every board that it is built for."""

from contextlib import suppress
from dataclasses import dataclass

import busy
import canopen
from builds import BUILDS, build
from emulators import emulate
from node import connect
from tools import ROOT, entries

NODE_ID = 127
# Seconds of real time. An emulated chip can be a hundred times slower than a real one.
PATIENCE = 120
BUSY = {
    product.name: product.settings for product in (busy.ax031201(), busy.ax031511())
}


@dataclass
class Usage:
    stem: str
    board: str
    flash: int
    ram: int
    stack: int


def change_choices(sdo: canopen.sdo.SdoClient, product: str) -> None:
    """Sets one entry of each object with a list of allowed values to the last and the first. This fires the rules."""
    choices = {
        entry["index"]: entry
        for entry in entries(ROOT / f"specs/{product}.yaml")
        if entry.get("allowed") and entry.get("storage") and entry["index"] >= 0x2000
    }
    for index, entry in choices.items():
        # A variant may lack the entry, and other settings may forbid the value.
        with suppress(canopen.SdoAbortedError):
            size = len(sdo.upload(index, entry["sub"]))
            for value in (entry["allowed"][-1][1], entry["allowed"][0][0]):
                sdo.download(index, entry["sub"], value.to_bytes(size, "little"))


def measure_one(stem: str, board: str) -> Usage:
    """The emulators start with zeros in RAM, so the stack has been as deep as the lowest byte that is not zero."""
    firmware = build(stem, board)
    with (
        emulate(firmware.executable, board) as chip,
        connect(chip.addresses[0]) as master,
    ):
        chip.start()
        master.expect(0x700 + NODE_ID, b"\0", seconds=PATIENCE)
        node = master.remote(NODE_ID, firmware.executable.with_suffix(".eds"))
        node.sdo.RESPONSE_TIMEOUT = PATIENCE
        node.nmt.state = "OPERATIONAL"
        for index, sub, size, value in BUSY.get(stem, []):
            node.sdo.download(index, sub, value.to_bytes(size, "little"))
        node.store()
        change_choices(node.sdo, stem.partition("-")[0])
        node.store()
        master.forget_frames()
        node.nmt.state = "RESET"
        master.expect(0x700 + NODE_ID, b"\0", seconds=PATIENCE)
        node.sdo.upload(0x1000, 0)
        return Usage(
            stem,
            board,
            firmware.bytes_of("flash"),
            firmware.bytes_of("RAM"),
            chip.stack_use(),
        )


def measure() -> list[Usage]:
    return [measure_one(*pair) for pair in [("thermometer", "stm32g0b1"), *BUILDS]]


def render(usages: list[Usage]) -> str:
    """The table of docs/firmware.md."""
    rows = (
        f"| {use.stem} | {use.board} | {use.flash:,} | {use.ram:,} | {use.stack:,} |\n"
        for use in usages
    )
    return (
        "| Product | Board | Flash | RAM | Stack |\n|---|---|--:|--:|--:|\n"
        + "".join(rows)
    )
