from pytest import approx

from pipelines._core.i18n.text import ENGLISH
from tests.support.depots import VRU
from tests.support.french_depot import (
    FIXED,
    FLOATING,
    FLOATING_KG,
    FLOWS,
    FRANCE,
    FUEL,
    ONE_LOAD,
    RACK,
)


def sheet_of(declaration):
    listings = (listing for chapter in declaration.chapters for listing in chapter.listings)
    return next(listing for listing in listings if listing.id == "calculation-sheet")


def test_each_installation_has_its_method_inputs_and_mass(depot):
    measured = (
        '[[measured]]\nyear = 2023\nline_id = "storage/tank/2"\nvoc_kg = 7\nreference = "r9"\n'
    )
    depot.settings(FRANCE, FUEL, FLOATING, FIXED, RACK, VRU, measured)
    depot.log("throughput/a.csv", FLOWS).log("vru/a.csv", "time,hours\n2023-05-01,20\n")
    depot.log("loading/a.csv", ONE_LOAD + "2023-03-02 08:00,R1,fuel,1000,20,\n")
    declaration = depot.declarations()[2023]
    sheet = sheet_of(declaration)
    blocks = []
    for title, name, value, unit, kg in sheet.rows:
        if title:
            blocks.append({"kg": kg})
        blocks[-1][ENGLISH.show(name)] = f"{ENGLISH.show(value)} {unit or ''}".strip()
    assert [block["kg"] for block in blocks] == [line.voc_kg for line in declaration.lines]
    tank, measurement, rack, vru = blocks
    assert (tank["Method"], tank["kg"]) == ("2010 order, annex 4", approx(FLOATING_KG, rel=1e-4))
    assert (tank["Diameter"], tank["Rim seal"]) == ("20 m", "shoe seal, rim-mounted secondary seal")
    assert (tank["Number of fittings (vacuum breaker, gasketed)"], "2,000 m³" in tank.values()) == (
        "2",
        True,
    )
    assert list(measurement.values()) == [7, "Measurement", "r9"]
    assert {"2011 order, annex 1", "2,000 m³", "10 … 20 °C"} <= set(rack.values())
    assert "CARBURA" in vru["Method"]
    assert {"20 h", "900 m³/h"} <= set(vru.values())


def test_each_landing_has_its_times_heel_and_days(depot):
    landings = "2023-04-01 08:00,2023-04-03 20:00,1,partial\n2023-12-30 00:00,,1,dry\n"
    depot.settings(FRANCE, FUEL, FLOATING).log("throughput/a.csv", FLOWS)
    depot.log("landings/a.csv", "start,end,tank,heel\n" + landings)
    sheet = sheet_of(depot.declarations()[2023])
    first = max(at for at, row in enumerate(sheet.rows) if row[0])
    assert [tuple(map(ENGLISH.show, row[1:3])) for row in sheet.rows[first + 1 : first + 5]] == [
        ("Type", "External floating roof"),
        ("Product", "fuel"),
        ("Landed from 2023-04-01 08:00 to 2023-04-03 20:00; heel: partial", "2.5"),
        ("Landed since 2023-12-30 00:00; heel: dry", "2"),
    ]
