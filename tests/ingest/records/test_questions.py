"""Questions in a declaration, their answers, and the entries that older settings hold."""

import tomllib

import pytest

from pipelines._core.i18n.text import LANGUAGES, Locale
from pipelines._settings.model.formats import Format, format_for
from tests.support.depots import HEAD, HOT_DAYS, KG_PER_M3, STANDING_KG, TANK
from tests.support.log_files import read

HEADER = "time,tank,direction,volume_m3"


def inflow(result):
    return round((result.kg("gasoline/tank/5") - STANDING_KG) / KG_PER_M3)


def declare(depot, content, *more):
    return (
        depot.settings(HEAD, HOT_DAYS, TANK, *more).log("throughput/a [1].csv", content).compute()
    )


def test_two_questions_stand_in_the_declaration_and_their_answers_add_up(depot):
    rows = ["01,5,in,100,OK,Nord", "02,5,in,20,Q7,Nord", "03,5,in,3,OK,Süd"]
    content = f"{HEADER},Status,Depot\n" + "".join(f"2023-03-{row}\n" for row in rows)
    result = declare(depot, content)
    assert (result["status"], inflow(result)) == ("incomplete", 123)
    status, site = (finding["question"] for finding in result.found("open-question"))
    assert (status["file"], status["column"]) == ("throughput/a [1].csv", "Status")
    chosen = [
        next(answer for answer in question["answers"] if answer["reading"] == reading)
        for question, reading in ((status, '"Q7" does not count'), (site, '"Süd" does not count'))
    ]
    assert chosen[0]["formats"]["skip_rows"] == {"Status": ["Q7"]}
    assert "103 m³ in" in chosen[0]["gives"]
    result = declare(depot, content, *(f"\n{answer['toml']}\n" for answer in chosen))
    assert (inflow(result), result.found("open-question")) == (100, [])


def test_answers_to_one_question_after_another_add_up_with_a_wider_entry():
    content = "Lfd;Wann;Wo;Was;Wieviel\n1;01.03.2023;5;Z;522.826\n2;02.03.2023;9;W;100.500\n"
    wider, answers = 'columns = { id = "Lfd" }', ""
    for part in ("Wann", "Wieviel", "Wo", '"l"', 'decimal = ","', 'Z = "in"'):
        answers += read("throughput", content, wider, answers=answers).answer(part)
    result = read("throughput", content, wider, answers=answers)
    assert result.values("id", "tank", "direction", "volume_m3") == [
        ("1", "5", "in", 522.826),
        ("2", "9", "out", 100.5),
    ]


def test_a_narrower_entry_still_replaces_a_table_and_a_column_has_one_field():
    entries = [
        Format(files="vru/*", columns={"time": "A", "unit": "U"}),
        Format(files="vru/a", columns={"hours": "X"}),
        Format(files="vru/a", columns={"time": "B"}),
        Format(files="vru/a", columns={"meter_h": "X"}),
    ]
    assert format_for("vru/a", entries).columns == {"time": "B", "meter_h": "X"}


def test_a_stated_decimal_sign_that_leaves_only_millilitres_is_asked_about():
    content = "Datum;Tank;Richtung;Menge [l]\n01.03.2023;5;Ein;522.826\n"
    asked = read("throughput", content, 'decimal = "."')
    for part, volume in (('thousands = "."', 522.826), ('thousands = "none"', 0.522826)):
        answered = read("throughput", content, 'decimal = "."', answers=asked.answer(part))
        assert answered.values("volume_m3") == [volume]
    for language in LANGUAGES:
        message = asked.questions[0].message.render(Locale(language))
        assert "522 826" in message
        with pytest.raises(tomllib.TOMLDecodeError):
            tomllib.loads(message[message.index("[[formats]]") :])


def test_only_a_column_of_times_is_offered_as_the_time():
    (question,) = read("vru", "Lfd;Wann;Dauer [h]\n1;01.03.2023;5\n").questions
    assert [answer.entry.splitlines()[-1] for answer in question.answers] == [
        'columns = { time = "Wann" }',
        'read_as = "nothing"',
    ]


