"""The other methods beside the declared one. None of these figures enters the total."""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import Any, get_args

from pipelines._core.i18n.text import Text, Value
from pipelines._emissions.declaration.model import ListingColumn
from pipelines._emissions.schemes.france.outline import NUMBERS
from pipelines._emissions.schemes.france.plant import TankResults, method_title
from pipelines._emissions.schemes.france.racks import Loaded, RackResults
from pipelines._emissions.schemes.inventory_builder import (
    InventoryBuilder,
    Refusal,
    attempt,
    column,
)
from pipelines._emissions.schemes.tanks import Result
from pipelines._settings.model.equipment import LoadingMethod
from voc_formulas import tanks

_FIXED_ROOF_ONLY, _FLOATING_ONLY = {"annex-3", "api-2518", "api-2523"}, {"annex-4"}


@dataclass(frozen=True)
class _Figure:
    line_id: str
    method: str
    is_declared: bool
    outcome: float | Refusal
    """Only the number is kept: the trees of all methods would triple the workbook."""


def add_comparison(
    builder: InventoryBuilder, stored: TankResults, loaded: RackResults
) -> list[dict[str, Any]]:
    """Tabulate each tank and rack by every method, and return the same for the JSON."""
    by_tank = {tank: _tank_figures(tank, own) for tank, own in stored.items()}
    by_rack = {rack: _rack_figures(rack, own) for rack, own in loaded.items() if own}
    _tabulate(builder, "tank", by_tank)
    _tabulate(builder, "rack", by_rack)
    refused: dict[tuple[str, Text], list[str]] = defaultdict(list)
    for name, own in (*by_tank.items(), *by_rack.items()):
        for figure in own:
            if isinstance(figure.outcome, Refusal):
                refused[figure.method, figure.outcome.reason].append(name)
    rows = [(method_title(m), ", ".join(names), why) for (m, why), names in refused.items()]
    columns = (column("method"), column("source"), column("remark"))
    builder.tabulate(NUMBERS["comparison"], "not-applicable", columns, list(rows))
    figures = [figure for own in (*by_tank.values(), *by_rack.values()) for figure in own]
    if figures:
        builder.notes[NUMBERS["comparison"]].append(Text("france.comparison_note"))
    return [_fields(builder, figure) for figure in figures]


def _tank_figures(tank: str, results: list[Result]) -> list[_Figure]:
    vented = [r for r in results if r.span.state.settings.type != "vapour-balanced"]
    roofs = {result.span.state.settings.type == "fixed-roof" for result in vented}
    left_out = set().union(*(_FLOATING_ONLY if fixed else _FIXED_ROOF_ONLY for fixed in roofs))
    declared = {result.method for result in vented}

    def mass(method: tanks.Method) -> float:
        return math.fsum(
            r.voc_kg if r.method == method and r.voc_kg.value else r.span.loss(method).total_kg
            for r in vented
        )

    return [
        _Figure(
            f"storage/tank/{tank}", method, declared == {method}, attempt(partial(mass, method))
        )
        for method in tanks.METHODS
        if vented and (method not in left_out or declared == {method})
    ]


def _rack_figures(rack: str, results: list[Loaded]) -> list[_Figure]:
    declared = {result.batch.state.settings.method for result in results}

    def mass(method: LoadingMethod) -> float:
        return math.fsum(r.batch.released_kg(r.batch.displaced_kg(method)) for r in results)

    return [
        _Figure(
            f"loading/rack/{rack}", method, declared == {method}, attempt(partial(mass, method))
        )
        for method in get_args(LoadingMethod)
    ]


def _tabulate(builder: InventoryBuilder, kind: str, figures: dict[str, list[_Figure]]) -> None:
    """Add a table with a row for each tank or rack, and a column for each method."""
    methods = sorted({figure.method for own in figures.values() for figure in own})
    rows: list[tuple[Value, ...]] = []
    for name, own in figures.items():
        cells: dict[str, Value] = {
            f.method: "–" if isinstance(f.outcome, Refusal) else f.outcome for f in own
        }
        declared = next((figure.method for figure in own if figure.is_declared), None)
        if own:
            rows.append((name, method_title(declared), *map(cells.get, methods)))
    masses = (ListingColumn(Text(f"france.method_{method}"), "kg", 1) for method in methods)
    columns = (column(kind), column("declared_method"), *masses)
    builder.tabulate(NUMBERS["comparison"], f"{kind}-comparison", columns, rows)


def _fields(builder: InventoryBuilder, figure: _Figure) -> dict[str, Any]:
    outcome = figure.outcome
    return {
        "id": f"{figure.line_id}/{figure.method}",
        "line_id": figure.line_id,
        "method": figure.method,
        "declared": figure.is_declared,
        "applicable": not isinstance(outcome, Refusal),
        "voc_kg": None if isinstance(outcome, Refusal) or math.isnan(outcome) else outcome,
        "reason": outcome.reason.render(builder.site.locale)
        if isinstance(outcome, Refusal)
        else None,
    }
