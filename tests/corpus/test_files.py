"""Real EDS, DCF and XDD files from the reference folder."""

import json
import os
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
