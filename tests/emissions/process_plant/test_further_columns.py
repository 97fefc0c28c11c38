"""Invented stack and leak logs with a column that changes their meaning, or only seems to."""

import pytest
from pytest import approx

from tests.support.depots import Depot
from tests.support.process_sites import HEAD

SETTINGS = {"stacks": '[[stacks]]\nid = "C1"\n', "leaks": '[[fugitives]]\nid = "p"\n'}
STACK = "Date;Débit [Nm3/h];COV [mg/Nm3]"
LEAK = "Date;Repère;Composant;Phase;Mesure [ppm]"
# 10 000 m³/h with 100 mg/m³ are 1 kg/h.
YEAR_KG = 8760


def valve_kg(ppm):
    return 8760 * 1.87e-6 * ppm**0.873


def monthly(heading, cells):
    return "stacks", heading + "\n" + "".join(f"2023-{m:02}-01;{cells}\n" for m in range(1, 13))


def survey(further, *rows):
    return "leaks", f"{LEAK};{further}\n" + "".join(f"2023-03-01;{row}\n" for row in rows)


def site(tmp_path, log):
    return Depot(tmp_path).settings(HEAD, SETTINGS[log[0]]).log(f"{log[0]}/a.csv", log[1])


@pytest.mark.parametrize(
    ("log", "kg"),
    [
        (monthly(f"{STACK};Flux COV [g/h];Flux NOx [kg/h]", "10000;100;1010;7"), YEAR_KG),
        (monthly(f"{STACK};Flux [kg/h]", "10000;6;0.1"), 0.06 * YEAR_KG),
        (monthly(f"{STACK};VLE [mg/Nm3];COV max [mg/Nm3];Dilution", "10000;100;110;180;1"), YEAR_KG),
        (monthly(f"{STACK};Essai;Durée [min];LQ [mg/Nm3]", "10000;100;1;30;0.5"), YEAR_KG),
        (monthly("Date;Débit;Unité débit;COV;Unité COV", "10000;Nm3/h;0.1;g/Nm3"), YEAR_KG),
        (monthly("Date;Débit;Unité;COV;Unité", "10000;Nm3/h;100;mg/Nm3"), YEAR_KG),
        (monthly("Date;Débit [Nm3/h];Signe;COV [mg/Nm3]", "10000;<;4"), 0.02 * YEAR_KG),
        (survey("Unité", "V1;vanne;gaz;50;Vapocraqueur"), valve_kg(50)),
        (survey("Fluide;Leak definition [ppm];Zone;Heures de marche", "V1;vanne;gaz;50;Ethylène;500;A;8760"), valve_kg(50)),
    ],
)  # fmt: skip
def test_it_is_read_without_a_question(tmp_path, log, kg):
    result = site(tmp_path, log).draft()
    assert result.blocking() == []
    assert result["total_voc_kg"] == approx(kg)


@pytest.mark.parametrize(
    ("log", "field", "kg"),
    [
        (monthly(f"{STACK};Massenstrom [kg/h]", "10000;100;2.5"), "mass_flow", 2.5 * YEAR_KG),
        (monthly(f"{STACK};VOC emitted [kg/d]", "10000;100;8"), "mass_flow", 8 * 365),
        (monthly(f"{STACK};Massenstrom [kg/h]", "10000;100;2.5"), "count_rows", YEAR_KG),
        (monthly(f"{STACK};Facteur de dilution", "10000;100;10"), "factor", 10 * YEAR_KG),
        (monthly(f"{STACK};Laufzeit [%]", "10000;100;25"), "operating_share", YEAR_KG / 4),
        (monthly(f"{STACK};Valeur corrigée", "10000;100;140.5"), "count_rows", YEAR_KG),
        (survey("Response factor", "V1;vanne;gaz;50;2.5", "V2;vanne;gaz;20;"), "factor", valve_kg(125) + valve_kg(20)),
        (survey("Zone", "V1;vanne;gaz;50;A", "V1;vanne;gaz;20;B"), "area", valve_kg(50) + valve_kg(20)),
        (survey("Betriebsstunden [h/a]", "V1;vanne;gaz;50;4000"), "count_rows", valve_kg(50)),
    ],
)  # fmt: skip
def test_it_is_asked_about_and_the_answer_holds(tmp_path, log, field, kg):
    depot = site(tmp_path, log)
    (question,) = [finding["question"] for finding in depot.draft().found("open-question")]
    (answer,) = [one["toml"] for one in question["answers"] if f"{field} =" in one["toml"]]
    depot.settings(HEAD, SETTINGS[log[0]], answer, "\n")
    result = depot.log(f"{log[0]}/b.csv", log[1].replace("2023-", "2024-")).draft()
    assert result.blocking() == []
    assert result["total_voc_kg"] == approx(kg)


def test_a_returned_amount_is_asked_about_and_a_loading_island_is_not(tmp_path):
    rack = '[[racks]]\nid = "R1"\ncarrier = "road"\nmode = "bottom"\narrival = "emptied"\n'
    rows = (f"2023-03-{n:02};R1;diesel;{20000 + n % 5};{n % 2};{n * 97}\n" for n in range(1, 29))
    log = "Date;Poste;Produit;Volume [l];Ilot;Retour\n" + "".join(rows)
    result = Depot(tmp_path).settings(HEAD, rack).log("loading/a.csv", log).draft()
    assert [f["question"]["column"] for f in result.found("open-question")] == ["Retour"]


@pytest.mark.parametrize(
    ("heading", "words"), [("Mode", ("dôme", "source")), ("URV", ("marche", "arrêt"))]
)
def test_a_loads_mode_or_recovery_asks_for_a_rack_each(tmp_path, heading, words):
    rack = '[[racks]]\nid = "R1"\ncarrier = "road"\nmode = "bottom"\narrival = "emptied"\n'
    rows = (f"2023-03-{n:02};R1;diesel;{20000 + n};{words[n % 2]}\n" for n in range(1, 29))
    log = f"Date;Poste;Produit;Volume [l];{heading}\n" + "".join(rows)
    result = Depot(tmp_path).settings(HEAD, rack).log("loading/a.csv", log).draft()
    (finding,) = result.found("open-question")
    assert "a rack for each case" in finding["message"]


def test_a_flame_out_is_no_reading_of_zero(tmp_path):
    log = survey("Remarque", "V1;vanne;gaz;50;", "V2;vanne;gaz;0;flame out")
    assert "rejected-row" in [f["code"] for f in site(tmp_path, log).draft().blocking()]


def test_readings_at_the_end_of_the_range_are_a_gap(tmp_path):
    days = [f"2023-{month:02}-{day:02}" for month in range(1, 13) for day in range(1, 32)]
    days = [d for d in days if d[5:] not in "02-29 02-30 02-31 04-31 06-31 09-31 11-31"]
    rows = (f"{day};10000;{min(60 + n * 17 % 61, 100)}\n" for n, day in enumerate(days))
    result = site(tmp_path, ("stacks", f"{STACK}\n{''.join(rows)}")).draft()
    assert [finding["code"] for finding in result.blocking()] == ["stack-gap"]
