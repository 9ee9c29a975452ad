"""`odgen bus apply` and `backup`, on the simulator, the five products' host firmware and python-canopen's node."""

import contextlib
import json
import random
import struct
from pathlib import Path

import canopen
import pytest
from buses import Fake, Raw, bus, fails, works
from node import ROOT, Process, connect, odgen, simulate

VALVE = ROOT / "tests/python/valve.yaml"
NODE = ["--node-id", 5]
SITE = "mode: fast\nramp: 100\nlow: 30\nhigh: 40\ntpdo1.map: [position, temperature]\n"


@pytest.fixture
def at():
    with simulate(VALVE, *NODE) as node:
        yield node.addresses[0]


@pytest.fixture
def site(tmp_path):
    (tmp_path / "site.yaml").write_text(SITE)
    return tmp_path / "site.yaml"


def numbers(at, *keys, file=VALVE):
    return list(map(int, works(at, "read", file, *keys, *NODE, "--raw")))


def assert_has_site(at):
    keys = ["mode", "ramp", "low", "high", "tpdo1.cob_id", "0x1A00:0", "0x1A00:1"]
    assert numbers(at, *keys) == [2, 100, 30, 40, 0x185, 2, 0x2008_0008]


def test_a_dry_run_prints_the_writes_that_apply_then_makes_once(at, site):
    planned = works(at, "apply", VALVE, site, *NODE, "--dry-run")
    assert numbers(at, "mode", "low") == [0, 10]
    written = works(at, "apply", VALVE, site, *NODE)
    assert written == [line.replace("would write", "wrote") for line in planned]
    assert_has_site(at)
    assert works(at, "apply", VALVE, site, *NODE) == []
    assert list(site.parent.iterdir()) == [site]


def test_the_order_starts_from_the_values_that_the_node_has(at, site):
    works(at, "apply", VALVE, site, *NODE)
    site.write_text("high: 20\nlow: 10\nmode: fast\n")
    assert works(at, "apply", VALVE, site, *NODE) == [
        "wrote 2004h:00 Low = 10",
        "wrote 2005h:00 High = 20",
    ]


@pytest.mark.parametrize(("options", "low"), [([], 10), (["--save"], 30)])
def test_settings_outlast_a_reset_only_if_they_are_saved(at, site, options, low):
    works(at, "apply", VALVE, site, *NODE, *options)
    works(at, "nmt", "reset", *NODE)
    assert numbers(at, "low") == [low]


def test_nothing_is_written_if_a_setting_cannot_be_reached(at, site):
    site.write_text("mode: fast\nlow: 50\n")
    message = fails(at, "apply", VALVE, site, *NODE)
    assert "site.yaml:2" in message
    assert numbers(at, "mode") == [0]


def test_another_product_is_left_alone_unless_forced(at, site, tmp_path):
    other = tmp_path / "other.yaml"
    other.write_text(VALVE.read_text().replace("product_code: 7", "product_code: 8"))
    for command in (["apply", other, site], ["backup", other]):
        message = fails(at, *command, *NODE)
        assert "product code 0x00000007, but the file is for 0x00000008" in message
    assert numbers(at, "mode") == [0]
    works(at, "apply", other, site, *NODE, "--force")
    assert_has_site(at)


def relay(raw, tamper):
    """Passes requests on to a node. `tamper` may give the frames to answer with instead."""

    def answer(frame):
        instead = tamper(frame[1])
        return [(0x585, raw.exchange(frame[1]))] if instead is None else instead

    return Fake(answer)


@pytest.mark.parametrize("writes", range(1, 10))
def test_a_second_run_completes_one_that_was_cut_short_after_any_write(
    at, site, writes
):
    made = []

    def vanish(request):
        if len(made) == writes:
            return []
        made.extend([request] * (request[0] >> 5 == 1))
        return None

    with Raw(at, 5) as raw, relay(raw, vanish) as fake:
        done = bus(
            fake.address, "apply", VALVE, site, *NODE, "--save", "--timeout", 500
        )
    assert done.returncode == 1
    assert len(done.stdout.splitlines()) == writes
    assert f"it has taken {writes} write" in done.stderr
    works(at, "apply", VALVE, site, *NODE)
    assert_has_site(at)
    assert list(site.parent.iterdir()) == [site]


def test_a_write_that_the_node_confirms_and_drops_is_found_and_nothing_is_saved(
    at, site
):
    def drop(request):
        is_low = request[:3] == b"\x2b\x04\x20"
        return [(0x585, b"\x60" + request[1:4] + bytes(4))] if is_low else None

    with Raw(at, 5) as raw, relay(raw, drop) as fake:
        message = fails(fake.address, "apply", VALVE, site, *NODE, "--save")
    assert "should have 2004h:00 Low = 30, but has 2004h:00 Low = 10" in message
    assert not any(b"save" in data for _, data in fake.seen)


def test_an_eds_without_the_rules_gets_there_in_further_rounds(at, site, tmp_path):
    odgen("export", VALVE, "-o", tmp_path / "valve.eds")
    site.write_text(SITE.replace("fast", "2"))
    works(at, "apply", tmp_path / "valve.eds", site, *NODE)
    assert_has_site(at)


def test_a_backup_has_names_and_what_a_rule_would_overwrite_but_no_production_data(
    at, site
):
    assert works(at, "backup", VALVE, *NODE)[1:] == ["{}"]
    site.write_text(
        'mode: fast\nramp: 100\ngain: 0.1\nlabel: "a: \\"b\\"\\e"\ntpdo1.cob_id: 0x80000185\n'
        'password: 42\ntrim: 3\n"0x1010:5": save\n'
    )
    works(at, "apply", VALVE, site, *NODE)
    works(at, "backup", VALVE, *NODE, "-o", site)
    assert site.read_text().splitlines()[1:] == [
        "tpdo1.cob_id: node + 0x80000180",
        "mode: fast",
        "ramp: 100  # in ms",
        'label: "a: \\"b\\"\\U0000001B"',
        "gain: 0.1",
    ]
    works(at, "nmt", "reset", *NODE)
    assert numbers(at, "trim", "mode") == [3, 0]


