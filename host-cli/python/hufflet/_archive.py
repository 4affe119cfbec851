"""Archives: any bytes, at once or as a file."""

from __future__ import annotations

import builtins
import errno
import io
import os
import warnings
from typing import IO, TYPE_CHECKING, Any, Literal, TypeAlias, cast, overload

import numpy as np

from . import _native
from ._arrays import byte_array
from ._file import ArchiveFile
from ._records import record_of

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, StrOrBytesPath, WriteableBuffer
    from numpy.typing import NDArray

    File: TypeAlias = StrOrBytesPath | IO[bytes]


def compress(
    data: ReadableBuffer | NDArray[Any], *, level: int = 6, compresslevel: int | None = None
) -> bytes:
    """Compresses any bytes into a ``.hfz`` archive, with a ``level`` from 1 to 9.

    An array's dtype and shape say where its columns are. Only its bytes are kept, as ``tobytes``
    gives them.
    """
    record = record_of(data) if isinstance(data, np.ndarray) else None
    return _native.compress(byte_array(data), _checked(level, compresslevel), record)


def decompress(data: ReadableBuffer, *, salvage: bool = False) -> bytes:
    """Gives back the bytes of one or more archives.

    Damage raises ``Error``. With ``salvage`` it is only warned of, and the intact chunks are given.
    """
    original, losses = _native.decompress(byte_array(data), salvage)
    for sentence in losses:
        warnings.warn(sentence, stacklevel=2)
    return original


@overload
def open(
    file: File,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    *,
    level: int = 6,
    compresslevel: int | None = None,
    salvage: bool = False,
) -> IO[bytes]: ...
@overload
def open(
    file: File,
    mode: Literal["rt", "wt", "xt", "at"],
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    level: int = 6,
    compresslevel: int | None = None,
    salvage: bool = False,
) -> IO[str]: ...
def open(
    file: File,
    mode: str = "rb",
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
    *,
    level: int = 6,
    compresslevel: int | None = None,
    salvage: bool = False,
) -> IO[Any]:
    """Opens a ``.hfz`` archive, by its path or from a binary file, as ``gzip.open`` does.

    A reader can seek, and decodes only the chunks of 4 MiB that it needs. A writer's ``flush``
    stores all so far, where ``salvage`` can read it even if the file is never closed.
    """
    access, kind = mode[:1], mode[1:]
    if access not in ("r", "w", "x", "a") or kind not in ("", "b", "t"):
        raise ValueError(f"invalid mode: {mode!r}")
    if kind != "t" and (encoding, errors, newline) != (None, None, None):
        raise ValueError("encoding, errors and newline need a text mode")
    level = _checked(level, compresslevel)
    if isinstance(file, str | bytes | os.PathLike):
        archive, owns_it = builtins.open(file, access + "b"), True  # noqa: SIM115
    else:
        archive, owns_it = file, False
    if access == "r":
        reader = ArchiveFile(io.BufferedReader(_Reader(archive, owns_it, salvage)), archive, "rb")
        if kind == "t":
            return io.TextIOWrapper(reader, encoding, errors, newline)
        return cast("IO[bytes]", reader)
    raw = _Writer(archive, owns_it, level)
    writer = ArchiveFile(_BinaryWriter(raw), archive, "wb")
    if kind != "t":
        return cast("IO[bytes]", writer)
    raw.serve_text(goes_on=access == "a" and _is_seekable(archive) and archive.tell() > 0)
    return _TextWriter(raw, writer, encoding, errors, newline)


def _checked(level: int, compresslevel: int | None) -> int:
    """``compresslevel`` is what ``gzip`` calls it, where it may be 0 too."""
    if compresslevel is not None:
        level = compresslevel or 1
    if not 1 <= level <= 9:
        raise ValueError(f"the level must be from 1 to 9, not {level}")
    return level


def _is_seekable(archive: IO[bytes]) -> bool:
    return hasattr(archive, "seekable") and archive.seekable()


class _Stream(io.RawIOBase):
    def __init__(self, archive: IO[bytes], owns_it: bool) -> None:
        self._archive = archive
        self._owns_it = owns_it

    def close(self) -> None:
        super().close()
        if self._owns_it:
            self._archive.close()


class _Reader(_Stream):
    def __init__(self, archive: IO[bytes], owns_it: bool, salvage: bool) -> None:
        super().__init__(archive, owns_it)
        self._decompressor = _native.Decompressor(archive, salvage)

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return _is_seekable(self._archive)

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        return self._decompressor.seek(offset, whence)

    def tell(self) -> int:
        return self._decompressor.tell()

    def readinto(self, buffer: WriteableBuffer) -> int:
        room = memoryview(buffer).cast("B")
        piece = self._decompressor.read(len(room))
        room[: len(piece)] = piece
        for sentence in self._decompressor.take_damage():
            warnings.warn(sentence, stacklevel=2)
        return len(piece)


class _Writer(_Stream):
    def __init__(self, archive: IO[bytes], owns_it: bool, level: int) -> None:
        super().__init__(archive, owns_it)
        self._compressor = _native.Compressor(level)
        self._position = 0
        self._serves_text = False
        # Each layer flushes before it closes, which would cost a chunk of its own for the end.
        self.is_closing = False

    def serve_text(self, goes_on: bool) -> None:
        """``TextIOWrapper`` writes a byte-order mark only at position 0 of a file that can seek."""
        self._serves_text = True
        self._position = int(goes_on)

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._serves_text

    def tell(self) -> int:
        return self._position

    def write(self, data: ReadableBuffer) -> int:
        piece = byte_array(data)
        self._store(self._compressor.push(piece))
        self._position += len(piece)
        return len(piece)

    def flush(self) -> None:
        if not self.is_closing:
            self._store(self._compressor.flush())
            if hasattr(self._archive, "flush"):
                self._archive.flush()

    def close(self) -> None:
        if self.closed:
            return
        self.is_closing = True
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


class _BinaryWriter(io.BufferedWriter):
    def __init__(self, writer: _Writer) -> None:
        super().__init__(writer)
        self._writer = writer

    def write(self, data: ReadableBuffer) -> int:
        # The buffer would take the addresses in an array of objects for bytes.
        return super().write(data if isinstance(data, bytes) else byte_array(data).data)

    def flush(self) -> None:
        super().flush()
        self._writer.flush()

    def close(self) -> None:
        self._writer.is_closing = True
        super().close()


class _TextWriter(io.TextIOWrapper):
    def __init__(
        self,
        writer: _Writer,
        file: ArchiveFile,
        encoding: str | None,
        errors: str | None,
        newline: str | None,
    ) -> None:
        self._writer = writer
        super().__init__(file, encoding, errors, newline)

    def close(self) -> None:
        self._writer.is_closing = True
        super().close()
