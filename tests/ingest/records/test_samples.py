"""Samples are merged year by year, which must not show where two years meet."""

from datetime import date

from pipelines._core.periods import ReportingWindow
from pipelines._runs.site_run import RunOptions, site_run
from pipelines._settings.model.site import Site
from tests.support.depots import HEAD, HOLDER, HOT_DAYS, NO_VRU, TWO_YEARS

HEADER = "time,pressure_mbar,fill_pct\n"


def test_twins_a_peak_and_a_fill_reach_across_new_year(depot):
    shared = "2023-12-31 23:50:00,19,80\n2024-01-01 00:00:00,21,\n"
    depot.settings(TWO_YEARS, NO_VRU, HOT_DAYS, HOLDER)
    depot.log("gas_holder/a.csv", HEADER + "2023-12-31 23:40:00,5,70\n" + shared)
    depot.log("gas_holder/b.csv", HEADER + shared + "2024-01-01 00:10:00,6,\n" * 2)
    depot.log("gas_holder/c.csv", HEADER + "2024-01-01 00:10:00,7,\n")
    depot.log("valve_events/a.csv", "time\n2024-01-01 00:40\n")
    depot.publish()
    assert [depot.published(year)["gas_holder"]["records"] for year in (2023, 2024)] == [2, 3]
    assert depot.query("SELECT sum(kept), sum(duplicate) FROM log_files") == [(7, 2)]
    assert depot.query("SELECT year, peak_pressure_mbar FROM pressure_peaks") == [(2023, 21)]
    assert depot.query("SELECT year, fill_pct FROM valve_openings") == [(2024, 80)]


def test_a_kept_year_follows_each_change_that_leaves_its_files_alone(depot, monkeypatch):
    def counts(*tables, today=date(2023, 6, 2), as_of=date(2023, 6, 2)):
        monkeypatch.setattr(
            Site, "reporting_window", lambda *_: ReportingWindow(2023, as_of, today)
        )
        depot.settings(HEAD, NO_VRU, HOT_DAYS, HOLDER, *tables)
        with site_run(depot.paths, RunOptions(offline=True)) as run:
            readings = run.stages.declarations[2023].facts.activity.holder.records
            return run.stages.records("gas_holder").counts.kept, readings

    first, second, third = (f"2023-06-0{day} 08:00,5,50\n" for day in (1, 2, 3))
    depot.log("gas_holder/a.csv", HEADER + first + second + third)
    depot.log("gas_holder/b.csv", HEADER + first)
    assert counts() == (2, 2)
    assert counts(as_of=date(2023, 6, 1)) == (2, 1)
    assert counts(today=date(2023, 6, 3)) == (3, 2)
    assert counts('[[exclusions]]\nfile = "gas_holder/a.csv"\nline = 3\nreason = "test"') == (1, 1)
    assert counts('[[formats]]\nfiles = "gas_holder/b.csv"\nseries = "b"') == (3, 2)
