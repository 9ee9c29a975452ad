"""Runs a program of this folder on Unicorn's Cortex-M0, and counts its instructions exactly.

A Cortex-M0+ has the same instructions. The program sleeps between rounds; `driver/src/lib.rs` is its side.
"""

import ctypes
import enum
import functools
import struct
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import unicorn
from elf import Program
from tools import for_host
from unicorn import arm_const as arm
from unicorn.unicorn_py3.unicorn import uclib

# As in `driver/memory.x`.
FLASH, FLASH_SIZE = 0x0800_0000, 512 << 10
RAM, RAM_SIZE = 0x2000_0000, 128 << 10
# Offsets in the driver's registers.
SENT, OUTBOX, MILLIVOLTS = 12, 32, 32 + 32 * 16
MAILBOX = struct.Struct("<II8s")

# An identifier and the data.
Frame = tuple[int, bytes]


class Cause(enum.IntEnum):
    TICK = 0
    FRAME = 1
    VALUE = 2
    FAULT = 3
    CYCLE = 4


@dataclass
class Round:
    instructions: int
    sent: list[Frame]


Halfwords = ctypes.c_uint32 * (FLASH_SIZE // 2)


class Tally(ctypes.Structure):
    """The `Counter` of `counter/src/lib.rs`."""

    _fields_ = [("total", ctypes.c_uint64), ("before", Halfwords), ("spent", Halfwords)]


@functools.cache
def instructions_before(program: Program) -> Halfwords:
    """For each halfword of the flash, the number of instructions that start before it."""
    table, count = Halfwords(), 0
    for address, data in sorted(program.segments.items()):
        first, skip = (address - FLASH) // 2, False
        for at in range(len(data) // 2):
            table[first + at] = count
            if address + 2 * at in program.code_starts:
                skip = False
            if not skip:
                count += 1
                # ARMv6-M A5.1: these first bytes start an instruction of 32 bits.
                skip = data[2 * at + 1] >= 0xE8
            else:
                skip = False
        table[first + len(data) // 2] = count
    return table


class M0:
    """A program that has run up to its first sleep."""

    def __init__(self, program: Program) -> None:
        self.program, self.micros = program, 0
        self.registers = program.address("bench_driver::REGISTERS")
        self.core = unicorn.Uc(
            unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS
        )
        self.core.ctl_set_cpu_model(arm.UC_CPU_ARM_CORTEX_M0)
        self.core.mem_map(
            FLASH, FLASH_SIZE, unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC
        )
        self.core.mem_map(RAM, RAM_SIZE, unicorn.UC_PROT_READ | unicorn.UC_PROT_WRITE)
        for address, data in program.segments.items():
            self.core.mem_write(address, data)
        self.tally = Tally(before=instructions_before(program))
        self._hook_blocks()
        stack, entry = struct.unpack("<II", self.core.mem_read(FLASH, 8))
        self.core.reg_write(arm.UC_ARM_REG_SP, stack)
        self.core.reg_write(arm.UC_ARM_REG_PC, entry)
        self._run()

    def _hook_blocks(self) -> None:
        """Unicorn's Python class takes only Python functions, so this goes through its C interface."""
        counter = ctypes.CDLL(
            next(for_host("bench-counter").glob("libbench_counter.[sd][oy]*"))
        )
        everywhere = ctypes.c_uint64(1), ctypes.c_uint64(0)
        status = uclib.uc_hook_add(
            self.core._uch,
            ctypes.byref(ctypes.c_size_t()),
            unicorn.UC_HOOK_BLOCK,
            counter.on_block,
            ctypes.byref(self.tally),
            *everywhere,
        )
        if status != unicorn.UC_ERR_OK:
            raise unicorn.UcError(status)

    def _run(self) -> int:
        """Runs up to the next sleep. A panic is an undefined instruction, for which Unicorn raises an error."""
        before = self.tally.total
        self.core.emu_start(self.core.reg_read(arm.UC_ARM_REG_PC) | 1, 0)
        return self.tally.total - before

    def round(
        self,
        cause: Cause,
        argument: int = 0,
        frame: Frame = (0, b""),
        micros: int = 1000,
    ) -> Round:
        """Wakes the program so many microseconds later."""
        self.micros += micros
        identifier, data = frame
        head = struct.pack("<4I", cause, self.micros % (1 << 32), argument, 0)
        self.core.mem_write(
            self.registers, head + MAILBOX.pack(identifier, len(data), data)
        )
        instructions = self._run()
        (count,) = struct.unpack("<I", self.core.mem_read(self.registers + SENT, 4))
        outbox = self.core.mem_read(self.registers + OUTBOX, count * MAILBOX.size)
        sent = [
            (identifier, data[:length])
            for identifier, length, data in MAILBOX.iter_unpack(outbox)
        ]
        return Round(instructions, sent)

    def set_inputs(self, millivolts: list[int]) -> None:
        """Gives pin 1 and those after it a voltage."""
        self.core.mem_write(
            self.registers + MILLIVOLTS + 4,
            struct.pack(f"<{len(millivolts)}I", *millivolts),
        )

    def snapshot(self) -> tuple[object, bytes, int]:
        return (
            self.core.context_save(),
            bytes(self.core.mem_read(RAM, RAM_SIZE)),
            self.micros,
        )

    def restore(self, snapshot: tuple[object, bytes, int]) -> None:
        context, ram, self.micros = snapshot
        self.core.context_restore(context)
        self.core.mem_write(RAM, ram)

    def check_counter(self, job: Callable[[], object]) -> None:
        """Compares the count of a job with that of a slow hook, which Unicorn calls for each instruction."""
        steps, before = [], self.tally.total
        hook = self.core.hook_add(unicorn.UC_HOOK_CODE, lambda *_: steps.append(1))
        self.core.ctl_flush_tb()
        job()
        self.core.hook_del(hook)
        assert self.tally.total - before == len(steps) > 0, "the counter is wrong"

    def start_profile(self) -> None:
        ctypes.memset(self.tally.spent, 0, ctypes.sizeof(Halfwords))

    def profile(self) -> Counter[str]:
        """The instructions of each function since `start_profile`."""
        spent = Counter()
        for function in self.program.functions:
            first = (function.address - FLASH) // 2
            spent[function.name] += sum(
                self.tally.spent[first : first + function.size // 2]
            )
        return +spent
