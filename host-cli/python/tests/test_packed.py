import doctest
import struct
import sys
import threading

import numpy as np
import pytest

import hufflet


def assert_same(found, expected):
    np.testing.assert_array_equal(found, expected, strict=True)


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "i2", "u4", "i4"])
@pytest.mark.parametrize("shape", [(0,), (1,), (999,), (0, 3), (50, 1), (50, 16)])
def test_dtype_and_shape_come_back(dtype, shape):
    limits = np.iinfo(dtype)
    array = np.random.default_rng(2).integers(limits.min, limits.max, shape, dtype, endpoint=True)
    assert_same(hufflet.unpack(hufflet.pack(array)), array)


def test_strides_byte_order_and_alignment_do_not_matter(walk):
    unaligned = np.frombuffer(b"x" + walk.tobytes(), np.int16, offset=1).reshape(-1, 3)
    for view in [walk[::-3, ::2], np.asfortranarray(walk), walk.astype(">i2"), unaligned]:
        assert hufflet.pack(view) == hufflet.pack(np.array(view.tolist(), np.int16))
    assert_same(hufflet.unpack(hufflet.pack(np.broadcast_to(walk[5, 0], 9))), walk[[5] * 9, 0])


def test_64_bits_are_taken_if_the_values_fit():
    assert_same(hufflet.unpack(hufflet.pack([-(2**31), 5])), np.array([-(2**31), 5], np.int32))
    assert_same(hufflet.unpack(hufflet.pack([2**32 - 1])), np.array([2**32 - 1], np.uint32))
    for values in [[-1, 2**31], [2**32], np.array([2**64 - 1], np.uint64)]:
        with pytest.raises(hufflet.Error, match="do not fit int32 or uint32"):
            hufflet.pack(values)


@pytest.mark.parametrize("array", [[1.0], [True], ["1"], [None], np.array([1], "datetime64[s]")])
def test_other_dtypes_are_never_cast(array):
    with pytest.raises(TypeError, match="must be integers"):
        hufflet.pack(array)


def test_what_cannot_be_kept_is_refused():
    for array in [5, np.zeros((2, 17), int), np.zeros((2, 2, 2), int), np.ma.masked_equal([1], 1)]:
        with pytest.raises(hufflet.Error, match="shape|masked"):
            hufflet.pack(array)
    for names in [["a", "b"], ["a\nb"], "a"]:
        with pytest.raises(ValueError, match="name"):
            hufflet.pack([1], names=names)


def test_a_range_needs_only_its_own_blocks(walk):
    file = bytearray(hufflet.pack(walk, block_rows=1000))
    for start, stop in [(0, 0), (999, 1001), (1000, 3000), (19_999, None), (20_000, None)]:
        assert_same(hufflet.unpack(file, start, stop), walk[start:stop])
    file[-20] ^= 1
    assert_same(hufflet.unpack(file, stop=19_000), walk[:19_000])
    with pytest.raises(hufflet.Error, match="block 19 is damaged"):
        hufflet.unpack(file)
    with pytest.raises(hufflet.Error, match="there are 20000 rows"):
        hufflet.unpack(file, 5, 20_001)
    with pytest.raises(ValueError, match="count up from 0"):
        hufflet.unpack(file, -1)


def test_a_long_file_is_whole_and_its_first_damage_is_named(walk):
    array = np.tile(walk, (10, 1))
    file = bytearray(hufflet.pack(array, block_rows=1000))
    assert_same(hufflet.unpack(file), array)
    assert_same(hufflet.unpack(file, 1234, 198_765), array[1234:198_765])
    blocks = [file.index(struct.pack("<IH", number, 1000)) for number in (150, 151, 152)]
    for start in blocks:
        file[start + 30] ^= 1
    with pytest.raises(hufflet.Error, match="block 150 is damaged"):
        hufflet.unpack(file)


def test_every_cut_and_flip_is_an_error(walk):
    file = hufflet.pack(walk[:60], block_rows=25)
    for at in range(len(file)):
        for damaged in [file[:at], file[:at] + bytes([file[at] ^ 4]) + file[at + 1 :]]:
            with pytest.raises(hufflet.Error):
                hufflet.unpack(damaged)


def test_joined_files_follow_one_another(walk):
    assert_same(hufflet.unpack(hufflet.pack(walk[:7]) + hufflet.pack(walk[7:])), walk)
    with pytest.raises(hufflet.Error, match="the bytes from"):
        hufflet.unpack(hufflet.pack(walk) + hufflet.pack([1]))


