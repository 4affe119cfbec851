"""Tables for pandas, polars, DuckDB and whatever else takes Arrow's streams."""

from __future__ import annotations

import datetime
import io
import os
import shutil
import tempfile
import warnings
from collections.abc import Iterable, Sequence
from typing import IO, TYPE_CHECKING, Any, Literal, TypeAlias

import numpy as np

from . import _native

if TYPE_CHECKING:
    import pandas as pd
    from _typeshed import ReadableBuffer

Source: TypeAlias = "str | os.PathLike[str] | ReadableBuffer | IO[bytes]"
Bound: TypeAlias = str | float | datetime.date | datetime.time | np.datetime64

# Beyond this, a double no longer holds every integer.
_EXACT = 2**53


class Table:
    """Columns and rows that are read when they are asked for, as often as you like.

    Hand it to ``polars.DataFrame``, ``pyarrow.table`` or DuckDB, or call ``to_pandas``. With
    ``pyarrow.RecordBatchReader.from_stream`` it comes a chunk at a time, in little memory.
    """

    def __init__(self, native: _native.Table) -> None:
        self._native = native

    @property
    def names(self) -> list[str]:
        """The names of the columns."""
        return [name for name, _, _ in self._native.fields()]

    @property
    def units(self) -> dict[str, str]:
        """The units that are known, by column. Arrow has each as its field's ``unit``."""
        return {name: unit for name, _, unit in self._native.fields() if unit}

    def to_pandas(self) -> pd.DataFrame:
        """All of it as a DataFrame, with the units in ``attrs["units"]``. It needs no pyarrow.

        As with ``read_csv``, integers with gaps become floats, unless those cannot hold them.
        """
        import pandas as pd

        found = zip(self._native.fields(), self._native.columns(), strict=True)
        columns = {name: _series(dtype, column) for (name, dtype, _), column in found}
        frame = pd.DataFrame(columns, copy=False)
        frame.attrs["units"] = self.units
        return frame

    def __arrow_c_schema__(self) -> object:
        return self._native.arrow_schema()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._native.arrow_stream()

    def __repr__(self) -> str:
        columns = ", ".join(f"{name}: {dtype}" for name, dtype, _ in self._native.fields())
        return f"<hufflet.Table {columns}>"


def read_table(
    source: Source | Iterable[Source],
    columns: str | Sequence[str] | None = None,
    *,
    since: Bound | None = None,
    until: Bound | None = None,
    time: str | None = None,
    record: str | None = None,
    journal: int | None = None,
    schema: Source | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal_comma: bool = False,
    salvage: bool = False,
) -> Table:
    """Opens an archive of delimited text, a journal, a dump, parcels or a packed file as a table.

    ``source`` is a path, bytes or a binary file, or a list of them, which is one table. A file
    must stay open until the table has been read. ``columns`` picks some by name. ``since`` is
    inclusive and ``until`` is not. Both go by the first column of times, or by the column of times
    or numbers that ``time`` names.

    ``record`` picks a kind of record or ``"events"``, and ``journal`` one of several in a dump.
    ``schema`` is a journal or other parcels with the schemas of parcels that lack them.
    ``date_order`` settles dates such as 03/04/2026, and ``decimal_comma`` rows such as ``21,05``.

    Rows that fit no table are counted in a warning. Damage raises ``Error``; with ``salvage`` it
    is only warned of.
    """
    sources = _each(source)
    if not sources:
        raise ValueError("the list of sources is empty")
    if columns is not None and len(columns) == 0:
        raise ValueError("columns is empty; None gives all")
    if journal is not None and journal < 1:
        raise ValueError("journal is a number from 1")
    wanted = [columns] if isinstance(columns, str) else list(() if columns is None else columns)
    if not all(isinstance(name, str) for name in wanted):
        raise TypeError("columns are picked by their names")
    is_list = len(sources) > 1
    choices = {
        "sources": [
            _input(one, f"item {at}" if is_list else "the input") for at, one in enumerate(sources)
        ],
        "columns": wanted,
        "since": _spelled(since),
        "until": _spelled(until),
        "time": time,
        "record": record,
        "journal": journal,
        "schema": None if schema is None else _input(schema, "the schema"),
        "date_order": date_order,
        "decimal_comma": decimal_comma,
        "salvage": salvage,
    }
    native = _native.Table(choices)
    for sentence in native.warnings():
        warnings.warn(sentence, stacklevel=2)
    return Table(native)


def _each(source: Any) -> list[Any]:
    is_one = isinstance(source, str | bytes | bytearray | memoryview | np.ndarray)
    if is_one or hasattr(source, "read") or not isinstance(source, Iterable):
        return [source]
    return list(source)


def _input(source: Any, otherwise: str) -> str | tuple[str, object]:
    """A path, or a name for messages and the bytes or a file that can seek."""
    if isinstance(source, str | os.PathLike):
        path = os.fsdecode(source)
        if "://" in path and not os.path.exists(path):
            raise ValueError(f"{path} is a URL; open it with fsspec, and pass the file")
        if os.path.isfile(path) or not os.path.exists(path):
            return os.path.abspath(path)
        with open(path, "rb") as pipe:
            return path, _copy_of(pipe)
    if not hasattr(source, "read"):
        try:
            return otherwise, source if isinstance(source, bytes) else bytes(memoryview(source))
        except TypeError:
            kind = type(source).__name__
            raise TypeError(f"a source is a path, bytes or a binary file, not {kind}") from None
    if isinstance(source, io.TextIOBase):
        raise TypeError("the file must be opened in binary mode")
    name = getattr(source, "name", None) or getattr(source, "path", None)
    can_seek = hasattr(source, "seekable") and source.seekable()
    return name if isinstance(name, str) else otherwise, source if can_seek else _copy_of(source)


def _copy_of(pipe: IO[bytes]) -> IO[bytes]:
    """A table is read twice: first for its types."""
    copy = tempfile.TemporaryFile()  # noqa: SIM115
    shutil.copyfileobj(pipe, copy)
    copy.seek(0)
    return _Owned(copy.detach())


class _Owned(io.BufferedReader):
    def __del__(self) -> None:
        self.close()


def _spelled(bound: Bound | None) -> str | None:
    if isinstance(bound, np.datetime64):
        unit, _ = np.datetime_data(bound.dtype)
        return str(bound.astype("datetime64[s]") if unit in ("Y", "M", "W", "h") else bound)
    if isinstance(bound, datetime.date | datetime.time):
        return bound.isoformat()
    return None if bound is None else str(bound)


def _series(dtype: str, column: _native.Column) -> pd.Series[Any]:
    import pandas as pd

    stored, is_null, words = column
    values, is_time = np.asarray(stored, object if dtype == "object" else None), "64[" in dtype
    if dtype == "str":
        if is_null is not None:
            values[is_null] = len(words)
        return pd.Series(pd.Index(["", *words, None])[1:].take(values), copy=False)
    if is_time:
        values = values.view(dtype.replace(", UTC", ""))
    if is_null is not None:
        if dtype == "int64" and not (values.min() >= -_EXACT and values.max() <= _EXACT):
            return pd.Series(pd.arrays.IntegerArray(values, is_null))
        wider = {"int64": "float64", "bool": "object"}.get(dtype)
        values = values.astype(wider) if wider else values
        values[is_null] = "NaT" if is_time else np.nan if values.dtype == float else None
    series: pd.Series[Any] = pd.Series(values, copy=False)
    return series.dt.tz_localize("UTC") if "UTC" in dtype else series
