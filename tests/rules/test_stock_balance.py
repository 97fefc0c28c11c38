"""The running stock moves by at most 1.1 times the tank, plus 2 % of the throughput.

Each tank holds 1000 m³.
"""

import pytest
from pytest import approx

from tests.support.rules import (
    WHOLE_YEAR,
    books,
    day,
    declared_stock,
    figures,
    period,
    severities,
    stock_proves_pause,
)

MISMATCH = [("stock-mismatch", "blocking")]
# 3800 m³ each way, so that 1200 m³ more make 5000 m³, of which 2 % are 100 m³.
TURNS = [(f"0{month}-{d}", m3) for month in "1234" for d, m3 in (("10", 950), ("20", -950))]
BOTH_WAYS = pytest.mark.parametrize(
    ("sign", "direction", "other"), [(1, "in", "out"), (-1, "out", "in")], ids=["in", "out"]
)


def signed(sign, movements):
    return [(when, sign * m3) for when, m3 in movements]


def fits(movements, **options):
    found = severities(declared_stock(books(movements, **options)))
    assert found in ([], MISMATCH)
    return not found


def stake_kg(series, **kg_per_m3):
    factors = {name.removesuffix("flow"): halves for name, halves in kg_per_m3.items()}
    (found,) = declared_stock(series, kg_per_m3=factors).findings
    return found.voc_kg


@pytest.mark.parametrize("sign", [1, -1])
def test_the_stock_may_move_by_the_allowance_and_no_more(sign):
    assert fits(signed(sign, [*TURNS, ("05-10", 1200)]))
    assert not fits(signed(sign, [*TURNS, ("05-10", 1200.5)]))


def test_the_stock_counts_from_its_lowest_to_its_highest_wherever_it_began():
    assert fits([("02-10", -500), ("03-10", 1100), ("04-10", -600)])
    assert not fits([("02-10", -500), ("03-10", 1130), ("04-10", -630)])


def test_the_movements_of_one_day_offset_each_other():
    assert fits([("02-10", 3000), ("02-10", -3000)])
    assert not fits([("02-10", 3000), ("02-11", -3000)])


def test_a_volume_that_another_finding_doubts_is_not_reported_again():
    """It may be too much on one day and too little on another, so it counts twice."""
    series = books([*TURNS, ("05-10", 1700)])  # 490 m³ over the 1210 m³ allowed
    assert severities(declared_stock(series, explained_m3={"tank/5": 246})) == []
    assert severities(declared_stock(series, explained_m3={"tank/5": 244})) == MISMATCH
    assert severities(declared_stock(series, explained_m3={"tank/6": 246})) == MISMATCH


@BOTH_WAYS
@pytest.mark.parametrize(("sums", "is_yearly"), [(1, True), (4, True), (5, False)])
def test_up_to_four_rows_without_a_time_are_sums_of_the_year(
    sums, is_yearly, sign, direction, other
):
    early = [(f"01-1{n}", 2000 / sums) for n in range(sums)]
    movements = signed(sign, [*early, ("08-10", -1000), ("09-10", -1000)])
    assert fits(movements, untimed=[direction]) is is_yearly
    assert not fits(movements)


@BOTH_WAYS
def test_monthly_sums_are_held_against_the_whole_month(sign, direction, other):
    month = (("01", 3000), ("05", -1000), ("15", -1000), ("25", -1000))
    movements = signed(sign, [(f"0{m}-{d}", m3) for m in "123456" for d, m3 in month])
    assert fits(movements, untimed=[direction])
    assert not fits(movements)
    assert not fits([*movements, ("01-26", -sign * 2000)], untimed=[direction])


@pytest.mark.parametrize("sign", [1, -1])
def test_the_stake_is_the_least_change_of_either_direction_that_fits_the_tank(sign):
    series = books(signed(sign, [("02-10", -400), ("03-10", 1500), ("04-10", -400)]))
    assert stake_kg(series, inflow=(2, 2), outflow=(1, 1)) == approx(2 * 500)
    assert stake_kg(series, inflow=(1, 1), outflow=(3, 3)) == approx(3 * 500)


@BOTH_WAYS
def test_a_surplus_is_too_much_of_its_own_direction_or_too_little_of_the_other(
    sign, direction, other
):
    series = books(signed(sign, [("02-10", -400), ("03-10", 1500)]))

    def blocks(way, margin_kg):
        """Whether the 0.5 kg at stake turn a limit that lies this far from the total."""
        factors = {way: (0.001, 0.001)}
        limit = {
            "voc_kg_a": float(declared_stock(series, kg_per_m3=factors).totals.voc_kg + margin_kg)
        }
        return declared_stock(series, kg_per_m3=factors, limits=limit).status == "incomplete"

    assert (blocks(direction, -0.1), blocks(direction, 0.1)) == (True, False)
    assert (blocks(other, -0.1), blocks(other, 0.1)) == (False, True)


