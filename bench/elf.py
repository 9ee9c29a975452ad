"""Reads a linked program."""

import functools
import re
import struct
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from elftools.elf.elffile import ELFFile
from tools import run

# What a C stack gets from libc and libgcc.
LIBRARY = re.compile(
    r"<?compiler_builtins::|__aeabi_|__\w+[sdt][if]\d$|mem(cmp|cpy|set|move)$"
)
DRIVER = re.compile(r"<?bench_driver::")


@dataclass(frozen=True)
class Symbol:
    address: int
    size: int
    name: str
    is_code: bool


class Program:
    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            elf = ELFFile(file)
            self.sections = {part.name: part["sh_size"] for part in elf.iter_sections()}
            constants = elf.get_section_by_name(".rodata")
            self.constants, self.constants_address = (
                constants.data(),
                constants["sh_addr"],
            )
            # What goes into flash, by its address.
            self.segments = {
                part["p_paddr"]: part.data()
                for part in elf.iter_segments("PT_LOAD")
                if part["p_filesz"]
            }
            # The linker marks each place where instructions follow constants.
            self.code_starts = {
                symbol["st_value"]
                for symbol in elf.get_section_by_name(".symtab").iter_symbols()
                if symbol.name.startswith("$t")
            }
        listed = run("nm", "-C", "-S", "-n", "-t", "d", path).stdout
        rows = re.findall(r"^(\d+) (\d+) (\w) (.+)$", listed, re.MULTILINE)
        # A function with several names is listed once. The lowest bit of its address says that it is Thumb code.
        by_address = {
            address: Symbol(
                int(address) & ~int(kind in "tTW"), int(size), name, kind in "tTW"
            )
            for address, size, kind, name in rows
        }
        self.symbols = list(by_address.values())
        self.functions = [symbol for symbol in self.symbols if symbol.is_code]

    def address(self, name: str) -> int:
        (address,) = (symbol.address for symbol in self.symbols if symbol.name == name)
        return address

    def code(self, pattern: re.Pattern[str]) -> int:
        """The bytes of the functions whose names match."""
        return sum(
            symbol.size for symbol in self.functions if pattern.match(symbol.name)
        )

    def arrays_of(self, name: str) -> list[bytes]:
        """The constants that a static points to, without any zeros at their ends, which may be padding."""
        (table,) = (symbol for symbol in self.symbols if symbol.name.endswith(name))
        own = table.address - self.constants_address
        words = struct.iter_unpack("<I", self.constants[own : own + table.size])
        starts = {word - self.constants_address for (word,) in words}
        starts = sorted(
            at
            for at in starts | {own, len(self.constants)}
            if 0 <= at <= len(self.constants)
        )
        return [
            self.constants[start:end].rstrip(b"\0")
            for start, end in pairwise(starts)
            if start != own
        ]

    def ram(self) -> int:
        """The bytes of all variables but the driver's."""
        driver = sum(
            symbol.size
            for symbol in self.symbols
            if not symbol.is_code and DRIVER.match(symbol.name)
        )
        return self.sections[".data"] + self.sections[".bss"] - driver


@functools.cache
def load(path: Path) -> Program:
    return Program(path)