FORMATS = {
    "BOOLEAN": "B",
    "UNSIGNED8": "B",
    "INTEGER8": "b",
    "UNSIGNED16": "H",
    "INTEGER16": "h",
    "UNSIGNED32": "I",
    "INTEGER32": "i",
    "REAL32": "f",
}


@pytest.mark.parametrize(
    "spec", sorted((ROOT / "specs").glob("ax*.yaml")), ids=lambda path: path.stem
)
def test_a_backup_makes_a_fresh_unit_the_same_as_one_in_the_field(spec, tmp_path):
    entries = [
        (entry["index"], entry["sub"], FORMATS[entry["type"]], entry)
        for entry in json.loads(odgen("export", spec, "--format", "json"))["entries"]
        if "storage" in entry
        and entry["access"] == "rw"
        and entry["type"] in FORMATS
        # A new node-ID would move the node away.
        and entry["index"] != 0x5B51
    ]
    assert len(entries) > 200

    def dump(address):
        with Raw(address, 5) as raw:
            return {
                (index, sub): raw.read(index, sub).hex() for index, sub, *_ in entries
            }

    program = Path(
        odgen("firmware", spec, "--board", "host", "-o", tmp_path).splitlines()[-1]
    )
    backup, rng = tmp_path / "backup.yaml", random.Random(spec.stem)
    with Process(program, *NODE) as field, Process(program, *NODE) as fresh:
        old, new = field.addresses[0], fresh.addresses[0]
        factory = dump(old)
        with Raw(old, 5) as raw:
            for index, sub, code, _ in rng.choices(entries, k=1500):
                (now,) = struct.unpack_from(f"<{code}", raw.read(index, sub), 4)
                value = rng.choice(
                    [0, 1, 2, 3, 10, 40, 50, now - 1, now + 1, now // 2, now * 2]
                )
                if code == "I" and index < 0x2000:
                    value = now ^ 1 << 31 if sub == 1 else 0
                with contextlib.suppress(struct.error):
                    raw.write(index, sub, struct.pack(f"<{code}", value))
        wanted = dump(old)
        assert sum(wanted[key] != factory[key] for key in wanted) > 50

        done = bus(old, "backup", spec, *NODE, "-o", backup)
        assert (done.returncode, "warning" in done.stderr) == (0, False), done.stderr
        works(new, "apply", spec, backup, *NODE, "--save")
        works(new, "nmt", "reset", *NODE)
        assert dump(new) == wanted


def foreign_dictionary():
    """A device that python-canopen describes and runs."""
    od = canopen.ObjectDictionary()
    types = canopen.objectdictionary

    def variable(name, index, sub, data_type, default, access="rw"):
        entry = types.ODVariable(name, index, sub)
        entry.data_type, entry.default, entry.access_type = data_type, default, access
        return entry

    od.add_object(variable("Device type", 0x1000, 0, types.UNSIGNED32, 401, "ro"))
    od.add_object(
        variable("Device name", 0x1008, 0, types.VISIBLE_STRING, "Foreign pump", "ro")
    )
    od.add_object(variable("Producer heartbeat time", 0x1017, 0, types.UNSIGNED16, 0))
    identity = types.ODRecord("Identity", 0x1018)
    identity.add_member(
        variable("Highest sub-index", 0x1018, 0, types.UNSIGNED8, 1, "ro")
    )
    identity.add_member(variable("Vendor-ID", 0x1018, 1, types.UNSIGNED32, 0x77, "ro"))
    od.add_object(identity)
    od.add_object(variable("Speed", 0x2000, 0, types.INTEGER32, -5))
    od.add_object(variable("Note", 0x2001, 0, types.VISIBLE_STRING, "none"))
    od.add_object(variable("Curve", 0x2002, 0, types.DOMAIN, None))
    od.add_object(variable("Total", 0x2003, 0, types.UNSIGNED64, 0))
    return od


def test_every_verb_works_on_python_canopens_node(at, site, tmp_path):
    od, eds, options = foreign_dictionary(), tmp_path / "pump.eds", ["--node-id", 9]
    canopen.export_od(od, str(eds))
    with connect(at) as network:
        pump = network.create_node(9, od)
        assert works(at, "scan")[1].startswith(
            '9   "Foreign pump", vendor 0x00000077, device type'
        )
        works(at, "nmt", "start", *options)
        assert pump.nmt.state == "OPERATIONAL"

        # It refuses a block download, and answers a block upload in segments.
        curve = bytes(range(200))
        works(at, "write", eds, "curve", curve.hex(), *options)
        assert pump.sdo["Curve"].raw == curve
        assert works(at, "read", eds, "curve", "speed", *options, "--raw") == [
            curve.hex().upper(),
            "-5",
        ]

        site.write_text(
            f"speed: -70000\nnote: a text of some length\ntotal: {2**64 - 1}\n"
        )
        assert len(works(at, "apply", eds, site, *options)) == 3
        assert [pump.sdo[name].raw for name in ("Speed", "Note", "Total")] == [
            -70000,
            "a text of some length",
            2**64 - 1,
        ]
        assert works(at, "backup", eds, *options)[1:] == [
            "Speed: -70000",
            'Note: "a text of some length"',
            f"Total: {2**64 - 1}",
        ]
        assert "cannot write 1010h:01 = save on node 9: abort 06020000h" in fails(
            at, "apply", eds, site, *options, "--save"
        )
