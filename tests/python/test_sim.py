"""python-canopen, loaded with our EDS, as the master of `odgen sim`."""

import os
import random
import struct
import subprocess

import canopen
import pytest
from canopen.objectdictionary import ODVariable
from node import PATIENCE, ROOT, connect, odgen, simulate

SPEC = ROOT / "tests/node/device.yaml"
NODE_ID = 5
IDENTITY = [0x12345678, 0x0BADCAFE, 0x00010002, 0xDEADBEEF]


@pytest.fixture(scope="module")
def eds(tmp_path_factory):
    path = tmp_path_factory.mktemp("eds") / "device.eds"
    odgen("export", SPEC, "-o", path)
    return path


@pytest.fixture
def master():
    with simulate(SPEC) as sim, connect(sim.addresses[0]) as master:
        yield master


@pytest.fixture
def node(master, eds):
    return master.remote(NODE_ID, eds)


def abort_code(action, *arguments):
    with pytest.raises(canopen.SdoAbortedError) as refusal:
        action(*arguments)
    return refusal.value.code


def variables(dictionary):
    for item in dictionary.values():
        yield from [item] if isinstance(item, ODVariable) else item.values()


@pytest.mark.parametrize(
    "spec", [SPEC, *sorted((ROOT / "specs").glob("*.yaml"))], ids=lambda p: p.stem
)
def test_every_entry_has_the_default_size_and_access_of_the_eds(spec, tmp_path):
    odgen("export", spec, "-o", tmp_path / "device.eds")
    with simulate(spec, "--node-id", 127) as sim, connect(sim.addresses[0]) as master:
        sdo = master.remote(127, tmp_path / "device.eds").sdo
        # python-canopen adds the dummy types to the dictionary.
        entries = [entry for entry in variables(sdo.od) if entry.index >= 0x1000]
        assert len(entries) > 40
        for entry in entries:
            address = entry.index, entry.subindex
            if not entry.readable:
                assert abort_code(sdo.upload, *address) == 0x06010001
                continue
            if entry.index == 0x1003 and entry.subindex > 0:
                continue
            # A stream, because `upload` would trim the reply to the size in the EDS.
            with sdo.open(*address, buffering=0) as stream:
                value = stream.read()
            if entry.data_type in ODVariable.STRUCT_TYPES:
                assert len(value) * 8 == len(entry), entry.name
            if entry.default is not None:
                assert value == entry.encode_raw(entry.default), entry.name
            if not entry.writable:
                # By hand: a refused `download` in segments sends a stray one when it is collected.
                request = struct.pack("<BHBI", 0x21, *address, len(value))
                assert abort_code(sdo.request_response, request) == 0x06010002


def test_limits_refuse_with_their_abort_codes(node):
    node.sdo[0x2001].raw = 1000
    assert (
        abort_code(node.sdo.download, 0x2001, 0, struct.pack("<h", 1001)) == 0x06090031
    )
    assert abort_code(node.sdo.download, 0x2007, 0, b"\x02") == 0x06090030
    assert node.sdo[0x2001].raw == 1000


@pytest.mark.parametrize(
    ("index", "size"), [(0x2011, 5), (0x2011, 889), (0x2012, 890), (0x2012, 20_000)]
)
def test_block_transfers_carry_data_both_ways(node, index, size):
    data = random.Random(size).randbytes(size)
    with node.sdo.open(index, 0, "wb", size=size, block_transfer=True) as stream:
        stream.write(data)
    with node.sdo.open(index, 0, "rb", block_transfer=True) as stream:
        assert stream.read() == data
    assert node.sdo.upload(index, 0) == data


def test_remapped_pdos_carry_a_value_there_and_back(master, node):
    node.rpdo.read()
    node.tpdo.read()
    for pdo, can_id in [(node.rpdo[2], 0x333), (node.tpdo[2], 0x444)]:
        pdo.clear()
        pdo.add_variable(0x2001)
        pdo.add_variable(0x2002)
        pdo.cob_id, pdo.trans_type, pdo.enabled = can_id, 255, True
        pdo.save()
    node.nmt.state = "OPERATIONAL"
    node.rpdo[2][0x2001].raw = -77
    node.rpdo[2][0x2002].raw = 123456
    node.rpdo[2].transmit()
    master.expect(0x444, struct.pack("<hI", -77, 123456))
    assert node.sdo[0x2001].raw == -77


def test_a_synchronous_tpdo_answers_sync(master, node):
    node.sdo[0x1800][2].raw = 1
    node.nmt.state = "OPERATIONAL"
    master.sync.transmit()
    assert master.expect(0x185) == struct.pack("<HH", 1, 2)


def test_the_heartbeat_follows_the_state(master, node):
    node.sdo[0x1017].raw = 20
    master.expect(0x705, b"\x7f")
    node.nmt.state = "STOPPED"
    master.expect(0x705, b"\x04")


