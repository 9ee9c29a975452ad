"""`odgen new --board CHIP`: its projects build, and run on embassy's drivers in Renode."""

import re
import struct
from contextlib import contextmanager

import can
import pytest
from any_chip import THERMOMETER, AnyChip, build, create, lint, succeed
from builds import ROOT, odgen
from master import BUS_OFF, connect
from rigs import READ, SAVE, Rig, eventually
from test_controllers import EMCY, INDICES, RECOVERED_FROM_BUS_OFF, check_timing, kbits

F042, F103, G431, H743 = "stm32f042k6", "stm32f103c8", "stm32g431cb", "stm32h743zi"
GLUE, TASK = re.findall(
    r"```rust,ignore\n(.*?)```", (ROOT / "docs/embassy.md").read_text(), re.DOTALL
)
TPDO, ALARM_AT = 0x1FF, 0x2001


@pytest.fixture(scope="module")
def firmware(tmp_path_factory):
    """Gives the ELF of a chip's new project, which is beside its Cargo.toml."""
    built = {}

    def of(chip):
        if chip not in built:
            project = tmp_path_factory.mktemp(chip)
            assert create(project, chip) == ""
            built[chip] = build(project, "new")
        return built[chip]

    return of


@contextmanager
def main_replaced(project, edit):
    main = project / "src/main.rs"
    original = main.read_text()
    main.write_text(edit(original))
    try:
        yield
    finally:
        main.write_text(original)


@contextmanager
def running(elf, chip):
    eds = elf.with_suffix(".eds")
    done = odgen("export", THERMOMETER, "--format", "eds", "-o", eds)
    assert done.returncode == 0, done.stderr
    with AnyChip(elf, chip) as emulator, connect(emulator.addresses[0]) as master:
        yield Rig(None, emulator, master, eds)


@pytest.fixture(scope="module", params=[F042, H743])
def thermometer(request, firmware):
    with running(firmware(request.param), request.param) as rig:
        yield rig


@pytest.fixture
def rig(thermometer):
    """Renode takes seconds to start, so the tests share it, and each starts with a reset."""
    thermometer.chip.reset()
    thermometer.node = thermometer.booted(127)
    thermometer.master.forget_frames()
    return thermometer


@pytest.mark.parametrize("chip", [F042, F103, G431, H743])
def test_a_new_project_builds_and_passes_the_lints(firmware, chip):
    project = firmware(chip).parent
    succeed("cargo", "fmt", "--check", cwd=project)
    lint(project)


def test_the_glue_of_the_docs_has_at_most_25_lines_and_builds(firmware):
    assert len(GLUE.splitlines()) <= 25
    project = firmware(G431).parent
    own = """#![no_std]
        #![no_main]
        fn clocks() -> embassy_stm32::Config { Default::default() }
        #[panic_handler]
        fn panic(_: &core::panic::PanicInfo) -> ! { cortex_m::asm::udf() }
    """
    with main_replaced(project, lambda _: own + GLUE + TASK):
        lint(project)


def test_sdo_guarding_and_pdos_work(rig):
    sdo = rig.node.sdo
    with sdo[0x1008].open("rb", block_transfer=True) as name:
        assert name.read() == b"Thermometer"
    assert sdo[0x1018][4].raw != 0
    rig.master.send_message(0x77F, b"\0", remote=True)
    assert rig.expect(0x77F) == b"\x7f"

    rig.start()
    for _ in range(3):
        assert rig.expect(TPDO) == b"\0\0"


@pytest.mark.parametrize("thermometer", [F042], indirect=True)
def test_a_length_code_above_8_means_8_bytes_to_a_bxcan(rig):
    frame = can.Message(arbitration_id=0x67F, is_extended_id=False, data=READ + b"\0")
    rig.master.bus.send(frame)
    rig.expect(0x5FF, b"\x43\x00\x10")


def test_lss_sets_every_bit_rate_with_a_good_timing(rig):
    lss = rig.master.lss
    for rate, index in INDICES.items():
        lss.send_switch_state_global(lss.CONFIGURATION_STATE)
        lss.configure_bit_timing(index)
        lss.activate_bit_timing(5)
        eventually(lambda: kbits(rig.chip.bit_timing()), rate)
        check_timing(rig.chip.bit_timing(), is_mcp2515=False)
        assert rig.node.sdo[0x1018][1].raw == 0x1234


def test_the_shortest_bus_off_is_reported_and_the_node_comes_back(rig):
    # One time in seven, even polling would find a bxCAN bus-off.
    for _ in range(4):
        rig.master.order(BUS_OFF)
        rig.expect(EMCY, RECOVERED_FROM_BUS_OFF)
        rig.expect(EMCY, b"\0\0")
        assert rig.node.sdo[0x1018][1].raw == 0x1234


