"""The DBC and the concise DCF, against a live simulator."""

import contextlib
import struct

import canopen
import cantools
import pytest
from node import connect, simulate
from odgen_cli import NODE_ID, ROOT, document, export

METER = ROOT / "generator/tests/cli/meter.yaml"
PRODUCT = ROOT / "specs/ax031201.yaml"


@contextlib.contextmanager
def simulated(spec):
    with (
        simulate(spec, "--node-id", NODE_ID) as process,
        connect(process.addresses[0]) as master,
    ):
        yield master.remote(NODE_ID), master


def decoded(database, master, name):
    message = database.get_message_by_name(name)
    return message.decode(master.expect(message.frame_id))


def test_cantools_decodes_the_simulators_frames(tmp_path):
    spec = tmp_path / "meter.yaml"
    spec.write_text(
        METER.read_text(encoding="utf-8").replace(
            "access: ro,", "access: ro, default: -125,"
        ),
        "utf-8",
    )
    database = cantools.database.load_file(
        export(spec, tmp_path / "meter.dbc", "--node-id", NODE_ID), strict=True
    )
    assert (
        database.get_message_by_name("TPDO1").get_signal_by_name("Temperature").unit
        == "°C"
    )
    with simulated(spec) as (node, master):
        node.sdo.download(0x6110, 1, bytes([50]))
        node.nmt.send_command(1)
        assert decoded(database, master, "TPDO1") == {
            "Temperature": -12.5,
            "AI1_Sensor": "current",
        }
        node.sdo.download(0x1017, 0, struct.pack("<H", 20))
        assert decoded(database, master, "Heartbeat")["NMT_state"] == "Operational"
        rpdo = database.get_message_by_name("RPDO1")
        master.send_message(rpdo.frame_id, rpdo.encode({"Setpoint": -77}))
        assert node.sdo.upload(0x2001, 0) == struct.pack("<h", -77)
        master.send_message(rpdo.frame_id, b"\0")
        assert decoded(database, master, "EMCY")["Error_code"] == "PDO too short"


@pytest.mark.parametrize(
    "spec", sorted(ROOT.glob("specs/*.yaml")), ids=lambda spec: spec.stem
)
def test_dbc_of_every_spec_holds_its_enabled_pdos(spec, tmp_path):
    database = cantools.database.load_file(
        export(spec, tmp_path / "node.dbc", "--node-id", NODE_ID), strict=True
    )
    pdos = [pdo for pdo in document(spec)["pdos"] if pdo["enabled"] and pdo["mapped"]]
    expected = {
        pdo["name"]: [mapped["bits"] for mapped in pdo["mapped"]] for pdo in pdos
    }
    found = {
        message.name: [signal.length for signal in message.signals]
        for message in database.messages
    }
    assert {name: bits for name, bits in found.items() if "PDO" in name} == expected


def writes(concise):
    (count,), at = struct.unpack_from("<I", concise), 4
    for _ in range(count):
        index, sub, size = struct.unpack_from("<HBI", concise, at)
        yield index, sub, concise[at + 7 : at + 7 + size]
        at += 7 + size
    assert at == len(concise)


def test_concise_dcf_configures_a_product_where_ascending_order_fails(tmp_path):
    # 2111h is below its trigger 6110h, and the scaling can only move up after its span has.
    wanted = {(0x2111, 3): 123, (0x6110, 3): 50, (0x7122, 4): 4900, (0x7149, 4): 4950}
    settings = tmp_path / "site.yaml"
    lines = [f'"0x{index:X}:{sub}": {value}' for (index, sub), value in wanted.items()]
    settings.write_text("\n".join([*lines, 'tpdo1.map: ["0x7100:4"]']))
    concise = export(
        PRODUCT, tmp_path / "site.cdcf", "--settings", settings, "--node-id", NODE_ID
    ).read_bytes()
    with simulated(PRODUCT) as (node, _):
        for index, sub, data in writes(concise):
            node.sdo.download(index, sub, data)
        expected = wanted | {(0x1A00, 0): 1, (0x1A00, 1): 0x71000410}
        assert {
            address: int.from_bytes(node.sdo.upload(*address), "little")
            for address in expected
        } == expected
    with (
        simulated(PRODUCT) as (node, _),
        pytest.raises(canopen.SdoAbortedError, match="06090031"),
    ):
        for address, value in sorted(wanted.items()):
            node.sdo.download(*address, struct.pack("<h", value))


def test_cantools_splits_a_bit_field_into_its_fields(tmp_path):
    spec = tmp_path / "drive.yaml"
    spec.write_text(
        "device: {name: Drive}\n"
        "enums: {Flags: {type: u16, bits: {ready: 0, level: 4..7, fault: 15}}}\n"
        "objects:\n"
        "  count: {index: 0x2000, type: u8, access: ro, default: 3}\n"
        "  status: {index: 0x2001, type: Flags, access: ro, default: 0x80A0}\n"
        "pdos: {tx: {1: {map: [count, status]}}}\n"
    )
    database = cantools.database.load_file(
        export(spec, tmp_path / "drive.dbc", "--node-id", NODE_ID), strict=True
    )
    with simulated(spec) as (node, master):
        node.nmt.send_command(1)
        assert decoded(database, master, "TPDO1") == {
            "Count": 3,
            "Status_ready": 0,
            "Status_level": 10,
            "Status_fault": 1,
        }
