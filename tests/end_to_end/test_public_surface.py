"""Everything that a released program may rely on is still there, and still called the same way.

``data/public_surface.json`` was recorded from releases 0.1.0 and 0.2.0. Add to it with each
release, and never take anything out.
"""

import importlib
import inspect
import json
import pkgutil

import typer

import voc_formulas
from pipelines._cli.app import app
from pipelines._core.findings import finding_codes
from tests.support.depots import ROOT

RELEASED = json.loads((ROOT / "tests/data/public_surface.json").read_bytes())
# Their keys are a site's own ids or a method's names.
_OPEN_KEYS = ("operator", "settings", "total_voc_kg_by_edition")


def dagster_names():
    from pipelines.definitions import defs

    graph = defs.resolve_asset_graph()
    return {
        "assets": sorted(key.to_user_string() for key in graph.get_all_asset_keys()),
        "checks": sorted(key.to_user_string() for key in graph.asset_check_keys),
        "jobs": sorted(job.name for job in defs.jobs),
        "schedules": sorted(schedule.name for schedule in defs.schedules),
        "sensors": sorted(sensor.name for sensor in defs.sensors),
        "depot_config": sorted(type(defs.resources["depot"]).model_fields),
    }


def exports():
    """Each exported name with its parameters; a class also with its public members."""
    names = [m.name for m in pkgutil.iter_modules(voc_formulas.__path__, "voc_formulas.")]
    found = {}
    for module in map(
        importlib.import_module, ["voc_formulas", *(n for n in names if "._" not in n)]
    ):
        for name in module.__all__:
            value = getattr(module, name)
            found[f"{module.__name__}.{name}"] = _parameters(value)
            if inspect.isclass(value) and value.__module__.startswith("voc_formulas"):
                for member in (m for m in vars(value) if not m.startswith("_")):
                    found[f"{module.__name__}.{name}.{member}"] = _parameters(
                        getattr(value, member)
                    )
    return found


def _parameters(value):
    """As ``name``, ``*name`` for one that needs its keyword, and ``name=`` for an optional one."""
    is_ours = callable(value) and getattr(value, "__module__", "").startswith("voc_formulas")
    return [
        f"{'*' * (p.kind is p.KEYWORD_ONLY)}{p.name}{'=' * (p.default is not p.empty)}"
        for p in (inspect.signature(value).parameters.values() if is_ours else ())
    ]


def commands():
    return {
        name: [flag for parameter in command.params for flag in parameter.opts]
        for name, command in typer.main.get_command(app).commands.items()
    }


def routes():
    from pipelines._web.server import _PAGES

    found = (route for page in _PAGES for route in page.ROUTES)
    return sorted(f"{verb} {route.path}" for route in found for verb in route.methods - {"HEAD"})


def key_paths(value, path=""):
    if isinstance(value, list):
        return {found for entry in value for found in key_paths(entry, f"{path}[]")}
    if not isinstance(value, dict) or path.endswith(_OPEN_KEYS):
        return {path}
    return {path} | {found for key in value for found in key_paths(value[key], f"{path}.{key}")}


def declaration_keys(root):
    files = root.glob("reports/*/*/declaration.json")
    return sorted({path for file in files for path in key_paths(json.loads(file.read_bytes()))})


def test_dagster_names_stay():
    now = dagster_names()
    assert {
        kind: sorted({*names} - {*now[kind]}) for kind, names in RELEASED["dagster"].items()
    } == {kind: [] for kind in RELEASED["dagster"]}


def test_exports_take_the_same_calls():
    now = exports()
    assert RELEASED["exports"].keys() - now.keys() == set()
    for name, released in RELEASED["exports"].items():
        positional = [p for p in released if not p.startswith("*")]
        assert now[name][: len(positional)] == positional, name
        assert set(released) <= set(now[name]), name
        assert all(p.endswith("=") for p in now[name] if p not in released), name


def test_commands_keep_their_flags():
    now = commands()
    for name, flags in RELEASED["commands"].items():
        assert set(flags) <= set(now[name]), name
        arguments = [flag for flag in flags if not flag.startswith("-")]
        assert [flag for flag in now[name] if not flag.startswith("-")] == arguments, name


def test_the_app_keeps_its_routes():
    assert set(RELEASED["routes"]) - set(routes()) == set()


def test_finding_codes_stay():
    assert set(RELEASED["finding_codes"]) - set(finding_codes()) == set()


def test_declaration_json_keeps_its_keys(demo):
    assert set(RELEASED["declaration_keys"]) - set(declaration_keys(demo.root)) == set()
