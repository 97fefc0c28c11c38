"""A file's questions come together, as data, and their answers are kept by its headings."""

import pytest

from pipelines._core.errors import UserError
from pipelines._core.i18n.text import Locale, Text
from pipelines._core.published import question_of
from pipelines._core.questions import entry_of, merged_entries
from pipelines._ingest.parsing.doubts import field_label, value_label
from pipelines._ingest.sources.registry import SOURCES
from pipelines._ingest.sources.vocabulary import vocabulary
from pipelines._settings.model.formats import Format, format_for
from tests.support.depots import HEAD, HOT_DAYS, MOVEMENTS, ONE_INFLOW, TANK
from tests.support.log_files import read, site_with

EXPORT = "Datum;Tank;Menge;Status\n01.03.2023;5;522.826;Q1\n02.03.2023;5;100.500;Q7\n"
RACK = '[[racks]]\nid = "R1"\ncarrier = "road"\nmode = "bottom"\n'


def pick(questions, *parts):
    answers = [answer for question in questions for answer in question.answers]
    return [next(one for one in answers if part in one.entry) for part in parts]


def pasted(answers):
    return "".join(f"\n{entry_of(entry)}\n" for entry in merged_entries(answers))


def test_questions_come_together_and_next_years_file_is_not_asked_about():
    questions = read("throughput/2023.csv", EXPORT).questions
    assert sorted(one.about for one in questions) == ["column", "column", "unit", "word"]
    words = next(one.parts for one in questions if one.parts)
    answers = pick(questions, '"l"', 'thousands = "."', '"out"')
    answers += pick(words, 'count_rows = { Status = ["Q1"]', 'skip_rows = { Status = ["Q7"]')
    assert [entry["files"] for entry in merged_entries(answers)] == [
        "throughput/*",
        "throughput/2023.csv",
    ]
    entries = pasted(answers)
    answered = read("throughput/2023.csv", EXPORT, answers=entries)
    assert answered.values("direction", "volume_m3") == [("out", 522.826)]
    # A constant stays with its file, and a new word asks again.
    later = "throughput/Auslagerungen/next.csv"
    assert read(later, EXPORT, answers=entries).values("volume_m3") == [522.826]
    assert read("throughput/next.csv", EXPORT, answers=entries).answer('direction = "in"')
    (question,) = read(later, EXPORT + "03.03.2023;5;7.000;Q9\n", answers=entries).questions
    assert [part.word for part in question.parts] == ["Q9"]
    other = EXPORT.replace("Menge", "Quantité")
    assert read(later, other, answers=entries).questions[0].about == "unit"


def test_an_entry_for_headings_yields_to_one_for_fewer_files():
    entries = [
        Format(files="*", decimal=","),
        Format(files="throughput/2022*", units={"volume": "hl"}),
        Format(files="throughput/*", headings=["MENGE"], units={"volume": "l"}, decimal="."),
    ]
    old, new = (
        format_for(f"throughput/{y}.csv", entries, ["Datum", "Menge"]) for y in (2022, 2023)
    )
    assert (old.units, new.units, new.decimal) == ({"volume": "hl"}, {"volume": "l"}, ".")
    assert format_for("throughput/2023.csv", entries, ["Datum"]).decimal == ","


def test_a_series_cannot_go_by_headings():
    with pytest.raises(UserError, match="whole files"):
        site_with('[[formats]]\nfiles = "vru/*"\nheadings = ["a"]\nseries = "b"\n')


@pytest.mark.parametrize(
    ("row", "about", "label", "field", "value"),
    [
        ("R1;SPW;9;m3;vide", "product", "Winterbenzin", "product", "winter-gasoline"),
        ("R1;diesel;9;m3;nettoyée", "word", "gereinigt", "arrival", "washed"),
        ("Nord;diesel;9;m3;vide", "word", "R1", "rack", "R1"),
        ("R1;diesel;1000;gal;vide", "unit", "UK gal", "volume_m3", 4.54609),
    ],
)
def test_an_unknown_word_is_chosen_from_a_list(row, about, label, field, value):
    content = f"Date;Poste;Produit;Volume;Unité;Arrivée\n01.03.2023;{row}\n"
    (question,) = read("loading", content, more=RACK).questions
    (answer,) = [one for one in question.answers if label in one.reading.render(Locale("de"))]
    assert (question.about, question.word in row) == (about, True)
    assert read("loading", content, more=RACK, answers=pasted([answer])).values(field) == [value]


def test_each_field_and_word_has_a_label():
    fields = [f for log in SOURCES.keys() - {"totals"} for f in vocabulary(log).fields.values()]
    labels = [field_label(field.name) for field in fields if field.kind == "number"]
    labels += [
        value_label(f.name, v) for f in fields if f.kind == "word" for v in f.values.values()
    ]
    assert {label for label in labels if not isinstance(label, Text)} == set()


def test_a_published_question_keeps_its_parts(depot):
    content = MOVEMENTS.strip() + ",Status\n2023-03-01,5,in,7,Q1\n2023-03-02,5,in,9,Q7\n"
    result = depot.settings(HEAD, HOT_DAYS, TANK).log("throughput/a.csv", content).draft()
    question = question_of(result.found("open-question")[0])
    assert [(part.word, len(part.answers)) for part in question.parts] == [("Q1", 3), ("Q7", 3)]
    assert question.answers[-1].formats == {"files": "throughput/a.csv", "read_as": "nothing"}


def test_a_question_about_levels_blocks_where_they_give_the_flows(depot):
    content = "time,tank,volume_m3,Status\n2023-03-01,5,70,Q1\n2023-03-02,5,90,Q7\n"
    depot.log("levels/a.csv", content).log("throughput/a.csv", ONE_INFLOW)
    for origin, severity in (("movements", "warning"), ("levels", "blocking")):
        result = depot.settings(HEAD, HOT_DAYS, TANK, f'throughput_from = "{origin}"\n').draft()
        assert [finding["severity"] for finding in result.found("open-question")] == [severity]


def test_files_of_the_wrong_year_or_folder_are_named(depot):
    depot.settings(HEAD, HOT_DAYS, TANK).log("cleanings/a.csv", ONE_INFLOW)
    for year in ("2022", "2023", "2024"):
        depot.log(f"throughput/{year}.csv", ONE_INFLOW.replace("2023", year))
    named = {
        (f["file"], f["values"].get("years") or f["values"]["folder"])
        for f in depot.draft()["findings"]
        if f["message_key"] in ("reading.other-year", "reading.other-log")
    }
    assert named == {
        ("cleanings/a.csv", "throughput"),
        ("throughput/2022.csv", "2022"),
        ("throughput/2024.csv", "2024"),
    }


def test_more_reversals_than_loads_block_and_do_not_crash(depot):
    content = "time,rack,product,volume_m3,temperature_c\n2023-03-01,R1,summer-gasoline,-30,9\n"
    depot.settings(HEAD.replace("carbura", "france"), RACK, 'arrival = "emptied"\n')
    result = depot.log("loading/a.csv", content).draft()
    assert (result["status"], result.kg("loading/rack/R1")) == ("incomplete", None)
