import pytest

from pipelines._core.numbers import readings_of


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("33'566.5", ["33566.5"]),
        ("33\u202f566,5", ["33566.5"]),
        ("1.355,90", ["1355.90"]),
        ("1,250,000", ["1250000"]),
        ("−,5", ["-0.5"]),
        ("1,355E-3", ["1.355e-3"]),
        ("0,985", ["0.985"]),
        ("1234.567", ["1234.567"]),
        ("12,500", ["12500", "12.500"]),
        ("-1.355", ["-1355", "-1.355"]),
    ],
)
def test_the_readings_of_a_number(text, readings):
    assert readings_of(text) == readings


@pytest.mark.parametrize(
    "text", ["", "-", ".", "e3", "12,", "12.-", "0 500", "1 2", "1.234.5", "1'000 000", "nan", "٣"]
)
def test_what_is_no_number_has_no_reading(text):
    assert readings_of(text) == []
