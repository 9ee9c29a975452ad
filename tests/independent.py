"""Compares an EDS of ours with what python-canopen reads in it."""

from pathlib import Path

import canopen
from canopen.objectdictionary import ODVariable, datatypes
from odgen_cli import NODE_ID, Entries

TYPE_NAMES = {
    code: name
    for name, code in vars(datatypes).items()
    if name.isupper() and isinstance(code, int)
}
# python-canopen reads no limits of these types.
WITHOUT_LIMITS = (
    "REAL32",
    "REAL64",
    "INTEGER24",
    "INTEGER40",
    "INTEGER48",
    "INTEGER56",
)


def variables(eds: Path) -> dict[tuple[int, int], ODVariable]:
    """Each entry by index and sub-index, without the dummies."""
    found = {}
    for index, item in canopen.import_od(str(eds), NODE_ID).items():
        if index >= 0x1000:
            subs = [item] if isinstance(item, ODVariable) else item.subindices.values()
            found.update({(index, variable.subindex): variable for variable in subs})
    return found


def assert_canopen_reads(
    eds: Path, expected: Entries, relative: set[tuple[int, int]]
) -> None:
    """`relative` are the entries with node-relative limits, which python-canopen drops."""
    found = variables(eds)
    assert found.keys() == expected.keys()
    for address, entry in expected.items():
        variable = found[address]
        default = (
            variable.default.hex().upper()
            if isinstance(variable.default, bytes)
            else variable.default
        )
        own = (
            TYPE_NAMES[variable.data_type],
            variable.access_type,
            variable.pdo_mappable,
            default,
        )
        assert own == (
            entry["type"],
            entry["access"],
            entry["pdo"],
            entry["default"],
        ), address
        if (
            entry["name"].isascii()
            and ";" not in entry["name"]
            and len(entry["name"]) < 242
        ):
            assert variable.name == entry["name"], address
        if entry["type"] not in WITHOUT_LIMITS and address not in relative:
            assert (variable.min, variable.max) == (entry["low"], entry["high"]), (
                address
            )
