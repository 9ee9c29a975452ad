"""Measures odgen beside its peers, and prints the tables of docs/performance.md."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path

import changes
import counted
import emulated
import images
import pages
import report
import rows
import sizes
import stacks
import timed
from rows import Figures
from tools import OPT_LEVEL, ROOT

# The parts whose figures are the same in every run, whatever the machine's load.
REPEATABLE: dict[str, Callable[[], Figures]] = {
    "sizes": sizes.measure,
    "counts": counted.ours,
    "settings": changes.measure,
    "images": images.measure,
    "load": emulated.measure,
}
PARTS = [*REPEATABLE, "zencan", "stacks", "times"]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument(
        "eds",
        nargs="?",
        type=Path,
        default=ROOT / "generated/ax031201.eds",
        help="the EDS whose reading is timed",
    )
    parser.add_argument(
        "--only",
        nargs="+",
        choices=PARTS,
        default=PARTS,
        metavar="PART",
        help=f"measure only some of {', '.join(PARTS)}",
    )
    parser.add_argument(
        "--explain",
        nargs="+",
        choices=rows.LABELS,
        default=[],
        metavar="KEY",
        help="list the functions that make up a count or the runtime's flash; bench/rows.py has the keys",
    )
    parser.add_argument("--opt-level", help="try another level than the firmware's")
    action = parser.add_mutually_exclusive_group()
    action.add_argument(
        "--record",
        action="store_true",
        help="also write the figures into the documentation",
    )
    action.add_argument(
        "--check",
        action="store_true",
        help="only fail if a count or size has grown by over 5 %%",
    )
    options = parser.parse_args()
    if options.opt_level:
        os.environ[OPT_LEVEL] = options.opt_level
    if options.record and (options.only != PARTS or OPT_LEVEL in os.environ):
        parser.error("--record measures every part, with the firmware's own profile")
    if "zencan" in options.only and "counts" not in options.only:
        parser.error("zencan's figures stand beside odgen's, so they need `counts` too")
    return options


def main() -> None:
    options = parse_options()
    report.EXPLAINED.update(options.explain)
    ours, peers = {}, {}
    for part, measure in REPEATABLE.items():
        if part in options.only:
            ours |= measure()
    if options.check:
        grown = pages.regressions(ours, pages.PERFORMANCE.read_text())
        raise SystemExit("\n".join(grown) or None)
    if "zencan" in options.only:
        peers["zencan"] = counted.zencan()
    if "times" in options.only:
        times, timed_peers = timed.measure(options.eds.resolve())
        ours, peers = ours | times, peers | timed_peers
    # Each table with the page that it belongs on.
    tables = []
    if "stacks" in options.only:
        usages = stacks.measure()
        ours["stack"] = max(usage.stack for usage in usages)
        tables.append((pages.FIRMWARE, stacks.render(usages)))
    for table in rows.TABLES:
        tables.append(
            (pages.PERFORMANCE, rows.render(table, ours, peers, options.eds.name))
        )
    print("\n".join(text for _, text in tables if text), end="")
    if options.record:
        tables.append((pages.README, rows.headlines(ours, peers)))
        for page, text in tables:
            pages.replace_table(page, text)


if __name__ == "__main__":
    main()
