"""Files in another log's folder. Invented data."""

import pytest

from tests.support.log_files import read

LOGS = {
    "throughput": ("Datum;Tank;Richtung;Menge [m3]", "5;Ein;80"),
    "vru": ("Zeit;Zählerstand [h]", "1200"),
    "gas_holder": ("Zeit;Druck [mbar];Füllstand [%]", "8;50"),
    "levels": ("Date;Bac;Niveau [mm]", "5;1250"),
    "cleanings": ("time;tank;vapour", "5;vented"),
    "landings": ("start;end;tank;heel", "02.03.2023 08:00;5;dry"),
    "incidents": ("Datum;Beschreibung;VOC [kg]", "Leck;4"),
    "loading": ("Date;Poste;Produit;Volume [l]", "R1;diesel;31000"),
    "stacks": ("Date;Débit [Nm3/h];COV [mg/Nm3]", "40000;90"),
    "leaks": ("Date;Repère;Composant;Fluide;Concentration [ppm]", "V-1;vanne;gaz;12"),
    "weather": ("date;tmax_c;tmin_c", "21;9"),
}


def folders_named(source, header, cells, hours=range(10)):
    rows = "".join(f"01.03.2023 {hour:02}:00;{cells}\n" for hour in hours)
    texts = [remark.text for remark in read(source, f"{header}\n{rows}").file.remarks]
    return [dict(text.values)["folder"] for text in texts if text.key == "reading.other-log"]


@pytest.mark.parametrize("source", [*LOGS, "valve_events"])
def test_each_log_is_told_from_each_other(source):
    named = {log: folders_named(source, *table) for log, table in LOGS.items()}
    assert named == {log: [log] * (log != source) for log in LOGS}


@pytest.mark.parametrize(
    ("source", "header", "cells", "folders"),
    [
        ("throughput", "Datum;Tank 5 [mm];Tank 9 [mm]", "1250;900", ["levels"]),
        ("throughput", "Beginn;Ende", "02.03.2023 08:00", ["vru"]),
        ("vru", "Début;Fin;Bac", "02.03.2023 08:00;5", ["landings"]),
        ("gas_holder", "time;tank;volume_m3", "5;900", ["levels"]),
        ("throughput/Tank 5 Auslagerungen.csv", "Datum;Spur;Produkt;Menge [l]", "1;diesel;9", []),
        ("throughput", "Datum;Tank;Volumen [m3];Bestand [m3]", "5;80;900", []),
        ("throughput", "Datum;Tank;Wieviel", "5;80", []),
        ("levels", "Date;Bac;Produit;Volume [m3]", "5;diesel;900", []),
        ("gas_holder", "Zeit;Druck [mbar];Temperatur [°C]", "8;14", []),
        ("cleanings", "Beginn;Ende;Tank", "02.03.2023 08:00;5", []),
        ("cleanings", "Datum;Tank;Bemerkung;Menge [kg]", "5;Schlamm;900", []),
        ("valve_events", "Zeit;Druck [mbar];Füllstand [%]", "18;99", []),
    ],
)
def test_only_headings_that_tell_name_another_log(source, header, cells, folders):
    assert folders_named(source, header, cells, hours=(1, 8)) == folders
