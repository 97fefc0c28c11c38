"""A night's run must publish what a run without any derived file would."""

import shutil
from dataclasses import replace
from datetime import date, datetime, timedelta
from random import Random
from zoneinfo import ZoneInfo

import pytest

from pipelines._audit.sealing.seal import seal_year
from pipelines._core.files import cache
from pipelines._ingest.parsing import checkpoints
from pipelines._ingest.parsing.files import decoding
from pipelines._ingest.records.staging import Staging
from pipelines._runs import publication
from pipelines._runs.publication import fingerprint
from pipelines._settings.model.site import Site
from tests.support.depots import (
    HOLDER,
    HOT_DAYS,
    MOVEMENTS,
    NO_VRU,
    TANK,
    TWO_YEARS,
    Depot,
    daily_weather,
    vocledger,
)
from tests.support.gauges import FROM_LEVELS

ROLLING = '[[formats]]\nfiles = "gas_holder/window.csv"\nrolling = true\n'
PEAKS_WAIVED = '[[waivers]]\nyear = 2023\ncode = "unlogged-valve-opening"\nreason = "test"\n'
SAMPLES = "time,pressure_mbar,fill_pct\n"
NEW_YEAR = datetime(2024, 1, 1)


class History:
    """Random changes to a depot whose samples crowd around New Year, where two years meet."""

    def __init__(self, depot, seed, monkeypatch):
        self.depot, self.chance, self.monkeypatch = depot, Random(seed), monkeypatch
        self.today, self.as_of = date(2024, 1, 2), None
        self.tables = {
            "head": TWO_YEARS + NO_VRU,
            "tank": TANK,
            "holder": HOLDER,
            "rolling": ROLLING,
            "waiver": PEAKS_WAIVED,
        }
        self.logs = {
            "throughput/a.csv": MOVEMENTS + "2023-03-01 08:00,5,in,1000\n",
            "valve_events/a.csv": "time\n",
            "weather/2023.csv": daily_weather(2023, 60),
            "weather/2024.csv": daily_weather(2024, 40),
            "gas_holder/a.csv": SAMPLES + self.samples(),
            "gas_holder/window.csv": SAMPLES + self.samples(),
        }
        window = Site.reporting_window
        monkeypatch.setattr(
            Site,
            "reporting_window",
            lambda site, as_of: replace(window(site, as_of), today=self.today),
        )

    def moment(self):
        hours = self.chance.choice([-60, -30, -3, -1, 0, 2, 30, 47, 70])
        return NEW_YEAR + timedelta(hours=hours, minutes=10 * self.chance.randrange(6))

    def samples(self):
        """Two files agree on most samples, so that they hold twins."""
        start, shift = self.moment(), self.chance.choice([0, 0, 1])
        times = [start + timedelta(minutes=10 * n) for n in range(self.chance.randint(6, 30))]
        pressures = [Random(str(time)).choice([4, 6, 8, 19]) + shift for time in times]
        rows = [f"{t:%Y-%m-%d %H:%M},{p},{5 * p}\n" for t, p in zip(times, pressures, strict=True)]
        return "".join(rows) + self.chance.choice(["", f"{times[-1]:%Y-%m-%d %H:%M},oops,\n"])

    def some_log(self):
        return self.chance.choice([name for name in self.logs if name.startswith("gas_holder")])

    def append(self):
        self.logs[self.some_log()] += self.samples()

    def add_file(self):
        self.logs[f"gas_holder/{self.chance.randrange(99)}.csv"] = SAMPLES + self.samples()

    def rewrite_file(self):
        self.logs[self.some_log()] = SAMPLES + self.samples()

    def roll_window(self):
        self.logs["gas_holder/window.csv"] = SAMPLES + self.samples()

    def remove_file(self):
        del self.logs[self.some_log()]
        self.add_file()

    def log_events(self):
        self.logs["valve_events/a.csv"] += f"{self.moment():%Y-%m-%d %H:%M}\n"
        self.logs["throughput/a.csv"] += f"{self.moment():%Y-%m-%d %H:%M},5,in,70\n"

    def exclude_a_sample(self):
        place = f'file = "{self.some_log()}"\nline = {self.chance.randint(2, 7)}'
        self.tables["exclusion"] = f'[[exclusions]]\n{place}\nreason = "test"\n'

    def change_settings(self):
        self.tables["holder"] = HOLDER.replace("= 18", f"= {self.chance.choice([7, 20])}")
        self.tables["rolling"] = self.chance.choice([ROLLING, ""])

    def change_zone(self):
        self.tables["head"] = TWO_YEARS + NO_VRU + 'timezone = "Asia/Kolkata"\n'

    def pass_a_day(self):
        self.today += timedelta(days=1)

    def count_less(self):
        self.as_of = date(2023, 12, self.chance.choice([30, 31]))

    def damage_derived_files(self):
        for folder in (self.depot.paths.derived_dir, self.depot.paths.reports_dir / "2023"):
            files = sorted(path for path in folder.rglob("*.*") if path.is_file())
            for path in self.chance.sample(files, len(files) // 3):
                path.write_bytes(path.read_bytes()[:-9])

    def upgrade(self):
        write_year = publication.write_year

        def write_more(declarations, year, folder, raw_lines):
            write_year(declarations, year, folder, raw_lines)
            (folder / "new.txt").write_text("a later release writes this too")

        self.monkeypatch.setattr(publication, "write_year", write_more)
        self.monkeypatch.setattr(publication, "code_fingerprint", lambda: "a later release")
        self.monkeypatch.setattr(cache, "computing_fingerprint", lambda: "a later release")

    def nights(self):
        """Each change once, in a random order, two a night."""
        changes = [
            *(self.append, self.add_file, self.rewrite_file, self.roll_window, self.remove_file),
            *(self.log_events, self.exclude_a_sample, self.change_settings, self.change_zone),
            *(self.pass_a_day, self.count_less, self.damage_derived_files, self.upgrade),
        ]
        self.chance.shuffle(changes)
        for night in range(0, len(changes), 2):
            self.as_of = None
            for change in changes[night : night + 2]:
                change()
            yield self.run()

    def run(self):
        shutil.rmtree(self.depot.paths.logs_dir)
        for name, content in self.logs.items():
            self.depot.log(name, content)
        as_of = self.as_of or self.today - timedelta(days=1)
        return as_of, self.depot.settings(*self.tables.values()).publish(as_of=as_of)


def published(depot, years):
    """The bytes of those years' files, and the warehouse's rows."""
    folder = depot.paths.reports_dir
    files = [path for year in years for path in (folder / str(year)).rglob("*.*")]
    content = {str(path.relative_to(folder)): path.read_bytes() for path in files}
    dated = depot.query("SELECT table_name FROM duckdb_columns() WHERE column_name = 'year'")
    queries = [
        f"SELECT '{table}', list(t::VARCHAR ORDER BY t::VARCHAR) FROM {table} AS t "
        + (f"WHERE year IN {years}" if (table,) in dated else "")
        for (table,) in depot.query("SHOW TABLES")
    ]
    return content | dict(depot.query(" UNION ALL ".join(queries)))


def assert_as_from_nothing(depot, as_of, years, other_root):
    shutil.rmtree(other_root, ignore_errors=True)
    ignore = shutil.ignore_patterns("derived", "reports")
    other = Depot(shutil.copytree(depot.root, other_root, ignore=ignore))
    assert other.publish(as_of=as_of) == years
    ours, theirs = published(depot, years), published(other, years)
    assert [name for name in ours | theirs if ours.get(name) != theirs.get(name)] == []


@pytest.mark.parametrize("seed", [1])
def test_any_history_publishes_what_a_fresh_store_would(tmp_path, monkeypatch, seed):
    depot = Depot(tmp_path / "nightly")
    history = History(depot, seed, monkeypatch)
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 300)
    monkeypatch.setattr(checkpoints, "BLOCKS_PER_SEGMENT", 1)
    first_night = history.run()
    seal_year(depot.paths, 2023, by="Test")
    assert first_night[1] == [2023, 2024]
    for as_of, years in history.nights():
        assert_as_from_nothing(depot, as_of, years, tmp_path / "fresh")


