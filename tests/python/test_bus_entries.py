"""`odgen bus read`, `write`, `scan` and `nmt`, on sound nodes and on bad ones."""

import os
import time

import pytest
from buses import Fake, Raw, SerialAdapter, bus, fails, works
from node import ROOT, attempt, join, odgen, simulate

VALVE = ROOT / "tests/python/valve.yaml"
NODE = ["--node-id", 5]


@pytest.fixture
def valve():
    with simulate(VALVE, *NODE) as node:
        yield node


@pytest.fixture
def at(valve):
    return valve.addresses[0]


def test_values_have_their_names_units_and_members(valve, at):
    assert valve.pins("set temperature -21.5 °C") == "ok"
    keys = ["temperature", "Mode", "0x2003", "1018h:01", "gain", "0x1008"]
    assert works(at, "read", VALVE, *keys, *NODE) == [
        "2000h:00 Temperature = -215 (-21.5 °C)",
        "2002h:00 Mode = 0 (slow)",
        "2003h:00 Ramp = 100 ms",
        "1018h:01 Vendor-ID = 0x00001234",
        "2007h:00 Gain = 1.0",
        '1008h:00 Manufacturer device name = "Valve"',
    ]
    raw = works(at, "read", VALVE, *keys, *NODE, "--raw")
    assert raw == ["-215", "0", "100", "4660", "1.0", "Valve"]


@pytest.mark.parametrize(
    ("key", "value", "raw"),
    [
        ("alarm_at", "-5 °C", "-50"),
        ("alarm_at", "-7", "-7"),
        ("mode", "fast", "2"),
        ("Producer heartbeat time", "1.5 s", "1500"),
        ("gain", "0.1", "0.1"),
        ("label", "No. #3: left", "No. #3: left"),
        ("label", "x" * 150, "x" * 150),
        ("label", "", ""),
        ("table", "A5" * 2000, "A5" * 2000),
    ],
    ids=lambda value: value[:12],
)
def test_a_write_is_read_back(at, key, value, raw):
    works(at, "write", VALVE, key, value, *NODE)
    assert works(at, "read", VALVE, key, *NODE, "--raw") == [raw]