def test_the_commands_and_python_read_each_other(command):
    file = command("pack", b"at,volts\n2026-03-01 10:00:00,1.50\n2026-03-01 10:00:02,-0.25\n")
    info, samples = hufflet.info(file), hufflet.unpack(file)
    assert (info.rows, info.names, info.scales) == (2, ["at", "volts"], [0, 2])
    assert info.dtype == samples.dtype
    assert info.columns[0].is_time
    assert (samples[:, 0].astype(int) + info.columns[0].start).tolist() == [1772359200, 1772359202]
    assert samples[:, 1].tolist() == [150, -25]
    assert command("unpack", hufflet.pack([[1, -2]], names=["a", "b"])) == b"a,b\n1,-2\n"
    assert command("unpack", hufflet.pack([1, -2])) == b"1\n-2\n"


def test_logs_are_read_from_any_dump(command, walk, tmp_path):
    pack = "pack --raw --type i16 --channels 3 --page-size 256"
    log = command(pack, walk.tobytes())
    assert_same(hufflet.unpack(b"\xff" * 99 + log[1024:] + log[:1024]), walk)
    assert_same(hufflet.unpack(log, 150, 9000), walk[150:9000])
    assert hufflet.info(log).rows == len(walk)

    torn = log[:256] + log[512:]
    with pytest.raises(hufflet.Error, match="page 1 is missing"):
        hufflet.unpack(torn)
    with pytest.warns(UserWarning, match="page 1 is missing"):
        rest = hufflet.unpack(torn, salvage=True)
    assert_same(rest, np.concatenate([hufflet.unpack(log[:256]), hufflet.unpack(log[512:])]))

    codebook = hufflet.train(walk, names=["x", "y", "z"])
    (tmp_path / "codebook").write_bytes(codebook)
    log = command(f"{pack} --codebook {tmp_path / 'codebook'}", walk.tobytes())
    assert_same(hufflet.unpack(log, codebook=codebook), walk)
    assert hufflet.info(log, codebook=hufflet.Codebook(codebook)).names == ["x", "y", "z"]
    with pytest.raises(hufflet.Error, match="needs the codebook"):
        hufflet.unpack(log)


def test_a_dump_s_logs_are_listed_and_picked(command, walk):
    first = command("pack --raw --type i16 --channels 3 --page-size 256", walk.tobytes())
    second = command("pack --page-size 64", b"1\n2\n")
    dump = first + b"\xff" * 999 + second
    assert hufflet.logs(dump) == [
        hufflet.Log(1, len(walk), np.int16, 3, 256, 0, len(first)),
        hufflet.Log(2, 2, np.uint8, 1, 64, len(dump) - 64, len(dump)),
    ]
    with pytest.warns(UserWarning, match="log=2"):
        assert_same(hufflet.unpack(dump), walk)
    assert hufflet.unpack(dump, log=2).tolist() == [1, 2]
    assert hufflet.info(dump, log=2).rows == 2
    with pytest.raises(hufflet.Error, match="the last is number 2"):
        hufflet.unpack(dump, log=3)


def test_erased_flash_behind_a_packed_file_is_no_damage(walk):
    assert_same(hufflet.unpack(hufflet.pack(walk) + b"\xff" * 999), walk)


def lets_other_threads_run(call):
    """With so long a switch interval, this thread gets a turn only if the other gives the GIL up."""
    events = []
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        thread = threading.Thread(target=lambda: events.append(call()))
        thread.start()
        had_a_turn = not events
        thread.join()
    finally:
        sys.setswitchinterval(interval)
    return had_a_turn and len(events) == 1


def test_long_calls_release_the_gil(walk):
    array = np.tile(walk, (100, 1))
    file, archive = hufflet.pack(array), hufflet.compress(array)
    assert lets_other_threads_run(lambda: hufflet.pack(array))
    assert lets_other_threads_run(lambda: hufflet.unpack(file))
    assert lets_other_threads_run(lambda: hufflet.compress(array))
    assert lets_other_threads_run(lambda: hufflet.decompress(archive))
    assert not lets_other_threads_run(lambda: sum(range(100_000)))


def test_the_docstring_s_example_runs():
    assert doctest.testmod(hufflet)[:2] == (0, 2)
