"""Program download on the simulator and on host firmware, by python-canopen and by `odgen bus update`."""

import stat
import subprocess
from pathlib import Path

import pytest
from buses import bus, fails, works
from downloader import CONFIRM, CONTROL, HEADER, ID, START, Downloader, id_of, remade
from node import ROOT, Process, attempt, connect, odgen, simulate

# Revision 10002h of the product 1 of the vendor 1234h, for the host.
SAMPLE = ROOT / "tests/node/format-1.update"
IMAGE = SAMPLE.read_bytes()
NODE = ["--node-id", 5]
DAMAGED, OTHER_PRODUCT, SIGNATURE = 3, 64, 66


def spec(folder, device="", rest="cia301: {program: true}"):
    identity = "name: Lamp, vendor_id: 0x1234, product_code: 1, revision: 1"
    (file := folder / "lamp.yaml").write_text(
        f"device: {{{identity}, {device}}}\n{rest}\n"
    )
    return file


@pytest.fixture
def lamp(tmp_path):
    with simulate(spec(tmp_path), *NODE) as process:
        yield process.addresses[0]


def shown(address):
    with connect(address) as master:
        tool = Downloader(master, 5)
        return tool.read(CONTROL), tool.read(ID)


@pytest.mark.parametrize("blocks", [False, True], ids=["segments", "blocks"])
def test_the_simulator_records_an_image_and_keeps_it_once_confirmed(tmp_path, blocks):
    options = [*NODE, "--flash", tmp_path / "node.flash"]
    with simulate(spec(tmp_path), *options) as sim, connect(sim.addresses[0]) as master:
        tool = Downloader(master, 5)
        own = tool.read(ID)
        assert tool.refusal(IMAGE[:-1], blocks) == DAMAGED
        other = remade(IMAGE[:20] + b"\2" + IMAGE[21:], IMAGE[HEADER:])
        assert tool.refusal(other, blocks) == OTHER_PRODUCT
        tool.send(IMAGE, blocks)
        tool.start()
        assert [tool.read(CONTROL), tool.read(ID)] == [CONFIRM, id_of(IMAGE)]
        tool.node.nmt.state = "RESET"
        tool.await_boot_up()
        assert [tool.read(CONTROL), tool.read(ID)] == [START, own]
        tool.send(IMAGE, blocks)
        tool.start()
        tool.command(CONFIRM)
        assert tool.revision() == 1
    assert (tmp_path / "node.flash.program").read_bytes() == IMAGE
    with simulate(spec(tmp_path), *options) as sim:
        assert shown(sim.addresses[0]) == (START, id_of(IMAGE))


def test_host_firmware_has_an_update_and_its_outputs_are_off_meanwhile(tmp_path):
    options = ["--variant", "updatable", "--board", "host", "-o", tmp_path]
    printed = odgen("firmware", ROOT / "specs/ax030201.yaml", *options)
    (update,) = tmp_path.glob("*.update")
    program = Path(printed.splitlines()[-1])
    with Process(program, *NODE) as host, connect(host.addresses[0]) as master:
        tool = Downloader(master, 5)
        own = id_of(update.read_bytes())
        assert tool.read(ID) == own
        tool.node.sdo.download(0x3080, 3, bytes(2))
        tool.node.nmt.state = "OPERATIONAL"
        tool.node.sdo.download(0x7300, 3, (5000).to_bytes(2, "little"))
        assert any(float(host.pins("output 3 V")) > 0 for _ in range(2000))
        tool.send(update.read_bytes())
        tool.node.nmt.state = "OPERATIONAL"
        assert all(float(host.pins("output 3 V")) == 0 for _ in range(200))
        assert works(host.addresses[0], "update", update, *NODE) == [
            f"node 5 runs revision 0x00010601, image 0x{own:08X}"
        ]


def test_update_shows_its_progress_and_says_what_runs(lamp):
    done = bus(lamp, "update", SAMPLE, *NODE)
    assert done.returncode == 0, done.stderr
    assert f"% of {len(IMAGE)} bytes" in done.stderr
    assert done.stdout == (
        f"node 5 runs revision 0x00000001, image 0x{id_of(IMAGE):08X}\n"
    )
    assert shown(lamp) == (START, id_of(IMAGE))


