import pytest

from pipelines._core.errors import UserError
from pipelines._settings.loading import parse_site
from pipelines._settings.overrides import Assignment
from tests.support.depots import HEAD, TANK, VRU

SITE = HEAD + TANK + VRU


def test_a_choice_may_be_in_any_case():
    text = SITE.replace('"carbura"', '"CARBURA"').replace('"en"', '"DE"')
    change = 'changes = [{ from = 2023-05-01, type = "Fixed-Roof" }]\n'
    text = text.replace("[[vrus]]", change + "[[vrus]]") + '[years.2023]\nedition = "V16"\n'
    site = parse_site(text.encode())
    assert (site.scheme, site.language, site.year(2023).edition) == ("carbura", "de", "v16")
    assert site.tanks[0].changes[0].model_extra == {"type": "fixed-roof"}


@pytest.mark.parametrize(
    ("right", "typed", "corrected"),
    [
        ("= 10000", "= 12'500", "usable_volume_m3 = 12500"),
        ("= 10000", '= "12 500"', "usable_volume_m3 = 12500"),
        ("= 10000", "= 12.500,5", "usable_volume_m3 = 12500.5"),
        ("= 10000", "= 12,500", "usable_volume_m3 = 12500   or   usable_volume_m3 = 12.500"),
        ("g_m3 = 0.1", "g_m3 = 0,11", "voc_g_m3 = 0.11, benzene_mg_m3 = 0.8 }]"),
        ("2022-06-14", "14.06.2023", "[{ date = 2023-06-14, voc_g_m3 = 0.1,"),
        ("2022-06-14", '"4.6.2023"', "[{ date = 2023-06-04, voc_g_m3 = 0.1,"),
    ],
)
def test_a_local_spelling_is_answered_with_the_corrected_line(right, typed, corrected):
    with pytest.raises(UserError) as error:
        parse_site(SITE.replace(right, typed).encode())
    assert corrected in str(error.value).partition("Write the line like this: ")[2]


def test_deeply_nested_brackets_are_an_error_with_a_line():
    nested = "[" * 5000 + "]" * 5000
    with pytest.raises(UserError, match="line 2: brackets"):
        parse_site(f'name = "a"\nx = {nested}\n'.encode())
    with pytest.raises(UserError, match="no TOML list"):
        Assignment.parse(f"x={nested}")
