"""Measures whole images from `odgen firmware`."""

from builds import build


def measure() -> dict[str, float]:
    figures = {}
    for stem, board in [("thermometer", "stm32g0b1"), ("ax031201", "stm32f207")]:
        firmware = build(stem, board)
        figures[f"{stem} image"] = firmware.bytes_of("flash")
        figures[f"{stem} ram"] = firmware.bytes_of("RAM")
    return figures
