"""The first steps of a site: its tanks in a grid, then its operator and equipment."""

import re
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable
from datetime import date
from functools import partial
from itertools import chain
from pathlib import Path

from starlette.responses import Response

from pipelines._core.i18n.text import Text
from pipelines._ingest.parsing.small_table import TableError
from pipelines._scaffold.init.tank_table import read_tank_table
from pipelines._settings.model.scheme_traits import EQUIPMENT_TABLES, EquipmentKind
from pipelines._settings.problems import KeyPath
from pipelines._settings.products import fuel_of, method_of
from pipelines._web.errors import InputError
from pipelines._web.forms.fields import fields_of
from pipelines._web.forms.form import Form
from pipelines._web.forms.settings_tree import NEW, Node
from pipelines._web.forms.tank_questions import TankQuestion
from pipelines._web.pages.settings import save_if_plausible
from pipelines._web.visit import Visit, route
from pipelines._web.workspace.settings_file import APPEND, Edit

_COLUMNS = {
    "id": "Tank",
    "product": "Product",
    "usable_volume_m3": "Volume [m3]",
    "type": "Type",
    "diameter_m": "Diameter [m]",
}
_FIRST_ROWS = 10
# The keys without which a kind of equipment gives no figure.
_FIRST_KEYS = {
    "vru": "id capacity_m3_h",
    "gas-holder": "usable_volume_m3 voc_monitored",
    "safety-valve": "opening_pressure_mbar fixed_gas_volume_m3",
    "pumps": "in_m3_h out_m3_h",
    "racks": "id carrier mode arrival collection_efficiency recovery_efficiency vru",
}
_KEYS_BY_TYPE = {
    "internal-floating-roof": ("membrane_efficiency", "paint_factor"),
    "fixed-roof": ("paint_factor",),
    "external-floating-roof": ("guide_pole",),
    "domed-floating-roof": ("guide_pole",),
}


def tanks(visit: Visit) -> Response:
    fields = {field.key: field for field in Node.at(visit.settings, ["tanks", NEW]).fields}
    rows, error = list(zip(*map(visit.texts, _COLUMNS), strict=False)), None
    if visit.is_post:
        try:
            filled = [(number, row) for number, row in enumerate(rows) if any(row)]
            # Pasted headings have no number, and may give another order or unit.
            has_headings = filled and not any(re.match(r"\d", cell) for cell in filled[0][1])
            headings = filled.pop(0)[1] if has_headings and filled[1:] else (*_COLUMNS.values(),)
            edits = InputError.gather(*(partial(_tank, headings, *row) for row in filled))
            save_if_plausible(visit, edits, visit.text("version"))
            return visit.redirect(visit.url("equipment"))
        except InputError as raised:
            error = raised
    rows = rows or [("",) * len(_COLUMNS)] * _FIRST_ROWS
    return visit.page("tanks", error, fields=[fields[key] for key in _COLUMNS], rows=rows)


def _tank(headings: tuple[str, ...], number: int, cells: tuple[str, ...]) -> Edit:
    """Read one row as the import of a table does, but ask for a grade that it would assume."""
    with tempfile.TemporaryDirectory(prefix="vocledger-") as folder:
        path = Path(folder) / "tanks"
        path.write_text("".join("\t".join(row) + "\n" for row in (headings, cells)), "utf-8")
        try:
            imported = read_tank_table(path)
        except TableError as error:
            raise InputError({str(number): error.reason}) from None
    if "grade_assumed" in imported.tanks[0]:
        raise InputError({str(number): Text("web.which_grade")})
    return ("tanks", APPEND), imported.tanks[0]


def equipment(visit: Visit) -> Response:
    site, error = visit.settings.site, None
    operator, questions = operator_form(visit), _tank_questions(visit)
    kinds = {kind: _forms(visit, kind) for kind in site.traits.equipment}
    if visit.is_post:
        try:
            described = (partial(_described, visit, *each) for each in kinds.items())
            edits = answered_edits(operator, questions, *described)
            absent = [kind for kind in site.absent if visit.text(kind) != "yes"]
            absent += [k for k in kinds if kinds[k] and visit.text(k) == "no" and k not in absent]
            edits += [(("absent",), absent or None)] if absent != site.absent else []
            save_if_plausible(visit, edits, visit.text("version"))
            page = {"totals": "totals", "exports": "files"}.get(visit.text("way"), "")
            return visit.redirect(visit.url(page), Text("web.saved"))
        except InputError as raised:
            error = raised
    values = {
        "operator": operator,
        "kinds": kinds,
        "tables": EQUIPMENT_TABLES,
        "questions": questions,
    }
    return visit.page("equipment", error, **values)


def operator_form(visit: Visit) -> Form:
    node = Node.at(visit.settings, ["operator"])
    fields = [field for field in node.fields if field.key in ("name", "address")]
    return Form(visit, fields, node.values, "operator ")


def answered_edits(
    operator: Form, questions: Iterable[TankQuestion], *others: Callable[[], list[Edit]]
) -> list[Edit]:
    changes, *edits = InputError.gather(operator.changes, *(q.edits for q in questions), *others)
    return [*((("operator", key), value) for key, value in changes.items()), *chain(*edits)]


def _forms(visit: Visit, kind: EquipmentKind) -> dict[KeyPath, Form]:
    """Return the forms that describe a kind of equipment, by place; none once it is described."""
    site, table, keys = visit.settings.site, EQUIPMENT_TABLES[kind], _FIRST_KEYS[kind]
    node = Node.at(visit.settings, [table])
    places: dict[KeyPath, Node] = {(table, APPEND) if node.shape == "list" else (table,): node}
    if kind == "pumps":
        held = {fuel_of(site, tank.product, date.max) for tank in site.tanks}
        fuels = [fuel for fuel in ("gasoline", "jet-fuel") if fuel in held] or ["gasoline"]
        places = {(table, fuel): node for fuel in fuels}
    elif kind == "vru":
        places[table, 0, "measurements", APPEND] = node.child(NEW).child("measurements")
    forms: dict[KeyPath, Form] = {}
    for place, own in places.items():
        fields = [f for f in fields_of(own.model) if own is not node or f.key in keys.split()]
        forms[place] = Form(visit, fields, {}, f"{kind} {len(forms)} ")
    return {} if node.data else forms


def _described(visit: Visit, kind: str, forms: dict[KeyPath, Form]) -> list[Edit]:
    """Return the tables of equipment that the site has. All but the first may stay empty."""
    return [
        (place, form.result())
        for number, (place, form) in enumerate(forms.items())
        if visit.text(kind) == "yes" and (not number or any(map(form.typed, form.fields)))
    ]


def _tank_questions(visit: Visit) -> list[TankQuestion]:
    """Ask for what a tank's method lacks, and for what CARBURA would otherwise assume."""
    site, asked = visit.settings.site, defaultdict[str, list[str]](list)
    for table, position, key in visit.settings.missing:
        asked[str(key)] += [site.tanks[int(position)].id] if table == "tanks" else []
    for tank in site.tanks:
        is_volatile = fuel_of(site, tank.product, date.max) in ("gasoline", "jet-fuel")
        if is_volatile and method_of(site, tank, date.max) == "carbura":
            for key in _KEYS_BY_TYPE.get(tank.type, ()):
                asked[key] += [tank.id] if getattr(tank, key) is None else []
    return list(filter(None, (TankQuestion.of(visit, *each) for each in asked.items())))


ROUTES = [
    route("/sites/{site}/tanks", tanks, "GET POST"),
    route("/sites/{site}/equipment", equipment, "GET POST"),
]
