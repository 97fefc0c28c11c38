import sys
from unittest.mock import MagicMock

import pytest

from pipelines._core.workspace import Workspace
from pipelines._dagster.runtime import history
from pipelines._dagster.runtime.instance import open_instance
from pipelines._dagster.runtime.processes import process_group
from tests.support.windows import windows  # noqa: F401


@pytest.mark.parametrize(
    ("path", "is_share"),
    [
        (r"\\server\depots\a", True),
        (r"\\?\UNC\server\a\b", True),
        (r"C:\a", False),
        (r"\\?\C:\a", False),
    ],
)
def test_a_share_is_told_from_a_local_disk(path, is_share):
    assert history.is_network_path(path) == is_share


@pytest.mark.usefixtures("windows")
def test_the_history_of_a_workspace_on_a_share_lies_on_the_local_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(history, "is_network_path", lambda path: "share" in path)
    monkeypatch.setenv("LOCALAPPDATA", str(tmp_path / "local"))
    workspace = Workspace(tmp_path / "share")
    open_instance(workspace).dispose()
    assert list(workspace.root.rglob("*.db")) == []
    (runs,) = tmp_path.glob("local/vocledger/*/history/runs.db")
    runs.write_bytes(b"damaged" * 1000)
    assert history.damaged_databases(workspace.dagster_home) == [runs]


@pytest.mark.usefixtures("windows")
def test_children_join_a_job_that_ends_them_when_it_closes(tmp_path, monkeypatch):
    """With a stand-in for pywin32, so this shows only what Windows is asked to do."""
    win32 = MagicMock(JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE=0x2000)
    win32.QueryInformationJobObject.return_value = {"BasicLimitInformation": {"LimitFlags": 0}}
    win32.OpenProcess = lambda _rights, _inherit, pid: pid
    for name in ("win32api", "win32con", "win32job"):
        monkeypatch.setitem(sys.modules, name, win32)
    job = win32.CreateJobObject.return_value
    with process_group(tmp_path / "log", {}) as start:
        child = start(["this"])
        win32.AssignProcessToJobObject.assert_called_once_with(job, child.pid)
        job.Close.assert_not_called()
    job.Close.assert_called_once()
    limits = win32.SetInformationJobObject.call_args.args[2]
    assert limits["BasicLimitInformation"]["LimitFlags"] == 0x2000
