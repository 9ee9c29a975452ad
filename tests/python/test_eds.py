"""The EDS of every spec and variant, as two independent tools see it."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from independent import assert_canopen_reads, variables
from odgen_cli import ROOT, entries, export, run

DEVICES = [
    pytest.param(
        spec, ["--variant", variant] if variant else [], id=f"{spec.stem}-{variant}"
    )
    for spec in sorted(ROOT.glob("specs/*.yaml"))
    for variant in [
        None,
        *yaml.safe_load(spec.read_text(encoding="utf-8")).get("variants", {}),
    ]
]


def dcfchk(eds):
    return subprocess.run(
        [Path(sys.executable).with_name("dcfchk"), "-n", "5", eds],
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.parametrize(("spec", "options"), DEVICES)
def test_python_canopen_reads_the_same_values(spec, options, tmp_path):
    eds = export(spec, tmp_path / "device.eds", *options)
    assert eds.read_bytes().isascii()
    assert_canopen_reads(eds, entries(spec, *options), set())


@pytest.mark.parametrize(("spec", "options"), DEVICES)
def test_dcfchk_passes_with_reals_as_bit_patterns(spec, options, tmp_path):
    done = dcfchk(export(spec, tmp_path / "device.eds", "--real-bits", *options))
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(("spec", "options"), DEVICES)
def test_dcfchk_objects_to_nothing_but_real_defaults(spec, options, tmp_path):
    eds = export(spec, tmp_path / "device.eds", "--standard-keys", *options)
    sections = eds.read_text().split("\n\n")
    for at, section in enumerate(sections):
        if "DataType=0x0008" in section:
            sections[at] = "\n".join(
                line
                for line in section.splitlines()
                if not line.startswith("DefaultValue=")
            )
    eds.write_text("\n\n".join(sections))
    done = dcfchk(eds)
    assert (done.returncode, done.stderr) == (0, "")


def test_dcfchk_passes_a_dcf_and_can_fail(tmp_path):
    options = ["--node-id", 9, "--standard-keys"]
    dcf = export(ROOT / "specs/thermometer.yaml", tmp_path / "node.dcf", *options)
    assert dcfchk(dcf).returncode == 0
    dcf.write_text(dcf.read_text().replace("AccessType=ro", "AccessType=maybe"))
    assert dcfchk(dcf).returncode != 0


@pytest.mark.parametrize(("spec", "options"), DEVICES)
def test_xdd_csv_and_an_imported_spec_keep_every_entry(spec, options, tmp_path):
    expected = entries(spec, *options)
    run(
        "import",
        export(spec, tmp_path / "device.eds", *options),
        "-o",
        tmp_path / "again.yaml",
    )
    assert entries(tmp_path / "again.yaml") == expected
    for name in ("device.xdd", "device.csv"):
        assert entries(export(spec, tmp_path / name, *options)) == expected


def test_python_canopen_scales_by_the_unit(tmp_path):
    spec = tmp_path / "device.yaml"
    spec.write_text(
        "device: {name: T}\nobjects:\n"
        "  supply: {index: 0x2000, type: u16, unit: 0.1 V, description: At the plug}\n"
        "  speed: {index: 0x2001, type: u16, length: 2, unit: 1/min}\n"
    )
    found = variables(export(spec, tmp_path / "device.eds"))
    supply, speed = found[0x2000, 0], found[0x2001, 2]
    assert (supply.decode_phys(240), supply.unit) == (24, "V")
    assert supply.description == "At the plug"
    assert (speed.factor, speed.unit) == (1, "1/min")


def test_dcfchk_passes_a_spec_without_units_of_its_own_as_it_is(tmp_path):
    spec = tmp_path / "device.yaml"
    spec.write_text(
        "device: {name: T}\nobjects: {a: {index: 0x2000, type: u8, store: 5}}\n"
        "pdos: {tx: {1: {map: [a], inhibit: 1 ms}}}\n"
    )
    done = dcfchk(export(spec, tmp_path / "device.eds"))
    assert (done.returncode, done.stderr) == (0, "")
