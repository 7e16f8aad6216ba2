"""IBStream, over bytes in memory."""

import ctypes
import io

from plugwire.formats.vst3.interfaces import STREAM
from plugwire.formats.vst3.objects import HostObject, Pointer
from plugwire.system.vst3 import FAILURES, OK


class Stream(HostObject):
    """An IBStream in memory, through which a plug-in reads or writes its state."""

    def __init__(self, data: bytes = b"") -> None:
        super().__init__([STREAM])
        self._file = io.BytesIO(data)

    def contents(self) -> bytes:
        return self._file.getvalue()

    def read(self, buffer: int | None, size: int, count: Pointer) -> int:
        if size < 0 or (size and not buffer):
            return FAILURES.invalid_argument
        data = self._file.read(size)
        if buffer:
            ctypes.memmove(buffer, data, len(data))
        if count:
            count[0] = len(data)
        return OK

    def write(self, buffer: int | None, size: int, count: Pointer) -> int:
        if size < 0 or (size and not buffer):
            return FAILURES.invalid_argument
        if buffer:
            self._file.write(ctypes.string_at(buffer, size))
        if count:
            count[0] = size
        return OK

    def seek(self, offset: int, origin: int, position: Pointer) -> int:
        # VST3 numbers its origins as the io module does.
        if origin not in (io.SEEK_SET, io.SEEK_CUR, io.SEEK_END):
            return FAILURES.invalid_argument
        reached = self._file.seek(max(offset, 0) if origin == io.SEEK_SET else offset, origin)
        if position:
            position[0] = reached
        return OK

    def tell(self, position: Pointer) -> int:
        if not position:
            return FAILURES.invalid_argument
        position[0] = self._file.tell()
        return OK
