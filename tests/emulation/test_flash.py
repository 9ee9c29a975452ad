"""The flash controllers: their caches, the time that an erase takes, and the sizes of the G0B1."""

import pytest
from rigs import CASES, SAVE, on, running

ACR = 0x4002_3C00
PREFETCH, INSTRUCTION_CACHE, DATA_CACHE = 1 << 8, 1 << 9, 1 << 10
MAGIC = int.from_bytes(b"odgn", "little")


@on("stm32f207", "stm32f405")
def test_the_caches_are_on_and_saves_without_a_pause_wait_for_one_erase(rig):
    chip, master = rig.chip, rig.master
    assert {answer[0] for answer in master.hurry(127, [SAVE] * 8)} == {0x60}
    # An erase and a save together are too much for python-canopen's 300 ms. docs/firmware.md gives this limit.
    assert master.slowest < 0.35
    master.late.clear()

    rig.read_for(0.4)
    assert chip.erases() >= 2
    wait_states = {"stm32f207": 3, "stm32f405": 5}[rig.case.board]
    assert chip.word(ACR) == wait_states | PREFETCH | INSTRUCTION_CACHE | DATA_CACHE
    assert chip.number("flash_controller StaleCache") == 0

    # The data sheet's longest erase makes an answer late, which the master notices. The watchdog allows it.
    chip.command("flash_controller ErasePercent 200")
    master.hurry(127, [SAVE] * 8)
    assert max(master.late) > 0.45
    master.late.clear()


@pytest.mark.parametrize(
    ("kilobytes", "banks"), [(512, 2), (256, 2), (256, 1), (128, 1)]
)
def test_every_g0b1_keeps_its_settings_in_its_last_32_kb(kilobytes, banks):
    end = 0x0800_0000 + (kilobytes << 10)
    with running(CASES["stm32g0b1"], lambda c: c.set_flash(kilobytes, banks)) as rig:
        rig.node.store()
        assert rig.chip.word(end - (32 << 10)) == MAGIC
        rig.node.sdo[0x100D].raw = 7
        rig.save_round_the_flash()
        assert rig.chip.word(end - (16 << 10)) == 0xFFFF_FFFF
        # With a second bank the program runs on, so interrupts take frames during an erase.
        stall = rig.chip.number("flash_controller LongestStall")
        assert stall <= 100 or banks == 1
        rig.chip.reset()
        assert rig.booted(127).sdo[0x100D].raw == 7
