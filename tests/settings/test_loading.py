import pickle
from datetime import date

import pytest

from pipelines._core.errors import UserError
from pipelines._runs.load_settings import checked_site
from tests.support.depots import HEAD, HOLDER, TANK, VRU

SOUND = HEAD + TANK + VRU + HOLDER


def line_of(text, part):
    return text[: text.index(part)].count("\n") + 1


@pytest.mark.parametrize(
    ("right", "wrong", "words"),
    [
        ("diameter_m = 26.0", "diametre_m = 26.0", ["tanks.5.diametre_m", "'diameter_m'"]),
        ("membrane_efficiency = 0.98", "membrane_efficiency = 98", ["at most 1", "percentage"]),
        ("usable_volume_m3 = 10000", 'usable_volume_m3 = "10\'000"', ["without quotes"]),
        ("usable_volume_m3 = 10000", "usable_volume_m3 = -1", ["above 0"]),
        ("usable_volume_m3 = 10000", "usable_volume_m3 = nan", ["finite"]),
        ("usable_volume_m3 = 10000", "usable_volume_m3 = true", ["a number"]),
        ("diameter_m = 26.0", "diameter_m = 26,0", ["diameter_m = 26.0"]),
        (
            'type = "internal-floating-roof"',
            'type = "internal-floating"',
            ["'internal-floating-roof'"],
        ),
        ('product = "summer-gasoline"', 'product = "sumer-gasoline"', ["'summer-gasoline'"]),
        (
            "paint_factor = 1.0",
            'changes = [{ from = 2023-05-01, prodct = "empty" }]',
            ["changes[0].prodct", "'product'"],
        ),
        (
            "paint_factor = 1.0",
            'changes = [{ from = 2023-05-01, product = "petrol" }]',
            ["changes[0].product"],
        ),
        ("paint_factor = 1.0", 'changes = [{ product = "empty" }]', ["changes[0].from", "missing"]),
        ("paint_factor = 1.0", 'timezone = "UTC"', ["top of the file"]),
        ('language = "en"', 'timezone = "Zurich"', ["Europe/Zurich"]),
        ("last_year = 2023", "last_year = 2020", ["before first_year"]),
        ("[[vrus]]", "[vrus]", ["[[vrus]]"]),
    ],
)
def test_a_mistake_names_line_key_and_cure(right, wrong, words):
    text = SOUND.replace(right, wrong)
    with pytest.raises(UserError) as caught:
        checked_site(text.encode())
    for word in [f"line {line_of(text, wrong)}:", *words]:
        assert word in str(caught.value)


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        (TANK, "duplicate"),
        (
            '[[measured]]\nyear = 2023\nline_id = "gasoline/tank/6"\nvoc_kg = 1\nreference = "r"',
            "gasoline/tank/5",
        ),
        ('[[waivers]]\nyear = 2023\ncode = "x"\nreason = " "', "reason: must not be empty"),
        (
            '[products.sp95]\nclass = "gasoline"'
            + TANK.replace("summer-gasoline", "sp95").replace('"5"', '"6"'),
            "grade",
        ),
        ('[[exclusions]]\nfile = "throughput/a.csv"\nline = 3\nreason = "r"', "row is missing"),
        ("[years.23]", "1950"),
        ('[[fugitives]]\nid = "g"\npegged_ppm = 5', "Use 10000 or 100000"),
        ("[pumps.petrol]\nin_m3_h = 1\nout_m3_h = 1", 'Use "gasoline" or "jet-fuel"'),
        ("[pumps.gasoline]\nin_m3_h = 1", "pumps.gasoline.out_m3_h: is missing"),
    ],
)
def test_tables_must_agree_with_each_other(extra, words):
    with pytest.raises(UserError, match=words):
        checked_site((SOUND + extra).encode())


def test_the_error_carries_each_problem_with_its_path_and_key():
    change = "changes = [{ from = 2023-05-01, height_m = -1 }]\n"
    with pytest.raises(UserError) as caught:
        checked_site((HEAD + TANK + change + VRU.replace('"1"', '"a/b"')).encode())
    assert [(problem.path, problem.text.key) for problem in caught.value.problems] == [
        (("tanks", 0, "changes", 0, "height_m"), "settings.is_but_must_be"),
        (("vrus", 0, "id"), "settings.bad_id"),
    ]
    assert "height_m: Hier steht -1. Erwartet: über 0." in caught.value.render("de")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16"])
def test_settings_as_windows_saves_them(encoding):
    text = SOUND.replace("Test depot", "Dépôt d’Aïre").replace("\n", "\r\n")
    assert checked_site(text.encode(encoding)).name == "Dépôt d’Aïre (invented)"


def test_changes_add_up_in_date_order_and_remember_their_key():
    changes = "changes = [{ from = 2024-01-01, paint_factor = 1.3 }, { from = 2023-06-01, paint_factor = 1.2, diameter_m = 30 }]"
    (tank,) = checked_site((HEAD + TANK + changes).encode()).tanks
    assert tank.on(date(2023, 5, 31), "tanks.5").traced("paint_factor") == 1.0
    later = tank.on(date(2024, 1, 1), "tanks.5")
    assert (later.settings.paint_factor, later.settings.diameter_m) == (1.3, 30)
    assert later.key("diameter_m") == "tanks.5.changes[1].diameter_m"
    assert later.key("usable_volume_m3") == "tanks.5.usable_volume_m3"
