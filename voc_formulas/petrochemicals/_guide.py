"""The guide's customary figures, which a site's permit may replace."""

from collections.abc import Mapping
from types import MappingProxyType

from voc_formulas._core.publications import sme_guide
from voc_formulas._core.traced import Traced

_FIGURES = {
    "minor_leak_ppm": (5000, "annexe 4, 2"),
    "major_leak_ppm": (100_000, "annexe 4, 2"),
    "yearly_coverage_pct": (20, "8.2"),
    "survey_cycle_years": (5, "8.2"),
    "hours_a": (8000, "6"),
    # Its examples turn 110 mg/m³ of carbon into 130 of VOC.
    "voc_per_carbon": (130 / 110, "7"),
    # The molar masses of CH₄ and of carbon: the limit behind an oxidiser is for CH₄.
    "methane_per_carbon": (16.04 / 12.01, "4.1"),
}
GUIDE: Mapping[str, Traced] = MappingProxyType(
    {
        name: Traced.given(value, name, source=sme_guide(section))
        for name, (value, section) in _FIGURES.items()
    }
)
