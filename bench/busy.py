"""Settings that make every function block of a product work in every cycle, as SDO writes."""

from collections.abc import Callable
from dataclasses import dataclass

# Index, sub-index, bytes and value.
Write = tuple[int, int, int, int]

# Kinds of control source.
RECEIVED, INPUT = 1, 2


@dataclass
class Product:
    name: str
    board: str
    settings: list[Write]
    # The results of the last block of each kind, which must not be 0 while the inputs are fed.
    results: list[tuple[int, int]]
    # What RPDO1 writes first.
    received: tuple[int, int]

    def check_results(self, read: Callable[[int, int], int]) -> None:
        """`read` gives the value of an entry."""
        silent = [
            f"{index:04X}h:{sub:02X}"
            for index, sub in self.results
            if read(index, sub) == 0
        ]
        assert not silent, f"{self.name}: these blocks do nothing: {silent}"


def tables(count: int, kind: int, inputs: range, top: int, digits: int) -> list[Write]:
    """Each follows an input, on points that span it."""
    writes = []
    for n in range(count):
        base = 0x3010 + 0x10 * n
        writes += [
            (base + 6, point + 1, 4, top * point // 10) for point in range(10, 0, -1)
        ]
        writes += [
            (base + 3, 0, 1, digits),
            (base + 1, 0, 1, inputs[n % len(inputs)]),
            (base, 0, 1, kind),
        ]
    return writes


def logic(count: int, kind: int, inputs: range) -> list[Write]:
    """All nine conditions compare an input with a constant, and only the last function holds."""
    writes = []
    for n in range(count):
        base = 0x3400 + 0x100 * n
        for at, offset in enumerate(
            [0x11, 0x12, 0x13, 0x21, 0x22, 0x23, 0x31, 0x32, 0x33]
        ):
            equal, not_equal = 0, 1
            operator = equal if offset in (0x13, 0x23) else not_equal
            fields = [(2, inputs[at % len(inputs)]), (1, kind), (5, operator)]
            writes += [(base + offset, 1, 1, 0)] + [
                (base + offset, sub, 1, value) for sub, value in fields
            ]
        writes += [(base + 2, 3, 1, 1), (0x3300, n + 1, 1, 1)]
    return writes


def math(
    count: int, operands: int, kind: int, inputs: range, operators: list[int]
) -> list[Write]:
    """Every operand is an input."""
    writes = []
    for n in range(count):
        base = 0x4100 + 0x100 * n
        for at in range(operands):
            writes += [
                (base + 1, at + 1, 1, inputs[at % len(inputs)]),
                (base, at + 1, 1, kind),
            ]
        writes += [
            (base + 0x50, at + 1, 1, operator) for at, operator in enumerate(operators)
        ]
        writes.append((0x4000, n + 1, 1, 1))
    return writes


def ax031201() -> Product:
    analog, third_order, pid, table = range(3, 11), 3, 4, 5
    writes = [(0x61A0, n, 1, third_order) for n in range(3, 12)]
    writes += (
        tables(9, INPUT, analog, 4500, 3)
        + logic(3, INPUT, analog)
        + math(6, 6, INPUT, analog, [14, 15, 12])
    )
    for n in (1, 2):
        writes += [
            (0x2454, n, 1, 4),
            (0x2453, n, 1, INPUT),
            (0x2456, n, 1, 3),
            (0x2455, n, 1, INPUT),
            (0x7456, n, 2, 1),
        ]
    for n in range(1, 10):
        writes += [
            (0x2340, n, 1, pid if n == 1 else table),
            (0x2351, n, 1, 4),
            (0x2350, n, 1, INPUT),
            (0x2352, n, 1, 0),
        ]
        writes += [
            (0x2361, n, 1, 1),
            (0x2360, n, 1, INPUT),
            (0x2330, n, 2, 1000),
            (0x2331, n, 2, 1000),
        ]
    writes += [(0x2321, 1, 2, 100), (0x5050, 1, 1, 7)]
    results = [
        (0x7130, 10),
        (0x3098, 0),
        (0x3320, 3),
        (0x4030, 6),
        (0x2460, 2),
        (0x7330, 9),
    ]
    return Product("ax031201", "stm32f207", writes, results, (0x7300, 1))


def ax031511() -> Product:
    """The emulated G0 cannot time edges, so the inputs run without pulses, and the other blocks follow RPDO1."""
    inputs, moving_average = range(1, 5), 1
    writes = [
        write
        for n in inputs
        for write in [
            (0x61A0, n, 1, moving_average),
            (0x2050, n, 1, 3),
            (0x2110, n, 1, 1),
        ]
    ]
    writes += (
        tables(10, RECEIVED, inputs, 1000, 1)
        + logic(3, RECEIVED, inputs)
        + math(4, 4, RECEIVED, inputs, [11, 12, 9])
        + [(0x5050, 1, 1, 7)]
    )
    results = [(0x30A8, 0), (0x3320, 3), (0x4030, 4)]
    return Product("ax031511", "stm32g0b1", writes, results, (0x2500, 1))
