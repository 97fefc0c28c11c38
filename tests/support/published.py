"""The published figures in ``tests/data``."""

import tomllib

from tests.support.depots import ROOT


def published(name):
    return tomllib.loads((ROOT / f"tests/data/published_{name}.toml").read_text("utf-8"))
