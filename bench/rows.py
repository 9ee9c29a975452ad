"""The tables of docs/performance.md and of the README."""

from dataclasses import dataclass

# Figures by their keys.
Figures = dict[str, float]


@dataclass
class Row:
    key: str
    label: str
    target: str = ""
    # The figure of a peer that is not run here.
    quoted: str = ""


@dataclass
class Table:
    title: str
    rows: list[Row]


def whole_firmware(name: str, budget: str) -> list[Row]:
    product = name.upper()
    return [
        Row(
            f"{name} busy cycle",
            f"{product}: instructions in 1 ms, every block active",
            budget,
        ),
        Row(f"{name} factory cycle", f"{product}: the same with factory settings"),
        Row(f"{name} lost frames", f"{product}: frames lost on a full bus", "0"),
    ]


TABLES = [
    Table(
        "Bytes",
        [
            Row(
                "volatile flash",
                "Runtime flash, without storage",
                "16,500",
                "16,530 CANopenNode",
            ),
            Row(
                "stored flash",
                "Runtime flash, with limits and power-safe storage",
                "19,500",
                "18,450 CANopenNode",
            ),
            Row(
                "full flash",
                "Runtime flash, with rules, guards, roles and domains too",
                "25,000",
            ),
            Row("library flash", "The compiler's library routines beside that"),
            Row("runtime ram", "Runtime RAM", "", "5,488 CANopenNode"),
            Row(
                "dictionary flash",
                "Dictionary flash for a sub-entry",
                "",
                "12.6 CANopenNode",
            ),
            Row(
                "product flash",
                "The same for AX031201, with limits, rules and bindings",
                "",
            ),
            Row(
                "dictionary ram",
                "Dictionary RAM beyond its values",
                "",
                "about 2,550 CANopenNode",
            ),
            Row("thermometer image", "Thermometer on the G0B1: flash", "28,000"),
            Row("thermometer ram", "Thermometer on the G0B1: RAM", "4,000"),
            Row("ax031201 image", "AX031201 on the F207: flash", "80,000"),
            Row("ax031201 ram", "AX031201 on the F207: RAM", "30,000"),
            Row("stack", "Deepest stack of any product", "5,000"),
        ],
    ),
    Table(
        "Instructions",
        [
            Row("idle", "Idle tick", "30", "922 CANopenNode"),
            Row("upload", "Expedited upload", "550", "1,667 CANopenNode"),
            Row("identity upload", "Expedited upload of 1018h", "550"),
            Row("download", "Expedited download", "650", "1,594 CANopenNode"),
            Row("limited download", "Expedited download, with limits", "650"),
            Row("heartbeat download", "Expedited download of 1017h", "650"),
            Row("rpdo", "RPDO of 4 x 16 bits", "600"),
            Row("limited rpdo", "That RPDO, with limits on all four", "600"),
            Row(
                "rpdo beside tpdos",
                "That RPDO, with 4 event-driven TPDOs enabled",
                "600",
            ),
            Row(
                "unmapped change",
                "A change to a value that none of those TPDOs maps",
                "100",
            ),
            Row("any upload", "The slowest upload of any communication entry"),
            Row(
                "listed download",
                "A download to an entry whose allowed values have gaps",
            ),
            Row(
                "guarded download",
                "A download with a limit that depends on another entry",
            ),
            Row("cob-id download", "A download that switches a TPDO on or off"),
            Row("rule", "A download that fires a rule with two targets"),
            Row("block byte", "Block download, for a byte"),
            Row("emcy", "One EMCY"),
            Row("remap", "Remapping a TPDO, in 8 downloads"),
            Row("save", "Saving all settings"),
        ],
    ),
    Table(
        "Instructions of AX031201",
        [
            Row("product emcy", "One EMCY on AX031201", "4,000"),
            Row("busy cycle", "The longest cycle of 1 ms while no setting changes"),
            Row("median setting", "A changed setting: the median cost", "10,000"),
            Row("dearest setting", "A changed setting: the highest cost"),
            Row(
                "worst cycle",
                "A changed setting: the longest cycle after any",
                "60,000",
            ),
            Row("settings", "The number of settings that were changed"),
        ],
    ),
    Table(
        "Whole firmware",
        whole_firmware("ax031201", "30,000")
        + whole_firmware("ax031511", "32,000")
        + [
            Row(
                "thermometer lost frames", "Thermometer: frames lost on a full bus", "0"
            )
        ],
    ),
    Table(
        "Milliseconds",
        [
            Row("read", "Reading {eds} in process", "half"),
            Row("generate", "Generating AX031201, against loading its EDS", "half"),
            Row("rebuild", "From an edit of its spec to a rebuilt crate", "3,000"),
        ],
    ),
]
ROWS = {row.key: row for table in TABLES for row in table.rows}
LABELS = {key: row.label for key, row in ROWS.items()}
HEADLINES = {
    "upload": "Instructions for an expedited SDO upload",
    "stored flash": "Bytes of flash for the runtime, with storage",
    "dictionary flash": "Bytes of flash for a sub-entry of the dictionary",
    "thermometer image": "Bytes of flash for the thermometer's whole firmware",
    "thermometer ram": "Bytes of RAM for it, besides the stack",
}


def compared(row: Row, peers: dict[str, Figures]) -> str:
    """The cell of a row that has the peers' figures."""
    ran = [
        f"{figures[row.key]:,} {name}"
        for name, figures in peers.items()
        if row.key in figures
    ]
    return "; ".join(filter(None, [*ran, row.quoted]))


def render(table: Table, ours: Figures, peers: dict[str, Figures], eds: str) -> str:
    """The rows that were measured, in Markdown. `peers` has the figures of each peer that was run."""
    lines = [
        f"| {row.label.format(eds=eds)} | {ours[row.key]:,} | {compared(row, peers)} | {row.target} |\n"
        for row in table.rows
        if row.key in ours
    ]
    head = f"| {table.title} | odgen | Peers | Target |\n|---|--:|--:|--:|\n"
    return head + "".join(lines) if lines else ""


def headlines(ours: Figures, peers: dict[str, Figures]) -> str:
    """The README's table."""
    lines = [
        f"| {label} | {ours[key]:,} | {compared(ROWS[key], peers)} |\n"
        for key, label in HEADLINES.items()
    ]
    return "| On a Cortex-M0+ | odgen | Peers |\n|---|--:|--:|\n" + "".join(lines)
