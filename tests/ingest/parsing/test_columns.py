import pytest

from tests.support.log_files import SECOND_VRU, local, read

NOON = local("2023-03-01 12:00")


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Datum;Zeit;Tank;Richtung;Menge [l]", "01.03.2023;12:00;5;Einlagerung;812500"),
        ("ZEITSTEMPEL;TANK-NR.;EIN/AUS;MENGE IN LITER", "01.03.2023 12:00;05;EIN;812'500"),
        ("Horodatage;Réservoir;Sens;Quantité (m³)", "01/03/2023 12:00;5.0;Entrée;812,5"),
        ("Date;Heure;N° de bac;Opération;quantite (hl)", "01/03/23;12h00;T5;Réception;8 125"),
        (
            "Data;Ora;Serbatoio;Direzione;Quantità [m3]",
            "01/03/2023;12.00;Serbatoio 5;Entrata;812,5",
        ),
        ("Date/Time;Tank ID;In/Out;Volume, m3", "2023-03-01T12:00;Tank 5;IN;812.5"),
        ("Zeit;Tank;Art;Menge;Einheit", "01.03.2023 12:00;5;Eingang;812500;l"),
        ("Zeit;Tank;Richtung;Menge", "01.03.2023 12:00;5;Ein;812,5 m3"),
        ("Zeit;Tank;Richtung;Liter", "01.03.2023 12:00;5;Ein;812500"),
        ("time;tank;direction;volume_l", "01.03.2023 12:00;5;in;812500"),
        ("Zeit;Tank;Richtung;Menge [t]", "01.03.2023 12:00;5;Ein;609,375"),
        ("Zeit;Tank;Richtung;Menge bei 15 °C [l]", "01.03.2023 12:00;5;Ein;812500"),
        ("Zeit;Tank;Richtung;Masse [kg];Menge [l]", "01.03.2023 12:00;5;Ein;1;812500"),
        ("Zeit;Tank;Richtung;Bestand [m3];Menge [m3]", "01.03.2023 12:00;5;Ein;9000;812,5"),
        ("Tag;Datum;Uhrzeit;Tank;Richtung;Menge m3", "Mi;01.03.2023;12:00;5;Ein;812,5"),
        ("Zeit;Tank;Eingang [l];Ausgang [l]", "01.03.2023 12:00;5;812500;"),
        ("time;tank;volume_in_m3;volume_out_m3", "01.03.2023 12:00;5;812.5;0"),
        ("time;tank;In (m3);Out (m3)", "01.03.2023 12:00;5;812.5;-"),
        ("Date;Bac de départ;Bac de destination;Volume m3", "01.03.2023 12:00;;5;812,5"),
        ("Date;N° de bac;Entrées m3;Sorties m3", "01.03.2023 12:00;5;812,5;"),
        ("Date;Bac;Type de mouvement;Volume m3", "01.03.2023 12:00;5;E;812,5"),
        ("Zeit;Von;Nach;Menge [m3]", "01.03.2023 12:00;Schiff;Tank 5;812,5"),
        ("Zeit;Tank 5 Ein [m3];Tank 5 Aus [m3];Tank 9 Ein [m3]", "01.03.2023 12:00;812,5;;"),
    ],
)
def test_one_movement_in_many_spellings(header, row):
    result = read("throughput", f"{header}\n{row}\n")
    assert result.values("time", "tank", "direction", "volume_m3") == [(NOON, "5", "in", 812.5)]


@pytest.mark.parametrize(
    ("source", "header", "cell", "field", "value"),
    [
        ("gas_holder", "Druck [kPa]", "1,25", "pressure_mbar", 12.5),
        ("gas_holder", "Pression (Pa)", "1250", "pressure_mbar", 12.5),
        ("gas_holder", "Pressione bar", "0,0125", "pressure_mbar", 12.5),
        ("gas_holder", "PT-101 Druck Gasometer [mbar]", "12,5", "pressure_mbar", 12.5),
        ("gas_holder", "Füllstand %", "37,4", "fill_pct", 37.4),
        ("gas_holder", "FUELLSTAND", "37,4 %", "fill_pct", 37.4),
        ("gas_holder", "Füllstand [m³]", "1200", "fill_m3", 1200),
        ("weather", "Tmax [°F]", "77", "tmax_c", 25),
        ("weather", "Wind (km/h)", "36", "wind_m_s", 10),
        ("weather", "Aussentemperatur [°C]", "-3,5", "temperature_c", -3.5),
        ("vru", "Dauer [min]", "90", "hours", 1.5),
        ("vru", "Laufzeit", "1:30", "hours", 1.5),
        ("vru", "Zählerstand", "12'345,6", "meter_h", 12345.6),
        ("incidents", "VOC [t]", "0,5", "voc_kg", 500),
        ("valve_events", "Gasvolumen [m3]", "5400", "gas_volume_m3", 5400),
    ],
)
def test_units(source, header, cell, field, value):
    assert read(source, f"Zeit;{header}\n01.03.2023 12:00;{cell}\n").values(field) == [value]


