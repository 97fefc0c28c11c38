"""The chapters of a French declaration. Sources name them; their numbers follow from this order."""

from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Chapter
from pipelines._emissions.schemes.common.inventory_builder import Sheet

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
    "methods": ("comparison", "factors"),
}
NUMBERS = {
    name: f"{number}.{place}" if place else str(number)
    for number, (chapter, parts) in enumerate(_OUTLINE.items(), start=2)
    for place, name in enumerate((chapter, *parts))
}


def chapters(sheet: Sheet) -> list[Chapter]:
    return [
        Chapter(
            number,
            Text(f"france.chapter_{name}"),
            tuple(dict.fromkeys(sheet.notes[number])),
            tuple(sheet.listings[number]),
            name if name in SECTIONS else None,
            tuple(sheet.charts[number]),
        )
        for name, number in NUMBERS.items()
        if name not in _unused(sheet)
    ]


def _unused(sheet: Sheet) -> set[str]:
    """The parts that a depot, or a plant with no tanks, can do without."""
    names: set[str] = set() if sheet.site.tanks else {*_OUTLINE["storage_part"]}
    if not any(line.section in _OUTLINE["process_part"] for line in sheet.lines):
        names |= {*_OUTLINE["process_part"]}
    return names if sheet.listings[NUMBERS["sme"]] else names | {"sme"}
