"""The tables of ``site.toml`` by which a person overrules the logs, always with a reason."""

from datetime import date
from typing import Annotated, Self

from pydantic import Field, model_validator

from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period
from pipelines._settings.model.factor_names import FactorId
from pipelines._settings.model.value_types import Day, NotNegative, Settings, Words, Year


class Measured(Settings):
    year: Year
    line_id: str
    voc_kg: NotNegative
    benzene_kg: NotNegative | None = None
    reference: Words


class OwnFactor(Settings):
    """A factor from the site's own copy of a publication, in place of ours."""

    id: FactorId
    value: NotNegative
    reference: Words
    first_year: Year | None = None


class Waiver(Settings):
    year: Year
    code: Words
    reason: Words
    subject: str | None = None
    file: str | None = None
    row: str | None = None

    def covers(self, finding: Finding) -> bool:
        return (
            self.code == finding.code
            and self.subject in (None, finding.subject)
            and self.file in (None, finding.file)
            and (self.row is None or self.row.strip() == (finding.row or "").strip())
        )


class Idle(Settings):
    """A statement that nothing moved or ran, so that silence in the logs is no gap."""

    subject: Words
    first_day: Day = Field(alias="from")
    until: Day = date.max
    reason: Words

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if self.until < self.first_day:
            raise ValueError(
                Text("settings.runs_backward", until=self.until, first_day=self.first_day)
            )
        return self

    def days_in(self, period: Period) -> list[date]:
        first, last = max(self.first_day, period.first_day), min(self.until, period.last_day)
        return list(Period(first, last).each_day())


class Exclusion(Settings):
    file: Words
    reason: Words
    row: Words | None = None
    sheet: str | None = None
    line: Annotated[int, Field(ge=1)] | None = None

    @model_validator(mode="after")
    def _names_a_row(self) -> Self:
        if self.row is None and self.line is None:
            raise ValueError(Text("settings.names_no_row"))
        return self
