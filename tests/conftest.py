import json
import os
import threading

import pytest
from hypothesis import settings

from tests.support.depots import Depot, vocledger
from tests.support.meteostat_server import Server
from tests.support.nights import copy_of, tiny_depot
from tests.support.receivers import webhook_server

os.environ["DAGSTER_DISABLE_TELEMETRY"] = "1"
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def depot(tmp_path):
    return Depot(tmp_path)


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo after its run, with the command's result as ``done``. Copy it to change it."""
    root = tmp_path_factory.mktemp("demo")
    done = vocledger("demo", "-w", root)
    assert done.returncode == 0, done.output
    example = Depot(root, "example")
    example.done = done
    return example


@pytest.fixture(scope="session")
def after_one_night(tmp_path_factory):
    depot = tiny_depot(tmp_path_factory.mktemp("night"))
    done = vocledger("run", "-w", depot.root, "--offline")
    assert done.returncode == 0, done.output
    return depot


@pytest.fixture
def site(after_one_night, tmp_path):
    """1000 m³ are published."""
    return copy_of(after_one_night, tmp_path / "workspace")


@pytest.fixture
def webhook(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with webhook_server() as server:
        yield server


@pytest.fixture
def server(monkeypatch, tmp_path):
    """The real client, here and in any command that is started, asks only this server."""
    with Server() as server:
        daily = server.address + "/daily/{year}/{station}.csv.gz"
        for name, value in {
            "MS_DAILY_ENDPOINT": daily,
            "MS_HOURLY_ENDPOINT": server.address + "/hourly/{year}/{station}.csv.gz",
            "MS_MONTHLY_ENDPOINT": server.address + "/monthly/{station}.csv.gz",
            "MS_STATIONS_DB_ENDPOINTS": json.dumps([server.address + "/stations.db"]),
            "MS_STATIONS_DB_FILE": str(tmp_path / "meteostat" / "stations.db"),
            "MS_CACHE_DIRECTORY": str(tmp_path / "cache"),
            "MS_NETWORK_TIMEOUT": "5",
            "no_proxy": "127.0.0.1",
        }.items():
            monkeypatch.setenv(name, value)
        from meteostat import config
        from meteostat.providers.meteostat import daily as provider

        # Both read the environment only when they are first imported.
        config.load_env()
        monkeypatch.setattr(provider, "ENDPOINT", config.daily_endpoint)
        assert daily == provider.ENDPOINT
        assert config.stations_db_endpoints == [server.address + "/stations.db"]
        assert config.stations_db_file.startswith(str(tmp_path))
        monkeypatch.setattr("pipelines._weather.providers.meteostat_client._PAUSE_S", 0)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.is_closing.set()
        server.shutdown()
