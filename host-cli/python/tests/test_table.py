import datetime as dt
import io
import math
import random
import subprocess
import sys
from decimal import Decimal
from importlib.metadata import version
from pathlib import Path

import duckdb
import fsspec
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import hufflet

GOLDEN = Path(__file__).parents[3] / "tests/golden"
START = dt.datetime(2026, 3, 1)

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def read(text, *columns, **options):
    data = hufflet.compress(text if isinstance(text, bytes) else text.encode())
    return pa.table(hufflet.read_table(data, *columns, **options)).to_pydict()


def in_chunks(pieces, finish=True):
    file = io.BytesIO()
    with hufflet.open(file, "wb", level=4) as archive:
        for piece in pieces:
            archive.write(piece.encode())
            archive.flush()
        unfinished = file.getvalue()
    return file.getvalue() if finish else unfinished


@pytest.fixture(scope="module")
def hours():
    """A header, and ten pieces of an hour each."""
    chance = random.Random(1)
    rows = [
        f"{START + dt.timedelta(seconds=at)},{at},{chance.gauss(0, 3):.3f},{at % 5 == 0},s{at // 999}\n"
        for at in range(36_000)
    ]
    pieces = ["".join(rows[at : at + 3600]) for at in range(0, len(rows), 3600)]
    return ["time,count,ax (g),open,state\n" + pieces[0], *pieces[1:]]


def test_each_library_takes_the_same_table(hours):
    log = hufflet.read_table(in_chunks(hours))
    expected = pd.read_csv(io.StringIO("".join(hours)), parse_dates=["time"])
    pd.testing.assert_frame_equal(log.to_pandas(), expected)
    pd.testing.assert_frame_equal(pa.table(log).to_pandas(), expected)
    assert pl.DataFrame(log).equals(pl.from_pandas(expected))
    assert duckdb.sql("select sum(count) from log where open").fetchall() == [(129_582_000,)]
    assert (log.names, log.units) == (list(expected), {"ax (g)": "g"})
    assert pa.schema(log).field("ax (g)").metadata == {b"unit": b"g"}


def test_a_range_reads_little_of_a_file_and_any_kind_of_bound_will_do(hours):
    class Counting(io.BytesIO):
        count = 0

        def read(self, size):
            self.count += size
            return super().read(size)

    archive = in_chunks(hours * 3)
    file = Counting(archive)
    table = hufflet.read_table(
        file, ["count", "ax"], since="2026-03-01 08:00", until="2026-03-01 09:00"
    )
    # The clock goes back twice.
    assert table.to_pandas()["count"].tolist() == list(range(28_800, 32_400)) * 3
    assert file.count < 0.25 * len(archive)
    since = START + dt.timedelta(hours=9, minutes=59, seconds=58)
    for bound in (since, pd.Timestamp(since), np.datetime64(since), since.isoformat()):
        assert hufflet.read_table(archive, "count", since=bound).to_pandas().shape == (6, 1)
    assert pa.table(hufflet.read_table(archive, time="count", until=2.5)).num_rows == 9
    assert hufflet.read_table(archive, since=dt.date(2027, 1, 1)).to_pandas().shape == (0, 5)
    with pytest.raises(hufflet.Error, match="times with no zone"):
        hufflet.read_table(archive, since="2026-03-01 02:00Z")


