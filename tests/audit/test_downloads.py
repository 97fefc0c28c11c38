import json

import pytest

from pipelines._runs.site_run import RunOptions, site_run
from tests.support.bundles import command, files_of, on
from tests.support.depots import MOVEMENTS, TANK, TWO_YEARS
from tests.support.meteostat_server import PLACE, year_file
from tests.support.national_services import (
    FRENCH,
    FRENCH_PLACE,
    SWISS,
    SWISS_PLACE,
    french_files,
    serve_french,
    serve_swiss,
    span,
    swiss_file,
)


@pytest.mark.parametrize(
    "weather",
    [PLACE, SWISS + SWISS_PLACE, FRENCH + FRENCH_PLACE],
    ids=["meteostat", "meteoswiss", "meteo-france"],
)
def test_downloaded_weather_is_traced_sealed_and_verified_without_a_request(depot, server, weather):
    serve_swiss(server, historical=swiss_file(span(2023, 2024)))
    serve_french(server, {"2023-2024": french_files(span(2023, 2024))})
    for year in (2023, 2024):
        server.serve("TOWN1", year_file(year), year=year)
    depot.settings(TWO_YEARS, weather, TANK)
    depot.log("throughput/a.csv", MOVEMENTS + "2023-03-01,5,in,10\n2024-03-01,5,in,10\n")
    with site_run(depot.paths, RunOptions(year=2023)) as run:
        run.publish()
    server.requests.clear()
    hot_days = json.loads(on(depot, "explain", "weather/hot_days", "--rows", "--json").stdout)
    (cited,) = hot_days["rows"]
    assert sum("30.0" in text for text in cited["text"].values()) == hot_days["value"] == 61
    row = on(depot, "explain", "--row", f"{cited['file']}:{cited['lines'][0][0]}")
    assert "gasoline/tank/5" in row.stdout
    assert "only some of its years" in on(depot, "explain", "--row", "throughput/a.csv:3").stdout
    assert on(depot, "seal").status == 0
    bundle = depot.paths.sealed_dir / "2023-r1.zip"
    assert f"data/downloads/{cited['file']}" in files_of(bundle)
    assert not [name for name in files_of(bundle) if "2024" in name]
    assert command("verify", bundle).status == 0
    assert server.requests == []
