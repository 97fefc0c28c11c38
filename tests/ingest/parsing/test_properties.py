"""Random logs in random forms read back as written; random damage never raises."""

import gzip
import random
from datetime import UTC, datetime, timedelta

import pytest

from pipelines._ingest.parsing.files import decoding
from pipelines._ingest.parsing.files.containers import raw_lines
from pipelines._ingest.sources.file_reading import LogFile
from tests.support.log_files import ZURICH, read, utc, workbook, zipped
from tests.support.sample_logs import ALARMS, CONTAINERS, TAGS, WINCC

WORDS = [
    ("Datum", "Zeit", "Tank", "Richtung", "Menge", "Ein", "Aus", "Druck", "Füllstand"),
    ("Date", "Heure", "Réservoir", "Sens", "Quantité", "Entrée", "Sortie", "Pression", "Niveau"),
    (
        "Data",
        "Ora",
        "Serbatoio",
        "Direzione",
        "Quantità",
        "Entrata",
        "Uscita",
        "Pressione",
        "Livello",
    ),
    ("date", "time", "tank", "direction", "volume", "in", "out", "pressure", "fill"),
]
DAYS = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%y", "%d-%b-%y", "%d %B %Y"]
CLOCKS = ["%H:%M", "%H:%M:%S", "%H:%M:%S.000000000", "%H:%M:%S%z"]
SIGNS = [("", "."), ("", ","), ("'", "."), ("’", "."), ("\xa0", ","), (".", ","), (",", ".")]


class Writer:
    """One random way of writing a log."""

    def __init__(self, seed):
        self.random = pick = random.Random(seed)
        self.words, self.signs = pick.choice(WORDS), pick.choice(SIGNS)
        self.time_formats = [pick.choice(DAYS), pick.choice(CLOCKS)]
        self.time_headers = list(self.words[:2])
        if pick.random() < 0.5:
            self.time_formats, self.time_headers = [" ".join(self.time_formats)], [self.words[0]]
        self.unit_form = pick.choice(["{} [{}]", "{} ({})", "{} {}", "{}_{}"])

    def time(self, instant):
        return [instant.astimezone(ZURICH).strftime(form) for form in self.time_formats]

    def number(self, value, decimals):
        group, mark = self.signs
        return f"{value:,.{decimals}f}".translate({ord(","): group, ord("."): mark})

    def file(self, header, rows):
        """The bytes, and the line of each row."""
        pick = self.random
        order = pick.sample(range(len(header)), len(header))
        case = pick.choice([str, str.upper, str.lower])
        header = [case(header[at]) for at in order]
        table = [*pick.choice([[], [["Dépôt, export"], []]]), header]
        lines = []
        for row in rows:
            table += pick.choice([[[]], [header], [[""] * len(header)], *[[]] * 20])
            table.append([row[at] for at in order])
            lines.append(len(table))
        table += pick.choice([[], [["Total", "12"]]])
        if pick.random() < 0.15:
            return workbook(Blatt=table), lines
        separator, end = pick.choice(";,\t|"), pick.choice(["\n", "\r\n", "\r"])
        quotes_all = pick.random() < 0.3
        text = "".join(
            separator.join(f'"{c}"' if quotes_all or separator in c else c for c in row) + end
            for row in table
        )
        content = text.encode(pick.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252", "mac-roman"]))
        return pick.choice([bytes, bytes, gzip.compress, lambda c: zipped({"a": c})])(
            content
        ), lines


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 900)


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("seed", range(60))
def test_movements_read_back(seed, tmp_path):
    writer = Writer(seed)
    pick, (_, _, tank, direction, volume, inwards, outwards, _, _) = writer.random, writer.words
    unit, litres, decimals = pick.choice([("l", 1, 1), ("hl", 100, 2), ("m3", 1000, 4)])
    tank_form = pick.choice(["{}", "0{}", "{}.0", "T{}", "Tank {}"])
    layout = pick.choice(["word", "sign", "two columns"])
    names = {"word": [volume], "sign": [volume], "two columns": [inwards, outwards]}[layout]
    header = [*writer.time_headers, tank, *(writer.unit_form.format(n, unit) for n in names)]
    expected, rows = [], []
    for at in range(pick.randint(2, 40)):
        instant = utc("2023-01-01 09:00") + timedelta(days=9 * at, minutes=pick.randrange(600))
        id_, is_out, moved = pick.choice("59"), at % 2 == 1, pick.randrange(1, 3_000_000)
        expected.append((instant, id_, "out" if is_out else "in", moved / 1000))
        amount = writer.number(moved / litres, decimals)
        cells = {
            "word": [amount, outwards if is_out else inwards],
            "sign": ["-" * is_out + amount],
            "two columns": ["", amount] if is_out else [amount, ""],
        }[layout]
        rows.append([*writer.time(instant), tank_form.format(id_), *cells])
    content, lines = writer.file(header + [direction] * (layout == "word"), rows)
    result = read("throughput", content)
    assert result.values("time", "tank", "direction", "volume_m3") == expected
    assert result.values("line") == lines
    (tmp_path / "log").write_bytes(content)
    shown = raw_lines(LogFile("throughput/a", tmp_path / "log"), result.records[0]["sheet"], lines)
    assert shown == dict(result.values("line", "row_text"))


