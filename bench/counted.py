"""Counts the instructions of one operation on this machine, with callgrind."""

import re
from pathlib import Path

from tools import build, run

OPERATIONS = ["idle", "upload", "download", "rpdo"]


def total(program: Path, operation: str, rounds: int) -> int:
    done = run(
        "valgrind",
        "--tool=callgrind",
        "--callgrind-out-file=/dev/null",
        program,
        operation,
        rounds,
    )
    return int(re.search(r"Collected : (\d+)", done.stderr)[1])


def count(program: Path, operation: str) -> int:
    return round(
        (total(program, operation, 11_000) - total(program, operation, 1_000)) / 10_000
    )


def ours() -> dict[str, float]:
    programs = build("bench-node")
    figures = {
        operation: count(programs / "plain", operation) for operation in OPERATIONS
    }
    return figures | {"limited rpdo": count(programs / "limits", "rpdo")}


def zencan() -> dict[str, float]:
    program = build("bench-peers") / "zencan"
    return {operation: count(program, operation) for operation in OPERATIONS}
