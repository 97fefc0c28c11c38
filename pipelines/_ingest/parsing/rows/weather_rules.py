"""Rules for weather rows: name the provider, and tell daily figures from samples."""

import numpy as np

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.common.arrays import Coded, arrow
from pipelines._ingest.parsing.common.format_votes import Votes
from pipelines._ingest.parsing.rows.candidates import CandidateRows
from pipelines._ingest.parsing.values.times import HOUR
from pipelines._ingest.sources.vocabulary import phrase_of, vocabulary

# sql/weather/select_file_days.sql looks for this ending of the provider's name.
_HOURLY_REPORTS = ", hourly reports"


def apply_weather_rules(candidates: CandidateRows) -> None:
    reading, times = candidates.block.reading, candidates.moments.times
    service, count = reading.header.service, len(candidates.block)
    if service:
        candidates.words["provider"] = Coded.constant(service.provider, count)
    if service and (labels := candidates.layout.slots.get("tmax_source")):
        candidates.words["provider"] = candidates.block.words(labels).map(
            lambda label: service.provider + _HOURLY_REPORTS * _is_hourly(label)
        )
    is_labelled = candidates.layout.slots.keys() & {"tmax_source", "temperature_source"}
    if service and service.provider == "Meteostat" and not is_labelled:
        reading.remark("format-assumed", Text("weather.unlabelled"))
    # One row a day holds that day's figures, whatever time of day it bears.
    steps = np.diff(np.unique(candidates.instants[candidates.kept]))
    votes = {
        "days": (steps > 18 * HOUR).sum(),
        "hours": (steps <= 18 * HOUR).sum(),
        "past midnight": (candidates.kept & (times.clock != 0)).sum(),
    }
    is_daily = reading.format_votes.decide(("one row a day", ""), votes, _is_daily, False)
    if is_daily and not (service and service.timezone):
        candidates.columns["has_time_of_day"] = arrow(np.zeros(count, bool))


def _is_hourly(label: str) -> bool:
    words = vocabulary("weather").fields["hourly_reports"].values
    return not words.keys().isdisjoint(phrase_of(label))


def _is_daily(votes: Votes) -> bool:
    return votes["days"] > votes["hours"] or not votes["past midnight"]
