import csv
import io
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plugwire.automation.lane import Lane
from plugwire.automation.table import table
from plugwire.errors import PlugwireError

HEADER = "time,slot,param,value\n"
CLEAN = HEADER + "0,bühne,level,1\n2.5,bühne,level,0.4\n1,bühne,3,0.25\n"
POINTS = {("bühne", "level"): [(0, 1), (2.5, 0.4)], ("bühne", "3"): [(1, 0.25)]}
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "semicolons": EUROPEAN,
    "tabs": EUROPEAN.replace(";", "\t"),
    "declared": "sep=;\r\n" + EUROPEAN,
    "declared, unusual": "sep=:\n" + CLEAN.replace(",", ":"),
    "quoted commas": CLEAN.replace("2.5", '"2,5" '),
    "title": '[Draft] "Night, one\n,,,\n' + CLEAN,
    "cr": CLEAN.replace("\n", "\r"),
    "spaces": CLEAN.replace(",", " ,\u00a0"),
    "empty rows": CLEAN.replace("\n", "\n\n,,,\n  \n"),
    "comment": CLEAN + "# a, b, c, d, e\n",
    "joined": CLEAN.replace("1,b", "\ufeff" + HEADER + "1,b"),
    "id with decimals": CLEAN.replace(",3,", ",3.0,"),
    "percent": CLEAN.replace("0.4", "40%"),
    "rearranged": 'VALUE,Note,Param,Slot,Time (s)\n.4,"a\nb",level,bühne,2.5\n'
    ".25,,3,bühne,1,,\n1,,level,bühne,0",
    "json": json.dumps(list(csv.DictReader(io.StringIO(CLEAN.replace("time", "Time"))))),
}
seeded = settings(derandomize=True, deadline=None)


def read(text):
    return table.read(text.encode(), "lanes.csv")


def points(columns):
    return {(c.slot, c.param): Lane(c.times, c.values).points() for c in columns}


@pytest.mark.parametrize("form", SAVED)
def test_a_spreadsheets_csv_reads_like_a_clean_one(form):
    assert points(read(SAVED[form])) == POINTS


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_the_encoding_is_detected(encoding):
    assert points(table.read(CLEAN.encode(encoding), "lanes.csv")) == POINTS


def test_a_stray_byte_garbles_no_other_row():
    assert points(table.read(CLEAN.encode() + b"# \xe9\n", "lanes.csv")) == POINTS


def test_json_may_start_with_a_comment():
    assert points(read("// Night one\n" + SAVED["json"])) == POINTS


def test_rows_are_sorted_stably_and_keep_their_lines_and_units():
    (column,) = read("time,param,value,plain\n2,a,0.5,-6\n\n2,a,,\u22123\n1,a,0\n")
    assert (column.slot, column.line) == (None, 2)
    assert column.values.tolist() == [0, 0.5, -3]
    assert column.plain.tolist() == [False, False, True]
    assert column.lines.tolist() == [5, 2, 4]


@pytest.mark.parametrize(
    ("time", "plain", "number"),
    [
        *(("0,5", "1,250", 1.25), ("0.5", "1.250", 1.25), ("0", "1.250,5", 1250.5)),
        *(("0", "1,250.5", 1250.5), ("0", "12\u202f500", 12500), ("0", "1,5E+3", 1500)),
    ],
)
def test_decimal_marks_and_thousands_are_told_apart(time, plain, number):
    assert read(f"time;param;plain\n{time};a;{plain}")[0].values.tolist() == [number]


def test_beside_semicolons_a_lone_point_is_not_taken_for_a_decimal_one():
    with pytest.raises(PlugwireError, match=r"line 2: '1\.200' could mean 1200"):
        read("time;param;plain\n0;a;1.200\n1;a;800")
    assert read("time,param,plain\n0,a,1.200")[0].values.tolist() == [1.2]
    assert read("time;param;value\n1.200;a;1.000")[0].times.tolist() == [1.2]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("1,s,a,NaN", "value 'NaN' is not a finite number"),
        ("inf,s,a,1", "time 'inf' is not a finite number"),
        ("#REF!,s,a,1", "time '#REF!' is not"),
        ("1,s,a,1.5", "value 1.5 is out of range"),
        ("-1,s,a,1", "time -1 is negative"),
        ("1e7,s,a,1", "too late"),
        ("1,s,a", "value is empty"),
        ("1,s,,1", "param is empty"),
        ("1,s,a,0,4", "5 cells are under 4 headings"),
        ('1,s,"a,1\n2,s,a,1', "quotes do not pair up"),
        ('"1,250",s,a,1', "could mean 1250 or 1.250"),
    ],
)
def test_a_bad_row_is_named_by_its_line(row, cause):
    with pytest.raises(PlugwireError, match=rf"^lanes.csv, line 5: .*{cause}"):
        read(f"Title\n{HEADER}0,s,a,0.5\n\n{row}\n")


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ('{"time": 1, "param": "a", "value": NaN}]', "not a finite number"),
        ('{"time": 1, "param": "a", "value": true}]', "give a number"),
        ('{"time": 1, "param": "a"}]', "not a whole row"),
        ("[1, 0.5]]", "not a whole row"),
        ('{"time": 1, "param"', "not valid JSON"),
        ('{"time": 1, "param": "a", "value": 1}', "not valid JSON"),
        ("] []", "not valid JSON"),
        pytest.param("[" * 100_000, "nested too deeply", id="deep"),
    ],
)
def test_a_bad_json_row_is_named_by_its_line(row, cause):
    with pytest.raises(PlugwireError, match=f"line 3: .*{cause}"):
        read('[\n{"time": 0, "slot": null, "param": 3, "value": 1},\n' + row)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "no header"),
        (b"0,s,a,1\n", "no header"),
        (b"time,param,value,Value\n", "two columns are named value"),
        (b"PK\x03\x04", "save the sheet as CSV"),
        (CLEAN.encode("utf-16")[:-1], "cut short"),
        (b'{"lanes": []}', "not a list"),
    ],
)
def test_a_file_that_is_no_table_is_refused(data, cause):
    with pytest.raises(PlugwireError, match=f"^lanes.csv.*{cause}"):
        table.read(data, "lanes.csv")


def test_a_lane_has_a_largest_size(monkeypatch):
    monkeypatch.setattr(table, "MAX_POINTS", 2)
    with pytest.raises(PlugwireError, match="line 4: 'a' has more than 2 points"):
        read(HEADER + "0,s,a,1\n" * 3)


NAMES = st.text("=+-@'\",;\t\r\n aé", max_size=5).map(lambda start: start + "x")
LANES = st.lists(st.tuples(st.floats(-0.0, 1e6), st.floats(-0.0, 1)), min_size=1, max_size=4)
RIGS = st.dictionaries(st.tuples(NAMES, NAMES), LANES.map(Lane.of), max_size=3)


@seeded
@given(RIGS)
def test_what_is_written_reads_back_exactly(rig):
    for write in (table.write_csv, table.write_json):
        data = write((*names, lane) for names, lane in rig.items())
        assert points(table.read(data, "lanes")) == {n: lane.points() for n, lane in rig.items()}


@seeded
@given(RIGS)
def test_no_cell_is_a_formula_whichever_delimiter_a_spreadsheet_expects(rig):
    text = table.write_csv((*names, lane) for names, lane in rig.items()).decode("utf-8-sig")
    for delimiter in ",;\t":
        for row in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter):
            assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in row)
