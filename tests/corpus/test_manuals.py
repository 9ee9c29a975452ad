"""The manual reader against the five finished specs. `pytest -s` prints the figures of docs/manuals.md."""

import os
from pathlib import Path

import pytest
from odgen_cli import ROOT, document, entries, run

MANUALS = Path(os.environ["ODGEN_REFERENCE"]) / "manuals"
# Some manuals print their COB-IDs for the factory node-ID.
NODE_ID = 127
# The least shares of entries found, of right traits and of right defaults; and the most entries that
# differ without a mark.
TARGETS = {
    "ax022311": (0.99, 0.99, 0.93, 0),
    "ax030201": (1.0, 0.98, 0.98, 0),
    "ax030441": (0.97, 0.97, 0.94, 48),
    "ax031201": (0.99, 0.99, 0.94, 31),
    "ax031511": (0.97, 0.98, 0.96, 9),
}

# The largest share of entries with a review mark, and the most entries that the spec lacks.
MOST_MARKED = 0.15
MOST_EXTRA = {
    "ax022311": 5,
    "ax030201": 0,
    "ax030441": 0,
    "ax031201": 181,
    "ax031511": 30,
}


def traits(entry):
    """A manual gives no PDO direction, and does not tell constant from read-only."""
    return (
        entry["type"],
        {"rwr": "rw", "rww": "rw", "const": "ro"}.get(entry["access"], entry["access"]),
        entry["pdo"],
    )


@pytest.mark.parametrize("product", TARGETS)
def test_import_is_near_the_finished_spec(product, tmp_path):
    manual = MANUALS / f"{product}.txt"
    run("import", manual, "-o", tmp_path / "draft.yaml")
    draft = entries(tmp_path / "draft.yaml", node_id=NODE_ID)
    assert draft == entries(manual, node_id=NODE_ID)
    spec = entries(ROOT / "specs" / f"{product}.yaml", node_id=NODE_ID)
    marked = {
        (entry["index"], entry["sub"])
        for entry in document(manual)["entries"]
        if "review" in entry
    }
    found = spec.keys() & draft.keys()
    wrong_traits = {
        address for address in found if traits(draft[address]) != traits(spec[address])
    }
    wrong_defaults = {
        address
        for address in found
        if draft[address]["default"] != spec[address]["default"]
    }
    silent = sorted((wrong_traits | wrong_defaults) - marked)
    shares = (
        len(found) / len(spec),
        1 - len(wrong_traits) / len(found),
        1 - len(wrong_defaults) / len(found),
    )
    figures = " | ".join(f"{share:.1%}" for share in shares)
    print(
        f"\n| {product.upper()} | {len(spec)} | {figures} | {len(marked)} | {len(silent)} |"
    )
    *least, most_silent = TARGETS[product]
    assert all(share >= target for share, target in zip(shares, least, strict=True)), (
        figures
    )
    assert len(marked) <= MOST_MARKED * len(draft)
    assert len(draft.keys() - spec.keys()) <= MOST_EXTRA[product]
    assert len(silent) <= most_silent, [
        f"{index:04X}:{sub:02X}" for index, sub in silent
    ]