def test_a_second_update_confirms_an_image_that_was_left_on_trial(lamp, tmp_path):
    assert "on trial" in works(lamp, "update", SAMPLE, *NODE, "--no-confirm")[0]
    (other := tmp_path / "other.update").write_bytes(
        remade(IMAGE[:28] + b"abcd" + IMAGE[32:], b"program")
    )
    assert "another firmware on trial" in fails(lamp, "update", other, *NODE)
    assert "on trial" not in works(lamp, "update", SAMPLE, *NODE)[0]
    assert shown(lamp) == (START, id_of(IMAGE))


def test_update_fails_if_the_node_goes_back_to_its_old_firmware(lamp):
    before = shown(lamp)
    with connect(lamp) as master:

        def reset_once(*_):
            master.unsubscribe(0x705)
            master.send_message(0, b"\x81\x05")

        master.subscribe(0x705, reset_once)
        assert "gone back to the old one" in fails(lamp, "update", SAMPLE, *NODE)
    assert shown(lamp) == before


@pytest.mark.parametrize(
    "image, reason",
    [
        (b"", "not an update image"),
        (b"\x7fELF" + IMAGE, "not an update image"),
        (IMAGE[:-1], "damaged or cut short"),
        (IMAGE.replace(b"\n", b"\r\n"), "damaged or cut short"),
        (remade(IMAGE[:20] + b"\2" + IMAGE[21:], b"x"), "the product code 0x00000001"),
        (remade(IMAGE.replace(b"host\0\0", b"rp2040"), IMAGE), "the board `rp2040`"),
    ],
    ids=["empty", "elf", "short", "line-ends", "product", "board"],
)
def test_a_refused_image_leaves_the_old_program_running(lamp, tmp_path, image, reason):
    before = shown(lamp)
    (file := tmp_path / "bad.update").write_bytes(image)
    assert reason in fails(lamp, "update", file, *NODE)
    assert shown(lamp) == before


def test_update_names_a_node_without_program_download(tmp_path):
    with simulate(spec(tmp_path, rest=""), *NODE) as sim:
        assert "lacks 1F51h" in fails(sim.addresses[0], "update", SAMPLE, *NODE)


def test_a_node_with_a_key_takes_an_image_once_it_is_signed(tmp_path):
    key, image = tmp_path / "key.pem", tmp_path / "lamp.update"
    line = odgen("keygen", key).strip()
    assert stat.S_IMODE(key.stat().st_mode) == 0o600
    with simulate(spec(tmp_path, line), *NODE) as sim:
        assert "not signed with" in fails(sim.addresses[0], "update", SAMPLE, *NODE)
        odgen("sign", SAMPLE, "--key", key, "-o", image)
        works(sim.addresses[0], "update", image, *NODE)


def test_openssl_agrees_on_keys_and_signatures(tmp_path):
    def openssl(*arguments):
        command = ["openssl", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, check=True)

    public = odgen("keygen", tmp_path / "ours.pem").split()[1]
    der = openssl("pkey", "-in", "ours.pem", "-pubout", "-outform", "DER").stdout
    assert der[-32:].hex() == public

    openssl("genpkey", "-algorithm", "ed25519", "-out", key := tmp_path / "theirs.pem")
    # As an editor on Windows would save it.
    key.write_bytes(b"\xef\xbb\xbf" + key.read_bytes().replace(b"\n", b"\r\n"))
    odgen("sign", SAMPLE, "--key", key, "-o", tmp_path / "signed")
    signed = (tmp_path / "signed").read_bytes()
    (tmp_path / "message").write_bytes(signed[:128])
    theirs = openssl("pkeyutl", "-sign", "-rawin", "-inkey", key, "-in", "message")
    assert signed[128:192] == theirs.stdout


def refused(*arguments):
    done = attempt(*arguments)
    assert done.returncode == 1, done.stdout + done.stderr
    return done.stderr