@pytest.mark.parametrize("header", ["Menge", "Menge [gal]", "Menge [1000 l]", "Menge in Tsd. l"])
def test_a_unit_is_asked_for_and_not_guessed(header):
    content = f"Zeit;Tank;Richtung;{header}\n01.03.2023;5;Ein;800\n"
    answer = read("throughput", content).answer('"hl"')
    assert read("throughput", content, answers=answer).values("volume_m3") == [80]
    for key in ("volume_m3", "volume"):
        assert read("throughput", content, f'units = {{ {key} = "l" }}').values("volume_m3") == [
            0.8
        ]


def test_a_stated_column_keeps_its_headers_unit():
    content = "Wann;Wo;Was;Abgabe [l];X\n01.03.2023;5;Z;800;7\n"
    stated = 'words = { Z = "in" }\ncolumns = { time = "Wann", tank = 2, direction = "was", '
    assert read("throughput", content, stated + "volume_m3 = 4 }").values("volume_m3") == [0.8]
    assert read("throughput", content, stated + 'volume_m3 = "X" }').values("volume_m3") == [7]
    assert '"Y"' in read("throughput", content, stated + 'volume_m3 = "Y" }').refusals[0]


def test_the_stated_unit_decides_between_the_two_fills():
    content = "Zeit;Füllstand\n01.03.2023 12:00;90\n"
    for units in ('fill = "m3"', 'fill_m3 = "m3"', '"Füllstand" = "m3"'):
        assert read("gas_holder", content, f"units = {{ {units} }}").values("fill_m3") == [90]


def test_a_fill_in_metres_does_not_cost_the_pressure():
    result = read("gas_holder", "Zeit;Druck [mbar];Füllstand [m]\n01.03.2023 12:00;8;3\n")
    assert result.values("pressure_mbar", "fill_pct", "fill_m3") == [(8, None, None)]
    assert result.notes == ["column-unread"]


def test_columns_that_look_alike_are_asked_about():
    content = "Zeit;Druck 1 [mbar];Druck 2 [mbar]\n01.03.2023 12:00;8;9\n"
    question = read("gas_holder", content).answer("Druck 1")
    assert read("gas_holder", content, more=question).values("pressure_mbar") == [8]


def test_a_mass_takes_the_density_of_the_days_product():
    rows = "2023-09-30,5,in,7500\n2023-10-01,5,in,7200\n2023-10-01,9,in,1\n"
    content = "time,tank,direction,mass_kg\n" + rows
    result = read("throughput", content)
    assert (result.kept("volume_m3"), result.faults) == ([10, 10], [(4, "no-density")])
    assert result.rejects[0]["value"] == "jet-fuel"


def movements(header, *rows, name="throughput", formats=""):
    lines = [f"Datum;{header}", *(f"01.03.2023;{row}" for row in rows), ""]
    return read(name, "\n".join(lines), formats)


def test_signed_volumes_and_reversals():
    fields = ("direction", "volume_m3")
    assert movements("Tank;Menge [m3]", "5;80", "5;-30").values(*fields) == [
        ("in", 80),
        ("out", 30),
    ]
    reversal = movements("Tank;Sens;Menge [m3]", "5;Expédition;30", "5;Sortie;-30")
    assert reversal.values(*fields) == [("out", 30), ("out", -30)]
    signed = movements("Tank;Sens;Menge [m3]", *["5;Aus;-30"] * 5, "5;Ein;9")
    assert (signed.values("volume_m3"), signed.notes) == ([30] * 5 + [9], ["format-assumed"])


def test_without_any_sign_the_direction_is_asked_for_or_in_the_name():
    assert movements("Tank;Menge [m3]", "5;80").answer('direction = "out"')
    stated = movements("Tank;Menge [m3]", "5;80", formats='constants = { direction = "out" }')
    named = movements("Menge [m3]", "80", name="throughput/Tank 9/Auslagerungen 2023.csv")
    assert stated.values("tank", "direction") == [("5", "out")]
    assert named.values("tank", "direction") == [("9", "out")]


def test_a_transfer_is_two_records_on_one_line():
    result = movements("Von Tank;Nach Tank;Menge [m3]", "5;9;80", "9;;7", "5;99;1", "Bahn;LKW;2")
    assert result.kept("line", "tank", "direction") == [
        (2, "5", "out"),
        (2, "9", "in"),
        (3, "9", "out"),
        (4, "5", "out"),
    ]
    assert {row["line"] for row in result.rejects} == {4, 5}
    assert result.rejects[0]["subject"] == "tank/99"


def test_a_column_per_tank_reports_an_unknown_one():
    result = movements("T5 [m3];T9 [m3];T99 [m3];Total [m3]", "80;-7;;73", ";;3;3")
    assert result.kept("tank", "direction", "volume_m3") == [("5", "in", 80), ("9", "out", 7)]
    assert result.faults == [(3, "unknown-equipment")]


