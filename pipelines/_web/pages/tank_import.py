"""Adds tanks from rows that were pasted from a spreadsheet, or from a file."""

import json
import re
import tempfile
from contextlib import suppress
from functools import partial
from pathlib import Path

from pydantic import ValidationError
from starlette.responses import Response

from pipelines._activity.completeness.setting_ranges import shape_problem
from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.small_table import TableError
from pipelines._scaffold.init.tank_table import NO_TANKS, read_tank_table
from pipelines._scaffold.init.tank_totals import write_totals, year_in
from pipelines._scaffold.init.template import ImportedTanks, TankKeys
from pipelines._settings.model.equipment import Tank
from pipelines._web.errors import InputError, NotFoundError
from pipelines._web.forms.form import display
from pipelines._web.forms.settings_tree import NEW, Node
from pipelines._web.visit import Visit, route
from pipelines._web.workspace.event_logs import TOTALS_FILE
from pipelines._web.workspace.settings_file import APPEND

_KEYS = ("id", "product", "usable_volume_m3", "type", "diameter_m")
_HEADER = "Tank\tProduct\tVolume [m3]\tType\tDiameter [m]\n"


def import_tanks(visit: Visit) -> Response:
    fields = {field.key: field for field in Node.at(visit.settings, ["tanks", NEW]).fields}
    try:
        if visit.is_post and visit.text("tanks"):
            return _add(visit)
        imported = _read(visit) if visit.is_post else None
    except InputError as error:
        return visit.page("tank_import", error, imported=None)
    present = visit.settings.ids("tanks")
    new = [tank for tank in imported.tanks if tank["id"] not in present] if imported else []
    doubts = [text for tank in new if (text := _shape_doubt(tank))]
    keys = dict.fromkeys([*_KEYS, *(key for tank in new for key in tank)])
    values = {"fields": [fields[key] for key in keys if key in fields], "display": display}
    name = next((each.filename for each in visit.uploads()), "") if imported else ""
    return visit.page("tank_import", imported=imported, new=new, doubts=doubts, name=name, **values)


def _shape_doubt(tank: TankKeys) -> Text | None:
    # Saving reports what else is wrong with it.
    with suppress(ValidationError):
        return shape_problem(Tank.model_validate(tank))
    return None


def _add(visit: Visit) -> Response:
    try:
        tanks = [dict(each) for each in json.loads(visit.text("tanks"))]
        totals = [
            (int(a), b, c, float(d)) for a, b, c, d in json.loads(visit.text("totals") or "[]")
        ]
    except (ValueError, TypeError):
        raise NotFoundError from None
    visit.settings.save([(("tanks", APPEND), tank) for tank in tanks], visit.text("version"))
    reference = visit.say("import_reference", name=visit.text("name")).strip()
    for year in {total[0] for total in totals}:
        # In the grid's own file, they can be corrected there.
        own = [total for total in totals if total[0] == year]
        write_totals(visit.paths.logs_dir, own, reference, TOTALS_FILE.format(year))
    notice = Text("web.tanks_added", count=len(tanks))
    return visit.redirect(visit.url("settings", at="tanks"), notice)


def _read(visit: Visit) -> ImportedTanks:
    uploads, pasted = visit.uploads(), str(visit.form.get("pasted", "")).strip("\r\n") + "\n"
    if (year := visit.text("year")) and not re.fullmatch(r"(19[5-9]|20\d)\d", year):
        raise InputError(Text("web.import_bad_year", value=year))
    products = list(visit.settings.tables.get("products", {}))
    name = (uploads[0].filename or "") if uploads else ""
    with tempfile.TemporaryDirectory(prefix="vocledger-") as folder:
        # Of the file's name, only the year that it may give is kept.
        path = Path(folder) / f"tanks {year_in([name.rpartition('.')[0]])}.dat"
        path.write_bytes(uploads[0].file.read() if uploads else pasted.encode())
        read = partial(read_tank_table, path, visit.settings.scheme, year, products)
        try:
            try:
                return read()
            except TableError as error:
                # A first row without a number is a row of headings that are not known.
                has_number = re.search(r"(^|[\t;,]) *\d", pasted.partition("\n")[0])
                if uploads or error.reason != NO_TANKS or not has_number:
                    raise
                path.write_bytes((_HEADER + pasted).encode())
                return read()
        except TableError as error:
            raise InputError(error.reason) from None


ROUTES = [route("/sites/{site}/import", import_tanks, "GET POST")]
