"""Firmware update over CAN on the emulated chips, with python-canopen as the master and a time-out of 1 s."""

import functools
import re
import struct
import zlib
from contextlib import contextmanager

import pytest
from any_chip import AnyChip, create, succeed
from builds import ROOT, TARGET, build, odgen
from downloader import CONFIRM, CONTROL, HEADER, ID, STOP, Downloader, id_of, remade
from emulators import Rp2040, emulate
from master import connect
from rigs import eventually

FOLDER = TARGET / "out/update"
SPEC = """
device: {{name: Thermometer, vendor_id: 0x1234, product_code: 1, revision: {revision}, {key}}}
cia301: {{program: true}}
objects:
  alarm_at: {{index: 0x2001, type: u16, default: 800}}
  batch: {{index: 0x2002, type: u16, default: 0, store: factory}}
  password: {{index: 0x2003, type: u16, access: wo}}
factory: {{unlock_if: password == 5}}
"""
SIGNATURE, OTHER_BOARD = 66, 65
NODE_ID = 9
# WFI, and a branch back to it. A loop without sleep would only take longer to emulate.
SLEEP_FOR_EVER = 0xE7FD_BF30
# The start of the flash, and the KB at which the state and the two slots start and end. Nodes in the field refuse an
# image for another map, so these never change.
MAPS = {
    "stm32f207": (0x0800_0000, [48, 64, 128, 512, 512, 1024]),
    "stm32f405": (0x0800_0000, [48, 64, 128, 512, 512, 1024]),
    "stm32g0b1": (0x0800_0000, [16, 20, 20, 248, 248, 478]),
    "rp2040": (0x1000_0000, [16, 24, 24, 1000, 1000, 1980]),
}


@pytest.fixture(scope="module")
def key(tmp_path_factory):
    """The private key's file, and the line for the spec."""
    file = tmp_path_factory.mktemp("keys") / "key.pem"
    done = odgen("keygen", file)
    assert done.returncode == 0, done.stderr
    return file, done.stdout.strip()


@functools.cache
def signed(board, revision, key):
    """The factory image and the update of a revision."""
    folder = FOLDER / board
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "device.yaml").write_text(SPEC.format(revision=revision, key=key[1]))
    options = ["--board", board, "-o", folder, "--sign", key[0], "--strict"]
    done = odgen("firmware", folder / "device.yaml", *options)
    assert done.returncode == 0, done.stderr
    print(f"\n{done.stdout.splitlines()[0]}")
    elf = (folder / "thermometer.elf").replace(folder / f"{revision}.elf")
    return elf, (folder / "thermometer.update").read_bytes()


def addresses(board):
    start, offsets = MAPS[board]
    return [start + (kb << 10) for kb in offsets]


def check_map(image, board):
    crc = zlib.crc32(struct.pack("<6I", *addresses(board)))
    assert image[32:64] == struct.pack("<I28s", crc, board.encode())


def hanging(image, slot):
    """The image, with an endless loop as its first instruction."""
    program = bytearray(image[HEADER:])
    reset = struct.unpack_from("<I", program, 4)[0] & ~1
    struct.pack_into("<I", program, reset - slot, SLEEP_FOR_EVER)
    return remade(image, bytes(program))


def sign(image, key, folder):
    (file := folder / "made.update").write_bytes(image)
    done = odgen("sign", file, "--key", key[0])
    assert done.returncode == 0, done.stderr
    return file.read_bytes()


@contextmanager
def started(chip, seconds=1.0):
    with chip, connect(chip.addresses[0], sdo_seconds=seconds) as master:
        chip.start()
        master.expect(0x77F, b"\0")
        yield master


def commission(chip, master):
    """Gives the node a setting, production data and by LSS a node-ID, and stores them."""
    sdo = master.remote(127).sdo
    for index, value in [(0x2001, 321), (0x2003, 5), (0x2002, 77)]:
        sdo.download(index, 0, struct.pack("<H", value))
    for sub in [1, 5]:
        sdo.download(0x1010, sub, b"save")
    master.lss.send_switch_state_global(master.lss.CONFIGURATION_STATE)
    master.lss.configure_node_id(NODE_ID)
    master.lss.store_configuration()
    chip.reset()
    tool = Downloader(master, NODE_ID)
    tool.await_boot_up()
    return tool


def check_runs(tool, revision, image):
    assert [tool.revision(), tool.read(ID)] == [revision, id_of(image)]
    assert [tool.read(0x2001, 0), tool.read(0x2002, 0)] == [321, 77]


def report(name, tool, since):
    now = tool.master.times[0x700 + tool.node.id]
    print(f"\n{name}: {now - since:.2f} s from start to boot-up")


def go_to_revision_2(chip, tool, images, hung):
    """`images` are those of the revisions 1 and 2."""
    check_runs(tool, 1, images[0])
    tool.send(hung)
    tool.start()
    check_runs(tool, 1, images[0])
    assert tool.read(CONTROL) == 1

    # The slot is not blank now, so this erases it while the master polls.
    tool.send(images[1])
    if isinstance(chip, Rp2040):
        stack = chip.stack_use()
        print(f"the check of the signature has taken the stack to {stack} bytes")
        # odgen keeps 12 KB free for it.
        assert stack < 10 << 10
    tool.start()
    report(f"{len(images[1])} bytes", tool, tool.master.times[0x580 + NODE_ID])
    check_runs(tool, 2, images[1])
    assert tool.read(CONTROL) == CONFIRM
    tool.command(CONFIRM)
    chip.reset()
    tool.await_boot_up()
    check_runs(tool, 2, images[1])
    assert tool.read(CONTROL) == 1
    print(f"the slowest answer took {tool.master.slowest:.2f} s")


