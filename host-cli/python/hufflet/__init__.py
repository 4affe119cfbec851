"""Lossless compression for measurements: files, arrays, and what devices log and send.

``read_table`` gives columns and time ranges of its files to pandas, polars or DuckDB.
``pack`` and ``unpack`` keep an array's numbers, in a form that a microcontroller can read too.
``compress``, ``decompress`` and ``open`` keep any file byte for byte, as ``gzip`` does.
``read_journal`` gives the records that a device has logged, and a ``Receiver`` those that it sends.
``train`` and ``Codebook`` are for packets.

>>> import numpy as np, hufflet
>>> hufflet.unpack(hufflet.pack(np.array([[1, -2], [3, 4]], np.int16)))
array([[ 1, -2],
       [ 3,  4]], dtype=int16)
"""

from ._archive import compress, decompress, open
from ._arrays import Column
from ._journal import read_journal
from ._native import VERSION, Error
from ._packed import Info, Log, info, logs, pack, unpack
from ._packets import Codebook, train
from ._parcels import Receiver, Record
from ._table import Table, read_table

__version__: str = VERSION

__all__ = [
    "Codebook",
    "Column",
    "Error",
    "Info",
    "Log",
    "Receiver",
    "Record",
    "Table",
    "compress",
    "decompress",
    "info",
    "logs",
    "open",
    "pack",
    "read_journal",
    "read_table",
    "train",
    "unpack",
]
