"""Measures odgen beside its peers, and prints the table of docs/performance.md."""

import argparse
import re
from dataclasses import dataclass
from pathlib import Path

import busy
import counted
import emulated
import sizes
import timed
from tools import ROOT

PAGE = ROOT / "docs/performance.md"
HEAD = "| Measure | odgen | Peer | Target |\n|---|--:|--:|--:|\n"
TOLERANCE = 1.05


@dataclass
class Row:
    key: str
    label: str
    target: str = ""
    # The peer that is run here, or a figure of one that is not.
    peer: str = ""


ROWS = [
    Row("idle", "Instructions, idle tick", "30", "zencan"),
    Row("upload", "Instructions, expedited upload", "250", "zencan"),
    Row("download", "Instructions, expedited download", "300", "zencan"),
    Row("rpdo", "Instructions, RPDO of 4 x 16 bits", "200", "zencan"),
    Row("limited rpdo", "Instructions, that RPDO with limits on all four", "400"),
    Row(
        "dictionary flash",
        "Dictionary flash, bytes a sub-entry",
        "5",
        "12.6 CANopenNode",
    ),
    Row("product flash", "The same for AX031201, with limits, rules and bindings", "6"),
    Row(
        "dictionary ram",
        "Dictionary RAM beyond its values, bytes",
        "204",
        "about 2,550 CANopenNode",
    ),
    Row("runtime flash", "Runtime flash, bytes", "16,980", "16,980 CANopenNode"),
    Row("runtime ram", "Runtime RAM, bytes", "2,744", "5,488 CANopenNode"),
    Row("read", "Reading {eds} in process, ms", "half", "canopen-host"),
    Row(
        "generate",
        "Generating AX031201, against loading its EDS, ms",
        "half",
        "python-canopen",
    ),
    Row("rebuild", "From an edit of its spec to a rebuilt crate, ms", "3,000"),
]
for name, budget in [("ax031201", "30,000"), ("ax031511", "32,000")]:
    ROWS += [
        Row(
            f"{name} busy cycle",
            f"{name.upper()}: instructions in 1 ms, every block active",
            budget,
        ),
        Row(f"{name} factory cycle", f"{name.upper()}: the same with factory settings"),
        Row(
            f"{name} auto-update",
            f"{name.upper()}: instructions for an auto-update write",
        ),
        Row(f"{name} remap", f"{name.upper()}: instructions for a remap"),
        Row(f"{name} lost frames", f"{name.upper()}: frames lost on a full bus", "0"),
    ]


def repeatable() -> dict[str, float]:
    """The figures that do not depend on the machine's load."""
    return (
        counted.ours()
        | sizes.measure()
        | emulated.measure(busy.ax031201())
        | emulated.measure(busy.ax031511())
    )


def table(eds: Path) -> str:
    times, peers = timed.measure(eds)
    ours, peers = repeatable() | times, counted.zencan() | peers
    lines = []
    for row in ROWS:
        peer = f"{peers[row.key]:,} {row.peer}" if row.key in peers else row.peer
        lines.append(
            f"| {row.label.format(eds=eds.name)} | {ours[row.key]:,} | {peer} | {row.target} |\n"
        )
    return HEAD + "".join(lines)


def regressions(figures: dict[str, float], page: str) -> list[str]:
    recorded = dict(re.findall(r"^\| (.+?) \| ([\d,.]+) \|", page, re.MULTILINE))
    labels = {row.key: row.label for row in ROWS}
    return [
        f"{labels[key]}: {figure:,}, but {recorded[labels[key]]} is recorded"
        for key, figure in figures.items()
        if figure > float(recorded[labels[key]].replace(",", "")) * TOLERANCE
    ]


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument(
        "eds",
        nargs="?",
        type=Path,
        default=ROOT / "generated/ax031201.eds",
        help="the EDS to read",
    )
    parser.add_argument(
        "--record", action="store_true", help="also write the table into that page"
    )
    parser.add_argument(
        "--check",
        action="store_true",
        help="only fail if a count or size has grown by over 5 %%",
    )
    options = parser.parse_args()
    if options.check:
        raise SystemExit("\n".join(regressions(repeatable(), PAGE.read_text())) or None)
    text = table(options.eds.resolve())
    print(text, end="")
    if options.record:
        PAGE.write_text(
            re.sub(re.escape(HEAD) + r"(\|.*\n)*", lambda _: text, PAGE.read_text())
        )


if __name__ == "__main__":
    main()
