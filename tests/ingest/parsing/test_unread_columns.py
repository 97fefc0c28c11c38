"""Nothing that is not read passes for harmless, in any log. Invented data."""

import pytest

from tests.support.log_files import local, read

PLANT = """
[[racks]]
id = "R1"
carrier = "road"
mode = "bottom"
[[stacks]]
id = "C1"
"""
LOGS = {
    "throughput": ("Tank;Richtung;Menge [m3]", "5;Ein;{}", "volume_m3"),
    "loading": ("Poste;Produit;Volume [m3]", "R1;diesel;{}", "volume_m3"),
    "vru": ("Dauer [h]", "{}", "hours"),
    "stacks": ("COV [mg/Nm3];Débit [Nm3/h]", "90;{}", "flow_m3_h"),
    "leaks": ("Repère;Composant;Fluide;Concentration [ppm]", "V-{0};vanne;gaz;{0}", "ppm"),
    "levels": ("Tank;Niveau [m]", "5;{}", "level_m"),
    "gas_holder": ("Druck [mbar]", "{}", "pressure_mbar"),
    "weather": ("Tmax [°C]", "{}", "tmax_c"),
    "incidents": ("Beschreibung;VOC [kg]", "Leck;{}", "voc_kg"),
    "valve_events": ("Gasvolumen [m3]", "{}", "gas_volume_m3"),
    "cleanings": ("Tank", "5", "line"),
    "landings": ("Tank;Ende", "5;", "line"),
}
VALUES = [7, 2, 9, 3, 8, 4]


def logged(source, column, words, answers="", values=VALUES):
    header, cells, _ = LOGS[source]
    rows = [
        f"01.{month:02}.2023;{cells.format(value)};{word}"
        for month, (value, word) in enumerate(zip(values, words * 6, strict=False), 1)
    ]
    content = "\n".join([f"Datum;{header};{column}", *rows, ""])
    return read(source, content, more=PLANT, answers=answers)


def chosen(result, reading):
    answers = [answer for question in result.questions for answer in question.answers]
    (entry,) = [answer.entry for answer in answers if answer.reading.render() == reading]
    return f"\n{entry}\n"


def loads(header, *rows, answers=""):
    lines = [f"01.03.2023 {row}" for row in rows]
    content = "\n".join([f"Date;Volume [m3];Produit;{header}", *lines, ""])
    return read("loading", content.replace("@", ";diesel;"), more=PLANT, answers=answers)


@pytest.mark.parametrize("source", LOGS)
def test_a_column_of_few_values_is_asked_about_in_every_log(source):
    asked = logged(source, "Anything", ["Alpha", "Beta"])
    assert [(one.column, one.about) for one in asked.questions] == [("Anything", "word")]
    is_journal = source in ("vru", "valve_events")
    answer = chosen(
        asked, 'Of these, only "Alpha" counts' if is_journal else '"Beta" does not count'
    )
    assert logged(source, "Anything", ["Alpha", "Beta"], answer).values("line") == [2, 4, 6]
    assert len(logged(source, "Anything", ["Alpha"]).values("line")) == 6
    assert len(logged(source, "Anything", ["ab", "cd", "ef", "gh"]).values("line")) == 6


@pytest.mark.parametrize("source", ["throughput", "loading"])
def test_a_clean_export_raises_no_question(source):
    header = "Client;Chauffeur;Véhicule;N° commande;Remarque"
    rows = ["Alpha;Roux;VD 1;4711;", "Beta;Roux;VD 2;4711;pluie", "Gamma;Blanc;VD 1;4712;"]
    assert logged(source, header, rows, values=VALUES * 2).values("volume_m3") == VALUES * 2


@pytest.mark.parametrize(
    ("source", "column", "words", "values"),
    [
        ("loading", "Champ 7", ["annulé"], []),
        ("loading", "Sens", ["Sortie", "Entrée"], [7, 9, 8]),
        ("loading", "Vorgang", ["Beladung", "Entladung"], [7, 9, 8]),
        ("leaks", "Statut", ["Mesuré", "Non mesuré"], [7, 9, 8]),
        ("leaks", "Result", ["Leak", "No leak", "Inaccessible"], [7, 2, 3, 8]),
        ("leaks", "Reading units", ["PPM", "%"], [7, 20000, 9, 30000, 8, 40000]),
        ("levels", "Statut", ["OK", "Echo perdu"], [7, 9, 8]),
        ("gas_holder", "Modus", ["Kalibrierung"], []),
        ("weather", "Status", ["OK", "Forecast"], [7, 9, 8]),
        ("stacks", "Status", ["OK", "Calibration", "invalid"], [7, 3]),
        ("stacks", "Valid", ["1", "0"], [7, 9, 8]),
        ("stacks", "État", ["Marche", "Arrêt"], [7, 0, 9, 0, 8, 0]),
        ("loading", "UM", ["l"], [0.007, 0.002, 0.009, 0.003, 0.008, 0.004]),
        ("loading", "Kz", ["L"], VALUES),
    ],
)
def test_known_words_and_units_decide(source, column, words, values):
    assert logged(source, column, words).values(LOGS[source][2]) == values


def test_a_stop_of_something_else_is_asked_about():
    arguments = ("stacks", "État oxydateur", ["Marche", "Arrêt"])
    asked = logged(*arguments)
    assert asked.kept("flow_m3_h") == VALUES
    answer = chosen(asked, '"Arrêt" means that the plant stands still')
    assert logged(*arguments, answer).values("flow_m3_h") == [7, 0, 9, 0, 8, 0]


