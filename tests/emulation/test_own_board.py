"""A project of a user's own, without blocks, on a board that is wired unlike the default."""

import shutil
from pathlib import Path

import pytest
from builds import ROOT, TARGET, odgen, run
from emulators import emulate
from master import connect
from rigs import eventually

# The only port is the second controller, on which the bootloader in ROM listens.
PINS = """
crystal_mhz = 8
can = [{ rx = "PB5", tx = "PB13" }]
inputs.1 = { pin = "PA3" }
outputs.1 = { pin = "PB15", sign_pin = "PC4" }
"""
# Each hertz at the input gives -10 mV at the output.
LOGIC = """
use od_runtime::nor_flash::NorFlash;
use od_runtime::pins::{Drive, InputSetup, Pins, Pull, Quantity};
use od_runtime::{Application, Domains, Node};

#[derive(Default)]
pub struct Logic;

impl Application<crate::Device> for Logic {
    fn start(&mut self, _: &mut Node<crate::Device, impl NorFlash, impl Domains>, pins: &mut dyn Pins) {
        pins.set_up_input(1, InputSetup::new(Quantity::Frequency, Pull::Floating));
    }

    fn tick(&mut self, _: &mut Node<crate::Device, impl NorFlash, impl Domains>, pins: &mut dyn Pins) {
        let millihertz = pins.read(1, Quantity::Frequency);
        pins.drive(1, Drive::Voltage(-millihertz / 100));
    }
}
"""
# embassy's own drivers, on what the pin map leaves free. The lamp shows that the I2C controller has been set up.
DRIVERS = """
    use od_stm32::hal::{gpio, i2c};
    let _bus = i2c::I2c::new_blocking(_spare.I2C1, _spare.PB6, _spare.PB7, Default::default());
    let _lamp = gpio::Output::new(_spare.PC9, gpio::Level::High, gpio::Speed::Low);
    app.power_on();
"""
# The registers of TIM12: its period less one, and the compare value of its second channel.
TOP, COMPARE = 0x4000_182C, 0x4000_1838


def test_own_logic_and_drivers_run_on_a_pin_map_that_was_edited_later(tmp_path):
    project = tmp_path / "project"
    options = ["--board", "stm32f405", "--sdk", ROOT]
    done = odgen("new", project, "--spec", ROOT / "specs/thermometer.yaml", *options)
    assert (done.returncode, done.stderr) == (0, "")
    assert run("cargo", "fmt", "--check", cwd=project).returncode == 0
    (project / "src/logic.rs").write_text(LOGIC)
    main = project / "src/main.rs"
    code = main.read_text().replace("app.power_on();", DRIVERS)
    main.write_text("#![deny(unsafe_code)]\n" + code)

    # The default map has an output on PB6.
    done = run("cargo", "build", "--release", cwd=project)
    assert "no field `PB6` on type `Spare`" in done.stderr
    (project / "pins.toml").write_text(PINS.replace("PA3", "PB5"))
    done = run("cargo", "build", "--release", cwd=project)
    assert "pins.toml: input 1: PB5 is taken by CAN port 1" in done.stderr
    (project / "pins.toml").write_text(PINS)
    done = run("cargo", "build", "--release", cwd=project)
    assert done.returncode == 0, done.stderr

    built = TARGET / "thumbv7em-none-eabihf/release/thermometer-firmware"
    elf = Path(shutil.copy(built, tmp_path))
    with emulate(elf, "stm32f405") as chip, connect(chip.addresses[1]) as master:
        chip.start()
        master.expect(0x77F, b"\0")
        assert len(master.remote(127).sdo.upload(0x1000, 0)) == 4
        assert chip.is_high("PC9")
        assert not chip.is_high("PC4")
        chip.play_wave("PA3")
        eventually(
            lambda: chip.word(COMPARE) / (chip.word(TOP) + 1),
            pytest.approx(0.25, abs=0.005),
        )
        assert chip.is_high("PC4")
