"""Reads numbers, dates and reasons as people type them, and writes numbers for editing."""

import re
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

from pipelines._core.i18n.text import Locale, Text
from pipelines._core.numbers import readings_of
from pipelines._web.errors import InputError

_TOO_LARGE = 10**15
_DAY_PATTERNS = ("%d.%m.%Y", "%d/%m/%Y", "%Y-%m-%d")


def parse_number(typed: str, locale: Locale, largest: float = 0) -> Decimal:
    """Read ``33'566``, ``33 566,5`` or ``0,98``. Refuse ``12,500`` where it could be either.

    With the page's own decimal sign, it could be either if 12500 is at most ``largest``.
    """
    readings = readings_of(typed)
    if not readings or abs(number := Decimal(readings[-1])) >= _TOO_LARGE:
        raise InputError(Text("web.no_number", example=locale.number(1250.5)))
    if len(readings) > 1 and (_decimal_sign(locale) not in typed or abs(number) * 1000 <= largest):
        decimal = number_text(float(number), locale)
        # A fourth decimal settles it.
        decimal += "0" if len(readings_of(decimal)) > 1 else ""
        raise InputError(Text("web.ambiguous_number", whole=readings[0], decimal=decimal))
    return number


def number_text(value: float, locale: Locale) -> str:
    """Write a number with all its digits."""
    return f"{Decimal(repr(value)).normalize():f}".replace(".", _decimal_sign(locale))


def parse_reason(typed: str) -> str:
    """Refuse "ok" or ".", which would be printed in the declaration and explain nothing."""
    if len(re.findall(r"[^\W\d_]{2,}", typed)) < 2:
        raise InputError(Text("web.explain_reason"))
    return " ".join(typed.split())


def parse_day(typed: str, locale: Locale) -> date:
    return _parse(typed, "", locale.day(date(2025, 12, 31))).date()


def parse_moment(typed: str, locale: Locale) -> date:
    """Read a day, with or without a time of day."""
    if " " not in typed:
        return parse_day(typed, locale)
    example = f"{locale.day(date(2025, 12, 31))} 14:30"
    return _parse(typed.replace("h", ":"), " %H:%M", example)


def _parse(typed: str, clock: str, example: str) -> datetime:
    for pattern in _DAY_PATTERNS:
        with suppress(ValueError):
            moment = datetime.strptime(typed, pattern + clock)  # noqa: DTZ007
            if 1900 <= moment.year <= 2200:
                return moment
    raise InputError(Text("web.no_date", example=example))


def _decimal_sign(locale: Locale) -> str:
    return locale.number(0.5)[1]
