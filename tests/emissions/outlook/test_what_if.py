import json
import shutil
import subprocess
import sys
import tomllib
from datetime import date

import pytest
from typer.testing import CliRunner

from pipelines._cli.app import app
from pipelines._core.errors import UserError
from pipelines._settings.overrides import Assignment
from tests.support.depots import HEAD, ONE_INFLOW, ROOT, TANK, VRU, Depot, daily_weather, vocledger
from tests.support.outlook_depots import JULY, tank_kg, what_if

SETTINGS = ("tanks.5.membrane_efficiency=0.99", "vrus.1.capacity_m3_h=450", "limits.voc_kg_a=100")
# Says which of these the command has loaded by its end.
WATCHED = """
import atexit, sys
from pipelines._cli.app import main
atexit.register(lambda: print({"dagster", "meteostat"} & set(sys.modules), file=sys.stderr))
main()
"""


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    depot = Depot(tmp_path_factory.mktemp("what-if"))
    depot.settings(HEAD, '[weather]\nstation = "06700"\n', TANK, VRU)
    depot.log("throughput/a.csv", ONE_INFLOW).log("vru/a.csv", "time,hours\n2023-03-01,10\n")
    for year, hot_days in {2020: 50, 2021: 60, 2022: 90, 2023: 70}.items():
        depot.log(f"weather/{year}.csv", daily_weather(year, hot_days))
    depot.publish()
    return depot


def everything(root):
    paths = [root, *root.rglob("*")]
    return {p: (p.stat().st_mtime_ns, p.stat().st_ctime_ns, p.stat().st_size) for p in paths}


def ask(depot, *settings):
    arguments = [part for each in settings for part in ("--set", each)]
    return CliRunner().invoke(app, ["what-if", "depot", "2023", "-w", str(depot.root), *arguments])


def test_it_equals_a_real_run_and_leaves_no_trace(published, tmp_path):
    depot = Depot(shutil.copytree(published.root, tmp_path / "copy"))
    depot.log("throughput/new.csv", ONE_INFLOW.replace("03-01", "04-01"))
    before = everything(depot.root)
    arguments = [part for each in SETTINGS for part in ("--set", each)]
    command = ["what-if", "depot", "2023", "-w", depot.root, "--json", "--as-of", str(JULY)]
    done = subprocess.run(
        [sys.executable, "-c", WATCHED, *command, *arguments], capture_output=True, cwd=ROOT
    )
    assert (done.returncode, done.stderr) == (0, b"set()\n")
    assert everything(depot.root) == before

    text = depot.paths.settings_file.read_text().replace("0.98", "0.99").replace("900", "450")
    depot.settings(text, "[limits]\nvoc_kg_a = 100\n").publish(as_of=JULY)
    assert done.stdout == (depot.paths.reports_dir / "2023/declaration.json").read_bytes()
    assert json.loads(done.stdout)["outlook"]["limits"][0]["chance"] == 1


def test_lines_stand_against_the_draft(published):
    done = ask(published, "years.2023.weather.hot_days=110", "limits.voc_kg_a=1000")
    (row,) = [line.split() for line in done.stdout.splitlines() if "tank/5" in line]
    before, after = tank_kg(70, 1000), tank_kg(110, 1000)
    assert row[1:4] == [f"{before:,.1f}", f"{after:,.1f}", f"{after - before:+,.1f}"]
    assert "limit-exceeded" in done.stdout


def test_a_stale_draft_is_not_compared_with_and_a_change_is_warned_of(published, tmp_path):
    depot = Depot(shutil.copytree(published.root, tmp_path / "copy"))
    depot.settings(HEAD, TANK, "changes = [{ from = 2022-01-01, paint_factor = 1.4 }]\n", VRU)
    done = ask(depot, "tanks.5.paint_factor=1.1")
    assert "from then on, tanks.5.changes[0].paint_factor overrides it" in done.stderr
    assert "No line moves" in done.stdout


def test_a_mistake_exits_with_2(published):
    done = vocledger(
        "what-if", "depot", 2023, "-w", published.root, "--set", "tanks.5.paint_fctor=1"
    )
    assert (done.returncode, done.stdout) == (2, "")
    assert "tanks.5.paint_fctor: unknown key. Did you mean 'paint_factor'?" in done.stderr


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("tanks.5.membrane_efficiency=99", "Write a share, like 0.98"),
        ("tanks.5.membrane_efficiency=0,99", "must be a number"),
        ("tanks.0.paint_factor=1", "tanks has no '0'. Its entries are: 5"),
        ("racks.R1.mode=top", "racks has no 'R1'. It is empty"),
        ("tank.5.paint_factor=1", "Did you mean 'tanks'"),
        ("tanks.5.type=fixed", "Did you mean 'fixed-roof'"),
        ("tanks.5=3", "must be a table"),
        ("name.x=1", "past a plain value"),
        ("tanks.5.height_m=", "no such key to take away"),
        ("tanks.5.changes=[{from=}]", "no TOML list or table"),
        ("tanks..5=1", "write KEY=VALUE"),
        ("hot_days", "write KEY=VALUE"),
        ("last_year=2022", "last_year"),
    ],
)
def test_mistakes_are_named(published, typed, message):
    with pytest.raises(UserError) as raised:
        what_if(published, typed)
    assert message in str(raised.value)


def test_keys_and_values_are_written_as_in_toml():
    tables = tomllib.loads('[[tanks]]\nid = "5.1"\nduty = "transfer"\n[[vrus]]\nid = 1\n')
    for typed in (
        "tanks.5.1.product=jet-fuel",
        'tanks."5.1".fittings."access-hatch/bolted-gasketed" = 2',
        "tanks.5.1.changes=[{ from = 2023-10-01, buried = false }]",
        "tanks.5.1.changes[0].buried=true",
        "tanks.5.1.duty=",
        "vrus.1.make=a=b",
        "vrus.2={ capacity_m3_h = 1e2 }",
        "weather.station=06700",
    ):
        Assignment.parse(typed).apply(tables)
    tank = {"id": "5.1", "product": "jet-fuel", "fittings": {"access-hatch/bolted-gasketed": 2}}
    assert tables == {
        "tanks": [tank | {"changes": [{"from": date(2023, 10, 1), "buried": True}]}],
        "vrus": [{"id": 1, "make": "a=b"}, {"id": "2", "capacity_m3_h": 100}],
        "weather": {"station": "06700"},
    }
