"""An archive's errors, which code that was written for `gzip` catches too."""

from ._native import Error


class DamagedArchive(Error, OSError):
    """It is no archive, or a part of it is wrong."""


class UnfinishedArchive(Error, EOFError):
    """Its end is missing."""
