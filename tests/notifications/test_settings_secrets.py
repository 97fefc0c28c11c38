import pytest

from pipelines._core.errors import UserError
from pipelines._core.workspace import Workspace
from pipelines._notifications.settings import load_notifications


@pytest.mark.parametrize(
    "line",
    [
        "url = http://127.0.0.1/hunter2",
        'password = "hunter2',
        'format = "http://127.0.0.1/hunter2"',
    ],
)
def test_an_error_does_not_quote_a_secret(tmp_path, line):
    (tmp_path / "notifications.toml").write_text(f"[webhook]\n{line}\n")
    with pytest.raises(UserError, match="line 2") as caught:
        load_notifications(Workspace(tmp_path))
    assert "hunter2" not in str(caught.value)