def test_an_h7_starts_and_saves_after_a_save_that_was_cut_short(firmware):
    settings = 0x081C_0000

    def save(value):
        rig.node.sdo[ALARM_AT].raw = value
        assert rig.master.hurry(127, [SAVE])[0][0] == 0x60

    with running(firmware(H743), H743) as rig:
        save(900)
        save(901)
        # The power went while the second header was written, so its seal is missing.
        header = settings + rig.chip.memory(settings, 2048).rindex(b"odgn")
        for seal in range(header + 32, header + 64, 4):
            rig.chip.command(f"sysbus WriteDoubleWord {seal:#x} 0xFFFFFFFF")
        rig.chip.tear(header)
        rig.node = rig.booted(127)
        assert rig.node.sdo[ALARM_AT].raw == 900
        assert rig.chip.number("torn_words Faults") > 0
        save(902)
        rig.chip.reset()
        assert rig.booted(127).sdo[ALARM_AT].raw == 902


def test_saves_survive_a_reset_and_the_stack_stays_within_what_memory_x_keeps(rig):
    sdo, lss = rig.node.sdo, rig.master.lss
    for value in range(900, 912):
        sdo[ALARM_AT].raw = value
        assert rig.master.hurry(127, [SAVE])[0][0] == 0x60
    if rig.chip.board == F042:
        assert rig.chip.erases() >= 2
    lss.send_switch_state_global(lss.CONFIGURATION_STATE)
    lss.configure_bit_timing(INDICES[500])
    lss.store_configuration()
    stack = rig.chip.stack_use()
    print(f"{rig.chip.board}: {stack} bytes of stack")
    assert 0 < stack <= 2048

    rig.chip.reset()
    assert rig.booted(127).sdo[ALARM_AT].raw == 911
    assert kbits(rig.chip.bit_timing()) == 500


def test_the_watchdog_is_fed_and_ends_a_hang(rig):
    seconds = rig.chip.model.watchdog_seconds
    rig.node.sdo[0x1017].raw = 500
    for _ in range(2 * seconds + 2):
        assert rig.expect(0x77F) == b"\x7f"
    rig.chip.hang()
    rig.expect(0x77F, b"\0")


def test_a_task_follows_a_setting_and_its_value_goes_out_at_once(firmware):
    def with_task(main):
        spawn = "spawner.spawn(echo(_handle).unwrap()); runner.run("
        return main.replace("runner.run(", spawn) + "use chip::Handle;" + TASK

    project = firmware(H743).parent
    with main_replaced(project, with_task):
        elf = build(project, "task")
    with running(elf, H743) as rig:
        rig.node.sdo[0x1800][5].raw = 0
        rig.start()
        rig.node.sdo[ALARM_AT].raw = 321
        rig.expect(TPDO, struct.pack("<h", 321))
        assert 0 <= rig.master.times[TPDO] - rig.master.times[0x67F] < 0.001


def test_the_table_of_chips_is_not_stale():
    succeed(ROOT / "scripts/stm32-chips", "--check", cwd=ROOT)


@pytest.mark.parametrize(
    ("spec", "chip", "warnings"),
    [
        (
            "ax031201",
            "STM32F446RE",
            ["an `impl Pins`", "second CAN port"],
        ),
        ("ax031511", "stm32l476rg", ["`on_bootloader`"]),
        ("thermometer", "stm32h750vb", ["refuse to save settings"]),
        ("thermometer", "stm32f042c4", ["has 14 KB of flash for the program"]),
    ],
)
def test_what_a_project_will_lack_is_named(tmp_path, spec, chip, warnings):
    printed = create(tmp_path, chip, ROOT / f"specs/{spec}.yaml")
    assert [warning for warning in warnings if warning not in printed] == []


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("new DIR --spec thermometer --board stm32g431cbt6", "are stm32g431cb\n"),
        ("new DIR --spec thermometer --board stm32f411ce", "no CAN controller"),
        ("new DIR --spec thermometer --board stm32g431cb --pins x", "no --pins"),
        ("new DIR --spec ax031201 --board stm32f042k6", "does not fit the stm32f042k6"),
        ("firmware thermometer --board stm32g431cb -o DIR", "`odgen new DIR"),
    ],
)
def test_what_cannot_work_is_refused_with_its_reason(tmp_path, command, message):
    paths = {spec.stem: spec for spec in (ROOT / "specs").glob("*.yaml")}
    paths["DIR"] = tmp_path / "project"
    done = odgen(*(paths.get(word, word) for word in command.split()))
    assert done.returncode != 0
    assert message in done.stderr
    assert not paths["DIR"].exists()
