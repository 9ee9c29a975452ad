"""`odgen bus watch`."""

import contextlib
import json
import os
import signal
import subprocess

import pytest
from buses import Raw, fails, works
from node import PATIENCE, ROOT, simulate

VALVE = ROOT / "tests/python/valve.yaml"
NODE = ["--node-id", 5]


@pytest.fixture
def valve():
    """An Operational node that sends a heartbeat, and whose TPDO has another CAN-ID and mapping than its spec says."""
    with simulate(VALVE, *NODE) as node:
        at = node.addresses[0]
        works(
            at,
            "write",
            VALVE,
            "tpdo1",
            "{cob_id: 0x333, map: [position, temperature]}",
            *NODE,
        )
        works(at, "write", VALVE, "0x1017", 100, *NODE)
        assert [
            node.pins(f"set {line}") for line in ("position 7", "temperature -215")
        ] == ["ok"] * 2
        works(at, "nmt", "start", *NODE)
        yield node


@contextlib.contextmanager
def watch(valve, *options, stdout=subprocess.PIPE):
    command = [
        os.environ["ODGEN"],
        "bus",
        "watch",
        VALVE,
        *NODE,
        "--slcan",
        valve.addresses[0],
        "--seconds",
        3 * PATIENCE,
        *options,
    ]
    with subprocess.Popen(
        list(map(str, command)), stdout=stdout, stderr=subprocess.PIPE, text=True
    ) as process:
        yield process
        process.kill()


def expect(process, part):
    """The next line that has this part, without its time."""
    return (
        next(line for line in process.stdout if part in line)
        .split(maxsplit=1)[1]
        .strip()
    )


def test_lines_follow_the_mapping_through_another_masters_change_and_a_reset(valve):
    with watch(valve) as process, contextlib.ExitStack() as stack:
        assert (
            expect(process, "TPDO")
            == "TPDO1 2008h:00 Position = 7, 2000h:00 Temperature = -215 (-21.5 °C)"
        )
        assert expect(process, "heartbeat") == "heartbeat Operational"

        # It joins only now, so that it sees no answer to the watch's own requests.
        master = stack.enter_context(Raw(valve.addresses[0], 5))
        master.send((0x85, bytes.fromhex("1023030100000000")))
        assert (
            expect(process, "EMCY")
            == "EMCY 2310h coil.open (No current flows), register 03h, data 0100000000"
        )
        master.send((0x333, b"\1"))
        assert expect(process, "shorter") == "TPDO1 01: it is shorter than its mapping"

        assert master.write(0x1800, 1, (0x8000_0333).to_bytes(4, "little"))
        assert master.write(0x1A00, 0, b"\0")
        assert master.write(0x1A00, 1, (0x2000_0010).to_bytes(4, "little"))
        assert master.write(0x1A00, 0, b"\1")
        assert master.write(0x1800, 1, (0x444).to_bytes(4, "little"))
        assert (
            expect(process, "TPDO1 2000h")
            == "TPDO1 2000h:00 Temperature = -215 (-21.5 °C)"
        )

        master.send((0, b"\x81\5"))
        assert expect(process, "boot") == "heartbeat boot-up"
        master.send((0, b"\1\5"))
        assert expect(process, "TPDO1 2") == "TPDO1 2000h:00 Temperature = 0 (0 °C)"


def test_json_has_an_object_for_each_frame(valve):
    with watch(valve, "--json") as process:
        pdo = next(
            item for item in map(json.loads, process.stdout) if item["kind"] == "TPDO1"
        )
    assert pdo["data"] == "0729FF"
    assert pdo["values"][1] == {
        "index": 0x2000,
        "sub": 0,
        "name": "Temperature",
        "value": -215,
        "unit": "0.1 °C",
        "member": None,
    }


def test_a_terminal_gets_a_table_that_is_drawn_again(valve):
    master, slave = os.openpty()
    with watch(valve, stdout=slave):
        os.close(slave)
        screens = b""
        while screens.count(b"Temperature = -215") < 3:
            screens += os.read(master, 4096)
    os.close(master)
    title, head, *rows = screens.split(b"\x1b[H")[-2].decode().splitlines()
    assert title.startswith("Valve, node 5.")
    assert head.split()[:3] == ["Frame", "Count", "Age"]
    assert any(row.startswith("TPDO1") and "Position = 7" in row for row in rows)


def test_a_node_that_falls_silent_and_a_bus_that_goes_away_are_told(valve):
    with watch(valve) as process:
        expect(process, "heartbeat")
        valve.process.send_signal(signal.SIGSTOP)
        assert expect(process, "lost") == "heartbeat lost: none for 300 ms"
        valve.process.kill()
        assert process.wait(PATIENCE) == 1
        assert "the bus has failed" in process.stderr.read()


def test_it_ends_with_its_time_or_its_reader_and_needs_the_node(valve):
    at = valve.addresses[0]
    assert any(
        "TPDO1" in line for line in works(at, "watch", VALVE, *NODE, "--seconds", 1)
    )
    with watch(valve) as process:
        process.stdout.close()
        assert process.wait(PATIENCE) == 0
    assert "time-out" in fails(at, "watch", VALVE, "--node-id", 6, "--timeout", 100)