@pytest.mark.parametrize("board", ["stm32f405", "rp2040"])
def test_a_signed_update_keeps_the_settings_and_one_that_hangs_is_rolled_back(
    board, key, tmp_path
):
    (elf, first), (_, second) = (signed(board, revision, key) for revision in [1, 2])
    check_map(second, board)
    chip = emulate(elf, board)
    if not isinstance(chip, Rp2040):
        # The data sheet's longest erase, which is twice the master's time-out.
        chip.command("flash_controller ErasePercent 200")
    with started(chip) as master:
        tool = commission(chip, master)
        assert tool.refusal(remade(second, second[HEADER:])) == SIGNATURE
        hung = sign(hanging(second, addresses(board)[2]), key, tmp_path)
        go_to_revision_2(chip, tool, [first, second], hung)
        assert tool.busy_polls > 2


@pytest.mark.parametrize(
    "stem, board, relay",
    [("ax031201", "stm32f207", "PE9"), ("ax031511", "stm32g0b1", None)],
)
def test_a_product_finds_its_settings_and_drops_firmware_that_is_reset_on_trial(
    stem, board, relay, tmp_path
):
    plain, updatable = (build(it, board) for it in [stem, f"{stem}-updatable"])
    elf = updatable.executable
    image = elf.with_suffix(".update").read_bytes()
    check_map(image, board)
    chip = emulate(plain.executable, board)
    with started(chip) as master:
        sdo = master.remote(127).sdo
        sdo.download(0x1017, 0, struct.pack("<H", 60_000))
        sdo.download(0x1010, 1, b"save")
        # A probe flashes the factory image over the firmware without a bootloader.
        chip.command("pause")
        chip.command(f"sysbus LoadHEX @{elf.with_suffix('.hex')}")
        chip.reset()
        tool = Downloader(master, 127)
        sdo = tool.node.sdo
        tool.await_boot_up()
        assert [tool.read(0x1017, 0), tool.read(ID)] == [60_000, id_of(image)]

        if relay:
            tool.node.nmt.state = "OPERATIONAL"
            sdo.download(0x6200, 1, b"\x02")
            eventually(lambda: chip.is_high(relay), True)
            tool.command(STOP)
            tool.node.nmt.state = "OPERATIONAL"
            for _ in range(20):
                sdo.download(0x6200, 1, b"\x02")
            assert not chip.is_high(relay)

        other = bytearray(image)
        other[36:45] = b"stm32f405"
        assert tool.refusal(remade(bytes(other), image[HEADER:])) == OTHER_BOARD
        tool.send(image)
        tool.start()
        report(f"{len(image)} bytes", tool, master.times[0x5FF])
        assert tool.read(CONTROL) == CONFIRM
        tool.node.nmt.state = "RESET"
        tool.await_boot_up()
        assert [tool.read(CONTROL), tool.read(0x1017, 0)] == [1, 60_000]

        # The wish for the chip's own bootloader outlasts a pass through ours.
        if stem == "ax031511":
            chip.prepare_bootloader()
            sdo.download(0x55AA, 0, b"\x01")
            eventually(chip.in_bootloader, True)


def test_a_project_on_embassy_is_updated(tmp_path):
    (spec := tmp_path / "device.yaml").write_text(SPEC.format(revision=1, key=""))
    project = tmp_path / "project"
    assert "an SDO time-out of 5 s" in create(project, "stm32h743zi", spec)
    images = []
    for revision in [1, 2]:
        (project / "device.yaml").write_text(SPEC.format(revision=revision, key=""))
        done = odgen("release", project, "-o", tmp_path / str(revision))
        assert done.returncode == 0, done.stderr
        images.append((tmp_path / f"{revision}/thermometer.update").read_bytes())
    succeed("cargo", "fmt", "--check", cwd=project)
    succeed("cargo", "clippy", "--release", "--", "-D", "warnings", cwd=project)
    memory = (project / "memory.x").read_text()
    state, slot, download = (
        int(re.search(rf"__{part}_start = (\w+);", memory)[1], 16)
        for part in ["state", "active", "download"]
    )

    chip = AnyChip(tmp_path / "1/thermometer.elf", "stm32h743zi")
    with started(chip, seconds=5.0) as master:
        tool = commission(chip, master)
        go_to_revision_2(chip, tool, images, hanging(images[1], slot))

        # Words that a loss of power has torn: one of a download, and then the first mark of a swap.
        chip.tear(download)
        tool.await_boot_up()
        tool.send(images[0])
        assert (faults := chip.number("torn_words Faults")) > 0
        tool.start()
        check_runs(tool, 1, images[0])
        chip.tear(state + 64)
        tool.await_boot_up()
        assert chip.number("torn_words Faults") > faults
        check_runs(tool, 2, images[1])


def test_a_product_that_does_not_fit_twice_is_refused(tmp_path):
    default = (ROOT / "generator/project/boards/stm32g0b1.toml").read_text()
    (pins := tmp_path / "pins.toml").write_text("flash_kb = 128\n" + default)
    options = ["--variant", "updatable", "--board", "stm32g0b1", "--pins", pins]
    done = odgen("firmware", ROOT / "specs/ax030201.yaml", *options, "-o", tmp_path)
    assert done.returncode == 1
    assert "the stm32g0b1 has room for two of 38912 bytes" in done.stderr
