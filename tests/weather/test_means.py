from datetime import date

import pytest

from pipelines._core.periods import Period
from tests.support.weather_years import daily, meteo_france, samples, swiss, weather_of
from voc_formulas import Setting

YEAR = Period(date(2023, 1, 1), date(2023, 12, 31))
JULY = Period(date(2023, 7, 1), date(2023, 7, 31))


def with_file(depot, content, *tables):
    return weather_of(swiss(depot, *tables).log("weather/a.csv", content))


def verdicts(weather, node):
    return [(f.code, f.severity) for f in weather.findings_about(node.walk()) if f.needed_by]


def said(weather, node):
    return " ".join(str(finding.text) for finding in weather.findings_about(node.walk()))


def test_a_mean_is_of_its_period_unless_the_year_states_it(depot):
    stated = "[years.2023]\nweather = { mean_wind_m_s = 4 }\n"
    weather = with_file(depot, daily(wind_m_s=2), stated)
    assert weather.mean("mean_tmax_c", YEAR) == pytest.approx(15 + 15 * 61 / 365)
    july, wind = weather.mean("mean_tmax_c", JULY), weather.mean("mean_wind_m_s", JULY)
    assert (july, july.source.files[0].lines) == (30, ((183, 213),))
    assert (wind, wind.source) == (4, Setting("years.2023.weather.mean_wind_m_s"))
    assert weather.findings_about([july, wind]) == []


def test_a_mean_may_lack_a_tenth_of_its_own_period(depot):
    weather = with_file(depot, daily(["07-1", "02"], wind_m_s=2))
    february = Period(date(2023, 2, 1), date(2023, 2, 28))
    from_march = Period(date(2023, 3, 1), YEAR.last_day)
    assert [
        verdicts(weather, weather.mean("mean_wind_m_s", p))
        for p in (from_march, JULY, YEAR, february)
    ] == [
        [("weather-gap", "warning")],
        [("weather-gap", "blocking")],
        [("weather-gap", "blocking")],
        [("weather-unavailable", "blocking")],
    ]


def test_what_is_unknown_names_its_fix(depot):
    weather = with_file(depot, daily(tmin_c=5))
    for name, fix in [
        ("pressure_hpa", "Set elevation_m"),
        ("solar_j_cm2_day", "set latitude"),
        ("mean_wind_m_s", "a file with wind_m_s"),
    ]:
        node = weather.mean(name, YEAR)
        assert (node.value, verdicts(weather, node)) == (
            None,
            [("weather-unavailable", "blocking")],
        )
        assert fix in said(weather, node)


def test_pressure_and_radiation_from_the_place(depot):
    # FAO-56, examples 2 and 15: 81.8 kPa at 1800 m; 22.3 MJ/m² at Lyon in mid-July.
    place = "[weather]\nlatitude = 45.72\nelevation_m = 1800\n"
    weather = with_file(depot, "date,tmax_c,tmin_c\n2023-07-15,26.6,14.8\n", place)
    day = Period(date(2023, 7, 15), date(2023, 7, 15))
    pressure, solar = weather.mean("pressure_hpa", day), weather.mean("solar_j_cm2_day", day)
    assert (pressure, solar) == (pytest.approx(818, abs=0.5), pytest.approx(2230, abs=5))
    assert "derived from the elevation" in said(weather, pressure)
    assert "estimated by FAO-56" in said(weather, solar)
    assert len(weather.origins) == 1  # This depot's CARBURA tank has no use for the estimate.


def test_a_file_tells_its_station_s_place(depot):
    weather = with_file(depot, meteo_france(), "[weather]\nfile_station = 1000001\n")
    (elevation,) = weather.mean("pressure_hpa", YEAR).inputs
    assert (elevation, elevation.source.files[0].lines) == (250, ((2, 2),))
    assert weather.mean("solar_j_cm2_day", YEAR).value is not None


def test_sea_level_pressure_passed_off_as_the_station_s_shows(depot):
    weather = with_file(depot, daily(pressure_hpa=1016), "[weather]\nelevation_m = 420\n")
    assert "at sea level" in said(weather, weather.mean("pressure_hpa", YEAR))


def test_means_of_samples_weigh_each_hour_alike(depot):
    logger = samples(
        "time;wind_m_s;Globalstrahlung [W/m²]",
        lambda time: "6;400" if time.hour >= 12 else "2;0",
        step_min=10,
        skip=lambda time: time.hour < 12 and time.minute,
    )
    weather = with_file(depot, logger)
    assert weather.mean("mean_wind_m_s", JULY) == 4
    assert weather.mean("solar_j_cm2_day", JULY) == pytest.approx(400 * 12 * 3600 / 1e4)


def test_a_day_s_air_temperature(depot):
    content = daily(["06-01", "09"], tmin_c=5)
    weather = with_file(depot, content)
    own, nearby, lost = (
        weather.air_temperature_c(date(2023, m, 1 + 14 * (m == 9))) for m in (7, 6, 9)
    )
    assert (own, own.source.files[0].lines) == (17.5, ((182, 182),))
    assert (nearby, lost.value) == ((17.5 + 10) / 2, None)
    assert "three days on either side" in said(weather, nearby)
    assert verdicts(weather, lost) == [("weather-gap", "blocking")]
    stated = "[years.2023]\nweather = { mean_tmax_c = 16, mean_tmin_c = 8 }\n"
    assert with_file(depot, content, stated).air_temperature_c(date(2023, 9, 15)) == 12
