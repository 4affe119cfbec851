"""Telling the archive how an array's bytes are laid out."""

from __future__ import annotations

import math
import sys
from typing import Any

import numpy as np

# A longer row, as in an image, is better taken as one column that goes on.
_MOST_COLUMNS = 256


def record_of(array: np.ndarray[Any, Any]) -> str | None:
    """The fields of a row, such as ``u32,3i16``. Plain bytes have none: they may be any file."""
    if not array.size or not array.itemsize or (array.ndim < 2 and array.dtype == np.uint8):
        return None
    fields = _fields(array.dtype)
    columns = array.shape[-1] if array.ndim > 1 else 1
    if len(fields) * columns <= _MOST_COLUMNS:
        fields *= columns
    return ",".join(fields) if len(fields) <= 16 * _MOST_COLUMNS else None


def _fields(dtype: np.dtype[Any]) -> list[str]:
    if dtype.subdtype is not None:
        item, shape = dtype.subdtype
        return _fields(item) * math.prod(shape)
    if dtype.fields is not None:
        fields: list[str] = []
        end = 0
        for member, offset, *_ in sorted(dtype.fields.values(), key=lambda field: field[1]):
            if offset >= end:
                fields += ["u8"] * (offset - end) + _fields(member)
                end = offset + member.itemsize
        return fields + ["u8"] * (dtype.itemsize - end)
    letter, width = {
        "i": ("i", dtype.itemsize),
        "u": ("u", dtype.itemsize),
        "f": ("f", dtype.itemsize),
        "c": ("f", dtype.itemsize // 2),
        "M": ("i", 8),
        "m": ("i", 8),
        "U": ("u", 4),
    }.get(dtype.kind, ("u", 1))
    if width > 8:
        letter, width = "u", 1
    is_big_endian = dtype.byteorder == ">" or (dtype.byteorder == "=" and sys.byteorder == "big")
    return [f"{letter}{8 * width}{'be' if is_big_endian else ''}"] * (dtype.itemsize // width)
