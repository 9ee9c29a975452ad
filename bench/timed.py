"""Times the generator beside its peers. Each figure is the shortest of many runs, in milliseconds."""

import shutil
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import canopen
from rows import Figures
from tools import ROOT, TARGET, for_host, run

MANIFEST = """
[package]
name = "rebuilt"
edition = "2024"
[workspace]
[dependencies]
od-blocks = {{ path = "{root}/firmware/blocks" }}
od-runtime = {{ path = "{root}/firmware/runtime" }}
[build-dependencies]
odgen = {{ path = "{root}/generator", default-features = false }}
"""


def millis(job: Callable[[], object]) -> float:
    start = time.perf_counter()
    job()
    return round((time.perf_counter() - start) * 1000, 1)


def generate(scratch: Path) -> tuple[float, float]:
    """The whole of `odgen generate`, and python-canopen loading the EDS from it."""
    run("cargo", "build", "--release", "--locked", cwd=ROOT)
    ours, theirs = [], []
    for turn in range(20):
        out = scratch / str(turn)
        command = [
            TARGET / "release/odgen",
            "generate",
            ROOT / "specs/ax031201.yaml",
            "-o",
            out,
        ]
        ours.append(millis(lambda command=command: run(*command)))
        theirs.append(
            millis(lambda out=out: canopen.import_od(str(out / "ax031201.eds"), 127))
        )
    return min(ours), min(theirs)


def rebuild(crate: Path) -> float:
    """`cargo build` of a crate with a build script, after a default in its spec has changed."""
    (crate / "src").mkdir(parents=True)
    shutil.copy(ROOT / "Cargo.lock", crate)
    (crate / "Cargo.toml").write_text(MANIFEST.format(root=ROOT))
    (crate / "build.rs").write_text('fn main() { odgen::build("device.yaml"); }')
    (crate / "src/lib.rs").write_text(
        'pub mod od { include!(concat!(env!("OUT_DIR"), "/dictionary.rs")); }'
    )
    spec, times = (ROOT / "specs/ax031201.yaml").read_text(), []
    for turn in range(4):
        (crate / "device.yaml").write_text(
            f'{spec}\noverride: {{"0x1017": {{default: {100 + turn}}}}}\n'
        )
        times.append(
            millis(
                lambda: run(
                    "cargo", "build", "--target-dir", TARGET / "bench", cwd=crate
                )
            )
        )
    return min(times[1:])


def measure(eds: Path) -> tuple[Figures, dict[str, Figures]]:
    """odgen's figures, and those of each peer."""
    reading = [
        round(float(time) * 1000, 1)
        for time in run(for_host("bench-peers") / "read-eds", eds).stdout.split()
    ]
    with tempfile.TemporaryDirectory() as scratch:
        generating, rebuilding = (
            generate(Path(scratch)),
            rebuild(Path(scratch) / "crate"),
        )
    ours = {"read": reading[0], "generate": generating[0], "rebuild": round(rebuilding)}
    return ours, {
        "canopen-host": {"read": reading[1]},
        "python-canopen": {"generate": generating[1]},
    }
