"""Invented files in the layouts of weather services and loggers."""

from datetime import date, datetime

import pytest

from tests.support.weather_years import (
    daily,
    message,
    meteo_france,
    samples,
    swiss,
    weather_findings,
    weather_of,
)

JULY_3 = date(2023, 7, 3)


def maxima(depot, *contents):
    for number, content in enumerate(contents):
        swiss(depot).log(f"weather/{number}.csv", content)
    return [day.tmax_c for day in weather_of(depot, as_of=JULY_3).days[-3:]]


@pytest.mark.parametrize("table", ["", '[weather]\nfile_station = "7"\n'])
def test_several_stations_need_a_name(depot, table):
    result = swiss(depot, table).log("weather/q.csv", meteo_france()).compute()
    assert result["weather"]["hot_days"] is None
    assert weather_findings(result) == [("weather-unavailable", "blocking")]
    assert "1000001, 1000002" in message(result, "weather-unavailable")


@pytest.mark.parametrize("key", ['provider = "meteo-france"\nstation', "file_station"])
def test_a_mistyped_station_is_told_the_most_similar_id(depot, key):
    swiss(depot, f'[weather]\n{key} = "01000020"\n').log("weather/q.csv", meteo_france())
    said = message(depot.compute(), "weather-unavailable")
    assert "The stated station" in said
    assert '"01000020"' in said
    assert "The most similar id is 1000002." in said


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("date,temperature_c\n2023-07-03,26.5\n", "one temperature a day"),
        ("date,Warmest,wind_m_s\n2023-07-03,26.5,2\n", "none of its columns"),
        ("date,Warmest\n2023-07-03,26.5\n", "no row of it could be read"),
    ],
)
def test_a_file_without_maxima_is_named_with_the_cause(depot, content, cause):
    said = message(swiss(depot).log("weather/a.csv", content).compute(), "weather-unavailable")
    assert ("weather/a.csv" in said, cause in said, "put a weather" in said) == (True, True, False)


def test_a_doubtful_value_is_a_gap_that_a_second_station_fills(depot):
    named = '[weather]\nfile_station = "01000001"\n'
    result = swiss(depot, named).log("weather/q.csv", meteo_france(JULY_3)).compute()
    assert (result["weather"]["hot_days"], result["status"]) == (60, "incomplete")
    assert result.found("rejected-row")[0]["line"] == 185
    assert result["weather"]["origins"][0].endswith("1000001 (364 days). Source: Météo-France")
    filled = swiss(depot, named, "second_station = 1000002\n").compute()
    assert (filled["weather"]["hot_days"], filled["status"]) == (61, "complete")
    assert [day.day for day in weather_of(depot).days if day.is_filled] == [JULY_3]


def test_two_files_that_disagree(depot):
    swiss(depot).log("weather/a.csv", daily())
    warmer = depot.log("weather/b.csv", daily(changed={"07-03": 33, "07-04": 30.1})).compute()
    assert weather_findings(warmer) == [("conflicting-records", "warning")]
    assert "33 here and 30 in weather/a.csv:185" in message(warmer, "conflicting-records")
    cooler = depot.log("weather/b.csv", daily(changed={"07-03": 25})).compute()
    assert [cooler["weather"][key] for key in ("hot_days", "hot_days_at_most")] == [60, 61]
    assert cooler["status"] == "incomplete"


def test_an_hour_that_ends_at_local_midnight_belongs_to_the_day_before(depot):
    peaks = {datetime(2023, 7, 1, 22): 26.0, datetime(2023, 7, 2, 23): 27.0}
    hourly = samples(
        "reference_timestamp;station_abbr;tre200h0;tre200hx",
        lambda time: f"XYZ;19;{peaks.get(time, 20)}",
        form="%d.%m.%Y %H:%M",
    )
    assert maxima(depot, hourly) == [26, 20, 27]
    assert weather_of(depot).origins[0].render().endswith("Source: MeteoSwiss")
    assert weather_of(depot).findings == ()


def test_samples_must_cover_the_afternoon(depot):
    lost = {2: (15,), 3: (14, 15)}
    logger = samples(
        "Zeit;Aussentemperatur [°C]",
        lambda time: 30 - abs(time.hour - 15),
        step_min=10,
        skip=lambda time: time.hour in lost.get(time.day, ()),
    )
    assert maxima(depot, logger) == [30, 29, None]
    result = depot.compute()
    assert "On 1 day, the samples cover" in message(result, "weather-gap")
    assert not result.found("weather-hourly-means")


def test_hourly_means_warn_and_yield_to_a_daily_file(depot):
    hourly = samples("time;temperature_c", lambda time: 24.5)
    assert maxima(depot, hourly, "date,tmax_c\n2023-07-02,25.3\n") == [24.5, 25.3, 24.5]
    assert "2 days came within" in message(depot.compute(), "weather-hourly-means")


def test_a_day_of_samples_may_span_two_files(depot):
    noon = datetime(2023, 7, 2, 15)
    parts = [
        samples("time;temperature_c", lambda time: time.hour + 3, 30, skip)
        for skip in (noon.__lt__, noon.__gt__)
    ]
    assert maxima(depot, *parts) == [26, 26, 26]
    rows = weather_of(depot).hot_days.source.files
    assert [(file.file, file.lines) for file in rows] == [
        ("weather/0.csv", ((2, 80),)),
        ("weather/1.csv", ((3, 67),)),
    ]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("station_abbr;reference_timestamp;ths200dx\nXYZ;03.07.2023 00:00;26.5", 26.5),
        ("Datum;Tmax\n02.07.2023 18:05;20\n03.07.2023 17:50;26,5", 26.5),
        ("date,Tmax [°F]\n2023-07-03,77", 25.0),
        ("date,tavg,tmax,wspd,tsun\n2023-07-03 00:00:00,20,26.5,9,", 26.5),
        ("year,month,day,tmax,tmax_source\n2023,7,3,26.5,isd_lite", 26.5),
        ("year,month,day,tmax,tmax_source\n2023,7,3,26.5,metar dwd_mosmix", None),
        ("date,temperature_c\n2023-07-03,26.5", None),
        ("time,tmax_c\n2023-07-03 09:00,19", None),
    ],
)
def test_daily_layouts(depot, content, expected):
    assert maxima(depot, content)[-1] == expected


def test_a_meteostat_export_without_sources_warns(depot):
    swiss(depot).log("weather/export.csv", "date,tavg,tmax,wspd,tsun\n2023-07-03,20,26.5,9,\n")
    result = depot.compute()
    assert "forecasts cannot be told" in message(result, "format-assumed")
    assert result["weather"]["mean_wind_m_s"] == 2.5


def test_fahrenheit_passed_off_as_celsius_shows(depot):
    result = (
        swiss(depot).log("weather/a.csv", "date,tmax\n2023-01-01,41\n2023-07-01,86\n").compute()
    )
    assert "°F" in message(result, "weather-implausible")
    assert result.found("rejected-row")[0]["line"] == 3


def test_swapped_columns_and_a_file_of_another_station_show(depot):
    swiss(depot, '[weather]\nfile_station = "A"\n')
    depot.log("weather/a.csv", "date,station,tmax_c,tmin_c\n2023-07-03,A,15,28\n")
    result = depot.log("weather/b.csv", "date,station,tmax_c\n2023-07-04,B,30\n").compute()
    assert "columns are swapped" in message(result, "weather-implausible")
    assert [f["file"] for f in result.found("weather-file-unused")] == ["weather/b.csv"]
    assert result["weather"]["missing_days"] == 364
