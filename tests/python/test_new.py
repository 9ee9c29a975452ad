"""What `odgen new` copies into a project, and what `odgen firmware` leaves to it. Nothing is compiled."""

import re
import shutil

from node import ROOT, attempt, odgen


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


def test_a_spec_that_reaches_outside_its_folder_is_copied_with_all_it_needs(tmp_path):
    home, project = tmp_path / "home", tmp_path / "deep/project"
    (home / "far").mkdir(parents=True)
    (home / "modes.yaml").write_text("enums: {Mode: {type: u8, values: {a: 0}}}")
    spec = home / "far/device.yaml"
    spec.write_text(
        "device: {name: Far}\ninclude: [../modes.yaml]\n"
        "objects: {mode: {index: 0x3000, type: Mode}}\n"
    )
    expected = odgen("export", spec)
    odgen("new", project, "--spec", spec, "--board", "host")
    shutil.rmtree(home)
    assert spec_of(project) == project / "spec/far/device.yaml"
    assert odgen("export", spec_of(project)) == expected


def test_an_include_by_its_absolute_path_is_named(tmp_path):
    modes, spec = tmp_path / "modes.yaml", tmp_path / "device.yaml"
    modes.write_text("enums: {Mode: {type: u8, values: {a: 0}}}")
    spec.write_text(f"device: {{name: Far}}\ninclude: [{modes}]\n")
    done = attempt("new", tmp_path / "project", "--spec", spec, "--board", "host")
    assert done.returncode == 0
    assert f"warning: the spec names {modes}, so the project builds only" in done.stderr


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
    done = attempt("firmware", spec, "--board", "host", "-o", tmp_path / "out")
    assert done.returncode == 1
    for part in ("`crate::Blinker` needs Rust code", "device.yaml:3", "odgen new"):
        assert part in done.stderr
    assert not (tmp_path / "out").exists()
