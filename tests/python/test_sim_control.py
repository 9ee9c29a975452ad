"""`odgen sim` with a settings file, with `set` on its standard input, and with other nodes on its bus."""

import os
import socket
import subprocess
import sys
import threading

import pytest
from node import PATIENCE, Process, connect, join, odgen, simulate

SPEC = """
device: {name: Oven, node_id: 5}
enums:
  Mode: {type: u8, values: {eco: 1, boost: 2}}
objects:
  temperature: {index: 0x2000, type: i16, access: ro, unit: 0.1 °C}
  mode:        {index: 0x2001, type: Mode, default: eco}
  power:       {index: 0x2002, type: u16, default: 100, max: 900, label: Heating power}
  points:      {index: 0x2003, type: u8, length: 3, max: 50}
  status:      {index: 0x2004, type: string, access: ro, capacity: 12}
  status_text: {index: 0x2005, type: string, access: ro}
  outside:     {index: 0x2006, type: i16, pdo: rx, store: never}
  address:     {index: 0x2007, type: u8, role: node_id}
rules:
  - {on_change: [mode], set: {power: "if(mode == boost, 800, 100)"}}
pdos:
  tx: {1: {map: [temperature]}}
  rx: {1: {map: [outside]}}
"""
SIM = [os.environ["ODGEN"], "sim"]


@pytest.fixture
def spec(tmp_path):
    (tmp_path / "oven.yaml").write_text(SPEC, encoding="utf-8")
    return tmp_path / "oven.yaml"


def settings(spec, text):
    (spec.parent / "site.yaml").write_text(text, encoding="utf-8")
    return "--settings", spec.parent / "site.yaml"


def number(node, index, sub=0):
    return int.from_bytes(node.sdo.upload(index, sub), "little", signed=True)


