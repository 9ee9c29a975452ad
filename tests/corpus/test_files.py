"""Real EDS, DCF and XDD files from the reference folder."""

import configparser
import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from independent import assert_canopen_reads
from odgen_cli import ROOT, entries, export, run

CORPUS = Path(os.environ["ODGEN_REFERENCE"]) / "eds" / "corpus"
FILES = sorted(
    path for path in CORPUS.iterdir() if path.suffix in (".eds", ".dcf", ".xdd")
)
each_file = pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)


def test_the_whole_corpus_is_here():
    assert len(FILES) == 66


@each_file
def test_a_spec_of_it_loses_nothing(path, tmp_path):
    assert "import-loss" not in run("import", path, "-o", tmp_path / "spec.yaml").stderr
    assert entries(export(tmp_path / "spec.yaml", tmp_path / "again.eds")) == entries(
        path
    )


@each_file
def test_an_xdd_of_it_loses_nothing(path, tmp_path):
    assert entries(export(path, tmp_path / "again.xdd")) == entries(path)


@each_file
def test_python_canopen_reads_our_export_with_the_same_values(path, tmp_path):
    symbolic = json.loads(run("export", path, "--format", "json").stdout)["entries"]
    relative = {
        (each["index"], each["sub"])
        for each in symbolic
        if "$" in f"{each['low']}{each['high']}"
    }
    assert_canopen_reads(export(path, tmp_path / "again.eds"), entries(path), relative)


def sections(path):
    """The keys of each section, in lower case and without blanks, as configparser reads them."""
    lines = path.read_bytes().decode("latin-1").removeprefix("ï»¿").split("\n")
    lines = [line.strip() for line in lines]
    parser = configparser.RawConfigParser(strict=False, delimiters="=")
    parser.read_file(line for line in lines if "=" in line or line.startswith("["))
    return {
        name.lower().replace("commissioning", "comissioning"): {
            key.replace(" ", ""): value for key, value in keys.items()
        }
        for name, keys in parser.items()
    }


# The model holds these, and other tests compare their values.
MODELLED = re.compile(
    r"parameter(name|value)|(object|data|access)type|defaultvalue|(low|high)limit|pdomapping"
    r"|objflags|subnumber|compactsubobj|factor|supportedobjects"
)


@pytest.mark.parametrize(
    "path",
    [path for path in FILES if path.suffix != ".xdd"],
    ids=lambda path: path.name,
)
def test_an_export_keeps_every_other_section_and_key(path, tmp_path):
    again = tmp_path / f"again{path.suffix}"
    assert "not-carried" not in run("export", path, "-o", again).stderr
    kept = sections(again)
    for name, keys in sections(path).items():
        if (
            re.fullmatch(r"\w{4}(name|value|denotation)|\w+objects", name)
            and name[:2] != "m1"
        ):
            continue
        own = re.sub(r"(?<=^\w{4}sub)0(?=\w)", "", name)
        for key, value in keys.items():
            if value and not MODELLED.fullmatch(key):
                assert key in kept.get(own, {}), (name, key)
                if (
                    name
                    not in (
                        "fileinfo",
                        "deviceinfo",
                        "devicecomissioning",
                        "dummyusage",
                        "comments",
                    )
                    and value.isascii()
                ):
                    assert kept[own][key] == value, (name, key)
    (tmp_path / "based.yaml").write_text(
        f"base: {json.dumps(str(path))}\nallow: [missing-mandatory]"
    )
    based = sections(export(tmp_path / "based.yaml", tmp_path / f"based{path.suffix}"))
    assert {name: keys.keys() for name, keys in based.items()} == {
        name: keys.keys() for name, keys in kept.items()
    }


@each_file
def test_it_differs_in_nothing_from_its_export(path, tmp_path):
    again = export(path, tmp_path / f"again{path.suffix}")
    changes = subprocess.run(
        [os.environ["ODGEN"], "diff", path, again],
        capture_output=True,
        text=True,
        check=False,
    ).stdout.splitlines()
    # A DCF needs a node-ID, and a device a name.
    assumed = (
        "~ device: node-ID none -> 1",
        "~ device: name",
        "~ [DeviceComissioning]: NodeID 0",
    )
    assert (
        changes
        and [line for line in changes[:-1] if not line.startswith(assumed)] == []
    )


def test_all_generated_rust_is_clean_on_cortex_m0(tmp_path):
    modules = []
    for number, path in enumerate(FILES):
        run("generate", path, "-o", tmp_path / str(number))
        [module] = (tmp_path / str(number)).glob("*.rs")
        modules.append(f'#[path = "{number}/{module.name}"]\npub mod device{number};\n')
    (tmp_path / "lib.rs").write_text(
        "#![no_std]\n#![forbid(unsafe_code)]\n" + "".join(modules)
    )
    (tmp_path / "Cargo.toml").write_text(
        '[package]\nname = "corpus"\nedition = "2024"\n[lib]\npath = "lib.rs"\n[workspace]\n'
        f"[dependencies]\nod-runtime = {{ path = {json.dumps(str(ROOT / 'firmware/runtime'))} }}\n"
    )
    command = [
        "cargo",
        "clippy",
        "--quiet",
        "--target",
        "thumbv6m-none-eabi",
        "--",
        "-D",
        "warnings",
    ]
    done = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr[:5000]
