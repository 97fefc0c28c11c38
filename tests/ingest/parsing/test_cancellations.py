"""Cancellations that no status shows: entries, remarks and fonts. Invented data."""

import io

import openpyxl
import pytest
from openpyxl.styles import Font

from tests.support.log_files import read

HEADER = "Datum;Tank;Richtung;Menge [m3]"


def movements(column, sound, marks, answers=""):
    rows = [(70, sound), (30, ""), *((30, mark) for mark in marks)]
    lines = [f"{day:02}.03.2023;5;Ein;{m3};{word}" for day, (m3, word) in enumerate(rows, 1)]
    return read("throughput", "\n".join([f"{HEADER};{column}", *lines, ""]), answers=answers)


@pytest.mark.parametrize(
    ("column", "sound", "marks"),
    [
        ("Date d'annulation", "00.00.0000", ["04.03.2023 08:13", "05.03.2023 09:00"]),
        ("Storno-Nr.", "0", ["9000", "9001"]),
        ("Cancelled on", "1900-01-01", ["2023-03-04", "2023-03-05"]),
        ("Motif d'annulation", "-", ["Erreur de camion", "Doublon"]),
    ],
)
def test_an_entry_in_a_column_about_cancellations(column, sound, marks):
    assert movements(column, sound, []).values("volume_m3") == [70, 30]
    (question,) = movements(column, sound, marks).questions
    answered = [movements(column, sound, marks, answer.entry) for answer in question.answers[:-1]]
    assert [sum(one.values("volume_m3")) for one in answered] == [100, 40, 160]


@pytest.mark.parametrize(
    "marks",
    [
        ["BL annulé - erreur de saisie"],
        ["pas chargé, annulé"],
        ["storniert, ersetzt durch 4711"],
        [f"Beleg {number} storniert" for number in range(15)],
    ],
)
def test_a_remark_that_speaks_of_a_cancellation(marks):
    sound = "remplace le BL annulé"
    answer = movements("Observations", sound, marks).answer("skip_rows")
    assert movements("Observations", sound, marks, answer).values("volume_m3") == [70, 30]


def test_rows_that_are_struck_through():
    book = openpyxl.Workbook()
    book.active.append([*HEADER.split(";"), "Fahrer"])
    for day, amount in enumerate((70, 500, 30), 1):
        book.active.append([f"{day:02}.03.2023", 5, "Ein", amount, "Meier"])
    for cell in (*book.active[3], book.active["E2"]):
        cell.font = Font(strike=True)
    book.active["D4"].font = Font(bold=True, strike=False)
    book.save(stream := io.BytesIO())
    asked = read("throughput", stream.getvalue())
    for part, amounts in (('"skip"', [70, 30]), ('"count"', [70, 500, 30])):
        answered = read("throughput", stream.getvalue(), answers=asked.answer(part))
        assert answered.values("volume_m3") == amounts
