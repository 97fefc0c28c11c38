"""From an empty folder to a sealed, verified year, in Chromium. The depots are invented.

With VOCLEDGER_SCREENS set to a folder, each screen is saved there as an image.
"""

import hashlib
import json
import os
import tomllib
from datetime import date, timedelta
from itertools import count
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pytest import approx

from pipelines._audit.sealing.verification import verify_bundle
from tests.support.browser import browser_page
from tests.support.depots import KG_PER_M3, STANDING_KG, daily_weather
from tests.support.weather_years import as_csv, natural_year

DAYS = [date(2023, 1, 1) + timedelta(days=n) for n in range(365)]


class User:
    def __init__(self, page, language):
        self.page, self.language, self.numbers = page, language, count(1)

    def look(self, name):
        assert self.page.evaluate("document.documentElement.scrollWidth <= innerWidth"), name
        text = self.page.inner_text("body")
        assert not [word for word in ("[[", "site.toml", "{") if word in text], text
        if folder := os.environ.get("VOCLEDGER_SCREENS"):
            file = f"{self.language}-{next(self.numbers):02}-{name}.png"
            self.page.screenshot(path=Path(folder) / file)

    def click(self, name):
        links = self.page.get_by_role("link", name=name)
        self.page.get_by_role("button", name=name).or_(links).first.click()
        self.page.wait_for_load_state()

    def fill(self, **values):
        for name, value in values.items():
            field = self.page.locator(f"[name={name}]:visible")
            if field.evaluate("field => field.tagName") == "SELECT":
                field.select_option(value)
            else:
                field.fill(value)

    def add_file(self, within, name, text):
        file = {"name": name, "mimeType": "text/csv", "buffer": text.encode()}
        self.page.locator(f"{within} input[type=file]").set_input_files(file)
        expect(self.page.locator("h1")).to_contain_text(name, timeout=60_000)

    def calculate(self, button):
        self.click(button)
        self.look("running")
        expect(self.page.locator(".tiles")).to_be_visible(timeout=180_000)

    def sees(self, text):
        expect(self.page.locator("main")).to_contain_text(text, timeout=60_000)


@pytest.fixture
def user(request, empty_app):
    with browser_page(viewport={"width": 1366, "height": 768}, locale=request.param) as page:
        errors, addresses = [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda m: "Content Security" in m.text and errors.append(m.text))
        page.on("request", lambda sent: addresses.append(sent.url))
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(empty_app.start_url)
        yield User(page, request.param[:2])
        assert errors == []
        assert all(address.startswith(empty_app.address) for address in addresses)


def download_is_verified(user, button):
    with user.page.expect_download() as download:
        user.click(button)
    bundle = Path(download.value.path())
    user.sees(hashlib.sha256(bundle.read_bytes()).hexdigest())
    return verify_bundle(bundle).verdict == "verified"


def swiss_movements(days):
    rows = (f"{d:%d.%m.%Y};08:00;5;Ein;100\n{d:%d.%m.%Y};15:00;5;Aus;100\n" for d in days)
    return "Datum;Zeit;Tank;Richtung;Menge\n" + "".join(rows)


@pytest.mark.parametrize("user", ["de-CH"], indirect=True)
def test_a_swiss_year_with_a_question_and_a_missing_export(user, empty_app):
    page = user.page
    user.look("welcome")
    user.click("Standort einrichten")
    user.fill(
        name="Tanklager Rhône (erfunden)", scheme="carbura", first_year="2023", last_year="2023"
    )
    user.look("new-site")
    page.keyboard.press("Enter")
    user.sees("Fünf Schritte")
    user.look("setup")

    user.click("Tanks erfassen")
    user.click("Aus Excel einfügen")
    user.look("paste")
    user.fill(
        pasted="5\tSommerbenzin\t10'000\tFestdachtank mit Membrane\t26\n7\tDiesel\t5'000\tFestdachtank ohne Membrane\t20\n"
    )
    user.click("Tabelle lesen")
    user.look("pasted")
    user.click("2 Tanks übernehmen")
    user.look("tanks")
    user.click("Bearbeiten")
    user.fill(membrane_efficiency="95 %")
    user.click("Speichern")
    user.sees("ab wann die Änderung gilt")
    user.look("when")
    user.fill(when_day="1.1.2024")
    user.click("Speichern")

    user.click("Dateien")
    user.add_file("#weather", "wetter.csv", daily_weather(2023, 70))
    user.click("Dateien")
    user.add_file("#throughput", "umschlag.csv", swiss_movements(d for d in DAYS if d.month < 10))
    user.look("question")
    page.get_by_role("radio", name="m³").first.check()
    user.click("Antwort speichern")
    user.sees("Gelesen")
    user.look("file")
    user.click("Dateien")
    user.sees("546 Zeilen")
    user.look("files")

    user.calculate("Berechnen")
    user.sees("Unvollständig")
    user.look("todo")
    user.click("Ersten Befund klären")
    user.sees("01.10.2023")
    user.look("gap")
    missing = swiss_movements(d for d in DAYS if d.month >= 10).replace("Menge", "Menge [m3]")
    user.add_file("main", "nachtrag.csv", missing)
    user.click("Aufgaben")
    user.calculate("Neu berechnen")
    declared = json.loads(
        (empty_app.root / "reports/tanklager-rhone-erfunden/2023/declaration.json").read_bytes()
    )
    assert declared["total_voc_kg"] == approx(STANDING_KG + 365 * 100 * KG_PER_M3)

    user.click("Prüfen und versiegeln")
    user.look("declaration")
    with page.expect_popup() as report:
        user.click("Bericht öffnen")
    expect(report.value.locator("h1")).to_contain_text("Tanklager Rhône")
    user.click("2023 versiegeln")
    user.fill(by="Prüfperson")
    page.get_by_role("checkbox").check()
    user.look("seal")
    user.click("Jetzt versiegeln")
    user.sees("als Revision 1 versiegelt")
    user.click("Nachprüfen")
    user.sees("ist nachgeprüft")
    user.look("sealed")
    assert download_is_verified(user, "Herunterladen")
    user.click("Standorte")
    user.sees("Versiegelt")
    user.look("home")


