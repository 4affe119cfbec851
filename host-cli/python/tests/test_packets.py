import pickle

import numpy as np
import pytest

import hufflet


def test_each_packet_decodes_alone(walk):
    codebook = pickle.loads(pickle.dumps(hufflet.Codebook(hufflet.train(walk[:10_000]))))
    rows = np.vstack([walk[10_000:], [[-32768, 32767, 0]]])
    packets = codebook.encode(rows, 51)
    assert max(map(len, packets)) == 51
    assert len(packets) < rows.size / 70
    decoded = np.concatenate([codebook.decode(packet) for packet in packets])
    np.testing.assert_array_equal(decoded, rows.astype(np.int16), strict=True)
    assert codebook.encode(rows[:0], 51) == []


def test_the_commands_make_and_read_the_same(command, walk, tmp_path):
    text = "".join(f"{value}\n" for value in walk[:, 0]).encode()
    file = command("train --text --type i16", text)
    assert hufflet.train(walk[:, 0]) == file
    (tmp_path / "codebook").write_bytes(file)
    option = f"--codebook {tmp_path / 'codebook'}"
    lines = [packet.hex() + "\n" for packet in hufflet.Codebook(file).encode(walk[:, 0], 20)]
    assert command(f"pack {option} --packet-size 20", text) == "".join(lines).encode()
    assert command(f"unpack {option}", "".join(lines).encode()) == text


def test_what_does_not_suit_the_codebook_is_refused(walk):
    codebook = hufflet.Codebook(hufflet.train(walk))
    packet = codebook.encode(walk, 51)[0]
    for call, cause in [
        (lambda: codebook.encode(walk[:, :2], 51), "has 3 channels, and the array 2"),
        (lambda: codebook.encode([[0, 0, 32768]], 51), "do not fit int16"),
        (lambda: codebook.encode(walk, 8), "at least 9 bytes"),
        (lambda: codebook.decode(packet[:30]), "cut short"),
        (lambda: hufflet.Codebook(hufflet.train(walk[:99])).decode(packet), "another codebook"),
        (lambda: hufflet.Codebook(bytes(codebook)[:-1]), "cut short"),
        (lambda: hufflet.train(walk, max_codebook=9), "smallest codebook"),
    ]:
        with pytest.raises(hufflet.Error, match=cause):
            call()
    with pytest.raises(TypeError, match="float64"):
        codebook.encode(walk / 1, 51)
