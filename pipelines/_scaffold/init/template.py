"""The commented ``site.toml`` that ``init`` writes."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from string import Template
from typing import Literal

from pipelines._core.errors import UserError
from pipelines._core.i18n.text import Language
from pipelines._core.questions import quoted
from pipelines._settings.model.scheme_traits import SCHEME_TRAITS

TankKeys = dict[str, str | float]

_EXAMPLE: TankKeys = {
    "id": "1",
    "type": "internal-floating-roof",
    "product": "summer-gasoline",
    "usable_volume_m3": 10000,
    "diameter_m": 26,
}
_MEMBRANE = "membrane_efficiency = 0.98     # for a double seal; a single seal is 0.95"
_PAINT = "paint_factor = 1.0             # white; aluminium is 1.1"
_JET_MEMBRANE = "# membrane_efficiency = 0.95   # what the paper's jet fuel formula assumes"
_JET_PAINT = "# paint_factor = 1.1           # likewise: aluminium; white is 1.0"
_GUIDE_POLE = '# guide_pole = "closed"        # or "open"'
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
    remarks: list[str]
    ungraded_ids: list[str]
    """The tanks whose gasoline has no stated grade."""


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
    if imported:
        tanks = [_table(tank, options, "") for tank in imported.tanks]
    return Template(templates[scheme].read_text(encoding="utf-8")).substitute(
        name=_toml(site_id),
        language=imported.language if imported else SCHEME_TRAITS[scheme].usual_language,
        year_before=datetime.now(UTC).year - 2,
        first_year=datetime.now(UTC).year - 1,
        tanks="\n".join(tanks),
    )


def _table(
    tank: TankKeys, options: Callable[[TankKeys], list[str]], prefix: Literal["", "# "]
) -> str:
    lines = ["[[tanks]]", *(f"{key} = {_toml(value)}" for key, value in tank.items())]
    return "".join(f"{prefix}{line.removeprefix(prefix)}\n" for line in [*lines, *options(tank)])


def _french_options(tank: TankKeys) -> list[str]:
    """List the keys of the French methods as comments, since a tank table holds none."""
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


def _toml(value: str | float) -> str:
    return quoted(value) if isinstance(value, str) else f"{value:.10g}"
