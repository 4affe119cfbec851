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
    each with its number, a ``str`` or ``bytes``, and a time if any has one. An enum gives its
    variants' names, and an absent value is NaN, NaT or ``None``. A name that comes again, as when an update has
    changed a kind, gets ``" (2)"`` behind it.

    Damage raises ``Error``; with ``salvage`` it is only warned of. ``journal`` picks one of several
    in a dump, from 1; without it, a warning names those that are left out.
    """
    if journal is not None and journal < 1:
        raise ValueError("journal is a number from 1")
    view = dump_array(data, salvage)
    tables, events, losses, left_out = _native.read_journal(view, journal or 1)
    if losses and not salvage:
        has_records = events or any(len(bits) for _, bits in tables)
        raise _native.Error("; ".join(losses + ["salvage=True gives the rest"] * bool(has_records)))
    for sentence in losses + (left_out if journal is None else []):
        warnings.warn(sentence, stacklevel=2)

    arrays: dict[str, NDArray[np.void]] = {}
    for (name, fields), bits in tables:
        arrays[unused(name, arrays)] = _structured(fields, bits, numbers)
    if events:
        rows = [(event[0], *event_parts(event, tables)) for event in events]
        layout = [("#", "u8"), ("event", "O"), ("time", "O")]
        count = 3 if any(time is not None for *_, time in events) else 2
        arrays[unused("events", arrays)] = np.array([row[:count] for row in rows], layout[:count])
    return arrays


def event_parts(event: _native.Event, tables: list[_native.Table]) -> tuple[str | bytes, Any]:
    """What an event says, and its time by the clock of the records."""
    _, is_text, data, time = event
    said = data.decode(errors="replace") if is_text else data
    clocks = [field for (_, fields), _ in tables for field in fields if field["is_time"]]
    if time is None or not clocks:
        return said, time
    clock = clocks[0].copy()
    clock["value_type"] = "i64"
    return said, values_of(clock, np.array([time], np.int64).view(np.uint64))[0]


def split_rows(
    fields: list[_native.FieldFacts], bits: NDArray[np.uint64]
) -> tuple[NDArray[np.uint64], list[tuple[NDArray[Any], NDArray[np.bool_] | None]]]:
    """The records' numbers, and for each field its values and, if it is optional, which are there."""
    widths = [(field["array_len"] or 1) * (1 + field["is_optional"]) for field in fields]
    numbers, *parts = np.split(bits.reshape(-1, 1 + sum(widths)), np.cumsum([1, *widths[:-1]]), 1)
    columns = []
    for field, part in zip(fields, parts, strict=True):
        shape = part.shape[:1] + ((field["array_len"],) if field["array_len"] else ())
        words = part.reshape(*shape, 1 + field["is_optional"])
        is_there = words[..., 0] != 0 if field["is_optional"] else None
        columns.append((values_of(field, words[..., -1]), is_there))
    return numbers[:, 0], columns


def _with_gaps(values: NDArray[Any], is_there: NDArray[np.bool_] | None) -> NDArray[Any]:
    if is_there is None:
        return values
    if values.dtype.kind in "iu" and values.itemsize < 8:
        values = values.astype(np.float64)
    absent = {"f": np.nan, "M": "NaT"}.get(values.dtype.kind)
    values = values.astype(object if absent is None else values.dtype)
    values[~is_there] = absent
    return values


def _structured(
    fields: list[_native.FieldFacts], bits: NDArray[np.uint64], numbers: bool
) -> NDArray[np.void]:
    rows, parts = split_rows(fields, bits)
    columns: dict[str, NDArray[Any]] = {"#": rows} if numbers else {}
    units: dict[str, str] = {}
    for place, (field, part) in enumerate(zip(fields, parts, strict=True)):
        name = unused(field["name"] or f"f{place}", columns)
        columns[name] = _with_gaps(*part)
        if field["unit"] and not field["is_utc"]:
            units[name] = field["unit"]

    layout = [(name, column.dtype, column.shape[1:]) for name, column in columns.items()]
    array = np.empty(len(rows), np.dtype(layout, metadata={"units": units}))
    for name, column in columns.items():
        array[name] = column
    return array


def values_of(field: _native.FieldFacts, bits: NDArray[np.uint64]) -> NDArray[Any]:
    name = field["value_type"]
    dtype = np.dtype(name if name == "bool" else f"{name[0]}{int(name[1:]) // 8}")
    values = bits.astype(f"u{dtype.itemsize}").view(dtype)
    if field["variants"]:
        names = dict(enumerate(field["variants"]))
        named = [names.get(value, value) for value in values.ravel().tolist()]
        return np.array(named, object).reshape(values.shape)
    if field["is_utc"]:
        return values.astype(np.int64).view(f"datetime64[{field['unit']}]")
    if field["scale"]:
        # Dividing last makes 2149 times 0.01 the very float that 21.49 is.
        scale = Fraction(field["scale"])
        return values.astype(np.float64) * float(scale.numerator) / float(scale.denominator)
    return values


def unused(name: str, taken: Container[str]) -> str:
    candidate, count = name, 1
    while candidate in taken:
        count += 1
        candidate = f"{name} ({count})"
    return candidate
