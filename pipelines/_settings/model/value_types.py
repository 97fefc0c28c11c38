"""The kinds of value that ``site.toml`` holds."""

from datetime import date
from typing import Annotated
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field


class Settings(BaseModel):
    # Strict, or `true` would pass as 1 and "1,5" as an error about something else.
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


def _id_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _usable_id(value: str) -> str:
    if not value or value != value.strip() or "/" in value or not value.isprintable():
        raise ValueError("an id must not be empty, hold a '/', or begin or end with a space")
    return value


def _quoted_date(value: object) -> object:
    try:
        return date.fromisoformat(value) if isinstance(value, str) else value
    except ValueError:
        return value


def _not_blank(value: str) -> str:
    if not value.strip():
        raise ValueError("must not be empty")
    return value


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f'"{name}" is no time zone. Write one like "Europe/Zurich", "Europe/Paris" or "UTC"; '
            'a clock that stays on Central European winter time is "Etc/GMT-1"'
        ) from None
    return name


Id = Annotated[str, BeforeValidator(_id_as_text), AfterValidator(_usable_id)]
Words = Annotated[str, AfterValidator(_not_blank)]
Day = Annotated[date, BeforeValidator(_quoted_date)]
Year = Annotated[int, Field(ge=1950, le=2200)]
Zone = Annotated[str, AfterValidator(_known_zone)]
Positive = Annotated[float, Field(gt=0)]
NotNegative = Annotated[float, Field(ge=0)]
Share = Annotated[float, Field(ge=0, le=1)]
