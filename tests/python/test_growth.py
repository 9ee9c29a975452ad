"""Memory grows in step with the input. `pytest -s` also prints the times of docs/limits.md."""

import os
import subprocess

import pytest
from odgen_cli import export, run


def cost(*arguments):
    """The processor seconds and the peak MiB of one run, and its exit status."""
    quiet = subprocess.DEVNULL
    process = subprocess.Popen(
        [os.environ["ODGEN"], *arguments], stdout=quiet, stderr=quiet
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024, process.returncode


@pytest.mark.parametrize("extension", ["yaml", "eds", "xdd", "csv"])
def test_ten_times_the_entries_cost_about_ten_times_as_much(extension, tmp_path):
    costs = []
    for objects in (100, 1000):
        lines = [
            f"  o{n}: {{index: {0x2000 + n}, type: u16, length: 199, default: {n}, max: 9999}}\n"
            for n in range(objects)
        ]
        source = tmp_path / "big.yaml"
        source.write_text("device: {name: Big}\nobjects:\n" + "".join(lines))
        costs.append(
            cost(
                "export",
                source
                if extension == "yaml"
                else export(source, tmp_path / f"big.{extension}"),
            )
        )
    print(
        f"\n| {extension} | "
        + " | ".join(
            f"{seconds:.2f} s, {mebibytes} MiB" for seconds, mebibytes, _ in costs
        )
        + " |"
    )
    (small_time, small_memory, small_status), (time, memory, status) = costs
    assert (small_status, status) == (0, 0)
    # Quadratic growth would be a hundredfold.
    assert time < 35 * small_time
    assert memory < 12 * small_memory


@pytest.mark.parametrize("key", ["label", "default"])
def test_a_long_text_in_many_entries_is_refused(tmp_path, key):
    spec = tmp_path / "long.yaml"
    values = f"{{offset: 0, type: string, length: 254, {key}: {'x' * 20_000}}}"
    spec.write_text(
        "device: {name: Long}\n"
        f"use: {{g: {{channels: 500, instances: {{base: 0x2000, stride: 1}}, objects: {{v: {values}}}}}}}\n"
    )
    assert "limit of 250000 entries" in run("check", spec, status=1).stderr
