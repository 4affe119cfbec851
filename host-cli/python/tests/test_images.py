"""Dumps as programmers save them."""

from pathlib import Path

import numpy as np
import pytest

import hufflet

GOLDEN = Path(__file__).parents[3] / "tests" / "golden"


def s_records(data, address=0x0800_0000):
    lines = []
    for at in range(0, len(data), 32):
        body = (address + at).to_bytes(4, "big") + data[at : at + 32]
        record = bytes([len(body) + 1]) + body
        lines.append(f"S3{record.hex()}{~sum(record) & 0xFF:02x}\n")
    return "".join(lines).encode()


def test_a_packed_file_is_found_behind_a_program():
    samples = np.arange(1000, dtype=np.int16)
    image = s_records(b"a program" + hufflet.pack(samples))
    assert np.array_equal(hufflet.unpack(image), samples)
    assert hufflet.info(image).rows == 1000


def test_a_journal_is_read_and_a_bad_line_is_named():
    flash = (GOLDEN / "journal-v1" / "flash.bin").read_bytes()
    expected = hufflet.read_journal(flash)["Reading"]
    assert np.array_equal(hufflet.read_journal(s_records(flash))["Reading"], expected)
    spoilt = s_records(flash) + b"S3oops\n"
    with pytest.raises(hufflet.Error, match="line 513"):
        hufflet.read_journal(spoilt)
    with pytest.warns(UserWarning, match="line 513"):
        assert len(hufflet.read_journal(spoilt, salvage=True)["Reading"]) == len(expected)