def test_waivers_and_exclusions_keep_matching_rows_that_are_now_understood(depot):
    cancelled, void, total = (
        "2023-03-02,5,in,20,storniert",
        "2023-03-03,5,in,3,Void",
        "2023-03-03 Total,,,123,",
    )
    content = "\n".join([f"{HEADER},status", "2023-03-01,5,in,100,OK", cancelled, void, total, ""])
    plain = declare(depot, content)
    assert (inflow(plain), plain.found("rejected-row")) == (100, [])
    entries = [
        *(
            f'[[waivers]]\nyear = 2023\ncode = "rejected-row"\nrow = "{row}"\nreason = "r"\n'
            for row in (cancelled, total)
        ),
        f'[[exclusions]]\nfile = "throughput/a [1].csv"\nrow = "{void}"\nreason = "r"\n',
    ]
    result = declare(depot, content, *entries)
    assert [(f["line"], f["waived"]) for f in result.found("rejected-row")] == [
        (3, True),
        (5, True),
    ]
    assert (inflow(result), len(result.found("row-excluded"))) == (100, 1)


@pytest.mark.parametrize(
    ("column", "rows", "conflicts"),
    [
        ("Kammer", ["01,5,in,8,A,1", "01,5,in,8,A,2", "01,5,in,6,A,3"], 0),
        ("Kunde", ["01,5,in,8,A,x", "01,5,in,6,A,x", "02,5,in,5,B,x", "02,5,in,3,B,x"], 0),
        ("Kammer", ["01,5,in,8,A,1", "01,5,in,14,A,1"], 1),
        ("Kammer", ["01,5,in,8,A,1", "09,5,in,14,A,2"], 0),
        ("Einlagerer", ["01,5,in,11.1,A,x", "01,5,in,10.9,A,y"], 0),
        ("Kunde", ["01,5,in,11.1,A,x", "02,5,in,10.9,A,x"], 1),
        ("Kunde", ["01,5,in,11,A,x", "01,5,in,5,A,x", "01,5,in,6,A,x"], 2),
        ("Kunde", ["01,5,in,8,A,x", "01,5,in,14,A,x"], 1),
    ],
)
def test_a_delivery_note_with_a_row_per_compartment(depot, column, rows, conflicts):
    content = f"{HEADER},id,{column}\n" + "".join(f"2023-03-{row}\n" for row in rows)
    result = declare(depot, content)
    assert (inflow(result), len(result.found("conflicting-records"))) == (22, conflicts)
    assert not result.found("possible-duplicates")


def test_files_that_raise_one_question_get_one_entry(depot):
    depot.settings(HEAD, HOT_DAYS, TANK)
    for day, litres in enumerate(("1.500", "2.500", "3.000", "4000"), 1):
        content = f"Datum;Tank;Richtung;Menge [l]\n0{day}.03.2023;5;Ein;{litres}\n"
        depot.log(f"throughput/2023-03-0{day}.csv", content)
    found = depot.compute().found("unreadable-file")
    (question,) = [finding["question"] for finding in found if finding["question"]]
    (answer,) = [one for one in question["answers"] if one["formats"].get("thousands") == "."]
    assert (len(found), answer["formats"]["files"]) == (3, "throughput/*")
    result = depot.settings(HEAD, HOT_DAYS, TANK, f"\n{answer['toml']}\n").compute()
    assert (inflow(result), result.found("unreadable-file")) == (11, [])


@pytest.mark.parametrize(
    "content", ["time,tank,volume_m3\n2023-03-01,5,7\n", "01.03.2023;5;Ein;7\n"]
)
def test_no_pattern_gives_a_direction_or_a_position_to_another_file(depot, content):
    depot.settings(HEAD, HOT_DAYS, TANK).log("throughput/4.csv", f"{HEADER}\n")
    for number in (1, 2, 3):
        depot.log(f"throughput/{number}.csv", content)
    asked = [finding["question"] for finding in depot.compute().found("unreadable-file")]
    assert {one["answers"][0]["formats"]["files"] for one in asked} == {
        f"throughput/{number}.csv" for number in (1, 2, 3)
    }


def test_counted_openings_of_one_row_are_no_duplicates(depot):
    entry = '[[formats]]\nfiles = "valve_events/*"\ncolumns = { openings = "Anzahl" }\n'
    depot.settings(HEAD, HOT_DAYS, TANK, entry)
    kilograms = []
    for count in (1, 3):
        content = f"Datum;Anzahl;Gasvolumen [m3]\n31.07.2023 10:00;{count};9000\n"
        result = depot.log("valve_events/a.csv", content).compute()
        kilograms.append(result.kg("gasoline/safety-valve"))
    assert kilograms[1] == pytest.approx(3 * kilograms[0]) != 0
    assert not result.found("possible-duplicates")