def test_paths_bytes_files_and_pipes_make_one_table(tmp_path):
    (tmp_path / "a.hfz").write_bytes(hufflet.compress(b"t,x\n1,1\n"))
    with fsspec.open("memory://b.hfz", "wb") as file:
        file.write(hufflet.compress(b"2,2.5\n"))
    (tmp_path / "c.hfz").write_bytes(hufflet.compress(b"y;t\nup;3\n"))
    with (
        fsspec.open("memory://b.hfz") as remote,
        subprocess.Popen(["cat", tmp_path / "c.hfz"], stdout=subprocess.PIPE) as cat,
    ):
        packed = hufflet.pack(np.array([[4, 7]], np.int16), names=["t", "x"])
        table = hufflet.read_table(
            [tmp_path / "a.hfz", remote, hufflet.compress(b""), cat.stdout, packed]
        )
        assert pa.table(table).to_pydict() == {
            "t": [1, 2, 3, 4],
            "x": [1, 2.5, None, 7],
            "y": [None, None, "up", None],
        }
    with pytest.raises(FileNotFoundError, match="gone.hfz"):
        hufflet.read_table(tmp_path / "gone.hfz")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('a,b\n"1","x ""y"", z"\n2,"two\nlines"\n3,5" pipe\n', {"a": [1, 2, 3], "b": ['x "y", z', "two\nlines", '5" pipe']}),
        ("Title\n\na;b\ns;V\n1,5;\n# note\na;b\n-2;NaN", {"a": [1.5, -2], "b": [None, None]}),
        ("1 2\r3\t4\r", {"column_1": [1, 3], "column_2": [2, 4]}),
        ("a,a,\n1,99999999999999999999,x\n", {"a": [1], "a (2)": [Decimal(10**20 - 1)], "column_3": ["x"]}),
        ("name,city\nAda,Köln\n".encode("cp1252"), {"name": ["Ada"], "city": ["Köln"]}),
        ("°C,b\n1,😀\n".encode("utf-16"), {"°C": [1], "b": ["😀"]}),
        ("a,b\n", {"a": [], "b": []}),
        ("time,Ch: 1\n", {"time": [], "Ch: 1": []}),
        ("name,city,\nA;B,Rome,\nC,Oslo,\nD,Bern,\n", {"name": ["A;B", "C", "D"], "city": ["Rome", "Oslo", "Bern"]}),
        ("a\0,b\nup\0\0\0,1\0\n", {"a": ["up"], "b": [1]}),
        ("n;x\n1.234.567;1\n", {"n": ["1.234.567"], "x": [1]}),
        ("t,x\n2026-03-01,1\n2026-03-02,2\n46084.5,3\n", {"t": ["2026-03-01", "2026-03-02", "46084.5"], "x": [1, 2, 3]}),
        ("t\n2026-03-01 00:00\n2026-03-01 00:30\n", {"t": [START, START.replace(minute=30)]}),
        ("day at\n2026-03-01 00:30\n", {"day": [START], "at": [dt.time(0, 30)]}),
        ("Logger 7\nStart: noon,,\nt,x,y\n", {"t": [], "x": [], "y": []}),
        ("People\nname,city\nAda,Rome\n", {"name": ["Ada"], "city": ["Rome"]}),
        ("a,b\n1,ovf\n2,3\n", {"a": [1, 2], "b": ["ovf", "3"]}),
        ("t,x\n2026-03-01,1\n2026-03-01 00:30,2\n", {"t": [START, START.replace(minute=30)], "x": [1, 2]}),
        ("t\n2026-03-01T01:00:00+01:00\n2026-03-01T00:00:00Z\n", {"t": [START.replace(tzinfo=dt.timezone.utc)] * 2}),
        ("t\n01/03/2026\n13/03/2026\n", {"t": [START, START.replace(day=13)]}),
    ],
)  # fmt: skip
def test_the_values_are_those_of_the_text(text, expected):
    assert read(text) == expected


ROWS = "".join(f"{at},{at % 3 * 85:02X},false,{at},\n" for at in range(1, 30))


@pytest.mark.parametrize("header", ["t,id,ok,n\n", ""])
@pytest.mark.parametrize(
    ("row", "expected"),
    [
        (",AA,false,0,", [None, "AA", False, 0]),
        ("about 5,AA,false,0,", ["about 5", "AA", False, 0]),
        ("0,A\tB,false,0,", [0, "A\tB", False, 0]),
        ("0,A;B,false,&nbsp;,", [0, "A;B", False, "&nbsp;"]),
        ("0,2026-03-01,false,0,", [0, "2026-03-01", False, 0]),
    ],
)
def test_an_odd_first_row_is_a_row(header, row, expected):
    table = read(f"{header}{row}\n{ROWS}")
    names = ["t", "id", "ok", "n"] if header else [f"column_{at}" for at in "1234"]
    assert list(table) == names
    assert [(len(column), column[0]) for column in table.values()] == [(30, it) for it in expected]


