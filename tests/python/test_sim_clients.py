"""The simulator's bus: its clients, its options and its trace."""

import os
import random
import re
import socket
import struct
import subprocess

import pytest
from node import PATIENCE, ROOT, connect, simulate

SPEC = ROOT / "tests/node/device.yaml"


def raw_client(sim):
    host, port = sim.addresses[0].split(":")
    return socket.create_connection((host, int(port)), timeout=PATIENCE)


def test_clients_see_each_others_frames():
    with (
        simulate(SPEC) as sim,
        connect(sim.addresses[0]) as one,
        connect(sim.addresses[0]) as two,
    ):
        two.remote(5).sdo.upload(0x2000, 0)
        one.send_message(0x1ABCDEF, b"\x01\x02")
        assert two.expect(0x1ABCDEF) == b"\x01\x02"


def test_a_client_gets_the_first_frame_of_one_that_connects_after_it():
    frame = b"t1231AA\r"
    with simulate(SPEC) as sim:
        for _ in range(300):
            with raw_client(sim) as listener, raw_client(sim) as talker:
                talker.sendall(frame)
                assert any(
                    frame in data for data in iter(lambda: listener.recv(100), b"")
                )


def test_a_garbling_and_a_vanishing_client_harm_no_other():
    with simulate(SPEC) as sim, connect(sim.addresses[0]) as master:
        with raw_client(sim) as garbler:
            garbler.sendall(random.Random(2).randbytes(200_000) + b"\rt60")
            # Closing then resets the connection.
            garbler.setsockopt(
                socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0)
            )
        assert master.remote(5).sdo.upload(0x2000, 0) == b"\x07"


def test_a_client_that_has_stopped_sending_still_gets_its_answer():
    with simulate(SPEC) as sim:
        for _ in range(20):
            with raw_client(sim) as client:
                client.sendall(b"t60584000200000000000\r")
                client.shutdown(socket.SHUT_WR)
                lines = iter(lambda: client.recv(100), b"")
                assert any(b"t58584F00200007000000\r" in line for line in lines)


def test_every_line_that_is_no_frame_is_answered_as_by_an_adapter():
    request, reply = b"t60584000200000000000\r", b"t58584F00200007000000"
    done, refused = b"\r", b"\a"
    dialogue = [
        *((line, done) for line in (b"", b"C", b"S4", b"s031C", b"Z0", b"O")),
        (b"M00000000", done),
        (b"mFFFFFFFF", done),
        (b"v", b"v0101\r"),
        *((line, refused) for line in (b"m00000000", b"s1", b"Z2", b"t6051", b"?")),
        (b"Z1", done),
    ]
    with simulate(SPEC) as sim, raw_client(sim) as client:
        answers, seen = client.makefile("rb"), b""
        # The boot-up may or may not come before this reply.
        client.sendall(request)
        while not seen.endswith(reply + b"\r"):
            seen += answers.read(1) or pytest.fail("the bus has closed")
        for line, answer in dialogue:
            client.sendall(line + b"\r\n")
            assert answers.read(len(answer)) == answer, line
        client.sendall(request)
        assert re.fullmatch(reply + b"[0-9A-F]{4}\r", answers.read(26))


def test_a_client_that_never_reads_holds_nobody_up():
    with simulate(SPEC) as sim, raw_client(sim), raw_client(sim) as talker:
        # More than the deaf client's socket buffers and queue hold.
        talker.sendall(
            b"t12380011223344556677\r" * 500_000 + b"t60584000200000000000\r"
        )
        talker.settimeout(6 * PATIENCE)
        answers, reply = talker.makefile("rb"), b"t58584F00200007000000\r"
        # The boot-up may or may not come before the reply.
        seen = answers.read(len(reply)).removeprefix(b"t705100\r")
        assert seen + answers.read(len(reply) - len(seen)) == reply


def test_the_trace_names_entries_values_and_aborts():
    with simulate(SPEC, "--trace") as sim, connect(sim.addresses[0]) as master:
        node = master.remote(5)
        node.sdo.download(0x2001, 0, struct.pack("<h", -5))
        master.send_message(0x605, b"\x40\x00\x30\x00\x00\x00\x00\x00")
        master.send_message(0x205, struct.pack("<HH", 3, 4))
        trace = "\n".join(sim.read_line() for _ in range(6))
    assert "boot-up, node 5" in trace
    assert "SDO write 2001h:00 Word = -5" in trace
    assert "SDO abort 3000h:00: 06020000h (no such object)" in trace
    assert "RPDO1 6200h:01 Outputs 1 = 3, 6200h:02 Outputs 2 = 4" in trace


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--node-id", "128"], "1 to 127"),
        (["--slcan", "0", "--slcan", "0"], "one CAN port"),
        (["--flash", "missing/flash"], "cannot use missing/flash as flash"),
        (
            ["--socketcan", "odgen-none"],
            "cannot open the SocketCAN interface odgen-none",
        ),
    ],
)
def test_bad_options_end_with_a_message(options, message, tmp_path):
    command = [os.environ["ODGEN"], "sim", SPEC, *options]
    done = subprocess.run(
        command,
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        check=False,
    )
    assert done.returncode in (1, 2)
    assert message in done.stderr
