import re

import pytest

from tests.support.bundles import INFLOW_M3, SETTINGS, YEAR_2023, on
from tests.support.depots import KG_PER_M3, MOVEMENTS, ROOT, STANDING_KG, daily_weather

pytestmark = pytest.mark.xdist_group("audit")


def test_a_late_log_is_a_warning_and_the_filed_figures_stay_at_hand(copy):
    copy.log("throughput/late.csv", MOVEMENTS + "2023-08-01 08:00,5,in,100\n")
    assert "not compared: throughput/late.csv" in on(copy, "diff").stdout
    copy.publish()
    (finding,) = copy.published().found("changed-since-seal")
    assert (finding["severity"], finding["voc_kg"]) == ("warning", pytest.approx(100 * KG_PER_M3))
    assert not copy.published(2024).found("changed-since-seal")
    done = on(copy, "diff")
    assert done.status == 0
    assert re.search(r"gasoline/tank/5 .* \+1\.480\n", done.stdout)
    assert "1,350 m³ → 1,450 m³  [throughput/late.csv]" in done.stdout
    assert "gasoline/vru/1" not in done.stdout
    page = (ROOT / "docs" / "warehouse.md").read_text(encoding="utf-8")
    (query,) = [q for q in re.findall(r"```sql\n(.*?)```", page, re.S) if "sealed_lines" in q]
    filed_kg = STANDING_KG + KG_PER_M3 * INFLOW_M3
    assert copy.query(query) == [
        (2023, "gasoline/tank/5", pytest.approx(filed_kg), pytest.approx(filed_kg + 1.48))
    ]


def test_a_weather_day_a_setting_and_a_choice_are_each_named(copy):
    copy.log("weather/invented-2023.csv", daily_weather(2023, 71))
    settings = SETTINGS.replace("capacity_m3_h = 900", "capacity_m3_h = 450")
    copy.settings(settings.replace('"diesel"', '"jet-fuel"')).publish()
    said = on(copy, "diff").stdout
    why = said.partition("Why:")[2].partition("Other figures:")[0]
    assert "70 d → 71 d  [weather/invented-2023.csv]" in why
    assert "900 m³/h → 450 m³/h  [site.toml: vrus.1.capacity_m3_h]" in why
    assert "tanks.9.product: diesel → jet-fuel" in why
    assert "2023-08-10 tmax_c: 15 → 30" in said


def test_next_years_rows_a_new_name_and_a_later_setting_change_nothing(copy):
    copy.log("throughput/2023.csv", YEAR_2023 + "2024-02-01 08:00,5,in,100\n")
    logs = copy.paths.logs_dir
    (logs / "vru/2023.csv").rename(logs / "vru/meter.csv")
    later = "paint_factor = 1.0\nchanges = [{ from = 2024-05-01, paint_factor = 1.2 }]"
    copy.settings(SETTINGS.replace("paint_factor = 1.0", later)).publish()
    assert not copy.published().found("changed-since-seal")
    assert "No change" in on(copy, "diff").stdout


def test_a_late_row_that_moves_no_figure_is_told_too_and_can_be_waived(copy):
    waiver = '[[waivers]]\nyear = 2023\ncode = "changed-since-seal"\nreason = "diesel only"\n'
    copy.log("throughput/2023.csv", YEAR_2023 + "2023-08-01 08:00,9,in,100\n")
    copy.settings(SETTINGS, waiver).publish()
    (finding,) = copy.published().found("changed-since-seal")
    assert (finding["voc_kg"], finding["waived"]) == (0, True)
    assert not copy.published().found("unused-waiver")
    assert "throughput/2023.csv: changed, from 3 to 4 records" in on(copy, "diff").stdout


def test_a_damaged_seal_is_a_finding_and_stops_no_run(copy):
    bundle = copy.paths.sealed_dir / "2023-r1.zip"
    whole = bundle.read_bytes()
    at = whole.index(b"gas_holder/2023.csv") + 100
    bundle.write_bytes(whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :])
    bundle.with_name("2024-r1.zip").write_bytes(whole)
    copy.publish()
    for year in (2023, 2024):
        assert len(copy.published(year).found("damaged-seal")) == 1
        assert copy.published(year)["status"] == "complete"
    assert on(copy, "diff").status == 1
