"""Prints where the instructions or the bytes of a figure go, for the figures that `--explain` names."""

import sys
from collections import Counter
from collections.abc import Callable

EXPLAINED: set[str] = set()
LINES = 40


def show_profile(
    key: str, title: str, profile: Callable[[], Counter[str]], rounds: int = 1
) -> None:
    """`profile` gives the share of each function, which is shown as a mean over the rounds."""
    if key in EXPLAINED:
        print(f"\n{key}: {title}", file=sys.stderr)
        for name, amount in profile().most_common(LINES):
            print(f"{amount / rounds:10,.0f}  {name}", file=sys.stderr)
