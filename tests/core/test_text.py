import re
from datetime import date, datetime

import pytest

from pipelines._core.i18n.text import LANGUAGES, Locale, Text, catalog
from tests.support.depots import ROOT


def test_every_sentence_is_in_every_language_with_the_same_blanks():
    for key, entry in catalog().items():
        assert set(entry) == set(LANGUAGES), key
        assert all(entry.values()), key
        blanks = {frozenset(re.findall(r"\{\w+(?::\d)?\}", text)) for text in entry.values()}
        assert len(blanks) == 1, key
        assert "ß" not in entry["de"], key


def test_every_key_that_the_code_spells_out_exists():
    sources = (path.read_text(encoding="utf-8") for path in (ROOT / "pipelines").rglob("*.py"))
    keys = {key for text in sources for key in re.findall(r'\bText\(\s*"(\w+\.[\w-]+)"', text)}
    assert len(keys) > 50
    assert keys - set(catalog()) == set()


@pytest.mark.parametrize(
    ("locale", "number", "day"),
    [
        (Locale("de", "CH"), "33'566.5", "01.10.2023"),
        (Locale("fr", "CH"), "33'566.5", "01.10.2023"),
        (Locale("fr", "FR"), "33\u202f566,5", "01/10/2023"),
        (Locale("en", "CH"), "33,566.5", "2023-10-01"),
    ],
)
def test_local_forms(locale, number, day):
    assert (locale.number(33566.5, 1), locale.day(date(2023, 10, 1))) == (number, day)


def test_typed_text_is_not_taken_for_a_blank():
    assert Text("records.excluded", reason="{reason} {0}").render().endswith(": {reason} {0}")


def test_a_text_survives_json():
    text = Text("a.b", day=date(2023, 1, 2), time=datetime(2023, 1, 2, 3), inner=Text("c.d", n=1))
    assert Text.from_json(text.to_json()) == text
    assert Text.from_json((text + text).to_json()) == text + text != text
