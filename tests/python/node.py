"""Starts `odgen sim` or host firmware, and connects python-canopen to it."""

import os
import queue
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Self

import can
import canopen

ROOT = Path(__file__).resolve().parents[2]
# Seconds. Generous, because a test that passes never waits this long.
PATIENCE = 10.0


def attempt(*arguments: object) -> subprocess.CompletedProcess[str]:
    """Runs odgen, which may fail."""
    command = [os.environ["ODGEN"], *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def odgen(*arguments: object) -> str:
    """Runs odgen, which must succeed, and returns its standard output."""
    done = attempt(*arguments)
    assert done.returncode == 0, done.stderr
    return done.stdout


class Process:
    """A running node, with a bus on a free port for each of its CAN ports."""

    def __init__(self, *command: object, ports: int = 1, **streams: int) -> None:
        arguments = [*map(str, command), *["--slcan", "127.0.0.1:0"] * ports]
        self.process = subprocess.Popen(
            arguments,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            **streams,
        )
        self.addresses = []
        for _ in range(ports):
            line = self.read_line()
            assert line.startswith("listening on "), line
            self.addresses.append(line.split()[-1])

    def read_line(self) -> str:
        return self.process.stdout.readline().strip()

    def pins(self, line: str) -> str:
        """Sends a pin command to host firmware, or `set` to a simulator, and returns the answer."""
        print(line, file=self.process.stdin, flush=True)
        return self.read_line()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.communicate()


def simulate(file: Path, *options: object, ports: int = 1) -> Process:
    return Process(os.environ["ODGEN"], "sim", file, *options, ports=ports)


def join(address: str, *command: object) -> Process:
    """A node on the bus that another one serves. Its standard error is kept."""
    node = Process(*command, "--join", address, ports=0, stderr=subprocess.PIPE)
    assert node.read_line() == f"joined {address}"
    return node


class Master(canopen.Network):
    """A python-canopen network that also keeps every frame that it sees."""

    NOTIFIER_CYCLE = 0.05

    def __init__(self) -> None:
        super().__init__()
        self.frames: queue.Queue[can.Message] = queue.Queue()
        self.listeners.append(self.frames.put)
        self.lss.RESPONSE_TIMEOUT = PATIENCE

    def remote(self, node_id: int, eds: Path | None = None) -> canopen.RemoteNode:
        dictionary = str(eds) if eds else canopen.ObjectDictionary()
        node = self.add_node(node_id, dictionary)
        node.sdo.RESPONSE_TIMEOUT = PATIENCE
        return node

    def forget_frames(self) -> None:
        while not self.frames.empty():
            self.frames.get()

    def expect(
        self, can_id: int, start: bytes = b"", seconds: float = PATIENCE
    ) -> bytes:
        """The data of the next frame that has this identifier and starts with these bytes."""
        return self.expect_each([can_id], start, seconds)[can_id]

    def expect_each(
        self, can_ids: list[int], start: bytes = b"", seconds: float = PATIENCE
    ) -> dict[int, bytes]:
        """The same for several identifiers, whose frames may come in any order."""
        found: dict[int, bytes] = {}
        deadline = time.monotonic() + seconds
        while (left := deadline - time.monotonic()) > 0:
            try:
                frame = self.frames.get(timeout=left)
            except queue.Empty:
                break
            if frame.arbitration_id in can_ids and frame.data.startswith(start):
                found.setdefault(frame.arbitration_id, bytes(frame.data))
            if found.keys() == set(can_ids):
                return found
        missing = next(can_id for can_id in can_ids if can_id not in found)
        raise AssertionError(f"no frame {missing:03X}#{start.hex()} within {seconds} s")


@contextmanager
def connect(address: str, kind: type[Master] = Master) -> Iterator[Master]:
    master = kind()
    master.connect(interface="slcan", channel=f"socket://{address}", sleep_after_open=0)
    try:
        yield master
    finally:
        master.disconnect()
