import pytest

from pipelines._ingest.parsing.files import decoding
from tests.support.log_files import local, read

HEADER = "Datum;Tank;Richtung;Menge [m3]\n"
FIRST, SECOND = "01.03.2023;5;Ein;100,5\n", "02.03.2023;9;Aus;20\n"


@pytest.mark.parametrize(
    ("content", "lines"),
    [
        ("sep=;\n" + HEADER + FIRST + SECOND, [3, 4]),
        ("Tanklager Süd, Umschlag\nDatum:;31.12.2023\n\n" + HEADER + FIRST + SECOND, [5, 6]),
        ("Zeitraum;01.01.2023;31.12.2023;\n" + HEADER + FIRST + SECOND, [3, 4]),
        ("Datum;Tank;Richtung;Menge\n;;;m³\n" + FIRST + SECOND, [3, 4]),
        ("Datum;Tank;Richtung;Menge\n[-];[-];[-];[m3]\n" + FIRST + SECOND, [3, 4]),
        (HEADER + FIRST + HEADER + SECOND, [2, 4]),
        ("Bericht\n" + HEADER + FIRST + "Seite 1 von 2\nBericht\n" + HEADER + SECOND, [3, 7]),
        ("\n" + HEADER + "\n" + FIRST + ";;;\n  \n" + SECOND + "\n;;;", [4, 7]),
        (HEADER + FIRST + "Total März;;;100,5\n" + SECOND + ";;Summe:;120,5\n", [2, 4]),
        (HEADER + FIRST + SECOND + "31.03.2023;Total;;120,5\nTotal;5;Ein;100,5\n", [2, 3]),
        (HEADER + "März 2023;;;\n" + FIRST + "# Zähler getauscht\n" + SECOND, [3, 5]),
        ("".join(f";{line[:-1]};;\n" for line in (HEADER, FIRST, SECOND)), [2, 3]),
        ('Datum;Tank;Richtung;"Menge\n[m3]"\n' + FIRST + SECOND, [3, 4]),
    ],
)
def test_titles_headers_and_totals_are_skipped(content, lines):
    result = read("throughput", content)
    assert result.values("line", "volume_m3") == list(zip(lines, [100.5, 20], strict=True))


def test_a_customer_called_total_is_no_total():
    content = "Kunde;" + HEADER + "Total;" + FIRST + "Total;32.03.2023;5;Ein;7\n"
    result = read("throughput", content)
    assert (result.kept("volume_m3"), result.faults) == ([100.5], [(3, "not-a-time")])


def test_a_months_subtotal_does_not_count_but_monthly_rows_do():
    monthly = "März 2023;5;Ein;100,5\n"
    assert read("throughput", HEADER + FIRST + monthly).faults == [(3, "not-a-time")]
    assert read("throughput", HEADER + monthly).values("time") == [local("2023-03-01")]


def test_a_second_header_with_another_unit_stops_the_file():
    result = read("throughput", HEADER + FIRST + HEADER.replace("m3", "l") + SECOND)
    assert not result.records
    assert [(remark.line, remark.loses_rows) for remark in result.file.remarks] == [(3, True)]


@pytest.mark.parametrize("content", ["", "\ufeff", "\n\n", HEADER, HEADER.strip(), "a;b\n", ";;\n"])
def test_a_file_without_rows_is_no_fault(content):
    result = read("throughput", content)
    assert (result.file.rows_found, result.file.remarks) == (0, ())


@pytest.mark.parametrize("block_bytes", [40, 64, 101, decoding.BLOCK_BYTES])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_line_numbers_are_an_editors(monkeypatch, block_bytes, line_end):
    monkeypatch.setattr(decoding, "BLOCK_BYTES", block_bytes)
    content = (
        "time,description,voc_kg\n"
        '2023-01-01,"two\nlines, ""quoted""",1\n'
        "\n"
        "never,bad,2\n"
        '2023-01-03,a 3" pipe,3\n'
        '2023-01-04,"three\n\nlines",x\n'
        "2023-01-05,last,5\n"
    )
    result = read("incidents", content.replace("\n", line_end))
    assert result.kept("line", "description") == [
        (2, 'two\nlines, "quoted"'),
        (6, 'a 3" pipe'),
        (10, "last"),
    ]
    assert result.faults == [(5, "not-a-time"), (7, "not-a-number")]
    assert result.rejects[1]["row_text"] == '2023-01-04,"three\n\nlines",x'


def test_two_stray_quotes_do_not_swallow_the_rows_between():
    content = 'time,description,voc_kg\n2023-01-01,"Leck,1\n2023-01-02,b,2\n2023-01-03,Rohr 3",3\n'
    assert read("incidents", content).values("voc_kg") == [1, 2, 3]


def test_an_unquoted_decimal_comma_is_not_cut_to_a_whole_number():
    content = "time,tank,direction,volume_m3\n2023-01-01,5,in,812,5\n2023-01-02,5,in,7,\n"
    result = read("throughput", content)
    assert (result.kept("volume_m3"), result.faults) == ([7], [(2, "extra-fields")])
    assert result.rejects[0]["subject"] == "tank/5"
    assert result.rejects[0]["time"] == local("2023-01-01")


def test_a_line_of_prose_is_rejected_wherever_it_stands():
    content = HEADER + "kaputt\n" + FIRST + "noch eine Lieferung\n" + ";5;Ein;3\n"
    assert read("throughput", content).faults == [
        (2, "not-a-time"),
        (4, "not-a-time"),
        (5, "empty"),
    ]


ROWS = HEADER + "01.03.2023;5;Ein;100,50\n02.03.2023;5;Ein;7,25\n03.03.2023;5;Ein;8,00\n"


@pytest.mark.parametrize(
    "last",
    [
        "04.03.2023;5;Ein;81",
        "04.03.2023;5;Ein;812,5",
        "04.03.2023;5",
        "04.0",
        '04.03.2023;5;Ein;"812,55',
    ],
)
def test_a_last_line_that_shows_its_cut_is_rejected(last):
    result = read("throughput", ROWS + last)
    assert (len(result.records), result.faults) == (3, [(5, "cut-off")])


def test_a_last_line_without_a_break_counts_unless_the_file_was_being_written():
    content = ROWS + "04.03.2023;5;Ein;812,55"
    result = read("throughput", content)
    assert (result.values("volume_m3")[-1], result.notes) == (812.55, ["unterminated-last-line"])
    assert read("throughput", content, may_be_cut=True).faults == [(5, "cut-off")]
    assert read("throughput", content + "\n", may_be_cut=True).file.remarks == ()


def test_a_sum_without_a_label_is_skipped_only_if_it_adds_up():
    assert read("throughput", HEADER + FIRST + SECOND + ";;;120,5\n").values("line") == [2, 3]
    assert read("throughput", HEADER + FIRST + SECOND + ";;;77\n").faults == [(4, "empty")]


def test_a_dated_total_is_skipped_if_it_adds_up_and_else_left_to_a_person():
    content = (
        "Datum;Dauer [h];Bemerkung\n30.01.2023;5;\n31.01.2023;7;\n31.01.2023;12;Total Januar\n"
    )
    assert read("vru", content).values("hours") == [5, 7]
    assert read("vru", content.replace(";12;", ";13;")).faults == [(4, "maybe-total")]


def test_an_undated_incident_is_not_taken_for_a_total():
    content = "time;description;voc_kg\n;Total failure of the pump;5\n;Total;5\n"
    assert read("incidents", content).faults == [(2, "empty")]
