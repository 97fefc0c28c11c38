"""What a tank's line assumes, and what the paper does not provide for."""

from pipelines._core.i18n.text import Text
from pipelines._emissions.schemes.common.inventory_builder import InventoryBuilder
from pipelines._settings.model.equipment import Tank
from voc_formulas.carbura import ASSUMED_WIND_M_S, HOT_DAY_ABOVE_C

_FIXED_ROOF_KEYS = ("valve_efficiency", "paint_factor")
_FLOATING_ROOF_KEYS = ("rim_loss_kmol_m_a", "fittings_loss_kmol_a", "guide_pole")
_OTHER_METHODS = ("seal", "fittings", "paint", "solar_absorptance")
_KEYS_BY_TYPE = {
    "internal-floating-roof": ("membrane_efficiency", *_FIXED_ROOF_KEYS),
    "fixed-roof": _FIXED_ROOF_KEYS,
    "external-floating-roof": _FLOATING_ROOF_KEYS,
    "domed-floating-roof": _FLOATING_ROOF_KEYS,
    "vapour-balanced": (),
}


def remark_on_tank(builder: InventoryBuilder, tank: Tank, fuel: str, chapter: str) -> None:
    if fuel not in ("gasoline", "jet-fuel"):
        return
    subject, title = f"tank/{tank.id}", Text("scheme.tank_line", tank=tank.id)
    used = {*_KEYS_BY_TYPE[tank.type], *_keys_of_events(builder, tank)}
    if tank.fittings_loss_kmol_a is not None:
        used.discard("guide_pole")
    for key in ("membrane_efficiency", "paint_factor", "rim_loss_kmol_m_a", "guide_pole"):
        if key in used and getattr(tank, key) is None:
            variant = f"_{fuel}" if key in ("membrane_efficiency", "paint_factor") else ""
            text = Text(f"carbura.default_{key}{variant}", what=title)
            builder.add_finding("default-applied", "note", text, subject=subject)
    for key in ("membrane_efficiency", *_FIXED_ROOF_KEYS, *_FLOATING_ROOF_KEYS, *_OTHER_METHODS):
        if key not in used and getattr(tank, key) is not None:
            text = Text("scheme.key_not_used", tank=tank.id, key=key)
            builder.add_finding("setting-not-used", "note", text, subject=subject)
    if tank.type == "domed-floating-roof":
        text = Text("carbura.dome", tank=tank.id)
        builder.add_finding("declared-as-external-roof", "note", text, subject=subject)
    if tank.type == "fixed-roof" and fuel == "gasoline":
        text = Text("carbura.gasoline_without_membrane", tank=tank.id)
        builder.add_finding("gasoline-without-membrane", "warning", text, subject=subject)
    if note := _weather_note(builder, tank, fuel):
        builder.notes[chapter].append(note)


def _keys_of_events(builder: InventoryBuilder, tank: Tank) -> tuple[str, ...]:
    """Return the keys that only the tank's landings and vented cleanings use."""
    activity = builder.facts.activity
    vented = (each.tank for each in activity.cleanings if each.vapour == "vented")
    has_event = tank.id in (*vented, *(each.tank for each in activity.landings))
    return ("paint", "solar_absorptance") if has_event else ()


def _weather_note(builder: InventoryBuilder, tank: Tank, fuel: str) -> Text | None:
    weather = builder.facts.weather
    if tank.type == "vapour-balanced":
        return Text("scheme.vapour_balanced_note")
    if tank.type in ("external-floating-roof", "domed-floating-roof"):
        measured = weather.mean_wind_m_s.value
        key = "carbura.wind_note" if measured is not None else "carbura.wind_unknown_note"
        return Text(key, assumed_m_s=ASSUMED_WIND_M_S, measured_m_s=measured)
    if fuel == "gasoline" and weather.hot_days.value is not None:
        key = "hot_days_note" if weather.summer_days is not None else "stated_hot_days_note"
        counts = {"hot_days": weather.hot_days.value, "summer_days": weather.summer_days}
        return Text(f"carbura.{key}", above_c=HOT_DAY_ABOVE_C, **counts)
    return None
