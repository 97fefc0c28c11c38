"""An invented depot with every kind of input, the commands in this process, and ways to tamper."""

import hashlib
import io
import json
import tarfile
import zipfile
from contextlib import redirect_stderr, redirect_stdout
from datetime import date, timedelta
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from pypdf import PdfReader

from pipelines._cli.app import main
from pipelines._runs.site_run import RunOptions, site_run
from tests.support.depots import HOLDER, MOVEMENTS, ROOT, TANK, TWO_YEARS, VRU, Depot, daily_weather

FIXTURE = ROOT / "tests/data/invented-2023-r1.zip"
SETTINGS = (
    TWO_YEARS
    + TANK
    + VRU
    + HOLDER
    + """
[[tanks]]
id = "9"
type = "fixed-roof"
product = "diesel"
usable_volume_m3 = 5000
[[formats]]
files = "throughput/recent.csv"
rolling = true
[[exclusions]]
file = "throughput/2023.csv"
row = "2023-06-01 08:00,5,in,77"
reason = "a test of the meter"
"""
)
YEAR_2023 = (
    MOVEMENTS
    + "2023-03-01 08:00,5,in,1000\n2023-04-01 08:00,9,in,300\n2023-06-01 08:00,5,in,77\n"
    + "2023-07-01 08:00,5,in,200\n"
)
INFLOW_M3 = 1000 + 200 + 40 + 50 + 60
# The meter runs 2 hours a day, and is read on neither New Year.
RUN_HOURS = 2 * 365


def holder_days(year):
    days = (date(year, 1, 1) + timedelta(days=n) for n in range(365))
    rows = (f"{day} 12:00,{5 + day.day / 10},{40 + day.day}\n" for day in days)
    return "time,pressure_mbar,fill_pct\n" + "".join(rows)


def full_depot(root):
    depot = Depot(root).settings(SETTINGS)
    depot.log("throughput/2023.csv", YEAR_2023)
    depot.log("throughput/copy.csv", MOVEMENTS + "2023-07-01 08:00,5,in,200\n")
    depot.log("throughput/2024.csv", MOVEMENTS + "2024-03-01 08:00,5,in,500\n")
    depot.log("vru/2022.csv", "time,meter_h\n2022-12-27 00:00,100\n")
    depot.log("vru/2023.csv", "time,meter_h\n2023-01-06 00:00,120\n2023-12-27 00:00,830\n")
    depot.log("vru/2024.csv", "time,meter_h\n2024-01-06 00:00,850\n2025-01-01 00:00,1572\n")
    depot.log("valve_events/openings.csv", "time\n2023-07-10 12:30\n")
    for year, hot_days in ((2023, 70), (2024, 40)):
        depot.log(f"weather/invented-{year}.csv", daily_weather(year, hot_days))
        depot.log(f"gas_holder/{year}.csv", holder_days(year))
    recent = [f"2023-{month}-01 08:00,5,in,{m3}\n" for month, m3 in ((10, 40), (11, 50), (12, 60))]
    depot.log("throughput/recent.csv", MOVEMENTS + "".join(recent[:2]))
    with site_run(depot.paths, RunOptions(offline=True)):
        pass
    depot.log("throughput/recent.csv", MOVEMENTS + "".join(recent[1:])).publish()
    return depot


def command(*arguments):
    """The real command line, without the second that a new process costs."""
    out, err = io.StringIO(), io.StringIO()
    with (
        patch("sys.argv", ["vocledger", *map(str, arguments)]),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as stopped,
    ):
        main()
    stdout = out.getvalue()
    return SimpleNamespace(status=stopped.value.code, stdout=stdout, output=stdout + err.getvalue())


def on(depot, verb, *arguments, year=2023):
    return command(verb, depot.paths.id, year, *arguments, "-w", depot.root)


def files_of(bundle):
    """By their path within the bag."""
    with zipfile.ZipFile(bundle) as archive:
        return {name.partition("/")[2]: archive.read(name) for name in archive.namelist()}


def pdf_pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]


def zipped(files, path):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(f"bag/{name}", content)
    return path


def edit_json(files, name, edit):
    fields = json.loads(files[name])
    edit(fields)
    files[name] = json.dumps(fields).encode()


def claiming(files, release):
    """Make the bundle name another release, wherever it names one."""
    for name in ("data/seal.json", "data/reports/declaration.json"):
        edit_json(files, name, lambda fields: fields.update(program_version=release))
    return files


def released_workspace(root, release="0.1.0"):
    """Unpack the workspace that a release wrote: see tests/data/README.md."""
    with tarfile.open(ROOT / f"tests/data/workspace-{release}.tar.xz") as packed:
        packed.extractall(root, filter="data")
    for bundle in root.glob("sealed/*/*.zip"):
        folder = root / "reports" / bundle.parent.name / bundle.name[:4]
        for name, content in files_of(bundle).items():
            if name.startswith("data/reports/"):
                path = folder / name.removeprefix("data/reports/")
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(content)
    return root


def redo_hashes(files, *, in_seal=True):
    def sha256(name):
        return hashlib.sha256(files[name]).hexdigest()

    def redo(seal):
        seal["outputs"] = {path: sha256(path) for path in seal["outputs"]}
        for each in seal["inputs"]:
            each["sha256"] = sha256(each["path"])

    def manifest(names):
        return "".join(f"{sha256(name)}  {name}\n" for name in names).encode()

    if in_seal:
        edit_json(files, "data/seal.json", redo)
    files["manifest-sha256.txt"] = manifest(name for name in files if name.startswith("data/"))
    tags = ("bagit.txt", "bag-info.txt", "manifest-sha256.txt", "README.txt")
    files["tagmanifest-sha256.txt"] = manifest(name for name in tags if name in files)
    return files