@pytest.mark.parametrize(
    ("text", "expected", "units"),
    [
        ("b,t\nAD,0\n00,1\nFE,2\n07,3\n", {"b": ["AD", "00", "FE", "07"], "t": [0, 1, 2, 3]}, {}),
        ("name,x,note\nup,,new\ndown,1,old\n", {"name": ["up", "down"], "x": [None, 1], "note": ["new", "old"]}, {}),
        ("on\noff\non\non\n", {"column_1": ["on", "off", "on", "on"]}, {}),
        ("Run,Bench\n\na,b\n1,2\n", {"a": [1], "b": [2]}, {}),
        ("Sensor log\nlevel\n1\n", {"level": [1]}, {}),
        ("Sensor log\na b\n1 2\n", {"a": [1], "b": [2]}, {}),
        ("Model,Scope\nMode,Peak\na,b\n1,2\n", {"a": [1], "b": [2]}, {}),
        ("left,left,right\nx,y,x\n1,2,3\n", {"x": [1], "y": [2], "x (2)": [3]}, {}),
        ("Run,Bench,Room\n\ntime,1,2\n7,8,9\n", {"time": [7], "1": [8], "2": [9]}, {}),
        ("day,at,42,17\n1,2,3,4\n", {"day": [1], "at": [2], "42": [3], "17": [4]}, {}),
        ('"t","x"\n"1","2",""\n', {"t": [1], "x": [2]}, {}),
        ("t,x,note\ns,V,\n1,2,\n3,4,up\n5,6,\n", {"t": [1, 3, 5], "x": [2, 4, 6], "note": [None, "up", None]}, {"t": "s", "x": "V"}),
        ("n,x,y\n-,V,V\n,Avg,Smp\n1,2,3\n", {"n": [1], "x": [2], "y": [3]}, {"n": "-", "x": "V", "y": "V"}),
        ('"TOA5","mast"\n"t","n","x","y","z"\n"TS","RN","Volts","NTU","Deg C"\n"","","Min","Max","Tot"\n1,2,3,4,5\n', {"t": [1], "n": [2], "x": [3], "y": [4], "z": [5]}, {"t": "TS", "n": "RN", "x": "Volts", "y": "NTU", "z": "Deg C"}),
        ("#\tx\tnote\n1\t2\t\n2\t3\tup\n", {"#": [1, 2], "x": [2, 3], "note": [None, "up"]}, {}),
        ("# ,x ,note \n1,2,\n2,3,up\n", {"#": [1, 2], "x": [2, 3], "note": [None, "up"]}, {}),
        ("#\tt\tx\n1\t2\n", {"t": [1], "x": [2]}, {}),
        ("t\tx\n#\tstarted\n1\t2\n", {"t": [1], "x": [2]}, {}),
        ("1,2\nmV,mV\n5,6\n7,8\n", {"1": [5, 7], "2": [6, 8]}, {"1": "mV", "2": "mV"}),
        ('"air\nflow",x\n1,2\n', {"air\nflow": [1], "x": [2]}, {}),
        ("\tname\tx\n0\tup\t5\n", {"column_1": [0], "name": ["up"], "x": [5]}, {}),
        ("X\tF\tm\tNote\n\tN\tkg\n\t3\t4\n", {"F": [3], "m": [4]}, {"F": "N", "m": "kg"}),
        ("# \tx\t\n1\t2\t\n", {"#": [1], "x": [2]}, {}),
        ("n,note\n#DIV/0!,a; b\n2,c\n3,d\n", {"n": [None, 2, 3], "note": ["a; b", "c", "d"]}, {}),
        ("t,x,y\n(s),m/(s^2),[g]\n1,2,3\n", {"t": [1], "x": [2], "y": [3]}, {"t": "s", "x": "m/(s^2)", "y": "g"}),
        ("t,x,,\n1,2,3,\n", {"t": [1], "x": [2], "column_3": [3]}, {}),
        ("V,name,\n5,up,0\n", {"V": [5], "name": ["up"], "column_3": [0]}, {}),
        ("flow,name,\nm,,s\n5,up,0\n", {"flow": [5], "name": ["up"], "column_3": [0]}, {"flow": "m", "column_3": "s"}),
        ("x,name,\novf,up,0\n5,on,1\n", {"x": ["ovf", "5"], "name": ["up", "on"], "column_3": [0, 1]}, {}),
        ("\t0\t1\n0\t5\t6\n1\t7\t8\n", {"column_1": [0, 1], "0": [5, 7], "1": [6, 8]}, {}),
        ("X,CH,Step\nIndex,Volt,1e-3\n0,2,\n", {"X": [0], "CH": [2], "Step": [None]}, {"X": "Index", "CH": "Volt"}),
        ("X\tF\tm\tNote\n\t\t2\n\t3\t4\n\t5\t6\n", {"F": [None, 3, 5], "m": [2, 4, 6]}, {}),
    ],
)  # fmt: skip
def test_the_header_is_told_from_titles_units_and_rows(text, expected, units):
    assert read(text) == expected
    assert hufflet.read_table(hufflet.compress(text.encode())).units == units


