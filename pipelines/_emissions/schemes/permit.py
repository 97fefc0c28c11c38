"""The totals against the site's own permit."""

from collections.abc import Iterator

from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Limit, Totals, YearFacts
from pipelines._emissions.schemes.vrus import latest_measurement
from voc_formulas import Appraisal, Traced


def permit_limits(facts: YearFacts, totals: Totals) -> Iterator[Limit]:
    """Yield the permit's limits that are in force on the period's last day.

    A limit for VRUs is held against the worst one.
    """
    vrus = [vru for vru in facts.site.vrus if vru.id in facts.activity.vrus]
    last_day = facts.period.last_day
    permit = facts.site.limits.on(last_day, "limits")
    values: dict[str, tuple[Traced, str | None]] = {
        "voc_kg_a": (totals.voc_kg, None),
        "voc_kg_h": (totals.mean_voc_kg_h, None),
    }
    for key in ("voc_g_m3", "benzene_mg_m3") if vrus else ():
        measured = [(latest_measurement(vru, key, last_day), f"vru/{vru.id}") for vru in vrus]
        values[f"vru_{key}"] = _worst(measured, permit.traced(f"vru_{key}"))
    for key, (value, subject) in values.items():
        if (stated := permit.stated(key)) is not None:
            yield Limit(
                f"permit/{key}", Text(f"scheme.permit_{key}"), Appraisal(value, stated), subject
            )


def _worst(measured: list[tuple[Traced, str]], limit: Traced) -> tuple[Traced, str]:
    """Return the worst measurement: one over the limit, else an unknown one, else the highest."""
    return max(measured, key=lambda m: (m[0] > limit, m[0].value is None, m[0].value or 0))
