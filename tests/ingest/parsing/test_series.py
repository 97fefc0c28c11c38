"""Counters, rates, weights and logs in the wrong folder. Invented data."""

from datetime import date

import pytest

from tests.support.log_files import local, read, workbook


def answered(source, content, part):
    return read(source, content, answers=read(source, content).answer(part))


def daily(header, *values):
    rows = [f"{day:02}.03.2023 06:00;5;Ein;{value}" for day, value in enumerate(values, 1)]
    return "\n".join([f"Zeit;Tank;Richtung;{header}", *rows, ""])


@pytest.mark.parametrize("header", ["Menge [m3]", "Totalizer volume (m3)"])
def test_a_totaliser_counts_by_its_rise(header):
    content = daily(header, 51000, 51400, 52100, 52100, 52900, 53500, 54000)
    amounts = answered("throughput", content, "totaliser").values("volume_m3")
    assert amounts == [0, 400, 700, 0, 800, 600, 500]


def test_a_totaliser_under_a_header_that_is_no_amount():
    content = daily("Zählerstand [l]", 51000, 51400, 52100)
    answers = read("throughput", content).answer("Zählerstand")
    answers += read("throughput", content, answers=answers).answer("totaliser")
    assert read("throughput", content, answers=answers).values("volume_m3") == [0, 0.4, 0.7]


def test_a_totaliser_that_dips_loses_nothing_and_one_that_is_reset_is_rejected():
    result = read("throughput", daily("Menge [m3]", 50, 60, 0, 70, 5, 9), 'read_as = "totaliser"')
    assert (result.kept("volume_m3"), result.faults) == ([0, 10, 0, 10, 4], [(6, "counter-falls")])


@pytest.mark.parametrize(
    "values", [(100, 200, 300, 400, 550, 600), range(500, 520), (30, 30, 60), [812] * 20]
)
def test_ordinary_amounts_are_no_counter(values):
    assert read("throughput", daily("Menge [m3]", *values)).values("volume_m3") == list(values)


@pytest.mark.parametrize("header", ["Laufzeit heute [h]", "Heures de marche", "Dauer [h]"])
def test_a_day_counter(header):
    steps = list(zip(range(0, 24, 4), (0, 0, 2, 5, 7, 7), strict=True))
    rows = [f"0{day}.03.2023 {hour:02}:00;{value}" for day in (1, 2, 3) for hour, value in steps]
    content = "\n".join([f"Zeit;{header}", *rows, ""])
    assert sum(answered("vru", content, "day-counter").values("hours")) == 21


@pytest.mark.parametrize(
    ("header", "value"), [("Durchsatz [m3/h]", 600), ("Débit (m³/h)", 600), ("Menge l/min", 10000)]
)
def test_a_rate_holds_until_the_next_row(header, value):
    rows = [f"01.03.2023 {time};5;Ein;{value}" for time in ("06:00", "06:10", "06:20", "15:00")]
    content = "\n".join([f"Zeit;Tank;Richtung;{header}", *rows, ""])
    assert "is a rate" in read("throughput", content).refusals[0]
    assert read("throughput", content, 'units = { volume_m3 = "m3" }').questions
    assert answered("throughput", content, '"rate"').values("volume_m3") == [100] * 4


def test_a_rate_that_is_logged_on_change():
    content = "Zeit;Tank;Ein [m3/h];Aus [m3/h]\n01.03.2023 06:00;5;400;0\n"
    content += "01.03.2023 09:00;5;0;100\n01.03.2023 09:30;5;0;0\n"
    rows = read("throughput", content, 'read_as = "rate"').values("direction", "volume_m3")
    assert [row for row in rows if row[1]] == [("in", 1200), ("out", 50)]