def failure(*options):
    """What a simulator that must not start says."""
    done = subprocess.run(
        [*SIM, *map(str, options)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        check=False,
    )
    assert (done.returncode, done.stdout) == (1, ""), done.stderr
    return done.stderr


def test_set_moves_a_read_only_value_and_its_tpdo_goes(spec):
    with simulate(spec) as sim, connect(sim.addresses[0]) as master:
        master.remote(5).nmt.state = "OPERATIONAL"
        master.expect(0x185, b"\x00\x00")
        sim.process.stdin.write("set temperature 21.5 °C\n\nset 0x2000 -1\r\n")
        assert sim.pins("set Temperature 3") == "ok"
        assert [sim.read_line(), sim.read_line()] == ["ok", "ok"]
        sent = [master.expect(0x185) for _ in range(3)]
        assert sent == [b"\xd7\x00", b"\xff\xff", b"\x03\x00"]


def test_set_takes_the_keys_and_values_of_a_settings_file(spec):
    with simulate(spec) as sim, connect(sim.addresses[0]) as master:
        node = master.remote(5)
        for line, index, sub, value in [
            ("set mode boost", 0x2002, 0, 800),
            ("set Heating power 250", 0x2002, 0, 250),
            ('set "0x2003:2" 7', 0x2003, 2, 7),
            ("set points [1, null, 3]", 0x2003, 3, 3),
            ("set points[1] 9", 0x2003, 1, 9),
            ("set Producer heartbeat time 2 s", 0x1017, 0, 2000),
        ]:
            assert sim.pins(line) == "ok", line
            assert number(node, index, sub) == value, line
        assert sim.pins("set status door open") == "ok"
        assert sim.pins('set "status" text A') == "ok"
        assert node.sdo.upload(0x2004, 0) == b"text A"


def test_a_line_that_fails_says_why_and_changes_nothing(spec):
    with simulate(spec) as sim, connect(sim.addresses[0]) as master:
        for line, cause in [
            ("get temperature", "expected `set KEY VALUE`"),
            ("set", "expected `set KEY VALUE`"),
            ("set temperature", "expected a key and a value"),
            ("set temperature {}", "expected a key and a value"),
            ("set temprature 1 °C", "did you mean `Temperature`?"),
            ("set temperature 40000", "does not fit INTEGER16"),
            ("set temperature 2 V", "°C"),
            ("set temperature [1", ""),
            ("set mode turbo", "turbo"),
            ("set power 901", "2002h:00 (Heating power): 06090031h"),
            ("set points [1, 2, 51]", "2003h:03"),
            ("set status far too long a text", "06070012h"),
            ("set status text A", "could be `status` or `status text`"),
            ("set 0x1008 Stove", "it is a constant"),
        ]:
            answer = sim.pins(line)
            assert answer.startswith("error: ") and cause in answer, (line, answer)
        node = master.remote(5)
        assert [number(node, 0x2000), number(node, 0x2003, 1)] == [0, 0]


def test_the_simulator_runs_on_when_its_input_ends(spec):
    with simulate(spec) as sim, connect(sim.addresses[0]) as master:
        sim.process.stdin.write("set temperature 7")
        sim.process.stdin.close()
        sim.process.stdin = None
        assert sim.read_line() == "ok"
        assert number(master.remote(5), 0x2000) == 7
        with pytest.raises(subprocess.TimeoutExpired):
            sim.process.wait(0.3)


# Plays a shell that starts the simulator with `&` on a terminal of its own, and later says `fg`.
SHELL = """
import fcntl, os, subprocess, sys, termios, time
keyboard, terminal = os.openpty()
fcntl.ioctl(terminal, termios.TIOCSCTTY, 0)
sim = subprocess.Popen(sys.argv[1:], stdin=terminal, stdout=subprocess.PIPE, text=True, process_group=0)
try:
    sim.stdout.readline()
    time.sleep(0.5)
    assert os.waitpid(sim.pid, os.WUNTRACED | os.WNOHANG) == (0, 0), "the terminal has stopped it"
    os.tcsetpgrp(terminal, sim.pid)
    os.write(keyboard, b"set temperature 7\\n")
    print(sim.stdout.readline(), end="", flush=True)
finally:
    sim.kill()
    sim.wait()
"""


def test_a_terminal_does_not_stop_a_simulator_in_the_background(spec):
    done = subprocess.run(
        [sys.executable, "-c", SHELL, *SIM, spec, "--slcan", "127.0.0.1:0"],
        start_new_session=True,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
        check=False,
    )
    assert done.stdout == "ok\n", done.stderr


def test_settings_outlast_a_reset_until_other_values_are_stored(spec):
    site = settings(spec, "mode: boost\naddress: 9\npoints: 4\n'0x1010:1': save")
    with simulate(spec, *site) as sim, connect(sim.addresses[0]) as master:
        node = master.remote(9)
        node.sdo.download(0x2003, 1, b"\x05")
        master.forget_frames()
        node.nmt.state = "RESET"
        master.expect(0x709, b"\x00")
        values = [number(node, *at) for at in [(0x2002, 0), (0x2003, 1), (0x1010, 1)]]
        assert values == [800, 4, 1]
        node.sdo.download(0x2003, 1, b"\x05")
        node.sdo.download(0x1010, 1, b"save")
        node.nmt.state = "RESET"
        master.expect(0x709, b"\x00")
        assert number(node, 0x2003, 1) == 5


@pytest.mark.parametrize(
    ("text", "code"),
    [("power: 901", "setting-refused"), ("temperature: 1", "read-only")],
)
def test_a_bad_setting_keeps_the_node_from_starting(spec, text, code):
    said = failure(
        spec, "--slcan", "127.0.0.1:0", *settings(spec, f"mode: eco\n{text}")
    )
    assert f"error[{code}]" in said and "site.yaml:2" in said


def test_three_nodes_share_a_bus_and_one_receives_the_pdo_of_another(spec, tmp_path):
    odgen("export", spec, "-o", tmp_path / "oven.eds")
    listens = settings(spec, "rpdo1.cob_id: 0x186")
    with (
        simulate(spec) as first,
        connect(bus := first.addresses[0]) as master,
        join(bus, *SIM, spec, "--node-id", 6) as second,
        join(bus, *SIM, spec, "--node-id", 7, *listens),
    ):
        nodes = [master.remote(n, tmp_path / "oven.eds") for n in (5, 6, 7)]
        assert [node.sdo["Address"].raw for node in nodes] == [5, 6, 7]
        master.nmt.state = "OPERATIONAL"
        # Each node has taken that command by the time it answers.
        assert [node.sdo["Outside"].raw for node in nodes] == [0, 0, 0]
        assert second.pins("set temperature 21.5 °C") == "ok"
        master.expect(0x186, b"\xd7\x00")
        assert [node.sdo["Outside"].raw for node in nodes] == [0, 0, 215]


def test_a_second_port_joins_another_bus(spec, tmp_path):
    two = tmp_path / "two.yaml"
    two.write_text(SPEC.replace("node_id: 5", "ports: 2"), encoding="utf-8")
    with simulate(spec) as first, connect(first.addresses[0]) as master:
        ids = ["--node-id", 10, "--node-id", 11]
        with Process(*SIM, two, *ids, "--join", first.addresses[0]):
            master.expect(0x70B, b"\x00")
            assert number(master.remote(11), 0x1200, 1) == 0x60B


def test_a_node_ends_with_an_error_when_its_bus_goes_away(spec):
    with simulate(spec) as first, join(first.addresses[0], *SIM, spec) as second:
        first.process.kill()
        assert second.process.wait(PATIENCE) == 1
        said = second.process.stderr.read()
        assert said == f"error: the bus at {first.addresses[0]} has gone\n"


def test_a_bus_that_is_not_there_or_speaks_no_slcan_is_an_error(spec):
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{server.getsockname()[1]}"
        assert f"cannot join the bus at {address}" in failure(spec, "--join", address)

        def greet():
            with server.accept()[0] as client:
                client.recv(2)
                client.sendall(b"hello\r\n")

        server.listen()
        threading.Thread(target=greet, daemon=True).start()
        assert "does not answer in slcan" in failure(spec, "--join", address)
