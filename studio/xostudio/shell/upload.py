"""Receiving a file in pieces, so that no message is large enough to break the connection."""

import base64
from dataclasses import dataclass, field

from xograph import ModelError


@dataclass
class Upload:
    """The files that a page takes, and the one that is arriving."""

    limit: int = 0  # in bytes
    accept: str = ""  # for the file chooser, as in ".png,.jpg"
    advice: str = "Save a part of it."  # for a file over the limit, which the browser does not send
    _data: bytearray = field(default_factory=bytearray, init=False)

    def add(self, start: int, piece: str) -> None:
        del self._data[start:]
        if len(self._data) <= self.limit:
            self._data += base64.b64decode(piece)

    def take(self, size: int) -> bytes:
        data, self._data = bytes(self._data), bytearray()
        if size > self.limit:
            most = self.limit >> 20
            raise ModelError(f"It has {size / 2**20:,.0f} MB, and the page takes up to {most} MB. {self.advice}")
        if size != len(data):
            raise ModelError("It could not be read. Choose a file, not a folder.")
        return data
