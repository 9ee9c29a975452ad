"""The manual reader against model-labelled keys of other makers' manuals.

`pytest -s` prints the figures of docs/manuals.md.
"""

import csv
import functools
import math
import os
import statistics
from pathlib import Path
from typing import NamedTuple

import pytest
from odgen_cli import document

MANUALS = Path(os.environ["ODGEN_REFERENCE"]) / "manuals" / "others"
# The most entries with a review mark, and the most key entries that are wrong or missing without one.
CAPS = {
    "axiomatic-020421.pdf": (230, 0),
    "canopennode-io.html": (10, 0),
    "damiao-dict.pdf": (5, 0),
    "dch.pdf": (36, 0),
    "faulhaber-de.pdf": (22, 0),
    "jinr-hvdac.pdf": (38, 1),
    "maxon-epos.pdf": (40, 0),
    "nanotec-de.pdf": (66, 0),
    "nord-ds402.pdf": (23, 0),
    "schneider-atv71.pdf": (6, 0),
    "schneider-sheet.xls": (305, 0),
    "systec-iox1.pdf": (70, 0),
    "zlac8015d.pdf": (68, 0),
}
OPEN = "?"
# A manual gives no PDO direction, and does not tell constant from read-only.
ACCESS = {"rwr": "rw", "rww": "rw", "const": "ro"}


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


SOURCES = {source["file"]: source for source in rows(MANUALS / "SOURCES.tsv")}


class Score(NamedTuple):
    keyed: int
    wrong: list[str]
    silent: list[str]
    entries: int
    marked: int

    @property
    def share(self):
        return 1 - len(self.wrong) / self.keyed


def is_default(found, wanted):
    if isinstance(found, int):
        return str(found) == wanted
    if isinstance(found, float):
        return math.isclose(found, float(wanted), abs_tol=1e-6)
    return found == wanted


def is_right(entry, key):
    access = ACCESS.get(entry["access"], entry["access"])
    return (
        key["type"] in (OPEN, entry["type"])
        and ACCESS.get(key["access"], key["access"]) in (OPEN, access)
        and (key["default"] == OPEN or is_default(entry["default"], key["default"]))
    )


@functools.cache
def score(manual):
    listed = document(MANUALS / manual, node_id=5)["entries"]
    found = {(entry["index"], entry["sub"]): entry for entry in listed}
    keys = rows((MANUALS / manual).with_suffix(".key.tsv"))
    wrong, silent = [], []
    for key in keys:
        entry = found.get((int(key["index"], 16), int(key["sub"], 16)))
        if entry is None or not is_right(entry, key):
            wrong.append(f"{key['index']}:{key['sub']}")
            if entry is None or "review" not in entry:
                silent.append(wrong[-1])
    marked = sum("review" in entry for entry in listed)
    return Score(len(keys), wrong, silent, len(listed), marked)


@pytest.mark.parametrize("manual", sorted(CAPS.keys() | SOURCES.keys()))
def test_import_is_near_its_key(manual):
    own = score(manual)
    print(
        f"\n| {manual} | {own.keyed} | {own.share:.1%} | {own.entries} | {own.marked} |"
    )
    most_marked, most_silent = CAPS[manual]
    assert own.share >= 0.75, own.wrong
    assert own.marked <= most_marked
    assert len(own.silent) <= most_silent, own.silent


@pytest.mark.parametrize(
    "manual", [manual for manual, source in SOURCES.items() if source["most"]]
)
def test_import_invents_no_entries(manual):
    assert score(manual).entries <= int(SOURCES[manual]["most"])


def test_mean_share_of_right_entries():
    mean = statistics.mean(score(manual).share for manual in SOURCES)
    print(f"\n| Mean | | {mean:.1%} | | |")
    assert mean >= 0.92
