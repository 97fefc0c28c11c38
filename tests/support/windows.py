"""The ``windows`` fixture. Import it into a test module, and keep the workspace in ``tmp_path``."""

import os
import sys
import tempfile

import pytest

from tests.support import windows_rules

_SITECUSTOMIZE = """
import importlib.util

spec = importlib.util.spec_from_file_location("windows_rules", {file!r})
rules = importlib.util.module_from_spec(spec)
spec.loader.exec_module(rules)
rules.impose_at_start({root!r}, {pid})
"""


@pytest.fixture
def windows(tmp_path_factory, monkeypatch):
    """Windows' rules for ``tmp_path`` and the temporary folder, also in commands that start."""
    if sys.platform != "linux":
        pytest.skip("it finds open files in /proc")
    root, hooks = tmp_path_factory.getbasetemp(), tmp_path_factory.mktemp("hooks")
    code = _SITECUSTOMIZE.format(file=windows_rules.__file__, root=str(root), pid=os.getpid())
    (hooks / "sitecustomize.py").write_text(code, encoding="utf-8")
    monkeypatch.setenv("PYTHONPATH", str(hooks), prepend=os.pathsep)
    monkeypatch.delenv("PYTHONIOENCODING", raising=False)
    temporary = str(tmp_path_factory.mktemp("temp"))
    monkeypatch.setenv("TMPDIR", temporary)
    monkeypatch.setattr(tempfile, "tempdir", temporary)
    with windows_rules.impose(root, os.getpid()):
        yield
