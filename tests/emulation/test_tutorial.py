"""Follows docs/tutorial.md from an empty folder, and runs what it makes on the host and on an RP2040."""

import os
import re
from pathlib import Path

import pytest
from builds import ROOT, TARGET, odgen, run
from emulators import emulate
from master import connect
from node import Process
from node import connect as connect_host
from rigs import eventually

PAGE = (ROOT / "docs/tutorial.md").read_text()
BLOCKS = re.findall(r"```(\w+)\n(.*?)```", PAGE, re.DOTALL)
EXAMPLE = ROOT / "examples/pressure"


def shell(script, folder):
    path = f"PATH={Path(os.environ['ODGEN']).parent}{os.pathsep}{os.environ['PATH']}"
    return run("env", path, "bash", "-ec", script, cwd=folder)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """The folder after all steps. A block is a file if its first line names one, and commands if it is `sh`."""
    folder = tmp_path_factory.mktemp("tutorial")
    for language, text in BLOCKS:
        first, _, rest = text.partition("\n")
        if named := re.fullmatch(r"(?:#|//) (\S+\.\w+)(, at its end)?", first):
            with (folder / named[1]).open("a" if named[2] else "w") as file:
                file.write(rest if named[2] else text)
        elif language == "sh":
            done = shell(text, folder)
            assert done.returncode == 0, text + done.stdout + done.stderr
            assert "warning" not in done.stderr
            assert "test-host" not in text or "3 passed" in done.stdout
    return folder


def test_the_example_is_what_the_tutorial_makes(project):
    def contents(folder):
        files = (
            path.relative_to(folder) for path in folder.rglob("*") if path.is_file()
        )
        left_out = {"Cargo.lock", "release", "target", "vendor"}
        return {
            path: (folder / path).read_bytes()
            for path in files
            if path.parts[0] not in left_out
        }

    made = contents(project)
    # The example takes the crates from the checkout around it.
    manifest = made[Path("Cargo.toml")].replace(b'exclude = ["vendor/odgen"]\n', b"")
    made[Path("Cargo.toml")] = manifest.replace(b"vendor/odgen", b"../..")
    if os.environ.get("UPDATE_EXAMPLE"):
        for path, data in made.items():
            (EXAMPLE / path).parent.mkdir(parents=True, exist_ok=True)
            (EXAMPLE / path).write_bytes(data)
    assert contents(EXAMPLE) == made, "run this test with UPDATE_EXAMPLE=1"


def test_it_is_formatted_and_free_of_lints(project):
    for command in (
        ["fmt", "--check"],
        ["clippy", "--release", "--", "-D", "warnings"],
        ["clippy", "--all-targets", "--target", "host-tuple", "--", "-D", "warnings"],
    ):
        done = run("cargo", *command, cwd=project)
        assert done.returncode == 0, done.stdout + done.stderr


def test_the_host_program_follows_its_input(project):
    assert run("cargo", "run-host", "--", "--help", cwd=project).returncode == 0
    host = run("rustc", "--print", "host-tuple").stdout.strip()
    program = TARGET / host / "debug/pressure-firmware"
    with Process(program) as sensor, connect_host(sensor.addresses[0]) as master:
        assert sensor.pins("input 1 2.5 V") == "ok"
        node = master.remote(5, project / "release/pressure.eds")
        eventually(lambda: node.sdo["Pressure"].raw, 500)
        steps = re.findall(r"(?m)^\$ (odgen bus .*)\n((?:[^$`].*\n)*)", PAGE)
        assert len(steps) == 3
        for command, output in steps:
            done = shell(
                command.replace("127.0.0.1:29536", sensor.addresses[0]), project
            )
            assert (done.returncode, done.stdout) == (0, output)


@pytest.mark.parametrize(
    ("stem", "half"), [("pressure", 500), ("pressure-high", 12500)]
)
def test_each_released_image_measures(project, stem, half):
    assert (project / f"release/{stem}.uf2").read_bytes().startswith(b"UF2\n")
    assert "Smoothing" in (project / f"release/{stem}.html").read_text()
    elf = project / f"release/{stem}.elf"
    with emulate(elf, "rp2040") as chip, connect(chip.addresses[0]) as master:
        chip.start()
        master.expect(0x705, b"\0")
        master.expect(0x85, b"\x30\x50")
        chip.set_millivolts(0, 1250)
        master.expect(0x85, b"\0\0")
        node = master.remote(5, project / f"release/{stem}.eds")
        eventually(lambda: node.sdo["Pressure"].raw, pytest.approx(half, rel=0.005))


def test_the_diff_passes_a_new_object_and_stops_a_narrower_limit(project, tmp_path):
    spec, text = tmp_path / "device.yaml", (project / "device.yaml").read_text()
    released = project / "released/pressure.eds"
    spec.write_text(
        text.replace("objects:\n", "objects:\n  new: {index: 0x2003, type: u8}\n")
    )
    assert odgen("diff", released, spec).returncode == 0
    spec.write_text(text.replace("max: 100", "max: 50"))
    done = odgen("diff", released, spec)
    assert done.returncode == 1
    assert dict(BLOCKS)["text"] in done.stdout
