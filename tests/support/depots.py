"""Small invented depots, and ways to run them."""

import json
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import duckdb
import pytest

from pipelines._core.findings import finding_codes
from pipelines._core.workspace import Workspace
from pipelines._emissions.declaration.as_json import declaration_fields
from pipelines._runs.site_run import RunOptions, site_run

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(
    not SHARED.is_dir(), reason="the reference files are not in ../shared"
)

HEAD = """
name = "Test depot (invented)"
scheme = "carbura"
language = "en"
first_year = 2023
last_year = 2023
"""
TWO_YEARS = HEAD.replace("last_year = 2023", "last_year = 2024")
HOT_DAYS = "[years.2023]\nweather = { hot_days = 70 }\n[years.2024]\nweather = { hot_days = 40 }\n"
TANK = """
[[tanks]]
id = "5"
type = "internal-floating-roof"
product = "summer-gasoline"
usable_volume_m3 = 10000
diameter_m = 26.0
membrane_efficiency = 0.98
paint_factor = 1.0
"""
VRU = """
[[vrus]]
id = "1"
capacity_m3_h = 900
measurements = [{ date = 2022-06-14, voc_g_m3 = 0.1, benzene_mg_m3 = 0.8 }]
"""
NO_VRU = 'absent = ["vru"]\n'
HOLDER = """
[gas_holder]
usable_volume_m3 = 3000
voc_monitored = true
[safety_valve]
opening_pressure_mbar = 18
fixed_gas_volume_m3 = 4200
"""
OF_THE_SITE = ("equipment-missing", "large-assumption")
MOVEMENTS = "time,tank,direction,volume_m3\n"
ONE_INFLOW = MOVEMENTS + "2023-03-01 08:00,5,in,1000\n"
# TANK with 70 hot days and no inflow: k(70) is 2.2195.
STANDING_KG = 0.02 * (2.2195 * 1.07 + 0.3832) * 10000
KG_PER_M3 = 0.02 * 0.74


def daily_weather(year, hot_days, until=None):
    """A canonical weather file whose hot days run from 1 June on."""
    day, last = date(year, 1, 1), until or date(year, 12, 31)
    lines = ["date,tmax_c,wind_m_s"]
    while day <= last:
        is_hot = 0 <= (day - date(year, 6, 1)).days < hot_days
        lines.append(f"{day},{30.0 if is_hot else 15.0},2.5")
        day += timedelta(days=1)
    return "\n".join(lines) + "\n"


class Result(dict):
    """The fields of a declaration.json."""

    def kg(self, line_id):
        (line,) = [line for line in self["lines"] if line["id"] == line_id]
        return line["voc_kg"]

    def found(self, code):
        return [finding for finding in self["findings"] if finding["code"] == code]

    def blocking(self):
        return [f for f in self["findings"] if f["severity"] == "blocking" and not f["waived"]]

    def limit(self, limit_id):
        (limit,) = [limit for limit in self["limits"] if limit["id"] == limit_id]
        return limit


class Depot:
    def __init__(self, root, site_id="depot"):
        self.root = root
        self.paths = Workspace(root).new_site(site_id)
        self.paths.logs_dir.mkdir(parents=True, exist_ok=True)

    def settings(self, *tables):
        self.paths.settings_file.write_text("".join(tables), encoding="utf-8")
        return self

    def log(self, name, content):
        path = self.paths.logs_dir / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return self

    def declarations(self, as_of=None):
        """Every stage but the last, without Dagster."""
        with site_run(self.paths, RunOptions(as_of=as_of, offline=True)) as run:
            declarations = run.stages.declarations
            assert run.all_faults() == []
            for finding in (f for each in declarations.values() for f in each.findings):
                assert finding.severity in finding_codes()[finding.code].severities, finding
            return declarations

    def compute(self, year=2023, as_of=None):
        return Result(declaration_fields(self.declarations(as_of)[year]))

    def draft(self, year=2023):
        """Like ``compute``, but quicker: without lineage, seals and supplements."""
        with site_run(self.paths, RunOptions(offline=True)) as run:
            return Result(declaration_fields(run.stages.draft(year)))

    def publish(self, **options):
        with site_run(self.paths, RunOptions(offline=True, **options)) as run:
            return run.publish()

    def published(self, year=2023):
        path = self.paths.reports_dir / str(year) / "declaration.json"
        return Result(json.loads(path.read_bytes()))

    def query(self, sql):
        with duckdb.connect(self.paths.warehouse_file, read_only=True) as warehouse:
            return warehouse.execute(sql).fetchall()


def vocledger(*arguments, **options):
    """The real command, in a process of its own."""
    command = [sys.executable, "-m", "pipelines", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=240, **options)
    done.output = done.stdout + done.stderr
    assert "Traceback" not in done.output, done.output
    return done
