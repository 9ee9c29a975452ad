"""What `odgen new` copies into a project, and what `odgen firmware` leaves to it. Nothing is compiled."""

import os
import re
import shutil
import subprocess

from node import ROOT, odgen


def spec_of(project):
    """The file that the build script names."""
    return project / re.search(r'"(.*)"', (project / "build.rs").read_text())[1]


def test_a_project_has_its_own_copy_of_what_the_spec_includes_and_builds_on(tmp_path):
    home, project = tmp_path / "home", tmp_path / "project"
    (home / "parts").mkdir(parents=True)
    odgen("export", ROOT / "specs/thermometer.yaml", "-o", home / "vendor.eds")
    (home / "parts/modes.yaml").write_text("enums: {Mode: {type: u8, values: {a: 0}}}")
    (home / "device.yaml").write_text(
        "base: vendor.eds\ninclude: [parts/modes.yaml, fragments/common.yaml]\n"
        "objects: {mode: {index: 0x3000, type: Mode}}\n"
    )
    expected = odgen("export", home / "device.yaml")
    odgen("new", project, "--spec", home / "device.yaml", "--board", "host")
    shutil.rmtree(home)
    assert odgen("export", spec_of(project)) == expected


def test_a_spec_that_reaches_outside_its_folder_is_used_where_it_is(tmp_path):
    spec, project = tmp_path / "home/device.yaml", tmp_path / "deep/project"
    spec.parent.mkdir()
    (tmp_path / "modes.yaml").write_text("enums: {Mode: {type: u8, values: {a: 0}}}")
    spec.write_text("device: {name: Far}\ninclude: [../modes.yaml]\n")
    odgen("new", project, "--spec", spec, "--board", "host")
    assert spec_of(project) == spec.resolve()


def test_a_project_from_a_manual_gets_the_imported_spec(tmp_path):
    manual, project = tmp_path / "pump.csv", tmp_path / "project"
    manual.write_text(
        "Index,Sub-index,Name,Type,Access,Default\n"
        "2000h,0,Speed,UNSIGNED16,rw,1200\n2001h,0,Pressure,INTEGER16,ro,0\n"
    )
    odgen("new", project, "--spec", manual, "--board", "host")
    assert spec_of(project).read_text() == odgen("import", manual)


def test_firmware_leaves_a_block_of_the_users_own_to_a_project(tmp_path):
    spec = tmp_path / "device.yaml"
    spec.write_text("device: {name: Own}\nuse:\n  lamp: {block: crate::Blinker}\n")
    arguments = ["firmware", spec, "--board", "host", "-o", tmp_path / "out"]
    done = subprocess.run(
        [os.environ["ODGEN"], *arguments], capture_output=True, text=True, check=False
    )
    assert done.returncode == 1
    for part in ("`crate::Blinker` needs Rust code", "device.yaml:3", "odgen new"):
        assert part in done.stderr
    assert not (tmp_path / "out").exists()
