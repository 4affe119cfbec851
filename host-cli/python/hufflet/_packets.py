"""Trained codebooks and their packets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import Column, DType, Samples

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


def train(
    array: ArrayLike, *, names: Sequence[str] | None = None, max_codebook: int | None = None
) -> bytes:
    """Makes a ``.hfb`` codebook, of at most ``max_codebook`` bytes, from an array as for ``pack``.

    It can code every value of the array's dtype, but is best on data like the array's.
    """
    return _native.train(*_arrays.prepared(array, names, None, max_codebook))


class Codebook:
    """A ``.hfb`` file, with which both ends of a link code packets. ``bytes()`` gives it back."""

    def __init__(self, data: ReadableBuffer) -> None:
        self._file = memoryview(data).tobytes()
        self._description = _native.describe_codebook(self._file)

    def __bytes__(self) -> bytes:
        return self._file

    def __reduce__(self) -> tuple[type[Codebook], tuple[bytes]]:
        return Codebook, (self._file,)

    @property
    def dtype(self) -> DType:
        """The type of the samples."""
        return _arrays.dtype_of(self._description)

    @property
    def columns(self) -> tuple[Column, ...]:
        """One for each channel."""
        return _arrays.columns_of(self._description)

    def encode(self, array: ArrayLike, packet_size: int) -> list[bytes]:
        """Codes rows as packets of at most ``packet_size`` bytes: the same as a device would send.

        Any integer array will do whose values fit ``dtype``.
        """
        rows = _arrays.integer_rows(array)
        found, wanted = _arrays.channels_of(rows), len(self.columns)
        if found != wanted:
            raise _native.Error(f"the codebook has {wanted} channels, and the array {found}")
        return _native.encode_packets(self._file, _arrays.flat(rows, [self.dtype]), packet_size)

    def decode(self, packet: ReadableBuffer) -> Samples:
        """Gives the rows of one packet. It has no checksum, so bit errors are left to the link."""
        samples = _native.decode_packet(self._file, _arrays.byte_array(packet))
        return _arrays.shaped(samples, self._description)
