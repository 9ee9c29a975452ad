"""Writes figures into the documentation, and compares new ones with those that are there."""

import re
from pathlib import Path

from rows import LABELS, Figures
from tools import ROOT

PERFORMANCE, FIRMWARE, README = (
    ROOT / "docs/performance.md",
    ROOT / "docs/firmware.md",
    ROOT / "README.md",
)
TOLERANCE = 1.05


def replace_table(page: Path, table: str) -> None:
    """Puts a table in place of the one with the same first cell."""
    first_cell = re.match(r"\|.*?\|", table)[0]
    pattern = rf"^{re.escape(first_cell)}.*\n(\|.*\n)*"
    text, count = re.subn(
        pattern, lambda _: table, page.read_text(), flags=re.MULTILINE
    )
    if count != 1:
        raise SystemExit(f"{page} needs one table that starts with `{first_cell}`")
    page.write_text(text)


def regressions(figures: Figures, page: str) -> list[str]:
    recorded = dict(re.findall(r"^\| (.+?) \| ([\d,.]+) \|", page, re.MULTILINE))
    return [
        f"{LABELS[key]}: {figure:,}, but {recorded[LABELS[key]]} is recorded"
        for key, figure in figures.items()
        if figure > float(recorded[LABELS[key]].replace(",", "")) * TOLERANCE
    ]
