"""``site.toml`` as a whole."""

from datetime import date, datetime, timedelta
from typing import Annotated
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator, Field

from pipelines._core.errors import UserError
from pipelines._core.findings import Finding
from pipelines._core.i18n.text import Language, Locale
from pipelines._core.periods import Period, ReportingWindow
from pipelines._settings.model.corrections import Exclusion, Idle, Measured, OwnFactor, Waiver
from pipelines._settings.model.equipment import (
    BUILT_IN_PRODUCTS,
    GasHolder,
    Limits,
    Product,
    Pumps,
    Rack,
    SafetyValve,
    Tank,
    TankGroup,
    Vru,
)
from pipelines._settings.model.formats import Format
from pipelines._settings.model.process_plant import DiffuseSource, Installation, LeakGroup, Stack
from pipelines._settings.model.scheme_traits import (
    SCHEME_TRAITS,
    EquipmentKind,
    SchemeName,
    SchemeTraits,
)
from pipelines._settings.model.value_types import Id, NotNegative, Settings, Words, Year, Zone
from pipelines._settings.model.weather import StatedWeather, WeatherSource
from voc_formulas.carbura import Edition, Fuel

_YearKey = Annotated[Year, BeforeValidator(lambda key: int(key) if str(key).isdecimal() else key)]


class Operator(Settings):
    name: str | None = None
    address: str | None = None
    site_address: str | None = None
    contact: str | None = None
    email: str | None = None
    phone: str | None = None
    uid: str | None = None
    siret: str | None = None
    siren: str | None = None
    legal_form: str | None = None
    ape_code: str | None = None
    activity: str | None = None
    manager: str | None = None
    coordinates: str | None = None
    register_number: str | None = None
    permit: str | None = None
    authority: str | None = None


class YearSettings(Settings):
    edition: Edition = "v17"
    remarks: str | None = None
    weather: StatedWeather = Field(default_factory=StatedWeather)
    declared_voc_kg: NotNegative | None = None
    """What was filed for that year, on which the next year's duty to declare depends."""
    declared_benzene_kg: NotNegative | None = None


class Site(Settings):
    name: Words
    scheme: SchemeName
    language: Language = "en"
    timezone: Zone = "Europe/Zurich"
    first_year: Year
    last_year: Year | None = None
    absent: list[EquipmentKind] = Field(default_factory=list)
    operator: Operator = Field(default_factory=Operator)
    weather: WeatherSource = Field(default_factory=WeatherSource)
    years: dict[_YearKey, YearSettings] = Field(default_factory=dict)
    products: dict[Id, Product] = Field(default_factory=dict)
    tanks: list[Tank] = Field(default_factory=list)
    tank_groups: list[TankGroup] = Field(default_factory=list)
    vrus: list[Vru] = Field(default_factory=list)
    racks: list[Rack] = Field(default_factory=list)
    stacks: list[Stack] = Field(default_factory=list)
    fugitives: list[LeakGroup] = Field(default_factory=list)
    diffuse: list[DiffuseSource] = Field(default_factory=list)
    installations: list[Installation] = Field(default_factory=list)
    gas_holder: GasHolder | None = None
    safety_valve: SafetyValve | None = None
    pumps: dict[Fuel, Pumps] = Field(default_factory=dict)
    limits: Limits = Field(default_factory=Limits)
    measured: list[Measured] = Field(default_factory=list)
    factors: list[OwnFactor] = Field(default_factory=list)
    waivers: list[Waiver] = Field(default_factory=list)
    idle: list[Idle] = Field(default_factory=list)
    exclusions: list[Exclusion] = Field(default_factory=list)
    formats: list[Format] = Field(default_factory=list)

    @property
    def traits(self) -> SchemeTraits:
        return SCHEME_TRAITS[self.scheme]

    @property
    def locale(self) -> Locale:
        return Locale(self.language, self.traits.country)

    @property
    def product_names(self) -> list[str]:
        return list(dict.fromkeys([*BUILT_IN_PRODUCTS, *self.products]))

    def year(self, year: int) -> YearSettings:
        return self.years.get(year) or YearSettings()

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    def reporting_window(self, as_of: date | None = None) -> ReportingWindow:
        """What a run counts: up to ``as_of``, or else yesterday, and never past ``last_year``."""
        today = datetime.now(self.zone).date()
        if as_of and as_of > today:
            raise UserError(f"--as-of {as_of} lies in the future. Give {today} or an earlier day.")
        last_day = as_of or today - timedelta(days=1)
        if self.last_year:
            last_day = min(last_day, date(self.last_year, 12, 31))
        return ReportingWindow(self.first_year, last_day, today)

    def waiver_for(self, finding: Finding, year: int) -> Waiver | None:
        """Return the waiver that accepts the finding, or each of those that it replaces."""
        own = next((w for w in self.waivers if w.year == year and w.covers(finding)), None)
        former = [self.waiver_for(replaced, year) for replaced in finding.replaces]
        return own or (former[0] if former and all(former) else None)

    def idle_days(self, subject: str, period: Period) -> frozenset[date]:
        """Return the days that ``[[idle]]`` states for the subject or for the whole site."""
        own = (idle for idle in self.idle if idle.subject in (subject, "site"))
        return frozenset(day for idle in own for day in idle.days_in(period))

    def is_idle(self, subject: str, day: date) -> bool:
        return bool(self.idle_days(subject, Period(day, day)))
