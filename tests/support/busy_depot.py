"""An invented tank that takes in and gives out the same volume on each of its working days."""

from datetime import date, timedelta

from tests.support.depots import HEAD, HOT_DAYS, MOVEMENTS, OF_THE_SITE, TANK

ONE_TANK = HEAD + HOT_DAYS + TANK
TWO_TANKS = ONE_TANK + TANK.replace('"5"', '"6"')


def days(first="2023-01-01", last="2023-12-31", every=1, without=()):
    """``without`` names months."""
    start, end = date.fromisoformat(first), date.fromisoformat(last)
    found = (start + timedelta(days=n) for n in range(0, (end - start).days + 1, every))
    return [day for day in found if day.month not in without]


def rows(on, tank="5", directions=("in", "out"), volume_m3=500):
    """``volume_m3`` is a number, or a function of the day."""
    volume_of = volume_m3 if callable(volume_m3) else lambda day: volume_m3
    return "".join(
        f"{day} {8 + 5 * (way == 'out'):02}:{day.day + 10}:{day.month + 20},{tank},{way},{volume_of(day)}\n"
        for day in on
        for way in directions
    )


def varied(day):
    return round(300 + day.timetuple().tm_yday * 47.919 % 400, 3)


def with_log(depot, *parts, settings=ONE_TANK):
    return depot.settings(settings).log("throughput/a.csv", MOVEMENTS + "".join(parts))


def idle(subject, first, last="2023-12-31"):
    return f'[[idle]]\nsubject = "{subject}"\nfrom = {first}\nuntil = {last}\nreason = "overhaul"\n'


def waiver(code, more=""):
    return f'[[waivers]]\nyear = 2023\ncode = "{code}"\nreason = "checked"\n{more}\n'


def only_blocking(result, code):
    (finding,) = result.blocking()
    assert finding["code"] == code
    return finding


def warnings(result):
    """Less those on the site's description, which these depots leave short."""
    standing = (f for f in result["findings"] if f["severity"] == "warning" and not f["waived"])
    return [f["code"] for f in standing if f["code"] not in OF_THE_SITE]
