import math
from random import Random

import pytest

from tests.support.depots import VRU
from tests.support.french_depot import FRANCE, FUEL, LOADS, ONE_LOAD, RACK, saturated_kg
from voc_formulas import LogRows


def rack(rack_id, more="", **replaced):
    text = RACK.replace("R1", rack_id)
    for old, new in replaced.items():
        text = text.replace(old, new)
    return f"{text}{more}\n"


def test_loads_take_their_own_temperature_and_arrival_or_else_the_days_and_the_racks(depot):
    rows = "2023-03-02 08:00,R1,fuel,30,,\n2023-03-02 09:00,R1,fuel,20,25,engazée\n2023-03-02 10:00,R1,fuel,-100,10,\n"
    depot.log("weather/a.csv", "date,tmax_c,tmin_c\n2023-03-02,9,1\n")
    result = (
        depot.settings(FRANCE, FUEL, RACK)
        .log("loading/a.csv", ONE_LOAD + rows)
        .log("loading/copy.csv", ONE_LOAD)
        .compute()
    )
    expected = 0.6 * (saturated_kg(900, 10) + saturated_kg(30, 5)) + saturated_kg(20, 25)
    assert (result["status"], result.kg("loading/rack/R1")) == ("complete", pytest.approx(expected))


def test_every_method_and_a_vru_that_is_not_counted_twice(depot):
    racks = [
        rack("A", 'collection_efficiency = 0.9\nvru = "1"'),
        rack("B", "collection_efficiency = 0.9\nrecovery_efficiency = 0.5"),
        rack("C", 'method = "concawe"'),
        rack("D", 'method = "ap-42"', top="splash"),
        rack("E", 'method = "api-2523"'),
    ]
    loads = "".join(f"2023-03-01 08:00,{name},fuel,5000,10,\n" for name in "ABCDE")
    depot.settings(FRANCE, FUEL, "benzene_vapour_share = 0.01\n", VRU, *racks).log(
        "loading/a.csv", LOADS + loads
    )
    result = depot.log("vru/a.csv", "time,hours\n2023-05-01,20\n").compute()
    saturated = saturated_kg(5000, 10)
    expected = {
        "A": 0.6 * saturated * 0.1,
        "B": 0.6 * saturated * 0.55,
        "C": 0.45 * 0.4 * (0.15 + 0.15 * 0.85 / 0.6) / 100 * 5000 * 9.586 * 66,
        "D": 1.45 * 40 * 66 * 5000 / (8.3 * 283.15),
        "E": 0.0003 * 5.8015 * 5000 / 0.158987 * 42 * 0.08 * 66 * 0.453592,
    }
    assert {name: result.kg(f"loading/rack/{name}") for name in expected} == pytest.approx(
        expected, rel=1e-4
    )
    assert result["lines"][0]["benzene_kg"] == pytest.approx(expected["A"] / 100)
    assert result.limit("article-45/vru/1/voc_g_m3")["limit"] == 35
    residual = result.limit("article-41/loading")
    assert (residual["value"], residual["met"]) == (pytest.approx(result["total_voc_kg"]), False)


def test_what_cannot_be_computed_is_unknown_and_says_why(depot):
    racks = [RACK, rack("S", top="splash"), rack("N"), rack("A").replace('arrival = "emptied"', "")]
    rows = "2023-03-02 08:00,R1,gin,30,9,\n2023-03-02 08:00,S,fuel,30,9,\n2023-03-02 08:00,A,fuel,30,9,\n2023-03-02 08:00,Z,fuel,30,9,\n"
    result = depot.settings(FRANCE, FUEL, *racks).log("loading/a.csv", ONE_LOAD + rows).compute()
    assert [line["voc_kg"] for line in result["lines"]] == [
        pytest.approx(0.6 * saturated_kg(1000, 10)),
        None,
        None,
        None,
    ]
    assert {
        (f["code"], f["subject"], f["line"])
        for f in result["findings"]
        if f["severity"] == "blocking"
    } == {
        ("rejected-row", "rack/R1", 3),
        ("rejected-row", "rack/Z", 6),
        ("outside-method-range", "rack/S", None),
        ("no-records", "rack/N", None),
        ("missing-input", "rack/A", None),
    }


def test_grouping_matches_the_sum_over_single_loads_and_cites_each_once(depot):
    chance = Random(7)
    loads = [
        (round(chance.uniform(20, 38), 2), round(chance.uniform(8, 12), 3)) for _ in range(2000)
    ]
    rows = "".join(
        f"2023-03-{1 + n // 100:02} 08:{n % 50:02},R1,toluene,{v},{t},\n"
        for n, (v, t) in enumerate(loads)
    )
    toluene = '[products.toluene]\nclass = "other"\ncomponents = { toluene = 1 }\n'
    (line,) = (
        depot.settings(FRANCE, toluene, RACK)
        .log("loading/a.csv", LOADS + rows)
        .declarations()[2023]
        .lines
    )
    each = (
        0.6 * 0.133322 * 10 ** (7.017 - 1377.6 / (t + 222.64)) * 92.14 * v / (8.314 * (t + 273.15))
        for v, t in loads
    )
    assert line.voc_kg == pytest.approx(math.fsum(each), rel=2e-6)
    volumes = [
        node
        for node in line.voc_kg.walk()
        if node.name == "loaded_volume_m3" and isinstance(node.source, LogRows)
    ]
    cited = [
        [n for first, last in node.source.files[0].lines for n in range(first, last + 1)]
        for node in volumes
    ]
    assert len(volumes) == 41
    assert sorted(n for lines in cited for n in lines) == list(range(2, 2002))
    assert volumes == pytest.approx([math.fsum(loads[n - 2][0] for n in lines) for lines in cited])
