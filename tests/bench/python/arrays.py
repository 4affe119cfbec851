"""The CPU time of `compress` and `decompress` on arrays, beside that of `pcodec`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pcodec import ChunkConfig, standalone
from racing import cpu_timed, race

import hufflet

ROUNDS = 15
VALUES = 400_000


def measure(name: str, array: NDArray[Any]) -> None:
    ours, theirs = hufflet.compress(array), standalone.simple_compress(array, ChunkConfig())
    assert hufflet.decompress(ours) == array.tobytes()
    calls = [
        cpu_timed(lambda: hufflet.compress(array)),
        cpu_timed(lambda: standalone.simple_compress(array, ChunkConfig())),
        cpu_timed(lambda: hufflet.decompress(ours)),
        cpu_timed(lambda: standalone.simple_decompress(theirs)),
    ]
    cells = [f"{len(ours) / len(theirs):.2f}"]
    for own, peer in (race(calls[:2], ROUNDS), race(calls[2:], ROUNDS)):
        cells += [f"{1e3 * own:.1f}", f"{own / peer:.2f}"]
    print(f"| {name}, `{array.dtype}` | {' | '.join(cells)} |")


def main() -> None:
    random = np.random.default_rng(1)
    wave = 900 * np.sin(np.arange(VALUES) / 50) + random.normal(0, 4, VALUES)
    print(
        "| Array | Size / `pcodec` | `compress`, ms | / `pcodec` | `decompress`, ms | / `pcodec` |"
        "\n| --- |" + " ---: |" * 5
    )
    measure("a random walk", random.integers(-300, 301, VALUES).cumsum().astype(np.int32))
    measure("a noisy wave", wave.astype(np.int32))
    for dtype in (np.float32, np.float64):
        measure("that wave in full", wave.astype(dtype))
        measure("to two places", wave.round(2).astype(dtype))
        measure("as counts times a gain", (wave.round() * 0.000488).astype(dtype))


if __name__ == "__main__":
    main()
