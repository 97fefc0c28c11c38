"""Formats figures and their names for the audit commands."""

from pipelines._core.i18n.text import catalog


def amount(value: object, unit: str = "", digits: int = 6) -> str:
    """Format a value with its unit, or return "unknown" for None."""
    if value is None:
        return "unknown"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    number = f"{value:,.1f}" if abs(value) >= 10 ** (digits - 1) else f"{value:,.{digits}g}"
    return f"{number} {unit}".rstrip()


def label_of(name: str) -> str:
    return catalog().get(f"quantity.{name}", {}).get("en", name.replace("_", " "))


def counted(count: int, noun: str) -> str:
    """Format a count with its noun, in the singular or plural."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(names: list[str], most: int) -> list[str]:
    """Shorten a list to its first ``most`` names and a count of the rest."""
    return names if len(names) <= most + 1 else [*names[:most], f"and {len(names) - most:,} more"]


def kilograms(value: object, sign: str = "") -> str:
    return f"{value:{sign},.3f}" if type(value) in (int, float) else amount(value)