@pytest.mark.parametrize(
    "header",
    [
        "Gross weight (kg);Tare (kg);Net (kg)",
        "Brutto [kg];Tara [kg];Netto [kg]",
        "Bruttogewicht [kg];Tara [kg];Nettogewicht [kg]",
        "Poids brut (kg);Tare (kg);Poids net (kg)",
        "Gewicht [kg];Tara [kg];Netto [kg]",
        "Peso lordo kg;Tara kg;Peso netto kg",
    ],
)
def test_the_net_weight_counts(header):
    assert read("throughput", daily(header, "84000;24000;60000")).values("volume_m3") == [80]


def test_two_possible_amounts_are_asked_about():
    assert "gross weight" in read("throughput", daily("Gross weight (kg)", 84000)).refusals[0]
    volumes = daily("Gross volume [m3];Net [m3]", "81;80")
    assert answered("throughput", volumes, "Net").values("volume_m3") == [80]
    spill = "Datum;Beschreibung;Menge [kg];Verdunstet [kg]\n01.03.2023;Leck;900;40\n"
    assert answered("incidents", spill, "Verdunstet").values("voc_kg") == [40]


def test_an_out_column_of_negative_numbers():
    content = "Datum;Tank;Eingang m3;Ausgang m3\n01.03.2023;5;90;\n02.03.2023;5;;-30\n"
    assert read("throughput", content).values("direction", "volume_m3") == [("in", 90), ("out", 30)]


@pytest.mark.parametrize("header", ["Laufzeit [hh.mm]", "Durée (h,min)", "Dauer\n;hh.mm"])
def test_hours_and_minutes_with_a_point(header):
    result = read("vru", f"Datum;{header}\n01.03.2023;7.45\n02.03.2023;5.3\n03.03.2023;1.75\n")
    assert (result.kept("hours"), result.faults[0][1]) == ([7.75, 5.5], "impossible")


def test_steps_of_one_cleaning():
    content = (
        "Datum;Tank;Dampf\n14.03.2023;5;\n15.03.2023;5;abgesaugt\n15.03.2023;9;\n01.09.2023;5;\n"
    )
    kept = answered("cleanings", content, "steps").values("tank", "vapour")
    assert kept == [("5", "recovered"), ("9", None), ("5", None)]


@pytest.mark.parametrize(
    ("name", "header"),
    [
        ("vru", "Störung Beginn;Störung Ende"),
        ("vru", "Début panne;Fin panne"),
        ("vru/downtime 2023.csv", "Start;End"),
    ],
)
def test_outages_are_no_runs(name, header):
    content = f"{header}\n14.03.2023 08:00;14.03.2023 12:00\n"
    assert "outages" in read(name, content).refusals[0]
    assert answered(name, content, "nothing").notes == ["file-skipped"]
    assert answered(name, content, "entries").values("line") == [2]


def test_days_and_months_that_a_spreadsheet_swapped():
    days = [date(2023, 3, 1), "01/15/2023", date(2023, 10, 2), "02/20/2023"]
    content = workbook(A=[["Date", "Hours [h]"], *([day, 5] for day in days)])
    times = answered("vru", content, "swapped").values("time")
    assert times == [local(f"2023-{day}") for day in ("01-03", "01-15", "02-10", "02-20")]
    mixed = workbook(A=[["Date", "Dauer"], [date(2023, 3, 1), 5], ["15.03.2023", 5]])
    assert read("vru", mixed).values("hours") == [5, 5]


def dated(*rows):
    lines = [f"{time};5;Ein;{value}" for time, value in rows]
    return "\n".join(["Zeit;Tank;Richtung;Menge [m3]", *lines, ""])


@pytest.mark.parametrize(("count", "clock"), [(4, ""), (12, ""), (18, ""), (18, " 00:00")])
def test_monthly_rows_that_add_up_the_year(count, clock):
    amounts = ([250, 230, 290, 210, 260, 240] * 3)[:count]
    days = [f"01.{at % 12 + 1:02}.{2023 + at // 12}{clock}" for at in range(count)]
    totals = [sum(amounts[at - at % 12 : at + 1]) for at in range(count)]
    content = dated(*zip(days, totals, strict=True))
    assert answered("throughput", content, "year-counter").values("volume_m3") == amounts
    plain = dated(*zip(days, amounts, strict=True))
    assert read("throughput", plain).values("volume_m3") == amounts


