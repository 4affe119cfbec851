"""The receiving end of a device's parcels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import byte_array, dump_array
from ._journal import event_parts, split_rows, unused

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer


@dataclass(frozen=True)
class Record:
    """A record of the kind with this name, or an event.

    An event has the kind ``"events"``, and the fields ``event`` and ``time``.
    """

    number: int
    kind: str
    fields: dict[str, Any]


class Receiver:
    """Takes one device's parcels in any order and with repeats, and gives each record once.

    ``schemas`` is needed only if those do not come as parcels. It is a journal's file or a dump, or
    a list of parcels such as another receiver's ``schemas``.
    """

    def __init__(self, schemas: ReadableBuffer | list[bytes] | None = None) -> None:
        self._native = _native.Receiver()
        if isinstance(schemas, list):
            for parcel in schemas:
                self._native.take(byte_array(parcel))
        elif schemas is not None:
            self._native.learn(dump_array(schemas))

    def take(self, parcel: ReadableBuffer) -> list[Record]:
        """Gives the records of ``parcel`` that have not come before, by number.

        Scales are applied, UTC times are ``datetime64``, an enum gives its variant's name, and an
        absent value is ``None``. Raises ``Error`` for a damaged parcel, and for one whose schema is
        not known. That one waits, and its records come with its schema's last parcel.
        """
        tables, events = self._native.take(byte_array(parcel))
        records = [record for (name, fields), bits in tables for record in _of(name, fields, bits)]
        for event in events:
            said, time = event_parts(event, tables)
            records.append(Record(event[0], "events", {"event": said, "time": time}))
        return sorted(records, key=lambda record: record.number)

    def missing(self, start: int = 0) -> list[range]:
        """The numbers from ``start`` on that have not come, though later ones have."""
        return [range(*numbers) for numbers in self._native.missing(start)]

    def lost(self) -> list[range]:
        """The numbers of the records that have not come and that the device no longer has."""
        return [range(*numbers) for numbers in self._native.lost()]

    @property
    def schemas(self) -> list[bytes]:
        """A parcel for each known schema. Store them if the server may restart."""
        return self._native.schemas()


def _of(name: str, fields: list[_native.FieldFacts], bits: NDArray[np.uint64]) -> list[Record]:
    numbers, parts = split_rows(fields, bits)
    columns: dict[str, Sequence[Any]] = {}
    for place, (field, (values, is_there)) in enumerate(zip(fields, parts, strict=True)):
        # Python's own times have no nanoseconds.
        cells = list(values.ravel()) if field["is_utc"] else values.ravel().tolist()
        objects = np.array(cells, object).reshape(values.shape)
        if is_there is not None:
            objects[~is_there] = None
        columns[unused(field["name"] or f"f{place}", columns)] = objects.tolist()
    rows = zip(numbers.tolist(), *columns.values(), strict=True)
    return [Record(number, name, dict(zip(columns, row, strict=True))) for number, *row in rows]