def test_a_tank_id_counts_only_where_one_tank_can_be_meant():
    tank = '[[tanks]]\nid = "{}"\ntype = "fixed-roof"\nproduct = "diesel"\nusable_volume_m3 = 9\n'
    names = ["B1", "bac b-01", "T1", "1", "50", "5.1", "-5", "Tank Nr. 9", ""]
    content = "time,tank\n" + "".join(f"2023-03-01,{name}\n" for name in names)
    result = read("cleanings", content, more=tank.format("B1") + tank.format("T1"))
    assert result.kept("tank") == ["B1", "B1", "T1", "9"]
    assert [row["subject"] for row in result.rejects] == [
        "tank/1",
        "tank/50",
        "tank/5.1",
        "tank/-5",
        None,
    ]


def test_products_and_ids():
    names = ["Essence d'été", "JET A-1", "Heizöl", "Benzin", "winter-gasoline", "Mondöl", ""]
    rows = [f"5;Ein;1;{name};00{at}" for at, name in enumerate(names)]
    result = movements("Tank;Richtung;Menge [m3];Produkt;Beleg-Nr.", *rows)
    expected = [
        "summer-gasoline",
        "jet-fuel",
        "heating-oil",
        "gasoline",
        "winter-gasoline",
        "Mondöl",
        None,
    ]
    assert result.values("product") == expected
    assert result.records[1]["id"] == "001"


def test_with_several_vrus_a_name_or_a_setting_tells_which():
    content = "time,hours\n2023-03-01,5\n"
    assert read("vru", content).values("unit") == ["1"]
    for name in ("vru/VRU 2/2023.csv", "vru/vru-2_2023.csv", "vru/2/log.csv"):
        assert read(name, content, more=SECOND_VRU).values("unit") == ["2"]
    question = read("vru/vru-2023.csv", content, more=SECOND_VRU).answer('unit = "1"')
    assert read("vru/vru-2023.csv", content, more=SECOND_VRU + question).values("unit") == ["1"]
    wide = read("vru", "Datum;VRU 1 [h];VRU 2 [h]\n01.03.2023;5;0\n", more=SECOND_VRU)
    assert wide.values("unit", "hours") == [("1", 5), ("2", 0)]


def test_a_files_name_does_not_overrule_a_column_of_tanks():
    result = movements("Objekt;Menge [m3]", "5;80", "9;-7", name="throughput/export-T5.csv")
    assert "No column was recognised for tank" in result.refusals[0]


def test_tanks_above_their_in_and_out_columns():
    content = ";Tank 5;;Tank 9;\nDatum;Ein [m3];Aus [m3];Ein [m3];Aus [m3]\n01.03.2023;1;2;;4\n"
    expected = [("5", "in", 1), ("5", "out", 2), ("9", "out", 4)]
    assert read("throughput", content).values("tank", "direction", "volume_m3") == expected


def test_a_column_per_tag():
    content = "Time;PT-101;LT-101\n;kPa;\n01.03.2023 10:00;0,5;40\n"
    tags = 'tags = { "PT-101" = "pressure_mbar", "LT-101" = "fill_pct" }'
    assert read("gas_holder", content, tags).values("pressure_mbar", "fill_pct") == [(5, 40)]


def test_ones_and_zeros_under_a_vrus_name_are_states():
    content = "Zeit;VRU 1\n01.03.2023 10:00;1\n01.03.2023 18:00;0\n"
    assert read("vru", content).values("running", "hours") == [(True, None), (False, None)]


@pytest.mark.parametrize(
    "content",
    [
        "Jahr;Monat;Dauer [h]\n2023;3;6,5\n",
        "Année;Mois;Durée\n2023;mars;6,5\n",
        "year,month,day,hours\n2023,3,1,6.5\n",
        "Data;Ore di funzionamento\n01/03/2023;6,5\n",
    ],
)
def test_hours_by_day_or_month(content):
    assert read("vru", content).values("time", "hours") == [(local("2023-03-01"), 6.5)]


def test_an_opening_with_its_start_and_end():
    content = "Datum;Beginn;Ende\n01.03.2023;12:00;12:02\n"
    assert read("valve_events", content).values("time") == [NOON]


def test_columns_by_position_without_a_header():
    result = read("cleanings", "T5;01.03.2023\nT9;02.03.2023\n", "columns = { tank = 1, time = 2 }")
    assert result.values("line", "tank") == [(1, "5"), (2, "9")]


def test_a_word_for_a_direction_does_not_rename_a_tank():
    words = 'words = { "5" = "in", Nord = "9" }'
    result = movements("Tank;Richtung;Menge [m3]", "5;5;1", "Nord;5;1", formats=words)
    assert result.values("tank", "direction") == [("5", "in"), ("9", "in")]