def test_one_file_that_grows_for_years_is_summed_for_the_running_year_only(tmp_path, monkeypatch):
    hours = [NEW_YEAR + timedelta(hours=n) for n in range(-300, 300)]
    rows = {
        "gas_holder": [f"{t},{19 if t.hour == t.day else 5 + t.hour % 3},50\n" for t in hours],
        "levels": [f"{t},5,{8 + abs(n % 100 - 50) / 10}\n" for n, t in enumerate(hours)],
    }
    depot = Depot(tmp_path / "nightly").settings(TWO_YEARS, HOT_DAYS, TANK, FROM_LEVELS, HOLDER)
    depot.log("gas_holder/twins.csv", SAMPLES + "".join(rows["gas_holder"][10:20]))

    def night(count):
        for source, header in (("gas_holder", SAMPLES), ("levels", "time,tank,level_m\n")):
            depot.log(f"{source}/whole.csv", header + "".join(rows[source][:count]))
        return depot.publish()

    with monkeypatch.context() as patch:
        patch.setattr(decoding, "BLOCK_BYTES", 1000)
        patch.setattr(checkpoints, "BLOCKS_PER_SEGMENT", 2)
        night(500)
        merged, view = set(), Staging.view_rows
        patch.setattr(
            Staging, "view_rows", lambda *a: merged.update(s for s, _ in a[2:]) or view(*a)
        )
        years = night(600)
    assert merged == {NEW_YEAR.replace(tzinfo=ZoneInfo("Europe/Zurich"))}
    assert depot.published(2023).found("unlogged-valve-opening")
    assert depot.query("SELECT count(*) > 4 FROM level_changes WHERE year = 2023") == [(True,)]
    assert_as_from_nothing(depot, None, years, tmp_path / "in one segment")


def test_the_order_of_a_set_does_not_renew_the_reports():
    # These two collide in a small set, so that it keeps the order in which they came.
    one, other = frozenset([0, 8]), frozenset([8, 0])
    assert list(one) != list(other)
    assert fingerprint([one]) == fingerprint([other]) != fingerprint([frozenset([0, 16])])


def test_a_new_process_leaves_a_finished_year_alone(depot):
    depot.settings(TWO_YEARS, NO_VRU, TANK, HOLDER)
    for year in (2023, 2024):
        depot.log(f"weather/{year}.csv", daily_weather(year, 60))
        depot.log(f"throughput/{year}.csv", f"{MOVEMENTS}{year}-03-01 08:00,5,in,1000\n")
        depot.log(f"gas_holder/{year}.csv", f"{SAMPLES}{year}-03-01 08:00,6,50\n")
    depot.publish()
    pages = [depot.paths.reports_dir / year / "declaration.html" for year in ("2023", "2024")]
    before = [page.stat().st_ino for page in pages]
    depot.log("gas_holder/more.csv", f"{SAMPLES}2024-03-02 08:00,5,50\n")
    assert vocledger("run", "--offline", "-w", depot.root).returncode == 0
    assert [page.stat().st_ino in before for page in pages] == [True, False]
    assert depot.published(2024)["gas_holder"]["records"] == 2
