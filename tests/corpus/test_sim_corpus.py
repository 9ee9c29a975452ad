"""Every EDS and DCF of the corpus as a live node."""

import json
import os
import struct
import sys
from pathlib import Path

import canopen
import pytest

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python"))
from node import connect, odgen, simulate

CORPUS = Path(os.environ["ODGEN_REFERENCE"]) / "eds/corpus"
FILES = sorted([*CORPUS.glob("*.eds"), *CORPUS.glob("*.dcf")])
NODE_ID = 11
WRITE_ONLY, NO_DATA = 0x06010001, 0x08000024
# The node keeps these up to date, whatever their defaults are.
ERROR_OBJECTS = (0x1001, 0x1003)


def test_the_corpus_is_there():
    assert len(FILES) > 50


def check(entry, value):
    """Compares an integer with its entry in the JSON export."""
    signed = entry["type"].startswith("INTEGER")
    if not signed and not entry["type"].startswith("UNSIGNED"):
        return
    bits = int(entry["type"].removeprefix("INTEGER").removeprefix("UNSIGNED"))
    assert len(value) * 8 == bits, entry
    initial = entry["default"] if entry.get("value") is None else entry["value"]
    if initial is not None and entry["index"] not in ERROR_OBJECTS:
        assert int.from_bytes(value, "little") == initial % 2**bits, entry


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_the_node_boots_and_answers_for_every_entry(file):
    exported = odgen("export", file, "--format", "json", "--node-id", NODE_ID)
    with (
        simulate(file, "--node-id", NODE_ID) as sim,
        connect(sim.addresses[0]) as master,
    ):
        sdo = master.remote(NODE_ID).sdo
        master.send_message(0, struct.pack("BB", 0x81, NODE_ID))
        master.expect(0x700 + NODE_ID, b"\x00")
        for entry in json.loads(exported)["entries"]:
            try:
                value = sdo.upload(entry["index"], entry["sub"])
            except canopen.SdoAbortedError as abort:
                assert abort.code == (
                    WRITE_ONLY if entry["access"] == "wo" else NO_DATA
                ), entry
                assert entry["access"] == "wo" or entry["index"] == 0x1003, entry
            else:
                assert entry["access"] != "wo", entry
                check(entry, value)
