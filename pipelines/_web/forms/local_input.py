"""Reads numbers, dates and reasons as people type them, and writes numbers for editing."""

import re
from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal

from pipelines._core.i18n.text import Locale, Text
from pipelines._web.common.errors import InputError

_GROUPED = re.compile(r"-?[1-9]\d{0,2}(?P<sign>[ '.,])\d{3}(?:(?P=sign)\d{3})*(?P<rest>[.,]\d+)?")
_PLAIN = re.compile(r"-?(\d{1,15}([.,]\d+)?|[.,]\d+)([eE][-+]?\d{1,2})?")
_DAY_PATTERNS = ("%d.%m.%Y", "%d/%m/%Y", "%Y-%m-%d")


def parse_number(typed: str, locale: Locale, largest: float = 0) -> Decimal:
    """Read ``33'566``, ``33 566,5`` or ``0,98``. Refuse ``12,500`` where it could be either.

    With the page's own decimal sign, it could be either if 12500 is at most ``largest``.
    """
    text = re.sub(r"\s", " ", typed.strip()).replace("’", "'").replace("−", "-")
    grouped = _GROUPED.fullmatch(text)
    if grouped and grouped["sign"] != (grouped["rest"] or "x")[0]:
        sign = grouped["sign"]
        if sign in " '" or grouped["rest"] or text.count(sign) > 1:
            text = text.replace(sign, "")
        elif sign != _decimal_sign(locale) or abs(int(text.replace(sign, ""))) <= largest:
            whole, decimal = (
                text.replace(sign, ""),
                number_text(float(text.replace(",", ".")), locale),
            )
            # A fourth decimal settles it.
            decimal += "0" if _GROUPED.fullmatch(decimal) else ""
            raise InputError(Text("web.ambiguous_number", whole=whole, decimal=decimal))
    if not _PLAIN.fullmatch(text):
        raise InputError(Text("web.no_number", example=locale.number(1250.5)))
    return Decimal(text.replace(",", "."))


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
