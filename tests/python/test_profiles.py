"""The two profile examples as host firmware, with python-canopen and the exported EDS as their master."""

import struct
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
from canopen.profiles.p402 import BaseNode402
from node import PATIENCE, ROOT, Process, connect, odgen


@pytest.fixture(scope="module")
def firmware(tmp_path_factory):
    out = tmp_path_factory.mktemp("profiles")

    def build(name):
        spec = ROOT / f"examples/{name}.yaml"
        assert len(spec.read_text().splitlines()) < 25
        printed = odgen("firmware", spec, "--strict", "--board", "host", "-o", out)
        return Path(printed.splitlines()[-1]), out / f"{name}.eds"

    return {name: build(name) for name in ("io401", "drive402")}


def until(observe, expected):
    deadline = time.monotonic() + PATIENCE
    while (seen := observe()) != expected:
        assert time.monotonic() < deadline, seen
        time.sleep(0.005)


class Drive(BaseNode402):
    """It waits longer for a change of state, because this computer may be busy."""

    TIMEOUT_SWITCH_OP_MODE = TIMEOUT_CHECK_TPDO = PATIENCE
    TIMEOUT_SWITCH_STATE_FINAL = TIMEOUT_SWITCH_STATE_SINGLE = PATIENCE

    def value(self, name):
        return self.sdo[name].raw

    def bit(self, number):
        return self.statusword >> number & 1

    def move_to(self, position):
        self.sdo["Target position"].raw = position
        self.controlword = 0x0F
        until(lambda: self.bit(12), 0)
        self.controlword = 0x1F
        until(lambda: self.bit(12), 1)
        self.controlword = 0x0F
        until(lambda: self.bit(10), 1)


@contextmanager
def drive_on(firmware, transport):
    program, eds = firmware["drive402"]
    with Process(program) as process, connect(process.addresses[0]) as master:
        drive = master.add_node(Drive(127, str(eds)))
        drive.sdo.RESPONSE_TIMEOUT = PATIENCE
        drive.nmt.state = "PRE-OPERATIONAL"
        if transport == "pdo":
            drive.setup_402_state_machine()
        drive.nmt.state = "OPERATIONAL"
        until(lambda: drive.state, "SWITCH ON DISABLED")
        yield drive, process, master


@pytest.mark.parametrize("transport", ["sdo", "pdo"])
def test_base_node_402_homes_moves_and_recovers_the_drive(firmware, transport):
    with drive_on(firmware, transport) as (drive, process, _):
        drive.state = "OPERATION ENABLED"
        assert not drive.is_homed()
        drive.sdo["Home offset"].raw = 250
        assert drive.homing(PATIENCE)
        assert drive.value("Position actual value") == 250

        drive.op_mode = "PROFILED POSITION"
        assert drive.state == "OPERATION ENABLED"
        drive.move_to(-1000)
        assert drive.value("Position actual value") == -1000

        drive.op_mode = "PROFILED VELOCITY"
        drive.sdo["Target velocity"].raw = 5000
        until(lambda: drive.value("Velocity actual value"), 5000)

        assert process.pins("input 5 1 level") == "ok"
        until(drive.is_faulted, True)
        until(lambda: [error.code for error in drive.emcy.active], [0x2310])
        assert drive.value("Error code") == 0x2310
        assert drive.value("Velocity actual value") == 0
        assert process.pins("input 5 0 level") == "ok"
        drive.reset_from_fault()
        assert drive.state == "OPERATION ENABLED"
        until(lambda: drive.emcy.active, [])
        until(lambda: drive.value("Velocity actual value"), 5000)
        assert drive.is_homed()


def test_the_drive_follows_positions_that_come_with_sync(firmware):
    with drive_on(firmware, "pdo") as (drive, _, master):
        for pdo in drive.rpdo[3], drive.tpdo[3]:
            pdo.trans_type = 1
            pdo.save()
        drive.op_mode = "CYCLIC SYNCHRONOUS POSITION"
        drive.state = "OPERATION ENABLED"
        drive.rpdo[3]["Controlword"].raw = 0x0F
        for target in range(100, 600, 100):
            drive.rpdo[3]["Target position"].raw = target
            drive.rpdo[3].transmit()
            assert drive.value("Position actual value") == target - 100
            master.sync.transmit()
            until(lambda: drive.value("Position actual value"), target)
        master.sync.transmit()
        master.expect(0x3FF, struct.pack("<Hi", 0x1237, 500))


def test_the_io_module_exchanges_its_pins_by_the_default_pdos(firmware):
    program, eds = firmware["io401"]
    with Process(program) as process, connect(process.addresses[0]) as master:
        module = master.remote(127, eds)
        module.pdo.read()
        module.sdo["Analog input global interrupt enable"].raw = True
        module.nmt.state = "OPERATIONAL"
        assert process.pins("input 16 1 level") == "ok"
        until(lambda: [entry.raw for entry in module.tpdo[1]], [0, 0x80])
        assert process.pins("input 20 2.5 V") == "ok"
        until(lambda: [entry.raw for entry in module.tpdo[2]], [0, 0, 0, 2500])
        assert process.pins("input 21 1 V").startswith("error")

        def outputs():
            return "".join(process.pins(f"output {n} level") for n in range(1, 9))

        module.sdo["Error value output 8-bit"][1].raw = 0x02
        module.rpdo[1][0].raw = 0x81
        module.rpdo[1].transmit()
        until(outputs, "10000001")
        module.sdo["Consumer heartbeat time"][1].raw = 1 << 16 | 50
        master.send_message(0x701, b"\x05")
        until(outputs, "01000000")


UPDATABLE = """
include: [fragments/cia401.yaml, fragments/cia402.yaml]
device: {name: Updatable, vendor_id: 0x1234, product_code: 1, device_type: 0x20192}
cia301: {program: true}
use:
  axis: {fragment: cia402_drive}
  brake: {fragment: cia401_digital_outputs, with: {count: 1}}
"""


def test_stopping_the_program_switches_the_motor_and_the_outputs_off(tmp_path):
    spec = tmp_path / "updatable.yaml"
    spec.write_text(UPDATABLE)
    program = odgen("firmware", spec, "--board", "host", "-o", tmp_path)
    with (
        Process(program.splitlines()[-1]) as process,
        connect(process.addresses[0]) as master,
    ):
        sdo = master.remote(127, tmp_path / "updatable.eds").sdo
        sdo[0x6200][1].raw = 1
        for index, value in (0x6060, 9), (0x60FF, 1000), (0x6040, 6), (0x6040, 15):
            sdo[index].raw = value
        until(lambda: sdo[0x606C].raw, 1000)
        assert process.pins("output 1 level") == "1"
        # The program is stopped, and then started again.
        for command, state in (0, 0x00), (1, 0x40):
            sdo[0x1F51][1].raw = command
            until(lambda: sdo[0x6041].raw & 0x4F, state)
            assert (sdo[0x606C].raw, sdo[0x6040].raw) == (0, 0)
            assert process.pins("output 1 level") == "0"
