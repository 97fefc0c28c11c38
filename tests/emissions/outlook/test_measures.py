import pytest
from pytest import approx

from pipelines._emissions.outlook.sensitivity import moves_kg
from pipelines._seals.compare import moved_figures
from tests.support.depots import HEAD, MOVEMENTS, ONE_INFLOW, TANK, Depot, daily_weather
from tests.support.french_depot import FIXED, FLOATING, FLOATING_KG, FLOWS, FRANCE, FUEL, P_STAR
from tests.support.outlook_depots import k, tank_kg, what_if

WORN = TANK.replace("0.98", "0.95").replace("= 1.0", "= 1.2").replace("summer", "winter")
MENDED = WORN.replace('"5"', '"6"') + "changes = [{ from = 2023-08-01, paint_factor = 1.0 }]\n"
OPEN_ROOF = """
[[tanks]]
id = "7"
type = "external-floating-roof"
product = "winter-gasoline"
usable_volume_m3 = 4000
diameter_m = 20
guide_pole = "open"
"""
MEASURED = TANK.replace('"5"', '"8"') + (
    '[[measured]]\nyear = 2023\nline_id = "gasoline/tank/8"\nvoc_kg = 900\nreference = "r"\n'
)


def saved(result):
    return {each["id"]: each["saved_voc_kg"] for each in result["measures"]}


@pytest.fixture(scope="module")
def swiss(tmp_path_factory):
    depot = Depot(tmp_path_factory.mktemp("measures"))
    depot.settings(HEAD, WORN, MENDED, OPEN_ROOF, MEASURED).log("throughput/a.csv", ONE_INFLOW)
    return depot.log("weather/a.csv", daily_weather(2023, 70)).compute()


def test_the_papers_measures_by_hand(swiss):
    breathing_kg = (k(70) * 1.22 + 0.3832) * 10000
    vented_kg = 1.2 * breathing_kg + 740
    expected = {
        "tank/5/vapour-balancing": 0.05 * vented_kg,
        "tank/5/double-seal": 0.03 * vented_kg,
        "tank/5/white-paint": 0.05 * 0.2 * breathing_kg,
        "tank/5/summer-grade": 0.05 * 1.2 * k(70) * (1.22 - 1.07) * 10000,
        "tank/7/closed-guide-pole": (145.2 - 14.5) * 64 * 0.146,
        "tank/7/summer-grade": (78 + 41.2 + 130.7) * 64 * (0.146 - 0.117) * 153 / 365,
    }
    assert {key: saved(swiss)[key] for key in expected} == approx(expected)
    assert list(saved(swiss).values()) == sorted(saved(swiss).values(), reverse=True)


def test_nothing_is_proposed_that_is_done_measured_or_beyond_the_method(swiss):
    assert "tank/6/double-seal" in saved(swiss)
    assert not {"tank/6/white-paint", "tank/7/dome", "tank/8/vapour-balancing"} & set(saved(swiss))


def test_no_seal_is_held_against_the_advice(swiss):
    bare = {key: value for key, value in swiss.items() if key not in ("measures", "sensitivity")}
    assert moved_figures(swiss, bare) == []


def test_french_measures_equal_a_what_if_and_wind_its_formula(depot):
    typical = (
        FLOATING.replace('"1"', '"3"').replace("rim-mounted", "none").rpartition("fittings")[0]
    )
    depot.settings(FRANCE, FUEL, FLOATING, FIXED.replace("white", "black"), typical)
    draft = depot.log("throughput/a.csv", FLOWS).compute()
    assert saved(draft)["tank/1/vapour-balancing"] == approx(FLOATING_KG, rel=1e-4)
    assert {"tank/2/internal-floating-roof", "tank/3/secondary-seal"} < set(saved(draft))
    chosen = ("tank/1/dome", "tank/2/white-paint", "tank/3/closed-guide-pole")
    measures = [each for each in draft["measures"] if each["id"] in chosen]
    settings = [
        f"{each['subject'].replace('tank/', 'tanks.')}.{key}={toml(value)}"
        for each in measures
        for key, value in each["settings"].items()
    ]
    altered = what_if(depot, *settings)
    assert len(measures) == 3
    for each in measures:
        line = f"storage/{each['subject']}"
        assert each["saved_voc_kg"] == approx(draft.kg(line) - altered.kg(line))
    assert draft["sensitivity"]["total_voc_kg_by_edition"] == {}


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f'"{key}" = {count}' for key, count in value.items()) + "}"
    return value


def test_a_metre_a_second_on_an_open_roof(depot):
    moves = depot.settings(FRANCE, FUEL, FLOATING).log("throughput/a.csv", FLOWS).compute()
    kmol = 1.3316 * 20 + 2 * 1.1602 * (3.5**0.94 - 2.8**0.94)
    assert moves["sensitivity"]["kg_per_m_s"] == approx(kmol * P_STAR * 66, rel=1e-3)
    assert moves["sensitivity"]["kg_per_hot_day"] == 0


def test_a_hot_day_on_both_sides_of_the_bend_and_at_the_end(depot):
    counts = {2021: 48, 2022: 49, 2023: 50, 2024: 153}
    head = HEAD.replace("first_year = 2023", "first_year = 2021").replace("2023", "2024")
    stated = (f"[years.{year}]\nweather = {{ hot_days = {n} }}\n" for year, n in counts.items())
    rows = "".join(f"{year}-03-01 08:00,5,in,1000\n" for year in counts)
    years = depot.settings(head, TANK, *stated).log("throughput/a.csv", MOVEMENTS + rows)
    found = [moves_kg(each)["kg_per_hot_day"] for each in years.declarations().values()]
    assert found == approx([tank_kg(n + 1, 0) - tank_kg(n, 0) for n in (48, 49, 50, 152)])


def test_throughput_and_other_readings(depot):
    weather = daily_weather(2023, 70).replace("2023-05-20,15.0", "2023-05-20,25.0")
    depot.settings(HEAD, TANK).log("throughput/a.csv", ONE_INFLOW).log("weather/a.csv", weather)
    found = depot.compute()["sensitivity"]
    assert found["kg_per_pct_throughput"] == approx(0.02 * 0.74 * 10)
    assert found["total_voc_kg_by_summer_days"] == approx(tank_kg(71, 1000))
    v16_kg = 0.02 * ((5.096 * 1.07 + 0.3832) * 10000 + 740)
    assert found["total_voc_kg_by_edition"] == approx({"v16": v16_kg, "v17": tank_kg(70, 1000)})
