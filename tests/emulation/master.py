"""python-canopen as the master of an emulated chip, with its default time-outs in emulated time.

An emulated chip can be a hundred times slower than a real one, so python-canopen's own clock says nothing. The
emulators' bus tells the emulated time of every frame instead, and an answer that comes too late by that fails the test.

The master and the bus talk in frames with the identifier `CONTROL`, which the chip never sees. One from the master has
an order in its first byte. One from the bus has the identifier and the time in microseconds of a frame on the bus.
"""

import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import canopen
import node

# Seconds of real time, after which a test gives up on the emulator.
PATIENCE = 120
CONTROL = 0x1FFF_FFFF
# The orders: to tell the times from now on; to wait until the last SDO request is answered; to put the controller
# bus-off; and to wait until the master has sent as many more frames as the second byte says.
START_STAMPS, AWAIT_ANSWER, BUS_OFF, AWAIT_FRAMES = 1, 2, 3, 4
# For the identifier of each answer: that of its request, and the seconds that it may take.
TIME_OUTS = {
    0x7E4: (0x7E5, canopen.lss.LssMaster.RESPONSE_TIMEOUT),
    **{
        0x580 + node_id: (0x600 + node_id, canopen.sdo.SdoClient.RESPONSE_TIMEOUT)
        for node_id in range(1, 128)
    },
}


class Master(node.Master):
    def __init__(self) -> None:
        super().__init__()
        self.lss.RESPONSE_TIMEOUT = PATIENCE
        # The emulated time of the latest frame with each identifier.
        self.times: dict[int, float] = {}
        # The seconds that each late answer took, and those that the slowest of all took.
        self.late: list[float] = []
        self.slowest = 0.0
        # The seconds that an SDO may take, for a master that does not keep python-canopen's default.
        self.sdo_seconds: float | None = None
        self.subscribe(CONTROL, self._on_stamp)

    def _on_stamp(self, _can_id: int, data: bytes, _real_time: float) -> None:
        can_id, micros = struct.unpack("<II", data)
        self.times[can_id] = now = micros / 1e6
        if can_id in TIME_OUTS:
            request, limit = TIME_OUTS[can_id]
            if can_id != 0x7E4:
                limit = self.sdo_seconds or limit
            seconds = now - self.times[request]
            self.slowest = max(self.slowest, seconds)
            if seconds > limit:
                self.late.append(seconds)

    def remote(self, node_id: int, eds: Path | None = None) -> canopen.RemoteNode:
        remote = super().remote(node_id, eds)
        remote.sdo.RESPONSE_TIMEOUT = PATIENCE
        return remote

    def expect(
        self, can_id: int, start: bytes = b"", seconds: float = PATIENCE
    ) -> bytes:
        return super().expect(can_id, start, seconds)

    def order(self, *order: int) -> None:
        self.send_message(CONTROL, bytes(order))

    def hurry(self, node_id: int, requests: list[bytes]) -> list[bytes]:
        """Sends each SDO request as soon as the last is answered, however slow this computer is. Returns the answers."""
        self.forget_frames()
        self.order(AWAIT_FRAMES, 2 * len(requests))
        for request in requests:
            self.send_message(0x600 + node_id, request)
            self.order(AWAIT_ANSWER)
        return [self.expect(0x580 + node_id) for _ in requests]


@contextmanager
def connect(address: str, sdo_seconds: float | None = None) -> Iterator[Master]:
    with node.connect(address, Master) as master:
        master.sdo_seconds = sdo_seconds
        master.order(START_STAMPS)
        yield master
        assert not master.late, f"answers took these emulated seconds: {master.late}"
