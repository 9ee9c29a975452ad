"""Measures flash and RAM on a Cortex-M0+, in the programs whose instructions are counted."""

import re
from collections import Counter

import elf
from report import show_profile
from tools import HERE, ROOT, entries, for_chip


def program(name: str) -> elf.Program:
    return elf.load(for_chip("bench-chip") / name)


def value_bytes(entry: dict) -> int:
    """The RAM that any stack needs for an entry: a master, the node or the application can set it."""
    is_count = entry["access"] == "ro" and entry["name"].startswith("Highest sub-index")
    live = entry["access"] != "const" and not is_count
    return int(re.search(r"\d+", entry["type"])[0]) // 8 if live else 0


def constants(name: str) -> int:
    """The constants and the initial values of variables."""
    return program(name).sections[".rodata"] + program(name).sections[".data"]


def code(name: str) -> int:
    """All code but the compiler's library and the drivers."""
    linked = program(name)
    return linked.sections[".text"] - linked.code(elf.LIBRARY) - linked.code(elf.DRIVER)


def runtime_constants(variant: str) -> int:
    """A node's constants, less those of the dictionary's tables that are found among them."""
    tables = program(f"{variant}-tables").arrays_of("::TABLES")
    return constants(variant) - sum(
        len(table) for table in tables if table in program(variant).constants
    )


def runtime_flash(variant: str) -> int:
    def by_function() -> Counter[str]:
        sizes = Counter()
        for function in program(variant).functions:
            sizes[function.name] += function.size
        return sizes

    show_profile(
        f"{variant} flash",
        f"{runtime_constants(variant)} bytes of constants",
        by_function,
    )
    return code(variant) - code("empty") + runtime_constants(variant)


def measure() -> dict[str, float]:
    baseline, product = (
        entries(HERE / "dictionary.yaml"),
        entries(ROOT / "specs/ax031201.yaml"),
    )
    return {
        f"{variant} flash": runtime_flash(variant)
        for variant in ("volatile", "stored", "full")
    } | {
        "library flash": program("full").code(elf.LIBRARY),
        "dictionary flash": round(constants("baseline-tables") / len(baseline), 2),
        "product flash": round(
            (constants("product") - runtime_constants("full")) / len(product), 2
        ),
        "dictionary ram": program("baseline-tables").ram()
        - sum(map(value_bytes, baseline)),
        "runtime ram": program("stored").ram() - program("stored-tables").ram(),
    }
