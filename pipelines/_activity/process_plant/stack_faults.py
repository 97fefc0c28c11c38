"""Finds the readings of a stack's series that its instruments got wrong."""

from collections.abc import Iterator

import numpy as np

from pipelines._activity.tables.process_plant import STACK_FAULTS
from pipelines._core.database import Database, Row
from pipelines._core.i18n.text import Text
from pipelines._core.instrument_faults import DAY_S, Fault, Floats, Instrument, find_faults

# A concentration can truly rise tenfold, when its treatment fails.
_INSTRUMENTS = {
    "flow_m3_h": (Instrument(DAY_S, unit_factors=(60, 1000, 3600)), "m³/h"),
    "voc_mg_m3": (Instrument(DAY_S, unit_factors=(1000,)), "mg/m³"),
}
# A stack at rest still has some draught.
_RUNNING_SHARE = 0.05


def load_stack_faults(db: Database) -> None:
    series = db.rows("activity/process_plant/select_stack_series")
    db.load(STACK_FAULTS, (fault for row in series for fault in _faults(row)), temporary=True)


def fault_text(row: Row) -> Text:
    unit = _INSTRUMENTS[row["field"]][1]
    fault = Text(f"activity.fault_{row['fault']}", value=row["value"], unit=unit)
    what = Text(f"sme.of_{row['field']}")
    return Text("sme.stack_fault", what=what, fault=fault, first=row["first"], last=row["last"])


def _range_end(values: Floats, known: Instrument) -> float:
    """Return the highest value if it is far more frequent than those below it, else NaN."""
    found, counts = np.unique(values[values > 0], return_counts=True)
    if len(found) < known.fewest_samples:
        return np.nan
    near = counts[len(found) // 2 : -1].max()
    return float(found[-1]) if counts[-1] >= max(known.fewest_samples, 5 * near) else np.nan


def _faults(series: Row) -> Iterator[Row]:
    time_s, flow = np.array(series["time_s"]), np.nan_to_num(np.array(series["flow_m3_h"], float))
    for field, (known, _) in _INSTRUMENTS.items():
        least = 0 if field == "flow_m3_h" else _RUNNING_SHARE * np.quantile(flow, 0.9)
        values, is_running = np.array(series[field], float), flow > least
        faults = find_faults(time_s, values, known, is_running)
        # Values that never move from row to row were entered, like a fan's rated flow.
        steps = np.abs(np.diff(values[is_running & (faults == Fault.NONE)]))
        if (steps > 0).sum() < known.fewest_samples:
            faults[faults == Fault.STUCK] = Fault.NONE
        if field == "voc_mg_m3":
            faults[is_running & (values == _range_end(values[is_running], known))] = Fault.STUCK
        for at in np.flatnonzero(faults):
            fault, number = Fault(faults[at]).name.lower(), series["record_nos"][at]
            yield {"record_no": number, "field": field, "fault": fault, "value": values[at]}
