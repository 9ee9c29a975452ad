"""A node behind a serial adapter, which is a pseudo-terminal here. Its bus is the one that another simulator serves."""

import os
import subprocess
import time

import pytest
from buses import SerialAdapter
from node import PATIENCE, ROOT, Process, attempt, connect, simulate

THERMOMETER = ROOT / "specs/thermometer.yaml"


@pytest.fixture
def bus():
    with simulate(THERMOMETER, "--node-id", 1) as other:
        yield other.addresses[0]


def behind(adapter, rate=125, file=THERMOMETER, *options):
    command = [os.environ["ODGEN"], "sim", file, "--node-id", 5, *options]
    serial = ["--slcan", adapter.device, "--bit-rate", rate]
    return Process(*command, *serial, ports=0, stderr=subprocess.PIPE)


def until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_master_on_the_adapters_bus_reaches_the_node(bus):
    file, data = ROOT / "tests/language/specs/rig.yaml", os.urandom(3000)
    with SerialAdapter(bus) as adapter, connect(bus) as master:
        master.remote(1).sdo.upload(0x1000, 0)
        with behind(adapter, 125, file) as node:
            assert node.read_line() == f"opened {adapter.device} at 125 kbit/s"
            master.expect(0x705, b"\0")
            sdo = master.remote(5).sdo
            sdo.download(0x2000, 0, data)
            with sdo.open(0x2000, 0, "rb", block_transfer=True) as stream:
                assert stream.read() == data
            assert adapter.commands == [b"", b"C", b"S4", b"O"]


def test_the_adapter_starts_at_the_given_rate_and_follows_lss(bus):
    with SerialAdapter(bus, b"S5") as adapter, connect(bus) as master:
        master.remote(1).sdo.upload(0x1000, 0)
        with behind(adapter, 250) as node:
            master.expect(0x705, b"\0")
            note = "note: --bit-rate 250 applies, not the node's own 125 kbit/s\n"
            assert node.process.stderr.readline() == note
            for request in ["0401", "130002", "156400"]:
                master.send_message(0x7E5, bytes.fromhex(request).ljust(8, b"\0"))
            until(lambda: adapter.commands[4:] == [b"C", b"S6", b"O"])
            adapter.rate_code = b"S6"
            # The node is silent for as long again after the change.
            time.sleep(0.3)
            assert master.remote(5).sdo.upload(0x1008, 0) == b"Thermometer"


def test_a_rate_from_lss_that_the_adapter_lacks_ends_the_node(bus):
    with SerialAdapter(bus) as adapter, connect(bus) as master:
        master.remote(1).sdo.upload(0x1000, 0)
        with behind(adapter) as node:
            master.expect(0x705, b"\0")
            for request in ["0401", "130001", "150A00"]:
                master.send_message(0x7E5, bytes.fromhex(request).ljust(8, b"\0"))
            assert node.process.wait(PATIENCE) == 1
            assert "refuses to join the bus at 800 kbit/s" in node.process.stderr.read()


def test_an_adapter_can_be_the_second_port(bus):
    dual = [ROOT / "specs/ax031201.yaml", "--node-id", 6]
    with SerialAdapter(bus) as adapter, connect(bus) as master:
        master.remote(1).sdo.upload(0x1000, 0)
        with behind(adapter, 125, *dual, "--slcan", 0) as node:
            with connect(node.read_line().removeprefix("listening on ")) as first:
                assert first.remote(5).sdo.upload(0x1800, 1)[:2] == b"\x85\x01"
            master.expect(0x706, b"\0")


def test_an_adapter_that_is_unplugged_ends_the_node(bus):
    with SerialAdapter(bus) as adapter:
        node = behind(adapter)
        opened = node.read_line()
    with node:
        assert opened.startswith("opened ")
        assert node.process.wait(PATIENCE) == 1
        said = node.process.stderr.read()
        assert said.startswith(f"error: the adapter {adapter.device} has failed: ")


def test_an_adapter_that_cannot_be_opened_is_named(bus, tmp_path):
    with SerialAdapter(bus) as adapter:
        for device, rate in [(tmp_path / "missing", 125), (adapter.device, 800)]:
            done = attempt("sim", THERMOMETER, "--slcan", device, "--bit-rate", rate)
            assert done.returncode == 1
            assert f"cannot open the adapter {device}: " in done.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--slcan", "missing"], "no HOST:PORT, and a serial adapter needs --bit-rate"),
        (["--slcan", "0", "--bit-rate", 125], "each --bit-rate needs a serial adapter"),
        (["--slcan", "missing", "--bit-rate", 100], "one of 1000, 800, 500"),
    ],
)
def test_options_that_do_not_fit_are_a_wrong_call(options, message):
    done = attempt("sim", THERMOMETER, *options)
    assert done.returncode == 2
    assert message in done.stderr
