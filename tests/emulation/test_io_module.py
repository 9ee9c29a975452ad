"""examples/io401.yaml on an RP2040, which has pins for some of its channels."""

from pathlib import Path

import pytest
from builds import ROOT, TARGET, odgen
from emulators import emulate
from master import connect
from rigs import eventually

PINS = """
crystal_mhz = 12
mcp2515 = { sck = "GP18", mosi = "GP19", miso = "GP16", cs = "GP17", int = "GP20", crystal_mhz = 16 }
inputs.1 = { pin = "GP10" }
inputs.16 = { pin = "GP11" }
inputs.17 = { pin = "GP26", full_scale_mv = 11000 }
inputs.18 = { pin = "GP12" }
outputs.1 = { pin = "GP0" }
outputs.8 = { pin = "GP7" }
"""


def test_the_io_module_serves_its_pins(tmp_path):
    (tmp_path / "pins.toml").write_text(PINS)
    options = ["--board", "rp2040", "--pins", tmp_path / "pins.toml"]
    spec = ROOT / "examples/io401.yaml"
    done = odgen("firmware", spec, *options, "-o", TARGET / "out/rp2040")
    assert done.returncode == 0, done.stderr
    assert "no pin for output 2, 3, 4, 5, 6, 7\n" in done.stderr
    assert "14, 15, 19, 20\n" in done.stderr
    assert "no ADC for input 18\n" in done.stderr
    elf = Path(done.stdout.splitlines()[-1])
    with emulate(elf, "rp2040") as chip, connect(chip.addresses[0]) as master:
        chip.start()
        master.expect(0x77F, b"\0")
        module = master.remote(127, elf.with_suffix(".eds"))
        module.sdo[0x6207][1].raw = 0x80
        module.sdo[0x6423].raw = True
        module.nmt.state = "OPERATIONAL"
        master.expect(0x1FF, b"\0\0")
        chip.number("input 11 1")
        master.expect(0x1FF, b"\0\x80")
        chip.set_millivolts(0, 1500)
        millivolts = int.from_bytes(master.expect(0x2FF)[:2], "little")
        assert millivolts == pytest.approx(5000, abs=10)

        def outputs():
            return chip.is_high("GP0"), chip.is_high("GP7")

        master.send_message(0x27F, b"\x01")
        eventually(outputs, (True, False))
        module.nmt.state = "STOPPED"
        eventually(outputs, (False, True))
