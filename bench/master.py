"""A CANopen master for a program in Unicorn. Every request checks its reply, and returns its instructions."""

import binascii
import struct

from elf import Program
from m0 import M0, Cause, Frame, Round

SDO = struct.Struct("<BHBI")
ABORT = 0x80
DISABLED = 1 << 31


class Refused(Exception):
    """The node has aborted a request."""


class Master:
    """Has a node in Operational, with nothing left to send."""

    def __init__(self, program: Program, node_id: int) -> None:
        self.chip, self.node_id = M0(program), node_id
        self.settle()
        self.send((0, bytes([1, node_id])))
        self.settle()
        self.chip.start_profile()

    def settle(self) -> None:
        for _ in range(10):
            self.chip.round(Cause.TICK)

    def send(self, frame: Frame) -> Round:
        """A frame comes 0.1 ms after the last round."""
        return self.chip.round(Cause.FRAME, frame=frame, micros=100)

    def request(self, data: bytes) -> tuple[int, bytes]:
        """The instructions of an SDO request, and the reply or nothing."""
        done = self.send((0x600 + self.node_id, data))
        reply = dict(done.sent).get(0x580 + self.node_id, b"")
        if reply and reply[0] == ABORT:
            raise Refused(f"{data.hex()} gets {reply.hex()}")
        return done.instructions, reply

    def upload(self, index: int, sub: int) -> tuple[int, bytes]:
        """The instructions, and the value of an entry of up to four bytes."""
        instructions, reply = self.request(SDO.pack(0x40, index, sub, 0))
        assert SDO.unpack(reply)[1:3] == (index, sub) and reply[0] & 0xF3 == 0x43, reply
        return instructions, reply[4 : 8 - (reply[0] >> 2 & 3)]

    def read(self, index: int, sub: int) -> int:
        return int.from_bytes(self.upload(index, sub)[1], "little")

    def download(self, index: int, sub: int, size: int, value: int) -> int:
        command = 0x33 - 4 * size
        instructions, reply = self.request(
            SDO.pack(command, index, sub, value % (1 << 8 * size))
        )
        assert reply == SDO.pack(0x60, index, sub, 0), reply
        return instructions

    def download_block(self, index: int, sub: int, data: bytes) -> int:
        """A block download with a CRC (CiA 301, 7.2.4.3.9 to 7.2.4.3.11)."""
        total, reply = self.request(SDO.pack(0xC6, index, sub, len(data)))
        segments = [data[at : at + 7] for at in range(0, len(data), 7)]
        block_size, sequence = reply[4], 0
        for number, segment in enumerate(segments, 1):
            sequence += 1
            is_last = number == len(segments)
            cost, reply = self.request(
                bytes([is_last << 7 | sequence]) + segment.ljust(7, b"\0")
            )
            total += cost
            if is_last or sequence == block_size:
                assert reply[:2] == bytes([0xA2, sequence]), reply
                block_size, sequence = reply[2], 0
        end = struct.pack(
            "<BH5x", 0xC1 | -len(data) % 7 << 2, binascii.crc_hqx(data, 0)
        )
        cost, reply = self.request(end)
        assert reply[0] == 0xA1, reply
        return total + cost

    def map_pdo(self, record: int, can_id: int, index: int, subs: range) -> int:
        """Maps entries of 16 bits into the PDO with this communication record, by CiA 301's procedure."""
        cob_id = can_id + self.node_id
        writes = [(record, 1, 4, cob_id | DISABLED), (record + 0x200, 0, 1, 0)]
        for slot, sub in enumerate(subs, 1):
            writes.append((record + 0x200, slot, 4, index << 16 | sub << 8 | 16))
        writes += [(record + 0x200, 0, 1, len(subs)), (record, 1, 4, cob_id)]
        return sum(self.download(*write) for write in writes)

    def emergency(self, present: bool) -> int:
        """The application raises or clears its first fault."""
        done = self.chip.round(Cause.FAULT, present)
        assert 0x80 + self.node_id in dict(done.sent), done.sent
        return done.instructions
