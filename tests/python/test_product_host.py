"""A product's scenarios in real time, with python-canopen as the master of its host firmware.

`PRODUCTS="ax031201 ax022311"` in the environment selects other products.
"""

import functools
import os
import queue
import re
import struct
import subprocess
import time
from pathlib import Path

import canopen
import pytest
from buses import SerialAdapter
from node import PATIENCE, ROOT, Process, connect, join, odgen

PRODUCTS = os.environ.get("PRODUCTS", "ax030201").split()


def scenarios(product):
    text = (ROOT / f"tests/products/scenarios/{product}.txt").read_text()
    for part in re.split(r"(?m)^scenario ", re.sub("#.*", "", text))[1:]:
        name, *steps = re.split("[;\n]", part)
        yield pytest.param(product, steps, id=f"{product}-{name.strip()}")


FORMATS = {
    "bool": "B",
    "u8": "B",
    "i8": "b",
    "u16": "H",
    "i16": "h",
    "u32": "I",
    "i32": "i",
    "f32": "f",
}
COMMANDS = {"start": 1, "stop": 2, "preop": 128}


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    @functools.cache
    def firmware(product):
        spec, out = ROOT / f"specs/{product}.yaml", tmp_path_factory.mktemp("host")
        # As in a project for a chip, whose default target must not reach the host's build.
        (out / ".cargo").mkdir()
        (out / ".cargo/config.toml").write_text('build.target = "thumbv6m-none-eabi"')
        printed = odgen("firmware", spec, "--board", "host", "-o", out)
        return Path(printed.splitlines()[-1])

    return firmware


def number(text):
    return float(text) if "." in text else int(text, 0)


def place(address):
    return [int(part, 16) for part in address.split(":")]


def frames_within(master, can_id, millis):
    deadline = time.monotonic() + int(millis) / 1000
    while True:
        try:
            frame = master.frames.get(timeout=max(deadline - time.monotonic(), 0))
        except queue.Empty:
            return
        if frame.arbitration_id == int(can_id, 16):
            yield frame.data.hex().upper()


def play(words, process, master, sdo):
    if words[0] not in ("expect", "output", "wait", "frame", "silent"):
        master.forget_frames()
    match words:
        case ["write", address, kind, value]:
            sdo.download(
                *place(address), struct.pack("<" + FORMATS[kind], number(value))
            )
        case ["refuse", address, kind, value]:
            with pytest.raises(canopen.SdoAbortedError):
                play(["write", address, kind, value], process, master, sdo)
        case ["expect", address, kind, value, *tolerance]:
            (found,) = struct.unpack("<" + FORMATS[kind], sdo.upload(*place(address)))
            assert found == pytest.approx(
                number(value), abs=float(*tolerance or ["1e-6"])
            ), words
        case ["start" | "stop" | "preop" as command]:
            master.nmt.send_command(COMMANDS[command])
        case ["reset"]:
            master.nmt.send_command(129)
            master.expect(0x77F, b"\0")
        case ["wait", millis]:
            time.sleep(int(millis) / 1000)
        case ["input" | "supply" | "temperature" | "load", *_]:
            assert process.pins(" ".join(words)) == "ok", words
        case ["output", pin, value, unit, tolerance]:
            assert float(process.pins(f"output {pin} {unit}")) == pytest.approx(
                float(value), abs=float(tolerance)
            ), words
        case ["send", can_id, *data]:
            master.send_message(int(can_id, 16), bytes.fromhex("".join(data)))
        case ["frame", can_id, pattern, millis]:
            assert any(
                re.fullmatch(pattern.upper(), data)
                for data in frames_within(master, can_id, millis)
            ), words
        case ["silent", can_id, millis]:
            assert not list(frames_within(master, can_id, millis)), words
        case _:
            raise ValueError(f"unknown step {words}")


def run(firmware, steps):
    with Process(firmware) as process, connect(process.addresses[0]) as master:
        sdo = master.remote(127).sdo
        sdo.upload(0x1000, 0)
        for words in filter(None, map(str.split, steps)):
            play(words, process, master, sdo)


