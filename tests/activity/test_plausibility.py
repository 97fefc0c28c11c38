import pytest

from tests.support.depots import HEAD, HOT_DAYS, MOVEMENTS, TANK

WITH_PRODUCT = "time,tank,direction,volume_m3,product\n2023-01-05 08:00,5,in,1,\n"
EMPTIED = 'changes = [{ from = 2023-06-01, product = "empty" }]\n'
DIESEL = 'changes = [{ from = 2023-06-01, product = "diesel" }]\n'


@pytest.mark.parametrize(
    ("keys", "row", "code", "severity"),
    [
        ("", "in,32000,", "movement-exceeds-tank", "blocking"),
        (EMPTIED, "in,30,", "movement-on-empty-tank", "blocking"),
        ("until = 2023-06-30\n", "out,30,", "movement-on-empty-tank", "blocking"),
        ("", "in,30,diesel", "product-mismatch", "warning"),
        (DIESEL, "in,30,summer-gasoline", "product-mismatch", "blocking"),
    ],
)
def test_an_implausible_movement(depot, keys, row, code, severity):
    depot.settings(HEAD, HOT_DAYS, TANK, keys)
    result = depot.log("throughput/a.csv", f"{WITH_PRODUCT}2023-07-01 08:00,5,{row}\n").compute()
    (finding,) = result.found(code)
    assert (finding["severity"], finding["line"], finding["subject"]) == (severity, 3, "tank/5")


def test_a_missing_month_and_a_net_flow_beyond_the_tank(depot):
    months = "".join(
        f"2023-{month:02}-05 08:00,5,in,1000\n" for month in range(1, 13) if month != 8
    )
    result = (
        depot.settings(HEAD, HOT_DAYS, TANK).log("throughput/a.csv", MOVEMENTS + months).compute()
    )
    assert "2023-08" in result.found("missing-month")[0]["message"]
    assert "11,000" in result.found("net-flow-exceeds-tank")[0]["message"]
    assert result["status"] == "complete"


def test_a_cleaning_on_the_day_of_a_change_is_of_the_earlier_product(depot):
    change = 'changes = [{ from = 2023-10-01, product = "diesel" }]\n'
    depot.settings(HEAD, HOT_DAYS, TANK, change).log("cleanings/a.csv", "time,tank\n2023-10-01,5\n")
    floor_m2 = 530.929
    assert depot.compute().kg("gasoline/cleaning/5") == pytest.approx(1.8 * floor_m2 * 0.015)
