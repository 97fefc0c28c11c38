"""The chapters of a French declaration. Sources name them by their place in this order."""

from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Chapter
from pipelines._emissions.schemes.inventory_builder import InventoryBuilder

SECTIONS = ("storage", "loading", "ducted", "fugitive", "diffuse", "accidental")
# Each chapter with its parts. One that is named like a section shows that section's subtotal.
_OUTLINE = {
    "gerep": (),
    "plant": (),
    "storage_part": ("tanks", "cleanings", "storage"),
    "loading": (),
    "ducted": (),
    "process_part": ("fugitive", "diffuse"),
    "accidental_part": ("valve", "incidents", "accidental"),
    "appraisal": ("storage_rules", "loading_rules", "sme"),
    "methods": ("comparison", "factors", "calculation"),
}
NUMBERS = {
    name: f"{number}.{place}" if place else str(number)
    for number, (chapter, parts) in enumerate(_OUTLINE.items(), start=2)
    for place, name in enumerate((chapter, *parts))
}


def chapters(builder: InventoryBuilder) -> list[Chapter]:
    return [
        builder.chapter(
            number,
            Text(f"france.chapter_{name}"),
            name if name in SECTIONS else None,
            name in ("gerep", "plant"),
        )
        for name, number in NUMBERS.items()
        if name not in _unused(builder)
    ]


def _unused(builder: InventoryBuilder) -> set[str]:
    """Return the chapters to leave out for a depot, or for a plant with no tanks."""
    names: set[str] = set() if builder.site.tanks else {*_OUTLINE["storage_part"]}
    if not any(line.section in _OUTLINE["process_part"] for line in builder.lines):
        names |= {*_OUTLINE["process_part"]}
    return names if builder.listings[NUMBERS["sme"]] else names | {"sme"}
