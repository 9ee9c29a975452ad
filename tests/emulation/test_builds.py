"""`odgen firmware` and `odgen new`."""

import struct
from pathlib import Path

import pytest
from builds import BUILDS, ROOT, build, odgen, run
from intelhex import IntelHex

THERMOMETER = ROOT / "specs/thermometer.yaml"


def test_the_list_of_builds_has_every_product_and_the_variants():
    assert len(BUILDS) >= 14


@pytest.mark.parametrize(("stem", "board"), BUILDS)
def test_every_product_and_variant_builds(stem, board):
    firmware = build(stem, board)
    eds = firmware.executable.with_suffix(".eds")
    expected = next((ROOT / "generated").rglob(eds.name)).read_bytes()
    if board in ("stm32f207", "stm32f405"):
        expected = expected.replace(b"BaudRate_800=1", b"BaudRate_800=0")
    assert eds.read_bytes() == expected
    assert 0 < firmware.bytes_of("RAM") < firmware.bytes_of("flash")
    if board == "rp2040":
        image = firmware.executable.with_suffix(".uf2").read_bytes()
        assert struct.unpack_from("<4s8xI8xI", image) == (
            b"UF2\n",
            0x1000_0000,
            len(image) // 512,
        )
        vectors = image[512 + 32 :]
    else:
        vectors = firmware.executable.with_suffix(".bin").read_bytes()
        hexadecimal = IntelHex(str(firmware.executable.with_suffix(".hex")))
        assert hexadecimal.minaddr() == 0x0800_0000
        assert hexadecimal.tobinstr() == vectors
        # Flashing the HEX keeps the settings of an F207 or F405.
        assert len(hexadecimal) == firmware.bytes_of("flash")
    stack, entry = struct.unpack_from("<II", vectors)
    assert stack >> 24 == 0x20
    assert entry == struct.unpack_from("<I", firmware.executable.read_bytes(), 24)[0]


def test_channels_without_a_pin_are_listed(tmp_path):
    pins = tmp_path / "pins.toml"
    pins.write_text(
        'can = [{rx = "PB8", tx = "PB9"}]\nsupply = {mv = 12000}\ninputs.2 = {pin = "PB7"}\n'
    )
    options = ["--board", "stm32f405", "--pins", pins]
    done = odgen(
        "new", tmp_path / "project", "--spec", ROOT / "specs/ax030441.yaml", *options
    )
    assert "has no pin for input 1, 3, 4" in done.stderr
    assert "has no ADC for input 2" in done.stderr


def test_a_build_warns_of_a_missing_crystal_and_of_negative_outputs_without_a_sign():
    bipolar, unipolar = build("ax030201", "stm32g0b1"), build("ax031201", "stm32f207")
    assert "runs on its RC oscillator" in bipolar.warnings
    assert "no negative signal, for output 1, 2, 3, 4, 5, 6, 7, 8\n" in bipolar.warnings
    assert "RC oscillator" not in unipolar.warnings
    assert "negative" not in unipolar.warnings


SLOW_MCP2515 = """
crystal_mhz = 12
mcp2515 = {sck = "GP18", mosi = "GP19", miso = "GP16", cs = "GP17", int = "GP20", crystal_mhz = 8}
"""


@pytest.mark.parametrize(
    ("board", "pins", "device", "kbits"),
    [
        ("stm32f207", None, "bit_rate: 800", 800),
        ("stm32f405", None, "bit_rates: [800, 1000]", 800),
        ("rp2040", SLOW_MCP2515, "bit_rate: 1000", 1000),
    ],
)
def test_a_factory_bit_rate_that_the_board_lacks_is_refused(
    board, pins, device, kbits, tmp_path
):
    spec, out = tmp_path / "fast.yaml", tmp_path / "out"
    spec.write_text(f"device: {{name: Fast, {device}}}\n")
    options = ["--board", board]
    if pins:
        (tmp_path / "pins.toml").write_text(pins)
        options += ["--pins", tmp_path / "pins.toml"]
    for command in (["firmware", spec, "-o", out], ["new", out, "--spec", spec]):
        done = odgen(*command, *options)
        assert done.returncode == 1
        assert f"starts with {kbits} kbit/s, which the board cannot" in done.stderr
        assert "fast.yaml:1" in done.stderr
        assert not out.exists()


def test_a_product_that_does_not_fit_is_refused_before_building(tmp_path):
    spec = tmp_path / "large.yaml"
    spec.write_text(
        "device: {name: Large}\nobjects: {log: {index: 0x2000, type: bytes, capacity: 60000}}"
    )
    done = odgen("firmware", spec, "--board", "stm32g0b1", "-o", tmp_path / "out")
    assert done.returncode == 1
    assert "large does not fit the stm32g0b1" in done.stderr
    assert not (tmp_path / "out").exists()


