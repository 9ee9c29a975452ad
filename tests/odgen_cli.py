"""Runs the odgen binary that the environment variable ODGEN names."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
NODE_ID = 5
KEYS = ("name", "type", "access", "pdo", "default", "low", "high")

Entries = dict[tuple[int, int], dict[str, Any]]


def run(*arguments: object, status: int = 0) -> subprocess.CompletedProcess[str]:
    """Runs a command, which must end with `status`."""
    command = [os.environ["ODGEN"], *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == status, done.stderr
    return done


def export(source: Path, target: Path, *options: object) -> Path:
    """Exports in the format of the target's extension."""
    run("export", source, "-o", target, *options)
    return target


def document(source: Path, *options: object, node_id: int = NODE_ID) -> dict[str, Any]:
    """The JSON export."""
    return json.loads(
        run("export", source, "--format", "json", "--node-id", node_id, *options).stdout
    )


def entries(source: Path, *options: object, node_id: int = NODE_ID) -> Entries:
    """What the contract promises of each entry, by index and sub-index."""
    listed = document(source, *options, node_id=node_id)["entries"]
    return {
        (entry["index"], entry["sub"]): {key: entry[key] for key in KEYS}
        for entry in listed
    }