def test_guarding_toggles_and_its_loss_raises_an_emcy(master, node):
    node.sdo[0x100C].raw = 100
    # A master that connects quickly has seen the boot-up, which has the identifier of the answers.
    master.forget_frames()
    node.sdo[0x100D].raw = 3
    for expected in [b"\x7f", b"\xff"]:
        master.send_message(0x705, b"", remote=True)
        assert master.expect(0x705) == expected
    assert master.expect(0x85)[:3] == b"\x30\x81\x11"
    assert node.sdo[0x1003][1].raw == 0x8130
    assert [error.code for error in node.emcy.active] == [0x8130]


def test_fastscan_finds_an_unconfigured_node_which_then_starts(eds):
    with simulate(SPEC, "--node-id", 255) as sim, connect(sim.addresses[0]) as master:
        # An answer within the usual time-out shows that the simulator has started.
        master.lss.send_switch_state_global(master.lss.CONFIGURATION_STATE)
        assert master.lss.inquire_node_id() == 255
        master.lss.send_switch_state_global(master.lss.WAITING_STATE)
        # Half of all steps are answered by silence, which takes this long.
        master.lss.RESPONSE_TIMEOUT = 0.1
        assert master.lss.fast_scan() == (True, IDENTITY)
        master.lss.configure_node_id(42)
        master.lss.send_switch_state_global(master.lss.WAITING_STATE)
        master.expect(0x700 + 42, b"\x00")
        assert master.remote(42, eds).sdo[0x1800][1].raw == 0x180 + 42


def test_stored_settings_and_node_id_outlive_the_process(eds, tmp_path):
    options = ["--node-id", 6, "--flash", tmp_path / "flash"]
    with simulate(SPEC, *options) as sim, connect(sim.addresses[0]) as master:
        node = master.remote(6, eds)
        node.sdo[0x2010].raw = "kept in flash"
        node.store()
        node.sdo[0x2000].raw = 99
        assert master.lss.send_switch_state_selective(*IDENTITY)
        master.lss.configure_node_id(9)
        master.lss.store_configuration()
    with simulate(SPEC, *options) as sim, connect(sim.addresses[0]) as master:
        node = master.remote(9, eds)
        assert (node.sdo[0x2010].raw, node.sdo[0x2000].raw) == ("kept in flash", 7)
        node.restore()
        node.nmt.state = "RESET"
        master.expect(0x709, b"\x00")
        assert node.sdo[0x2010].raw == "hello"


def test_a_damaged_image_gives_defaults_and_an_error(eds, tmp_path):
    damaged = b"odgn\1\0\0\0" + random.Random(1).randbytes(5000)
    (tmp_path / "flash").write_bytes(damaged)
    with (
        simulate(SPEC, "--flash", tmp_path / "flash") as sim,
        connect(sim.addresses[0]) as master,
    ):
        node = master.remote(NODE_ID, eds)
        assert (node.sdo[0x2000].raw, node.sdo[0x1003][1].raw) == (7, 0x6300)
        node.store()
        assert node.sdo[0x1001].raw == 0


def test_flash_is_never_a_users_file_or_another_nodes(tmp_path):
    def refusal(flash):
        options = ["--slcan", "127.0.0.1:0", "--flash", flash]
        command = [os.environ["ODGEN"], "sim", spec, *options]
        done = subprocess.run(
            command, capture_output=True, text=True, timeout=PATIENCE, check=False
        )
        assert done.returncode == 1
        return done.stderr

    spec = tmp_path / "device.yaml"
    spec.write_text("device: {name: Lamp}\n")
    assert "not a flash image" in refusal(spec)
    assert spec.read_text() == "device: {name: Lamp}\n"
    with simulate(spec, "--flash", tmp_path / "flash"):
        assert "another process is using it" in refusal(tmp_path / "flash")


def test_two_ports_share_the_application_but_not_their_communication(eds):
    options = ["--variant", "dual", "--node-id", 1, "--node-id", 2]
    with (
        simulate(SPEC, *options, ports=2) as sim,
        connect(sim.addresses[0]) as first,
        connect(sim.addresses[1]) as second,
    ):
        one, two = first.remote(1, eds), second.remote(2, eds)
        one.sdo[0x2000].raw = 42
        one.sdo[0x100D].raw = 3
        assert (two.sdo[0x2000].raw, two.sdo[0x100D].raw) == (42, 0)


def test_a_short_synchronous_window_loses_no_tpdo_on_a_free_bus(master, node):
    node.sdo[0x1007].raw = 1
    node.sdo[0x1800][2].raw = 1
    node.nmt.state = "OPERATIONAL"
    for _ in range(10):
        master.sync.transmit()
        assert master.expect(0x185) == struct.pack("<HH", 1, 2)
