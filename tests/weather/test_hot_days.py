from datetime import date

import pytest

from pipelines._core.errors import UserError
from tests.support.depots import HEAD, HOT_DAYS, ONE_INFLOW, TANK
from tests.support.weather_years import daily, message, swiss, weather_findings

BLOCKS = [("weather-gap", "blocking"), ("weather-range", "note")]
WARNS = [("weather-gap", "warning")]


@pytest.fixture
def site(depot):
    return swiss(depot)


def test_a_hot_day_is_strictly_above_25_in_any_month(site):
    result = site.log("weather/a.csv", daily(changed={"03-30": 25.1, "08-01": 25.0})).compute()
    assert (result["weather"]["hot_days"], result["weather"]["summer_days"]) == (62, 63)
    assert weather_findings(result) == []


@pytest.mark.parametrize(
    ("without", "changed", "at_most"),
    [
        (["01"], {}, None),
        (["02-20"], {"02-23": 21}, 62),
        (["03-20", "11-02"], {}, None),
        (["03-20"], {"03-17": 21}, 62),
        (["11-1"], {}, 65),
        (["04-01", "10-31"], {}, 63),
    ],
)
def test_which_missing_days_could_have_been_hot(site, without, changed, at_most):
    result = site.log("weather/a.csv", daily(without, changed)).compute()
    assert (result["weather"]["hot_days"], result["weather"]["hot_days_at_most"]) == (61, at_most)
    assert weather_findings(result) == (BLOCKS if at_most else WARNS)


def test_a_gap_shows_its_range_of_days_and_kilograms(site):
    whole_kg = site.log("weather/a.csv", daily()).compute()["total_voc_kg"]
    result = site.log("weather/a.csv", daily(["07-14", "07-15", "07-20"])).compute()
    assert (
        "3 days without a maximum temperature could have been hot (2023-07-14 to 2023-07-15, 2023-07-20). The year has 58 to 61"
        in message(result, "weather-gap")
    )
    assert f"{result['total_voc_kg']:.0f} and {whole_kg:.0f} kg" in message(result, "weather-range")


@pytest.mark.parametrize(
    ("without", "as_of", "status"),
    [
        (["07", "08"], date(2023, 7, 3), "provisional"),
        (["07", "08"], date(2023, 7, 4), "incomplete"),
        (["01"], date(2023, 1, 3), "provisional"),
    ],
)
def test_the_last_three_days_of_a_running_year_only_warn(site, without, as_of, status):
    result = site.log("weather/a.csv", daily(without)).compute(as_of=as_of)
    assert (result["status"], result["weather"]["missing_days"]) == (status, as_of.day)


def test_a_stated_count_comes_first_and_names_its_note(site):
    stated = HOT_DAYS.replace("70", '70, note = "set by the canton"')
    result = swiss(site, stated).log("weather/a.csv", daily(["07"])).compute()
    assert (result["weather"]["hot_days"], weather_findings(result)) == (70, WARNS)
    assert result["weather"]["origins"][0] == "Stated by the operator: hot_days (set by the canton)"


def test_a_site_that_needs_no_weather_hears_nothing_of_it(depot):
    depot.settings(HEAD, TANK.replace("summer-gasoline", "jet-fuel"))
    assert weather_findings(depot.log("throughput/a.csv", ONE_INFLOW).compute()) == []


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("latitude = 46.2\nlongitude = 6.1", "elevation_m is missing"),
        ('station = "91027002"', "named by file_station"),
        ('station = "91027002"', 'set provider = "meteo-france"'),
        ('provider = "meteoswiss"\nstation = "06700"', "three letters"),
        ('provider = "meteosuisse"\nstation = "GVE"', "meteoswiss"),
        ('station = "06700"\nsecond_station = "06700"', "own station"),
    ],
)
def test_wrong_settings(depot, table, said):
    with pytest.raises(UserError, match=said):
        swiss(depot, f"[weather]\n{table}\n").compute()
