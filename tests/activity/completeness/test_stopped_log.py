from datetime import date, timedelta

import pytest

from tests.support.depots import HOT_DAYS, MOVEMENTS, TANK, TWO_YEARS


def movements(last, every_days, count=20):
    days = (last - timedelta(days=every_days * n) for n in reversed(range(count)))
    return MOVEMENTS + "".join(f"{day} 08:00,5,in,10\n" for day in days)


@pytest.mark.parametrize(
    ("every_days", "as_of", "until", "has_stopped"),
    [
        (1, date(2023, 12, 27), "", False),
        (1, date(2023, 12, 28), "", True),
        (1, date(2024, 1, 5), "", True),
        (14, date(2024, 1, 17), "", False),
        (14, date(2024, 1, 18), "", True),
        (1, date(2023, 12, 31), "", False),
        (1, date(2024, 1, 5), "until = 2023-12-21\n", False),
    ],
)
def test_a_silence_is_held_against_the_logs_own_rhythm(
    depot, every_days, as_of, until, has_stopped
):
    depot.settings(TWO_YEARS, HOT_DAYS, TANK, until)
    depot.log("throughput/a.csv", movements(date(2023, 12, 20), every_days))
    found = depot.compute(as_of.year, as_of).found("log-stopped")
    assert [(f["severity"], f["subject"], "since 2023-12-20" in f["message"]) for f in found] == [
        ("warning", "throughput", True)
    ] * has_stopped
