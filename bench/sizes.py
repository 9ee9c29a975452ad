"""Measures flash and RAM on a Cortex-M0+, from linked programs."""

import json
import os
import re
from pathlib import Path

from tools import HERE, ROOT, build, run

# What a C stack gets from libc and libgcc, which the peer's figure leaves out.
LIBRARY = re.compile(r"compiler_builtins::|__aeabi_|__u?div|mem(cmp|cpy|set|move)")


def sections(program: Path) -> dict[str, int]:
    rows = [
        line.split()
        for line in run("size", "-A", program).stdout.splitlines()
        if line.startswith(".")
    ]
    return {name: int(size) for name, size, _ in rows}


def library_bytes(program: Path) -> int:
    rows = [
        line.split(None, 3)
        for line in run("nm", "-C", "-S", "-t", "d", program).stdout.splitlines()
    ]
    by_address = {
        row[0]: int(row[1]) for row in rows if len(row) == 4 and LIBRARY.match(row[3])
    }
    return sum(by_address.values())


def entries(spec: Path) -> list[dict]:
    return json.loads(
        run(os.environ["ODGEN"], "export", spec, "--format", "json").stdout
    )["entries"]


def value_bytes(entry: dict) -> int:
    """The RAM that any stack needs for an entry: a master, the node or the application can set it."""
    is_count = entry["access"] == "ro" and entry["name"].startswith("Highest sub-index")
    live = entry["access"] != "const" and not is_count
    return int(re.search(r"\d+", entry["type"])[0]) // 8 if live else 0


def measure() -> dict[str, float]:
    programs = build("bench-chip", "thumbv6m-none-eabi", opt_level="z")
    empty, tables, node, product = (
        sections(programs / name) for name in ["empty", "tables", "node", "product"]
    )
    baseline = entries(HERE / "dictionary.yaml")
    code = node[".text"] - library_bytes(programs / "node") - empty[".text"]
    constants = node[".rodata"] - tables[".rodata"]
    return {
        "dictionary flash": round(tables[".rodata"] / len(baseline), 2),
        "product flash": round(
            (product[".rodata"] - constants)
            / len(entries(ROOT / "specs/ax031201.yaml")),
            2,
        ),
        "dictionary ram": tables[".bss"] - sum(map(value_bytes, baseline)),
        "runtime flash": code + constants,
        "runtime ram": node[".bss"] - tables[".bss"],
    }
