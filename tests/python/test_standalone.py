"""A project holds all that it needs, and `odgen upgrade` moves it on. Nothing is compiled."""

import hashlib
import shutil
import tomllib

import pytest
from node import ROOT, attempt, odgen

THERMOMETER = ROOT / "specs/thermometer.yaml"


@pytest.fixture
def project(tmp_path):
    odgen("new", tmp_path / "project", "--spec", THERMOMETER, "--board", "rp2040")
    return tmp_path / "project"


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def manifest(project):
    return tomllib.loads((project / "Cargo.toml").read_text())


def test_a_project_holds_no_path_of_this_computer(project, tmp_path):
    places = [bytes(ROOT) + b"/", bytes(tmp_path)]
    files = contents(project)
    assert [name for name in files if any(path in files[name] for path in places)] == []
    assert (project / "pins.toml").read_text() == (
        ROOT / "generator/project/boards/rp2040.toml"
    ).read_text()
    runtime = project / manifest(project)["dependencies"]["od-runtime"]["path"]
    assert (runtime / "src/lib.rs").is_file()


def test_the_copy_has_the_templates_that_the_command_is_built_from(project):
    for folder in ("generator/templates", "generator/project/templates"):
        assert contents(project / "vendor/odgen" / folder) == contents(ROOT / folder)


def test_the_package_has_a_link_to_every_file_that_a_project_gets(project):
    made_up = {".gitattributes", ".gitignore", "SHA256SUMS"}
    tree = ROOT / "generator/tree"
    missing = [
        name
        for name in contents(project / "vendor/odgen").keys() - made_up
        if (tree / name).resolve() != ROOT / name
        and (tree / f"{name}.in").resolve() != ROOT / name
    ]
    assert missing == []


def test_a_checkout_inside_the_project_is_named_by_a_relative_path(project, tmp_path):
    other = tmp_path / "other"
    shutil.copytree(project / "vendor/odgen", other / "lib/odgen")
    options = ["--board", "host", "--sdk", other / "lib/odgen"]
    odgen("new", other, "--spec", THERMOMETER, *options)
    assert manifest(other)["dependencies"]["od-app"]["path"] == "lib/odgen/firmware/app"
    assert manifest(other)["workspace"]["exclude"] == ["lib/odgen"]


def test_an_upgrade_replaces_an_earlier_copy(project):
    expected = contents(project)
    vendored = project / "vendor/odgen"
    sums = (vendored / "SHA256SUMS").read_text()
    for name in ("firmware/app/src/lib.rs", "firmware/gone/src/lib.rs"):
        (vendored / name).parent.mkdir(parents=True, exist_ok=True)
        (vendored / name).write_bytes(b"earlier")
        sums += f"{hashlib.sha256(b'earlier').hexdigest()}  {name}\n"
    (vendored / "SHA256SUMS").write_text(sums)
    (vendored / "NOTES").write_text("ours")
    odgen("upgrade", project)
    assert contents(project) == expected | {"vendor/odgen/NOTES": b"ours"}
    assert not (vendored / "firmware/gone").exists()


@pytest.mark.parametrize("options", [[], ["--sdk", ROOT]], ids=["copy", "checkout"])
def test_an_upgrade_loses_no_change_to_the_copy(project, options):
    (project / "vendor/odgen/firmware/app/src/lib.rs").write_text("// Our own fix.")
    before = contents(project)
    done = attempt("upgrade", project, *options)
    assert done.returncode == 1
    assert "would be lost, in firmware/app/src/lib.rs;" in done.stderr
    assert contents(project) == before


def test_an_upgrade_to_a_checkout_and_back_gives_the_same_project(project):
    before = contents(project)
    odgen("upgrade", project, "--sdk", ROOT)
    assert not (project / "vendor").exists()
    assert manifest(project)["build-dependencies"]["odgen"] == {
        "path": str(ROOT / "generator"),
        "default-features": False,
        "features": ["boards"],
    }
    odgen("upgrade", project)
    assert contents(project) == before


def test_an_upgrade_frees_a_project_of_the_first_release_from_its_checkout(tmp_path):
    project = tmp_path / "project"
    shutil.copytree(ROOT / "tests/emulation/released/stm32g0b1", project)
    with (project / "Cargo.toml").open("a") as file:
        file.write(
            '\n# Ours.\n[dependencies.macros]\npackage = "od-macros"\ngit = "x"\ntag = "y"\n'
            '[dependencies.fixed]\nversion = "1"\n'
        )
    odgen("upgrade", project)
    text, tables = (project / "Cargo.toml").read_text(), manifest(project)
    assert "SDK" not in text
    assert "# Ours." in text
    assert tables["workspace"] == {"exclude": ["vendor/odgen"]}
    assert tables["dependencies"]["fixed"] == {"version": "1"}
    assert tables["dependencies"]["macros"] == {
        "package": "od-macros",
        "path": "vendor/odgen/od-macros",
    }
    assert tables["target"]['cfg(target_os = "none")']["dependencies"]["od-stm32"] == {
        "path": "vendor/odgen/firmware/stm32",
        "features": ["stm32g0b1"],
    }


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        ("upgrade", None, "cannot read"),
        ("upgrade", "[package\n", "line 1"),
        ("upgrade", "[dependencies]\nfixed = '1'\n", "names none of odgen's crates"),
        ("release", None, "there is no project in"),
    ],
)
def test_a_folder_that_is_no_project_is_left_alone(command, text, message, tmp_path):
    if text:
        (tmp_path / "Cargo.toml").write_text(text)
    before = contents(tmp_path)
    done = attempt(command, tmp_path)
    assert done.returncode == 1
    assert message in done.stderr
    assert contents(tmp_path) == before
