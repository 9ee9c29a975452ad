"""`odgen bus lss`."""

import contextlib
import os
import struct

import pytest
from buses import Fake, SerialAdapter, bus, fails, works
from node import ROOT, join, simulate

# A fastscan waits a twentieth of this for each bit that is set.
QUICK = ["--timeout", 1000]


@pytest.fixture
def nodes(tmp_path):
    """Starts a node for each pair of a node-ID and a serial number, and returns the address of their bus."""
    with contextlib.ExitStack() as stack:

        def start(*pairs):
            address = None
            for number, (node_id, serial) in enumerate(pairs):
                spec = tmp_path / f"node{number}.yaml"
                spec.write_text(
                    "device: {name: Unit, vendor_id: 0x80000001, product_code: 2}\n"
                    f"override: {{'0x1018:4': {{default: {serial}}}}}\n"
                )
                options = [
                    spec,
                    "--node-id",
                    node_id,
                    "--flash",
                    tmp_path / f"flash{number}",
                ]
                if address:
                    stack.enter_context(
                        join(address, os.environ["ODGEN"], "sim", *options)
                    )
                else:
                    address = stack.enter_context(simulate(*options)).addresses[0]
            return address

        start.stop = stack.close
        yield start


def serials(at):
    """The serial number at each node-ID."""
    lines = works(at, "scan", *QUICK)
    return {
        int(line.split()[0]): int(line.split("serial ")[1][:10], 16) for line in lines
    }


def test_the_one_node_without_an_id_gets_one_and_keeps_it(nodes):
    at = nodes((3, 1), (255, 0xA5))
    assert works(at, "lss", *QUICK)[1] == (
        "unconfigured: vendor 0x80000001, product 0x00000002, revision 0x00000000, serial 0x000000A5"
    )
    assert "node-ID 3 already" in fails(at, "lss", "--set-node-id", 3, *QUICK)
    assert works(at, "lss", "--set-node-id", 9, *QUICK) == [
        "node-ID 9: set, and stored"
    ]
    assert serials(at) == {3: 1, 9: 0xA5}
    nodes.stop()
    assert serials(nodes((3, 1), (255, 0xA5))) == {3: 1, 9: 0xA5}


def test_of_two_nodes_without_an_id_one_must_be_chosen(nodes):
    at = nodes((255, 2), (255, 1))
    message = fails(at, "lss", "--set-node-id", 9, *QUICK)
    assert (
        "--identity 0x80000001:0x2:0x0:0x1 or --identity 0x80000001:0x2:0x0:0x2"
        in message
    )
    works(at, "lss", "--set-node-id", 9, "--identity", "0x80000001:2:0:2", *QUICK)
    assert serials(at) == {9: 2}


def test_of_two_nodes_with_ids_one_must_be_chosen(nodes):
    at = nodes((3, 1), (4, 2))
    assert "with the node-IDs 3, 4" in fails(at, "lss", "--set-node-id", 9, *QUICK)
    done = bus(
        at, "lss", "--node-id", 4, "--set-node-id", 9, "--set-bit-rate", 250, *QUICK
    )
    assert (done.returncode, "warning" in done.stderr) == (0, False)
    # A node at another bit rate would disturb the other one.
    assert "active after the node is switched off and on" in done.stdout
    assert serials(at) == {3: 1, 9: 2}


@pytest.mark.parametrize(
    ("ids", "choice"), [((255, 255), []), ((127, 127), []), ((3, 4), ["--node-id", 3])]
)
def test_twins_are_never_configured_at_once(nodes, ids, choice):
    at = nodes(*[(node_id, 1) for node_id in ids])
    assert "several nodes" in fails(at, "lss", "--set-node-id", 9, *choice, *QUICK)
    assert not any(line.startswith("9") for line in works(at, "scan", *QUICK))


def test_a_stopped_node_that_shows_only_to_lss_is_not_configured_by_accident(nodes):
    at = nodes((3, 1), (4, 2))
    works(at, "nmt", "stop", "--node-id", 4)
    assert "several nodes" in fails(at, "lss", "--set-node-id", 9, *QUICK)


