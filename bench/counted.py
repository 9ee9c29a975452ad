"""Counts the instructions of single operations on the baseline dictionary.

Each operation returns the counts of its rounds, and the figure is the highest.
"""

import struct
from collections.abc import Callable

import elf
from m0 import Cause
from master import DISABLED, Master
from report import show_profile
from tools import HERE, entries, for_chip

NODE_ID = 5
TARGET, MEASURED, SPARE, LIMITED = range(0x2000, 0x2004)
SENSOR, SPAN_START, SPAN_END, CHOICE, STREAM = 0x2011, 0x2012, 0x2013, 0x2015, 0x2020
# Index, sub-index and default of all entries of the arrays and records, in a scattered order.
ENTRIES = [
    (base + n // 8, n % 8 + 1, first + n)
    for n in (turn * 379 % 592 for turn in range(592))
    for base, first in [(0x2100, 1_000_009), (0x3000, 2_000_009)]
]
ROUNDS = range(10, 30)


def idle(master: Master) -> list[int]:
    rounds = [master.chip.round(Cause.TICK) for _ in ROUNDS]
    assert not any(done.sent for done in rounds)
    return [done.instructions for done in rounds]


def uploads(master: Master, defaults: list[tuple[int, int, int]]) -> list[int]:
    results = [master.upload(index, sub) for index, sub, _ in defaults]
    assert [value for _, value in results] == [
        struct.pack("<I", value) for *_, value in defaults
    ]
    return [instructions for instructions, _ in results]


def upload(master: Master) -> list[int]:
    return uploads(master, ENTRIES)


def identity_upload(master: Master) -> list[int]:
    return uploads(
        master, [(0x1018, 1, 1), (0x1018, 2, 1), (0x1018, 3, 0), (0x1018, 4, 0)]
    )


def download(master: Master) -> list[int]:
    counts = [
        master.download(index, sub, 4, value + 1) for index, sub, value in ENTRIES
    ]
    index, sub, value = ENTRIES[-1]
    assert master.read(index, sub) == value + 1
    return counts


def limited_download(master: Master) -> list[int]:
    return [master.download(LIMITED, value % 4 + 1, 2, value) for value in ROUNDS]


def heartbeat_download(master: Master) -> list[int]:
    return [master.download(0x1017, 0, 2, 1000 + value) for value in ROUNDS]


def rpdos(master: Master, can_id: int, index: int) -> list[int]:
    master.settle()
    master.chip.start_profile()
    rounds = [
        master.send((can_id + NODE_ID, struct.pack("<4H", *[value] * 4)))
        for value in ROUNDS
    ]
    assert not any(done.sent for done in rounds)
    assert master.read(index, 4) == ROUNDS[-1]
    return [done.instructions for done in rounds]


def rpdo(master: Master) -> list[int]:
    return rpdos(master, 0x200, TARGET)


def limited_rpdo(master: Master) -> list[int]:
    master.map_pdo(0x1401, 0x300, LIMITED, range(1, 5))
    return rpdos(master, 0x300, LIMITED)


def enable_tpdos(master: Master) -> list[int]:
    """All four become event-driven, with four values each."""
    return [
        master.map_pdo(
            0x1800 + n, 0x180 + 0x100 * n, MEASURED, range(4 * n + 1, 4 * n + 5)
        )
        for n in range(4)
    ]


def rpdo_beside_tpdos(master: Master) -> list[int]:
    enable_tpdos(master)
    return rpdo(master)


def unmapped_change(master: Master) -> list[int]:
    enable_tpdos(master)
    master.settle()
    master.chip.start_profile()
    rounds = [master.chip.round(Cause.VALUE, value) for value in ROUNDS]
    assert not any(done.sent for done in rounds)
    assert master.read(SPARE, 0) == ROUNDS[-1]
    return [done.instructions for done in rounds]


def rule(master: Master) -> list[int]:
    counts = [master.download(SENSOR, 0, 1, sensor) for sensor in [2, 1, 2]]
    assert master.read(SPAN_END, 0) == 20_000
    return counts


def guarded_download(master: Master) -> list[int]:
    return [master.download(SPAN_START, 0, 2, value) for value in ROUNDS]


def listed_download(master: Master) -> list[int]:
    return [master.download(CHOICE, 0, 1, value) for value in (3, 5, 6, 9, 1)]


def cob_id_download(master: Master) -> list[int]:
    """A TPDO with four entries is switched off and on."""
    enable_tpdos(master)
    master.chip.start_profile()
    return [
        master.download(0x1803, 1, 4, 0x480 + NODE_ID | off) for off in (DISABLED, 0)
    ]


def any_upload(master: Master) -> list[int]:
    """Every number among the communication objects, but for the error history, which is empty."""
    return [
        master.upload(entry["index"], entry["sub"])[0]
        for entry in entries(HERE / "dictionary.yaml")
        if entry["index"] < 0x2000
        and entry["type"] != "VISIBLE_STRING"
        and entry["index"] != 0x1003
    ]


def block_byte(master: Master) -> list[int]:
    data = bytes(range(256)) * 16
    return [round(master.download_block(STREAM, 0, data) / len(data))]


def emergency(master: Master) -> list[int]:
    enable_tpdos(master)
    master.settle()
    master.chip.start_profile()
    return [master.emergency(present) for present in [True, False] * 10]


def save(master: Master) -> list[int]:
    """The first save finds blank flash, and the second appends. What the flash itself does is left out."""
    counts = []
    for value in (1, 2):
        master.download(*ENTRIES[0][:2], 4, value)
        master.chip.start_profile()
        master.download(0x1010, 1, 4, int.from_bytes(b"save", "little"))
        spent = master.chip.profile().items()
        counts.append(sum(count for name, count in spent if not elf.DRIVER.match(name)))
    return counts


Operation = Callable[[Master], list[int]]
SHARED: dict[str, Operation] = {
    "idle": idle,
    "upload": upload,
    "identity upload": identity_upload,
    "download": download,
    "rpdo": rpdo,
}
# These run in the node with limits and storage, and in the one with everything.
COMMON: dict[str, Operation] = SHARED | {
    "limited download": limited_download,
    "heartbeat download": heartbeat_download,
    "limited rpdo": limited_rpdo,
    "rpdo beside tpdos": rpdo_beside_tpdos,
    "unmapped change": unmapped_change,
    "any upload": any_upload,
    "cob-id download": cob_id_download,
    "emcy": emergency,
    "remap": enable_tpdos,
    "save": save,
}
FULL: dict[str, Operation] = COMMON | {
    "guarded download": guarded_download,
    "listed download": listed_download,
    "rule": rule,
    "block byte": block_byte,
}


def count(package: str, name: str, operations: dict[str, Operation]) -> dict[str, int]:
    program, figures = elf.load(for_chip(package) / name), {}
    trial = Master(program, NODE_ID)
    trial.chip.check_counter(lambda: identity_upload(trial) + rpdo(trial))
    for key, operation in operations.items():
        master = Master(program, NODE_ID)
        counts = operation(master)
        figures[key] = max(counts)
        show_profile(
            key,
            f"{name}, {min(counts):,} to {max(counts):,}",
            master.chip.profile,
            len(counts),
        )
    return figures


def ours() -> dict[str, float]:
    stored, full = (
        count("bench-chip", "stored", COMMON),
        count("bench-chip", "full", FULL),
    )
    return {key: max(figure, stored.get(key, 0)) for key, figure in full.items()}


def zencan() -> dict[str, float]:
    return count("bench-zencan", "bench-zencan", SHARED)
