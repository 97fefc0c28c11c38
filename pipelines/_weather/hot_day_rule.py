"""What counts as a hot day. The stages and reports take the rule from here, whatever the scheme."""

from dataclasses import dataclass

from voc_formulas import carbura


@dataclass(frozen=True)
class HotDayRule:
    above_c: float
    most_days: int
    """The highest count for which the method gives a figure."""

    def is_hot(self, tmax_c: float) -> bool:
        return tmax_c > self.above_c


# Only CARBURA's formulas count hot days, but a tank may name them under any scheme.
HOT_DAY = HotDayRule(carbura.HOT_DAY_ABOVE_C, carbura.MOST_HOT_DAYS)
