"""Archives: any bytes, at once or as a file."""

from __future__ import annotations

import builtins
import errno
import io
import os
from typing import IO, TYPE_CHECKING, Any, Literal, TypeAlias, overload

from . import _native
from ._arrays import byte_array

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, StrOrBytesPath, WriteableBuffer

    File: TypeAlias = StrOrBytesPath | IO[bytes]


def compress(data: ReadableBuffer) -> bytes:
    """Compresses any bytes into a ``.hfz`` archive. It is best on logs, WAV and NumPy files."""
    return _native.compress(byte_array(data))


def decompress(data: ReadableBuffer) -> bytes:
    """Gives back the bytes of one or more archives. Raises ``Error`` if they are damaged."""
    return _native.decompress(byte_array(data))


@overload
def open(
    file: File, mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb"
) -> IO[bytes]: ...
@overload
def open(
    file: File,
    mode: Literal["rt", "wt", "xt", "at"],
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> IO[str]: ...
def open(
    file: File,
    mode: str = "rb",
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> IO[Any]:
    """Opens a ``.hfz`` archive, by its path or from a binary file, as ``gzip.open`` does.

    It streams in chunks of 4 MiB, and cannot seek. What is written is whole only once it is closed.
    """
    access, kind = mode[:1], mode[1:]
    if access not in ("r", "w", "x", "a") or kind not in ("", "b", "t"):
        raise ValueError(f"invalid mode: {mode!r}")
    if kind != "t" and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline need a text mode")
    if isinstance(file, str | bytes | os.PathLike):
        archive, owns_it = builtins.open(file, access + "b"), True  # noqa: SIM115
    else:
        archive, owns_it = file, False
    binary = (
        io.BufferedReader(_Reader(archive, owns_it))
        if access == "r"
        else io.BufferedWriter(_Writer(archive, owns_it))
    )
    return io.TextIOWrapper(binary, encoding, errors, newline) if kind == "t" else binary


class _Stream(io.RawIOBase):
    def __init__(self, archive: IO[bytes], owns_it: bool) -> None:
        self._archive = archive
        self._owns_it = owns_it
        self._position = 0

    def tell(self) -> int:
        return self._position

    def close(self) -> None:
        super().close()
        if self._owns_it:
            self._archive.close()


class _Reader(_Stream):
    def __init__(self, archive: IO[bytes], owns_it: bool) -> None:
        super().__init__(archive, owns_it)
        self._decompressor = _native.Decompressor(archive.read)
        self._unread = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: WriteableBuffer) -> int:
        while not self._unread:
            chunk = self._decompressor.next_chunk()
            if chunk is None:
                return 0
            self._unread = memoryview(chunk)
        room = memoryview(buffer).cast("B")
        count = min(len(room), len(self._unread))
        room[:count] = self._unread[:count]
        self._unread = self._unread[count:]
        self._position += count
        return count


class _Writer(_Stream):
    def __init__(self, archive: IO[bytes], owns_it: bool) -> None:
        super().__init__(archive, owns_it)
        self._compressor = _native.Compressor()

    def writable(self) -> bool:
        return True

    def write(self, data: ReadableBuffer) -> int:
        piece = byte_array(data)
        self._store(self._compressor.push(piece))
        self._position += len(piece)
        return len(piece)

    def close(self) -> None:
        if self.closed:
            return
        try:
            self._store(self._compressor.finish())
        finally:
            super().close()

    def _store(self, frames: bytes) -> None:
        while frames:
            # An unbuffered file may take only a part. Many others tell no count.
            count: int | None = self._archive.write(frames)
            if count is None and isinstance(self._archive, io.RawIOBase):
                raise BlockingIOError(errno.EAGAIN, "the archive's file must be a blocking one")
            frames = b"" if count is None else frames[count:]