@pytest.mark.parametrize(
    ("product", "steps"), [case for name in PRODUCTS for case in scenarios(name)]
)
def test_scenario_passes_on_host_firmware(build, product, steps):
    firmware = build(product)
    # A busy machine can stretch a wait past the moment that a scenario looks at.
    for _ in range(2):
        try:
            return run(firmware, steps)
        except AssertionError as error:
            print("trying again after", error)
    run(firmware, steps)


# The inputs and outputs in the manuals. AX030441's output is its reference voltage.
PINS = {
    "ax022311": (0, 2),
    "ax030201": (8, 8),
    "ax030441": (4, 1),
    "ax031201": (11, 9),
    "ax031511": (4, 0),
}


@pytest.mark.parametrize("product", PRODUCTS)
def test_every_pin_answers_at_once_and_with_its_channel_off(build, product, tmp_path):
    def answering(process, line):
        answers = {pin: process.pins(line.format(pin)) for pin in range(1, 16)}
        return [pin for pin, answer in answers.items() if "error" not in answer]

    inputs, outputs = (list(range(1, count + 1)) for count in PINS[product])
    for _ in ("defaults", "all off"):
        with Process(build(product), "--flash", tmp_path / "flash") as process:
            assert answering(process, "input {} 0 V") == inputs
            assert answering(process, "output {} V") == outputs
            with connect(process.addresses[0]) as master:
                sdo = master.remote(127).sdo
                for pin in inputs:
                    sdo.download(0x6112, pin, b"\0")
                for pin in outputs if product != "ax030441" else []:
                    sdo.download(0x6310, pin, b"\0\0")
                sdo.download(0x1010, 1, b"save")


def test_host_firmware_answers_through_a_serial_adapter(build):
    firmware = build("ax030201")
    with (
        Process(firmware, "--node-id", 1) as first,
        connect(first.addresses[0]) as master,
        SerialAdapter(first.addresses[0]) as adapter,
    ):
        device_type = master.remote(1).sdo.upload(0x1000, 0)
        serial = ["--slcan", adapter.device, "--bit-rate", 125]
        with Process(firmware, "--node-id", 2, *serial, ports=0):
            master.expect(0x702, b"\0")
            assert master.remote(2).sdo.upload(0x1000, 0) == device_type


def test_host_firmware_serves_and_joins_a_bus_beside_a_simulator(build):
    simulator = [os.environ["ODGEN"], "sim", ROOT / "specs/thermometer.yaml"]
    with (
        Process(build("ax030201"), "--node-id", 1) as first,
        connect(bus := first.addresses[0]) as master,
        join(bus, build("ax030201"), "--node-id", 2) as second,
        join(bus, *simulator, "--node-id", 3),
    ):
        # Either process can be the first to send its boot-up.
        master.expect_each([0x702, 0x703], b"\0")
        assert second.pins("input 8 2.5 V") == "ok"
        sdo, deadline = master.remote(2).sdo, time.monotonic() + PATIENCE
        while sdo.upload(0x7100, 8) != struct.pack("<h", 2500):
            assert time.monotonic() < deadline
        assert master.remote(1).sdo.upload(0x7100, 8) != struct.pack("<h", 2500)
        assert master.remote(3).sdo.upload(0x1008, 0) == b"Thermometer"


def test_piped_lines_reach_only_the_pins_that_exist_and_the_node_outlives_them(build):
    answers = {
        "input 8 2.5 V": "ok",
        "input 9 2.5 V": "error: the device has no such input",
        "output 8 V": "0",
        "output 9 V": "error: the device has no such output",
        "load 9 open": "error: the device has no such output",
        "input 1 much V": "error: the value is not a number",
    }
    command = [build("ax030201"), "--slcan", "127.0.0.1:0"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        try:
            process.stdin.write("\n".join(answers))
            process.stdin.close()
            address = process.stdout.readline().split()[-1]
            for line, answer in answers.items():
                assert process.stdout.readline().strip() == answer, line
            with connect(address) as master:
                sdo, deadline = master.remote(127).sdo, time.monotonic() + PATIENCE
                while sdo.upload(0x7100, 8) != struct.pack("<h", 2500):
                    assert time.monotonic() < deadline
        finally:
            process.kill()
