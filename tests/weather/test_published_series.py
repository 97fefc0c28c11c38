"""Real files. Sources: MeteoSwiss and Météo-France. The counts were made without vocledger."""

import pytest

from pipelines._core.periods import Period
from pipelines._runs.site_run import RunOptions, site_run
from tests.support.depots import needs_shared
from tests.support.meteostat_server import year_file
from tests.support.weather_years import GENEVA, REAL, head, online, swiss, weather_of

pytestmark = needs_shared


def test_ten_years_of_geneva(depot):
    swiss(depot, top=head(2015, 2024)).log("weather/gve.csv", (REAL / GENEVA).read_bytes())
    with site_run(depot.paths, RunOptions(offline=True)) as run:
        years = run.stages.weather.values()
    assert [year.hot_days for year in years] == [68, 69, 79, 93, 80, 80, 55, 102, 98, 70]
    assert [year.summer_days for year in years] == [69, 70, 80, 95, 81, 80, 57, 103, 102, 72]
    assert not any(year.missing_days or year.findings for year in years)


def test_orly_from_both_parts(depot):
    swiss(depot, '[weather]\nfile_station = "91027002"\n')
    for path in REAL.glob("Q_91_*"):
        depot.log(f"weather/{path.name}", path.read_bytes())
    weather = weather_of(depot)
    assert (weather.hot_days, weather.summer_days, weather.findings) == (90, 92, ())
    assert weather.mean_wind_m_s == pytest.approx(3.96, abs=0.005)
    year = Period(weather.days[0].day, weather.days[-1].day)
    assert "autres-parametres" in weather.mean("solar_j_cm2_day", year).source.files[0].file


@pytest.mark.parametrize(
    ("maxima", "hot_days", "codes"), [(b"tre200hx", 49, []), (b"x", 44, ["weather-hourly-means"])]
)
def test_basel_hourly(depot, maxima, hot_days, codes):
    content = (REAL / "smn_H_historical_BAS_2021.csv").read_bytes().replace(b"tre200hx", maxima)
    weather = weather_of(swiss(depot, top=head(2021, 2021)).log("weather/bas.csv", content), 2021)
    assert (weather.hot_days, weather.missing_days) == (hot_days, 0)
    assert [finding.code for finding in weather.findings] == codes
    assert "station BAS" in weather.origins[0].render()


def test_the_nearest_station_in_meteostat_s_own_list(server, depot):
    server.answers["/stations.db"] = [(REAL / "meteostat_stations_ch_fr.db").read_bytes()]
    server.serve("06700", year_file())
    place = "[weather]\nlatitude = 46.217\nlongitude = 6.095\nelevation_m = 425\n"
    station = online(swiss(depot, place))["weather"]["station"]
    assert (station["id"], station["distance_km"] < 6) == ("06700", True)
