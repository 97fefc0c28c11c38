"""The commented ``site.toml`` that ``init`` writes."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from string import Template
from typing import Any, Literal

from pipelines._core.errors import UserError
from pipelines._core.i18n.text import Language, Text
from pipelines._core.questions import quoted
from pipelines._settings.model.scheme_traits import SCHEME_TRAITS

TankKeys = dict[str, Any]

_EXAMPLE: TankKeys = {
    "id": "1",
    "type": "internal-floating-roof",
    "product": "summer-gasoline",
    "usable_volume_m3": 10000,
    "diameter_m": 26,
}
_MEMBRANE = "# membrane_efficiency = 0.98   # for a double seal; a single seal is 0.95"
_PAINT = "# paint_factor = 1.0           # white; aluminium is 1.1"
_JET_MEMBRANE = "# membrane_efficiency = 0.95   # what the paper's jet fuel formula assumes"
_JET_PAINT = "# paint_factor = 1.1           # likewise: aluminium; white is 1.0"
_GUIDE_POLE = '# guide_pole = "closed"        # or "open"'
_ASSUMED_GRADE = "# The tank table gave no grade. Check the product, then remove grade_assumed.\n"
_ANY_ROOF = ("height_m = 14.5", 'paint = "white"              # or solar_absorptance')
_FIXED_ROOF = ("mean_level_m = 8.0", 'roof = "cone"                # or "dome"')
_FLOATING_ROOF = (
    'seal = "shoe/rim-mounted"',
    'wall = "light-rust"          # dense-rust, gunite',
    'fittings = { "access-hatch/bolted-gasketed" = 1 }   # all of them; default: typical ones',
)
_DECK = ('deck = "welded"              # or "bolted"', "columns = 0")


@dataclass(frozen=True)
class ImportedTanks:
    tanks: list[TankKeys]
    language: Language
    remarks: list[Text]
    """What was assumed, and what was not used."""
    totals: list[tuple[str, str, str, float]] = field(default_factory=list)
    """Year, tank, quantity and m³."""


def settings_template(site_id: str, scheme: str, imported: ImportedTanks | None) -> str:
    templates = {
        path.name.partition(".")[0]: path for path in Path(__file__).parent.glob("*.template")
    }
    if scheme not in templates:
        raise UserError(
            f"--scheme {scheme}: this version has no such scheme. Use {' or '.join(templates)}."
        )
    options = _french_options if scheme == "france" else _carbura_options
    # The example stays a comment, so that invented figures cannot be declared by oversight.
    tanks = [_table(_EXAMPLE, options, "# ")]
    first_year = datetime.now(UTC).year - 1
    if imported:
        tanks = [
            _ASSUMED_GRADE * ("grade_assumed" in tank) + _table(tank, options, "")
            for tank in imported.tanks
        ]
        first_year = min([first_year, *(int(total[0]) for total in imported.totals)])
    return Template(templates[scheme].read_text(encoding="utf-8")).substitute(
        name=_toml(site_id),
        language=imported.language if imported else SCHEME_TRAITS[scheme].usual_language,
        year_before=first_year - 1,
        first_year=first_year,
        tanks="\n".join(tanks),
    )


def _table(
    tank: TankKeys, options: Callable[[TankKeys], list[str]], prefix: Literal["", "# "]
) -> str:
    lines = ["[[tanks]]", *(f"{key} = {_toml(value)}" for key, value in tank.items())]
    lines += [line for line in options(tank) if line.split()[1] not in tank]
    return "".join(f"{prefix}{line.removeprefix(prefix)}\n" for line in lines)


def _french_options(tank: TankKeys) -> list[str]:
    """List the keys of the French methods as comments."""
    if tank["type"] == "vapour-balanced":
        return []
    own = _FIXED_ROOF if tank["type"] == "fixed-roof" else _FLOATING_ROOF
    deck = _DECK if tank["type"] == "internal-floating-roof" else ()
    return [f"# {line}" for line in (*_ANY_ROOF, *own, *deck)]


def _carbura_options(tank: TankKeys) -> list[str]:
    lines = []
    product, membrane = str(tank["product"]), tank["type"] == "internal-floating-roof"
    if tank["type"] in ("external-floating-roof", "domed-floating-roof"):
        lines.append(_GUIDE_POLE)
    elif tank["type"] != "vapour-balanced" and product.endswith("gasoline"):
        lines += [_MEMBRANE, _PAINT] if membrane else [_PAINT]
    elif tank["type"] != "vapour-balanced" and product == "jet-fuel":
        # Stating them would trade the paper's printed coefficients for unrounded ones.
        lines += [_JET_MEMBRANE, _JET_PAINT] if membrane else [_JET_PAINT]
    return lines


def _toml(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{quoted(k)} = {_toml(each)}' for k, each in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return quoted(value) if isinstance(value, str) else f"{value:.10g}"
