"""Between the caller's arrays and the flat ones that the native half works on."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._native import MAX_CHANNELS

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

Samples: TypeAlias = NDArray[np.integer[Any]]
ByteArray: TypeAlias = NDArray[np.uint8]
DType: TypeAlias = np.dtype[np.integer[Any]]


@dataclass(frozen=True)
class Column:
    """What a channel's samples stand for: each is ``(start + sample) / 10**scale``.

    For times, that is seconds from the start of 1970. A column with no name has an empty one.
    """

    name: str
    scale: int
    start: int
    is_time: bool


def columns_of(description: _native.Description) -> tuple[Column, ...]:
    return tuple(Column(*fields) for fields in description.columns)


def dtype_of(description: _native.Description) -> DType:
    kind, bits = description.sample_type[0], int(description.sample_type[1:])
    return np.dtype(f"{kind}{bits // 8}")


def shaped(samples: Samples, description: _native.Description) -> Samples:
    return samples.reshape(-1, len(description.columns)) if description.is_table else samples


_NO_OBJECTS = (
    "an array of Python objects holds only their addresses; "
    "convert it to numbers or fixed-width strings, or pickle it"
)


def dump_array(data: ReadableBuffer, salvage: bool = False) -> ByteArray:
    """The bytes of ``data``, or what it holds if it is Intel HEX, S-records or UF2."""
    view = byte_array(data)
    view, sentences = _native.read_image(view, salvage) or (view, [])
    for sentence in sentences:
        warnings.warn(sentence, stacklevel=3)
    return view


def byte_array(data: ReadableBuffer | NDArray[Any]) -> ByteArray:
    if isinstance(data, np.ndarray):
        if data.dtype.hasobject:
            raise TypeError(_NO_OBJECTS)
        # Times have no buffer.
        array = np.asarray(data)
        if array.flags.c_contiguous and array.nbytes:
            return array.reshape(-1).view(np.uint8)
        data = array.tobytes()
    view = memoryview(data)
    # In a struct's format, names stand between colons.
    if "O" in "".join(view.format.split(":")[::2]):
        raise TypeError(_NO_OBJECTS)
    return np.frombuffer(view if view.c_contiguous and view.nbytes else view.tobytes(), np.uint8)


def integer_rows(array: ArrayLike) -> Samples:
    """The array, if it holds integers in rows of 1 to 16."""
    if np.ma.is_masked(array):
        raise _native.Error("masked values cannot be kept; fill them first")
    rows = np.asarray(array)
    if rows.dtype.kind not in "iu":
        raise TypeError(
            f"the samples must be integers, not {rows.dtype}; "
            "scale and round them yourself, or keep their bytes with hufflet.compress"
        )
    if rows.ndim != 1 and not (rows.ndim == 2 and 1 <= rows.shape[1] <= MAX_CHANNELS):
        raise _native.Error(
            f"the shape must be (rows,) or (rows, 1 to {MAX_CHANNELS} channels), not {rows.shape}"
        )
    return rows


def channels_of(rows: Samples) -> int:
    return 1 if rows.ndim == 1 else int(rows.shape[1])


def flat(rows: Samples, dtypes: Sequence[DType]) -> Samples:
    """The samples, row after row, as the first of ``dtypes`` that holds them all."""
    if not np.can_cast(rows.dtype, dtypes[0]) and rows.size:
        least, greatest = int(rows.min()), int(rows.max())
        names = " or ".join(dtype.name for dtype in dtypes)
        dtypes = [t for t in dtypes if np.iinfo(t).min <= least and greatest <= np.iinfo(t).max]
        if not dtypes:
            raise _native.Error(f"the values, from {least} to {greatest}, do not fit {names}")
    return np.require(rows, dtypes[0], ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"]).reshape(-1)


def _column_names(array: ArrayLike) -> list[str] | None:
    """Those of a DataFrame, unless they are only its numbering or cannot be stored."""
    labels = list(getattr(array, "columns", []))
    names = [str(label) for label in labels]
    is_numbering = labels == list(range(len(labels)))
    return None if is_numbering or not all(name.isprintable() for name in names) else names


def prepared(
    array: ArrayLike, names: Sequence[str] | None, block_rows: int | None, max_codebook: int | None
) -> tuple[Samples, dict[str, object]]:
    """What the native half needs to pack or to train."""
    rows = integer_rows(array)
    channels = channels_of(rows)
    if names is None:
        names = _column_names(array)
    if names is not None and (isinstance(names, str) or len(names) != channels):
        raise ValueError(f"names must be a list with one name for each of {channels} channels")
    if names is not None and not all(name.isprintable() for name in names):
        raise ValueError("a name cannot hold control characters")
    wide: list[DType] = [np.dtype(np.int32), np.dtype(np.uint32)]
    samples = flat(rows, [rows.dtype.newbyteorder("=")] if rows.itemsize <= 4 else wide)
    no_names = "" if rows.ndim == 2 else None
    return samples, {
        "sample_type": f"{samples.dtype.kind}{8 * samples.itemsize}",
        "channels": channels,
        "names": no_names if names is None else "\n".join(names),
        "block_rows": block_rows,
        "max_codebook": max_codebook,
    }
