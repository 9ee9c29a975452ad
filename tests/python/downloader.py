"""Program download with python-canopen, in the steps that Zephyr's downloader takes, and `.update` files by docs/update.md."""

import hashlib
import io
import struct
import zlib
from collections.abc import Callable

import canopen
from node import Master

DATA, CONTROL, ID, STATUS = 0x1F50, 0x1F51, 0x1F56, 0x1F57
STOP, START, CLEAR, CONFIRM = 0, 1, 3, 0x80
BUSY = 1
HEADER = 196


def remade(image: bytes, program: bytes) -> bytes:
    """An image with another program, and without a signature."""
    fields = image[:12] + struct.pack("<I", len(program)) + image[16:64]
    header = fields + hashlib.sha256(program).digest() + bytes(96)
    return header + struct.pack("<I", zlib.crc32(header)) + program


def id_of(image: bytes) -> int:
    return struct.unpack_from("<I", image, 28)[0]


class Downloader:
    def __init__(self, master: Master, node_id: int) -> None:
        self.master, self.node = master, master.remote(node_id)
        # How often 1F57h has shown that the flash is busy.
        self.busy_polls = 0

    def read(self, index: int, sub: int = 1) -> int:
        return int.from_bytes(self.node.sdo.upload(index, sub), "little")

    def revision(self) -> int:
        return self.read(0x1018, 3)

    def command(self, code: int) -> None:
        self.node.nmt.state = "PRE-OPERATIONAL"
        self.node.sdo.download(CONTROL, 1, bytes([code]))

    def settled_status(self) -> int:
        while (status := self.read(STATUS)) == BUSY:
            self.busy_polls += 1
            assert self.busy_polls < 100_000
        return status

    def send(self, image: bytes, blocks: bool = True) -> None:
        """Stops the program, clears the flash and downloads the image."""
        self.command(STOP)
        self.command(CLEAR)
        assert self.settled_status() == 0
        options = {"size": len(image), "block_transfer": blocks, "buffering": 0}
        with self.node.sdo.open(DATA, 1, "wb", **options) as stream:
            source = io.BytesIO(image)
            while segment := source.read(7):
                stream.write(segment)

    def refusal(self, image: bytes, blocks: bool = True) -> int:
        """The error code in 1F57h after an image whose download is aborted."""
        try:
            self.send(image, blocks)
        except canopen.SdoAbortedError:
            return self.settled_status() >> 1
        raise AssertionError("the node has taken the image")

    def start(self, meanwhile: Callable[[], None] = lambda: None) -> None:
        """Starts the image that was sent, and waits for the boot-up."""
        assert self.settled_status() == 0
        self.master.forget_frames()
        self.command(START)
        meanwhile()
        self.await_boot_up()

    def await_boot_up(self) -> None:
        self.master.expect(0x700 + self.node.id, b"\0")
