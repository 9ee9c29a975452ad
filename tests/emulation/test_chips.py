"""The ELF files that a user would flash, in the emulators, with python-canopen as the master."""

import struct

import pytest
from master import connect
from rigs import CURRENT, DUTY, FREQUENCY, eventually, on

ANALOG = 1
# The pin of output 2.
RELAY = {"stm32f207": "PE9", "rp2040": "GP2"}


@on("stm32f207", "stm32f405", "stm32g0b1", "rp2040")
def test_a_product_is_commissioned_and_keeps_its_settings_over_a_reset(rig):
    sdo, n = rig.node.sdo, rig.case.input
    for sub in (1, 2):
        assert sdo[0x1018][sub].raw == sdo[0x1018][sub].od.default
    assert sdo[0x1018][4].raw not in (0, sdo[0x1018][4].od.default)

    sensor, target = rig.case.sensor, rig.case.updated
    sdo[0x5550].raw = 1
    sdo[target][n].raw = before = sdo[target][n].raw + 1
    sdo[0x6110][n].raw = sensor
    updated = sdo[target][n].raw
    assert updated != before

    rig.remap(rig.node.rpdo[1], 0x333, 0x2500, 1)
    rig.start()
    rig.master.send_message(0x333, struct.pack("<h", 321))
    rig.expect(0x1FF)
    assert sdo[0x2500][1].raw == 321

    rig.save_round_the_flash()
    lss = rig.master.lss
    lss.send_switch_state_global(lss.CONFIGURATION_STATE)
    lss.configure_node_id(33)
    lss.store_configuration()
    # The target of docs/performance.md, on which odgen's check that a product fits relies.
    assert 0 < rig.chip.stack_use() <= 5000

    rig.chip.reset()
    sdo = rig.booted(33).sdo
    assert (sdo[0x6110][n].raw, sdo[target][n].raw) == (sensor, updated)
    assert (sdo[0x1400][1].raw, sdo[0x1800][1].raw) == (0x4000_0333, 0x4000_0180 + 33)


@on("stm32f207", "stm32f405", "stm32g0b1-analog", "rp2040")
def test_a_voltage_at_a_pin_reaches_a_tpdo(rig):
    rig.remap(rig.node.tpdo[1], 0x1FF, 0x7100, rig.case.input)
    # The default pin maps expect a divider that makes 3.3 V of 11 V.
    rig.chip.set_millivolts(rig.case.channel, 750)
    rig.start()
    eventually(
        lambda: struct.unpack_from("<h", rig.expect(0x1FF))[0],
        pytest.approx(2500, abs=10),
    )


@on("stm32f207")
def test_the_inputs_on_port_f_are_read_by_the_third_adc(rig):
    for channel, millivolts in [(5, 300), (32 + 5, 750), (32 + 6, 1200)]:
        rig.chip.set_millivolts(channel, millivolts)
    sdo = rig.node.sdo
    for n in (9, 10):
        sdo[0x6112][n].raw = ANALOG
    eventually(
        lambda: [sdo[0x7100][n].raw for n in (9, 10)],
        pytest.approx([2500, 4000], abs=10),
    )


@on("stm32f207", "rp2040")
def test_edges_at_a_pin_give_a_frequency_and_a_duty(rig):
    sdo = rig.node.sdo
    sdo[0x2101][3].raw = 0
    sdo[0x6110][3].raw = FREQUENCY
    sdo[0x2100][3].raw = 1
    rig.chip.play_wave("GP28" if rig.case.board == "rp2040" else "PA3")
    eventually(lambda: sdo[0x7100][3].raw, pytest.approx(2500, abs=25))
    sdo[0x6110][3].raw = DUTY
    eventually(lambda: sdo[0x7100][3].raw, pytest.approx(250, abs=15))


@on("stm32f207", "rp2040")
def test_rpdos_move_a_relay_and_a_pwm(rig):
    relay = RELAY[rig.case.board]
    # Output 6 is a voltage of up to 10 V.
    compare, top = (
        (0x4005_0020, 0x4005_0024)
        if rig.case.board == "rp2040"
        else (0x4000_0834, 0x4000_082C)
    )
    shift = 16 if rig.case.board == "rp2040" else 0

    def duty():
        return (rig.chip.word(compare) >> shift) / (rig.chip.word(top) + 1)

    rig.remap(rig.node.rpdo[2], 0x333, 0x6200, 1)
    rig.start()
    assert not rig.chip.is_high(relay)
    rig.master.send_message(0x333, b"\x02")
    rig.master.send_message(0x27F, struct.pack("<4h", 0, 3000, 0, 0))
    eventually(lambda: rig.chip.is_high(relay), True)
    eventually(duty, pytest.approx(0.3, abs=0.002))


@on("stm32g0b1-analog")
def test_an_rpdo_moves_a_pwm_of_the_timer_with_a_main_switch(rig):
    # Output 3 is on TIM15, and 5 V are half of its full scale.
    top, compare, switch = 0x4001_402C, 0x4001_4034, 0x4001_4044
    rig.node.sdo[0x3080][3].raw = 0
    rig.start()
    rig.master.send_message(0x27F, struct.pack("<4h", 0, 0, 5000, 0))
    eventually(lambda: (rig.chip.word(compare), rig.chip.word(top)), (1600, 3199))
    assert rig.chip.word(switch) == 1 << 15


@on("stm32f207", "rp2040")
@pytest.mark.parametrize("hang", [False, True], ids=["fault", "hang"])
def test_a_crash_resets_the_chip_and_switches_the_outputs_off(rig, hang):
    relay = RELAY[rig.case.board]
    rig.start()
    rig.node.sdo[0x6200][1].raw = 2
    eventually(lambda: rig.chip.is_high(relay), True)
    rig.chip.jump(hang)
    rig.booted(127)
    assert not rig.chip.is_high(relay)


@on("stm32f207")
def test_the_second_port_has_the_same_application(rig):
    with connect(rig.chip.addresses[1]) as second:
        other = second.remote(127, rig.eds)
        other.sdo[0x6110][3].raw = CURRENT
        other.sdo[0x100D].raw = 7
    assert (rig.node.sdo[0x6110][3].raw, rig.node.sdo[0x100D].raw) == (CURRENT, 0)


@on("stm32f405", "stm32g0b1")
def test_the_node_enters_the_bootloader(rig):
    rig.chip.prepare_bootloader()
    rig.node.sdo[0x55AA].raw = 1
    eventually(rig.chip.in_bootloader, True)


@on("rp2040")
def test_the_loop_does_not_sleep_on_an_alarm_that_has_passed(rig):
    # The watchdog would end such a sleep, and the reset would undo this write.
    rig.node.sdo[0x1017].raw = 100
    rig.chip.number("lag 10")
    rig.master.forget_frames()
    assert [rig.expect(0x77F) for _ in range(3)] == [b"\x7f"] * 3
