"""The grammar of numbers as people write them: ``33'566``, ``1.355,90`` or ``7,69e2``.

It says which readings a text has. Where there are two, the caller decides or asks.
"""

import re
from dataclasses import dataclass

UNSIGNED = (
    r"(?P<whole>[0-9]{1,3}(?P<group>['’‘´`ʼ\s.,])[0-9]{3}(?:(?P=group)[0-9]{3})*|[0-9]*)"
    r"(?:(?P<mark>[.,])(?P<fraction>[0-9]*))?(?:[eE](?P<exponent>[-+]?[0-9]{1,3}))?"
)
OTHER_SIGN = {".": ",", ",": "."}
_SIGNED = re.compile(rf"(?P<minus>[-−])?{UNSIGNED}")


@dataclass(frozen=True)
class Spelling:
    whole: str
    """The digits before the decimal sign."""
    fraction: str
    exponent: str
    decimal_sign: str
    """The one that is written, or that the group sign implies; else empty."""
    is_grouped: bool = False
    may_be_grouped: bool = False
    """As in ``1.355``, whose decimal sign may be a group sign."""


def spelling_of(found: re.Match[str]) -> Spelling | None:
    """Interpret a match of a pattern that holds ``UNSIGNED``; None if it is no number."""
    whole, group, mark, fraction, exponent = (
        found[part] or "" for part in ("whole", "group", "mark", "fraction", "exponent")
    )
    if not (whole or fraction) or (group and group == mark):
        return None
    if group in OTHER_SIGN and not mark and whole.count(group) == 1:
        whole, fraction = whole.split(group)
        return Spelling(whole, fraction, exponent, group, may_be_grouped=not exponent)
    sign = OTHER_SIGN.get(group, mark)
    return Spelling(whole.replace(group, ""), fraction, exponent, sign, is_grouped=bool(group))


def readings_of(text: str) -> list[str]:
    """List what a typed number may mean, as TOML writes it: ``12,500`` is 12500 or 12.500."""
    found = _SIGNED.fullmatch(text.strip())
    if not (found and (number := spelling_of(found))):
        return []
    starts_with_zero = number.whole.startswith("0")
    # "0 500" and "12," are slips of the hand.
    if (number.is_grouped and starts_with_zero) or found["fraction"] == "":
        return []
    whole = f"{'-' if found['minus'] else ''}{number.whole or 0}"
    fraction = f".{number.fraction}" if number.fraction else ""
    exponent = f"e{number.exponent}" if number.exponent else ""
    grouped = [whole + number.fraction] if number.may_be_grouped and not starts_with_zero else []
    return [*grouped, whole + fraction + exponent]