def test_a_product_from_the_factory_gets_its_node_id():
    with simulate(ROOT / "specs/ax031201.yaml") as product:
        at = product.addresses[0]
        done = bus(at, "lss", "--set-node-id", 16, *QUICK)
        assert (done.returncode, "warning" in done.stderr) == (0, False)
        assert list(serials(at)) == [16]


def test_a_serial_adapter_follows_the_node_to_its_new_bit_rate(nodes):
    with SerialAdapter(nodes((3, 1))) as adapter:
        options = ["--bit-rate", 125, *QUICK]
        # The simulator has no real bit rate, so the adapter's bus stays at 125 kbit/s and the store is lost.
        assert "no node has answered the LSS request to store" in fails(
            adapter.device, "lss", "--set-bit-rate", 250, *options
        )
        assert b"S5" in adapter.commands
        assert works(adapter.device, "lss", "--set-bit-rate", 125, *options) == [
            "bit rate 125 kbit/s: active, and stored"
        ]


def test_a_node_that_knows_only_the_short_frames_of_its_manual():
    state = {"id": 127, "configuring": False}
    taken = []

    def answer(frame):
        can_id, data = frame
        if can_id == 0x600 + state["id"] and data[0] == 0x40:
            return [(can_id - 0x80, b"\x43" + data[1:])]
        if can_id != 0x7E5 or len(data) != {
            4: 2,
            0x11: 2,
            0x13: 3,
            0x15: 3,
            0x17: 1,
        }.get(data[0]):
            return []
        taken.append(data.hex())
        if data[0] == 4:
            state["configuring"] = data[1] == 1
            state["id"] = state.pop("pending", state["id"])
        elif state["configuring"] and data[0] != 0x15:
            state.update({"pending": data[1]} if data[0] == 0x11 else {})
            return [(0x7E4, bytes([data[0], 0, 0]))]
        return []

    with Fake(answer) as fake:
        works(fake.address, "lss", "--set-node-id", 16, "--set-bit-rate", 250, *QUICK)
    assert taken == ["0401", "130003", "1110", "15f401", "17", "0400"]
    assert state["id"] == 16


def test_an_empty_bus_and_a_refused_bit_rate_are_errors(tmp_path):
    with Fake(lambda _: []) as fake:
        for options in ([], ["--set-node-id", 9]):
            assert "no node has answered" in fails(
                fake.address, "lss", *options, "--timeout", 100
            )
    spec = tmp_path / "slow.yaml"
    spec.write_text("device: {name: Slow, bit_rates: [125]}")
    with simulate(spec, "--node-id", 3) as node:
        at = node.addresses[0]
        assert "refused to set this bit rate" in fails(
            at, "lss", "--set-node-id", 9, "--set-bit-rate", 500, *QUICK
        )
        works(at, "nmt", "reset", "--node-id", 3)
        assert list(serials(at)) == [3]


@pytest.mark.parametrize("serial_numbers", [[7], [7, 9]])
def test_nodes_that_answer_a_fastscan_even_after_they_were_found(serial_numbers):
    slaves = [
        {"address": [1, 2, 3, number], "field": 0, "found": False}
        for number in serial_numbers
    ]

    def answer(frame):
        can_id, data = frame
        replies = []
        for slave in slaves if can_id == 0x7E5 else []:
            if data[0] == 0x51:
                guess, bit, field, following = struct.unpack("<xIBBB", data)
                if bit == 0x80:
                    slave["field"] = 0
                elif (
                    field != slave["field"] or (guess ^ slave["address"][field]) >> bit
                ):
                    continue
                elif bit == 0:
                    slave["field"], slave["found"] = following, following < field
                replies.append((0x7E4, b"\x4f" + bytes(7)))
            elif data[0] in (0x11, 0x17) and slave["found"]:
                slave.update({"id": data[1]} if data[0] == 0x11 else {})
                replies.append((0x7E4, data[:1] + bytes(7)))
        return replies

    with Fake(answer) as fake:
        done = bus(fake.address, "lss", "--set-node-id", 9, "--timeout", 400)
    outcome = (done.returncode, [slave.get("id") for slave in slaves])
    assert outcome == ((0, [9]) if len(slaves) == 1 else (1, [None, None])), done.stderr
    assert ("several nodes" in done.stderr) == (len(slaves) == 2)