def test_a_message_below_the_header_is_counted():
    with pytest.warns(UserWarning, match="left out 1 row .* line 2: `Sensor ready`"):
        assert read("t,x\nSensor ready\n1,2\n") == {"t": [1], "x": [2]}


@pytest.mark.parametrize("line", ["int,float,float", "---,---,---", "seconds,volts,volts"])
def test_a_line_that_repeats_itself_does_not_displace_the_header(line):
    with pytest.warns(UserWarning, match=f"left out 1 row .* line 2: `{line}`"):
        assert read(f"t,x,y\n{line}\n1,2,3\n") == {"t": [1], "x": [2], "y": [3]}


@pytest.mark.parametrize(
    ("above", "rest", "expected"),
    [
        ("t,x", "1,2,3\n", {"column_1": [1], "column_2": [2], "column_3": [3]}),
        ("Run,Bench", "a,b\n1,2\n", {"a": [1], "b": [2]}),
        ("Run,Bench,Room", "time,1,2\n7,8,9\n", {"time": [7], "1": [8], "2": [9]}),
    ],
)
def test_a_title_that_may_be_the_header_is_named(above, rest, expected):
    with pytest.warns(UserWarning, match=f"took line 1 for a title, .* header: `{above}`"):
        assert read(f"{above}\n{rest}") == expected


def test_a_lone_column_keeps_its_name_above_an_odd_first_value():
    with pytest.warns(UserWarning, match="left out 1 row .* line 2: `about 36`"):
        assert read("level\nabout 36\n1\n") == {"level": [1]}
    assert read("level\n\uff0d\uff13\n1\n") == {"level": ["\uff0d\uff13", "1"]}
    assert read("Report\n\nChannel 1\n1\n") == {"Channel 1": [1]}


def test_a_comma_below_a_lone_name_may_be_decimal():
    text = "level\n12,5\n13,5\n"
    with pytest.warns(UserWarning, match="`12,5` as two columns; decimal_comma"):
        assert read(text) == {"column_1": [12, 13], "column_2": [5, 5]}
    assert read(text, decimal_comma=True) == {"level": [12.5, 13.5]}
    assert read("Report\n1.5,up\n") == {"column_1": [1.5], "column_2": ["up"]}


def test_a_header_that_comes_again_in_another_spelling_is_counted():
    with pytest.warns(UserWarning, match="left out 1 row .* line 3: `F, AX`"):
        assert read("f,ax\n1,2\nF, AX\n3,4\n") == {"f": [1, 3], "ax": [2, 4]}


