"""Articles 40 and 41 and annex 2 of the 2011 order. They leave ships out (article 39)."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial

from pipelines._core.i18n.text import Text, Value
from pipelines._emissions.declaration.model import Limit, Line
from pipelines._emissions.schemes.france.outline import NUMBERS
from pipelines._emissions.schemes.france.plant import stock_of
from pipelines._emissions.schemes.france.racks import Loaded, RackResults
from pipelines._emissions.schemes.france.storage_rules import yes_or_no
from pipelines._emissions.schemes.inventory_builder import (
    InventoryBuilder,
    column,
    product_name,
)
from pipelines._emissions.schemes.materials import Stock
from voc_formulas import Traced, france, total

_COLUMNS = (
    column("rule"),
    column("product"),
    column("loaded", "t", 0),
    column("threshold", "t", 0),
    column("reached"),
)


@dataclass(frozen=True)
class _Class:
    """The loads that one threshold counts together."""

    rule: str
    threshold_t: Traced
    results: list[Loaded]

    @property
    def loaded_t(self) -> Traced:
        batches = (result.batch for result in self.results)
        kg = total(batch.volume_m3 * batch.stock.liquid.density_kg_m3 for batch in batches)
        return (kg / 1000).named("loaded_t", symbol="m")


def loading_limits(
    builder: InventoryBuilder, racks: RackResults, lines: Mapping[str, Line]
) -> list[Limit]:
    inland = [r for own in racks.values() for r in own if r.batch.state.settings.carrier != "ship"]
    if not inland:
        return []
    recovery: list[_Class] = []
    gasoline: list[_Class] = []
    for way, by_river in (("land", False), ("river", True)):
        loads = [r for r in inland if (r.batch.state.settings.carrier == "barge") == by_river]
        recovery += _classes(f"article_41_{way}", loads, partial(_recovered, by_river=by_river))
        gasoline += _classes(f"terminal_{way}", loads, partial(_terminal, by_river=by_river))
    classes = [*_classes("article_40", inland, _quantified), *recovery, *gasoline]
    chapter = NUMBERS["loading_rules"]
    builder.notes[chapter].append(Text("france.loading_rules_note"))
    builder.tabulate(chapter, "loading-rules", _COLUMNS, [_row(builder, each) for each in classes])
    for each in gasoline:
        _remark_on_missing_vru(builder, each)
    # More reversals than loads leave the rack's line unknown, and nothing to appraise.
    recovery = [each for each in recovery if not each.loaded_t < 0]
    return [_residual(inland, recovery, lines)] if recovery else []


def _quantified(stock: Stock) -> Traced | None:
    return france.loading_quantified_above_t(stock.liquid.at_20_c.pressure_kpa, stock.category)


def _recovered(stock: Stock, *, by_river: bool) -> Traced | None:
    pressure = stock.liquid.at_20_c.pressure_kpa
    return france.loading_recovered_above_t(pressure, stock.category, by_river=by_river)


def _terminal(stock: Stock, *, by_river: bool) -> Traced | None:
    is_gasoline = stock.liquid.product_class == "gasoline"
    return france.terminal_recovered_from_t(by_river=by_river) if is_gasoline else None


def _classes(
    rule: str, results: list[Loaded], threshold_of: Callable[[Stock], Traced | None]
) -> Iterator[_Class]:
    by_threshold: dict[Traced, list[Loaded]] = defaultdict(list)
    for result in results:
        if (stock := stock_of(result.batch)) and (threshold := threshold_of(stock)):
            by_threshold[threshold].append(result)
    return (_Class(rule, threshold, own) for threshold, own in sorted(by_threshold.items()))


def _row(builder: InventoryBuilder, each: _Class) -> tuple[Value, ...]:
    products = dict.fromkeys(result.batch.product for result in each.results)
    names = ", ".join(builder.site.locale.show(product_name(p, builder.site)) for p in products)
    loaded = each.loaded_t
    is_reached = None if loaded.value is None else loaded > each.threshold_t
    return (
        Text(f"france.{each.rule}"),
        names,
        float(loaded),
        each.threshold_t,
        yes_or_no(is_reached),
    )


def _remark_on_missing_vru(builder: InventoryBuilder, gasoline: _Class) -> None:
    if gasoline.loaded_t >= gasoline.threshold_t:
        for rack in (result.batch.state.settings for result in gasoline.results):
            if not rack.collection_efficiency:
                text = Text("france.no_recovery", rack=rack.id)
                builder.add_finding("limit-exceeded", "warning", text, subject=f"rack/{rack.id}")


def _residual(inland: list[Loaded], classes: list[_Class], lines: Mapping[str, Line]) -> Limit:
    """Appraise the whole site's loading against article 41.

    The class that is furthest past its threshold decides whether the article applies.
    """
    racks = [result.batch.state.settings for result in inland]
    ids = [f"loading/rack/{rack.id}" for rack in racks] + [f"ducted/vru/{r.vru}" for r in racks]
    residual = total(lines[line_id].voc_kg for line_id in dict.fromkeys(ids) if line_id in lines)

    def rank(each: _Class) -> tuple[bool, bool, float]:
        ratio = each.loaded_t / each.threshold_t
        return ratio > 1, ratio.value is None, ratio.value or 0

    furthest = max(classes, key=rank)
    appraisal = france.loading_residual(
        residual,
        total(result.displaced_kg for result in inland),
        loaded_t=furthest.loaded_t,
        recovered_above_t=furthest.threshold_t,
    )
    return Limit("article-41/loading", Text("france.article_41"), appraisal)