@pytest.mark.parametrize("user", ["fr-FR"], indirect=True)
def test_a_french_year_with_a_question_and_a_standstill(user, empty_app):
    page = user.page
    user.click("Créer un site")
    user.fill(name="Dépôt fictif", scheme="france", first_year="2023", last_year="2023")
    user.click("Créer le site")
    user.click("Saisir les réservoirs")
    user.click("Coller depuis Excel")
    user.fill(
        pasted="Réservoir\tProduit\tVolume utile [m³]\tType\tDiamètre [m]\nR1\tEssence d'été\t10 000\tToit flottant\t30,5\n"
    )
    user.click("Lire le tableau")
    user.click("Ajouter 1 réservoir")
    user.look("needed")
    user.click("Réservoir R1:")
    user.fill(height_m="15,5", paint="white", seal="shoe/rim-mounted")
    user.look("tank")
    user.click("Enregistrer")
    user.click("Paramètres")
    user.click("Météo")
    user.fill(latitude="48,73", elevation_m="89")
    page.keyboard.press("Enter")
    user.sees("Enregistré.")
    user.look("settings")

    user.click("Fichiers")
    user.add_file("#weather", "meteo.csv", as_csv(natural_year()))
    user.click("Fichiers")
    days = [d for d in DAYS if not date(2023, 3, 10) <= d <= date(2023, 9, 20)]
    rows = (
        f"{d:%d/%m/%Y} 08:00;R1;Entrée;900,5\n{d:%d/%m/%Y} 15:00;R1;Sortie;900,5\n" for d in days
    )
    user.add_file("#throughput", "mouvements.csv", "Date;Bac;Sens;Quantité\n" + "".join(rows))
    user.look("question")
    page.get_by_role("radio", name="m³").first.check()
    user.click("Enregistrer la réponse")

    user.click("Événements")
    user.click("Incidents")
    user.fill(time="14/06/2023 09:30", description="=Fuite sur une bride", voc_kg="12,5")
    user.click("Enregistrer")
    user.sees("=Fuite sur une bride")
    user.look("events")

    user.calculate("Calculer")
    user.look("todo")
    user.click("Lacune dans les relevés")
    page.get_by_text("L'équipement était réellement à l'arrêt").click()
    expect(page.get_by_label("Premier jour")).to_have_value("10/03/2023")
    expect(page.get_by_label("Dernier jour")).to_have_value("20/09/2023")
    user.fill(reason="Stock de réserve")
    user.look("idle")
    user.click("Déclarer l'arrêt")
    user.look("answered")
    user.calculate("Recalculer")

    user.click("Relire et sceller")
    user.click("Sceller 2023")
    user.sees("Stock de réserve")
    user.fill(by="Responsable")
    page.get_by_role("checkbox").check()
    user.look("seal")
    user.click("Sceller maintenant")
    user.sees("est scellée")
    user.look("sealed")
    assert download_is_verified(user, "Télécharger")
    settings = tomllib.loads((empty_app.root / "sites/depot-fictif/site.toml").read_text("utf-8"))
    assert (settings["tanks"][0]["diameter_m"], settings["tanks"][0]["height_m"]) == (30.5, 15.5)
    declared = json.loads(
        (empty_app.root / "reports/depot-fictif/2023/declaration.json").read_bytes()
    )
    assert {"accidental/incidents": 12.5}.items() <= {
        e["id"]: e["voc_kg"] for e in declared["lines"]
    }.items()
