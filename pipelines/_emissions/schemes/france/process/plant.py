"""The process plant as the French scheme sees it: more lines, then one more review."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from pipelines._core.i18n.text import Text
from pipelines._emissions.declaration.model import Line, Review, YearFacts
from pipelines._emissions.schemes.common.inventory_builder import InventoryBuilder
from pipelines._emissions.schemes.france.outline import NUMBERS
from pipelines._emissions.schemes.france.process.diffuse import add_diffuse
from pipelines._emissions.schemes.france.process.leaks import add_leaks
from pipelines._emissions.schemes.france.process.shared import Methods
from pipelines._emissions.schemes.france.process.sme import add_sme, sme_chart
from pipelines._emissions.schemes.france.process.stack_limits import stack_limits
from pipelines._emissions.schemes.france.process.stacks import Outlet, add_stacks
from pipelines._emissions.schemes.france.process.survey import Groups, review_survey
from pipelines._emissions.schemes.france.process.targets import (
    installation_years,
    report_other_methods,
)
from pipelines._emissions.schemes.france.racks import RackResults
from pipelines._emissions.schemes.france.tanks import TankResults
from pipelines._settings.model.diffuse import DEFAULT_GROUP
from pipelines._settings.model.site import Site


@dataclass(frozen=True)
class Process:
    outlets: list[Outlet]
    groups: Groups
    methods: Methods

    @property
    def references(self) -> list[Text]:
        """The titles of the plant's methods, as GEREP asks for them."""
        used = {method for own in self.methods.values() for method in own} - {"stated"}
        titles = [Text(f"sme.method_{method}") for method in sorted(used)]
        return [Text("sme.guide"), *titles] if self.methods else []


def add_process(builder: InventoryBuilder) -> Process:
    methods: Methods = {}
    process = Process(add_stacks(builder, methods), add_leaks(builder, methods), methods)
    add_diffuse(builder, methods)
    return process


def with_guide(publications: str, facts: YearFacts) -> str:
    site = facts.site
    is_used = facts.activity.stacks or facts.activity.leaks or site.diffuse or site.installations
    return f"Guide SME, pétrochimie (2005); {publications}" if is_used else publications


def process_line_ids(site: Site) -> list[str]:
    groups = [group.id for group in site.fugitives] or [DEFAULT_GROUP]
    return [
        *(f"ducted/stack/{stack.id}" for stack in site.stacks),
        *(f"fugitive/{group}" for group in groups),
        *(f"diffuse/{source.id}" for source in site.diffuse),
    ]


def depot_methods(tanks: TankResults, racks: RackResults) -> Methods:
    methods: Methods = {
        f"storage/tank/{tank}": {result.method for result in own if result.method}
        for tank, own in tanks.items()
    }
    for rack, loads in racks.items():
        methods[f"loading/rack/{rack}"] = {each.batch.state.settings.method for each in loads}
    return methods


def review_process(
    builder: InventoryBuilder,
    process: Process,
    lines: Sequence[Line],
    methods: Methods,
    possible_ids: Collection[str],
) -> Review:
    """Appraise the stacks, leaks and SME, and return their limits and JSON fields.

    Tables, notes and findings are added to the builder.
    """
    installations = list(installation_years(builder, lines, possible_ids))
    in_sme = {line_id for own in installations for f in own.flows for line_id in f.line_ids}
    review = Review([])
    review.limits += stack_limits(builder, process.outlets, in_sme)
    review.limits += review_survey(
        builder, process.groups, {each.id: each for each in lines}, in_sme
    )
    if installations:
        methods = methods | process.methods
        methods |= {line.id: {"measured"} for line in lines if line.replaced_voc_kg is not None}
        for own in installations:
            report_other_methods(builder, own, methods)
        limits, review.fields["sme"] = add_sme(builder, installations, lines)
        review.limits += limits
        builder.charts[NUMBERS["sme"]].append(sme_chart(installations))
    return review
