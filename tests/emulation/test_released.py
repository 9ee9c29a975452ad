"""Projects that `odgen new` made in the first release still build and run with today's crates.

`released/` has their sources as they were written, with `SDK` for the path of the checkout. Never update them.
"""

import shutil
from pathlib import Path

import pytest
from builds import ROOT, TARGET, run
from emulators import emulate
from master import connect


@pytest.mark.parametrize(
    ("stem", "board"), [("ax030201", "stm32g0b1"), ("thermometer", "rp2040")]
)
def test_a_released_project_boots_and_keeps_a_setting(stem, board, tmp_path):
    project = tmp_path / "project"
    shutil.copytree(Path(__file__).parent / "released" / board, project)
    shutil.copy(ROOT / "Cargo.lock", project)
    shutil.copy(ROOT / f"specs/{stem}.yaml", project)
    manifest = project / "Cargo.toml"
    manifest.write_text(manifest.read_text().replace("SDK", ROOT.as_posix()))
    done = run(
        "cargo", "build", "--release", "--target", "thumbv6m-none-eabi", cwd=project
    )
    assert done.returncode == 0, done.stderr
    assert "warning" not in done.stderr

    elf = shutil.copy(TARGET / f"thumbv6m-none-eabi/release/{stem}-firmware", tmp_path)
    with emulate(Path(elf), board) as chip, connect(chip.addresses[0]) as master:
        chip.start()
        master.expect(0x77F, b"\0")
        node = master.remote(127, ROOT / f"generated/{stem}.eds")
        node.sdo[0x1017].raw = 20
        node.store()
        chip.reset()
        master.expect(0x77F, b"\0")
        master.expect(0x77F, b"\x7f")
        assert node.sdo[0x1017].raw == 20