def test_a_line_of_words_and_gaps_turns_no_column_into_text():
    rows = "t,x,y\n1,2,3\n4,5,6\n7,8,9\n"
    with pytest.warns(UserWarning, match="left out 1 row .* line 5: `,CPU,GPU`"):
        assert read(rows + ",CPU,GPU\n") == {"t": [1, 4, 7], "x": [2, 5, 8], "y": [3, 6, 9]}
    # Where each gap and word comes often by itself, such lines lie in the archive's columns.
    often = "t,x,y,note\n" + "".join(
        f"{at if at % 5 else ''},{at % 9 if at % 3 else 'low'},{at % 11 if at % 7 else 'high'},"
        f"{'' if at % 3 else at}\n"
        for at in range(1, 5000)
    )
    with pytest.warns(UserWarning, match="left out 47 rows .* `,low,high,105`"):
        assert len(read(often)["t"]) == 4999 - 47
    assert read(rows + ",ovf,\n")["x"] == ["2", "5", "8", "ovf"]


def test_doubles_are_rounded_correctly():
    chance = random.Random(2)
    spellings = [
        lambda: f"{chance.uniform(-9, 9):.3f}",
        lambda: f"{chance.uniform(-1e-3, 1e-3):.3f}",
        lambda: f"{9007199254 + chance.random():.7f}",
        lambda: f"{chance.random() * 1e-30:.9e}",
        lambda: repr(chance.random()),
    ]
    rows = [[spell() for spell in spellings] for _ in range(3000)]
    columns = read("".join(",".join(row) + "\n" for row in rows)).values()
    assert [list(map(float.hex, row)) for row in zip(*columns, strict=True)] == [
        [float(cell).hex() for cell in row] for row in rows
    ]


def test_a_type_may_change_late_and_a_row_may_straddle_chunks():
    rows = "".join(f"{at},{at % 9},{at % 7}\n" for at in range(9000))
    archive = in_chunks(["t,x,y\n" + rows, rows + "1,2", ".5,3\n", rows, '2,3,"a\n', 'b"\n'])
    frame = hufflet.read_table(archive).to_pandas()
    assert (len(frame), frame["x"].dtype, frame["x"][18_000]) == (27_002, "float64", 2.5)
    assert frame["y"].tolist()[-2:] == ["4", "a\nb"]


def test_rows_that_do_not_fit_are_counted():
    with pytest.warns(UserWarning, match=r"left out 3 rows .* first at line 3: `3`"):
        assert read("a,b\n1,2\n3\n4,5\n6,7\0\0\0\0a,b\n8,9\n10,-") == {
            "a": [1, 4, 8],
            "b": [2, 5, 9],
        }


def test_dates_stay_text_until_their_order_is_settled():
    text = "date,time,x\n01/03/2026,23:00:00,1\n02/03/2026,01:00:00,2\n02/03/2026,03:00:00,3\n"
    with pytest.warns(UserWarning, match='ambiguous in `date`.*date_order="dmy"'):
        assert read(text)["date"][0] == "01/03/2026"
    with pytest.raises(hufflet.Error, match="date_order"):
        read(text, since="2026-03-02")
    assert read(text, date_order="mdy")["date"][0] == dt.datetime(2026, 1, 3)
    assert read(text, "x", date_order="dmy", since="2026-03-02 02:00") == {"x": [3]}


def test_a_live_archive_gives_what_it_has_and_damage_is_named(hours):
    live = in_chunks([*hours[:2], "2026-03-01 02:00:00,7200,1.0,True,s"], finish=False)
    for cut in (live, live[:-5]):
        with pytest.warns(UserWarning, match="being written|left out 1 row"):
            assert pa.table(hufflet.read_table(cut)).num_rows == 7200

    damaged = bytearray(in_chunks(hours))
    damaged[damaged.index(b"\x89HFZ\x03\x05") + 2000] ^= 1
    with pytest.raises(hufflet.Error, match=r"chunk 5, at byte \d+, is damaged; salvage=True"):
        hufflet.read_table(damaged)
    far = hufflet.read_table(io.BytesIO(damaged))
    with pytest.raises(hufflet.Error, match="chunk 5"):
        far.to_pandas()
    with pytest.raises(pl.exceptions.PolarsError, match="chunk 5"):
        pl.DataFrame(far)
    with pytest.warns(UserWarning, match="chunk 5"):
        counts = hufflet.read_table(damaged, salvage=True).to_pandas()["count"]
    assert counts.tolist() == [*range(18_000), *range(21_600, 36_000)]