def test_a_mapping_is_written_while_its_pdo_is_off(at):
    works(at, "write", VALVE, "tpdo1.map", "[position, temperature]", *NODE)
    keys = ["tpdo1.cob_id", "tpdo1.map"]
    raw = works(at, "read", VALVE, *keys, *NODE, "--raw")
    assert list(map(int, raw[:4])) == [0x185, 2, 0x2008_0008, 0x2000_0010]


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        (
            "alarm_at",
            2000,
            "06090031h (the value is too high); it is above the limit of 1250 (125 °C)",
        ),
        ("alarm_at", -401, "below the limit of -400"),
        ("low", 21, "above the present limit of 20, from the condition: at most high"),
        ("mode", 1, "the allowed values are 0, 2"),
        ("label", "x" * 201, "holds at most 200 bytes"),
        ("trim", 1, "the entry's condition is"),
        ("tpdo1.map", "[ramp]", "this PDO cannot map 2003h:00 (Ramp)"),
        ("temperature", 1, "2000h:00 (Temperature) cannot be written"),
        ("alarm", 1, "no entry `alarm`"),
        ("alarm_at", "3 V", "not in the entry's unit"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_refusal_is_explained(at, key, value, cause):
    assert cause in fails(at, "write", VALVE, key, value, *NODE)


def test_a_read_goes_on_after_an_abort_and_fails(at):
    done = bus(at, "read", VALVE, "password", "ramp", *NODE)
    assert (done.returncode, done.stdout) == (1, "2003h:00 Ramp = 100 ms\n")
    assert "cannot read 2F00h:00 (Password) on node 5: abort 06010001h" in done.stderr


def test_an_empty_error_history_is_no_failure(at):
    lines = works(at, "read", VALVE, "0x1003", *NODE)
    assert lines[0] == "1003h:01 Standard error field 1 is empty"


def test_a_manual_and_an_eds_name_the_entries_too(at, tmp_path):
    manual, eds = tmp_path / "valve.csv", tmp_path / "valve.eds"
    manual.write_text(
        "Index,Sub-index,Name,Type,Access,Default\n"
        "2001h,0,Alarm at,INTEGER16,rw,800\n2003h,0,Ramp,UNSIGNED32,rw,100\n"
    )
    odgen("export", VALVE, "-o", eds)
    for file in (manual, eds):
        assert works(at, "read", file, "alarm at", *NODE, "--raw") == ["800"]
    # The manual is wrong about this type.
    assert "length 2, which is no UNSIGNED32" in fails(
        at, "read", manual, "ramp", *NODE
    )


def test_a_scan_lists_each_node_and_names_those_that_share_an_id(at):
    sim = [os.environ["ODGEN"], "sim", ROOT / "specs/thermometer.yaml", "--node-id"]
    with join(at, *sim, 127), join(at, *sim, 9), join(at, *sim, 9), join(at, *sim, 255):
        done = bus(at, "scan")
    valve, shared, last = done.stdout.splitlines()
    assert valve.startswith('5   "Valve", vendor 0x00001234, product 0x00000007,')
    assert shared.startswith("9   2 nodes share this node-ID")
    assert last.startswith('127 "Thermometer"')
    assert "there is a node without a node-ID" in done.stderr


def test_nmt_commands_change_the_state(at):
    works(at, "write", VALVE, "0x1017", 20, *NODE)
    for command, state in [("start", 5), ("stop", 4), ("preop", 127)]:
        done = bus(at, "nmt", command, *NODE)
        assert (done.returncode, done.stderr) == (0, "")
        with Raw(at, 5) as raw:
            assert next(
                data for can_id, data in raw.frames if can_id == 0x705
            ) == bytes([state])
        if command == "stop":
            assert works(at, "scan") == ["5   answers no SDO, Stopped"]
    works(at, "write", VALVE, "ramp", 1, *NODE)
    for command, left in [("reset-communication", ["0", "1"]), ("reset", ["0", "100"])]:
        assert bus(at, "nmt", command, *NODE).stderr == "node 5 has booted\n"
        assert works(at, "read", VALVE, "0x1017", "ramp", *NODE, "--raw") == left
    assert (
        "node 6 gives no sign of life"
        in bus(at, "nmt", "start", "--node-id", 6, "--timeout", 100).stderr
    )


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--slcan", "COM3"],
        ["--slcan", "127.0.0.1:1", "--socketcan", "can0"],
        ["--bit-rate", "100"],
    ],
)
def test_no_command_picks_a_bus_by_itself(options):
    assert attempt("bus", "scan", *options).returncode == 2


def test_a_bus_that_cannot_be_opened_is_named(tmp_path):
    assert f"cannot open the bus {tmp_path}/tty" in fails(
        f"{tmp_path}/tty", "scan", "--bit-rate", 125
    )
    done = attempt("bus", "scan", "--socketcan", "nosuchcan9")
    assert done.returncode == 1
    assert "cannot open the bus nosuchcan9" in done.stderr


def test_a_serial_adapter_is_set_up_used_and_closed(at):
    with SerialAdapter(at) as adapter:
        options = [*NODE, "--bit-rate", 125]
        works(adapter.device, "write", VALVE, "label", "y" * 100, *options)
        assert works(adapter.device, "read", VALVE, "label", *options, "--raw") == [
            "y" * 100
        ]
        assert adapter.commands[:5] == [b"", b"C", b"S4", b"O", b"C"]
        wrong = [*NODE, "--timeout", 100, "--bit-rate"]
        assert "check the node-ID, the bit rate" in fails(
            adapter.device, "read", VALVE, "label", *wrong, 250
        )
        assert "refuses to join the bus at 800 kbit/s" in fails(
            adapter.device, "read", VALVE, "label", *wrong, 800
        )


def replying(first, later=lambda request: None):
    """Node 5, which answers the start of a transfer with these bytes and later requests as `later` says."""

    def answer(frame):
        request = frame[1]
        reply = bytes.fromhex(first) if request[0] in (0x40, 0xA4) else later(request)
        return [] if reply is None or request[0] == 0x80 else [(0x585, reply)]

    return answer


