"""The CAN controllers: their start, their bit timing, and bus-off."""

import canopen
import pytest
from master import BUS_OFF
from rigs import eventually, on

# The index of each bit rate for LSS.
INDICES = {1000: 0, 800: 1, 500: 2, 250: 3, 125: 4, 50: 6, 20: 7, 10: 8}
EMCY, RECOVERED_FROM_BUS_OFF = 0xFF, b"\x40\x81"


def kbits(timing):
    return timing.quanta_a_second / timing.quanta / 1000


def check_timing(timing, is_mcp2515):
    # CiA 301 allows 75 % only at its two highest rates.
    lowest = 0.75 if kbits(timing) >= 800 else 0.85
    assert lowest <= 1 - timing.after_sample / timing.quanta <= 0.9
    assert timing.samples == 1
    assert timing.after_sample >= 2
    # The MCP2515 wants its jump shorter than the last segment.
    assert timing.jump_width == timing.after_sample - is_mcp2515


@on("stm32f207", "stm32f405", "stm32g0b1", "rp2040")
def test_lss_takes_exactly_the_bit_rates_of_the_eds_and_each_is_timed_well(rig):
    lss, chip = rig.master.lss, rig.chip
    offered = rig.node.object_dictionary.device_information.allowed_baudrates
    assert len(offered) >= 7
    for rate, index in INDICES.items():
        lss.send_switch_state_global(lss.CONFIGURATION_STATE)
        if rate * 1000 not in offered:
            with pytest.raises(canopen.lss.LssError):
                lss.configure_bit_timing(index)
            continue
        lss.configure_bit_timing(index)
        lss.activate_bit_timing(5)
        eventually(lambda: kbits(chip.bit_timing()), rate)
        check_timing(chip.bit_timing(), rig.case.board == "rp2040")
        assert rig.node.sdo[0x1000].raw == rig.node.sdo[0x1000].od.default


@on("stm32f207", "stm32g0b1", "rp2040")
def test_the_shortest_bus_off_is_reported_and_ends_operational(rig):
    rig.node.sdo[0x1029][1].raw = 0
    rig.node.sdo[0x1017].raw = 20
    # One time in seven, even polling would find the controller bus-off.
    for _ in range(4):
        rig.start()
        rig.expect(0x77F, b"\x05")
        rig.master.order(BUS_OFF)
        rig.expect(EMCY, RECOVERED_FROM_BUS_OFF)
        rig.expect(0x77F, b"\x7f")


@on("rp2040")
def test_an_mcp2515_that_starts_late_or_loses_its_supply_joins_the_bus(rig):
    rig.chip.number("late 250")
    sdo = rig.booted(127).sdo
    rig.read_for(0.05)
    assert EMCY not in rig.master.times

    rig.chip.number("brownout 50")
    rig.expect(EMCY, RECOVERED_FROM_BUS_OFF)
    assert kbits(rig.chip.bit_timing()) == 125
    assert sdo[0x1000].raw == sdo[0x1000].od.default
