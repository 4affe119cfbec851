"""Times `read_table` beside Parquet: tables.py [LOG], with the columns `time` and `ax`."""

import datetime
import io
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
from racing import cpu_timed, race

import hufflet

ROUNDS = 11
HOUR = datetime.timedelta(hours=1)
STREAM = """
import sys, hufflet, pyarrow
rows = sum(map(len, pyarrow.RecordBatchReader.from_stream(hufflet.read_table(sys.argv[1]))))
print(rows, next(line.split()[1] for line in open("/proc/self/status") if "VmHWM" in line))
"""


class Counting(io.FileIO):
    """A file that counts the bytes that are read of it."""

    count = 0

    def read(self, size: int | None = -1) -> bytes:
        piece = super().read(size)
        self.count += len(piece)
        return piece


def generate(log: Path) -> Path:
    """Four hours of a motion sensor at 100 Hz."""
    rows, random = 1_400_000, np.random.default_rng(1)
    ticks = np.datetime64("2026-03-01", "ms") + random.choice([9, 10, 10, 10, 11], rows).cumsum()
    columns: dict[str, object] = {"time": ticks, "count": np.arange(rows)}
    for axis in ("ax", "ay", "az", "gx", "gy", "gz"):
        columns[axis] = np.convolve(random.normal(0, 0.3, rows), 0.95 ** np.arange(99), "same")
    columns["pressure"] = (101_300 + random.normal(0, 0.5, rows).cumsum()).astype(int)
    columns["state"] = np.repeat(random.choice(["IDLE", "WALK", "RUN"], rows // 5000), 5000)
    pl.DataFrame(columns).write_csv(log, float_precision=3)
    return log


def compress(log: Path, archive: Path, times: int) -> Path:
    with hufflet.open(archive, "wb") as output:
        for _ in range(times):
            with log.open("rb") as text:
                shutil.copyfileobj(text, output)
    return archive


def peak_memory(archive: Path) -> tuple[int, float]:
    """The rows that a process of its own streams, and the most MiB that it holds."""
    words = subprocess.check_output([sys.executable, "-c", STREAM, archive]).split()
    return int(words[0]), int(words[1]) / 1024


def compare(name: str, ours: Callable[[], object], theirs: Callable[[], object]) -> None:
    own, peer = race([cpu_timed(ours), cpu_timed(theirs)], ROUNDS)
    print(f"| {name} | {1e3 * own:.0f} | {1e3 * peer:.0f} | {own / peer:.2f} |")


def main(log: Path, folder: Path) -> None:
    archive, parquet = compress(log, folder / "log.csv.hfz", 1), folder / "log.parquet"
    pq.write_table(pa.table(hufflet.read_table(archive)), parquet, compression="zstd")
    whole = pl.read_parquet(parquet)
    first, last = whole["time"][0], whole["time"][-1]
    hours = [first + at * HOUR / 4 for at in range(int((last - first - HOUR) / (HOUR / 4)) + 1)]
    since, two = hours[len(hours) * 2 // 3], ["time", "ax"]
    is_in_hour = pl.col("time").is_between(since, since + HOUR, closed="left")
    jobs: dict[str, tuple[Callable[[], pl.DataFrame], Callable[[], pl.DataFrame]]] = {
        "All of it, into polars": (
            lambda: pl.DataFrame(hufflet.read_table(archive)),
            lambda: pl.read_parquet(parquet),
        ),
        "Two columns": (
            lambda: pl.DataFrame(hufflet.read_table(archive, two)),
            lambda: pl.read_parquet(parquet, columns=two),
        ),
        "One hour": (
            lambda: pl.DataFrame(hufflet.read_table(archive, since=since, until=since + HOUR)),
            lambda: pl.scan_parquet(parquet).filter(is_in_hour).collect(),
        ),
    }
    print(
        f"The archive has {archive.stat().st_size:,} bytes, and Parquet {parquet.stat().st_size:,}.\n"
    )
    print("| Reading | CPU, ms | Parquet's | Ratio |\n| --- | ---: | ---: | ---: |")
    for name, (ours, theirs) in jobs.items():
        assert ours().equals(theirs()), name
        compare(name, ours, theirs)
    compare(
        "All of it, into pandas",
        lambda: hufflet.read_table(archive).to_pandas(),
        lambda: pd.read_parquet(parquet),
    )

    shares = []
    for start in hours:
        with Counting(archive) as file:
            pl.DataFrame(hufflet.read_table(file, since=start, until=start + HOUR))
            shares.append(file.count / archive.stat().st_size)
    print(f"\nOne hour reads {min(shares):.3f} to {max(shares):.3f} of the archive.")
    (rows, once), (more, tenfold) = map(
        peak_memory, [archive, compress(log, folder / "ten.hfz", 10)]
    )
    print(f"Streaming {rows:,} rows takes {once:.0f} MiB, and {more:,} rows {tenfold:.0f} MiB.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]) if sys.argv[1:] else generate(Path(scratch, "log")), Path(scratch))
