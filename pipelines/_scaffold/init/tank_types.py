"""Reads a tank's type from its description, in four languages, with its negations."""

import re

# Patterns on lower-case text without accents.
FEATURES = {
    "balancing": r"\w*pendel\w*|(?:equilibrage|ricircolo)(?: d[ei]\w* \w+)?|vapou?r.balanc\w*",
    "membrane": (
        r"\w*membran\w*|\w*schwimmdecke"
        r"|(?:ecran|schermo)(?: flottant| galleggiante)?(?: intern\w*)?"
        r"|(?:intern\w*|innenlieg\w*|inner\w*)[ _-](?:floating.(?:roof|deck|cover)|schwimmdach\w*)"
        r"|(?:toit flottant|tetto galleggiante) (?:intern\w*|interieur)"
    ),
    "floating": r"schwimmdach\w*|toit flottant|(?:tetto )?galleggiante|floating.roof",
    "dome": r"\w*kuppel\w*|\bdome\w*|cupola",
    "fixed": r"festdach\w*|\bfixe\w*|fisso",
    "closed": r"geschlossen|\bferme\b|chiuso|closed|druck|pression",
}
_FEATURE = re.compile("|".join(f"(?P<{name}>{pattern})" for name, pattern in FEATURES.items()))
_NOT = (
    r"ohne|kein\w*|nicht|weder|noch|sans|pas|ni|aucune?|non|senza|ne|nessun\w*"
    r"|without|no|not|nor|neither"
)
_BEFORE = re.compile(rf"\b(?:{_NOT})\b(?:[ '’/-]+(?!mit\b|avec\b|con\b|with\b)\w+){{0,2}}[ '’/-]*$")
_ABSENT = (
    r"nein|non|no|none|keine?|ohne|sans|aucune?|senza|nessun\w*|false|falsch|faux|falso|0|[-–]"
    r"|nicht \w+|not \w+|non \w+|fehlt|absente?|assente|entfernt|ausgebaut|demontiert|removed"
    r"|retiree?|deposee?|rimoss[ao]|ausser betrieb|hors service|fuori servizio"
)
_AFTER = re.compile(rf"\s*[:=(?-]?\s*(?:{_ABSENT})\s*(?:[,;./)]|$)|\s*[:=]\s*(?:{_ABSENT})(?!\w)")
_UNSURE = re.compile(r"\?|geplant|vorgesehen|defekt|prevue?|defect\w*|planned|previst|guast")
_AND = re.compile(r"\s*(und|oder|et|ou|e|o|and|or|/)\s*")


def type_described(description: str) -> str | None:
    """Return the type that a folded description gives; None where it is not clear."""
    has: dict[str, bool] = {}
    end, is_negated = 0, False
    for found in _FEATURE.finditer(description):
        name, before = found.lastgroup or "", description[end : found.start()]
        # "Without membrane and vapour balancing" denies both.
        is_negated = bool(_BEFORE.search(before) or (is_negated and _AND.fullmatch(before)))
        absent = _AFTER.match(description, found.end())
        end = absent.end() if absent else found.end()
        is_present = not (is_negated or absent)
        if has.setdefault(name, is_present) != is_present:
            return None
    return None if _UNSURE.search(description) else _type_with(has)


def _type_with(has: dict[str, bool]) -> str | None:
    if has.get("balancing"):
        return "vapour-balanced"
    if has.get("membrane") or (has.get("floating") and has.get("fixed") and not has.get("dome")):
        return "internal-floating-roof"
    if has.get("floating"):
        return "domed-floating-roof" if has.get("dome") else "external-floating-roof"
    # A closed roof may be vapour-balanced, which is a hundred tonnes a year of difference.
    if has.get("closed") and "balancing" not in has:
        return None
    return "fixed-roof" if has.get("fixed") or "membrane" in has else None