@pytest.mark.parametrize(
    ("data", "what"),
    [
        (b"a,b\n1,2\n", "plain text"),
        (b"\x1f\x8b\x08", "gzip data"),
        (hufflet.compress(bytes(range(256))), "an archive of binary data"),
        (hufflet.compress(b'{"a": 1, "b": 2}\n' * 9), "text that is no table"),
        (hufflet.compress(b"Some prose, and\nmore of it.\n"), "text that is no table"),
    ],
)
def test_anything_else_is_named(data, what):
    with pytest.raises(hufflet.Error, match=f"{what}.*hufflet.open"):
        hufflet.read_table(data)


def test_a_journal_has_a_column_for_each_item_of_an_array():
    path = GOLDEN / "journal-v1/flash.bin"
    with pytest.raises(hufflet.Error, match=r"`Reading`, `Everything`.*record="):
        hufflet.read_table(path)
    kinds = hufflet.read_journal(path, flat=True)
    table = hufflet.read_table(path, record="Reading")
    pd.testing.assert_frame_equal(
        table.to_pandas(), pd.DataFrame(kinds["Reading"]), check_dtype=False
    )
    assert table.units == kinds["Reading"].dtype.metadata["units"]
    since = int(kinds["Reading"]["uptime"][-2])
    assert hufflet.read_table(
        path, "acceleration", record="Reading", since=since
    ).to_pandas().shape == (2, 3)
    first = pa.table(hufflet.read_table(path, record="Everything")).to_pylist()[0]
    assert (first["at"], first["volts"], first["signed"]) == (
        START.replace(hour=10, tzinfo=dt.timezone.utc),
        21.49,
        -(2**63),
    )
    events = hufflet.read_table(path, record="events").to_pandas()
    assert (events["text"][0], events["bytes"][1]) == ("boot", "0x00ff")


def test_parcels_come_as_lines_or_as_a_list(command):
    text = "ms,level\n" + "".join(f"{at},{at % 9}.5\n" for at in range(300))
    expected = read(text)
    lines = command("journal --parcel-size 51", text.encode())
    schema, *parcels = map(bytes.fromhex, lines.decode().split())
    for source in (lines, [*reversed(parcels), schema]):
        assert pa.table(hufflet.read_table(source)).to_pydict() == expected
    journal = command("journal", text.encode())
    assert pa.table(hufflet.read_table(parcels, schema=journal)).to_pydict() == expected
    with pytest.raises(hufflet.Error, match=r"records \d+\.\.\d+ are missing"):
        hufflet.read_table([schema, parcels[0], parcels[2]])


def test_a_packed_file_keeps_its_times_and_decimals(command):
    text = "t,x\n" + "".join(
        f"2026-03-01 00:{at:02}:00+01:00,{math.sin(at):.4f}\n" for at in range(60)
    )
    packed = command("pack", text.encode())
    assert pa.table(hufflet.read_table(packed)).to_pydict() == read(text)
    assert pa.table(hufflet.read_table(packed * 2, since="2026-02-28 23:58")).num_rows == 4
    with pytest.raises(hufflet.Error, match=r"block 0 .* rows 0\.\.60"):
        hufflet.read_table(packed[:-9])


def test_the_wheel_brings_the_command_and_its_version():
    program = Path(sys.executable).with_name("hufflet")
    archive = subprocess.run([program], input=b"1\n2\n", capture_output=True, check=True).stdout
    assert hufflet.decompress(archive) == b"1\n2\n"
    refused = subprocess.run([program, "unpack", "gone"], check=False, capture_output=True)
    assert refused.returncode == 1
    assert hufflet.__version__ == version("hufflet")
