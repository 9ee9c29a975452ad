"""What stands between `odgen bus` and a node in the tests: a relay that can misbehave, and a serial adapter."""

import contextlib
import os
import select
import socket
import subprocess
import threading
import tty
from collections.abc import Callable, Iterator
from typing import Self

from node import PATIENCE, attempt

# A CAN-ID and its data.
Frame = tuple[int, bytes]


def bus(address: str, *arguments: object) -> subprocess.CompletedProcess[str]:
    """Runs `odgen bus`, with a time-out that a busy machine does not reach."""
    timeout = [] if "--timeout" in arguments else ["--timeout", int(PATIENCE * 200)]
    return attempt("bus", *arguments, "--slcan", address, *timeout)


def works(address: str, *arguments: object) -> list[str]:
    """The lines that `odgen bus` prints. It must succeed."""
    done = bus(address, *arguments)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.splitlines()


def fails(address: str, *arguments: object) -> str:
    """The standard error of `odgen bus`, which must fail with status 1."""
    done = bus(address, *arguments)
    assert done.returncode == 1, done.stdout + done.stderr
    return done.stderr


def line_of(frame: Frame) -> bytes:
    return f"t{frame[0]:03X}{len(frame[1])}{frame[1].hex().upper()}\r".encode()


def frame_of(line: bytes) -> Frame | None:
    if not line.startswith(b"t"):
        return None
    return int(line[1:4], 16), bytes.fromhex(line[5:].decode())


def dial(address: str) -> socket.socket:
    host, port = address.rsplit(":", 1)
    connection = socket.create_connection((host, int(port)))
    connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return connection


def lines(connection: socket.socket) -> Iterator[bytes]:
    rest = b""
    with contextlib.suppress(OSError):
        while data := connection.recv(4096):
            *whole, rest = (rest + data).split(b"\r")
            yield from whole


class Fake:
    """An slcan bus on which `answer` gives the frames that follow each of the client's. Bytes are sent as they are."""

    def __init__(self, answer: Callable[[Frame], list[Frame | bytes]]) -> None:
        self.answer = answer
        self.seen: list[Frame] = []
        self.server = socket.create_server(("127.0.0.1", 0))
        self.address = f"127.0.0.1:{self.server.getsockname()[1]}"
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self) -> None:
        while True:
            try:
                client, _ = self.server.accept()
            except OSError:
                return
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            with client, contextlib.suppress(ConnectionError):
                for frame in filter(None, map(frame_of, lines(client))):
                    self.seen.append(frame)
                    for reply in self.answer(frame):
                        client.sendall(
                            reply if isinstance(reply, bytes) else line_of(reply)
                        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.server.close()


class Raw:
    """A bare SDO client of the tests' own, which is fast enough to read a whole dictionary."""

    def __init__(self, address: str, node: int) -> None:
        self.connection, self.node = dial(address), node
        self.connection.settimeout(PATIENCE)
        self.frames = filter(None, map(frame_of, lines(self.connection)))

    def send(self, frame: Frame) -> None:
        self.connection.sendall(line_of(frame))

    def exchange(self, request: bytes) -> bytes:
        """The answer to a request that names an entry. Answers to other clients are skipped."""
        self.send((0x600 + self.node, request))
        replies = (data for can_id, data in self.frames if can_id == 0x580 + self.node)
        return next(data for data in replies if data[1:4] == request[1:4])

    def read(self, index: int, sub: int) -> bytes:
        """The whole first answer."""
        return self.exchange(
            b"\x40" + index.to_bytes(2, "little") + bytes([sub, 0, 0, 0, 0])
        )

    def write(self, index: int, sub: int, data: bytes) -> bool:
        head = bytes([0x23 | (4 - len(data)) << 2, *index.to_bytes(2, "little"), sub])
        return self.exchange(head + data.ljust(4, b"\0"))[0] == 0x60

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()


class SerialAdapter:
    """An slcan adapter on a pseudo-terminal. It passes frames only while it is open at the bit rate of its bus."""

    def __init__(self, address: str, rate_code: bytes = b"S4") -> None:
        self.bus, self.rate_code = dial(address), rate_code
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self.device = os.ttyname(self.slave)
        self.commands: list[bytes] = []
        self.rate, self.is_open, self.runs = b"", False, True
        self.thread = threading.Thread(target=self._relay, daemon=True)
        self.thread.start()

    def _relay(self) -> None:
        rests = {self.master: b"", self.bus.fileno(): b""}
        while self.runs:
            for source in select.select(list(rests), [], [], 0.05)[0]:
                *whole, rests[source] = (rests[source] + os.read(source, 4096)).split(
                    b"\r"
                )
                for line in whole:
                    if source == self.master:
                        os.write(self.master, self._obey(line))
                    elif line and self.is_open and self.rate == self.rate_code:
                        # Some adapters remember that they are to add timestamps.
                        os.write(self.master, line + b"EA5F\r")

    def _obey(self, line: bytes) -> bytes:
        if line.startswith(b"t") and self.is_open:
            if self.rate == self.rate_code:
                self.bus.sendall(line + b"\r")
            return b"z\r"
        self.commands.append(line)
        # It lacks 800 kbit/s.
        if line.startswith(b"S") and line != b"S7" and not self.is_open:
            self.rate = line
        elif line == (b"C" if self.is_open else b"O") and self.rate:
            self.is_open = not self.is_open
        else:
            return b"\a"
        return b"\r"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.runs = False
        self.thread.join()
        self.bus.close()
        os.close(self.master)
        os.close(self.slave)
