"""Journals, as structured arrays."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Container
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import dump_array

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


class _Kinds(dict[str, NDArray[np.void]]):
    """A kind's second version alone is still there as ``"Reading (2)"``, for those who ask."""

    def __init__(self) -> None:
        self.versions: dict[str, Callable[[], NDArray[np.void]]] = {}

    def __missing__(self, name: str) -> NDArray[np.void]:
        return self.versions[name]()


def read_journal(
    data: ReadableBuffer | str | os.PathLike[str] | IO[bytes],
    *,
    numbers: bool = False,
    flat: bool = False,
    salvage: bool = False,
    journal: int | None = None,
) -> dict[str, NDArray[np.void]]:
    """Gives a structured array for each kind of record in a journal, by the kind's name.

    ``data`` is a flash dump, a journal's file, or the pieces that a device has sent: as a path,
    bytes or a binary file. Scales are applied, UTC times are ``datetime64``, and
    ``dtype.metadata["units"]`` has the units by field. An enum gives its variants' names, and an
    absent value is NaN, NaT or ``None``. If an update has changed a kind, its array has the fields
    of all versions. Events are under ``"events"``, each with its number, a ``str`` or ``bytes``, and
    a time if any has one.

    With ``numbers``, a first field ``"#"`` has each record's number. With ``flat``, each item of an
    array is a field of its own, such as ``"acceleration[0]"``, as ``pandas.DataFrame`` needs it.

    Damage raises ``Error``; with ``salvage`` it is only warned of. ``journal`` picks one of several
    in a dump, from 1; without it, a warning names those that are left out.
    """
    if journal is not None and journal < 1:
        raise ValueError("journal is a number from 1")
    if isinstance(data, str | os.PathLike):
        data = Path(data).read_bytes()
    elif hasattr(data, "read"):
        data = data.read()
    view = dump_array(data, salvage)
    tables, events, losses, left_out = _native.read_journal(view, journal or 1)
    if losses and not salvage:
        has_records = events or any(len(bits) for _, bits in tables)
        raise _native.Error("; ".join(losses + ["salvage=True gives the rest"] * bool(has_records)))
    for sentence in losses + (left_out if journal is None else []):
        warnings.warn(sentence, stacklevel=2)

    by_name: dict[str, list[_native.Records]] = {}
    for table in tables:
        by_name.setdefault(table[0][0], []).append(table)
    arrays = _Kinds()
    for name, versions in by_name.items():
        arrays[name] = _structured(versions, numbers, flat)
        for count, version in enumerate(versions[1:], 2):
            arrays.versions[f"{name} ({count})"] = partial(_structured, [version], numbers, flat)
    if events:
        rows = [(event[0], *event_parts(event, tables)) for event in events]
        layout = [("#", "u8"), ("event", "O"), ("time", "O")]
        count = 3 if any(time is not None for *_, time in events) else 2
        arrays[unused("events", arrays)] = np.array([row[:count] for row in rows], layout[:count])
    return arrays


def event_parts(event: _native.Event, tables: list[_native.Records]) -> tuple[str | bytes, Any]:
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


@dataclass
class _Column:
    """A field in all versions of its kind: for each, the rows, their values and which are there."""

    unit: str
    shape: tuple[int, ...]
    parts: list[tuple[NDArray[np.intp], NDArray[Any], NDArray[np.bool_] | None]]

    def takes(self, unit: str, values: NDArray[Any]) -> bool:
        is_time = self.parts[0][1].dtype.kind == "M"
        is_alike = values.shape[1:] == self.shape and (values.dtype.kind == "M") == is_time
        return is_alike and unit == self.unit

    def joined(self, count: int) -> NDArray[Any]:
        dtype = np.result_type(*(values for _, values, _ in self.parts))
        joined, is_there = (
            np.zeros((count, *self.shape), dtype),
            np.zeros((count, *self.shape), bool),
        )
        for rows, values, present in self.parts:
            joined[rows], is_there[rows] = values, True if present is None else present
        is_optional = any(present is not None for *_, present in self.parts)
        return _with_gaps(joined, is_there if is_optional or not is_there.all() else None)


def _structured(versions: list[_native.Records], numbers: bool, flat: bool) -> NDArray[np.void]:
    split = [(fields, *split_rows(fields, bits)) for (_, fields), bits in versions]
    all_numbers = np.concatenate([own for _, own, _ in split])
    order = (
        np.argsort(all_numbers, kind="stable") if len(split) > 1 else np.arange(len(all_numbers))
    )
    places = np.split(
        np.argsort(order), np.cumsum([len(own) for _, own, _ in split[:-1]], dtype=int)
    )
    found: dict[str, _Column] = {}
    for (fields, _, parts), rows in zip(split, places, strict=True):
        taken = {"#"} if numbers else set()
        for place, (field, (values, is_there)) in enumerate(zip(fields, parts, strict=True)):
            unit = "" if field["is_utc"] else field["unit"]
            others = {name for name, column in found.items() if not column.takes(unit, values)}
            name = unused(field["name"] or f"f{place}", taken | others)
            taken.add(name)
            column = found.setdefault(name, _Column(unit, values.shape[1:], []))
            column.parts.append((rows, values, is_there))

    columns: dict[str, NDArray[Any]] = {"#": all_numbers[order]} if numbers else {}
    units: dict[str, str] = {}
    for name, column in found.items():
        values = column.joined(len(order))
        items = {name: values}
        if flat and column.shape:
            items = {f"{name}[{at}]": item for at, item in enumerate(values.T)}
        columns |= items
        units |= dict.fromkeys(items if column.unit else (), column.unit)

    layout = [(name, values.dtype, values.shape[1:]) for name, values in columns.items()]
    array = np.empty(len(order), np.dtype(layout, metadata={"units": units}))
    for name, values in columns.items():
        array[name] = values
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