def test_each_combination_of_three_codes_is_offered():
    arguments = ("loading", "Code mouvement", ["601", "601", "602", "101"])
    values = [30, 31, 31, 40, 29, 32, 32, 41]
    asked = logged(*arguments, values=values)
    answer = chosen(asked, '"602" takes an earlier movement back; "101" does not count')
    assert sum(logged(*arguments, answer, values).values("volume_m3")) == 59


@pytest.mark.parametrize(
    ("source", "column", "cells", "part", "values"),
    [
        ("loading", "Compartiment arrière [m3]", ["1", ""], "add_columns", [8, 2, 10, 3, 9, 4]),
        ("throughput", "Korrigiert [l]", ["5000"], "columns", [5] * 6),
        ("leaks", "Deuxième passage [ppm]", ["40"], "count_rows", VALUES),
        ("stacks", "Durée [min]", ["20", "60"], "count_rows", VALUES),
    ],
)
def test_numbers_of_a_dimension_that_is_read(source, column, cells, part, values):
    answer = logged(source, column, cells).answer(part)
    assert logged(source, column, cells, answer).values(LOGS[source][2]) == values
    assert logged(source, column, ["", "0"]).values(LOGS[source][2]) == VALUES


def test_a_second_date_is_asked_about_only_where_it_moves_rows_to_another_year():
    assert len(logged("throughput", "Fakt", ["03.07.2023"]).values("line")) == 6
    answer = logged("throughput", "Fakt", ["03.01.2024"]).answer("columns")
    moved = logged("throughput", "Fakt", ["03.01.2024"], answer)
    assert moved.values("time") == [local("2024-01-03")] * 6


def test_an_unknown_word_in_the_heading_of_a_concentration():
    content = "Date;Débit [Nm3/h];COV dilué [mg/Nm3]\n01.03.2023;900;12\n"
    answer = read("stacks", content, more=PLANT).answer("columns")
    assert read("stacks", content, more=PLANT, answers=answer).values("voc_mg_m3") == [12]


@pytest.mark.parametrize(
    ("source", "header", "unit", "field", "value"),
    [
        ("loading", "Produit;Volume [gal]", '"US gal"', "volume_m3", 3.785411784),
        ("loading", "Produit;Volume [gal]", '"UK gal"', "volume_m3", 4.54609),
        ("stacks", "COV [mg/m3];Débit [x1000]", '"1000 m3/h"', "flow_m3_h", 1e6),
    ],
)
def test_the_right_unit_is_offered(source, header, unit, field, value):
    content = f"Date;{header}\n01.03.2023;{'diesel' if source == 'loading' else 9};1000\n"
    answer = read(source, content, more=PLANT).answer(unit)
    assert read(source, content, more=PLANT, answers=answer).values(field) == [value]


def test_thousands_beside_whole_numbers_are_asked_about():
    values = ["0", "889", "14,000", "100,000"]
    answer = logged("leaks", "Note", [""], values=values).answer('thousands = ","')
    assert logged("leaks", "Note", [""], answer, values).values("ppm") == [0, 889, 14000, 100000]


def test_negative_loads():
    issues = ["08:00;-31@", "09:00;-35@", "10:00;-30@"]
    assert loads("Note", *issues).values("volume_m3") == [31, 35, 30]
    mixed = [*issues, "11:00;35@"]
    for sign, total in (('"negative"', 61), ('"only-negative"', 96)):
        answer = loads("Note", *mixed).answer(sign)
        assert sum(loads("Note", *mixed, answers=answer).values("volume_m3")) == total


@pytest.mark.parametrize("order", [1, -1])
def test_a_notes_total_beside_its_compartments(order):
    notes = {"08:00": (31, 9, 8, 14), "09:00": (12, 12), "10:00": (30, 10, 20), "11:00": (9, 4, 5)}
    rows = [f"{time};{m3}@" for time, amounts in notes.items() for m3 in amounts[::order]]
    answer = loads("Note", *rows).answer("subtotals")
    assert sum(loads("Note", *rows, answers=answer).values("volume_m3")) == 82
    parts = [f"{time};{m3}@" for time, amounts in notes.items() for m3 in amounts[1:]]
    assert sum(loads("Note", *parts, "12:00;5@", "12:00;3@", "12:00;2@").values("volume_m3")) == 92


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("N° BL;Version", ["50;1", "51;1", "50;2"]),
        ("N° BL", ["BL-50", "BL-51", "BL 50"]),
    ],
)
def test_a_corrected_note_beside_its_first_version(header, cells):
    amounts = ["08:00;31@", "09:00;35@", "17:00;29@"]
    rows = [amount + own for amount, own in zip(amounts, cells, strict=True)]
    answer = loads(header, *rows).answer("last-versions")
    assert loads(header, *rows, answers=answer).values("volume_m3") == [35, 29]


def test_the_owners_of_one_note_are_no_versions():
    rows = ["08:00;21@50;Alpha", "08:00;10@50;Beta", "09:00;35@51;Alpha"]
    assert loads("N° BL;Propriétaire", *rows).values("volume_m3") == [21, 10, 35]


@pytest.mark.parametrize(
    ("source", "rest"), [("valve_events", "Note"), ("incidents", "Description")]
)
def test_events_that_lie_minutes_apart(source, rest):
    content = f"Zeit;{rest}\n" + "".join(f"01.03.2023 {t};x\n" for t in ("08:00", "08:04", "15:00"))
    answer = read(source, content).answer("steps")
    assert read(source, content, answers=answer).values("line") == [2, 4]