def test_a_private_key_is_never_replaced_shown_or_put_into_a_project(tmp_path):
    odgen("keygen", key := tmp_path / "key.pem")
    text = key.read_text()
    assert "cannot write a new key" in refused("keygen", key)
    assert "would be overwritten" in refused("sign", SAMPLE, "--key", key, "-o", key)
    assert key.read_text() == text

    (cut := tmp_path / "cut.pem").write_text(text[:-20])
    assert text.splitlines()[1] not in refused("sign", SAMPLE, "--key", cut)

    (tmp_path / "project/keys").mkdir(parents=True)
    (tmp_path / "project/Cargo.toml").touch()
    assert "would be inside" in refused("keygen", tmp_path / "project/keys/key.pem")
    assert not any((tmp_path / "project/keys").iterdir())


ROM = "objects: {rom: {index: 0x2000, type: u8, role: bootloader}}"


@pytest.mark.parametrize(
    "has_key, signs, rest, warning",
    [
        (True, None, "", "is not signed"),
        (True, "other.pem", "", "another key than"),
        (False, "key.pem", "", "takes images from anyone"),
        (True, "key.pem", ROM, "loads any firmware"),
    ],
)
def test_a_build_warns_of_what_undoes_a_signature(
    tmp_path, has_key, signs, rest, warning
):
    line = odgen("keygen", tmp_path / "key.pem").strip()
    odgen("keygen", tmp_path / "other.pem")
    file = spec(tmp_path, line if has_key else "", f"cia301: {{program: true}}\n{rest}")
    options = ["--board", "host", "-o", tmp_path, "--strict"]
    options += ["--sign", tmp_path / signs] if signs else []
    assert warning in refused("firmware", file, *options)


@pytest.mark.parametrize(
    "device, rest, error",
    [
        ("update_key: 1234", "", "64 hex digits"),
        ("update_key: ", "", "is blank"),
        (
            "",
            "variants:\n  a:\n    device:\n      update_key:\n      revision: 2",
            "is blank",
        ),
        (f"update_key: '{'00' * 32}'", "", "not an ed25519 public key"),
        ("", "remove: [0x1F57]", "1F57h:01 must be a u32"),
        ("", 'override: {"0x1F50:1": {capacity: 8}}', "without a `capacity`"),
        ("", 'override: {"0x1018:2": {access: rw}}', "1018h:02 must be read-only"),
    ],
)
def test_check_refuses_a_device_that_could_not_be_updated(
    tmp_path, device, rest, error
):
    file = spec(tmp_path, device, f"cia301: {{program: true}}\n{rest}")
    assert error in refused("check", file)


def test_a_variant_drops_the_key_with_null(tmp_path):
    rest = "cia301: {program: true}\nvariants: {open: {device: {update_key: null}}}"
    file = spec(tmp_path, odgen("keygen", tmp_path / "key.pem").strip(), rest)
    with simulate(file, "--variant", "open", *NODE) as sim:
        works(sim.addresses[0], "update", SAMPLE, *NODE)
        assert shown(sim.addresses[0]) == (START, id_of(IMAGE))


def test_check_notes_a_key_of_a_device_that_takes_no_updates(tmp_path):
    line = odgen("keygen", tmp_path / "key.pem").strip()
    for rest, is_noted in [("", True), ("cia301: {program: true}", False)]:
        done = attempt("check", "--strict", spec(tmp_path, line, rest))
        assert done.returncode == 0, done.stderr
        assert ("`update_key` has no effect" in done.stderr) == is_noted


def test_diff_fails_on_a_new_key(tmp_path):
    old = spec(tmp_path).rename(tmp_path / "old.yaml")
    new = spec(tmp_path, odgen("keygen", tmp_path / "key.pem").strip())
    done = attempt("diff", old, new)
    assert done.returncode == 1
    assert "key for updates" in done.stdout


@pytest.mark.parametrize("chip", ["stm32f042k6", "stm32f205rb"])
def test_a_chip_that_cannot_hold_two_images_is_refused(tmp_path, chip):
    options = ["--spec", spec(tmp_path), "--board", chip]
    assert "two copies of the firmware" in refused("new", tmp_path / "new", *options)
