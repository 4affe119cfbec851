from pathlib import Path

import numpy as np
import pytest

import hufflet

GOLDEN = Path(__file__).parents[3] / "tests/golden/journal-v1"


def test_each_kind_is_a_structured_array():
    kinds = hufflet.read_journal((GOLDEN / "flash.bin").read_bytes(), numbers=True)
    assert list(kinds) == ["Reading", "Everything", "events"]
    readings = kinds["Reading"]
    assert readings.dtype.descr == [
        ("#", "<u8"),
        ("uptime", "<u4"),
        ("acceleration", "<i2", (3,)),
        ("temperature", "<f4"),
        ("door_open", "|b1"),
    ]
    assert readings.dtype.metadata["units"] == {"uptime": "ms", "acceleration": "mg"}
    assert set(np.diff(readings["uptime"])) == {100, 101}
    assert abs(readings["temperature"].mean() - 21.5) < 0.01
    first = kinds["Everything"][0]
    assert first["at"] == np.datetime64("2026-03-01T10:00:00.000")
    assert (first["volts"], first["signed"], first["rounded"]) == (21.49, -(2**63), 1.23)
    assert kinds["events"]["event"][:2].tolist() == ["boot", b"\x00\xff"]


def test_damage_raises_unless_it_is_to_be_salvaged(command):
    flash = bytearray(command("journal", "".join(f"{n * n}\n" for n in range(2000)).encode()))
    assert hufflet.read_journal(flash)["row"]["f0"].tolist() == [n * n for n in range(2000)]
    with pytest.raises(hufflet.Error, match="read_journal"):
        hufflet.unpack(flash)
    flash[4200] ^= 1
    with pytest.raises(hufflet.Error, match=r"block 1.*salvage=True"):
        hufflet.read_journal(flash)
    with pytest.warns(UserWarning, match="are missing"):
        assert hufflet.read_journal(flash, salvage=True)["row"]["f0"][-1] == 1999**2
    with pytest.raises(hufflet.Error, match="no block of a journal"):
        hufflet.read_journal(b"text")


def test_a_kind_keeps_its_name_through_an_update():
    kinds = hufflet.read_journal(GOLDEN.parent / "journal-v2/updated.hfj")
    assert list(kinds) == ["Fix"]
    assert kinds["Fix"].dtype.names == ("at", "place", "heat", "raw", "ok", "=cmd()")
    assert kinds["Fix"]["ok"].tolist() == [True, False]
    assert kinds["Fix (2)"].tolist() == [(False, 2**64 - 1)]
