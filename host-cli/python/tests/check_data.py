"""Real tables beside pandas' reading. `make check-data DATA=folder` runs this."""

import io
import os
import warnings
from pathlib import Path

import pandas as pd
import pytest

import hufflet

DATA = Path(os.environ["HUFFLET_DATA"])
NO_HEADER = {"header": None}
# What pandas has to be told of each file.
TABLES = {
    "logs/actigraph-counts.csv": {"skiprows": 10, "parse_dates": [0]},
    "logs/arduino-rocket-imu.txt": {},
    "logs/biosppy-ecg.txt": {"comment": "#", **NO_HEADER},
    "logs/heartpy-ppg.csv": {"parse_dates": [0], "date_format": "ISO8601"},
    "logs/hobo-canopy.csv": {"parse_dates": [1]},
    "logs/homewizard-meter.csv": {"parse_dates": [0]},
    "logs/openbci-eeg.txt": {"skiprows": 1, "nrows": 3471, **NO_HEADER},
    "logs/phyphox-gyro.csv": {},
    "logs/rigol-ds1054z.csv": {"skiprows": [1], "usecols": [0, 1, 2]},
    "logs/toon-gas-meter.csv": NO_HEADER,
    "logs/xio-imu.csv": {},
    "devices/can-candump.log": {"sep": " ", **NO_HEADER},
    "devices/can-savvycan.csv": {"index_col": False},
    "devices/hex-console.log": {"sep": " ", **NO_HEADER},
    "devices/keysight.csv": {"skiprows": [1]},
    "devices/labview.lvm": {"sep": "\t", "skiprows": 21, "usecols": [1, 2, 3]},
    "devices/resaved-floats.csv": {},
    **{f"series/{path.name}": NO_HEADER for path in DATA.glob("series/*.txt")},
}


@pytest.mark.parametrize(("name", "options"), TABLES.items())
def test_a_real_table_reads_as_in_pandas(name, options):
    text = (DATA / name).read_bytes()
    expected = pd.read_csv(io.BytesIO(text), low_memory=False, **options)
    # The Arduino's file repeats its header, which makes all text of it for pandas.
    is_header = (expected.astype(str) == list(map(str, expected))).all(axis=1)
    if "header" not in options and is_header.any():
        expected = expected[~is_header].map(float).reset_index(drop=True)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ours = hufflet.read_table(hufflet.compress(text, level=4)).to_pandas()
    # One file ends in a torn row.
    assert len(caught) == ("nrows" in options)
    if "header" in options:
        expected.columns = ours.columns
    pd.testing.assert_frame_equal(ours, expected, check_exact=True, check_dtype=not is_header.any())
