"""Asks for one setting of several tanks: once for all of them, or for each."""

from dataclasses import dataclass, replace
from typing import Any

from pipelines._web.forms.fields import Field
from pipelines._web.forms.form import Form
from pipelines._web.forms.settings_tree import NEW, Node
from pipelines._web.visit import Visit
from pipelines._web.workspace.settings_file import Edit

# The settings that are asked in plain words, with each answer's value (CARBURA 3.1).
ANSWERS: dict[str, dict[str, Any]] = {
    "membrane_efficiency": {"yes": 0.98, "no": 0.95},
    "paint_factor": {"white": 1.0, "aluminium": 1.1},
    "product": {"summer": "summer-gasoline", "winter": "winter-gasoline"},
    "duty": {"storage": "storage", "transfer": "transfer"},
    "guide_pole": {"yes": "closed", "no": "open"},
}


@dataclass(frozen=True)
class TankQuestion:
    visit: Visit
    field: Field
    tank_ids: list[str]
    prefix: str

    @classmethod
    def of(
        cls, visit: Visit, key: str, tank_ids: list[str], prefix: str = ""
    ) -> "TankQuestion | None":
        """Return None where only the tanks' own forms can take the answer."""
        node = Node.at(visit.settings, ["tanks", NEW])
        field = next((each for each in node.fields if each.key == key and not each.is_map), None)
        # Which of several dated values is meant cannot be told here.
        undated = [
            tank.id
            for tank in visit.settings.site.tanks
            if tank.id in tank_ids and not any(key in (c.model_extra or ()) for c in tank.changes)
        ]
        return (
            cls(visit, replace(field, default=None), undated, prefix) if field and undated else None
        )

    @property
    def answers(self) -> dict[str, Any]:
        return ANSWERS.get(self.field.key, {})

    def form(self, tank_id: str = "") -> Form:
        """Return the form of one tank, or that of all."""
        return Form(self.visit, [self.field], {}, f"{self.prefix}tank/{tank_id} ")

    def edits(self) -> list[Edit]:
        """A tank's own answer goes before that for all. "Don't know" leaves the key unstated."""
        key, edits = self.field.key, list[Edit]()
        for position, tank in enumerate(self.visit.settings.tables["tanks"]):
            tank_id = str(tank["id"])
            form = own if (own := self.form(tank_id)).typed(self.field) else self.form()
            if tank_id in self.tank_ids and (typed := form.typed(self.field)):
                value = self.answers.get(typed) if self.answers else form.result()[key]
                stated = {key: value}
                if key == "product":
                    stated = {key: value, "grade_assumed": None} if value else {}
                edits += [
                    (("tanks", position, k), v) for k, v in stated.items() if v != tank.get(k)
                ]
        return edits
