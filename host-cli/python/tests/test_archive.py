import io

import pandas as pd
import pytest

import hufflet


@pytest.fixture(scope="module")
def log():
    """A little over two chunks."""
    rows = (f"{at},{at % 977 / 100:.2f},{'ok' * 9}\n" for at in range(290_000))
    return ("time,level,state\n" + "".join(rows)).encode()


@pytest.fixture(scope="module")
def archive(log):
    return hufflet.compress(log)


def test_the_commands_and_python_write_the_same(command, log, archive):
    assert command("compress", log) == archive
    assert hufflet.decompress(archive) == log
    for data in [b"", bytearray(b"abc"), memoryview(b"abcdef")[::2]]:
        assert command("decompress", hufflet.compress(data)) == bytes(data)


@pytest.mark.parametrize("piece", [70_001, 2**30])
def test_a_file_is_written_as_it_comes(log, archive, piece):
    file = io.BytesIO()
    with hufflet.open(file, "wb") as writer:
        for start in range(0, len(log), piece):
            writer.write(log[start : start + piece])
        assert 0 < file.tell() < len(archive)
    assert file.getvalue() == archive


def test_a_file_is_read_as_it_is_needed(log, archive):
    file = io.BytesIO(archive)
    with hufflet.open(file) as reader:
        assert reader.readline() == b"time,level,state\n"
        assert file.tell() < len(archive)
        assert reader.read() == log[17:]


def test_pandas_reads_and_writes(tmp_path, log, archive):
    path = tmp_path / "log.csv.hfz"
    path.write_bytes(archive)
    frame = pd.read_csv(hufflet.open(path))
    pd.testing.assert_frame_equal(frame, pd.read_csv(io.BytesIO(log)))
    with hufflet.open(str(path), "wt", newline="") as writer:
        frame[:50].to_csv(writer, index=False)
    pd.testing.assert_frame_equal(pd.read_csv(hufflet.open(path, "rt")), frame[:50])


def test_modes_are_as_for_gzip(tmp_path):
    path = tmp_path / "notes.hfz"
    for mode, text in [("xt", "é\n"), ("at", ""), ("at", "ß\n")]:
        with hufflet.open(path, mode, encoding="utf-8") as writer:
            writer.write(text)
    assert list(hufflet.open(path, "rt", encoding="utf-8")) == ["é\n", "ß\n"]
    with pytest.raises(FileExistsError):
        hufflet.open(path, "x")
    for arguments in [("r+",), ("rbt",), ("wb", "utf-8")]:
        with pytest.raises(ValueError, match="mode"):
            hufflet.open(path, *arguments)


def test_damage_is_named_and_never_looks_like_the_end(archive):
    for data, cause in [
        (archive[:-3], "chunk 2.* cut short"),
        (b"text", "not a .hfz"),
        (b"", "not"),
    ]:
        with pytest.raises(hufflet.Error, match=cause):
            hufflet.decompress(data)
        reader = hufflet.open(io.BytesIO(data))
        for _ in range(2):
            with pytest.raises(hufflet.Error, match=cause):
                reader.read()


def test_a_file_s_own_error_comes_through():
    class Unplugged(io.BytesIO):
        def read(self, size):
            raise OSError("unplugged")

    with pytest.raises(OSError, match="unplugged"):
        hufflet.open(Unplugged()).read()


@pytest.mark.parametrize("most", [None, 7])
def test_a_file_may_tell_no_count_or_take_a_part(most):
    pieces = []

    class File:
        def write(self, data):
            assert len(pieces) < 100
            pieces.append(data[:most])
            return most and len(pieces[-1])

    with hufflet.open(File(), "wb") as writer:
        writer.write(b"21.5\n")
    assert b"".join(pieces) == hufflet.compress(b"21.5\n")


def test_a_file_that_would_block_is_an_error():
    class Full(io.RawIOBase):
        def write(self, data):
            return None

    with pytest.raises(BlockingIOError):
        hufflet.open(Full(), "wb").close()
