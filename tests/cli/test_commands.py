"""The commands as a user types them."""

import tomllib

import pytest

from tests.support.depots import HEAD, HOT_DAYS, ONE_INFLOW, TANK, Depot, vocledger


def test_the_demo_shows_every_source_and_says_it_is_invented(demo):
    result = demo.published(2025)
    sources = {line["id"].split("/")[1] for line in result["lines"]}
    assert sources == {"tank", "vru", "safety-valve", "fittings", "cleaning", "incidents"}
    assert result["status"] == "complete"
    assert result.found("unlogged-valve-opening")
    assert "invented" in result["name"]
    assert "invented" in demo.done.stdout
    assert f"{result['total_voc_kg']:,.1f}" in demo.done.stdout
    assert str(demo.paths.reports_dir / "2025" / "declaration.html") in demo.done.stdout


def test_the_demo_keeps_out_of_a_real_workspace(depot):
    done = vocledger("demo", "-w", depot.settings(HEAD).root)
    assert (done.returncode, "real sites" in done.stderr) == (2, True)


def test_one_broken_site_does_not_stop_the_others(tmp_path):
    Depot(tmp_path, "a-typo").settings(HEAD, TANK.replace("diameter_m", "diameter"))
    damaged = Depot(tmp_path, "b-damaged").settings(HEAD, HOT_DAYS, TANK)
    damaged.paths.archive_dir.mkdir(parents=True)
    (damaged.paths.archive_dir / "journal.jsonl").write_text("garbage\n")
    sound = (
        Depot(tmp_path, "c-sound")
        .settings(HEAD, HOT_DAYS, TANK)
        .log("throughput/a.csv", ONE_INFLOW)
    )
    done = vocledger("run", "-w", tmp_path, "--offline")
    assert done.returncode == 2
    assert "Did you mean 'diameter_m'?" in done.stderr
    assert "the journal is damaged" in done.stderr
    assert sound.published()["status"] == "complete"


def test_a_bad_row_gives_status_1_with_file_and_line_and_stays_text(depot):
    row = "2023-04-01 08:00,[red]\x1b[2J,in,5\n"
    depot.settings(HEAD, HOT_DAYS, TANK).log("throughput/a.csv", ONE_INFLOW + row)
    done = vocledger("run", "--offline", cwd=depot.root)
    assert done.returncode == 1
    assert "throughput/a.csv, line 3" in done.stdout
    assert "[red]" in done.stdout
    assert "\x1b" not in done.output


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run", "--site", "depo"], "Did you mean 'depot'?"),
        (["run", "--year", "2019"], "has no year 2019"),
        (["run", "--as-of", "31/31/23"], "2023-12-31"),
        (["run", "--as-of", "2199-01-01"], "in the future"),
        (["init", "depot"], "exists already"),
        (["init", "../out"], "cannot name a site"),
        (["init", "new", "--scheme", "other"], "carbura"),
    ],
)
def test_wrong_usage_is_status_2(depot, arguments, words):
    done = vocledger(*arguments, "-w", depot.settings(HEAD).root)
    assert (done.returncode, words in done.stderr) == (2, True), done.output


def test_an_empty_folder_is_no_workspace(tmp_path):
    done = vocledger("check", "-w", tmp_path)
    assert (done.returncode, "vocledger init" in done.stderr) == (2, True)


def test_init_writes_settings_that_check_accepts(tmp_path):
    assert vocledger("init", "rhone", "-w", tmp_path).returncode == 0
    assert (tmp_path / "sites/rhone/logs/valve_events").is_dir()
    assert tomllib.loads((tmp_path / "sites/rhone/site.toml").read_text())["scheme"] == "carbura"
    assert vocledger("check", "-w", tmp_path).returncode == 0


def test_check_judges_the_year_after_the_last_log_is_deleted(depot):
    depot.settings(HEAD, HOT_DAYS, TANK).log("throughput/a.csv", ONE_INFLOW).publish()
    (depot.paths.logs_dir / "throughput/a.csv").unlink()
    done = vocledger("check", "-w", depot.root)
    assert (done.returncode, "incomplete" in done.stdout) == (1, True)


def test_check_shows_what_it_understood_and_writes_nothing(depot):
    content = "Datum;Tank;Richtung;Menge [l]\n31.01.2023;5;Ein;12'500\n01.02.2023;77;Ein;1\n"
    depot.settings(HEAD, TANK).log("throughput/a.csv", content)
    before = sorted(depot.root.rglob("*"))
    done = vocledger("check", "-w", depot.root)
    for words in ("Menge [l]", "volume_m3=12.5", "2023-01-31", "throughput/a.csv:3"):
        assert words in done.stdout
    assert (done.returncode, sorted(depot.root.rglob("*"))) == (1, before)
