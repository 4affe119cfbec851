"""Times `pack` and `unpack` on a million values, beside the Rust calls and `pcodec`."""

import os
import subprocess
import sys
import tempfile
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pcodec import ChunkConfig, standalone
from racing import race, timed

import hufflet

ROUNDS = 41
VALUES = 1_000_000
CAN_PIN = hasattr(os, "sched_setaffinity")
CORES = os.sched_getaffinity(0) if CAN_PIN else set()


def use_cores(*, all_of_them: bool) -> None:
    """The cores of a shared machine differ from moment to moment, so most races are on one."""
    if CAN_PIN:
        os.sched_setaffinity(0, CORES if all_of_them else {min(CORES)})


def measure(name: str, array: NDArray[np.integer[Any]], program: str) -> None:
    columns = [np.ascontiguousarray(column) for column in array.reshape(len(array), -1).T]

    def pcodec_pack() -> list[bytes]:
        return [standalone.simple_compress(column, ChunkConfig()) for column in columns]

    ours, theirs = hufflet.pack(array), pcodec_pack()
    np.testing.assert_array_equal(hufflet.unpack(ours), array)
    unpack = timed(lambda: hufflet.unpack(ours))
    pcodec_unpack = timed(lambda: [standalone.simple_decompress(column) for column in theirs])
    use_cores(all_of_them=False)
    with tempfile.NamedTemporaryFile() as file:
        file.write(ours)
        file.flush()
        pipe = subprocess.PIPE
        with subprocess.Popen([program, file.name], stdin=pipe, stdout=pipe, text=True) as rust:

            def in_rust(call: str) -> float:
                assert rust.stdin
                assert rust.stdout
                print(call, file=rust.stdin, flush=True)
                return float(rust.stdout.readline())

            packs = [
                timed(lambda: hufflet.pack(array)),
                lambda: in_rust("pack"),
                timed(pcodec_pack),
            ]
            times = race([*packs, unpack, lambda: in_rust("unpack"), pcodec_unpack], ROUNDS)
    cells = [f"{len(ours) / sum(map(len, theirs)):.2f}"]
    for own, in_rust_, peer in (times[:3], times[3:]):
        cells += [f"{1e3 * own:.1f}", f"{own / in_rust_:.2f}", f"{own / peer:.2f}"]
    use_cores(all_of_them=True)
    own, peer = race([unpack, pcodec_unpack], ROUNDS)
    print(f"| {name} | {' | '.join(cells)} | {own / peer:.2f} |")


def main(program: str) -> None:
    random = np.random.default_rng(1)
    wave = 900 * np.sin(np.arange(VALUES) / 50) + random.normal(0, 4, VALUES)
    walks = random.integers(-300, 301, (VALUES // 4, 4)).cumsum(axis=0)
    print(
        "| Values | Size / `pcodec` | `pack`, ms | / Rust | / `pcodec` "
        "| `unpack`, ms | / Rust | / `pcodec` | The same, on all cores |\n| --- |" + " ---: |" * 8
    )
    measure("a noisy wave, `int16`", wave.astype(np.int16), program)
    measure("four random walks, `int32`", walks.astype(np.int32), program)
    measure("Zipf, `int32`", random.zipf(1.3, VALUES).clip(max=2**20).astype(np.int32), program)


if __name__ == "__main__":
    main(sys.argv[1])
