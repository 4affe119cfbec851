"""The binary file that `open` gives."""

from __future__ import annotations

import io
from typing import IO, TYPE_CHECKING, Any

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer


class ArchiveFile(io.BufferedIOBase):
    """Like a ``GzipFile``, it has the ``name`` and the ``fileno`` of the archive.

    So it must be no ``BufferedReader`` itself: NumPy would go around that, to the descriptor.
    """

    def __init__(self, buffered: Any, archive: IO[bytes], mode: str) -> None:
        self._buffered = buffered
        self._archive = archive
        self.name: Any = getattr(archive, "name", "")
        self.mode = mode

    def __getattr__(self, name: str) -> Any:
        """Gives a reader's ``peek``, and ``raw``."""
        if name not in ("peek", "raw"):
            raise AttributeError(name)
        return getattr(self._buffered, name)

    @property
    def closed(self) -> bool:
        return bool(self._buffered.closed)

    def close(self) -> None:
        self._buffered.close()

    def fileno(self) -> int:
        return self._archive.fileno()

    def readable(self) -> bool:
        return self.mode == "rb"

    def writable(self) -> bool:
        return self.mode == "wb"

    def seekable(self) -> bool:
        return bool(self._buffered.seekable())

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        return int(self._buffered.seek(offset, whence))

    def tell(self) -> int:
        return int(self._buffered.tell())

    def read(self, size: int | None = -1, /) -> bytes:
        return bytes(self._buffered.read(size))

    def read1(self, size: int = -1, /) -> bytes:
        return bytes(self._buffered.read1(size))

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        return int(self._buffered.readinto(buffer))

    def readline(self, size: int | None = -1, /) -> bytes:
        return bytes(self._buffered.readline(size))

    def write(self, data: ReadableBuffer, /) -> int:
        return int(self._buffered.write(data))

    def flush(self) -> None:
        self._buffered.flush()