@BOTH_WAYS
def test_a_direction_without_any_row_is_the_one_in_doubt(sign, direction, other):
    series = books(signed(sign, [("02-10", 800), ("03-10", 700)]))
    factors = {f"{direction}flow": (9, 9), f"{other}flow": (2, 7)}
    assert stake_kg(series, **factors) == approx(2 * 500)


@pytest.mark.parametrize(
    ("in_service", "first_half_share"),
    [(WHOLE_YEAR, 1 / 4), (period("01-01", "07-01"), 1 / 2), (period("01-01", "05-31"), 0)],
)
def test_the_change_is_spread_over_the_days_in_service_between_the_extremes(
    in_service, first_half_share
):
    series = books([("06-30", -400), ("07-03", 1500)], in_service=in_service)
    expected_kg = 500 * (first_half_share * 1 + (1 - first_half_share) * 3)
    assert stake_kg(series, outflow=(1, 3)) == approx(expected_kg)


def test_tanks_with_the_same_kind_of_mismatch_share_a_finding_about_the_worst():
    series = (
        books([("02-10", -400), ("03-10", 1500)], "1")
        | books([("02-11", -400), ("03-11", 1700)], "2")
        | books([("02-10", 1300)], "3")
        | books([("02-10", -1400)], "4")
        | books(TURNS, "5")
    )
    result = declared_stock(series, kg_per_m3={"in": (1, 1), "out": (0.5, 0.5)})
    found = {each.subject: each for each in result.findings}
    assert {subject: each.voc_kg for subject, each in found.items()} == approx(
        {"throughput": 500 + 700, "tank/3": 0.5 * 300, "tank/4": 400}
    )
    assert figures(found["throughput"].text) >= {1700, 1000, day("02-11"), day("03-11")}


def test_the_worst_tank_is_the_furthest_over_its_own_allowance_and_the_others_are_named():
    busy = books([("01-10", 50_000), ("01-10", -50_000), ("03-10", 2500)], "north")
    quiet = books([("02-10", -400), ("03-10", 1500)], "south")
    (found,) = declared_stock(busy | quiet, kg_per_m3={"in": (0.1, 0.1)}).findings
    assert figures(found.text) & {1500, 2500} == {1500}
    assert (str(found.text).count("north"), str(found.text).count("south")) == (1, 1)


def test_a_rising_and_a_falling_stock_have_different_messages():
    movements = [("02-10", -400), ("03-10", 1500)]
    rising, falling = (declared_stock(books(signed(sign, movements))) for sign in (1, -1))
    assert rising.findings[0].text.key != falling.findings[0].text.key


@pytest.mark.parametrize(
    ("products", "months", "severity", "voc_kg"),
    [
        (("gasoline", "gasoline"), ("02", "03"), "note", 0),
        (("gasoline", "jet-fuel"), ("02", "03"), "blocking", 500),
        (("gasoline", "gasoline"), ("09", "10"), "blocking", 500),
    ],
)
def test_opposite_errors_offset_each_other_only_in_one_product_at_one_time(
    products, months, severity, voc_kg
):
    rising = books([("02-10", -400), ("03-10", 1500)], "1", product=products[0])
    falling = books(
        [(f"{months[0]}-10", 400), (f"{months[1]}-10", -1500)], "2", product=products[1]
    )
    (found,) = declared_stock(rising | falling).findings
    assert (found.code, found.subject) == ("stock-mismatch", "throughput")
    assert (found.severity, found.voc_kg) == (severity, approx(voc_kg))


@BOTH_WAYS
def test_the_stock_proves_a_pause_if_it_fits_as_logged_and_would_not_otherwise(
    sign, direction, other
):
    def proves(first_m3, missing, **options):
        series = books(signed(sign, [("02-10", first_m3), ("03-10", -100)]))
        return stock_proves_pause(series, direction, missing, **options)

    # With 1000 m³ logged, 1120 m³ are allowed.
    assert proves(1000, {"03-10": 220.5})
    assert not proves(1000, {"03-10": 220})
    assert proves(1100, {"03-10": 500})
    assert not proves(1101, {"03-10": 500})
    assert not proves(1000, {"03-11": 500}), "the other direction is silent too"
    assert not proves(1000, {"03-10": 500}, source="vru")