@pytest.mark.parametrize(("counter", "period"), [("month-counter", "%m"), ("week-counter", "%V")])
def test_a_counter_that_restarts_after_more_than_a_day(counter, period):
    totals, rows = {}, []
    for day in (date.fromordinal(date(2023, 1, 2).toordinal() + at) for at in range(70)):
        for hour, amount in ((8, 20), (10, 31), (13, 25), (16, 24)):
            total = totals[format(day, period)] = totals.get(format(day, period), 0) + amount
            rows.append((f"{day} {hour:02}:00", total))
    for formats in ("", 'read_as = "day-counter"'):
        asked = read("throughput", dated(*rows), formats)
        assert all("day-counter" not in one.entry for one in asked.questions[0].answers)
        result = read("throughput", dated(*rows), formats, answers=asked.answer(counter))
        assert sum(result.values("volume_m3")) == 7000


def test_a_running_total_for_each_product():
    rows = [
        f"01.{month:02}.2023;5;Entrée;{product};{month * amount}"
        for month in range(1, 7)
        for product, amount in (("diesel", 900), ("ethanol", 40))
    ]
    content = "\n".join(["Date;Bac;Sens;Produit;Volume (m3)", *rows, ""])
    assert sum(answered("throughput", content, "year-counter").values("volume_m3")) == 5640


def test_a_few_scattered_movements_may_rise_by_chance():
    rows = ["08-20,out,170", "08-20,in,290", "10-28,out,300", "11-06,out,450", "11-06,in,400"]
    content = "tank,time,direction,volume_m3\n" + "".join(f"5,2023-{row}\n" for row in rows)
    assert read("throughput", content).questions == []


def test_a_preset_amount_is_not_taken_for_the_measured_one():
    rows = ("38;25.9", "38;29.4")
    plain = daily("Volume (m3);Volume chargé (m3)", *rows)
    assert answered("throughput", plain, "chargé").values("volume_m3") == [25.9, 29.4]
    named = daily("Volume préréglé (m3);Volume réel (m3)", *rows)
    assert read("throughput", named).values("volume_m3") == [25.9, 29.4]
    assert read("throughput", daily("Volume préréglé (m3)", 38)).questions
    twice = daily("Volume (m3);Volume chargé (l)", "25.9;25900")
    assert read("throughput", twice).values("volume_m3") == [25.9]


@pytest.mark.parametrize("first", ["Volume camion (m3)", "Volume (m3)"])
def test_columns_that_add_up(first):
    content = daily(f"{first};Volume remorque (m3)", "15.5;10.5", "20;", ";7", ";", "3;abc")
    result = answered("throughput", content, "add_columns")
    assert result.kept("volume_m3") == [26, 20, 7]
    assert sorted(result.faults) == [(5, "empty"), (6, "not-a-number")]


@pytest.mark.parametrize(
    "header", ["Anzahl Öffnungen", "Nombre d'ouvertures", "Number of openings"]
)
def test_a_count_of_openings(header):
    content = f"Datum;{header}\n30.06.2023;0\n31.07.2023;3\n31.08.2023;1\n"
    assert answered("valve_events", content, header).values("line") == [3, 3, 3, 4]
    assert read("valve_events", f"Datum;{header}\n31.08.2023;1\n").values("line") == [2]


def test_two_unknown_directions_take_one_question():
    content = (
        "Data;Serbatoio;Movimento;Quantità [m3]\n01.03.2023;5;Scarico;9\n02.03.2023;5;Carico;7\n"
    )
    result = answered("throughput", content, 'Carico = "in"')
    assert result.values("direction", "volume_m3") == [("out", 9), ("in", 7)]
