"""Journals, as structured arrays."""

from __future__ import annotations

import warnings
from collections.abc import Container
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import dump_array

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


def read_journal(
    data: ReadableBuffer,
    *,
    numbers: bool = False,
    salvage: bool = False,
    journal: int | None = None,
) -> dict[str, NDArray[np.void]]:
    """Gives a structured array for each kind of record in a journal, by the kind's name.

    ``data`` is a flash dump, a journal's file, or the pieces that a device has sent. Scales are
    applied, UTC times are ``datetime64``, and ``dtype.metadata["units"]`` has the units by field.
    With ``numbers``, a first field ``"#"`` has each record's number. Events are under ``"events"``,
    each with its number and a ``str`` or ``bytes``. A name that comes again, as when an update has
    changed a kind, gets ``" (2)"`` behind it.

    Damage raises ``Error``; with ``salvage`` it is only warned of. ``journal`` picks one of several
    in a dump, from 1; without it, a warning names those that are left out.
    """
    if journal is not None and journal < 1:
        raise ValueError("journal is a number from 1")
    view = dump_array(data, salvage)
    tables, events, losses, left_out = _native.read_journal(view, journal or 1)
    if losses and not salvage:
        has_records = events or any(len(bits) for _, _, bits in tables)
        raise _native.Error("; ".join(losses + ["salvage=True gives the rest"] * bool(has_records)))
    for sentence in losses + (left_out if journal is None else []):
        warnings.warn(sentence, stacklevel=2)

    arrays: dict[str, NDArray[np.void]] = {}
    for name, fields, bits in tables:
        arrays[_unused(name, arrays)] = _structured(fields, bits, numbers)
    if events:
        rows = [(at, data.decode(errors="replace") if text else data) for at, text, data in events]
        arrays[_unused("events", arrays)] = np.array(rows, [("#", np.uint64), ("event", object)])
    return arrays


def _structured(
    fields: list[_native.FieldFacts], bits: NDArray[np.uint64], numbers: bool
) -> NDArray[np.void]:
    rows = bits.reshape(-1, 1 + sum(field["array_len"] or 1 for field in fields))
    columns: dict[str, NDArray[Any]] = {"#": rows[:, 0]} if numbers else {}
    units: dict[str, str] = {}
    first = 1
    for place, field in enumerate(fields):
        count = field["array_len"]
        name = _unused(field["name"] or f"f{place}", columns)
        columns[name] = _values(field, rows[:, first : first + count] if count else rows[:, first])
        first += count or 1
        if field["unit"] and not field["is_utc"]:
            units[name] = field["unit"]

    layout = [(name, column.dtype, column.shape[1:]) for name, column in columns.items()]
    array = np.empty(len(rows), np.dtype(layout, metadata={"units": units}))
    for name, column in columns.items():
        array[name] = column
    return array


def _values(field: _native.FieldFacts, bits: NDArray[np.uint64]) -> NDArray[Any]:
    name = field["value_type"]
    dtype = np.dtype(name if name == "bool" else f"{name[0]}{int(name[1:]) // 8}")
    values = bits.astype(f"u{dtype.itemsize}").view(dtype)
    if field["is_utc"]:
        return values.astype(np.int64).view(f"datetime64[{field['unit']}]")
    if field["scale"]:
        # Dividing last makes 2149 times 0.01 the very float that 21.49 is.
        scale = Fraction(field["scale"])
        return values.astype(np.float64) * float(scale.numerator) / float(scale.denominator)
    return values


def _unused(name: str, taken: Container[str]) -> str:
    candidate, count = name, 1
    while candidate in taken:
        count += 1
        candidate = f"{name} ({count})"
    return candidate
