"""Invented exports that several tests read: control systems' logs, and one log in each container."""

import gzip
import io
from datetime import datetime

import pyarrow as pa
import pyarrow.parquet as pq

from tests.support.log_files import workbook, zipped

TAGS = 'tags = { "PT-101" = "pressure_mbar", "LT-101" = "fill_pct" }'


WINCC = """"VarName";"TimeString";"VarValue";"Validity";"Time_ms"
"PT-101";"01.07.2023 12:00:00";8,5;1;45108500000,0000
"LT-101";"01.07.2023 12:00:00";37;1;45108500000,0000
"TT-7";"01.07.2023 12:00:00";21,125;1;45108500000,0000
"$RT_OFF$";"01.07.2023 12:30:00";0;2;45108520833,3333
"$RT_DIS$";"01.07.2023 12:31:00";0;1;45108521527,7778
"PT-101";"01.07.2023 13:00:00";0;0;45108541666,6667
"$RT_COUNT$";7;;;
"""


ALARMS = """\
"Time_ms";"MsgProc";"StateAfter";"MsgClass";"MsgNumber";"Var1";"TimeString";"MsgText";"PLC"
45108500000,0;2;1;1;17;;"01.07.2023 12:00:00";"Sicherheitsventil offen";"S7"
45108500694,4;2;3;1;17;;"01.07.2023 12:01:00";"Sicherheitsventil offen";"S7"
45108501388,9;2;1;1;4;;"01.07.2023 12:02:00";"Pumpe gestört";"S7"
45108502083,3;2;0;1;17;;"01.07.2023 12:03:00";"Sicherheitsventil offen";"S7"
45108541666,7;2;1;1;17;;"01.07.2023 13:00:00";"Sicherheitsventil offen";"S7"
"$RT_COUNT$";6;;;;;;;
"""
CSV = "time,tank,direction,volume_m3\n2023-03-01 08:00,5,in,1355.9\n2023-03-02 09:30,9,out,7.875\n"


HEADER = ["Zeit", "Tank", "Richtung", "Menge [m³]"]


ROWS = [[datetime(2023, 3, 1, 8), 5, "Ein", 1355.9], [datetime(2023, 3, 2, 9, 30), 9, "Aus", 7.875]]


FIELDS = ("time", "tank", "direction", "volume_m3")


def parquet(**columns):
    pq.write_table(pa.table(columns), stream := io.BytesIO())
    return stream.getvalue()


CONTAINERS = {
    "a.csv": CSV,
    "a.tsv": CSV.replace(",", "\t"),
    "a.txt": CSV.replace(",", "|"),
    "a.dat": CSV.replace(",", " ; "),
    "aligned.txt": CSV.replace(",", "    "),
    "a.csv.gz": gzip.compress(CSV.encode()),
    "a.zip": zipped({"x/a.csv": CSV, "__MACOSX/._a.csv": "\0\1"}),
    "a.xlsx": workbook(März=[HEADER, *ROWS]),
    "workbook.zip": zipped({"a.xlsx": workbook(März=[HEADER, *ROWS])}),
    "one-column.xlsx": workbook(A=[[line] for line in CSV.splitlines()]),
    "really-text.xls": CSV,
    "a.parquet": parquet(**dict(zip(FIELDS, zip(*ROWS, strict=True), strict=True))),
}
