"""The findings that depend on which weather figures the declared lines use."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period, day_ranges
from pipelines._weather.hot_days import HotDays
from pipelines._weather.means import AIR_TEMPERATURE, MOST_MISSING_SHARE, QUANTITY_OF_MEAN, Means
from pipelines._weather.plausibility.series import Problem
from pipelines._weather.readings import missing, within
from pipelines._weather.year_days import YearDays
from voc_formulas import Setting, Traced
from voc_formulas.atmosphere import pressure_at_elevation

# The last days of a running year only warn, because weather services publish late.
_GRACE_DAYS, _METEOSTAT_GRACE_DAYS = 3, 9
# Weather moves a mean of many days by a few hPa; 200 m of height move it by 24.
_MOST_PRESSURE_OFFSET_HPA = 20
_NAMES = frozenset({"hot_days", AIR_TEMPERATURE, *QUANTITY_OF_MEAN})
_QUANTITIES = QUANTITY_OF_MEAN | {"hot_days": "tmax_c"}
_OF_TEMPERATURES = ("hot_days", "mean_tmax_c", "mean_tmin_c")
# The mass of a line that a method refused. It does not show which weather the method took.
_REFUSED = "unknown_kg"


@dataclass(frozen=True)
class WeatherFindings:
    year: YearDays
    has_ended: bool
    hot_days: HotDays
    means: Means
    fix: Text
    """What to do about a year without any weather."""
    problems: tuple[Problem, ...]
    """What is implausible in the year's readings."""
    range_limited: frozenset[str]
    """The quantities by which one of the site's methods may refuse a line."""

    def about(self, nodes: Iterable[Traced]) -> list[Finding]:
        named = {(n.name, n.detail): n for n in nodes if n.name in _NAMES or n.name == _REFUSED}
        has_refusal = any(name == _REFUSED for name, _ in named)
        used = [
            node
            for key in sorted(named)
            if (node := named[key]).name in _NAMES and not isinstance(node.source, Setting)
        ]
        grave = [each for each in self.problems if self._blocks(each, used, has_refusal)]
        # A wrong unit is also the cause of the temperatures' gaps.
        explained = _OF_TEMPERATURES if any(each.is_wrong_unit for each in grave) else ()
        judged = [node for node in used if node.name not in explained]
        return [
            *self._on_station(used),
            *self._on_problems(used, grave),
            *self._on_maxima({node.name for node in used}, explained),
            *(each for n in judged if n.name in QUANTITY_OF_MEAN for each in self._on_mean(n)),
            *self._on_days([node for node in judged if node.name == AIR_TEMPERATURE]),
            *self._on_failures(judged),
        ]

    def _on_station(self, used: list[Traced]) -> Iterator[Finding]:
        if question := self.year.files.which_station:
            severity: Severity = "blocking" if any(not n.operation for n in used) else "warning"
            asked = self._finding("weather-unavailable", severity, question)
            yield replace(asked, unknowns=tuple(sorted(_NAMES)))

    def _blocks(self, problem: Problem, used: list[Traced], has_refusal: bool) -> bool:
        may_be_why = has_refusal and not self.range_limited.isdisjoint(problem.quantities)
        return problem.is_grave and (may_be_why or bool(self._needed_by(problem, used)))

    def _needed_by(self, problem: Problem, used: list[Traced]) -> str | None:
        figures = (n.name for n in used if problem.affects(n.name, self._period_of(n)))
        return min(figures, default=None)

    def _on_problems(self, used: list[Traced], grave: list[Problem]) -> Iterator[Finding]:
        for problem in self.problems:
            finding = problem.warning(self.year, self._needed_by(problem, used))
            if problem not in grave:
                yield finding
            elif not self.year.files.which_station:
                unknowns = ("hot_days",) if problem.is_wrong_unit else ()
                yield replace(finding, severity="blocking", unknowns=unknowns)

    def _on_failures(self, judged: list[Traced]) -> Iterator[Finding]:
        """Warn of each failed download, unless an unknown figure gives it as its cause."""
        if self.year.files.which_station:
            return
        unknown = (_QUANTITIES.get(node.name) for node in judged if node.value is None)
        is_first_told = any(map(self._needs_download, filter(None, unknown)))
        for cause in self.year.failures:
            if not (is_first_told and cause == self.year.failures[0]):
                text = Text("weather.kept_after", cause=cause)
                yield self._finding("weather-unavailable", "warning", text)

    def _on_maxima(self, names: set[str], explained: tuple[str, ...]) -> Iterator[Finding]:
        if names.isdisjoint(("hot_days", "mean_tmax_c")):
            yield from self._on_unused_gaps()
        elif "hot_days" in names and not explained:
            yield from self._on_hot_days()

    def _on_hot_days(self) -> Iterator[Finding]:
        if self.hot_days.count.value is None:
            yield from self._unavailable("hot_days", self.year.period)
            return
        gaps, open_days = self._gaps("tmax_c", self.year.period), self.hot_days.open_days
        if self._overdue(open_days):
            text = Text(
                "weather.hot_gap",
                count=len(open_days),
                days=day_ranges(open_days),
                fewest=int(self.hot_days.count),
                most=self.hot_days.at_most,
            )
            yield from self._blocking("weather-gap", self._explained(text, gaps), "hot_days")
        elif gaps:
            key = "weather.cool_gap" if self._overdue(gaps) and not open_days else "weather.late"
            text = Text(key, count=len(gaps), days=day_ranges(gaps), grace=self._grace_days)
            yield self._finding("weather-gap", "warning", self._explained(text, gaps))

    def _on_unused_gaps(self) -> Iterator[Finding]:
        gaps = self._gaps("tmax_c", self.year.period)
        if 0 < len(gaps) < self.year.period.days:
            text = Text("weather.unused_gap", count=len(gaps), days=day_ranges(gaps))
            yield self._finding("weather-gap", "warning", text)

    def _on_mean(self, node: Traced) -> Iterator[Finding]:
        name, quantity, period = node.name, QUANTITY_OF_MEAN[node.name], self._period_of(node)
        if node.value is None:
            yield from self._unavailable(name, period)
            return
        if node.operation and name == "pressure_hpa":
            text = Text("weather.pressure_derived", elevation_m=self.means.elevation_m.value)
            yield self._finding("default-applied", "note", text)
            return
        if gaps := self._gaps(quantity, period):
            is_thin = len(self._overdue(gaps)) > MOST_MISSING_SHARE * period.days
            text = Text(
                "weather.thin_mean" if is_thin else "weather.mean_gap",
                quantity=Text(f"quantity.{name}"),
                count=len(gaps),
                total=period.days,
                days=day_ranges(gaps),
                setting=name,
            )
            if is_thin:
                yield from self._blocking("weather-gap", text, name)
            else:
                yield self._finding("weather-gap", "warning", text, name)
        if name == "solar_j_cm2_day":
            yield from self._on_estimates()
        if name == "pressure_hpa":
            yield from self._on_pressure(node)

    def _on_estimates(self) -> Iterator[Finding]:
        readings = within(self.year.weather["solar_j_cm2"], self.year.period)
        if count := sum(reading.origin.is_estimate for reading in readings):
            text = Text("weather.radiation_estimated", count=count)
            yield self._finding("default-applied", "note", text)

    def _on_pressure(self, measured: Traced) -> Iterator[Finding]:
        elevation_m = self.means.elevation_m
        usual = pressure_at_elevation(elevation_m)
        if abs(measured - usual) > _MOST_PRESSURE_OFFSET_HPA:
            values = {"value": measured.value, "usual": usual.value, "height": elevation_m.value}
            text = Text("weather.odd_pressure", **values)
            yield self._finding("weather-implausible", "warning", text)

    def _on_days(self, nodes: list[Traced]) -> Iterator[Finding]:
        unknown, stand_ins = [], []
        for node in nodes:
            day = self._period_of(node).first_day
            if node.value is None:
                unknown.append(day)
            elif not (node.operation or self.means.extremes(day)):
                stand_ins.append(day)
        if unknown:
            text = Text("weather.no_air", count=len(unknown), days=day_ranges(unknown))
            code = "weather-gap" if self.year.weather["tmin_c"] else "weather-unavailable"
            yield from self._blocking(code, text, AIR_TEMPERATURE)
        if stand_ins:
            text = Text("weather.air_nearby", count=len(stand_ins), days=day_ranges(stand_ins))
            yield self._finding("weather-gap", "warning", text)
        if any(node.operation for node in nodes):
            yield self._finding("default-applied", "note", Text("weather.air_stated"))

    def _unavailable(self, name: str, period: Period) -> Iterator[Finding]:
        quantity, title = _QUANTITIES[name], Text(f"quantity.{name}")
        if self.year.weather[quantity]:
            days = day_ranges(period.each_day())
            text = Text("weather.none_in_period", quantity=title, days=days, setting=name)
        else:
            fix = self._fix_for(quantity)
            text = Text("weather.unavailable", quantity=title, fix=fix, setting=name)
        if quantity == "tmax_c":
            text = self._explained(text, self._gaps(quantity, period))
        return self._blocking("weather-unavailable", text, name)

    @property
    def _has_weather(self) -> bool:
        return bool(self.year.weather["tmax_c"] or self.year.files.without_maxima)

    def _needs_download(self, quantity: str) -> bool:
        """Return whether no day has the quantity, and no setting would give an estimate of it."""
        has_estimate = quantity == "pressure_hpa" or (
            quantity == "solar_j_cm2" and self._has_weather
        )
        return not (self.year.weather[quantity] or has_estimate)

    def _fix_for(self, quantity: str) -> Text:
        """Say why no day has a value of a quantity, and what to do."""
        files, failures = self.year.files, self.year.failures
        if not self._needs_download(quantity):
            return Text(
                "weather.fix_pressure" if quantity == "pressure_hpa" else "weather.fix_radiation"
            )
        cause = files.without_maxima if quantity == "tmax_c" else None
        if cause := cause or (None if self._has_weather else files.unread):
            return Text("weather.both", first=cause, last=failures[0]) if failures else cause
        if failures or not self._has_weather:
            return failures[0] if failures else self.fix
        fix = Text("weather.fix_column", field=quantity)
        return fix + Text("weather.and_no_gusts") if quantity == "wind_m_s" else fix

    def _explained(self, text: Text, gaps: list[date]) -> Text:
        """Append the reason why days that seem to be there have no maximum."""
        forecast = frozenset[date]().union(*(d.forecast_days for d in self.year.downloads))
        if count := len(forecast.intersection(gaps)):
            text += Text("weather.and_forecast", count=count)
        if count := len(self.year.files.warmest_samples_c.keys() & gaps):
            text += Text("weather.and_uncovered", count=count)
        return text

    def _gaps(self, quantity: str, period: Period) -> list[date]:
        return missing(self.year.weather[quantity], period)

    @property
    def _grace_days(self) -> int:
        providers = {download.station.provider for download in self.year.downloads}
        return _METEOSTAT_GRACE_DAYS if "meteostat" in providers else _GRACE_DAYS

    def _overdue(self, days: list[date]) -> list[date]:
        due = self.year.period.last_day - timedelta(days=0 if self.has_ended else self._grace_days)
        return [day for day in days if day <= due]

    def _period_of(self, node: Traced) -> Period:
        try:
            days = [date.fromisoformat(day) for day in node.detail.split("/")]
        except ValueError:
            return self.year.period
        return Period(days[0], days[-1])

    def _blocking(self, code: str, text: Text, name: str) -> Iterator[Finding]:
        # While it is open which station counts, that question is the one cause.
        if not self.year.files.which_station:
            yield self._finding(code, "blocking", text, name)

    def _finding(
        self, code: str, severity: Severity, text: Text, name: str | None = None
    ) -> Finding:
        return Finding(code, severity, text, self.year.period.year, needed_by=name)
