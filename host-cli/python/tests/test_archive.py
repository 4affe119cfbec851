import io
import os
import tarfile
import zipfile

import numpy as np
import pandas as pd
import pytest

import hufflet


@pytest.fixture(scope="module")
def log():
    """A short first chunk, and a little over two more."""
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
        (archive[:-3], "chunk 3.* cut short"),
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


def test_a_reader_seeks_and_reads_only_what_it_needs(log, archive):
    with hufflet.open(io.BytesIO(archive)) as reader:
        assert reader.seek(0, io.SEEK_END) == len(log)
        for start in [len(log) - 9, 5, 2**22 - 100, len(log) + 7]:
            reader.seek(start)
            assert reader.read(200) == log[start : start + 200]
    damaged = archive[:99] + b"??" + archive[101:]
    with hufflet.open(io.BytesIO(damaged)) as reader:
        reader.seek(-9, io.SEEK_END)
        assert reader.read() == log[-9:]


def test_numpy_tarfile_and_zipfile_work_on_it(tmp_path):
    path = tmp_path / "any.hfz"
    array = np.arange(3000.0).reshape(-1, 3)
    for save, pick in [(np.save, lambda held: held), (np.savez, lambda held: held["arr_0"])]:
        with hufflet.open(path, "wb") as writer:
            save(writer, array)
        assert (pick(np.load(hufflet.open(path))) == array).all()
    assert zipfile.is_zipfile(hufflet.open(path))
    with hufflet.open(path, "wb") as writer, tarfile.open(fileobj=writer, mode="w") as tar:
        tar.add(__file__, "one")
        tar.add(__file__, "two")
    with tarfile.open(fileobj=hufflet.open(path)) as tar:
        assert tar.getnames() == ["one", "two"]
        assert tar.extractfile("one").readline() == b"import io\n"


@pytest.mark.parametrize(("mode", "line"), [("wb", b"21.5\n"), ("wt", "21.5\n")])
def test_what_was_flushed_can_be_salvaged(tmp_path, mode, line):
    path = tmp_path / "live.hfz"
    with hufflet.open(path, mode) as writer:
        writer.write(line)
        writer.flush()
        with pytest.warns(UserWarning, match="end is missing"):
            assert hufflet.open(path, salvage=True).read() == b"21.5\n"
        writer.write(line)
    assert hufflet.open(path).read() == b"21.5\n" * 2


def test_salvage_gives_the_intact_chunks(log, archive):
    with pytest.warns(UserWarning, match="chunk 0"):
        rest = hufflet.decompress(archive[:99] + b"??" + archive[101:], salvage=True)
    assert len(rest) > len(log) // 2
    assert log.endswith(rest)


@pytest.mark.parametrize("encoding", ["utf-16", "utf-32", "utf-8-sig"])
def test_text_has_one_byte_order_mark(tmp_path, encoding):
    path = tmp_path / "notes.hfz"
    for mode in ["wt", "at"]:
        with hufflet.open(path, mode, encoding=encoding) as writer:
            writer.write("é")
    assert hufflet.decompress(path.read_bytes()) == "éé".encode(encoding)


def arrays():
    walk = np.random.default_rng(1).integers(-5, 6, (20_000, 3)).cumsum(axis=0)
    times = np.datetime64("2026-03-01", "ns") + np.arange(20_000) * np.timedelta64(10, "ms")
    fields = [("at", "M8[ns]"), ("on", "?"), ("axes", ">i2", 3), ("level", "f4")]
    structs = np.zeros(20_000, np.dtype(fields, align=True))
    structs["at"], structs["axes"], structs["level"] = times, walk, walk[:, 0] / 10
    return [walk / 100, (walk / 100).T.copy().T, walk[:, 0] + 1j * walk[:, 1], times, structs]


@pytest.mark.parametrize(
    "array", arrays(), ids=["floats", "fortran", "complex", "times", "structs"]
)
def test_an_array_is_split_by_its_dtype_and_shape(array):
    archive = hufflet.compress(array)
    assert hufflet.decompress(archive) == array.tobytes()
    # A step of the walk has 3.5 bits, and no array has more than four walks.
    assert len(archive) < 20_000 * 4 * 4 / 8


def test_odd_arrays_give_back_their_bytes():
    for array in [np.float16(3).reshape(()), np.zeros((0, 3)), np.array(["é", "b"]), np.eye(300)]:
        assert hufflet.decompress(hufflet.compress(array, level=1)) == array.tobytes()
    with pytest.raises(ValueError, match="level"):
        hufflet.compress(b"", level=10)


def test_pack_keeps_a_dataframe_s_names():
    frame = pd.DataFrame({"x": [1, 2], "y": [3, 4]})
    assert hufflet.info(hufflet.pack(frame)).names == ["x", "y"]
    assert hufflet.info(hufflet.pack(frame, names=["a", "b"])).names == ["a", "b"]
    assert hufflet.pack(pd.DataFrame(frame.to_numpy())) == hufflet.pack(frame.to_numpy())


def test_arrays_of_objects_are_refused():
    objects = np.array(["a", None, 3], object)
    structs = np.zeros(2, [("Oxygen", "f4"), ("note", object)])
    for array in [objects, structs, memoryview(objects), memoryview(structs)]:
        with pytest.raises(TypeError, match="Python objects"):
            hufflet.compress(array)
        with pytest.raises(TypeError), hufflet.open(io.BytesIO(), "wb") as file:
            file.write(array)
    plain = np.ones(2, [("Oxygen", "f4")])
    assert hufflet.decompress(hufflet.compress(memoryview(plain))) == plain.tobytes()


def test_code_that_was_written_for_gzip_runs(tmp_path, walk):
    path = tmp_path / "walk.npy.hfz"
    with hufflet.open(path, "wb", compresslevel=9) as file:
        assert (file.name, file.mode) == (str(path), "wb")
        np.save(file, walk)
    with hufflet.open(path) as file, hufflet.open(path, "rt") as text:
        assert (file.name, file.mode, text.name) == (str(path), "rb", str(path))
        assert os.fstat(file.fileno()).st_size == path.stat().st_size
        assert file.peek(1).startswith(b"\x93NUMPY")
        np.testing.assert_array_equal(np.load(file), walk)
    archive = hufflet.compress(walk, compresslevel=0)
    assert archive == hufflet.compress(walk, level=1)
    for wrong, kind in [(archive[:-9], EOFError), (archive[:-1] + b"?", OSError), (b"a", OSError)]:
        for read in (hufflet.decompress, lambda data: hufflet.open(io.BytesIO(data)).read()):
            with pytest.raises(kind) as caught:
                read(wrong)
            assert isinstance(caught.value, hufflet.Error)