def test_a_missing_rust_target_gets_the_command_that_installs_it(tmp_path, monkeypatch):
    rustc = tmp_path / "rustc"
    rustc.write_text(f"#!/bin/sh\necho {tmp_path}\n")
    rustc.chmod(0o755)
    monkeypatch.setenv("RUSTC", str(rustc))
    done = odgen("firmware", THERMOMETER, "--board", "rp2040", "-o", tmp_path / "out")
    assert "rustup target add thumbv6m-none-eabi" in done.stderr


def test_a_missing_checkout_is_named(tmp_path):
    done = odgen(
        "new",
        tmp_path / "p",
        "--spec",
        THERMOMETER,
        "--board",
        "host",
        "--sdk",
        tmp_path,
    )
    assert done.returncode == 1
    assert "no odgen checkout" in done.stderr


HOOKED = """
device: {name: 4 "Hooked" channels}
use:
  level:
    channels: 2
    objects: {limit: {index: 0x2000, type: u16, default: 1, hook: true}}
objects: {label: {index: 0x2001, type: string, hook: true}}
variants: {other: {device: {product_code: 2}}}
"""


@pytest.mark.parametrize(
    ("board", "test"), [("host", "test"), ("stm32f405", "test-host")]
)
def test_a_new_project_builds_cleanly_and_passes_its_test(board, test, tmp_path):
    spec, project = tmp_path / "hooked.yaml", tmp_path / "my project"
    spec.write_text(HOOKED)
    arguments = ["new", project, "--spec", spec, "--board", board, "--variant", "other"]
    arguments += ["--sdk", ROOT]
    assert odgen(*arguments).returncode == 0
    assert "exists already" in odgen(*arguments).stderr
    spec.unlink()
    lints = [["clippy", "--all-targets"]] if board == "host" else []
    for command in (["build", "--release"], [test], ["fmt", "--check"], *lints):
        done = run("cargo", *command, cwd=project)
        assert done.returncode == 0, done.stdout + done.stderr
        assert "warning" not in done.stderr
        assert command != [test] or "1 passed" in done.stdout

    # A release has every variant, whichever the project builds by default.
    done = odgen("release", project)
    assert done.returncode == 0, done.stderr
    suffixes = [""] if board == "host" else [".bin", ".elf", ".hex"]
    stem = "4_hooked_channels"
    assert {file.name for file in (project / "release").iterdir()} == {
        name + suffix
        for name in (stem, f"{stem}-other")
        for suffix in (*suffixes, ".eds", ".html")
    }
    for name, code in ((stem, 0), (f"{stem}-other", 2)):
        eds = (project / f"release/{name}.eds").read_text()
        assert f"ProductNumber=0x{code:08X}" in eds
        assert ("BaudRate_800=1" in eds) == (board == "host")
    if board == "host":
        assert run(project / "release" / stem, "--help").returncode == 0
    else:
        images = {file.read_bytes() for file in project.glob("release/*.bin")}
        assert len(images) == 2

    # The build script knows the board's bit rates.
    copy = project / spec.name
    copy.write_text(HOOKED.replace("channels}", "channels, bit_rate: 800}"))
    done = run("cargo", "build", "--release", cwd=project)
    assert ("board-bit-rate" in done.stderr) == (board != "host")


def test_services_that_a_dictionary_lacks_cost_no_flash(tmp_path):
    def symbols(spec):
        done = odgen("firmware", spec, "--board", "stm32f405", "-o", tmp_path)
        return Path(done.stdout.splitlines()[-1]).read_bytes()

    bare = tmp_path / "bare.yaml"
    bare.write_text(
        "device: {name: Bare, lss: false}\n"
        "cia301: {sync: false, guarding: false, storage: false, consumers: 0}\n"
    )
    with_all, without = symbols(ROOT / "specs/ax030441.yaml"), symbols(bare)
    for module in (b"4node3pdo", b"4node4sync", b"7storage3log", b"10expression4eval"):
        assert module in with_all
        assert module not in without


def test_a_device_without_blocks_links_no_code_for_pins():
    with_blocks = build("ax030201", "stm32g0b1").executable.read_bytes()
    without = build("thermometer", "stm32g0b1").executable.read_bytes()
    for symbol in (
        b"8on_edges",
        b"5EDGES",
        b"11Peripherals7reading",
        b"12set_up_input",
    ):
        assert symbol in with_blocks
        assert symbol not in without
