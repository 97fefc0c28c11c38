import json
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from voc_formulas import Setting, Traced, carbura, total

A, B, C = (Traced.given(v, f"{s}_kg", symbol=s) for v, s in ((7, "a"), (3, "b"), (2, "c")))


def test_it_is_a_float_to_whoever_wants_one():
    loss = carbura.valve_opening_kg(1014)
    assert json.loads(json.dumps(loss)) == approx(1)
    assert f"{loss:.1f}" == "1.0"


@pytest.mark.parametrize(
    ("node", "text"),
    [
        (A - (B - C), "a − (b − c)"),
        (A - B - C, "a − b − c"),
        (A / (B * C), "a / (b × c)"),
        ((A + B) * C, "(a + b) × c"),
        ((A * B) ** 2, "(a × b)^2"),
        (2 * total([A, B]), "2 × (a + b)"),
        (A * -1, "a × (-1)"),
        ((A + B).named("sum_kg", symbol="s") * C, "s × c"),
        (A + B.labelled(symbol="a"), "a_1 + a_2"),
    ],
)
def test_formula_has_the_brackets_it_needs(node, text):
    assert node.formula() == text


def _combine(parts):
    return st.builds(
        lambda left, sign, right: getattr(left, sign)(right) if right else left,
        parts,
        st.sampled_from(["__add__", "__sub__", "__mul__", "__truediv__"]),
        parts,
    )


@given(st.recursive(st.sampled_from([A, B, C]), _combine, max_leaves=8))
def test_the_spreadsheet_formula_evaluates_to_the_value(node):
    text = node.formula(lambda leaf: repr(float(leaf)), spreadsheet=True)
    assert eval(text) == approx(node, abs=1e-9)


def test_unknown_never_becomes_zero():
    inflow = Traced.given(None, "inflow_m3")
    assert (0 * inflow).value is None
    assert (inflow**0).value is None
    assert total([1, carbura.jet_fuel_fixed_roof_kg(1000, inflow)]).value is None


def test_recomputing_crosses_the_branch():
    assert carbura.hot_day_coefficient(10).recomputed({"hot_days": 100}) == approx(8.5735)


def test_a_source_survives_formulas_and_pickling():
    volume = Traced.given(1000, "usable_volume_m3", source=Setting("tanks.5.usable_volume_m3"))
    loss = pickle.loads(pickle.dumps(carbura.jet_fuel_fixed_roof_kg(volume, 0)))
    (leaf,) = [node for node in loss.walk() if isinstance(node.source, Setting)]
    assert (leaf, leaf.unit, leaf.source.key) == (1000, "m³", "tanks.5.usable_volume_m3")


def test_it_cannot_be_changed():
    with pytest.raises(AttributeError):
        A.name = "other"


def test_formulas_of_one_shape_keep_their_own_inputs_and_numbers():
    nodes = (A * B + 1, B * A + 1, A * A + 1, A * B + 0, A * B + -0.0)
    texts = ["a × b + 1", "b × a + 1", "a × a + 1", "a × b + 0", "a × b + (-0)"]
    assert [node.formula() for node in nodes] == texts
    assert nodes[0].formula(lambda node: f"{{{-node:g}}}") == "{-7} × {-3} + 1"
    assert nodes[0].formula(lambda node: f"{-node:g}", spreadsheet=True) == "(-7)*(-3)+1"
