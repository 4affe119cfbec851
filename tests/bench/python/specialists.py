"""Sizes of the series beside coders for one kind of data: FLAC, JPEG-LS and libaec."""

import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import jpeg_ls
import numpy as np
from numpy.typing import NDArray

PAGE_SIZES = (256, 512, 4096)


@dataclass
class Series:
    name: str
    sample_type: str
    rows: NDArray[np.integer[Any]]

    @property
    def shape_options(self) -> str:
        return f"--raw --type {self.sample_type} --channels {self.rows.shape[1]}"


def load(folder: Path) -> list[Series]:
    """`peers.tsv` names each series and its type. `imu` has six channels."""
    all_series = []
    for line in (folder / "peers.tsv").read_text().splitlines()[1:]:
        name, sample_type = line.split("\t")[:2]
        dtype = f"<{sample_type[0]}{int(sample_type[1:]) // 8}"
        values = np.loadtxt(folder / f"{name}.txt", dtype)
        all_series.append(Series(name, sample_type, values.reshape(-1, 6 if name == "imu" else 1)))
    return all_series


def size(command: str, samples: NDArray[np.integer[Any]]) -> int:
    """Runs `command` with `IN` as a file of the samples, and returns the size of `OUT`."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "IN").write_bytes(samples.tobytes())
        for step in command.split(" && "):
            subprocess.run(step.split(), cwd=folder, check=True)
        return Path(folder, "OUT").stat().st_size


def libaec(series: Series) -> int:
    """Each channel alone, and in 16 bits if it needs no more, which libaec gains by."""
    rows = series.rows
    if rows.dtype == np.uint32 and rows.max() < 2**16:
        rows = rows.astype("<u2")
    sign = "-s" if rows.dtype.kind == "i" else ""
    command = f"aec -j 16 -r 128 -n {8 * rows.itemsize} {sign} IN OUT"
    return sum(size(command, channel) for channel in rows.T)


def flac(series: Series) -> int:
    return size(
        "flac -8 --silent --no-padding --no-seektable --force-raw-format --endian=little "
        f"--sign=signed --channels=1 --bps={series.sample_type[1:]} --sample-rate=22050 IN -o OUT",
        series.rows,
    )


def main(hufflet: str, folder: Path) -> None:
    all_series = {series.name: series for series in load(folder)}
    print("\n| Series | Peer | Its bytes | Of `pack`'s |\n| --- | --- | ---: | ---: |")
    for name, peer, theirs in [
        ("speech", "`flac -8`", flac(all_series["speech"])),
        ("seismic", "`flac -8`", flac(all_series["seismic"])),
        ("pixels", "JPEG-LS", len(jpeg_ls.encode(all_series["pixels"].rows.reshape(-1, 512)))),
        ("imu", "libaec", libaec(all_series["imu"])),
    ]:
        series = all_series[name]
        ours = size(f"{hufflet} pack -q IN {series.shape_options} -o OUT", series.rows)
        print(f"| {name} | {peer} | {theirs:,} | {theirs / ours:.2f} |")

    print("\n| Series | libaec, bytes | 256 | 512 | 4,096 | Trained, 256 | Trained, 4,096 |")
    print("| --- |" + " ---: |" * 6)
    table = []
    for series in all_series.values():
        pack = f"{hufflet} pack -q IN {series.shape_options} -o OUT --page-size"
        with tempfile.NamedTemporaryFile() as half:
            series.rows[: len(series.rows) // 2].tofile(half.name)
            train = f"{hufflet} train -q {half.name} {series.shape_options} -o CODEBOOK"
            commands = [f"{pack} {page}" for page in PAGE_SIZES]
            commands += [f"{train} && {pack} {page} --codebook CODEBOOK" for page in (256, 4096)]
            theirs = libaec(series)
            table.append([size(command, series.rows) / theirs for command in commands])
        print(f"| {series.name} | {theirs:,} | {cells(table[-1])} |")
    means = [statistics.geometric_mean(column) for column in zip(*table, strict=True)]
    print(f"| geometric mean | | {cells(means)} |")


def cells(shares: list[float]) -> str:
    return " | ".join(f"{share:.2f}" for share in shares)


if __name__ == "__main__":
    main(str(Path(sys.argv[1]).resolve()), Path(sys.argv[2], "series"))
