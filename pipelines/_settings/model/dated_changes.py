"""Settings that change on given days, so that earlier years do not move when equipment does."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Any, Generic, Self, TypeVar

from pydantic import ConfigDict, Field, ValidationError, model_validator

from pipelines._core.i18n.text import Text
from pipelines._settings.model.value_types import Day, Settings
from voc_formulas import Setting, Traced

_FIXED_KEYS = frozenset({"id", "changes", "until", "measurements"})


class Change(Settings):
    model_config = ConfigDict(extra="allow")

    first_day: Day = Field(alias="from")


class Changing(Settings):
    changes: list[Change] = Field(default_factory=list)

    @cached_property
    def _states(self) -> list[tuple[date, Self, dict[str, int]]]:
        """From each day on: the settings in force, and which change last set each key."""
        values = self.model_dump(by_alias=True, exclude_unset=True, exclude={"changes"})
        states: list[tuple[date, Self, dict[str, int]]] = [(date.min, self, {})]
        for index, change in sorted(enumerate(self.changes), key=lambda pair: pair[1].first_day):
            changed = change.model_extra or {}
            values |= changed
            try:
                state = self.model_validate(values)
            except ValidationError as error:
                moved: list[Any] = [
                    {**each, "loc": ("changes", index, *each["loc"])} for each in error.errors()
                ]
                raise ValidationError.from_exception_data(error.title, moved) from None
            states.append((change.first_day, state, states[-1][2] | dict.fromkeys(changed, index)))
        return states

    @model_validator(mode="after")
    def _changes_hold(self) -> Self:
        seen: set[tuple[date, str]] = set()
        for change in self.changes:
            for key in change.model_extra or {}:
                if key in _FIXED_KEYS:
                    raise ValueError(Text("settings.cannot_change", key=key))
                if (change.first_day, key) in seen:
                    raise ValueError(Text("settings.changed_twice", key=key, day=change.first_day))
                seen.add((change.first_day, key))
        _ = self._states
        return self

    def on(self, day: date, table_key: str) -> "InForce[Self]":
        """The settings in force on that day. ``table_key`` is where they stand: ``tanks.5``."""
        _, state, set_by = [entry for entry in self._states if entry[0] <= day][-1]
        return InForce(state, table_key, set_by)

    def cut_days(self) -> set[date]:
        """The days on which something differs from the day before."""
        return {change.first_day for change in self.changes}


class Equipment(Changing):
    first_day: Day = Field(date.min, alias="from")
    until: Day = date.max
    """The last day in service."""

    @model_validator(mode="after")
    def _service_runs_forward(self) -> Self:
        if self.until < self.first_day:
            raise ValueError(
                Text("settings.runs_backward", until=self.until, first_day=self.first_day)
            )
        return self

    def in_service(self, first_day: date, last_day: date | None = None) -> bool:
        """Whether the equipment served on that day, or on any day up to ``last_day``."""
        return self.first_day <= (last_day or first_day) and first_day <= self.until

    def cut_days(self) -> set[date]:
        day_after = {self.until + timedelta(days=1)} if self.until < date.max else set()
        return super().cut_days() | {self.first_day} | day_after


_State = TypeVar("_State", bound=Changing, covariant=True)


class Default(Setting):
    """A key of ``site.toml`` that is not set, and whose default is used."""


@dataclass(frozen=True)
class InForce(Generic[_State]):
    settings: _State
    table_key: str
    set_by_change: dict[str, int]

    def key(self, name: str) -> str:
        """Where in ``site.toml`` the value in force is written."""
        index = self.set_by_change.get(name)
        change = "" if index is None else f".changes[{index}]"
        return f"{self.table_key}{change}.{name}"

    def with_keys(self, keys: Mapping[str, object]) -> Self:
        return replace(self, settings=self.settings.model_copy(update=keys))

    def traced(self, name: str) -> Traced:
        """The value with its key; unknown where the key is not set."""
        value = getattr(self.settings, name)
        is_set = name in self.set_by_change or name in self.settings.model_fields_set
        source = Setting if is_set or value is None else Default
        return Traced.given(value, name, source=source(self.key(name)))

    def stated(self, name: str) -> Traced | None:
        return None if getattr(self.settings, name) is None else self.traced(name)
