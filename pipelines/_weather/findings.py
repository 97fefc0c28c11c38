"""The findings that depend on which weather figures the declared lines use."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta

from pipelines._core.findings import Finding, Severity
from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period
from pipelines._weather.common.day_ranges import day_ranges
from pipelines._weather.common.readings import days_of, missing, within
from pipelines._weather.hot_days import HotDays
from pipelines._weather.means import AIR_TEMPERATURE, MOST_MISSING_SHARE, QUANTITY_OF_MEAN, Means
from pipelines._weather.plausibility.problem import Problem
from pipelines._weather.year_days import YearDays
from voc_formulas import Setting, Traced
from voc_formulas.atmosphere import pressure_at_elevation

# The last days of a running year only warn, because weather services publish late.
_GRACE_DAYS, _METEOSTAT_GRACE_DAYS = 3, 9
# Weather moves a mean of many days by a few hPa; 200 m of height move it by 24.
_MOST_PRESSURE_OFFSET_HPA = 20
_NAMES = frozenset({"hot_days", AIR_TEMPERATURE, *QUANTITY_OF_MEAN})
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
        used = {(n.name, n.detail): n for n in nodes if n.name in _NAMES or n.name == _REFUSED}
        has_refusal = any(name == _REFUSED for name, _ in used)
        used = {key: node for key, node in used.items() if node.name in _NAMES}
        used = {key: node for key, node in used.items() if not isinstance(node.source, Setting)}
        names = {name for name, _ in used}
        findings: list[Finding] = []
        if "hot_days" in names:
            findings += self._on_hot_days()
        elif "mean_tmax_c" not in names:
            findings += self._on_unused_gaps()
        for (name, detail), node in sorted(used.items(), key=lambda item: item[0]):
            if name in QUANTITY_OF_MEAN:
                findings += self._on_mean(node, self._period_in(detail))
        findings += self._on_days([node for node in used.values() if node.name == AIR_TEMPERATURE])
        findings = self._with_problems(findings, list(used.values()), has_refusal=has_refusal)
        return self._with_causes(findings, is_used=any(not n.operation for n in used.values()))

    def _with_problems(
        self, findings: list[Finding], used: list[Traced], *, has_refusal: bool
    ) -> list[Finding]:
        """Add the implausible readings, in place of the gaps that a wrong unit has caused."""
        raised = []
        for problem in self.problems:
            figures = (n.name for n in used if problem.affects(n.name, self._period_in(n.detail)))
            finding = problem.finding(self.year, needed_by=min(figures, default=None))
            if has_refusal and problem.is_grave and self.range_limited & set(problem.quantities):
                finding = replace(finding, severity="blocking")
            if problem.is_wrong_unit and finding.blocks:
                finding = replace(finding, unknowns=("hot_days",))
                findings = [
                    each
                    for each in findings
                    if each.needed_by not in ("hot_days", "mean_tmax_c", "mean_tmin_c")
                ]
            raised.append(finding)
        return raised + findings

    def _with_causes(self, findings: list[Finding], *, is_used: bool) -> list[Finding]:
        """Add a warning for each failed download that no finding already gives as its cause."""
        if question := self.year.files.which_station:
            severity: Severity = "blocking" if is_used else "warning"
            others = [finding for finding in findings if finding.severity != "blocking"]
            asked = self._finding("weather-unavailable", severity, question)
            return [replace(asked, unknowns=tuple(sorted(_NAMES))), *others]
        told = {value for finding in findings for value in _texts_in(finding.text)}
        failures = [
            self._finding("weather-unavailable", "warning", Text("weather.kept_after", cause=cause))
            for cause in self.year.failures
            if cause not in told
        ]
        return findings + failures

    def _on_hot_days(self) -> Iterator[Finding]:
        if self.hot_days.count.value is None:
            yield self._unavailable("hot_days", "tmax_c", self.year.period)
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
            yield self._finding("weather-gap", "blocking", self._explained(text, gaps), "hot_days")
        elif gaps:
            key = "weather.cool_gap" if self._overdue(gaps) and not open_days else "weather.late"
            text = Text(key, count=len(gaps), days=day_ranges(gaps), grace=self._grace_days)
            yield self._finding("weather-gap", "warning", self._explained(text, gaps))

    def _on_unused_gaps(self) -> Iterator[Finding]:
        gaps = self._gaps("tmax_c", self.year.period)
        if 0 < len(gaps) < self.year.period.days:
            text = Text("weather.unused_gap", count=len(gaps), days=day_ranges(gaps))
            yield self._finding("weather-gap", "warning", text)

    def _on_mean(self, node: Traced, period: Period) -> Iterator[Finding]:
        name, quantity = node.name, QUANTITY_OF_MEAN[node.name]
        if node.value is None:
            yield self._unavailable(name, quantity, period)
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
            yield self._finding("weather-gap", "blocking" if is_thin else "warning", text, name)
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
            day = self._period_in(node.detail).first_day
            if node.value is None:
                unknown.append(day)
            elif not (node.operation or self.means.extremes(day)):
                stand_ins.append(day)
        if unknown:
            text = Text("weather.no_air", count=len(unknown), days=day_ranges(unknown))
            code = "weather-gap" if self.year.weather["tmin_c"] else "weather-unavailable"
            yield self._finding(code, "blocking", text, AIR_TEMPERATURE)
        if stand_ins:
            text = Text("weather.air_nearby", count=len(stand_ins), days=day_ranges(stand_ins))
            yield self._finding("weather-gap", "warning", text)
        if any(node.operation for node in nodes):
            yield self._finding("default-applied", "note", Text("weather.air_stated"))

    def _unavailable(self, name: str, quantity: str, period: Period) -> Finding:
        fix = self._fix_for(quantity)
        if self.year.weather[quantity]:
            days = day_ranges(days_of(period))
            text = Text(
                "weather.none_in_period", quantity=Text(f"quantity.{name}"), days=days, setting=name
            )
        else:
            text = Text(
                "weather.unavailable", quantity=Text(f"quantity.{name}"), fix=fix, setting=name
            )
        if quantity == "tmax_c":
            text = self._explained(text, missing(self.year.weather[quantity], period))
        return self._finding("weather-unavailable", "blocking", text, name)

    def _fix_for(self, quantity: str) -> Text:
        """Say why no day has a value of a quantity, and what to do."""
        files, failures = self.year.files, self.year.failures
        has_weather = bool(self.year.weather["tmax_c"] or files.without_maxima)
        if quantity == "pressure_hpa":
            return Text("weather.fix_pressure")
        if quantity == "solar_j_cm2" and has_weather:
            return Text("weather.fix_radiation")
        cause = files.without_maxima if quantity == "tmax_c" else None
        if cause := cause or (None if has_weather else files.unread):
            return Text("weather.both", first=cause, last=failures[0]) if failures else cause
        if failures or not has_weather:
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

    def _period_in(self, detail: str) -> Period:
        try:
            days = [date.fromisoformat(day) for day in detail.split("/")]
        except ValueError:
            return self.year.period
        return Period(days[0], days[-1])

    def _finding(
        self, code: str, severity: Severity, text: Text, name: str | None = None
    ) -> Finding:
        return Finding(code, severity, text, self.year.period.year, needed_by=name)


def _texts_in(text: Text) -> Iterator[Text]:
    for value in (*dict(text.values).values(), *text.further):
        if isinstance(value, Text):
            yield value
            yield from _texts_in(value)