def segment(command, data=b"1234567"):
    return lambda request: bytes([command | request[0] & 0x10]) + data


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda _: [], "time-out, no answer within 300 ms"),
        (lambda _: [(0x185, b"\0")] * 2000, "time-out"),
        (lambda _: [b"\xff\x1b[2Jnoise\r"], "lines that are no slcan"),
        (replying("4106200010000000"), "time-out"),
        (replying("4F07200001000000"), "it is about another entry"),
        (replying("E006200000000000"), "its command does not fit"),
        (replying("4B062000"), "the frame is too short"),
        (replying("41062000FFFFFFFF"), "more bytes than such an entry can have"),
        (replying("4106200010000000", lambda _: b"\x101234567"), "toggle bit"),
        (replying("4106200010000000", segment(0)), "more bytes than it announced"),
        (replying("4106200010000000", segment(1)), "fewer bytes than it announced"),
        (replying("4006200000000000", segment(0)), "more bytes than such an entry can"),
        (replying("4006200000000000", segment(0x0E)), "does not get any further"),
    ],
)
def test_a_silent_or_garbling_node_gives_an_error_in_time(answer, cause):
    with Fake(answer) as fake:
        start = time.monotonic()
        message = fails(
            fake.address, "read", VALVE, "label", "ramp", *NODE, "--timeout", 300
        )
        assert time.monotonic() - start < 20
    assert "cannot read 2006h:00 (Label) on node 5" in message
    assert cause in message
    assert "\x1b" not in message


def test_a_bus_that_goes_away_is_an_error():
    def hang_up(_):
        raise ConnectionError

    with Fake(hang_up) as fake:
        assert "the bus has failed" in fails(fake.address, "read", VALVE, "ramp", *NODE)


@pytest.mark.parametrize(
    ("reply", "raw"),
    [
        ("4201200018FCAAAA", "-1000"),
        ("4301200018FCFFFF", "-1000"),
        ("4B0120001800", "24"),
        ("4301200018000100", None),
    ],
)
def test_a_number_of_another_length_is_taken_only_if_its_value_is_sure(reply, raw):
    with Fake(replying(reply)) as fake:
        done = bus(fake.address, "read", VALVE, "alarm_at", *NODE, "--raw")
    assert (done.returncode, done.stdout) == ((0, f"{raw}\n") if raw else (1, ""))


@pytest.mark.parametrize(
    "text", [b"\x1b[2J\a\r\n", "\x9b\u202e".encode(), b"\x9b\xff\x1b"]
)
def test_a_nodes_text_cannot_control_the_terminal(text):
    def answer(frame):
        can_id, request = frame
        if can_id != 0x605:
            return []
        if request[0] == 0x60:
            return [(0x585, bytes([(7 - len(text)) << 1 | 1]) + text.ljust(7, b"\0"))]
        is_text = request[1:3] == b"\x08\x10"
        return [(0x585, (b"\x40" if is_text else b"\x43") + request[1:])]

    with Fake(answer) as fake:
        for command in (
            ["scan"],
            ["read", VALVE, "0x1008", *NODE],
            ["read", VALVE, "0x1008", *NODE, "--raw"],
        ):
            (line,) = works(fake.address, *command)
            assert line.isprintable()
            assert "\\" in line


@pytest.mark.parametrize(
    "refusal", [None, "8009200001000405"], ids=["silence", "abort"]
)
def test_a_block_transfer_falls_back_to_segments(refusal):
    def answer(frame):
        request = frame[1]
        replies = {0xA4: refusal, 0x40: "4109200002000000", 0x60: "0BCAFE0000000000"}
        return [
            (0x585, bytes.fromhex(reply))
            for reply in [replies.get(request[0])]
            if reply
        ]

    with Fake(answer) as fake:
        assert works(fake.address, "read", VALVE, "table", *NODE, "--raw") == ["CAFE"]
    assert fake.seen[0][1][0] == 0xA4


def test_long_work_shows_its_progress():
    def slowly(request):
        time.sleep(0.1)
        count.append(request)
        return segment(int(len(count) == 10))(request)

    count = []
    with Fake(replying("4106200046000000", slowly)) as fake:
        done = bus(fake.address, "read", VALVE, "label", *NODE, "--raw")
    assert done.stdout == "1234567" * 10 + "\n"
    assert done.stderr.startswith("reading, bytes of 2006h:00: ")
    assert done.stderr.endswith(" of 70\n")
