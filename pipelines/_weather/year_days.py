"""One year's days while they are gathered, with what went wrong on the way."""

from dataclasses import dataclass, field

from pipelines._core.i18n.text import Text
from pipelines._core.periods import Period
from pipelines._weather.providers.download_archive import Download
from pipelines._weather.providers.station_files import FileYear
from pipelines._weather.readings import Weather, no_weather


@dataclass
class YearDays:
    period: Period
    files: FileYear
    weather: Weather = field(default_factory=no_weather)
    downloads: list[Download] = field(default_factory=list)
    """The downloads that had a gap to fill."""
    failures: list[Text] = field(default_factory=list)
    """Why this run's downloads failed."""
