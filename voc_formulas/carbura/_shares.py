"""A period's share, by days, of a tank's yearly standing losses."""

from dataclasses import dataclass
from datetime import date

from voc_formulas._core.traced import Traced
from voc_formulas.carbura._citations import Edition, cite
from voc_formulas.carbura._hot_days import SUMMER_DAYS


@dataclass(frozen=True)
class PeriodShares:
    """A period's shares of the yearly standing losses. The default is a whole year."""

    summer: float = 1.0
    """s: of the May-to-September days that have passed."""
    winter: float = 1.0
    """w: of the other months' days."""
    year: float = 1.0
    """y: of the year's days."""
    summer_days_to_come: float = 0.0


WHOLE_YEAR = PeriodShares()


def period_shares(
    first_day: date, last_day: date, *, as_of: date | None = None, edition: Edition = "v17"
) -> PeriodShares:
    """The shares of a period within one year; ``as_of`` is a running year's last counted day.

    Summer is May to September, winter the rest (4.1.1).

    >>> shares = period_shares(date(2023, 1, 1), date(2023, 5, 31))
    >>> shares.summer == 31 / 153, shares.winter == 120 / 212, shares.year == 151 / 365
    (True, True, True)
    """
    new_year, year_end = date(first_day.year, 1, 1), date(first_day.year, 12, 31)
    counted_until = min(as_of or year_end, year_end)
    if not first_day <= last_day <= counted_until:
        raise ValueError(f"the period {first_day} to {last_day} must end by {counted_until}")
    source = cite("4.1.1", edition)

    def days(count: int, name: str, symbol: str, first: date, last: date) -> Traced:
        return Traced.given(count, name, symbol=symbol, detail=f"{first}/{last}", source=source)

    def share(season: str, symbol: str, part: int, whole: int, until: date) -> Traced:
        in_period = days(part, f"period_{season}_days", "d", first_day, last_day)
        in_year = days(whole, f"{season}_days", "d_a", new_year, until)
        ratio = in_period / in_year if whole else in_period
        return ratio.named(f"{season}_share", symbol=symbol, detail=in_period.detail)

    period_days, year_days = (last_day - first_day).days + 1, (year_end - new_year).days + 1
    summer, summer_passed = _summer_days(first_day, last_day), _summer_days(new_year, counted_until)
    return PeriodShares(
        share("summer", "s", summer, summer_passed, counted_until),
        share("winter", "w", period_days - summer, year_days - SUMMER_DAYS, year_end),
        share("year", "y", period_days, year_days, year_end),
        days(SUMMER_DAYS - summer_passed, "coming_summer_days", "d_rest", counted_until, year_end),
    )


def _summer_days(first_day: date, last_day: date) -> int:
    first = max(first_day, date(first_day.year, 5, 1))
    last = min(last_day, date(first_day.year, 9, 30))
    return max((last - first).days + 1, 0)
