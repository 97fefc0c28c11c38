"""Each year's lines, limits, findings and status, with the checks on them."""

from collections import Counter
from collections.abc import Collection, Iterator
from typing import Any

import dagster as dg

from pipelines._core.schema import TableSchema
from pipelines._dagster.defs.assets.graph import specs
from pipelines._dagster.defs.assets.step import Results, check_spec, open_step
from pipelines._dagster.defs.resources import WorkspaceResource
from pipelines._emissions.declaration.model import Declaration
from pipelines._runs.site_run import DECLARATION_CHECKS
from pipelines._warehouse.declaration_tables import (
    DECLARATION_LINES,
    DECLARATIONS,
    FINDINGS,
    LIMITS,
)

_GAP_CODES = {
    *("log-gap", "no-throughput", "no-vru-hours", "no-records"),
    *("weather-gap", "stack-gap", "missing-month", "vru-meter-gap"),
}


def each_year_complete(year: Declaration) -> Iterator[str]:
    """No year is incomplete. The running year may be provisional."""
    if year.status == "incomplete":
        codes = sorted({finding.code for finding in year.findings if finding.blocks})
        yield f"incomplete, because of {', '.join(codes)}."


def logs_covered(year: Declaration) -> Iterator[str]:
    """No log has a gap that blocks and is not waived."""
    return (str(each.text) for each in year.findings if each.blocks and each.code in _GAP_CODES)


def limits_met(year: Declaration) -> Iterator[str]:
    """Every limit is known to be met. A threshold that only starts a duty to report is no limit."""
    for limit in year.limits:
        if not limit.is_duty_to_report and not (met := limit.appraisal.met):
            yield f"{limit.id} {'cannot be judged' if met is None else 'is exceeded'}."


# These tell the operator, and block nothing: an incomplete declaration is published as such.
_ADVISORY = {each_year_complete: DECLARATIONS, logs_covered: FINDINGS, limits_met: LIMITS}
_ADVISORY_BY_NAME = {check.__name__: check for check in _ADVISORY}
_CHECKS = [
    *(
        check_spec(DECLARATION_LINES, n, c.__doc__ or "", blocking=True)
        for n, c in DECLARATION_CHECKS.items()
    ),
    *(check_spec(t, c.__name__, c.__doc__ or "", blocking=False) for c, t in _ADVISORY.items()),
]


@dg.multi_asset(specs=specs("emissions"), check_specs=_CHECKS, can_subset=True)
def emissions(context: dg.AssetExecutionContext, depot: WorkspaceResource) -> Results:
    """Declare each year by the site's scheme, and compare it with its seal."""
    with open_step(context, depot) as step:
        years = step.run.stages.compared.values()
        for table in step.tables():
            yield step.result(table, **_details(table, years))
        for check in step.checks():
            if advise := _ADVISORY_BY_NAME.get(check.name):
                problems = [f"{each.year}: {text}" for each in years for text in advise(each)]
                yield step.verdict(check, problems, is_error=advise is not limits_met)
            else:
                yield step.verdict(check, step.run.violations(check.name))


def _details(table: TableSchema, years: Collection[Declaration]) -> dict[str, Any]:
    if table is DECLARATION_LINES:
        return {f"{each.year} total_voc_kg": each.totals.voc_kg.value for each in years}
    if table is DECLARATIONS:
        return {f"{each.year} status": each.status for each in years}
    if table is FINDINGS:
        found = (finding for each in years for finding in each.findings)
        return dict(Counter("waived" if f.waiver_reason else f.severity for f in found))
    return {}