@pytest.mark.usefixtures("small_blocks")
@pytest.mark.parametrize("seed", range(100, 140))
def test_samples_read_back_across_clock_changes(seed):
    writer = Writer(seed)
    pick = writer.random
    unit, factor, decimals = pick.choice([("mbar", 1, 2), ("Pa", 100, 1), ("bar", 0.001, 5)])
    start = datetime(2023, *pick.choice([(3, 25), (10, 28)]), 22, tzinfo=UTC)
    step = timedelta(minutes=pick.choice([5, 15, 60]))
    expected = [
        (start + step * at, pick.randrange(2000) / 100, pick.randrange(1000) / 10)
        for at in range(60)
    ][:: pick.choice([1, -1])]
    rows = [
        [*writer.time(instant), writer.number(mbar * factor, decimals), writer.number(pct, 1)]
        for instant, mbar, pct in expected
    ]
    names = map(writer.unit_form.format, writer.words[-2:], (unit, "%"))
    content, lines = writer.file([*writer.time_headers, *names], rows)
    result = read("gas_holder", content)
    assert result.values("time", "pressure_mbar", "fill_pct") == expected
    assert result.values("line") == lines


SOUND = [
    *(("throughput", content, "") for content in CONTAINERS.values()),
    ("throughput", "Datum;Von;Nach;Menge [t]\n01.03.2023;5;9;8,5\n02.03.2023;9;;1\n", ""),
    ("gas_holder", WINCC, TAGS),
    ("valve_events", ALARMS, 'tags = { "17" = "event" }'),
    ("vru", "Datum;Beginn;Ende;Dauer\n29.10.2023;02:30;02:10;0:40\n1.7.23;22:00;2:00;4\n", ""),
    ("vru", "Datum,VRU 1 Betriebsstunden\n45108,4100\n45109,4108\n", 'stamp = "interval-end"'),
    ("incidents", 'time,description,voc_kg\n2023-01-01,"a\n""b""",1\n2023-01-02,é,\n', ""),
    ("weather", "date,tmax_c\n2023-07-01,28.4\n2023-07-02T10:00+02:00,-1e1\n", ""),
]
SCRAPS = [
    *(bytes([sign]) for sign in b'\0\n\r";,.:- \t9\x1f\x1e\xff'),
    b"1e999",
    b"9" * 30,
    b"Total",
]


def damaged(content, pick):
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(pick.randint(1, 4)):
        at = pick.randrange(len(content) + 1)
        length = pick.choice([0, 0, 1, 1, 5, 40, len(content)])
        content[at : at + length] = pick.choice([b"", pick.randbytes(1), *SCRAPS])
    return bytes(content)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", range(len(SOUND)))
def test_damage_gives_findings_and_every_row_is_accounted_for(case):
    source, content, formats = SOUND[case]
    for seed in range(20):
        result = read(source, damaged(content, random.Random(f"{case} {seed}")), formats)
        assert all(record["time"] for record in result.records)
        assert all(str(remark.text) for remark in result.file.remarks)
        assert all(remark.text.key != "reading.unforeseen" for remark in result.file.remarks)
