"""Packed files and logs."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from . import _native
from ._arrays import (
    ByteArray,
    Column,
    DType,
    Samples,
    columns_of,
    dtype_of,
    dump_array,
    prepared,
    shaped,
)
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


@dataclass(frozen=True)
class Log:
    """One of the logs in a flash dump. It lies in the bytes from ``start`` up to ``stop``."""

    number: int
    rows: int
    dtype: DType
    channels: int
    page_size: int
    start: int
    stop: int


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
    ``max_codebook`` bounds the RAM that a device needs to decode it as a stream. A DataFrame's
    columns keep their names, unless ``names`` gives others.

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
    log: int | None = None,
) -> Samples:
    """Gives the integers of a packed file, a log or a flash dump, from row ``start`` to ``stop``.

    The shape is ``(rows, channels)``, or ``(rows,)`` for one channel unless that was packed as
    ``(rows, 1)``. ``info`` tells what decimals or times the integers stand for. Packed files that
    are joined end to end follow one another, but a range counts in the first.

    A trained log needs its ``codebook``. Damage raises ``Error``; with ``salvage``, a log's damaged
    and missing pages are only warned of. ``log`` picks one of a dump's ``logs`` by its number;
    without it, a warning names those that are left out.
    """
    if start < 0 or (stop is not None and stop < start):
        raise ValueError(f"rows count up from 0, so there are none from {start} to {stop}")
    view = dump_array(data, salvage)
    if _is_packed(view, log):
        return shaped(_native.unpack_file(view, start, stop), _native.describe_file(view))
    samples, description, losses, left_out = _native.unpack_log(
        view, start, stop, _file_of(codebook), log
    )
    if losses and not salvage:
        advice = ["salvage=True gives the rest"] if samples.size else []
        raise _native.Error("; ".join(losses + advice))
    for sentence in losses + left_out:
        warnings.warn(sentence, stacklevel=2)
    return shaped(samples, description)


def info(
    data: ReadableBuffer,
    *,
    codebook: Codebook | ReadableBuffer | None = None,
    log: int | None = None,
) -> Info:
    """Tells what a packed file or a log holds. A log's names and scales are in its ``codebook``."""
    view = dump_array(data)
    if _is_packed(view, log):
        description = _native.describe_file(view)
    else:
        description = _native.describe_log(view, _file_of(codebook), log)
    return Info(description.rows, dtype_of(description), columns_of(description))


def logs(data: ReadableBuffer) -> list[Log]:
    """Lists the logs in a log file or a flash dump, in the order in which they lie."""
    view = dump_array(data)
    return [
        Log(number, held.rows, dtype_of(held), len(held.columns), page_size, start, stop)
        for number, (held, page_size, start, stop) in enumerate(_native.list_logs(view), 1)
    ]


def _is_packed(view: ByteArray, log: int | None) -> bool:
    if log is not None and (log < 1 or _native.is_packed(view)):
        raise ValueError("log is a number from 1, and only for log files and flash dumps")
    return _native.is_packed(view)


def _file_of(codebook: Codebook | ReadableBuffer | None) -> bytes | None:
    if codebook is None:
        return None
    return bytes(codebook if isinstance(codebook, Codebook) else Codebook(codebook))
