import json
import math
from pathlib import Path

import numpy as np
import pytest

import hufflet

GOLDEN = Path(__file__).parents[3] / "tests/golden/parcels-v1/random-kinds.hex"
ROWS = [(n, None if n % 7 == 3 else n * n, ["idle", "busy"][n // 5 % 2]) for n in range(200)]
TABLE = "at,level,state\n" + "".join(f"{a},{'' if b is None else b},{c}\n" for a, b, c in ROWS)


def sent(command):
    lines = command("journal --parcel-size 24", TABLE.encode()).split()
    parcels = [bytes.fromhex(line.decode()) for line in lines]
    return [p for p in parcels if p[0] == 0xBF], [p for p in parcels if p[0] != 0xBF]


def test_parcels_come_in_any_order_and_what_is_missing_is_known(command):
    schema, parcels = sent(command)
    receiver, late = hufflet.Receiver(schema), parcels.pop(2)
    records = [record for parcel in parcels[::-1] + parcels for record in receiver.take(parcel)]
    missing = receiver.missing()
    filled = receiver.take(late)
    assert missing == [range(filled[0].number, filled[-1].number + 1)]
    assert receiver.missing() == receiver.lost() == []
    records = sorted(records + filled, key=lambda record: record.number)
    assert [tuple(record.fields.values()) for record in records] == ROWS


def test_a_parcel_waits_for_its_schema_which_a_dump_has_too(command):
    schema, parcels = sent(command)
    receiver = hufflet.Receiver()
    with pytest.raises(hufflet.Error, match="schema is not known"):
        receiver.take(parcels[0])
    records = [record for part in schema for record in receiver.take(part)]
    assert records[0] == hufflet.Record(0, "row", {"at": 0, "level": 0, "state": "idle"})
    for schemas in receiver.schemas, command("journal", TABLE.encode()):
        assert hufflet.Receiver(schemas).take(parcels[0]) == records
    with pytest.raises(hufflet.Error, match="damaged"):
        receiver.take(parcels[1][:-1])


def test_a_journal_s_arrays_have_names_and_gaps(command):
    rows = hufflet.read_journal(command("journal", TABLE.encode()))["row"]
    assert rows["state"].tolist() == [state for *_, state in ROWS]
    np.testing.assert_array_equal(rows["level"], np.array([level for _, level, _ in ROWS], float))


def agree(ours, printed):
    if isinstance(ours, list):
        return all(agree(*pair) for pair in zip(ours, printed, strict=True))
    if isinstance(ours, np.datetime64):
        return ours == np.datetime64(printed.removesuffix("Z"))
    if isinstance(ours, float):
        theirs = float(printed)
        with np.errstate(over="ignore"):
            is_that_f32 = ours == float(np.float32(theirs))
        both_nan = math.isnan(ours) and math.isnan(theirs)
        return both_nan or is_that_f32 or math.isclose(ours, theirs, rel_tol=1e-15)
    return ours == printed


@pytest.mark.parametrize("lines", GOLDEN.read_text().split("\n\n"), ids=lambda lines: lines[2:10])
def test_it_agrees_with_the_command_on_random_kinds(command, lines):
    receiver = hufflet.Receiver()
    records = [record for line in lines.split() for record in receiver.take(bytes.fromhex(line))]
    printed = map(json.loads, command("unpack --json", lines.encode()).splitlines())
    for record, line in zip(records, printed, strict=True):
        assert record.number == line["number"]
        if record.kind == "events":
            said = line["text"] if "text" in line else bytes.fromhex(line["bytes"])
            assert record.fields["event"] == said
            assert (record.fields["time"] is None) == ("time" not in line)
        else:
            assert (record.kind, list(record.fields)) == (line["kind"], list(line["fields"]))
            assert agree(list(record.fields.values()), list(line["fields"].values())), record
