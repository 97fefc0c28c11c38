"""Which row of the EPA protocol's tables a component takes."""

from typing import Literal, get_args

from voc_formulas._core.ranges import NotApplicableError, one_of
from voc_formulas.factors import PUBLISHED

Component = Literal[
    "valve",
    "pump",
    "compressor",
    "relief-valve",
    "agitator",
    "connector",
    "flange",
    "open-ended-line",
    "sampling-connection",
    "other",
]
Service = Literal["gas", "light-liquid", "heavy-liquid", "all"]
Industry = Literal["chemical", "terminal"]
LeakLevel = Literal["average", "leak-no-leak", "correlation"]

_NEXT_COMPONENT = {
    "flange": "connector",
    "open-ended-line": "connector",
    "sampling-connection": "open-ended-line",
    "other": "pump",
}
_A_COLUMN = {"average": "", "leak-no-leak": "/leak", "correlation": "/a"}


def leak_row(
    level: LeakLevel, component: Component, service: Service, industry: Industry = "chemical"
) -> str:
    """The row's id among the factors. Where a table has none, the nearest stands in.

    That is the same component in light liquid or else gas; then a connector for a joint or an open
    end, and "other" or else a pump for the rest. The terminals' averages count open ends and
    sampling points as "other" (recalled from table 2-3).

    >>> leak_row("correlation", "compressor", "gas")
    'leaks/correlation/chemical/pump/light-liquid'
    """
    column = _A_COLUMN[one_of(level, "level", get_args(LeakLevel))]
    table = f"leaks/{level}/{one_of(industry, 'industry', get_args(Industry))}"
    one_of(service, "service", get_args(Service))
    name: str = one_of(component, "component", get_args(Component))
    if table == "leaks/average/terminal" and name in ("open-ended-line", "sampling-connection"):
        name = "other"
    for _ in get_args(Component):
        for ending in (f"/{service}", "", "/light-liquid", "/gas"):
            if f"{table}/{name}{ending}{column}" in PUBLISHED:
                return f"{table}/{name}{ending}"
        name = _NEXT_COMPONENT.get(name, "other")
    raise NotApplicableError("industry")
