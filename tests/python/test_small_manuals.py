"""One small manual for each way in which makers lay out their tables. The manuals are model-written."""

import csv
import functools
from pathlib import Path

import pytest
from odgen_cli import entries, run

MANUALS = Path(__file__).parent / "manuals"
with (MANUALS / "expected.tsv").open(encoding="utf-8", newline="") as file:
    EXPECTED = list(csv.DictReader(file, delimiter="\t"))


@functools.cache
def imported(case):
    (manual,) = MANUALS.glob(f"{case}.*")
    return entries(manual)


@pytest.mark.parametrize(
    "line", EXPECTED, ids="{0[case]}-{0[index]}:{0[sub]}-{0[field]}".format
)
def test_entry_is_as_the_manual_says(line):
    entry = imported(line["case"])[int(line["index"], 16), int(line["sub"], 16)]
    assert str(entry[line["field"]]) == line["expected"]


def test_range_in_prose_makes_no_objects():
    assert {index for index, _ in imported("heading-from-prose")} == {0x2300, 0x2400}


def test_index_that_a_spreadsheet_made_a_number_is_restored_and_reported():
    found = imported("excel-2E04")
    assert [index for index, _ in found] == [0x2D00, 0x2E03, 0x2E04, 0x2F00]
    findings = run("check", MANUALS / "excel-2E04.xlsx").stderr
    assert "warning[doubtful-value]: 2E03h" in findings
    assert "warning[doubtful-value]: 2E04h" in findings


def test_formula_without_a_value_is_reported():
    assert imported("excel-2E04")[0x2F00, 0]["default"] is None
    findings = run("check", MANUALS / "excel-2E04.xlsx").stderr
    assert "warning[unreadable-cell]: 2F00h: the default `=F2*10`" in findings
