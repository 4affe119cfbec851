"""Packed files and logs."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from . import _native
from ._arrays import Column, DType, Samples, byte_array, columns_of, dtype_of, prepared, shaped
from ._packets import Codebook

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


@dataclass(frozen=True)
class Info:
    """What a packed file or a log holds."""

    rows: int
    dtype: DType
    columns: tuple[Column, ...]

    @property
    def names(self) -> list[str]:
        """Each channel's name."""
        return [column.name for column in self.columns]

    @property
    def scales(self) -> list[int]:
        """Each channel's decimal places."""
        return [column.scale for column in self.columns]


def pack(
    array: ArrayLike,
    *,
    names: Sequence[str] | None = None,
    block_rows: int | None = None,
    max_codebook: int | None = None,
) -> bytes:
    """Packs integers, of the shape ``(rows,)`` or ``(rows, channels)``, into a ``.hfl`` file.

    There can be 16 channels. A dtype of up to 32 bits is kept; 64-bit values must fit ``int32`` or
    ``uint32``, and come back as that. Fewer ``block_rows`` make seeking faster and the file larger.
    ``max_codebook`` bounds the RAM that a device needs to decode it as a stream.

    Raises ``TypeError`` for other dtypes, and ``Error`` for values or a shape that do not fit.
    """
    return _native.pack(*prepared(array, names, block_rows, max_codebook))


def unpack(
    data: ReadableBuffer,
    start: int = 0,
    stop: int | None = None,
    *,
    codebook: Codebook | ReadableBuffer | None = None,
    salvage: bool = False,
) -> Samples:
    """Gives the integers of a packed file, a log or a flash dump, from row ``start`` to ``stop``.

    The shape is ``(rows, channels)``, or ``(rows,)`` for one channel unless that was packed as
    ``(rows, 1)``. ``info`` tells what decimals or times the integers stand for. Packed files that
    are joined end to end follow one another, but a range counts in the first.

    A trained log needs its ``codebook``. Damage raises ``Error``; with ``salvage``, a log's damaged
    and missing pages are only warned of.
    """
    if start < 0 or (stop is not None and stop < start):
        raise ValueError(f"rows count up from 0, so there are none from {start} to {stop}")
    view = byte_array(data)
    if _native.is_packed(view):
        return shaped(_native.unpack_file(view, start, stop), _native.describe_file(view))
    samples, description, losses = _native.unpack_log(view, start, stop, _file_of(codebook))
    if losses and not salvage:
        raise _native.Error("; ".join([*losses, "salvage=True gives the rest"]))
    for loss in losses:
        warnings.warn(loss, stacklevel=2)
    return shaped(samples, description)


def info(data: ReadableBuffer, *, codebook: Codebook | ReadableBuffer | None = None) -> Info:
    """Tells what a packed file or a log holds. A log's names and scales are in its ``codebook``."""
    view = byte_array(data)
    if _native.is_packed(view):
        description = _native.describe_file(view)
    else:
        description = _native.describe_log(view, _file_of(codebook))
    return Info(description.rows, dtype_of(description), columns_of(description))


def _file_of(codebook: Codebook | ReadableBuffer | None) -> bytes | None:
    if codebook is None:
        return None
    return bytes(codebook if isinstance(codebook, Codebook) else Codebook(codebook))
