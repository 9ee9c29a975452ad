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
OWN_CODE = """
        use od_runtime::pins::{Drive, InputSetup, Pull, Quantity};
        let pins = app.board().pins();
        pins.set_up_input(1, InputSetup::new(Quantity::Frequency, Pull::Floating));
        let millihertz = pins.read(1, Quantity::Frequency);
        pins.drive(1, Drive::Voltage(-millihertz / 100));
        app.sleep();
"""
# The registers of TIM12: its period less one, and the compare value of its second channel.
TOP, COMPARE = 0x4000_182C, 0x4000_1838


def test_own_code_measures_pulses_and_drives_a_negative_voltage(tmp_path):
    pins, project = tmp_path / "pins.toml", tmp_path / "project"
    pins.write_text(PINS)
    options = ["--board", "stm32f405", "--pins", pins]
    done = odgen("new", project, "--spec", ROOT / "specs/thermometer.yaml", *options)
    assert (done.returncode, done.stderr) == (0, "")
    assert run("cargo", "fmt", "--check", cwd=project).returncode == 0
    main = project / "src/main.rs"
    main.write_text(main.read_text().replace("app.sleep();", OWN_CODE))
    done = run("cargo", "build", "--release", cwd=project)
    assert done.returncode == 0, done.stderr

    built = TARGET / "thumbv7em-none-eabihf/release/thermometer-firmware"
    elf = Path(shutil.copy(built, tmp_path))
    with emulate(elf, "stm32f405") as chip, connect(chip.addresses[1]) as master:
        chip.start()
        master.expect(0x77F, b"\0")
        assert len(master.remote(127).sdo.upload(0x1000, 0)) == 4
        assert not chip.is_high("PC4")
        chip.play_wave("PA3")
        eventually(
            lambda: chip.word(COMPARE) / (chip.word(TOP) + 1),
            pytest.approx(0.25, abs=0.005),
        )
        assert chip.is_high("PC4")
